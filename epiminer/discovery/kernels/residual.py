"""Closing up the holes that other layers leave, and picking out one episode's events."""

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Automaton, Lookup, Places, Reals, Residual, Scan
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import lowest_bit, span


@kernel
def places_by_label(events: Places, offsets: Integers, places: Places) -> None:
    """A counting sort. It uses up `offsets`."""
    for place in range(len(events)):
        places[offsets[events[place]]] = place
        offsets[events[place]] += 1


@kernel
def close_up(
    events: Places, is_free: NDArray[np.bool_], starts: Integers, into: Residual, ranks: Places
) -> None:
    """Fill `ranks`, and all of `into` but the weights and kinds. It has one event to spare."""
    rank = 0
    for piece in range(len(starts) - 1):
        into.offsets[piece] = rank
        for place in span(starts, piece):
            # Writing before asking spares a branch that cannot be predicted.
            into.events[rank], into.origins[rank], into.pieces[rank] = events[place], place, piece
            ranks[place] = rank if is_free[place] else -1
            rank += is_free[place]
        kind, weight = into.kinds[piece], into.weights[piece]
        for free in range(into.offsets[piece], rank):
            into.counts[kind, into.events[free]] += weight
        into.totals[kind] += weight * (rank - into.offsets[piece])
    into.offsets[len(starts) - 1] = rank


@inner
def _marked(lookup: Lookup, labels: Integers, event_count: int) -> tuple[Places, int]:
    """The residual's places that have these labels, in order. Bits merge the lists unsorted."""
    words = np.zeros(event_count // 64 + 1, np.int64)
    room = 0
    for label in labels:
        room += lookup.offsets[label + 1] - lookup.offsets[label]
        for entry in span(lookup.offsets, label):
            rank = lookup.ranks[lookup.places[entry]]
            words[max(rank, 0) >> 6] |= np.int64(rank >= 0) << (rank & 63)
    places, count = np.empty(room, np.int32), 0
    for number in range(len(words)):
        word = words[number]
        while word:
            places[count] = 64 * number + lowest_bit(word)
            count += 1
            word &= word - 1
    return places, count


@kernel
def scan_of(residual: Residual, lookup: Lookup, automaton: Automaton) -> Scan:
    """Leaves out the pieces that do not cover the episode, where W is 1, and idle first events."""
    places, count = _marked(lookup, automaton.labels, len(residual.events))
    letter_of = np.empty(residual.counts.shape[1], np.int8)
    for letter in range(len(automaton.labels)):
        letter_of[automaton.labels[letter]] = letter
    room = min(count // automaton.size, len(residual.weights)) + 1
    letters, offsets = np.empty(count, np.int8), np.zeros(room + 1, np.int64)
    weights: Reals = np.empty(room, np.float64)
    kinds, most = np.empty(room, np.int32), np.zeros(len(residual.totals), np.float64)
    sink, following = len(automaton.following) - 1, automaton.following
    read = written = kept = 0
    while read < count:
        piece = residual.pieces[places[read]]
        end = residual.offsets[piece + 1]
        state = found = started = 0
        while read < count and places[read] < end:
            place = places[read]
            letter = letter_of[residual.events[place]]
            state = following[state, letter]
            started |= state > 0
            found += state == sink
            state *= state != sink
            places[written], letters[written] = place, letter
            written += started
            read += 1
        weights[kept], kinds[kept] = residual.weights[piece], residual.kinds[piece]
        most[kinds[kept]] += found * weights[kept]
        offsets[kept + 1] = written
        kept += found > 0
        written = offsets[kept]
    return Scan(
        letters[:written],
        places[:written],
        offsets[: kept + 1],
        weights[:kept],
        kinds[:kept],
        most,
        most[:0],
        most[:0],
    )
