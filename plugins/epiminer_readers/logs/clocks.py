"""The times of a log's entries, with the years and days that it leaves unsaid."""

from calendar import isleap
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from epiminer import InputError
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Integers
from epiminer_readers.logs.entries import Entries
from epiminer_readers.logs.stamps import CLOCK, DATED, LEAP_YEAR, UPTIME, YEARLESS, Recipe
from epiminer_readers.times.column import TimeColumn
from epiminer_readers.times.dates import ORDER_NAMES
from epiminer_readers.times.stamps import DAY, loose_days, read_stamps


class Clock(NamedTuple):
    values: NDArray[Any]
    """NaT where a time is unreadable."""
    reading: str
    """What was taken for granted."""
    doubts: list[str]
    took_order: bool


def clock_of(entries: Entries, date_order: str | None) -> Clock:
    kinds = entries.layouts.kinds[entries.codes]
    values = np.full(len(kinds), "NaT", "m8[us]" if UPTIME in entries.kinds else "M8[us]")
    readings, doubts, took_order = list[str](), list[str](), False
    for kind in np.flatnonzero(np.bincount(kinds)).tolist():
        rows = np.flatnonzero(kinds == kind)
        column, doubt = _column(entries, kinds == kind, kind, date_order)
        times = column.times()
        took_order |= column.took_order
        doubts += filter(None, [doubt, "" if kind == CLOCK else times.doubt])
        rows, own, reading = rows[times.readable], times.values[times.readable], times.reading
        if not len(rows):
            continue
        if kind == YEARLESS:
            own, reading = with_years(own, datetime.now(UTC).date()), "with no year"
        elif kind == CLOCK:
            days = _laps(own.astype("M8[s]").view(np.int64), DAY, 3600)
            own, reading = own + (days - days.min()).astype("m8[D]"), "with no date"
        elif kind == UPTIME:
            own, reading = own - np.datetime64(0, "s"), "seconds since the start"
        values[rows] = own
        readings.append(reading)
    return Clock(values, " and ".join(filter(None, readings)), doubts, took_order)


def with_years(times: NDArray[np.datetime64], today: date) -> NDArray[np.datetime64]:
    """Times in the `LEAP_YEAR`, moved to end as late as they can without passing today."""
    days = times.astype("M8[D]")
    laps = _laps((days - np.datetime64(f"{LEAP_YEAR}-01-01")).view(np.int64), 366, 31)
    laps -= laps.max()
    # Somewhere on earth it is tomorrow already.
    tomorrow, last = today + timedelta(1), days[laps == 0].max().item()
    year = tomorrow.year - ((last.month, last.day) > (tomorrow.month, tomorrow.day))
    leap_laps = laps[days == np.datetime64(f"{LEAP_YEAR}-02-29")]
    while len(leap_laps) and not isleap(year + int(leap_laps[0])):
        year -= 1
    # The calendar is slow, and is asked once for each run of lines of one day.
    runs = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    months = days[runs].astype("M8[M]")
    shifts = (months + 12 * (year - LEAP_YEAR + laps[runs])).astype("M8[D]") - months
    moved: NDArray[np.datetime64] = times + np.repeat(shifts, np.diff(runs, append=len(days)))
    return moved


def _laps(places: Integers, period: int, slack: int) -> Integers:
    """How often a calendar or a clock has come round before each place on it.

    Lines in their order go forward, or back by the `slack` of a late one. Where they are in no
    order, all lie within one lap, which starts after the widest gap.
    """
    steps = (np.diff(places) + slack) % period - slack
    leaps, forward = np.count_nonzero(steps > period / 2), np.count_nonzero(steps > 0)
    # Among lines that mostly go back, a leap ahead is rather a step back too.
    if not leaps or (leaps <= 1 + forward / 20 and np.count_nonzero(steps < 0) <= forward):
        laps: Integers = np.cumsum(np.append(places[0], steps)) // period
        return laps
    distinct = np.unique(places)
    first = distinct[np.diff(distinct, prepend=distinct[-1] - period).argmax()]
    return np.where(places < first, 1, 0)


