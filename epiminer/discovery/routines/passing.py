"""A routine's pass through its events. It sums over all paths and draws one, or takes the best.

Each hypothesis keeps one way to have come about. Where two merge, the new one takes its place if it
is better, or, in a draw, with the chance that is its share of their weight.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.discovery.routines.automaton import LAST_BIT
from epiminer.discovery.routines.moves import Moves
from epiminer.discovery.routines.rates import Reals
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import is_raised

MOST_TIED = 5
"""Larger groups of simultaneous events are tried in every order this many at a time."""
_USED = (1 << MOST_TIED) - 1
_STATE, _REACH, _TIES, _NODE, _MOVE, _EVENT, _NEXT = range(7)
ENTRY_WIDTH, NODE_WIDTH = 7, 4
_PRIME = 2147483647


class Track(NamedTuple):
    """The events with a routine's labels, in the pieces that have any."""

    letters: NDArray[np.int32]
    places: Integers
    """In the stream."""
    ranks: Integers
    """Among the free events of the piece."""
    groups: Integers
    """The first of the events whose order with this one is unknown. A last entry ends them all."""
    reach: Integers
    """The last place of an occurrence that starts here, or empty without limits."""
    moments: Integers
    """Equal for events that no arrow may join, or empty."""
    offsets: Integers
    lengths: Integers
    weights: Reals
    is_open: NDArray[np.bool_]
    """Whether the piece may go on, so that its last occurrence need not close."""


class Room(NamedTuple):
    entries: Integers
    """The hypotheses before and after a slot. `_TIES` has the events of the group that are used,
    and above those the steps of this moment."""
    values: Reals
    heads: Integers
    """For each state, its latest hypothesis."""
    nodes: NDArray[np.int32]
    """A slot, its move, its event, and the node before."""


class Path(NamedTuple):
    moves: Integers
    """For each slot of the track, or -1 for background."""
    events: Integers
    """Which event fills the slot: its own, or a simultaneous one."""
    totals: Reals
    """For each piece, ln of the weight of all its paths, or of the best one."""


@kernel
def run_pass(
    track: Track,
    moves: Moves,
    boosts: Reals,
    beam: float,
    seed: int,
    room: Room,
    path: Path,
    stop: Integers,
) -> bool:
    """With seed 0 it takes the best path. It gives False if it ran out of room.

    A step weighs its event's `boosts`. Hypotheses over `beam` nats behind the best are dropped.
    """
    entries, values, heads, nodes = room
    idle, stride = len(moves.closings), moves.letter_count + 1
    width, stays, offsets = len(values) // 2, moves.stays, moves.offsets
    for piece in range(len(track.lengths)):
        old, new, count, node_count, rank = 0, width, 1, 0, -1
        entries[0, _STATE], entries[0, _REACH], entries[0, _TIES] = idle, 0, 0
        entries[0, _NODE], values[0] = -1, 0.0
        for slot in range(track.offsets[piece], track.offsets[piece + 1]):
            if is_raised(stop):
                return True
            gap, rank, place = track.ranks[slot] - rank - 1, track.ranks[slot], track.places[slot]
            count = _waited(entries, values, old, count, stays, gap, place, beam)
            if count == 1:
                _trace(nodes, entries[old, _NODE], path)
                entries[old, _NODE], node_count = -1, 0
            group = last = track.groups[slot]
            while track.groups[last] == group:
                last += 1
            kept = _USED if slot + 1 < last else 0
            if slot + 1 < len(track.moments) and track.moments[slot + 1] == track.moments[slot]:
                kept |= ~_USED
            end, best = new, -np.inf
            for entry in range(old, old + count):
                state, ties = entries[entry, _STATE], entries[entry, _TIES]
                source, value, reach = state, values[entry], entries[entry, _REACH]
                if state >= idle:
                    source, value = 0, value + moves.idle[state - idle, 1]
                    reach = track.reach[slot] + 1 if len(track.reach) else 0
                for event in range(group, last):
                    if ties >> event - group & 1:
                        continue
                    key, used = source * stride + track.letters[event], ties | 1 << event - group
                    # The first option is background. Then each move goes on, or closes.
                    for option in range(2 * offsets[key] - 1, 2 * offsets[key + 1]):
                        move, target, weight = -1, state, values[entry] + stays[state]
                        its_reach, its_ties = entries[entry, _REACH], used
                        if option >= 2 * offsets[key]:
                            move = option >> 1
                            target, step = moves.targets[move], moves.steps[move]
                            weight = value + boosts[event] + moves.weights[move]
                            if option & 1:
                                weight += moves.closings[target]
                                target, its_reach, its_ties = idle + 1, 0, used & _USED
                            elif offsets[(target + 1) * stride - 1] == offsets[target * stride]:
                                continue
                            else:
                                its_reach = reach
                                its_ties |= 1 << MOST_TIED + min(step, LAST_BIT)
                            if weight < best - beam or ties >> MOST_TIED & moves.apart[step]:
                                continue
                        its_ties &= kept
                        best = max(best, weight)
                        same = heads[target]
                        while same >= 0 and (
                            entries[same, _REACH] != its_reach or entries[same, _TIES] != its_ties
                        ):
                            same = entries[same, _NEXT]
                        is_taken = True
                        if same < 0:
                            if end == new + width:
                                return False
                            same, end = end, end + 1
                            entries[same, _STATE], entries[same, _REACH] = target, its_reach
                            entries[same, _TIES], entries[same, _NEXT] = its_ties, heads[target]
                            heads[target], values[same] = same, weight
                        elif seed:
                            values[same], is_taken, seed = _merged(values[same], weight, seed)
                        else:
                            is_taken = weight > values[same] + 1e-9
                            values[same] = max(values[same], weight)
                        if is_taken:
                            entries[same, _NODE] = entries[entry, _NODE]
                            entries[same, _MOVE], entries[same, _EVENT] = move, event
            for entry in range(new, end):
                heads[entries[entry, _STATE]] = -1
                if entries[entry, _MOVE] >= 0:
                    if node_count == len(nodes):
                        return False
                    nodes[node_count, 0], nodes[node_count, 1] = slot, entries[entry, _MOVE]
                    nodes[node_count, 2] = entries[entry, _EVENT]
                    nodes[node_count, 3] = entries[entry, _NODE]
                    entries[entry, _NODE], node_count = node_count, node_count + 1
            old, new, count = new, old, end - new
        rest, is_open = track.lengths[piece] - rank - 1, track.is_open[piece]
        total, node = _ended(entries, values, old, count, moves, rest, is_open, seed)
        path.totals[piece], seed = total, seed * 16807 % _PRIME
        _trace(nodes, node, path)
    return True


