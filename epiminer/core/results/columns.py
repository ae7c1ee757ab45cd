"""Rows as columns, which writers of many rows can handle far sooner."""

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

from epiminer.core.results.keys import flattened
from epiminer.core.results.row import Row

Columns = dict[str, list[Any]]


@runtime_checkable
class Columnar(Protocol):
    """Rows that are made on demand, and can answer without being made."""

    def to_record(self) -> dict[str, Any]:
        """Shaped like `Row.to_dict`, with a whole column in the place of each value."""

    def has_values(self, optional: str) -> bool: ...


def columns_of(rows: Sequence[Row], names: list[str]) -> Columns:
    if isinstance(rows, Columnar):
        columns = dict(flattened(rows.to_record()))
        return {name: columns.get(name) or [None] * len(rows) for name in names}
    records = [row.to_flat_dict() for row in rows]
    return {name: [_frozen(record.get(name)) for record in records] for name in names}


def has_values(rows: Sequence[Row], optional: str) -> bool:
    if isinstance(rows, Columnar):
        return rows.has_values(optional)
    return any(getattr(row, optional) is not None for row in rows)


def _frozen(cell: object) -> object:
    return tuple(map(_frozen, cell)) if isinstance(cell, list) else cell
