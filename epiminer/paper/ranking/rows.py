"""Scored episodes as a sequence of rows, made on demand so that millions fit in memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any, overload

import numpy as np

from epiminer.core.episodes.table_notation import labels_and_edges, notations
from epiminer.core.ragged import Integers
from epiminer.core.results.keys import BY_RANKER, REQUIRED
from epiminer.core.results.row import Row
from epiminer.paper.models.limits import CUSTOM, PREFIX, SUPEREPISODE
from epiminer.paper.ranking.scored import Column, Scored

_BLOCK = 8192
_INCOMPLETE = (None, "some models", "unranked")


@dataclass(frozen=True, eq=False)
class Rows(Sequence[Row]):
    scored: Scored
    alphabet: Sequence[str]
    rankers: tuple[str, ...]
    log_adjusted_p: np.ndarray | None = None
    alpha: float | None = None
    absorbs: np.ndarray | None = None
    """A tuple of episodes for each row."""

    def __len__(self) -> int:
        return self.scored.row_count

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> Rows: ...
    def __getitem__(self, place: int | slice) -> Row | Rows:
        if isinstance(place, slice):
            return self.take(np.arange(*place.indices(len(self))))
        if not -len(self) <= place < len(self):
            raise IndexError(f"there is no row {place} among {len(self)}")
        return next(self.take(np.array([place % len(self)]))._made())

    def __iter__(self) -> Iterator[Row]:
        for start in range(0, len(self), _BLOCK):
            yield from self[start : start + _BLOCK]._made()

    def has_values(self, optional: str) -> bool:
        if optional == "incomplete":
            return any(self.scored.columns[name].completeness.any() for name in self.rankers)
        return getattr(self, optional, None) is not None

    def take(self, rows: Integers) -> Rows:
        return replace(
            self,
            scored=self.scored.take(rows),
            log_adjusted_p=None if self.log_adjusted_p is None else self.log_adjusted_p[rows],
            absorbs=None if self.absorbs is None else self.absorbs[rows],
        )

    def to_record(self) -> dict[str, Any]:
        """Shaped like `Row.to_dict`, with a whole column in the place of each value."""
        table = self.scored.table
        texts = notations(table, np.zeros(len(self), np.int64), self.alphabet)
        required = texts, *labels_and_edges(table, self.alphabet), table.supports
        record = {key.name: cells.tolist() for key, cells in zip(REQUIRED, required, strict=True)}
        if self.rankers:
            for key, columns in zip(BY_RANKER, self._figures(), strict=True):
                record[key.name] = dict(zip(self.rankers, columns, strict=True))
        if self.log_adjusted_p is not None:
            record["log_adjusted_p"] = self.log_adjusted_p.tolist()
        if self.absorbs is not None:
            record["absorbs"] = [tuple(map(str, episodes)) for episodes in self.absorbs]
        return record | {"incomplete": self._incomplete()}

    def _made(self) -> Iterator[Row]:
        table = self.scored.table
        episodes = table.episodes(self.alphabet)
        if not self.rankers:
            return map(Row, episodes, table.supports.tolist())
        log_p: Any = repeat(None)
        significant: Any = repeat(None)
        if self.log_adjusted_p is not None and self.alpha is not None:
            log_p = self.log_adjusted_p.tolist()
            significant = (self.log_adjusted_p <= np.log(self.alpha)).tolist()
        return map(
            Row,
            episodes,
            table.supports.tolist(),
            *map(self._by_ranker, self._figures()),
            log_p,
            significant,
            repeat(None) if self.absorbs is None else self.absorbs,
            self._incomplete(),
        )

    def _figures(self) -> list[list[list[Any]]]:
        """For each key of `BY_RANKER`, a column for each ranker."""
        columns = [self.scored.columns[name] for name in self.rankers]
        return [
            [column.scores.tolist() for column in columns],
            [_with_none(column.expected) for column in columns],
            [self._model_names(column) for column in columns],
        ]

    def _by_ranker(self, columns: list[list[Any]]) -> list[dict[str, Any]]:
        return list(map(dict, map(zip, repeat(self.rankers), zip(*columns, strict=True))))

    def _incomplete(self) -> list[str | None]:
        levels = [self.scored.columns[name].completeness for name in self.rankers]
        worst = np.max([np.zeros(len(self), np.int64), *levels], axis=0)
        return [_INCOMPLETE[level] for level in worst.tolist()]

    def _model_names(self, column: Column) -> list[str | None]:
        names = np.where(column.kinds == CUSTOM, column.names, np.array(None))
        rows = np.flatnonzero((column.kinds == PREFIX) | (column.kinds == SUPEREPISODE))
        winners = self.scored.table._replace(predecessors=column.stricter).take(rows)
        prefixes = np.where(column.kinds == PREFIX, column.prefixes, 0)
        names[rows] = notations(winners, prefixes[rows], self.alphabet)
        return list(names.tolist())


def _with_none(values: np.ndarray) -> list[float | None]:
    return list(np.where(np.isnan(values), np.array(None), values).tolist())