def _column(
    entries: Entries, chosen: NDArray[np.bool_], kind: int, order: str | None
) -> tuple[TimeColumn, str]:
    """The times of one kind, and any doubt about the order of day and month."""

    def refuse(problem: str, row: int | None) -> InputError:
        return entries.source.error(problem, None if row is None else lines[row] + 1)

    lines = entries.lines[chosen]
    column = TimeColumn("seconds" if kind == UPTIME else None, order, refuse)
    dates: set[int] = set()
    marks: set[str] = set()
    for cells in _spelt(entries, chosen):
        column.add(cells)
        if not order and kind in (DATED, YEARLESS):
            dates.update(read_stamps(_distinct_days(cells), marks)["loose"].tolist())
    doubt = ""
    if dates := dates - {0}:
        column.order, doubt = _likeliest_order(np.array(sorted(dates)), marks, kind)
    return column, doubt


def _distinct_days(cells: Cells) -> Cells:
    """A cell for each run of one date, which is within its first ten bytes."""
    chars = np.frombuffer(cells.text, np.uint8).reshape(len(cells.sizes), -1)[:, :10]
    days = np.ascontiguousarray(chars).view(f"S{chars.shape[1]}")[:, 0]
    return cells.take(np.flatnonzero(np.append(True, days[1:] != days[:-1])))


def _likeliest_order(dates: Integers, marks: set[str], kind: int) -> tuple[str, str]:
    """A log's days lie close together. Between equals, take the habit of logs with that mark."""
    habits = ("dmy", "ymd", "mdy") if marks == {"."} else ("ymd", "mdy", "dmy")
    tomorrow = (np.datetime64(datetime.now(UTC).date()) + 1).astype(np.int64)
    ranks, firsts = {}, {}
    for order in habits:
        days, valid = loose_days(dates, order)
        if order != "ymd" or (dates % 10**4 < 100).all():
            ranks[order] = (-valid.sum(), np.ptp(days), days.max() > tomorrow)
            firsts[order] = days[0].astype("M8[D]")
    best = min(ranks, key=ranks.__getitem__)
    rivals = [it for it in ranks if ranks[it] == ranks[best] and firsts[it] != firsts[best]]
    if not rivals or (marks == {"."} and best == "dmy"):
        return best, ""
    example = str(firsts[best])[5 * (kind == YEARLESS) :]
    flags = " or ".join(f"--date-order {it}" for it in rivals)
    return best, f"is read {ORDER_NAMES[best]}, as in {example}; if that is wrong, pass {flags}"


def _spelt(entries: Entries, chosen: NDArray[np.bool_]) -> Iterator[Cells]:
    """Each time by its recipe, in cells of one width."""
    layouts = entries.layouts
    recipes = [np.array(_places_in(recipe), np.int64) for recipe in layouts.recipes]
    sizes = np.array(list(map(len, recipes)))
    for block in entries.blocks():
        own = block.layouts[chosen[block.rows]]
        if not len(own):
            continue
        starts = block.starts[chosen[block.rows]] + layouts.stamp_starts[own]
        codes = layouts.recipe_codes[own]
        chars = np.zeros((len(own), sizes[codes].max()), np.uint8)
        for code in np.flatnonzero(np.bincount(codes)).tolist():
            rows, places = np.flatnonzero(codes == code), recipes[code]
            windows = sliding_window_view(np.frombuffer(block.text, np.uint8), places.max() + 1)
            some = windows[starts[rows]].take(places, axis=1, mode="clip")
            some[:, places < 0] = -places[places < 0]
            chars[rows, : len(places)] = some
        yield Cells(chars.tobytes(), np.arange(len(own)) * chars.shape[1], sizes[codes])


def _places_in(recipe: Recipe) -> list[int]:
    """Negative places stand for the bytes of the glue."""
    parts = ([-ord(char) for char in it] if isinstance(it, str) else range(*it) for it in recipe)
    return [place for part in parts for place in part]
