"""Before and after a moment: cases go by their start, and a stream is cut into periods."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.contrasting.chances import Marks
from epiminer.core.errors import UsageError
from epiminer.core.options.contrasting import ByColumn, date_in, number_in, time_of_day_in
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import moment

_LONG_SEQUENCE, _EVENTS_A_PERIOD = 100, 10
_ROUND_SECONDS = (1e-3, 0.01, 0.1, 1, 10, 60, 300, 900, 3600, 21600, 86400, 604800, 2592000)


class Turn(NamedTuple):
    """The moment that parts the groups."""

    moment: Any
    is_after: Marks
    """For each event."""


class Threshold(NamedTuple):
    """A test by size, in the terms of the values that it is put to."""

    bound: Any
    """A number, a datetime64, or a timedelta64 since midnight."""
    belongs_above: bool
    """Whether a value that equals the bound is on the side of the larger ones."""

    @classmethod
    def of(cls, test: ByColumn, values: NDArray[Any]) -> "Threshold":
        belongs_above, bound = test.operator in (">=", "<"), number_in(test.operand)
        if values.dtype.kind != "M":
            if bound is None:
                raise UsageError(
                    f"--by {str(test)!r}: the values are plain numbers, such as "
                    f"{moment(values[0])}; give a number, or if they are times say what they "
                    "count, as in --time-format seconds"
                )
            return cls(bound, belongs_above)
        if (clock := time_of_day_in(test.operand)) is not None:
            return cls(clock, belongs_above)
        if (date := date_in(test.operand)) is None:
            day = values[0].astype("M8[D]")
            raise UsageError(
                f"--by {str(test)!r}: the values are dates; give one, as in "
                f"{str(test._replace(operand=str(day)))!r}"
            )
        # A day, a month or a year stands for all of it, so <=2013-01-01 includes that day.
        if not belongs_above and np.datetime_data(date.dtype)[0] in "YMD":
            return cls((date + 1).astype("M8[D]"), True)
        return cls(date if date.dtype == "M8[us]" else date.astype("M8[D]"), belongs_above)

    @property
    def is_daily(self) -> bool:
        return isinstance(self.bound, np.timedelta64)

    def is_above(self, values: NDArray[Any]) -> Marks:
        if values.dtype.kind == "M":
            values = values.astype("M8[us]")  # a far date would not fit nanoseconds
            values = values - values.astype("M8[D]") if self.is_daily else values
        return np.asarray(values >= self.bound if self.belongs_above else values > self.bound)


def is_stream(database: SequenceDatabase) -> bool:
    """Whether starts say nothing: most events are in long sequences that last much of the log."""
    assert database.times is not None
    firsts, lasts = database.times[database.offsets[:-1]], database.times[database.offsets[1:] - 1]
    is_lasting = lasts - firsts > (lasts.max() - firsts.min()) / 4
    lengths = database.lengths[is_lasting & (database.lengths >= _LONG_SEQUENCE)]
    return len(database) == 1 or bool(lengths.sum() > len(database.events) / 2)


def in_periods(
    database: SequenceDatabase, threshold: Threshold, is_after: Marks
) -> tuple[SequenceDatabase, float]:
    """The stream in periods that meet at the moment, and their round length."""
    times, origin = database.times, threshold.bound
    assert times is not None
    widths: Any = _ROUND_SECONDS
    if times.dtype.kind == "M":
        origin = np.datetime64(0, "D") + origin if threshold.is_daily else origin
        since = (times.astype("M8[us]") - origin) / np.timedelta64(1, "s")
    else:
        since = times - float(origin)
        widths = np.outer(10.0 ** np.arange(-9, 1), [1, 2, 5]).ravel()
        widths = widths * 10 ** np.ceil(np.log10(np.abs(since).max() or 1))
    is_fixed = np.append(True, is_after[1:] != is_after[:-1])
    is_fixed[database.offsets[:-1]] = True
    for width in widths:
        firsts = np.flatnonzero(is_fixed | (np.diff(since // width, prepend=0) != 0))
        if len(firsts) * _EVENTS_A_PERIOD <= len(since):
            break
    parents = database.offsets.searchsorted(firsts, "right") - 1
    ids = [
        (f"{database.ids[parent]} " if len(database) > 1 else "") + f"from {moment(time)}"
        for parent, time in zip(parents.tolist(), times[firsts], strict=True)
    ]
    weights = None if database.weights is None else database.weights[parents]
    offsets = np.append(firsts, len(times))
    periods = replace(database, offsets=offsets, ids=ids, id_kind="period", weights=weights)
    return replace(periods, groups=None, prose=None), float(width)
