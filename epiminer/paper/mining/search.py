"""One unit of mining: visit a batch of label sets, and give their episodes and their children."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers, offsets_of
from epiminer.paper.mining.state import OUTCOME, WORK, Bounds, Harvest
from epiminer.paper.mining.visits import visit_sets
from epiminer.runtime.kernels.index import Index


class LabelSets(NamedTuple):
    """Label sets that wait for a visit. Each ends with the label that was added last.

    In a search for serial episodes they are the beginnings of those.
    """

    offsets: Integers
    labels: Integers
    shares: np.ndarray
    """A guess at the part of the whole search that lies at and below each."""

    @classmethod
    def join(cls, parts: list[LabelSets]) -> LabelSets:
        return cls(
            offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
            np.concatenate([part.labels for part in parts]),
            np.concatenate([part.shares for part in parts]),
        )

    def split(self, count: int) -> tuple[LabelSets, LabelSets]:
        """The first `count` sets, and the rest."""
        cut = self.offsets[min(count, len(self.shares))]
        return (
            LabelSets(self.offsets[: count + 1], self.labels[:cut], self.shares[:count]),
            LabelSets(self.offsets[count:] - cut, self.labels[cut:], self.shares[count:]),
        )


class Visit(NamedTuple):
    outcome: int
    work: int
    set_count: int
    episodes: EpisodeTable
    children: LabelSets
    unvisited: LabelSets
    share: float
    """The part of the whole search that this visit completed."""
    met: int
    """How many episodes it found, with those that then proved not to be maximal."""


def single_labels(index: Index, min_support: int) -> LabelSets:
    """The roots of the search, in a mixed order so that early progress predicts the rest."""
    supports = index.presence.supports
    labels = np.flatnonzero(supports >= min_support)
    labels = labels[np.argsort(labels * 0.6180339887 % 1, kind="stable")]
    shares = supports[labels] / max(supports[labels].sum(), 1)
    return LabelSets(np.arange(len(labels) + 1), labels, shares)


def one_set(labels: tuple[int, ...]) -> LabelSets:
    """The root of a search for the episodes that have all these labels."""
    return LabelSets(np.array([0, len(labels)]), np.array(labels), np.ones(1))


def visit(index: Index, sets: LabelSets, bounds: Bounds, stop: Integers) -> Visit:
    return visit_of(sets, _findings(index, sets, bounds, stop))


def visit_of(sets: LabelSets, harvest: Harvest) -> Visit:
    visited, tally, found, vertices, children, child_labels = harvest
    sizes, supports = found.reshape(-1, 2).T.copy()
    labels, predecessors = vertices.reshape(-1, 2).T.copy()
    parents, child_sizes = children.reshape(-1, 2).T
    shares = sets.shares[:visited] / (1 + np.bincount(parents, minlength=visited))
    return Visit(
        int(tally[OUTCOME]),
        int(tally[WORK]),
        visited,
        EpisodeTable(offsets_of(sizes), labels, predecessors, supports),
        LabelSets(offsets_of(child_sizes), child_labels, shares[parents]),
        sets.split(visited)[1],
        float(shares.sum()),
        len(sizes),
    )


def _findings(index: Index, sets: LabelSets, bounds: Bounds, stop: Integers) -> Harvest:
    task = sets.offsets, sets.labels, bounds, stop
    if index.limits is None:
        return visit_sets(index.sequences, index.presence, *task)
    from epiminer.paper.mining.limited_visits import visit_limited_sets

    return visit_limited_sets(
        index.sequences, index.presence.commonness, index.occurrences, index.limits, *task
    )
