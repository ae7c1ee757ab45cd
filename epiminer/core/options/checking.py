"""The options of `learn` and `check`."""

from datetime import UTC, datetime
from typing import Any, Literal

import numpy as np

from epiminer.core.options.stages import AUTO, Selecting, Stage, Testing
from epiminer.core.plugin_system.option import Option

USUAL_RATE = 0.01


def _parse_end(given: object) -> Any:
    text = str(given).strip()
    if text.lower() == "none":
        return "none"
    try:
        if np.isfinite(number := np.float64(text)):
            return number
    except ValueError:
        pass
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("give a time such as '2024-03-01 18:00', a number, or none") from None
    return np.datetime64(time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time)


class Learning(Stage):
    name = "learning"

    log_end: Option[Any] = Option(
        None,
        "When the log ended, or none if no case was still open. Default: at its last event.",
        parse=_parse_end,
        metavar="TIME|none",
    )


class Checking(Learning):
    name = "checking"

    alpha = Option(
        USUAL_RATE,
        "The share of normal cases that may be flagged. Default: 0.01.",
        parse=Testing.alpha.parse,
        metavar="RATE",
    )
    top: Option[int | Literal["auto"] | None] = Option(
        AUTO,
        "How many flagged cases to list: a number or all. Default: 20 in a table, else all.",
        parse=lambda given: AUTO if given == AUTO else Selecting.top.parse(given),
        metavar="K",
    )
    as_learnt = Option(True, "Read with the options that the model was learnt with (default).")
