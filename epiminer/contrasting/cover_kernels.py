"""Kernels: which sequences cover each candidate, and sums over those sequences.

Cut down to one label set, many sequences are alike. Each such kind of sequence is scanned once,
and a candidate's cover is stored as a list of kinds.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.runtime.kernels.index import Codes, Index, Presence, Sequences
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import distinct_rows, filled, is_raised, lowest_bit, span

# An event of a cut-down sequence is one number: its letter, whether it is tied with the event
# before it, and how many of the events before it lie outside its window.
_LETTER, _TIED, _OUTSIDE_SHIFT = 63, 64, 7


class Covers(NamedTuple):
    holders: Codes
    """For each label set in turn, the sequences that have all its labels."""
    holder_kinds: Codes
    kinds: Codes
    """For each candidate, the kinds that cover it."""
    kind_offsets: Integers


def most_holders(index: Index, table: EpisodeTable) -> Integers:
    """For each candidate, the number of sequences that hold its rarest label."""
    by_vertex = np.diff(index.presence.holder_offsets)[table.labels]
    return np.asarray(np.minimum.reduceat(by_vertex, table.offsets[:-1]))


def covers_of(index: Index, table: EpisodeTable, stop: Integers) -> Covers:
    room = int(most_holders(index, table).sum())
    holders, holder_kinds, kinds = (np.empty(room, np.uint32) for _ in range(3))
    covers = Covers(holders, holder_kinds, kinds, np.zeros(table.row_count + 1, np.int64))
    window_starts, moments = index.limits or 2 * (np.zeros(0, np.uint32),)
    used = _cover(index.sequences, index.presence, window_starts, moments, table, covers, stop)
    kinds = kinds[: covers.kind_offsets[-1]]
    return Covers(holders[:used].copy(), holder_kinds[:used].copy(), kinds.copy(), covers[3])


def sums_over(covers: Covers, values: np.ndarray) -> np.ndarray:
    """For each candidate, the sum of the rows of `values` that belong to its sequences."""
    by_kind = np.zeros((int(covers.holder_kinds.max(initial=0)) + 1, values.shape[1]))
    sums = np.zeros((len(covers.kind_offsets) - 1, values.shape[1]))
    # What comes from a cluster may be read-only, which would compile the kernel a second time.
    writable = [np.require(array, requirements=["C", "W"]) for array in (*covers, values)]
    _add_up(Covers(*writable[:-1]), writable[-1], by_kind, sums)
    return sums


@kernel
def _add_up(covers: Covers, values: np.ndarray, by_kind: np.ndarray, sums: np.ndarray) -> None:
    for at in range(len(covers.holders)):
        for column in range(values.shape[1]):
            by_kind[covers.holder_kinds[at], column] += values[covers.holders[at], column]
    for row in range(len(sums)):
        for column in range(values.shape[1]):
            total = 0.0
            for at in span(covers.kind_offsets, row):
                total += by_kind[covers.kinds[at], column]
            sums[row, column] = total


@kernel
def _cover(
    sequences: Sequences,
    presence: Presence,
    window_starts: Codes,
    moments: Codes,
    table: EpisodeTable,
    covers: Covers,
    stop: Integers,
) -> int:
    """Fill `covers`, and give the number of its holders. Equal label sets should stand together."""
    letter_of = filled(len(presence.supports), -1)
    labels, copies = filled(0, 0), filled(64, 0)
    events, offsets, firsts = filled(0, 0), filled(1, 0), filled(0, 0)
    holder_count = kind_count = listed = 0
    for row in range(len(table.supports)):
        if is_raised(stop):
            break
        vertices = table.labels[table.offsets[row] : table.offsets[row + 1]]
        if not _has_labels(vertices, letter_of, len(labels)):
            labels = _take_up(vertices, labels, letter_of)
            holders = _holders_of_all(presence, labels)
            events, offsets = _cut_down(sequences, window_starts, moments, holders, letter_of)
            kind_count += len(firsts)
            numbers, firsts = distinct_rows(events, offsets)
            for at in range(len(holders)):
                covers.holders[holder_count] = holders[at]
                covers.holder_kinds[holder_count] = kind_count + numbers[at]
                holder_count += 1
        for letter in range(len(labels)):
            copies[letter] = 0
        for vertex in range(len(vertices)):
            copies[letter_of[vertices[vertex]]] |= 1 << vertex
        predecessors = table.predecessors[table.offsets[row] : table.offsets[row + 1]]
        for kind in range(len(firsts)):
            start, end = offsets[firsts[kind]], offsets[firsts[kind] + 1]
            if end - start >= len(vertices) and _occurs(events, start, end, copies, predecessors):
                covers.kinds[listed] = kind_count + kind
                listed += 1
        covers.kind_offsets[row + 1] = listed
    return holder_count


@inner
def _has_labels(vertices: Integers, letter_of: Integers, letter_count: int) -> bool:
    """Whether their label set is the current one."""
    distinct = 0
    for vertex in range(len(vertices)):
        if letter_of[vertices[vertex]] < 0:
            return False
        distinct += vertex == 0 or vertices[vertex] != vertices[vertex - 1]
    return distinct == letter_count


@inner
def _take_up(vertices: Integers, old_labels: Integers, letter_of: Integers) -> Integers:
    """Give letters to the labels of these vertices and to no others, and list those labels."""
    for label in old_labels:
        letter_of[label] = -1
    labels, count = filled(len(vertices), 0), 0
    for label in vertices:
        if letter_of[label] < 0:
            letter_of[label], labels[count] = count, label
            count += 1
    return labels[:count]


@inner
def _holders_of_all(presence: Presence, labels: Integers) -> Integers:
    holders, offsets = presence.holders, presence.holder_offsets
    rarest = labels[0]
    for label in labels:
        if offsets[label + 1] - offsets[label] < offsets[rarest + 1] - offsets[rarest]:
            rarest = label
    count = offsets[rarest + 1] - offsets[rarest]
    found = np.empty(count, np.int64)
    for at in range(count):
        found[at] = holders[offsets[rarest] + at]
    for label in labels:
        if label != rarest:
            count = _keep_common(found, count, holders, offsets[label], offsets[label + 1])
    return found[:count]


@inner
def _keep_common(found: Integers, count: int, holders: Codes, at: int, end: int) -> int:
    """Both lists rise. Steps that double make a long one cost little more than a short one."""
    kept = 0
    for place in range(count):
        step = 1
        while at < end and holders[at] < found[place]:
            if at + step < end and holders[at + step] <= found[place]:
                at += step
                step *= 2
            elif step > 1:
                step = (step + 3) // 4
            else:
                at += 1
        if at < end and holders[at] == found[place]:
            found[kept] = found[place]
            kept += 1
    return kept


@inner
def _cut_down(
    sequences: Sequences,
    window_starts: Codes,
    moments: Codes,
    holders: Integers,
    letter_of: Integers,
) -> tuple[Integers, Integers]:
    """The holders' events that have a letter, as ragged rows."""
    room = 1
    for holder in holders:
        room += sequences.offsets[holder + 1] - sequences.offsets[holder]
    events, places = np.empty(room, np.int64), np.empty(room, np.int64)
    offsets = filled(len(holders) + 1, 0)
    used = 0
    for number in range(len(holders)):
        start = oldest = used
        for place in span(sequences.offsets, holders[number]):
            events[used], places[used] = letter_of[sequences.events[place]], place
            used += events[used] >= 0
        offsets[number + 1] = used
        for at in range(start + 1, used if len(moments) else 0):
            while places[oldest] < window_starts[places[at]]:
                oldest += 1
            is_tied = moments[places[at]] == moments[places[at - 1]]
            events[at] |= _TIED * is_tied | (oldest - start) << _OUTSIDE_SHIFT
    return events, offsets


@inner
def _occurs(
    events: Integers, start: int, end: int, copies: Integers, predecessors: Integers
) -> bool:
    """The greedy scan, in each window that no other contains."""
    everything = (2 << (len(predecessors) - 1)) - 1
    at = start
    while at < end:
        skipped = events[at] >> _OUTSIDE_SHIFT
        at = start + skipped
        seen = earlier = 0
        while at < end and events[at] >> _OUTSIDE_SHIFT <= skipped:
            if not events[at] & _TIED:
                earlier = seen
            unseen = copies[events[at] & _LETTER] & ~seen
            if unseen and predecessors[lowest_bit(unseen)] & ~earlier == 0:
                seen |= unseen & -unseen
                if seen == everything:
                    return True
            at += 1
    return False
