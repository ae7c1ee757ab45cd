"""Candidates in the portions in which they are scored."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.paper.dataset import Dataset
from epiminer.paper.models.rivals import Candidates
from epiminer.paper.models.sample import Sample
from epiminer.paper.ranking.arranging import arrangement, grouped, scoring_work, with_supports
from epiminer.runtime.execution.workers import Stop, interruptibly, withdraw


class Batch(NamedTuple):
    """Whole groups of candidates, so that it holds every superepisode of each."""

    candidates: Candidates
    rows: Integers
    """The rows to score, in rising order."""
    work: Integers
    """For each of those."""

    @classmethod
    def of(cls, sample: Sample, table: EpisodeTable, stop: Integers) -> Batch:
        candidates = grouped(table.take(arrangement(table)))
        work = scoring_work(sample.occurrences, candidates, stop)
        return cls(candidates, np.arange(table.row_count), work)

    def only(self, places: np.ndarray | slice) -> Batch:
        return Batch(self.candidates, self.rows[places], self.work[places])

    def trimmed(self) -> Batch:
        """Without the groups before its first row and after its last."""
        table, starts, ends = self.candidates
        first, last = starts[self.rows[0]], ends[self.rows[-1]]
        part = table.take(np.arange(first, last))
        candidates = Candidates(part, starts[first:last] - first, ends[first:last] - first)
        return Batch(candidates, self.rows - first, self.work)

    def portions(self, work: int) -> Iterator[Batch]:
        cuts = np.flatnonzero(np.diff(np.cumsum(self.work) // work, prepend=-1))
        for start, end in pairwise([*cuts.tolist(), len(self.rows)]):
            yield self.only(slice(start, end)).trimmed()


def whole_batch(dataset: Dataset, table: EpisodeTable, count_supports: bool = False) -> Batch:
    """All candidates as one batch, in an order that depends on nothing but the episodes."""
    index, sample, stop = dataset.index, dataset.sample, Stop()

    def prepare() -> Batch:
        if not count_supports:
            return Batch.of(sample, table, stop.flag)
        arranged = table.take(arrangement(table))
        return Batch.of(sample, with_supports(index, arranged, stop.flag), stop.flag)

    try:
        return interruptibly(prepare)
    finally:
        withdraw(stop)
