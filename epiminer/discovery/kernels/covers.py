"""W, the sum over all covers of a piece, and one cover drawn from it.

An occurrence from place i to place j has j - i - (size - 1) gaps. So it is charged ρ^-i as it opens
and ρ^j as it closes, and the steps between are plain sums. Places count from a base that moves on
before those powers overflow.
"""

import math

import numpy as np

from epiminer.discovery.kernels.arrays import Automaton, Places, Reals, Scan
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
from epiminer.runtime.kernels.primitives import span


@inner
def _powers(closeness: float) -> Reals:
    """ρ^d and ρ^-d for each distance d from the base."""
    powers = np.ones((int(min(256.0, 1 + 100 / (1e-9 - math.log(closeness)))), 2))
    for distance in range(1, len(powers)):
        powers[distance, 0] = powers[distance - 1, 0] * closeness
        powers[distance, 1] = powers[distance - 1, 1] * (1 / closeness)
    return powers


@inner
def _fading(closeness: float, distance: int) -> float:
    exponent = distance * math.log(closeness)
    return math.exp(exponent) if exponent > -500 else 0.0


@inner
def _move_base(lines: Reals, closeness: float, distance: int) -> None:
    spare, factor = len(lines) - 1, _fading(closeness, distance)
    for state in range(1, spare):
        if lines[state, 0] > 1e-280:
            add_shifted(lines, state, spare, factor, 0.0, float(distance))
        for column in range(6):
            lines[state, column], lines[spare, column] = lines[spare, column], 0.0


@inner
def tally_covers(scan: Scan, automaton: Automaton, boosts: Reals, closeness: float) -> Reals:
    """A sum over pieces. `boosts` has, for each kind, the weight of an occurrence without gaps."""
    sink, steps = len(automaton.following) - 1, automaton.size - 1
    tally, lines, powers = np.zeros(6 + len(boosts)), np.zeros((sink + 1, 6)), _powers(closeness)
    own_steps, rarities, openings = closeness**-steps, scan.rarities, scan.openings
    for piece in range(len(scan.weights)):
        for state in range(sink):
            for column in range(6):
                lines[state, column] = 0.0
        lines[0, 0] = 1.0
        boost, base = boosts[scan.kinds[piece]] * own_steps, scan.places[scan.offsets[piece]]
        for event in span(scan.offsets, piece):
            distance = scan.places[event] - base
            if distance >= len(powers):
                _move_base(lines, closeness, distance)
                base, distance = scan.places[event], 0
            rarity = weight_at(rarities, event)
            for move in span(automaton.offsets, scan.letters[event] & 63):
                source, target = automaton.sources[move] & 0xFFFF, automaton.targets[move] & 0xFFFF
                if source:
                    for column in range(6):
                        lines[target, column] += rarity * lines[source, column]
                else:
                    opening = weight_at(openings, event) * powers[distance, 1]
                    add_shifted(lines, 0, target, opening, 0.0, float(-distance))
            if lines[sink, 0] > 0:
                add_shifted(
                    lines, sink, 0, boost * powers[distance, 0], 1.0, float(distance - steps)
                )
                for column in range(6):
                    lines[sink, column] = 0.0
                if lines[0, 0] > TOO_HEAVY:
                    tally[LOG_W] += scan.weights[piece] * scale_down(lines, lines[0, 0])
        add_piece(tally, lines, 0, scan.weights[piece], scan.kinds[piece])
    return tally


@kernel
def draw_cover(
    scan: Scan, automaton: Automaton, boosts: Reals, closeness: float, seed: int
) -> Places:
    """The places of a cover from the posterior, in falling order.

    Each state keeps one of the paths that reach it, and swaps it for a newcomer with the newcomer's
    share of the weight. That path is a fair draw at all times, so no forward pass is stored.
    """
    sink, powers = len(automaton.following) - 1, _powers(closeness)
    longest = widest = 0
    for piece in range(len(scan.weights)):
        longest = max(longest, scan.offsets[piece + 1] - scan.offsets[piece])
    for letter in range(len(automaton.labels)):
        widest = max(widest, automaton.offsets[letter + 1] - automaton.offsets[letter])
    steps = np.empty((longest * widest, 2), np.int32)  # a place, and the step before it
    lines, paths = np.zeros((sink + 1, 1)), np.zeros(sink + 1, np.int64)
    chosen, count = np.empty(len(scan.places), np.int32), 0
    for piece in range(len(scan.weights) - 1, -1, -1):
        for state in range(sink):
            lines[state, 0] = 0.0
        lines[0, 0], paths[0], step_count = 1.0, -1, 0
        boost = boosts[scan.kinds[piece]] * closeness ** -(automaton.size - 1)
        base = scan.places[scan.offsets[piece]]
        for event in span(scan.offsets, piece):
            distance = scan.places[event] - base
            if distance >= len(powers):
                factor = _fading(closeness, distance)
                for state in range(1, sink):
                    lines[state, 0] = lines[state, 0] * factor if lines[state, 0] > 1e-280 else 0.0
                base, distance = scan.places[event], 0
            rarity = weight_at(scan.rarities, event)
            opening = weight_at(scan.openings, event) * powers[distance, 1]
            for move in span(automaton.offsets, scan.letters[event] & 63):
                source, target = automaton.sources[move], automaton.targets[move]
                weight = lines[source, 0] * (rarity if source else opening)
                lines[target, 0] += weight
                seed += 1
                if uniform(seed) * lines[target, 0] < weight:
                    steps[step_count, 0], steps[step_count, 1] = scan.places[event], paths[source]
                    paths[target] = step_count
                    step_count += 1
            weight = lines[sink, 0] * (boost * powers[distance, 0])
            lines[0, 0], lines[sink, 0] = lines[0, 0] + weight, 0.0
            seed += 1
            if uniform(seed) * lines[0, 0] < weight:
                paths[0] = paths[sink]
            if lines[0, 0] > TOO_HEAVY:
                scale_down(lines, lines[0, 0])
        step = paths[0]
        while step >= 0:
            chosen[count], step = steps[step, 0], steps[step, 1]
            count += 1
    return chosen[:count]
