"""Round periods of the calendar, or of plain numbers, for the bars and ticks of a timeline."""

from collections.abc import Iterator
from itertools import count
from math import floor, log10
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_TICKS, _TICK_LETTERS = 5, 44
"""So many letters fit side by side on a phone."""
_CALENDAR = [
    *((unit, size) for unit in ("ns", "us", "ms") for size in (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    *((unit, size) for unit in "sm" for size in (1, 2, 5, 10, 15, 30)),
    *(("h", size) for size in (1, 2, 3, 6, 12)),
    *(("D", size) for size in (1, 2, 7, 14)),
    *(("M", size) for size in (1, 2, 3, 6)),
    *(("Y", size) for size in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)),
]
_NOUNS = {"s": "seconds", "m": "minutes", "h": "hours", "D": "days", "M": "months", "Y": "years"}
_A_MONDAY = 4


class Periods:
    """At most `most` equal ones that hold `low` and `high`. `lead` stands before a plain number."""

    def __init__(self, low: Any, high: Any, most: int, lead: str = "") -> None:
        self.low, self.high, self.lead = low, high, lead
        self.edges = _edges(low, high, most)

    def __len__(self) -> int:
        return len(self.edges) - 1

    def of(self, times: NDArray[Any]) -> NDArray[np.int64]:
        # Compared in the edges' coarser unit, since the last edge may overflow nanoseconds.
        times = times.astype(self.edges.dtype)
        return np.clip(self.edges.searchsorted(times, "right") - 1, 0, len(self) - 1)

    def name(self, period: int) -> str:
        start, end = self.edges[period : period + 2]
        if self.edges.dtype.kind != "M":
            return f"{self.lead.replace(' ', 's ')}{_number(start)} to {_number(end)}"
        unit, size = np.datetime_data(start.dtype)[0], int((end - start).astype(int))
        if size == 1 and unit in "DMY":
            return _date(start)
        noun = _NOUNS.get(unit, unit)
        return f"the {f'{size} {noun}' if size > 1 else noun.removesuffix('s')} from {_date(start)}"

    def ticks(self) -> list[tuple[float, str]]:
        """Each one's share of the way from the left, and its text."""
        marks = self._marks(_MOST_TICKS)
        if (longest := max(map(len, map(self._tick, marks)))) * _MOST_TICKS > _TICK_LETTERS:
            marks = self._marks(max(_TICK_LETTERS // longest, 2))
        places, edges = (
            it - self.edges[0] for it in np.split(np.r_[marks, self.edges], [len(marks)])
        )
        shares = np.interp(places.astype(float), edges.astype(float), np.linspace(0, 1, len(edges)))
        return [*zip(shares.round(4).tolist(), map(self._tick, marks), strict=True)]

    def _marks(self, most: int) -> NDArray[Any]:
        marks = _edges(self.low, self.high, most)
        inside = marks[(self.edges[0] <= marks) & (marks <= self.edges[-1])]
        return inside if len(inside) else self.edges[[0, -1]]

    def _tick(self, mark: Any) -> str:
        """A time of day goes without its date, which midnight and the line's own text give."""
        if self.edges.dtype.kind != "M":
            return self.lead + _number(mark)
        day, _, time = _date(mark).partition(" ")
        return time if time.strip("0:.") else day


def _edges(low: Any, high: Any, most: int) -> NDArray[Any]:
    if not isinstance(low, np.datetime64):
        is_whole = isinstance(low, int | np.integer)
        for step in _strides(high - low, most, is_whole):
            first, last = (int(it // step) if is_whole else floor(it / step) for it in (low, high))
            if last - first < most:
                return np.asarray(np.arange(first, last + 2) * step)
    for unit, size in _CALENDAR[[it for it, _ in _CALENDAR].index(_finest(low)) :]:
        shift = _A_MONDAY * (unit == "D" and size % 7 == 0)
        first, last = (
            (int(it.astype(f"M8[{unit}]").astype(int)) - shift) // size for it in (low, high)
        )
        if last - first < most:
            break
    return np.array((np.arange(first, last + 2) * size + shift), f"M8[{unit}]")


def _finest(time: np.datetime64) -> str:
    unit = np.datetime_data(time.dtype)[0]
    return unit if any(unit == own for own, _ in _CALENDAR) else "D"


def _strides(extent: float, most: int, is_whole: bool) -> Iterator[float]:
    power = floor(log10(extent / most))
    for exponent in count(max(power, 0) if is_whole else power):
        yield from (factor * 10**exponent for factor in (1, 2, 5))


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, np.integer) else f"{value:,.15g}"


def _date(time: np.datetime64) -> str:
    is_hour = np.datetime_data(time.dtype)[0] == "h"
    return str(time).replace("T", " ") + ":00" * is_hour
