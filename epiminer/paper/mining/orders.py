"""Level three: the closed orders on a fixed set of vertices, one edge at a time.

In a word that covers an episode, each vertex has an earliest and a latest possible position. The
word covers the episode plus u -> v exactly when earliest(u) < latest(v). Where v -> u fits no
word, u -> v holds in every occurrence; adding all such edges is a closure operator, so LCM's
prefix-preserving test (on edges numbered u * size + v) visits each closed edge set once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.paper.mining.projection import Words, share_outside_label
from epiminer.paper.mining.state import Search, emit, may_go_on
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import (
    filled,
    lowest_bit,
    new_list,
    pop_into,
    push_all,
    span,
    unsigned,
)


class Positions(NamedTuple):
    """One row a vertex, and one column for each word that is still alive."""

    earliest: NDArray[np.int32]
    latest: NDArray[np.int32]
    weights: Integers


@inner
def search_orders(
    search: Search, labels: Integers, firsts: Integers, words: Words, alive: Integers, count: int
) -> None:
    """Emit the closed episodes on these vertices that the first `count` alive words support.

    A child's words are moved to the front of its parent's, so a stack entry needs only a count.
    """
    size = firsts[-1]
    may_grow = size < search.bounds.max_size
    positions = Positions(
        np.empty((size, count), np.int32),
        np.empty((size, count), np.int32),
        np.empty(count, np.int64),
    )
    fits = np.empty((size, size), np.int64)
    copies, predecessors = chain_copies(firsts)
    successors = filled(size, 0)
    stack = new_list()
    push_all(stack, predecessors)
    stack.append(-1)
    stack.append(count)
    work = 300
    while may_go_on(search, work) and len(stack):
        count, last_edge = stack.pop(), stack.pop()
        pop_into(stack, predecessors)
        count, support, read = _scan_forward(words, copies, predecessors, alive, count, positions)
        work = 100 + 3 * read
        if may_grow and _always_grows(words, alive, count, size):
            continue
        invert(predecessors, successors)
        work += 3 * _scan_backward(words, copies, successors, alive, count, positions)
        if not search.bounds.parallel:
            pairs = _count_fits(predecessors, successors, count, positions, fits)
            work += (10 + count // 8) * pairs
            if not close_order(predecessors, fits, last_edge) or push_children(
                stack, predecessors, fits, last_edge, count, support, search.bounds.min_support
            ):
                continue
        if not (may_grow and _copy_fits(words, firsts, alive, count, positions)):
            emit(search, labels, firsts, predecessors, support)


@inner
def chain_copies(firsts: Integers) -> tuple[Integers, Integers]:
    """Each letter's vertices as a mask, and the order in which only copies follow each other."""
    copies, predecessors = filled(len(firsts) - 1, 0), filled(firsts[-1], 0)
    for letter in range(len(copies)):
        for vertex in range(firsts[letter], firsts[letter + 1]):
            predecessors[vertex] = copies[letter]
            copies[letter] |= 1 << vertex
    return copies, predecessors


@inner
def _scan_forward(
    words: Words,
    copies: Integers,
    predecessors: Integers,
    alive: Integers,
    count: int,
    positions: Positions,
) -> tuple[int, int, int]:
    """Greedily find the earliest positions, and move the covering words to the front.

    Returns their number, their weight, and the number of letters read.
    """
    everything = (2 << (len(predecessors) - 1)) - 1
    kept = support = read = 0
    for at in range(count):
        word = unsigned(alive[at])
        seen = 0
        for place in span(words.offsets, word):
            read += 1
            unseen = copies[words.letters[place]] & ~seen
            if unseen and predecessors[lowest_bit(unseen)] & ~seen == 0:
                positions.earliest[lowest_bit(unseen), unsigned(kept)] = place
                seen |= unseen & -unseen
                if seen == everything:
                    alive[at], alive[kept] = alive[kept], word
                    positions.weights[kept] = words.weights[word]
                    support += words.weights[word]
                    kept += 1
                    break
    return kept, support, read


