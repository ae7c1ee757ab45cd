"""The options of `contrast`."""

import math
import re
from typing import Any, NamedTuple

from epiminer.core.episodes.episode import Episode
from epiminer.core.options.durations import Span, parse_span
from epiminer.core.options.stages import USUAL_ALPHA, Selecting, Stage, Testing, parse_count
from epiminer.core.plugin_system.option import Option

_COMPARISON = re.compile(r"(.*[^<>!=\s])\s*(>=|<=|!=|==|=|>|<)\s*([^<>=]+)")


class ByColumn(NamedTuple):
    """A column, and perhaps a test that parts its values in two."""

    column: str
    operator: str | None = None
    operand: str = ""

    def __str__(self) -> str:
        return self.column + (self.operator or "") + self.operand


def number_in(text: str) -> float | None:
    """
    >>> number_in("65"), number_in("6,5"), number_in("6,500"), number_in("nan")
    (65.0, 6.5, None, None)
    """
    try:
        # A comma before three digits may part thousands as well.
        number = float(re.sub(r",(?!\d{3}$)", ".", text.strip()))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _parse_by(given: Any) -> Any:
    if not isinstance(given, str):
        if not hasattr(given, "__iter__"):
            raise ValueError("give a column's name, or one value for each sequence")
        return given
    parts = _COMPARISON.fullmatch(given)
    if not parts:
        return ByColumn(given)
    column, operator, operand = parts.groups()
    if operator[0] in "<>" and number_in(operand) is None:
        raise ValueError(f"{operator} needs a number after it, as in 'age>=65'")
    return ByColumn(column, "=" if operator == "==" else operator, operand.strip())


class Grouping(Stage):
    name = "groups"

    by: Option[Any] = Option(
        None,
        "By a column's value in each case, or by a test on it: 'age>=65', 'plan=free'.",
        parse=_parse_by,
        metavar="COLUMN",
    )
    by_event: Option[str | None] = Option(
        None, "With and without this event. It and all after it are left out.", metavar="LABEL"
    )
    by_duration: Option[Span | None] = Option(
        None, "Longer than this, such as 7d, and shorter.", parse=parse_span, metavar="DURATION"
    )
    by_file = Option(False, "One group for each file.")


class Choosing(Stage):
    name = "choosing rows"

    top: Option[int | None] = Option(
        20,
        "The most rows to find: a number or all. Default: 20.",
        parse=Selecting.top.parse,
        metavar="K",
    )
    alpha = Option(
        USUAL_ALPHA,
        "The chance of any row when the groups differ in length alone. Default: 0.05.",
        parse=Testing.alpha.parse,
        metavar="RATE",
    )
    min_size = Option(
        1, "Leave out rows with fewer events. Default: 1.", parse=parse_count, metavar="N"
    )
    containing: Option[tuple[str, ...]] = Option(
        (),
        "Keep only rows with this label; if repeated, with all.",
        multiple=True,
        metavar="LABEL",
    )
    ranker: Option[tuple[Any, ...]] = Option(
        (),
        "Add this ranker's score to the rows. Default: none.",
        parse=lambda given: given,
        multiple=True,
        metavar="NAME",
    )

    def wants(self, episode: Episode) -> bool:
        return len(episode) >= self.min_size and set(self.containing) <= set(episode.labels)
