"""The options of `discover`."""

from typing import Any

from epiminer.core.options.stages import (
    USUAL_ALPHA,
    Ranking,
    Selecting,
    Stage,
    Testing,
    parse_count,
)
from epiminer.core.plugin_system.option import Option


def _parse_max_size(given: object) -> int | None:
    if str(given).lower() in ("none", "auto"):
        return None
    if (size := parse_count(given, ", or none")) < 2:
        raise ValueError("a pattern has two events or more; give 2 or more, or none")
    return size


class Discovering(Stage):
    name = "discovering"

    top: Option[int | None] = Option(
        20,
        "How many rows to find: a number or all. Default: 20.",
        parse=Selecting.top.parse,
        metavar="K",
    )
    alpha = Option(
        USUAL_ALPHA,
        "The chance of any row on independent events. Default: 0.05.",
        parse=Testing.alpha.parse,
        metavar="RATE",
    )
    max_size: Option[int | None] = Option(
        None, "The most events in a pattern. Default: none.", parse=_parse_max_size, metavar="N"
    )
    plain = Option(False, "Find plain episodes, with no optional steps, choices or loops.")
    containing: Option[tuple[str, ...]] = Option(
        (),
        "Search for patterns with this label; if repeated, with all.",
        multiple=True,
        metavar="LABEL",
    )
    ranker: Option[tuple[Any, ...]] = Option(
        (),
        "Add this ranker's score to each row.",
        parse=Ranking.ranker.parse,
        multiple=True,
        metavar="NAME",
    )
