"""Choosing rows with `--where`."""

import numpy as np
from numpy.typing import NDArray

from epiminer import counted
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import listed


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