@inner
def _waited(
    entries: Integers,
    values: Reals,
    first: int,
    count: int,
    stays: Reals,
    gap: int,
    place: int,
    beam: float,
) -> int:
    """Let `gap` other events pass, and close up the hypotheses that are left.

    The best idle one always stays, since no other is sure to reach the end.
    """
    best, best_idle, idle, end = -np.inf, -np.inf, len(stays) - 2, first
    for entry in range(first, first + count):
        values[entry] += gap * stays[entries[entry, _STATE]]
        if 0 < entries[entry, _REACH] <= place:
            values[entry] = -np.inf
        best = max(best, values[entry])
        if entries[entry, _STATE] >= idle:
            best_idle = max(best_idle, values[entry])
    for entry in range(first, first + count):
        is_anchor = entries[entry, _STATE] >= idle and values[entry] == best_idle
        if is_anchor or values[entry] > best - beam:
            values[end] = values[entry]
            for column in range(_NODE + 1):
                entries[end, column] = entries[entry, column]
            end += 1
    return end - first


@inner
def _ended(
    entries: Integers,
    values: Reals,
    first: int,
    count: int,
    moves: Moves,
    gap: int,
    is_open: bool,
    seed: int,
) -> tuple[float, int]:
    """The weight of the hypotheses that can end after `gap` other events, and one's last node."""
    total, node, idle = -np.inf, -1, len(moves.closings)
    for entry in range(first, first + count):
        state = entries[entry, _STATE]
        weight = values[entry] + gap * moves.stays[state]
        if not is_open:
            if state < idle:
                continue
            weight += moves.idle[state - idle, 2]
        is_taken = weight > total
        if seed:
            total, is_taken, seed = _merged(total, weight, seed)
        elif is_taken:
            total = weight
        if is_taken:
            node = entries[entry, _NODE]
    return total, node


@inner
def _merged(old: float, new: float, seed: int) -> tuple[float, bool, int]:
    """Their sum, whether the new one is drawn, and the next state of Lehmer's generator."""
    seed, lesser = seed * 48271 % _PRIME, math.exp(-abs(new - old))
    is_lesser_drawn = seed * (1 + lesser) < _PRIME * lesser
    return max(old, new) + math.log1p(lesser), is_lesser_drawn == (new < old), seed


@inner
def _trace(nodes: NDArray[np.int32], node: int, path: Path) -> None:
    while node >= 0:
        slot = nodes[node, 0]
        path.moves[slot], path.events[slot], node = nodes[node, 1], nodes[node, 2], nodes[node, 3]
