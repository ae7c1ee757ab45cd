"""The options of `contrast`."""

import math
import re
from datetime import UTC, datetime, time
from typing import Any, NamedTuple

import numpy as np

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

    @property
    def is_by_size(self) -> bool:
        return self.operator in (">=", ">", "<=", "<")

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


def date_in(text: str) -> np.datetime64 | None:
    """A year, a month or a day in that unit, or else a moment, in UTC if it names a zone.

    >>> [str(date_in(it)) for it in ("2013-01", "2013-01-01 08:00+02:00", "2013-02-30")]
    ['2013-01', '2013-01-01T06:00:00.000000', 'None']
    """
    try:
        if re.fullmatch(r"[0-9]{4}(-[0-9]{2}){0,2}", text):
            return np.datetime64(text)
        given = datetime.fromisoformat(text)
        given = given.astimezone(UTC).replace(tzinfo=None) if given.tzinfo else given
    except (ValueError, OverflowError):
        return None
    return np.datetime64(given, "us")


def time_of_day_in(text: str) -> np.timedelta64 | None:
    """
    >>> str(time_of_day_in("8:30")), time_of_day_in("25:00")
    ('30600 seconds', None)
    """
    if not re.fullmatch(r"[0-9]{1,2}(:[0-9]{2}){1,2}", text):
        return None
    try:
        clock = time.fromisoformat(text.zfill(len(text) + 2 - text.index(":")))
    except ValueError:
        return None
    return np.timedelta64(3600 * clock.hour + 60 * clock.minute + clock.second, "s")


def _parse_by(given: Any) -> Any:
    if not isinstance(given, str):
        if not hasattr(given, "__iter__"):
            raise ValueError("give a column's name, or one value for each sequence")
        return given
    parts = _COMPARISON.fullmatch(given)
    if not parts:
        return ByColumn(given)
    column, operator, operand = parts.groups()
    test = ByColumn(column, "=" if operator == "==" else operator, operand.strip())
    readings = (read(test.operand) for read in (number_in, date_in, time_of_day_in))
    if test.is_by_size and all(reading is None for reading in readings):
        raise ValueError(
            f"{operator} needs a number after it, a date or a time of day, as in 'age>=65', "
            "'time>=2013-01-31' or 'time>=17:00'"
        )
    return test


class Grouping(Stage):
    name = "groups"

    by: Option[Any] = Option(
        None,
        "By a column's value in each case (first:COLUMN or last:COLUMN if it changes), or by a "
        "test on it: 'age>=65', 'plan=free', 'time>=2013-01-31'.",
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
