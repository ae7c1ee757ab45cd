"""From a column of times as people write them to times that can be compared."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.cells import Cells
from epiminer_readers.coding import Integers, joined
from epiminer_readers.times.stamps import (
    CLOCK,
    DAY,
    LOCAL,
    NUMBER,
    ORDERS,
    STAMP,
    UNREADABLE,
    ZONED,
    Stamps,
    from_datetimes,
    loose_days,
    read_singly,
    read_stamps,
)

_BILLION = 10**9
_PER_SECOND = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": _BILLION}
_EPOCH_SECONDS = (3e8, 5e9)  # 1979 to 2128
_EXCEL_1970 = 25_569
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

Refuse = Callable[[str, int | None], Exception]
"""Makes the error for a problem, in the row with an index or in none."""


class Times(NamedTuple):
    values: NDArray[Any]
    readable: NDArray[np.bool_]
    reading: str
    """What was taken for granted, if anything."""
    doubt: str
    """What to warn of, if anything."""


class TimeColumn:
    """Gathers batches, since only the whole column shows what its spelling means."""

    def __init__(self, time_format: str | None, date_order: str | None, refuse: Refuse) -> None:
        self.format, self.order, self.refuse = time_format, date_order, refuse
        self.first_unreadable = ""
        self._batches: list[Stamps] = []
        self._signs: set[str] = set()

    def add(self, column: Cells | NDArray[np.datetime64]) -> None:
        if not isinstance(column, Cells):
            self._batches.append(from_datetimes(column))
            return
        if self.format and "%" in self.format:
            stamps = read_singly(column, self.format)
        else:
            stamps = read_stamps(column, self._signs)
        if not self.first_unreadable:
            unread = column.take(np.flatnonzero(stamps["kind"] == UNREADABLE)).each()
            self.first_unreadable = next(filter(None, map(bytes.strip, unread)), b"").decode()
        self._batches.append(stamps)

    def stamps(self) -> Stamps:
        if len(self._batches) != 1:
            self._batches = [joined(self._batches, STAMP)]
        return self._batches[0]

    def kind(self) -> int:
        """Whether most readable cells are dates (`LOCAL`), times of day or numbers."""
        counts = np.bincount(self.stamps()["kind"], minlength=NUMBER + 1)
        counts[LOCAL] += counts[ZONED]
        return max((LOCAL, CLOCK, NUMBER), key=counts.__getitem__)

    def is_complete(self) -> bool:
        """Whether it needs no column of dates beside it."""
        stamps = self.stamps()
        if self.kind() != NUMBER:
            return self.kind() == LOCAL
        return _epoch_unit(stamps["whole"][stamps["kind"] == NUMBER]) != "numbers"

    def add_clock(self, clock: "TimeColumn") -> None:
        """Take the time of day from another column."""
        stamps, other = self.stamps(), clock.stamps()
        stamps["whole"] += other["whole"] - stamps["whole"] % DAY
        stamps["nanos"] = other["nanos"]
        stamps["kind"][other["kind"] != CLOCK] = UNREADABLE
        self.first_unreadable = self.first_unreadable or clock.first_unreadable

    def times(self) -> Times:
        stamps, kind = self.stamps(), self.kind()
        zoned = stamps["kind"] == ZONED
        readable = (stamps["kind"] == kind) | (zoned & (kind == LOCAL))
        whole, nanos = stamps["whole"] * readable, stamps["nanos"] * readable
        if kind == NUMBER:
            values, reading = self._numbers(whole, nanos, readable)
            return Times(values, readable, reading, "")
        reading = doubt = ""
        if len(rows := np.flatnonzero((stamps["loose"] > 0) & readable)):
            dates, firsts, codes = np.unique(
                stamps["loose"][rows], return_index=True, return_inverse=True
            )
            order = self._date_order(dates.astype(np.int64), rows[firsts])
            whole[rows] += loose_days(dates.astype(np.int64), order)[0][codes] * DAY
            reading = _ORDER_NAMES[order]
        if kind == CLOCK:
            doubt = "has times of day without dates, so all are taken to be on one day"
        elif zoned.any() and (readable & ~zoned).any():
            doubt = "has times with and without a time zone; those without are taken as UTC"
        return Times(_datetimes(whole, nanos), readable, reading, doubt)

    def _date_order(self, dates: Integers, rows: Integers) -> str:
        """The order of day, month and year that suits all `dates`, first seen in `rows`."""
        days, valid = {}, {}
        for order in ORDERS:
            days[order], valid[order] = loose_days(dates, order)

        def first(among: NDArray[np.bool_]) -> tuple[str, int]:
            index = np.flatnonzero(among)[rows[among].argmin()]
            digits = f"{dates[index]:08}"
            return f"{digits[:2]}/{digits[2:4]}/{int(digits[4:]):02}", int(rows[index])

        likeliest = self.order or max(ORDERS, key=lambda order: valid[order].sum())
        if not valid[likeliest].all():
            date, row = first(~valid[likeliest])
            why = "--date-order says" if self.order else "other dates are"
            raise self.refuse(
                f"the date {date} cannot be {_ORDER_NAMES[likeliest]}, as {why}; "
                f"{'check the option' if self.order else 'write all dates in one way'}",
                row,
            )
        rivals = [] if self.order else [order for order in ORDERS if valid[order].all()]
        for rival in rivals:
            # Nobody writes month.day.year, and a year of two digits is rarely first.
            if rival == "mdy" and not self._signs & {"/", "-"}:
                continue
            if rival == "ymd" and np.ptp(days[rival]) >= np.ptp(days[likeliest]):
                continue
            if (differs := days[rival] != days[likeliest]).any():
                date, row = first(differs)
                raise self.refuse(
                    f"the date {date} can be {_ORDER_NAMES[likeliest]} or {_ORDER_NAMES[rival]}, "
                    f"and so can all others; pass --date-order {likeliest} or --date-order {rival}",
                    row,
                )
        return likeliest

    def _numbers(
        self, whole: Integers, nanos: NDArray[np.int32], readable: NDArray[np.bool_]
    ) -> tuple[NDArray[Any], str]:
        if self._signs >= {"comma in doubt", "no comma"} and "decimal comma" not in self._signs:
            raise self.refuse(
                "in times such as 1,234 the comma may mark decimals or thousands; "
                "write them with a point or without a mark",
                None,
            )
        unit = self.format or _epoch_unit(whole[readable])
        if unit == "numbers":
            return whole + nanos / _BILLION if nanos.any() else whole, "plain numbers"
        if unit == "excel":
            # A fraction of a day is not exact, and spreadsheets keep no more than milliseconds.
            milliseconds = np.rint((whole - _EXCEL_1970 + nanos / _BILLION) * DAY * 1000)
            whole, nanos = milliseconds.clip(-1e18, 1e18).astype(np.int64), nanos * 0
        per_second = _PER_SECOND.get(unit, 1000)
        seconds, rest = np.divmod(whole, per_second)
        if (beyond := np.abs(seconds) > 1e12).any():
            problem = f"the time is too large for {unit}; check --time-format"
            raise self.refuse(problem, int(beyond.argmax()))
        reading = "spreadsheet dates" if unit == "excel" else f"{unit} since 1970"
        return _datetimes(seconds, (rest * _BILLION + nanos) // per_second), reading


def _epoch_unit(numbers: Integers) -> str:
    earliest, latest = _EPOCH_SECONDS
    for unit, per_second in _PER_SECOND.items():
        if earliest * per_second <= numbers.min() and numbers.max() <= latest * per_second:
            return unit
    return "numbers"


def _datetimes(seconds: Integers, nanos: NDArray[np.integer[Any]]) -> NDArray[np.datetime64]:
    """In microseconds, which reach every year, unless there are finer digits to keep."""
    if (nanos % 1000).any() and np.abs(seconds).max() < 9e9:
        return (seconds * _BILLION + nanos).view("M8[ns]")
    return (seconds * 10**6 + nanos // 1000).view("M8[us]")
