"""One unit of mining: visit a batch of label sets, and give their episodes and their children."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.episodes.table import MOST_VERTICES, EpisodeTable
from epiminer.kernels.index import Codes, Index, Presence, Sequences
from epiminer.kernels.jit import inner, kernel
from epiminer.kernels.primitives import as_array, distinct_rows, filled, new_list, push_all
from epiminer.mining.copies import search_copies
from epiminer.mining.label_sets import (
    Extensions,
    close_labels,
    common_holders,
    frequent_extensions,
    weigh,
)
from epiminer.mining.projection import Words, mark_outside, merge_words, project
from epiminer.mining.state import OUTCOME, TOO_LONG, WORK, Bounds, Search, may_go_on
from epiminer.ragged import Integers, offsets_of


class LabelSets(NamedTuple):
    """Label sets that wait for a visit. Each ends with the label that was added last."""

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


def single_labels(index: Index, min_support: int) -> LabelSets:
    """The roots of the search, in a mixed order so that early progress predicts the rest."""
    supports = index.presence.supports
    labels = np.flatnonzero(supports >= min_support)
    labels = labels[np.argsort(labels * 0.6180339887 % 1, kind="stable")]
    shares = supports[labels] / max(supports[labels].sum(), 1)
    return LabelSets(np.arange(len(labels) + 1), labels, shares)


def visit(index: Index, sets: LabelSets, bounds: Bounds, stop: Integers) -> Visit:
    visited, tally, found, vertices, children, child_labels = _visit(
        index.sequences, index.presence, sets.offsets, sets.labels, bounds, stop
    )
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
    )


@kernel
def _visit(
    sequences: Sequences,
    presence: Presence,
    set_offsets: Integers,
    set_labels: Integers,
    bounds: Bounds,
    stop: Integers,
) -> tuple[int, Integers, Integers, Integers, Integers, Integers]:
    search = Search(bounds, stop, filled(2, 0), new_list(), new_list())
    children, child_labels = new_list(), new_list()
    counts, scratch = filled(len(presence.supports), 0), filled(len(presence.supports), -1)
    visited = 0
    while may_go_on(search, 0) and visited < len(set_offsets) - 1:
        if search.tally[WORK] >= bounds.portion:
            break
        given = set_labels[set_offsets[visited] : set_offsets[visited + 1]]
        visited += 1
        holders, work = common_holders(presence, given)
        support, long_enough = weigh(sequences, holders, bounds.max_size)
        # At the maximum size an episode counts as closed whatever labels could be added, so sets
        # that are not closed must be visited for as long as that size is within reach.
        limit_binds = long_enough >= bounds.min_support
        counted = holders[: len(holders) if len(given) < bounds.max_size else 0]
        extensions, counting = frequent_extensions(
            presence, sequences.weights, counted, given, bounds.min_support, counts
        )
        search.tally[WORK] += 500 + work + counting
        absorbing_support = support + 1 if limit_binds else support
        labels, extensions = close_labels(
            given, extensions, absorbing_support, presence.commonness, given[-1]
        )
        if len(labels) > MOST_VERTICES:
            search.tally[OUTCOME] = TOO_LONG
        elif len(labels):
            words = _words(search, sequences, presence, holders, labels, extensions, scratch)
            search_copies(search, labels, words, limit_binds)
            for label in extensions.labels:
                if presence.commonness[label] > presence.commonness[given[-1]]:
                    children.append(visited - 1)
                    children.append(len(labels) + 1)
                    push_all(child_labels, labels)
                    child_labels.append(label)
                    search.tally[WORK] += 100
    found, vertices = as_array(search.found), as_array(search.vertices)
    return visited, search.tally, found, vertices, as_array(children), as_array(child_labels)


@inner
def _words(
    search: Search,
    sequences: Sequences,
    presence: Presence,
    holders: Codes,
    labels: Integers,
    extensions: Extensions,
    scratch: Integers,
) -> Words:
    letters, offsets, events_read = project(sequences, holders, labels, scratch)
    word_of, firsts = distinct_rows(letters, offsets)
    words = merge_words(letters, offsets, firsts, len(labels), len(extensions.labels))
    for holder in range(len(holders)):
        words.weights[word_of[holder]] += sequences.weights[holders[holder]]
    mark_outside(presence, holders, word_of, extensions.labels, scratch, words)
    search.tally[WORK] += 500 + events_read + 20 * len(holders) + 5 * offsets[-1]
    return words
