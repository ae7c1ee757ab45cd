"""Rows as columns, which writers of many rows can handle far sooner.

Rows that are made on demand have methods for these questions, and so need not be made.
"""

from collections.abc import Sequence
from typing import Any

from epiminer.results.row import Row

Columns = dict[str, list[Any]]


def columns_of(rows: Sequence[Row], names: list[str]) -> Columns:
    if ready := getattr(rows, "to_columns", None):
        columns: Columns = ready()
        return {name: list(columns[name]) for name in names}
    records = [row.to_flat_dict() for row in rows]
    return {name: [_frozen(record.get(name)) for record in records] for name in names}


def has_values(rows: Sequence[Row], optional: str) -> bool:
    if ready := getattr(rows, "has_values", None):
        return bool(ready(optional))
    return any(getattr(row, optional) is not None for row in rows)


def _frozen(cell: object) -> object:
    return tuple(map(_frozen, cell)) if isinstance(cell, list) else cell
