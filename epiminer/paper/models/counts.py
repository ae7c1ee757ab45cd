"""What the data does in an episode's machine.

All sequences, cut down to one label set, go into a trie. Every episode on those labels then
walks the trie and not the data, and sequences that begin alike are read once.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.lanes import zeros
from epiminer.paper.models.machine import Automaton
from epiminer.paper.models.windows import Windows
from epiminer.runtime.kernels.index import Codes, Occurrences, Sequences
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled, lowest_bit, span

# Columns of a trie's nodes. The root is node 0, and parents come before their children.
_PARENT, _LETTER, _WEIGHT, _EVENTS_LEFT, _TIED = range(5)


class Tries(NamedTuple):
    """Scratch space for building tries, and the label set of the one built last."""

    marks: Integers
    """A bit for each event."""
    marked_words: Integers
    """A bit for each word of `marks`."""
    letter_of: Codes
    labels: Integers
    """The labels of the last trie, closed by -1."""


class Counts(NamedTuple):
    """All that fitting needs to know of the data, for any model of one episode."""

    reads: np.ndarray
    """For each state, the events read in it."""
    passes: np.ndarray
    """For each transition, how often it is taken."""


@inner
def new_tries(occurrences: Occurrences) -> Tries:
    words = len(occurrences.owners) // 64 + 1
    letter_of = np.empty(len(occurrences.label_counts), np.uint32)
    return Tries(filled(words, 0), filled(words // 64 + 1, 0), letter_of, filled(65, -1))


@inner
def switch_labels(tries: Tries, labels: Integers) -> bool:
    """Take up the label set of these vertices. True if it differs from the last."""
    changed = False
    letter = 0
    for vertex in range(len(labels)):
        if vertex == 0 or labels[vertex] != labels[vertex - 1]:
            changed |= tries.labels[letter] != labels[vertex]
            tries.labels[letter] = labels[vertex]
            letter += 1
    changed |= tries.labels[letter] != -1
    tries.labels[letter] = -1
    return bool(changed)


@inner
def build_trie(
    sequences: Sequences, occurrences: Occurrences, tries: Tries, windows: Windows | None
) -> Integers:
    """The nodes of the trie of the current label set.

    With windows, the machine starts afresh after each, or what follows would dilute every boost.
    The next begins with the next event of the label set, so that it seldom cuts an occurrence.
    """
    marks, marked_words, letter_of, labels = tries
    events, offsets, weights = sequences
    places, place_offsets, owners = occurrences[:3]
    # Setting bits and reading them back merges the labels' places without a comparison.
    letter_count = event_count = 0
    while labels[letter_count] >= 0:
        label = labels[letter_count]
        letter_of[label] = letter_count
        letter_count += 1
        event_count += place_offsets[label + 1] - place_offsets[label]
        for at in span(place_offsets, label):
            marks[places[at] >> 6] |= 1 << (places[at] & 63)
            marked_words[places[at] >> 12] |= 1 << (places[at] >> 6 & 63)
    merged = _drain(marks, marked_words, event_count)

    nodes = np.empty((event_count + 1, 4 if windows is None else 5), np.int64)
    children = np.empty((event_count + 1, letter_count), np.uint32)
    for letter in range(letter_count):
        children[0, letter] = 0
    node, node_count, end, moment = np.uint32(0), 1, 0, -1
    for place in merged:
        owner, read = owners[place], letter_of[events[place]]
        parent = np.uint32(node * (place < end))
        if windows is None:
            end = int(offsets[owner + 1])
        elif place >= end:
            end = int(windows.ends[place])
        node = children[parent, read]
        if node == 0:
            node = children[parent, read] = np.uint32(node_count)
            node_count += 1
            for letter in range(letter_count):
                children[node, letter] = 0
            nodes[node, _PARENT], nodes[node, _LETTER] = parent, read
            nodes[node, _WEIGHT] = nodes[node, _EVENTS_LEFT] = 0
            if windows is not None:
                nodes[node, _TIED] = 0
        weight = weights[owner]
        events_left = weight * (end - place - 1)
        nodes[node, _WEIGHT] += weight
        nodes[node, _EVENTS_LEFT] += events_left
        if windows is not None:
            nodes[node, _TIED] += weight * (windows.moments[place] == moment)
            moment = int(windows.moments[place])
    return nodes[:node_count]


@inner
def _drain(marks: Integers, marked_words: Integers, count: int) -> np.ndarray:
    """The marked places in rising order. All marks are cleared."""
    places = np.empty(count, np.uint32)
    found = 0
    for block in range(len(marked_words)):
        words, marked_words[block] = marked_words[block], 0
        while words:
            word = block << 6 | lowest_bit(words)
            words &= words - 1
            bits, marks[word] = marks[word], 0
            while bits:
                places[np.uint64(found)] = word << 6 | lowest_bit(bits)
                found += 1
                bits &= bits - 1
    return places


@inner
def count_states(nodes: Integers, machine: Automaton, event_count: int, start: int) -> Counts:
    """The machine begins in the state `start`."""
    return _count(nodes, machine, event_count, start, _WEIGHT)


@inner
def _count(
    nodes: Integers, machine: Automaton, event_count: int, start: int, column: int
) -> Counts:
    """A sequence's remaining events move with it, so a state reads what enters less what leaves."""
    width = machine.letters[-1] + 1
    cell_count = len(machine.states) * width
    following = np.empty(cell_count, np.int64)
    for state in range(len(machine.states)):
        for letter in range(width):
            following[state * width + letter] = state * width
    cells = np.empty(len(machine.sources), np.int64)
    for transition in range(len(cells)):
        letter = machine.letters[machine.vertices[transition]]
        cells[transition] = machine.sources[transition] * width + letter
        following[cells[transition]] = machine.targets[transition] * width
    weights, events_left = filled(cell_count, 0), filled(cell_count, 0)
    reached = np.empty(len(nodes), np.int64)
    reached[0] = start * width
    for node in range(1, len(nodes)):
        cell = np.uint64(reached[np.uint64(nodes[node, _PARENT])] + nodes[node, _LETTER])
        reached[node] = following[cell]
        weights[cell] += nodes[node, column]
        events_left[cell] += nodes[node, _EVENTS_LEFT]
    counts = Counts(zeros(len(machine.states)), zeros(len(cells)))
    counts.reads[start] = event_count
    for transition in range(len(cells)):
        counts.passes[transition] = weights[cells[transition]]
        counts.reads[machine.sources[transition]] -= events_left[cells[transition]]
        counts.reads[machine.targets[transition]] += events_left[cells[transition]]
    return counts


@inner
def without_ties(counts: Counts, nodes: Integers, machine: Automaton, vertices: int) -> Counts:
    """Without the passes that add one of these vertices in the moment of the event before."""
    passes = _count(nodes, machine, 0, 0, _TIED).passes
    for transition in range(len(passes)):
        tied = passes[transition] * (vertices >> machine.vertices[transition] & 1)
        passes[transition] = counts.passes[transition] - tied
    return Counts(counts.reads, passes)


@inner
def count_support(nodes: Integers, letters: Integers, predecessors: Integers) -> int:
    """The greedy scan, on masks of vertices, so that it needs no machine."""
    copies = filled(letters[-1] + 1, 0)
    for vertex in range(len(letters)):
        copies[letters[vertex]] |= 1 << vertex
    everything = (2 << (len(letters) - 1)) - 1
    seen = filled(len(nodes), 0)
    support = 0
    for node in range(1, len(nodes)):
        before = seen[node] = seen[nodes[node, _PARENT]]
        unseen = copies[nodes[node, _LETTER]] & ~before
        if unseen and predecessors[lowest_bit(unseen)] & ~before == 0:
            seen[node] |= unseen & -unseen
            support += nodes[node, _WEIGHT] if seen[node] == everything else 0
    return support
