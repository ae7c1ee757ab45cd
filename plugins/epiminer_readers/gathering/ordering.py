"""The order of a table's events: by its times, and where those fail, by its rows."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer import InputError, counted
from epiminer_readers.coding import Codes, Integers
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.tables.names import listed, names_times
from epiminer_readers.times.dates import may_come_twice
from epiminer_readers.times.spellings import is_clock, is_date


class Timing(NamedTuple):
    """A time for each row, and what orders the rows of one time."""

    times: NDArray[Any] | None = None
    tiebreaks: NDArray[Any] | None = None
    details: dict[str, Any] = {}  # noqa: RUF012
    readable: NDArray[np.bool_] | None = None


def timing_of(rows: Rows) -> Timing:
    """It leaves out the rows whose time cannot be read."""
    if not rows.plan.time:
        for option in ("time_format", "date_order"):
            rows.source.has_no_use_for(option, "no column of times is used (see --time)")
        rows.source.has_no_use_for("ties", "no column of times is used (see --time)")
        return Timing()
    (spans, times), *later = rows.times
    title = rows.title([rows.plan.time[place] for place in spans])
    unread = rows.kept & ~times.readable
    example = f", such as {times.unreadable[:60]!r}" if times.unreadable else ""
    having = f"no readable time in {title!r}{example}"
    if unread.sum() > rows.kept.sum() / 2:
        zone = re.search(r"(?<=\d )[A-Z]{3,5}\b", times.unreadable[:99])
        literally = f" (with {zone[0]} in it as it stands)" if zone else ""
        raise rows.error(
            f"most rows have {having}; give its pattern with --time-format{literally}, name "
            "another column with --time, or keep the file's order with --time none",
            int(unread.argmax()),
        )
    rows.leave_out(unread, having, "; --time none keeps all rows, in the file's order")
    if times.doubt:
        rows.warn(f"{title!r} {times.doubt}")
    for option, reason in rows.clocks.idle_options().items():
        rows.source.has_no_use_for(option, f"{title!r} {reason}")
    details = {"time": title}
    keys = []
    for (place,), other in later:
        name = rows.title([rows.plan.time[place]])
        if not other.readable[rows.kept].any():
            raise rows.error(f"{name!r} has no numbers or times to order ties; check --time")
        if (lacking := rows.kept & ~other.readable).any():
            rows.warn(
                f"{name!r} has no number or time in {counted(int(lacking.sum()), 'row')} (first: "
                f"{rows.place(int(lacking.argmax()))}); those come last among their ties"
            )
        keys += [~other.readable, other.values]
    if later:
        details["ties_by"] = rows.title([rows.plan.time[place] for (place,), _ in later])
    if times.reading:
        details["times"] = times.reading
    return Timing(times.values, _ranks(keys) if keys else None, details, times.readable)


def _ranks(keys: list[NDArray[Any]]) -> Integers:
    """Numbers that compare as the keys do, first key first. Several files' must agree too."""
    if len(keys) == 2 and keys[1].dtype.kind in "iM":
        return np.where(keys[0], np.iinfo(np.int64).max, keys[1].view(np.int64))
    order = np.lexsort(keys[::-1])
    ranks = np.zeros(len(order), np.int64)
    ranks[order[1:]] = np.cumsum(np.any([key[order[1:]] != key[order[:-1]] for key in keys], 0))
    return ranks


def runs_backwards(cases: Codes | None, times: NDArray[Any]) -> bool:
    """Whether the rows are newest first and have ties, which then stand backwards too."""
    earlier, later = _neighbours(cases, times)
    falls = int((later < earlier).sum())
    if not falls or not (later == earlier).any():
        return False
    if falls == 1:  # too little, unless the whole file falls
        return bool((times[1:] <= times[:-1]).all() and (times[1:] < times[:-1]).sum() > 1)
    return bool((later > earlier).sum() <= falls / 20)


