"""The options that choose rows: `--where` and `--lifecycle`."""

import numpy as np
from numpy.typing import NDArray

from epiminer import counted, printable
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import listed
from epiminer_readers.tables.rows import Rows


def keep_where(rows: Rows) -> None:
    """A row must have one of the values that a column is to have, and none of the others."""
    if not rows.plan.where:
        return
    before = int(rows.kept.sum())
    wanted: dict[int, NDArray[np.bool_]] = {}
    for index, condition in zip(rows.plan.where, rows.reader.where, strict=True):
        column = rows.coded([index])
        has = _has(column, condition.value)
        if not has.any():
            values = listed(sorted(column.texts)[:41])
            problem = f"no row has {condition.value!r} in {rows.title([index])!r}, only {values}"
            if condition.equal and rows.plan.where.count(index) == 1:
                raise rows.error(f"{problem}; give --where one of those")
            rows.source.has_no_use_for("where", problem)
        if condition.equal:
            wanted[index] = wanted.get(index, has) | has
        else:
            rows.kept &= ~has
    for has in wanted.values():
        rows.kept &= has
    if not rows.kept.any():
        raise rows.error("no row meets all of --where; give fewer conditions")
    kept = int(rows.kept.sum())
    rows.reader.note(f"--where keeps {kept:,} of {counted(before, 'row')} in {rows.source.name}")


def _has(column: Coded, value: str) -> NDArray[np.bool_]:
    if value in column.texts:
        return np.asarray(column.codes == column.texts.index(value))
    return column.equals(value)


def with_lifecycle(rows: Rows, events: Coded) -> Coded:
    """The labels that `--lifecycle` asks for. It may leave out rows."""
    wanted = rows.reader.lifecycle
    transitions = rows.coded(rows.plan.lifecycle) if rows.plan.lifecycle else None
    found = sorted({t.lower() for t in transitions.among(rows.kept)}) if transitions else []
    if wanted is None and len(found) > 1:
        example = "complete" if "complete" in found else printable(found[0])
        rows.reader.warn(
            f"{rows.source.name} has several lifecycle transitions ({listed(found)}), so one "
            f"activity counts as several events; keep one with --lifecycle {example}, tell them "
            "apart with --lifecycle label, or accept it with --lifecycle all"
        )
    if wanted == "all" and not found:
        rows.source.has_no_use_for("lifecycle", "it has no lifecycle transitions")
    if wanted is None or wanted == "all":
        return events
    if not transitions or not found:
        raise rows.error(
            "it has no lifecycle transitions; name their column with --lifecycle-column, or leave "
            f"out --lifecycle. The columns are {listed(rows.table.names)}"
        )
    if wanted == "label":
        return events.plus(transitions)
    if wanted.lower() not in found:
        problem = f"no event has the transition {wanted!r}; give --lifecycle one of"
        raise rows.error(f"{problem} {listed([*found, 'label', 'all'])}")
    rows.kept &= transitions.equals(wanted) | (transitions.codes == 0)
    return events
