"""What counts as an occurrence, beyond its labels and their order."""

from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers


class Matching(NamedTuple):
    """The limits that `--within`, `--window` and `--ties strict` put on an occurrence."""

    within: timedelta | float | None = None
    """The most time from its first event to its last: a number where times are plain numbers."""
    window: int | None = None
    """It lies within this many consecutive events."""
    strict_ties: bool = False
    """Whether an edge needs a strictly later time."""

    @property
    def limits_span(self) -> bool:
        return self.within is not None or self.window is not None

    @property
    def is_plain(self) -> bool:
        """Whether labels and their order alone decide."""
        return not (self.limits_span or self.strict_ties)


def window_starts(matching: Matching, offsets: Integers, times: NDArray[Any] | None) -> Integers:
    """For each event, the first place from which an occurrence may reach it."""
    places = np.arange(offsets[-1])
    furthest = np.repeat(offsets[:-1], np.diff(offsets))
    if matching.window is not None:
        furthest = np.maximum(furthest, places - min(matching.window, len(places)) + 1)
    if matching.within is None or not len(places):
        return furthest
    if times is None:
        raise ValueError("a limit on an occurrence's duration needs times")
    clock, longest = _as_numbers(times, matching.within)
    # A binary search for all events at once.
    starts = places
    for power in reversed(range(int((places - furthest).max()).bit_length())):
        further = np.maximum(starts - (1 << power), furthest)
        starts = np.where(clock - clock[further] <= longest, further, starts)
    return starts


def moments(matching: Matching, offsets: Integers, times: NDArray[Any] | None) -> Integers:
    """For each event, the first place of those that count as simultaneous with it."""
    places = np.arange(offsets[-1])
    if not matching.strict_ties or times is None or not len(places):
        return places
    is_first = np.append(True, times[1:] != times[:-1])
    is_first[offsets[:-1]] = True
    return np.maximum.accumulate(np.where(is_first, places, 0))


def _as_numbers(times: NDArray[Any], span: timedelta | float) -> tuple[NDArray[Any], float]:
    """The times and the span in one unit."""
    if isinstance(span, timedelta):
        if np.datetime_data(times.dtype)[0] in ("Y", "M"):
            times = times.astype("datetime64[D]")
        tick = np.diff(np.arange(2).view(times.dtype))[0] / np.timedelta64(1, "ns")
        ticks = 1000 * (span // timedelta(microseconds=1)) // Fraction(tick)
        return times.view(np.int64), min(ticks, np.iinfo(np.int64).max)
    if times.dtype.kind != "f":
        return times.astype(np.int64), span
    # As floats, 0.4 - 0.1 is a little more than 0.3.
    rounding = 2 * float(np.spacing(np.abs(times).max(where=np.isfinite(times), initial=0)))
    return times, span + rounding if span else span
