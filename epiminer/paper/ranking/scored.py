"""Scored episodes in arrays. They become `Row` objects only as they are read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers, take_rows


class Column(NamedTuple):
    """What one ranker made of each row."""

    scores: np.ndarray
    expected: np.ndarray
    """NaN where there is no model."""
    kinds: Integers
    prefixes: Integers
    names: np.ndarray
    """What a plugin calls the winning model, or None."""
    completeness: Integers
    stricter: Integers
    """For each vertex, its predecessors in the winning superepisode, or else its own."""

    def take(self, rows: Integers, vertices: Integers) -> Column:
        return Column._make([*(values[rows] for values in self[:-1]), self.stricter[vertices]])


class Scored(NamedTuple):
    table: EpisodeTable
    columns: dict[str, Column]

    @classmethod
    def join(cls, parts: Sequence[Scored]) -> Scored:
        columns = {
            key: Column._make(
                map(np.concatenate, zip(*(p.columns[key] for p in parts), strict=True))
            )
            for key in parts[0].columns
        }
        return cls(EpisodeTable.join([part.table for part in parts]), columns)

    @property
    def row_count(self) -> int:
        return self.table.row_count

    def take(self, rows: Integers) -> Scored:
        vertices, _ = take_rows(self.table.offsets, rows)
        columns = {key: column.take(rows, vertices) for key, column in self.columns.items()}
        return Scored(self.table.take(rows), columns)

    def best_first(self, key: str | None) -> Integers:
        """The rows by falling score (if `key` names a column), then falling support."""
        scores = [-self.columns[key].scores] if key else []
        return np.lexsort((self.table.canonical_ranks(), -self.table.supports, *scores))
