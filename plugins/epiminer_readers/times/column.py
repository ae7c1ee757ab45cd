"""From a column of times as people write them to times that can be compared."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.cells import Cells, Column
from epiminer_readers.coding import Growing, Integers
from epiminer_readers.times.dates import (
    ORDER_NAMES,
    are_half_converted,
    compact_seconds,
    order_of,
)
from epiminer_readers.times.dates import Refuse as Refuse
from epiminer_readers.times.stamps import (
    CLOCK,
    DAY,
    LOCAL,
    NUMBER,
    STAMP,
    UNREADABLE,
    ZONED,
    from_typed,
    has_year,
    loose_days,
    read_singly,
    read_stamps,
    without_zero_times,
)

_BILLION = 10**9
_PER_SECOND = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": _BILLION}
_EPOCH_SECONDS = (3e8, 5e9)  # 1979 to 2128
_EXCEL_1970 = 25_569
_ONE_DAY = "has times of day without dates, so all are taken to be on one day"
_HALF_CONVERTED = (
    "has dates in two spellings, and in one of them no day is above 12; a spreadsheet may have "
    "swapped their day and month, so export the dates as text, or confirm with --date-order"
)


class Times(NamedTuple):
    values: NDArray[Any]
    readable: NDArray[np.bool_]
    kind: int
    """`LOCAL` for dates, `CLOCK` for times of day, or `NUMBER`."""
    reading: str = ""
    """What was taken for granted, if anything."""
    doubt: str = ""
    """What to warn of, if anything."""
    unreadable: str = ""
    """The first text that is no time."""
    is_by_local_clock: bool = False
    """Whether they are dates that say nothing of their zone."""


class TimeColumn:
    """Gathers batches, since only the whole column shows what its spelling means."""

    def __init__(
        self,
        time_format: str | None,
        date_order: str | None,
        refuse: Refuse,
        *,
        keeps_zones: bool = False,
    ) -> None:
        self.format, self.order, self.refuse = time_format, date_order, refuse
        self.took_format = self.took_order = False
        """Whether the option of that name has made a difference."""
        self._pattern = time_format if time_format and "%" in time_format else None
        self._keeps_zones = keeps_zones
        self._unreadable, self._has_zone = "", False
        self._signs: set[str] = set()
        self._count = 0
        self._fields = {name: Growing(STAMP[name]) for name in STAMP.names or ()}
        """Each field ends with its last batch that is not all zero, so most are empty."""

    def add(self, column: Column) -> None:
        if not isinstance(column, Cells):
            stamps = without_zero_times(from_typed(column, self._keeps_zones))
            self._has_zone = column.local is not None
        else:
            self.took_format |= self._pattern is not None
            stamps = without_zero_times(
                read_singly(column, self._pattern)
                if self._pattern
                else read_stamps(column, self._signs)
            )
            if not self._unreadable:
                unread = column.take(np.flatnonzero(stamps["kind"] == UNREADABLE)).each()
                self._unreadable = next(filter(None, map(bytes.strip, unread)), b"").decode()
        for name, field in self._fields.items():
            if (name != "zone" or self._keeps_zones) and (values := stamps[name].copy()).any():
                field.pad_to(self._count)
                field.add(values)
        self._count += len(stamps)

    def is_complete(self) -> bool:
        """Whether it needs no column of dates beside it."""
        kinds = self._field("kind")
        if _commonest(kinds) != NUMBER:
            return _commonest(kinds) == LOCAL
        return _epoch_unit(self._field("whole")[kinds == NUMBER]) != "numbers"

    def zones(self) -> NDArray[np.timedelta64]:
        """How far each time's own clock is ahead of UTC."""
        return self._field("zone").astype("m8[m]")

    def times(self) -> Times:
        """Ask once: the batches are given up for the memory."""
        kinds = self._field("kind")
        kind, zoned = _commonest(kinds), kinds == ZONED
        readable = (kinds == kind) | (zoned & (kind == LOCAL))
        whole, nanos = self._taken("whole", readable), self._taken("nanos", readable)
        if kind == NUMBER:
            return self._numbers(whole, nanos, readable)._replace(unreadable=self._unreadable)
        nanos = self._with_counted_fractions(nanos)
        reading = self._add_loose_days(whole, readable)
        doubt = ""
        if kind == CLOCK:
            doubt = _ONE_DAY if whole.max() <= DAY else ""  # longer ones count from some start
        elif self._pattern and not has_year(self._pattern):
            doubt = _in_one_year(whole, readable, self._pattern)
        elif zoned.any() and (readable & ~zoned).any():
            doubt = "has times with and without a time zone; those without are taken as UTC"
        if reading and not self.order:
            styles = self._field("style")[readable]
            if styles.min() < styles.max() and are_half_converted(whole[readable], styles):
                doubt = _HALF_CONVERTED
        # To say that dates such as 2024-03-05 are year first is true, if needless.
        self.took_order |= self.order == "ymd" and kind == LOCAL and not self._pattern
        is_local = kind == LOCAL and not (zoned.any() or self._has_zone)
        values = _datetimes(whole, nanos)
        return Times(values, readable, kind, reading, doubt, self._unreadable, is_local)

    def _field(self, name: str) -> NDArray[Any]:
        field = self._fields[name]
        if not len(field):
            return np.zeros(self._count, STAMP[name])
        field.pad_to(self._count)
        return field.array()

    def _taken(self, name: str, readable: NDArray[np.bool_]) -> NDArray[Any]:
        values = self._field(name)
        self._fields[name] = Growing(STAMP[name])
        values[~readable] = 0
        return values

    def _with_counted_fractions(self, nanos: NDArray[np.int32]) -> NDArray[np.int32]:
        """In 35:7 beside 35:120, the digits count milliseconds and have lost their zeros."""
        if not len(self._fields["width"]):
            return nanos
        widths = self._field("width")
        found = np.flatnonzero(np.bincount(widths)[1:]) + 1
        if len(found) > 1 or found.tolist() == [1]:
            full = -(-found[-1] // 3) * 3
            nanos //= (10 ** np.where(widths > 0, full - widths.astype(np.int32), 0)).astype(
                np.int32
            )
        return nanos

    def _add_loose_days(self, whole: Integers, readable: NDArray[np.bool_]) -> str:
        if not len(self._fields["loose"]):
            return ""
        loose = self._taken("loose", readable)
        dates, firsts = np.unique(loose, return_index=True)
        dates, firsts = dates[dates > 0], firsts[dates > 0]
        if not len(dates):
            return ""
        only_dots = not self._signs & {"/", "-"}
        order = order_of(dates.astype(np.int64), firsts, self.order, only_dots, self.refuse)
        seconds = np.append(0, loose_days(dates.astype(np.int64), order)[0] * DAY)
        whole += seconds[dates.searchsorted(loose, "right")]
        self.took_order = True
        return ORDER_NAMES[order]

    def _numbers(self, whole: Integers, nanos: NDArray[np.int32], readable: Any) -> Times:
        if self._signs >= {"comma in doubt", "no comma"} and "decimal comma" not in self._signs:
            raise self.refuse(
                "in times such as 1,234 the comma may mark decimals or thousands; "
                "write them with a point or without a mark",
                None,
            )
        self.took_format = True
        unit, doubt = self.format or _epoch_unit(whole[readable]), ""
        if not self.format and not nanos.any() and (unit == "numbers" or self.order):
            dates, doubt = self._compact_dates(whole, readable)
            if dates:
                return dates
        if unit == "numbers":
            values = whole + nanos / _BILLION if nanos.any() else whole
            return Times(values, readable, NUMBER, "plain numbers", doubt)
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
        rest = (rest * _BILLION + nanos) // per_second
        return Times(_datetimes(seconds, rest), readable, LOCAL, reading)

    def _compact_dates(self, whole: Integers, readable: Any) -> tuple[Times | None, str]:
        """Numbers such as 20240130 as dates, or else what to warn of."""
        numbers = whole[readable]

        def fits(order: str) -> bool:  # the first few spare most columns the work
            return all(compact_seconds(some, order)[1].all() for some in (numbers[:99], numbers))

        order = self.order or ("ymd" if numbers.min() > 10**7 and fits("ymd") else None)
        if order is None:
            rivals = [order for order in ("dmy", "mdy") if fits(order)]
            flags = " or ".join(f"--date-order {order}" for order in rivals)
            doubt = (
                f"is sorted as plain numbers, but {numbers[0]} and all others could be dates; if "
                f"so, pass {flags}, and if not, --time-format numbers"
            )
            return None, doubt if rivals else ""
        seconds, valid = compact_seconds(numbers, order)
        if not valid.any():
            return None, ""
        if not valid.all():
            raise self.refuse(
                f"the date {numbers[valid.argmin()]} cannot be {ORDER_NAMES[order]}, as "
                "--date-order says; check the option",
                int(np.flatnonzero(readable)[valid.argmin()]),
            )
        whole[readable], self.took_order = seconds, True
        return Times((whole * 10**6).view("M8[us]"), readable, LOCAL, ORDER_NAMES[order]), ""


