"""The probability that a random sequence covers an episode, for each length in the data."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.lanes import LANES, load, store, zeros
from epiminer.paper.models.machine import Automaton
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled

SMALLEST = 1e-280
"""The floor of a scaled probability that is not zero, which keeps every score finite."""


class Cover(NamedTuple):
    """The probabilities are `scaled * exp(log_scale)`; for long episodes they would underflow."""

    scaled: np.ndarray
    log_scale: float


@inner
def cover_probabilities(
    machine: Automaton, rates: np.ndarray, model_count: int, lengths: Integers, reach: int
) -> tuple[np.ndarray, np.ndarray]:
    """Push probability through the machine, one event at a time, for a model in each lane.

    `rates` has the models end to end, and so has the first result. The second has their scales.
    A length beyond `reach` gets the probability at `reach`, which is a lower bound.
    """
    states, letters = machine.states, machine.letters
    slots, sources, targets = _slots(machine)
    flows, staying, log_scales = _scaled_chain(machine, slots, rates, model_count, lengths[-1])
    # The masses before and after an event take turns in the two halves.
    mass, after = zeros(2 * LANES * len(states)), 0
    sink, certain = len(states) - 1, zeros(model_count)
    watched = 0
    for lane in range(model_count):
        mass[lane] = 1.0
        certain[lane] = (1 - 1e-14) * math.exp(min(-log_scales[lane], 700.0))
        # No cover is certain while the source may yet hold the sequence.
        watched = lane + 1 if (1 - staying[lane]) * lengths[-1] > 20 * staying[lane] else watched
    scaled = zeros(model_count * len(lengths))
    length, undecided = 0, model_count
    for at in range(len(lengths)):
        while length < min(lengths[at], reach) and undecided:
            length, before, after = length + 1, after, len(states) - after
            for state in range(len(states)):
                kept = load(staying, state) * load(mass, before + state)
                inflow = load(flows, state) * load(mass, before + sources[state])
                store(mass, after + state, kept + inflow)
            for slot in range(len(states), len(sources)):
                inflow = load(flows, slot) * load(mass, before + sources[slot])
                store(mass, after + targets[slot], load(mass, after + targets[slot]) + inflow)
            for lane in range(watched):
                if not mass[LANES * (after + sink) + lane] < certain[lane]:
                    certain[lane], undecided = math.inf, undecided - 1
                    for state in range(after, after + sink):
                        mass[LANES * state + lane] = 0.0
        # Unsigned indices spare numba its check for negative ones.
        for lane in range(model_count if length >= len(letters) else 0):
            covered = mass[np.uint64(LANES * (after + sink) + lane)]
            scaled[np.uint64(lane * len(lengths) + at)] = max(covered, SMALLEST)
    return scaled, log_scales


@inner
def _slots(machine: Automaton) -> tuple[Integers, Integers, Integers]:
    """Each transition's slot, and each slot's source and target.

    The first transition into a state has the state's own number, so that one loop serves both.
    """
    count = len(machine.sources)
    slots, sources, targets = filled(count, 0), filled(count + 1, 0), filled(count + 1, 0)
    spare = len(machine.states)
    for transition in range(count):
        slot = target = machine.targets[transition]
        if targets[slot]:
            slot, spare = spare, spare + 1
        slots[transition], sources[slot], targets[slot] = slot, machine.sources[transition], target
    return slots, sources, targets


@inner
def _scaled_chain(
    machine: Automaton, slots: Integers, rates: np.ndarray, model_count: int, longest: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In lanes, each slot's scaled rate and each state's chance to stay; and the scales."""
    states, sources, _, vertices, letters = machine
    flows, staying = zeros(LANES * (len(slots) + 1)), zeros(LANES * len(states))
    log_scales, factors = zeros(model_count), np.empty(len(letters))
    for lane in range(model_count):
        first = lane * len(sources)
        # Every path adds every vertex once, so a factor for each vertex can be taken out of all.
        for vertex in range(len(factors)):
            factors[vertex] = SMALLEST
        for transition in range(len(sources)):
            factor = min(1.0, rates[first + transition] * longest)
            factors[vertices[transition]] = max(factors[vertices[transition]], factor)
        for factor in factors:
            log_scales[lane] += math.log(factor)
        for transition in range(len(sources)):
            rate = rates[first + transition]
            flows[LANES * slots[transition] + lane] = rate / factors[vertices[transition]]
            staying[LANES * sources[transition] + lane] += rate
        for place in range(lane, len(staying), LANES):
            staying[place] = max(0.0, 1 - staying[place])
    return flows, staying, log_scales


@inner
def expected_support(cover: Cover, length_counts: Integers) -> float:
    total = 0.0
    for at in range(len(length_counts)):
        total += length_counts[at] * cover.scaled[at]
    return total * math.exp(cover.log_scale)


@inner
def compare(one: Cover, other: Cover) -> tuple[bool, bool]:
    """Whether `one` is the likelier at some length, and whether `other` is, beyond rounding."""
    ratio = math.exp(max(-600.0, min(600.0, one.log_scale - other.log_scale)))
    one_leads = other_leads = False
    for at in range(len(one.scaled)):
        one_leads |= one.scaled[at] * ratio > other.scaled[at] * (1 + 1e-12)
        other_leads |= other.scaled[at] > one.scaled[at] * ratio * (1 + 1e-12)
    return one_leads, other_leads
