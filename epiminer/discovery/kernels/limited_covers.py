"""W and a drawn cover under `--within`, `--window` or `--ties strict`.

Whether an occurrence may close depends on where it opened, so each start is followed alone.
"""

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Automaton, Limits, Places, Reals, Scan
from epiminer.discovery.kernels.chance import uniform
from epiminer.discovery.kernels.moments import (
    LOG_W,
    TOO_HEAVY,
    add_piece,
    add_shifted,
    scale_down,
    weight_at,
)
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import is_raised, lowest_bit, span

RING = 63
"""An occurrence spans at most this many events with its own labels, so that a word holds it."""


@inner
def _join(ways: Reals, paths: Integers, target: int, weight: float, path: int, seed: int) -> None:
    ways[target] += weight
    if seed and uniform(seed) * ways[target] < weight:
        paths[target] = path


@inner
def _follow(
    scan: Scan,
    automaton: Automaton,
    limits: Limits,
    start: int,
    end: int,
    ways: Reals,
    paths: Integers,
    seed: int,
) -> int:
    """Count the occurrences that open at `start`, by where they close, and say how far they go.

    `ways` has a place for each state, and then one for each distance. With a seed, `paths` has the
    events of one of those ways, as bits.
    """
    states = len(automaton.settled)
    if automaton.following[0, scan.letters[start]] == 0:
        return 0
    for state in range(states):
        ways[state] = 0.0
    ways[0], paths[0] = 1.0, 0
    for distance in range(min(end - start, RING)):
        event = start + distance
        if scan.places[event] > limits.reach[start]:
            return distance
        if distance and limits.moments[event] != limits.moments[event - 1]:
            for state in range(1, states):
                settled = automaton.settled[state]
                if settled != state and ways[state]:
                    seed += seed != 0
                    _join(ways, paths, settled, ways[state], paths[state], seed)
                    ways[state] = 0.0
        rarity = weight_at(scan.rarities, event) if distance else weight_at(scan.openings, event)
        for move in span(automaton.offsets, scan.letters[event] & 63):
            source, seed = automaton.sources[move], seed + (seed != 0)
            path = paths[source] | 1 << distance
            _join(ways, paths, automaton.targets[move], rarity * ways[source], path, seed)
        ways[states + distance], paths[states + distance] = ways[states - 1], paths[states - 1]
        ways[0] = ways[states - 1] = 0.0
    return min(end - start, RING)


@inner
def tally_limited_covers(
    scan: Scan,
    automaton: Automaton,
    limits: Limits,
    boosts: Reals,
    closeness: float,
    stop: Integers,
) -> Reals:
    """As `tally_covers`. `limits` has an entry for each event of the scan."""
    states, steps, so_far = len(automaton.settled), automaton.size - 1, RING
    tally, lines = np.zeros(6 + len(boosts)), np.zeros((RING + 1, 6))
    ways, paths = np.zeros(states + RING), np.zeros(states + RING, np.int64)
    for piece in range(len(scan.weights)):
        for column in range(6):
            lines[so_far, column] = 0.0
        lines[so_far, 0], end = 1.0, scan.offsets[piece + 1]
        for start in span(scan.offsets, piece):
            if is_raised(stop):
                return tally
            for distance in range(_follow(scan, automaton, limits, start, end, ways, paths, 0)):
                if ways[states + distance]:
                    gaps = scan.places[start + distance] - scan.places[start] - steps
                    weight = boosts[scan.kinds[piece]] * ways[states + distance] * closeness**gaps
                    add_shifted(lines, so_far, (start + distance) % RING, weight, 1.0, float(gaps))
            for column in range(6):
                lines[so_far, column] += lines[start % RING, column]
                lines[start % RING, column] = 0.0
            if lines[so_far, 0] > TOO_HEAVY:
                tally[LOG_W] += scan.weights[piece] * scale_down(lines, lines[so_far, 0])
        add_piece(tally, lines, so_far, scan.weights[piece], scan.kinds[piece])
    return tally


@kernel
def draw_limited_cover(
    scan: Scan, automaton: Automaton, limits: Limits, boosts: Reals, closeness: float, seed: int
) -> Places:
    """As `draw_cover`, but in no order."""
    states, steps, so_far = len(automaton.settled), automaton.size - 1, RING
    ways, paths = np.zeros(states + RING), np.zeros(states + RING, np.int64)
    lines = np.zeros((RING + 1, 1))
    # For each event, one occurrence that closes there: its start, its events, and the one before.
    closing = np.empty((len(scan.places), 3), np.int64)
    chosen, count = np.empty(len(scan.places), np.int32), 0
    for piece in range(len(scan.weights)):
        lines[so_far, 0], last, end = 1.0, -1, scan.offsets[piece + 1]
        for start in span(scan.offsets, piece):
            seed += 1 << 24
            for distance in range(_follow(scan, automaton, limits, start, end, ways, paths, seed)):
                if ways[states + distance]:
                    event = start + distance
                    gaps = scan.places[event] - scan.places[start] - steps
                    weight = boosts[scan.kinds[piece]] * ways[states + distance] * closeness**gaps
                    weight *= lines[so_far, 0]
                    lines[event % RING, 0] += weight
                    if uniform(seed - 2 - distance) * lines[event % RING, 0] < weight:
                        closing[event, 0], closing[event, 1] = start, paths[states + distance]
                        closing[event, 2] = last
            weight, lines[start % RING, 0] = lines[start % RING, 0], 0.0
            lines[so_far, 0] += weight
            if uniform(seed - 1) * lines[so_far, 0] < weight:
                last = start
            if lines[so_far, 0] > TOO_HEAVY:
                scale_down(lines, lines[so_far, 0])
        while last >= 0:
            start, path, last = closing[last, 0], closing[last, 1], closing[last, 2]
            while path:
                chosen[count] = scan.places[start + lowest_bit(path)]
                count += 1
                path &= path - 1
    return chosen[:count]
