"""Level three under limits: the search of `orders`, on pieces, with moments for positions.

What is closed over sequences is closed over pieces too, so only what holds in every piece may
close an order or cut the search short. The last tests, which go by party, drop the rest.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.mining.orders import chain_copies, close_order, invert, push_children
from epiminer.paper.mining.pieces import (
    PARTY,
    WEIGHT,
    Pieces,
    count_copies,
    first_list,
    next_list,
    spell_one_word,
)
from epiminer.paper.mining.projection import share_outside_label
from epiminer.paper.mining.state import Search, emit, may_go_on
from epiminer.paper.mining.windows import END, START
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled, lowest_bit, new_list, pop_into, push_all


class Moments(NamedTuple):
    """One row a vertex, and one column for each piece that is still alive."""

    earliest: Integers
    latest: Integers
    weights: Integers
    """A party's weight stands at its last piece, and 0 at the others."""


@inner
def new_moments(size: int, count: int) -> Moments:
    shape = size, count
    return Moments(np.empty(shape, np.int64), np.empty(shape, np.int64), np.empty(count, np.int64))


@inner
def search_limited_orders(
    search: Search,
    labels: Integers,
    firsts: Integers,
    pieces: Pieces,
    outside: Integers,
    given: Integers,
) -> None:
    """Emit the closed episodes on these vertices that the `given` pieces support."""
    size = firsts[-1]
    may_grow = size < search.bounds.max_size
    moments, fits = new_moments(size, len(given)), np.empty((size, size), np.int64)
    copies, predecessors = chain_copies(firsts)
    successors, trail, stack = filled(size, 0), first_list(given), new_list()
    push_all(stack, predecessors)
    stack.append(-1)
    stack.append(0)
    work = 400
    while may_go_on(search, work) and len(stack):
        trail, tried, own = next_list(trail, stack.pop())
        last_edge = stack.pop()
        pop_into(stack, predecessors)
        room = trail[own + 1 :]
        count, support, read = scan_forward(pieces, copies, predecessors, tried, room, moments)
        alive, trail[own] = room[:count], count
        work = 150 + 4 * read
        if may_grow and _always_grows(pieces, outside, firsts, alive):
            continue
        invert(predecessors, successors)
        work += 4 * _scan_backward(pieces, copies, successors, alive, moments)
        if not search.bounds.parallel:
            work += (10 + count) * _count_fits(predecessors, successors, count, moments, fits)
            if not close_order(predecessors, fits, last_edge) or push_children(
                stack, predecessors, fits, last_edge, own, support, search.bounds.min_support
            ):
                continue
        if not may_grow or not (
            _label_fits(outside, alive, moments.weights)
            or _copy_fits(pieces, firsts, alive, moments)
        ):
            emit(search, labels, firsts, predecessors, support)


@inner
def scan_forward(
    pieces: Pieces,
    copies: Integers,
    predecessors: Integers,
    tried: Integers,
    alive: Integers,
    moments: Moments,
) -> tuple[int, int, int]:
    """Greedily find the earliest moments, and list the covering pieces in `alive`.

    Returns their number, the support, and the number of letters read.
    """
    everything = (2 << (len(predecessors) - 1)) - 1
    kept = support = read = 0
    party = -1
    for piece in tried:
        seen = seen_earlier = 0
        moment = -1
        for at in range(pieces.table[piece, START], pieces.table[piece, END]):
            read += 1
            if pieces.moments[at] > moment:
                moment, seen_earlier = pieces.moments[at], seen
            unseen = copies[pieces.letters[at]] & ~seen
            if unseen and predecessors[lowest_bit(unseen)] & ~seen_earlier == 0:
                moments.earliest[lowest_bit(unseen), kept] = moment
                seen |= unseen & -unseen
                if seen == everything:
                    break
        if seen == everything:
            if pieces.table[piece, PARTY] == party:
                moments.weights[kept - 1] = 0
            else:
                party = pieces.table[piece, PARTY]
                support += pieces.table[piece, WEIGHT]
            alive[kept], moments.weights[kept] = piece, pieces.table[piece, WEIGHT]
            kept += 1
    return kept, support, read


