"""Many episodes in a few arrays, the form in which the kernels make and take them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode, canonical_episode
from epiminer.core.errors import LimitError
from epiminer.core.ragged import Integers, offsets_of, take_rows

MOST_VERTICES = 64
"""A set of vertices is one machine word."""


class EpisodeTable(NamedTuple):
    """Row i has the vertices `offsets[i]:offsets[i + 1]`, in canonical order."""

    offsets: Integers
    labels: Integers
    """For each vertex, an index into a sorted alphabet."""
    predecessors: Integers
    supports: Integers

    @classmethod
    def of(cls, episodes: Sequence[Episode], codes: dict[str, int]) -> EpisodeTable:
        """The table of these episodes, with supports yet to be counted."""
        for episode in episodes:
            if len(episode) > MOST_VERTICES:
                raise LimitError(
                    f"episode {episode} has {len(episode)} events, but at most {MOST_VERTICES} "
                    "can be ranked; shorten it"
                )
        masks = [mask for episode in episodes for mask in episode.predecessors]
        return cls(
            offsets_of(np.array([len(episode) for episode in episodes], np.int64)),
            np.array([codes[name] for episode in episodes for name in episode.labels], np.int64),
            np.array(masks, np.uint64).view(np.int64),
            np.zeros(len(episodes), np.int64),
        )

    @classmethod
    def join(cls, tables: Sequence[EpisodeTable]) -> EpisodeTable:
        tables = tables or [cls.of([], {})]
        return cls(
            offsets_of(np.concatenate([table.sizes for table in tables])),
            np.concatenate([table.labels for table in tables]),
            np.concatenate([table.predecessors for table in tables]),
            np.concatenate([table.supports for table in tables]),
        )

    @property
    def row_count(self) -> int:
        return len(self.supports)

    @property
    def sizes(self) -> Integers:
        return np.diff(self.offsets)

    @property
    def is_serial(self) -> np.ndarray:
        ordered_pairs = self.row_sums(np.bitwise_count(self.predecessors.view(np.uint64)))
        return np.asarray(ordered_pairs == self.sizes * (self.sizes - 1) // 2)

    def row_sums(self, per_vertex: np.ndarray) -> Integers:
        return np.asarray(np.add.reduceat(per_vertex.astype(np.int64), self.offsets[:-1]))

    def take(self, rows: Integers) -> EpisodeTable:
        places, offsets = take_rows(self.offsets, rows)
        return EpisodeTable(
            offsets, self.labels[places], self.predecessors[places], self.supports[rows]
        )

    def episodes(self, alphabet: Sequence[str]) -> Iterator[Episode]:
        names = [alphabet[code] for code in self.labels.tolist()]
        masks = self.predecessors.view(np.uint64).tolist()
        for start, end in pairwise(self.offsets.tolist()):
            yield canonical_episode(tuple(names[start:end]), tuple(masks[start:end]))

    def canonical_ranks(self) -> Integers:
        """Each row's place when sorted by size, labels and edges: the tie-break of all orders."""
        sizes = self.sizes
        ranks = np.empty(self.row_count, np.int64)
        ranked = 0
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            rows = np.flatnonzero(sizes == size)
            places = self.offsets[rows] + np.arange(size)[::-1, None]
            order = np.lexsort((*self.predecessors[places], *self.labels[places]))
            ranks[rows[order]] = np.arange(ranked, ranked + len(rows))
            ranked += len(rows)
        return ranks
