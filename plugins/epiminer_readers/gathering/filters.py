"""Choosing rows: by `--where`, in a history of changes, and by their faults."""

import operator
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import counted
from epiminer_readers.cells import Cells
from epiminer_readers.gathering.case_values import Membership, picked_rows
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import listed, pick_of
from epiminer_readers.tables.options import Condition
from epiminer_readers.tables.table import UNSTORED
from epiminer_readers.times.column import TimeColumn, Times
from epiminer_readers.times.stamps import CLOCK, LOCAL, NUMBER

Mask = NDArray[np.bool_]
_ORDERS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
_KINDS = {LOCAL: "dates", CLOCK: "times of day", NUMBER: "numbers"}
_FEWEST_IN_A_STREAM = 100
_EXAMPLES = {LOCAL: "2024-03-05", CLOCK: "09:30", NUMBER: "100"}


def keep_where(rows: Rows, case: list[int]) -> None:
    """A row must meet all conditions, but the values wanted of one column are alternatives."""
    if not rows.plan.where:
        return
    before, members = rows.kept.copy(), _members(rows, case)
    wanted: dict[tuple[int, str], Mask] = {}
    in_time: list[Mask] = []
    for index, condition in zip(rows.plan.where, rows.reader.where, strict=True):
        pick = pick_of(rows.table.names, condition.column)[0]
        meets = (_compared if condition.is_order else _equal)(rows, index, condition)
        if pick:
            meets = _by_case(meets, members, picked_rows(rows, members, _filled(rows, index), pick))
        if condition.operator == "=":
            wanted[index, pick] = wanted.get((index, pick), meets) | meets
        elif condition.is_order and not pick and rows.is_time(index):
            in_time.append(meets)
        else:
            rows.kept &= ~meets if condition.operator == "!=" else meets
    for meets in wanted.values():
        rows.kept &= meets
    how = _keep_in_time(rows, members, np.all(in_time, axis=0)) if in_time else ""
    if not rows.kept.any():
        raise rows.error(f"no row meets all of --where{how}; give fewer or wider conditions")
    kept = f"{int(rows.kept.sum()):,} of {counted(int(before.sum()), 'row')}"
    rows.reader.note(f"--where keeps {kept} in {rows.source.name}{how}")


def _members(rows: Rows, case: list[int]) -> Membership:
    places = np.flatnonzero(rows.kept)
    if not case:
        return Membership(places, np.zeros(len(places), np.int32), [""])
    cases = rows.coded(case)
    return Membership(places, cases.codes[places], cases.texts)


def _filled(rows: Rows, index: int) -> Mask:
    return rows.times[0][1].readable if rows.is_time(index) else rows.coded([index]).codes > 0


def _by_case(meets: Mask, members: Membership, deciding: NDArray[np.int64]) -> Mask:
    """For each row, whether the deciding row of its case meets the condition."""
    spread = np.zeros(len(meets), bool)
    spread[members.rows] = (meets[deciding] & (deciding >= 0))[members.cases]
    return spread


def _keep_in_time(rows: Rows, members: Membership, meets: Mask) -> str:
    """A case that is cut in two would look short. Streams are told as `contrast` tells them."""
    times, readable = rows.times[0][1][:2]
    firsts, lasts = (picked_rows(rows, members, readable, pick) for pick in ("first", "last"))
    is_long = 4 * (times[lasts] - times[firsts]) > np.ptp(times[readable])
    is_long &= np.bincount(members.cases, minlength=len(members.ids)) >= _FEWEST_IN_A_STREAM
    if len(members.ids) == 1 or is_long[members.cases].mean() > 0.5:
        rows.kept &= meets | ~readable  # rows with no time are warned of later
        return "" if len(members.ids) == 1 else " (each by its own time, as the cases last so long)"
    whole = _by_case(meets, members, firsts)
    rows.kept &= whole
    kept, known = (np.unique(it).size for it in (members.cases[whole[members.rows]], members.cases))
    return f" (the {kept:,} of {counted(known, 'case')} that began then)"