@inner
def _scan_backward(
    words: Words,
    copies: Integers,
    successors: Integers,
    alive: Integers,
    count: int,
    positions: Positions,
) -> int:
    """The same scan from the end, for the latest positions. Returns the number of letters read."""
    read = 0
    for at in range(count):
        unseen = (2 << (len(successors) - 1)) - 1
        place = words.offsets[alive[at] + 1]
        while unseen:
            place -= 1
            read += 1
            waiting = copies[words.letters[np.uint64(place)]] & unseen
            # The unseen copies are one run of bits, and the last copy is its top.
            last = lowest_bit(waiting & ~(waiting >> 1 & 0x7FFFFFFFFFFFFFFF))
            if waiting and successors[last] & unseen == 0:
                positions.latest[last, at] = place
                unseen ^= 1 << last
    return read


@inner
def _always_grows(words: Words, alive: Integers, count: int, size: int) -> bool:
    """Whether a vertex can be added for free here, and so everywhere below."""
    if count == 1 and words.offsets[alive[0] + 1] - words.offsets[alive[0]] > size:
        return True
    return share_outside_label(words.outside, alive, count)


@inner
def invert(predecessors: Integers, successors: Integers) -> None:
    for source in range(len(predecessors)):
        successors[source] = 0
        for target in range(len(predecessors)):
            successors[source] |= (predecessors[target] >> source & 1) << target


@inner
def _count_fits(
    predecessors: Integers, successors: Integers, count: int, positions: Positions, fits: Integers
) -> int:
    """Set `fits[u, v]` to the support with u -> v added, or -1 where the two are ordered.

    Returns the number of pairs counted.
    """
    earliest, latest, weights = positions
    pairs = 0
    for source in range(len(predecessors)):
        ordered = predecessors[source] | successors[source] | 1 << source
        for target in range(len(predecessors)):
            fits[source, target] = -1
            if not ordered >> target & 1:
                support = 0
                for at in range(count):
                    support += weights[at] & -np.int64(earliest[source, at] < latest[target, at])
                fits[source, target] = support
                pairs += 1
    return pairs


@inner
def close_order(predecessors: Integers, fits: Integers, last_edge: int) -> bool:
    """Add the edges that every occurrence has. False if another branch visits the outcome."""
    size = len(predecessors)
    for source in range(size):
        for target in range(size):
            if fits[target, source] == 0:
                if source * size + target < last_edge:
                    return False
                predecessors[target] |= 1 << source
                fits[source, target] = -1
    return True


@inner
def push_children(
    stack: list[int],
    predecessors: Integers,
    fits: Integers,
    last_edge: int,
    words: int,
    support: int,
    min_support: int,
) -> bool:
    """Push each frequent extension by a later edge. True if any edge costs no support.

    `words` goes with each, and tells it where its parent's words are.
    """
    size = len(predecessors)
    edge_is_free = False
    for source in range(size):
        for target in range(size):
            edge_is_free |= fits[source, target] == support
            edge = source * size + target
            if edge <= last_edge or fits[source, target] < min_support:
                continue
            upstream = predecessors[source] | 1 << source
            earliest_new = edge
            for vertex in range(size):
                gained = upstream & ~predecessors[vertex]
                if gained and (predecessors[vertex] | 1 << vertex) >> target & 1:
                    earliest_new = min(earliest_new, lowest_bit(gained) * size + vertex)
            # If transitivity alone adds an earlier edge, the prefix test is sure to fail.
            if earliest_new == edge:
                for vertex in range(size):
                    downstream = (predecessors[vertex] | 1 << vertex) >> target & 1
                    stack.append(predecessors[vertex] | (upstream if downstream else 0))
                stack.append(edge)
                stack.append(words)
    return edge_is_free


@inner
def _copy_fits(
    words: Words, firsts: Integers, alive: Integers, count: int, positions: Positions
) -> bool:
    """Whether every word has a spare letter for one same gap in a chain of copies."""
    for letter in range(len(firsts) - 1):
        for following in range(firsts[letter], firsts[letter + 1] + 1):
            at = 0
            while at < count:
                low, high = -1, words.copies[alive[at], letter]
                if following > firsts[letter]:
                    low = words.copy_numbers[positions.earliest[following - 1, at]]
                if following < firsts[letter + 1]:
                    high = words.copy_numbers[positions.latest[following, at]]
                if high - low < 2:
                    break
                at += 1
            if at == count:
                return True
    return False