@inner
def _scan_backward(
    pieces: Pieces, copies: Integers, successors: Integers, alive: Integers, moments: Moments
) -> int:
    """The same scan from the end, for the latest moments. Returns the number of letters read."""
    read = 0
    for column in range(len(alive)):
        unseen = unseen_later = (2 << (len(successors) - 1)) - 1
        at, moment = pieces.table[alive[column], END], -1
        while unseen:
            at -= 1
            read += 1
            if pieces.moments[at] != moment:
                moment, unseen_later = pieces.moments[at], unseen
            waiting = copies[pieces.letters[at]] & unseen
            last = lowest_bit(waiting & ~(waiting >> 1 & 0x7FFFFFFFFFFFFFFF))
            if waiting and successors[last] & unseen_later == 0:
                moments.latest[last, column] = moment
                unseen ^= 1 << last
    return read


@inner
def _always_grows(pieces: Pieces, outside: Integers, firsts: Integers, alive: Integers) -> bool:
    """Whether a vertex can be added for free here, and so everywhere below."""
    if spell_one_word(pieces, alive):
        for letter in range(len(firsts) - 1):
            wanted = firsts[letter + 1] - firsts[letter] + 1
            if count_copies(pieces, alive[0], letter, wanted) == wanted:
                return True
    return share_outside_label(outside, alive, len(alive))


@inner
def _count_fits(
    predecessors: Integers, successors: Integers, count: int, moments: Moments, fits: Integers
) -> int:
    """Set `fits[u, v]` to the support with u -> v added, and return the number of pairs counted.

    A 0 tells that v -> u holds in every occurrence. So it is -1 where the two can be tied but no
    more, as it is where they are ordered.
    """
    earliest, latest, weights = moments
    pairs = 0
    for source in range(len(predecessors)):
        ordered = predecessors[source] | successors[source] | 1 << source
        for target in range(len(predecessors)):
            fits[source, target] = -1
            if not ordered >> target & 1:
                support = 0
                party_fits = can_tie = False
                for at in range(count):
                    party_fits |= earliest[source, at] < latest[target, at]
                    can_tie |= earliest[source, at] == latest[target, at]
                    support += weights[at] * party_fits
                    party_fits &= weights[at] == 0
                if support or not can_tie:
                    fits[source, target] = support
                pairs += 1
    return pairs


@inner
def _label_fits(outside: Integers, alive: Integers, weights: Integers) -> bool:
    """Whether every party has one same outside label beside some piece."""
    for block in range(outside.shape[1]):
        shared, in_party = -1, 0
        for at in range(len(alive)):
            in_party |= outside[alive[at], block]
            if weights[at]:
                shared, in_party = shared & in_party, 0
                if shared == 0:
                    break
        if shared:
            return True
    return False


@inner
def _copy_fits(pieces: Pieces, firsts: Integers, alive: Integers, moments: Moments) -> bool:
    """Whether every party has a spare letter for one same gap in a chain of copies."""
    for letter in range(len(firsts) - 1):
        for following in range(firsts[letter], firsts[letter + 1] + 1):
            column, party_fits = 0, False
            while column < len(alive):
                low, high = -1, 1 << 62
                if following > firsts[letter]:
                    low = moments.earliest[following - 1, column]
                if following < firsts[letter + 1]:
                    high = moments.latest[following, column]
                at, end = pieces.table[alive[column], START], pieces.table[alive[column], END]
                while at < end and not party_fits:
                    party_fits = pieces.letters[at] == letter and low < pieces.moments[at] < high
                    at += 1
                if moments.weights[column]:
                    if not party_fits:
                        break
                    party_fits = False
                column += 1
            if column == len(alive):
                return True
    return False