def _equal(rows: Rows, index: int, condition: Condition) -> Mask:
    column, value = rows.coded([index]), condition.value
    has = (
        column.codes == column.texts.index(value) if value in column.texts else column.equals(value)
    )
    if not has.any():
        values = listed(sorted(column.texts)[:41])
        problem = f"no row has {value!r} in {rows.title([index])!r}, only {values}"
        if condition.operator == "=" and rows.plan.where.count(index) == 1:
            raise rows.error(f"{problem}; give --where one of those")
        rows.source.has_no_use_for("where", problem)
    return np.asarray(has)


def _compared(rows: Rows, index: int, condition: Condition) -> Mask:
    title, is_number = rows.title([index]), re.fullmatch(r"[-+\d][\d.,eE]*", condition.value)
    column = rows.times_in(index, "numbers" if is_number else None)
    if is_number and not column.readable.any():
        column = rows.times_in(index)
    if not column.readable.any():
        raise rows.error(
            f"{title!r} has no numbers, dates or times for --where to compare with "
            f"{condition.operator}; give = or !=, or another column"
        )
    if column.unreadable and not rows.is_time(index):
        rows.warn(f"{title!r} has cells such as {column.unreadable[:40]!r}, which fail --where")
    values, bound = _on_one_scale(rows, column, condition.value)
    if bound is None:
        raise rows.error(
            f"{title!r} holds {_KINDS[column.kind]}, which --where cannot compare with "
            f"{condition.value!r}; write it like {_EXAMPLES[column.kind]}"
        )
    return np.asarray(column.readable & _ORDERS[condition.operator](values, bound))


def _on_one_scale(rows: Rows, column: Times, text: str) -> tuple[NDArray[Any], Any]:
    """A date with no time stands for its whole day, as 2024-03 does for its month."""
    if column.kind == LOCAL and re.fullmatch(r"\d{4}(?:-0[1-9]|-1[0-2])?", text):
        period = np.datetime64(text)
        return column.values.astype(period.dtype), period
    one = TimeColumn(
        "numbers" if column.kind == NUMBER else None,
        rows.reader.date_order,
        lambda problem, _: rows.error(f"in --where, {problem}"),
    )
    one.add(Cells.of([text]))
    bound, values = one.times(), column.values
    if bound.kind == CLOCK and column.kind == LOCAL:
        return values - values.astype("M8[D]"), bound.values[0] - np.datetime64(0, "s")
    if not bound.readable[0] or bound.kind != column.kind:
        return values, None
    is_day = (
        bound.kind == LOCAL and ":" not in text and bound.values == bound.values.astype("M8[D]")
    )
    return values.astype("M8[D]") if is_day else values, bound.values[0]


def keep_changes_of_status(rows: Rows) -> None:
    """In a history of changes, as Jira keeps it, the new values of all fields share a column."""
    if not rows.plan.field:
        return
    fields: Coded = rows.coded(rows.plan.field)
    found, title = fields.among(rows.kept), rows.title(rows.plan.field)
    if len(found) < 2:
        return
    both = f"give --event {title!r} --event {rows.title(rows.plan.event)!r}"
    if status := next((it for it in found if it.lower() in ("status", "state")), None):
        advice = f"; choose with --where '{title}={status}', or to keep all, {both}"
        rows.leave_out(~fields.equals(status), f"a change of another field than {status!r}", advice)
    else:
        rows.warn(
            f"the labels are the values of several fields ({listed(found[:9])}); choose one with "
            f"--where '{title}={found[0]}', or to tell them apart, {both}"
        )


def leave_out_unwanted(rows: Rows, case: list[int], content: list[int]) -> None:
    """Faulty rows too, but for those without content, which each kind of table knows best."""
    if case or rows.plan.has_whole_sequences:
        again = rows.coded(content[:1]).equals(rows.title(content[:1]))
        if again.any():
            for index in [*case, *content[1:], *rows.plan.weight]:
                again &= rows.coded([index]).equals(rows.title([index]))
            rows.leave_out(again, "the header's names")
    if rows.table.has_formulas:
        for index in sorted(rows.plan.as_text(rows.reader, rows.source)):
            rows.leave_out(
                rows.coded([index]).equals(UNSTORED),
                f"a formula that has no stored value in {rows.title([index])!r}",
                "; it was never calculated, so open the workbook in a spreadsheet, and save it",
            )
    keep_where(rows, case)
    keep_changes_of_status(rows)
    if case:
        rows.leave_out(rows.coded(case).codes == 0, f"no case in {rows.title(case)!r}")
