"""The probability that a random sequence covers an episode, for each length in the data."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.kernels.jit import inner
from epiminer.kernels.primitives import filled, span
from epiminer.models.lanes import LANES, load, store, zeros
from epiminer.models.machine import Automaton
from epiminer.ragged import Integers

SMALLEST = 1e-280
"""The floor of a scaled probability that is not zero, which keeps every score finite."""


class Cover(NamedTuple):
    """The probabilities are `scaled * exp(log_scale)`; for long episodes they would underflow."""

    scaled: np.ndarray
    log_scale: float


class _Chain(NamedTuple):
    """The Markov chains of up to `LANES` models of one machine, a model to a lane."""

    offsets: Integers
    """For each state, the transitions into it."""
    sources: Integers
    flows: np.ndarray
    staying: np.ndarray
    log_scales: np.ndarray


@inner
def cover_probabilities(
    machine: Automaton, rates: np.ndarray, model_count: int, lengths: Integers
) -> tuple[np.ndarray, np.ndarray]:
    """Push probability through the machine, one event at a time, for several models at once.

    `rates` has the models end to end, and so has the first result. The second has their scales.
    """
    offsets, sources, flows, staying, log_scales = _chain(machine, rates, model_count, lengths[-1])
    sink = len(machine.states) - 1
    mass, certain = zeros(LANES * (sink + 1)), zeros(model_count)
    for lane in range(model_count):
        mass[lane] = 1.0
        certain[lane] = (1 - 1e-14) * math.exp(min(-log_scales[lane], 700.0))
    scaled = zeros(model_count * len(lengths))
    length, undecided = 0, model_count
    for at in range(len(lengths)):
        while length < lengths[at] and undecided:
            length += 1
            # Transitions lead to later states, so from the end each reads what is still old.
            for state in range(sink, -1, -1):
                total = load(mass, state) * load(staying, state)
                for slot in span(offsets, state):
                    total = total + load(flows, slot) * load(mass, sources[slot])
                store(mass, state, total)
            for lane in range(model_count):
                if not mass[np.uint64(LANES * sink + lane)] < certain[lane]:
                    certain[lane], undecided = math.inf, undecided - 1
                    for state in range(sink):
                        mass[LANES * state + lane] = 0.0
        for lane in range(model_count if length >= len(machine.letters) else 0):
            covered = mass[np.uint64(LANES * sink + lane)]
            scaled[np.uint64(lane * len(lengths) + at)] = max(covered, SMALLEST)
    return scaled, log_scales


@inner
def _chain(machine: Automaton, rates: np.ndarray, model_count: int, longest: int) -> _Chain:
    states, sources, targets, vertices, letters = machine
    count = len(sources)
    offsets, slots, slot_sources = filled(len(states) + 2, 0), filled(count, 0), filled(count, 0)
    for target in targets:
        offsets[target + 2] += 1
    for state in range(len(states)):
        offsets[state + 2] += offsets[state + 1]
    for transition in range(count):
        slots[transition] = offsets[targets[transition] + 1]
        offsets[targets[transition] + 1] += 1
        slot_sources[slots[transition]] = sources[transition]

    flows, staying = zeros(LANES * count), zeros(LANES * len(states))
    log_scales, factors = zeros(model_count), zeros(len(letters))
    for lane in range(model_count):
        # Every path adds every vertex once, so a factor for each vertex can be taken out of all.
        for transition in range(count):
            factor = min(1.0, rates[lane * count + transition] * longest)
            factors[vertices[transition]] = max(factors[vertices[transition]], factor)
        for transition in range(count):
            rate = rates[lane * count + transition]
            staying[LANES * sources[transition] + lane] += rate
            flows[LANES * slots[transition] + lane] = rate / max(
                factors[vertices[transition]], SMALLEST
            )
        for vertex in range(len(factors)):
            log_scales[lane] += math.log(max(factors[vertex], SMALLEST))
            factors[vertex] = 0.0
        for state in range(len(states)):
            staying[LANES * state + lane] = max(0.0, 1 - staying[LANES * state + lane])
    return _Chain(offsets, slot_sources, flows, staying, log_scales)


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
