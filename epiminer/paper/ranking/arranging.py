"""Preparing a set of candidates for scoring: their arrangement, supports and cost."""

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.paper.models.counts import build_trie, count_support, new_tries, switch_labels
from epiminer.paper.models.limits import FULL_STATES, MOST_STATES
from epiminer.paper.models.machine import letters_of, prefix_graphs
from epiminer.paper.models.rivals import Candidates, is_stricter
from epiminer.runtime.kernels.index import Index, Occurrences, Sequences
from epiminer.runtime.kernels.jit import kernel
from epiminer.runtime.kernels.primitives import filled, is_raised, mixed


def arrangement(table: EpisodeTable) -> Integers:
    """An order of the rows for `Candidates`. In a group it depends on the episodes alone."""
    label_sets, vertices, edges = _digests(table)
    return np.lexsort((edges, -table.supports, vertices, label_sets))


def grouped(arranged: EpisodeTable) -> Candidates:
    return Candidates(arranged, *_groups(arranged))


def with_supports(index: Index, table: EpisodeTable, stop: Integers) -> EpisodeTable:
    """The table with its supports counted, which is quickest when it is arranged."""
    if index.limits is not None:
        from epiminer.paper.mining.limited_supports import limited_supports

        return table._replace(supports=limited_supports(index, table, stop))
    return table._replace(supports=plain_supports(index.sequences, index.occurrences, table, stop))


@kernel
def _digests(table: EpisodeTable) -> tuple[Integers, Integers, Integers]:
    count = len(table.supports)
    label_sets, vertices, edges = filled(count, 0), filled(count, 0), filled(count, 0)
    for row in range(count):
        for at in range(table.offsets[row], table.offsets[row + 1]):
            if at == table.offsets[row] or table.labels[at] != table.labels[at - 1]:
                label_sets[row] = mixed(label_sets[row], table.labels[at])
            vertices[row] = mixed(vertices[row], table.labels[at])
            edges[row] = mixed(edges[row], table.predecessors[at])
    return label_sets, vertices, edges


@kernel
def _groups(table: EpisodeTable) -> tuple[Integers, Integers]:
    offsets, labels, count = table.offsets, table.labels, len(table.supports)
    starts, ends = filled(count, 0), filled(count, count)
    for row in range(1, count):
        size = offsets[row + 1] - offsets[row]
        same = size == offsets[row] - offsets[row - 1]
        for at in range(offsets[row], offsets[row + 1]):
            same = same and labels[at] == labels[at - size]
        starts[row] = starts[row - 1] if same else row
    for row in range(count - 2, -1, -1):
        ends[row] = ends[row + 1] if starts[row] == starts[row + 1] else row + 1
    return starts, ends


@kernel
def plain_supports(
    sequences: Sequences, occurrences: Occurrences, table: EpisodeTable, stop: Integers
) -> Integers:
    supports = filled(len(table.supports), 0)
    tries = new_tries(occurrences)
    nodes = np.empty((0, 4), np.int64)
    for row in range(len(supports)):
        if is_raised(stop):
            break
        vertices = slice(table.offsets[row], table.offsets[row + 1])
        if switch_labels(tries, table.labels[vertices]):
            nodes = build_trie(sequences, occurrences, tries, None)
        letters = letters_of(table.labels[vertices])
        supports[row] = count_support(nodes, letters, table.predecessors[vertices])
    return supports


@kernel
def scoring_work(occurrences: Occurrences, candidates: Candidates, stop: Integers) -> Integers:
    """For each row, roughly the work of trying every built-in model, in the miner's units."""
    table, lengths = candidates.table, occurrences.lengths
    work = filled(len(table.supports), 0)
    for row in range(len(work)):
        if is_raised(stop):
            break
        vertices = slice(table.offsets[row], table.offsets[row + 1])
        size = table.offsets[row + 1] - table.offsets[row]
        states = len(prefix_graphs(table.predecessors[vertices]))
        start, end = candidates.group_starts[row], candidates.group_ends[row]
        fits = 0 if size <= 2 else states - 2 if states <= FULL_STATES else 2 * size
        stride = 1 + (end - start) // 64  # a sample of a large group will do
        for rival in range(start, end, stride):
            fits += stride * is_stricter(table, rival, row)
        events = 0
        for label in table.labels[vertices]:
            events += occurrences.place_offsets[label + 1] - occurrences.place_offsets[label]
        work[row] = 2000 + 40 * len(occurrences.length_counts) + 2 * (end - start)
        work[row] += (fits + 2) * states * lengths[-1] if states else 4 * MOST_STATES
        work[row] += fits * (1500 + 2 * states * (size + 2) * (size + 2))
        work[row] += (3 * events if row == start else events // 8) if fits else 0
    return work
