"""Scores under first-order Markov chains, for episodes that share a machine, one in each lane.

A chain's letters are the episode's distinct labels, and last of all one for any other label.
"""

import math

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.cover import SMALLEST, Cover, expected_support
from epiminer.paper.models.lanes import LANES, load, spread, store, zeros
from epiminer.paper.models.machine import Automaton, build_automaton
from epiminer.paper.models.tails import tail_score
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import filled

_WHOLE = 1e280
"""What stands for a probability of 1, so that those of long episodes do not underflow."""


@kernel
def score_chains(
    labels: Integers,
    predecessors: Integers,
    chains: np.ndarray,
    supports: Integers,
    lengths: Integers,
    length_counts: Integers,
    as_paper: bool,
) -> np.ndarray:
    """A score and an expected support for each chain, or none if the machine is too large.

    `chains[n, i, j]` is the chance of letter j after letter i. A further row has the start.
    """
    machine = build_automaton(labels, predecessors)
    figures = np.empty((len(chains) if len(machine.states) else 0, 2))
    width = chains.shape[2]
    moves, steps = _moves(machine, width), zeros(LANES * (width + 1) * width)
    scaled = zeros(len(lengths))
    for first in range(0, len(figures), LANES):
        for lane in range(LANES):
            chain = min(first + lane, len(chains) - 1)
            for step in range((width + 1) * width):
                steps[LANES * step + lane] = chains[chain, step // width, step % width]
        covered = _covered(moves, steps, width, lengths)
        for chain in range(first, min(first + LANES, len(chains))):
            scale = max(covered[LANES * (len(lengths) - 1) + chain - first], SMALLEST)
            for at in range(len(lengths)):
                share = covered[LANES * at + chain - first] / scale
                scaled[at] = max(share, SMALLEST) if lengths[at] >= len(labels) else 0.0
            cover = Cover(scaled, min(0.0, math.log(scale) - math.log(_WHOLE)))
            figures[chain, 0] = tail_score(cover, length_counts, supports[chain], as_paper)
            figures[chain, 1] = expected_support(cover, length_counts)
    return figures


@inner
def _moves(machine: Automaton, width: int) -> Integers:
    """For each pair of a state and a letter, the pair that reading the letter leads to."""
    moves = filled(len(machine.states) * width, 0)
    for pair in range(len(moves)):
        moves[pair] = pair
    for transition in range(len(machine.sources)):
        letter = machine.letters[machine.vertices[transition]]
        target = machine.targets[transition] * width + letter
        moves[machine.sources[transition] * width + letter] = target
    return moves


@inner
def _covered(moves: Integers, steps: np.ndarray, width: int, lengths: Integers) -> np.ndarray:
    """For each length, in lanes, the mass that has reached the sink.

    Mass lies on pairs of a state and the letter that was read last.
    """
    sink = len(moves) - width
    mass, covered = zeros(2 * LANES * len(moves)), zeros(LANES * len(lengths))
    for letter in range(width):
        store(mass, moves[letter], spread(_WHOLE) * load(steps, width * width + letter))
    length, now, is_open = 1, 0, True
    for at in range(len(lengths)):
        while length < lengths[at] and is_open:
            length, before, now = length + 1, now, len(moves) - now
            for pair in range(len(moves)):
                store(mass, now + pair, load(mass, before + pair) if pair >= sink else spread(0.0))
            for state in range(0, sink, width):
                for letter in range(width):
                    target = now + moves[state + letter]
                    inflow = load(mass, target)
                    for last in range(width):
                        step = load(steps, last * width + letter)
                        inflow = inflow + load(mass, before + state + last) * step
                    store(mass, target, inflow)
            if length % 64 == 0:
                # What is left cannot change a digit, so the rest of a long sequence can be spared.
                is_open = False
                for place in range(LANES * now, LANES * (now + sink)):
                    mass[place] *= mass[place] > SMALLEST
                    is_open |= mass[place] > 1e-25 * _WHOLE
        for pair in range(sink, len(moves)):
            store(covered, at, load(covered, at) + load(mass, now + pair))
    return covered