def may_run_backwards(cases: Codes | None, times: NDArray[Any]) -> bool:
    """A quick test that spares most files the sorting. It looks at rows from all over."""
    if cases is not None and len(times) > 1 << 16:
        chosen = np.flatnonzero(cases % 64 == cases[len(cases) // 2] % 64)
        earlier, later = _neighbours(cases[chosen], times[chosen])
        return bool((later > earlier).sum() <= 100 + (later < earlier).sum() / 5)
    return True


def _neighbours(cases: Codes | None, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The values of each two rows that follow each other in a case."""
    if cases is None:
        return values[:-1], values[1:]
    order = np.argsort(cases, kind="stable")
    same = np.diff(cases[order]) == 0
    return values[order[:-1][same]], values[order[1:][same]]


def point_to_overruled_order(rows: Rows, cases: Codes | None, times: NDArray[Any]) -> None:
    """For a format that lists each case's events in their order."""
    earlier, later = _neighbours(cases, times)
    if moved := int((later < earlier).sum()):
        first = _neighbours(cases, np.flatnonzero(rows.kept))[1][(later < earlier).argmax()]
        title = rows.title(rows.plan.time)
        rows.warn(
            f"{counted(moved, 'event')} earlier in {title!r} than the one before it in its trace "
            f"(first: {rows.place(first)}), so the times overrule the trace's order; --time none "
            f"keeps that order, and --time {rows.title(rows.plan.time[-1:])!r} accepts the times"
        )


def point_to_repeated_hour(rows: Rows, picked: Any, cases: Codes | None) -> None:
    """When clocks go back an hour comes twice, and times with no zone sort its events wrongly."""
    if not rows.plan.time or not rows.times[0][1].is_by_local_clock:
        return
    times = rows.times[0][1].values[picked]
    if not (is_doubled := may_come_twice(times)).any():
        return
    places = np.arange(len(times))
    if cases is not None:  # only the cases that were under way then, which spares much sorting
        places = places[np.isin(cases, cases[is_doubled], kind="table")]
    earlier, later = _neighbours(None if cases is None else cases[places], places)
    falls, rises = times[later] < times[earlier], times[later] > times[earlier]
    is_inside = is_doubled[earlier] & (
        times[earlier].astype("M8[h]") == times[later].astype("M8[h]")
    )
    if (falls & ~is_inside).sum() > (rises & ~is_inside).sum():  # newest first
        falls, rises = rises, falls
    is_sorted = (falls & ~is_inside).sum() <= rises.sum() / 20
    if is_sorted and (turns := falls & is_inside).any():
        row = np.arange(len(rows.kept))[picked][later[turns.argmax()]]
        rows.warn(
            f"{rows.title(rows.plan.time)!r} has no time zone, and turns round at "
            f"{rows.place(row)} in the hour that comes twice when clocks go back, so sorting may "
            "mix up that hour's events; export times with their offset, or keep the file's order "
            "with --time none"
        )


def point_to_other_orders(rows: Rows, picked: Any, cases: Codes | None, timing: Timing) -> None:
    """Warn of a column that orders rows differently where nothing but the file orders them."""
    plan = rows.plan
    is_confirmed = rows.table.is_ordered
    if plan.rival_orders:
        first, second = _in_file_order_alone(np.arange(len(rows.kept))[picked], cases, timing)
    for index, column in rows.rival_orders.items():
        try:
            rival = column.times()
        except InputError:
            continue
        known = rival.readable[first] & rival.readable[second]
        before, after = rival.values[first], rival.values[second]
        if (backwards := known & (after < before)).any():
            flags = " ".join(f"--time {rows.title([i])!r}" for i in [*plan.time, index])
            place = rows.place(second[backwards.argmax()])
            rows.warn(
                f"{rows.title([index])!r} is not used, but gives another order than the file's "
                f"rows{' of one time' if plan.time else ''} (first: {place}); to follow it, give "
                f"{flags}{'' if plan.time else ', or else --time none'}"
            )
            return
        is_confirmed |= bool((known & (after > before)).all())
    if not plan.time and not rows.reader.time:
        _point_to_missing_times(rows, is_confirmed)


def _in_file_order_alone(
    picked: Integers, cases: Codes | None, timing: Timing
) -> tuple[Integers, Integers]:
    keys = [key[picked] for key in (timing.tiebreaks, timing.times) if key is not None]
    keys.append(np.zeros(len(picked), np.int8) if cases is None else cases)
    order = np.lexsort(keys)
    same = np.all([key[order[1:]] == key[order[:-1]] for key in keys], 0)
    return picked[order[:-1][same]], picked[order[1:][same]]


def unused_times(rows: Rows) -> list[str]:
    table, used = rows.table, {*rows.plan.case, *rows.plan.event, *rows.plan.time}
    return [
        name or str(index + 1)
        for index, name in enumerate(table.names)
        if index not in used and not (table.is_ordered and name.startswith("case:"))
        if names_times(name) or any(is_date(c) or is_clock(c) for c in table.first_cells(index)[:5])
    ]


def _point_to_missing_times(rows: Rows, is_confirmed: bool) -> None:
    if dated := unused_times(rows):
        rows.warn(
            "no column has a usual name for times, so the file's order stands; to sort, give "
            f"--time one of {listed(dated)}, or else --time none"
        )
    elif not is_confirmed:
        rows.warn(
            "no column has a usual name for times, so the order of events rests on the file's "
            "rows alone; name a column to sort by with --time, or accept it with --time none"
        )
