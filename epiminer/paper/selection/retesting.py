"""Questions that a summary asks about single candidates. Sets of sequences are bit masks."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.order import completions, members
from epiminer.paper.dataset import Dataset
from epiminer.paper.ranking.batches import Batch
from epiminer.paper.ranking.context import CandidateList
from epiminer.paper.ranking.criteria import Criteria
from epiminer.paper.ranking.measures import INDEPENDENT, Evidence
from epiminer.paper.ranking.scored import Scored

_FAIR_USE = 0.5
"""An order counts as used if it has this much of the share that a free choice would give it."""


def _mask(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Retester:
    def __init__(
        self, dataset: Dataset, batch: Batch, criteria: Criteria, stop: np.ndarray
    ) -> None:
        table = batch.candidates.table
        self._batch, self._criteria = batch, replace(criteria, top=None, min_size=1, containing=())
        self._evidence = Evidence(
            dataset, dataset.sample, CandidateList(table, dataset.alphabet), stop
        )
        self._episodes = list(table.episodes(dataset.alphabet))
        self._rows = {episode: row for row, episode in enumerate(self._episodes)}
        self._independence = cache(self._group_by_independence)
        self._counts = counts = dataset.database.counts
        self._digits = [_mask(counts >> bit & 1) for bit in range(int(counts.max()).bit_length())]

    def cover(self, episode: Episode) -> int:
        database = self._evidence.dataset.database
        covered = np.zeros(len(database), bool)
        covered[database.matches(episode).sequences] = True
        return _mask(covered)

    def size(self, sequences: int) -> int:
        """How many they count as. Each binary digit of the weights has a mask."""
        return sum((sequences & digit).bit_count() << bit for bit, digit in enumerate(self._digits))

    def survives(self, episode: Episode, cover: int, removed: int, merged: bool = False) -> bool:
        """Whether a significant episode still is, once some sequences are removed."""
        if not cover & removed:
            return True
        support = self.size(cover & ~removed)
        if not support:
            return False
        alone = self._alone(episode)
        alone.candidates.table.supports[alone.rows] = support
        packed = np.frombuffer(removed.to_bytes(removed.bit_length() // 8 + 1, "little"), np.uint8)
        gone = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        distinct = self._evidence.dataset.index.merged_into[gone]
        sample = self._evidence.sample.without(distinct, self._counts[gone])
        criteria = replace(
            self._criteria.without_superepisodes() if merged else self._criteria, shown=()
        )
        return criteria.do(replace(self._evidence, sample=sample), alone)[0].row_count > 0

    def merger(self, episode: Episode) -> tuple[Episode, Scored] | None:
        """A looser order of the same events that is the truer shape, with its row, if any is.

        It must stand out more from independence, and so cover little else, and the data must use
        the freedom that it adds. Its own orders are then no rivals that could explain it away.
        """
        starts, ends = self._batch.candidates[1:]
        row = self._rows[episode]
        if ends[row] - starts[row] == 1:
            return None
        for looser in self._independence(int(starts[row]), int(ends[row])):
            if looser == episode:
                break
            if episode.is_superepisode_of(looser) and self._uses_freedom(looser, episode):
                scored, _ = self._criteria.without_superepisodes().do(
                    self._evidence, self._alone(looser)
                )
                if scored.row_count:
                    return looser, scored
        return None

    def _alone(self, episode: Episode) -> Batch:
        return self._batch.only(np.array([self._rows[episode]])).trimmed()

    def _group_by_independence(self, start: int, end: int) -> list[Episode]:
        rows = np.arange(start, end)
        column = INDEPENDENT.evaluate(self._evidence, self._batch.candidates, rows, 0.0 * rows)
        return [self._episodes[row] for row in rows[np.argsort(-column.scores, kind="stable")]]

    def _uses_freedom(self, looser: Episode, stricter: Episode) -> bool:
        all_orders = completions(looser.predecessors)[0]
        for later, (free, fixed) in enumerate(
            zip(looser.predecessors, stricter.predecessors, strict=True)
        ):
            for earlier in members(fixed & ~free):
                forward = Episode(looser.labels, [*looser.edges, (earlier, later)])
                backward = Episode(looser.labels, [*looser.edges, (later, earlier)])
                one, other = self.cover(forward), self.cover(backward)
                fair = completions(forward.predecessors)[0] / all_orders
                used = self.size(one & ~other) / max(self.size(one ^ other), 1)
                if used < _FAIR_USE * fair or 1 - used < _FAIR_USE * (1 - fair):
                    return False
        return True
