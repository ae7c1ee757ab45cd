"""Checking the column of cases against the others, and pointing out what went unused."""

import numpy as np

from epiminer import counted
from epiminer_readers.coding import Codes
from epiminer_readers.gathering.ordering import unused_times
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.tables import names as usual
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import listed


def fullest_case(rows: Rows) -> list[int]:
    """The case's columns. Analytics tools fill a user's id only after login, beside a visitor's."""
    plan = rows.plan
    if rows.reader.case or not plan.rival_cases:
        return plan.case
    lacking = np.count_nonzero(rows.coded(plan.case).codes == 0)
    for index in plan.rival_cases:
        is_stand_in = usual.names_visitors(rows.table.names[index])
        if is_stand_in and np.count_nonzero(rows.coded([index]).codes == 0) < lacking / 2:
            rows.warn(
                f"{rows.title(plan.case)!r} is empty in {counted(int(lacking), 'row')}, so the "
                f"cases are those of {rows.title([index])!r}; choose another column with --case"
            )
            return [index]
    return plan.case


def point_to_other_cases(rows: Rows, chosen: list[int], events: Coded) -> None:
    if not chosen and not rows.table.suggests_cases:
        _point_to_missing_cases(rows)
    if chosen != rows.plan.case or not rows.plan.rival_cases:
        return
    name, cases, better = rows.title(chosen), rows.coded(chosen), []
    for index in rows.plan.rival_cases:
        title, rival = rows.title([index]), rows.coded([index])
        both = rows.kept & (rival.codes > 0)
        if both.sum() < rows.kept.sum() / 2:
            continue
        own, other = _pairs(cases.codes[both], rival.codes[both])
        if usual.names_owners(title) and _starts_again(name, cases, own, other, int(both.sum())):
            rows.warn(
                f"{name!r} starts again for each {title!r}, so their cases are merged; keep them "
                f"apart with --case {title!r} --case {name!r}"
            )
            return
        count, rivals = len(np.unique(own)), len(np.unique(other))
        if rows.reader.case or not 1 < rivals <= both.sum() / 1.5 or len(own) == count == rivals:
            continue
        # A coarser id is no better, unless each case does just one job, as staff do.
        jobs = len(_pairs(cases.codes[both], events.codes[both])[0])
        if len(own) > count or jobs < 1.5 * count:
            better.append(title)
    if better:
        rows.warn(
            f"the cases are those of {name!r}, but {listed(better)} may be what you mean; choose "
            f"with --case, as in --case {better[0]!r} or --case {name!r}"
        )


def _pairs(first: Codes, second: Codes) -> tuple[Codes, Codes]:
    """The distinct pairs, sorted by the second and then the first."""
    pairs = np.unique(second.astype(np.int64) << 32 | first)
    return (pairs & 0xFFFFFFFF).astype(np.int32), (pairs >> 32).astype(np.int32)


def _starts_again(name: str, cases: Coded, own: Codes, owners: Codes, events: int) -> bool:
    """Whether a case id is only a number within its owner."""
    sharers = np.bincount(own)
    if np.count_nonzero(sharers[own] > 1) < len(own) / 4:
        return False
    if usual.names_sessions(name):
        return True
    if events < 2 * len(own) or not all(t.isdecimal() and len(t) < 9 for t in cases.texts[1:]):
        return False
    numbers = np.array([0, *map(int, cases.texts[1:])])[own]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    lowest, highest = np.minimum.reduceat(numbers, starts), np.maximum.reduceat(numbers, starts)
    counts_up = (lowest <= 1) & (highest - lowest + 1 == np.diff(starts, append=len(own)))
    return bool(counts_up.mean() >= 0.8)


def _point_to_missing_cases(rows: Rows) -> None:
    used, dated = rows.plan.used(), unused_times(rows)
    names = enumerate(rows.table.names)
    others = [name for index, name in names if name and index not in used and name not in dated]
    if others and not rows.reader.case:
        rows.warn(
            "no column has a usual name for cases, so it is one stream; "
            f"give --case one of {listed(others)}, or else --case none"
        )


def point_to_idle_columns(rows: Rows) -> None:
    used = {rows.table.names[index] for index in rows.plan.used()}
    for name, _ in rows.reader.extract:
        if name not in used and not any(
            it.pattern.startswith(f"{name}:") for it in rows.reader.extract
        ):
            rows.warn(f"no option uses the column of --extract; name it, as in --case {name!r}")


def point_to_counts(rows: Rows) -> None:
    """Where a row is a whole sequence, a column often says how many had it."""
    used = rows.plan.used()
    counts = [
        name
        for index, name in enumerate(rows.table.names)
        if index not in used and usual.names_counts(name)
        if all(cell.removesuffix(".0").isdecimal() for cell in rows.table.first_cells(index))
    ]
    if counts and rows.reader.weight is None:
        rows.warn(
            f"each row counts once, but {listed(counts)} may say how often it occurred; "
            f"give --weight {counts[0]!r}, or else --weight none"
        )