def _commonest(kinds: NDArray[np.int8]) -> int:
    """Whether most readable cells are dates (`LOCAL`), times of day or numbers."""
    counts = {kind: np.count_nonzero(kinds == kind) for kind in (LOCAL, CLOCK, NUMBER)}
    counts[LOCAL] += np.count_nonzero(kinds == ZONED)
    return max(counts, key=counts.__getitem__)


def _in_one_year(whole: Integers, readable: NDArray[np.bool_], pattern: str) -> str:
    """Move dates from the leap year 1904 to 1900, unless they need 29 February. Gives a doubt."""
    days = whole // DAY - np.datetime64("1904-01-01").astype(np.int64)
    if not (readable & (days == 59)).any():
        whole -= (1460 + (days > 59)) * DAY
    if not re.search("%[dj]", pattern):
        return _ONE_DAY
    if (readable & (days < 31)).any() and (readable & (days > 334)).any():
        return "has no year, so January is taken to come before December; add the year if not"
    return ""


def _epoch_unit(numbers: Integers) -> str:
    earliest, latest = _EPOCH_SECONDS
    for unit, per_second in _PER_SECOND.items():
        if earliest * per_second <= numbers.min() and numbers.max() <= latest * per_second:
            return unit
    return "numbers"


def _datetimes(seconds: Integers, nanos: NDArray[np.integer[Any]]) -> NDArray[np.datetime64]:
    """In microseconds, which reach every year, unless there are finer digits. Uses up `seconds`."""
    is_fine = (nanos % 1000).any() and max(seconds.max(), -seconds.min()) < 9e9
    seconds *= _BILLION if is_fine else 10**6
    seconds += nanos if is_fine else nanos // 1000
    return seconds.view("M8[ns]" if is_fine else "M8[us]")
