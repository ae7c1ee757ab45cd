"""The probability that a random sequence covers an episode, for each length in the data."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.kernels.jit import inner
from epiminer.models.machine import Automaton
from epiminer.ragged import Integers

SMALLEST = 1e-280
"""The floor of a scaled probability that is not zero, which keeps every score finite."""


class Cover(NamedTuple):
    """The probabilities are `scaled * exp(log_scale)`; for long episodes they would underflow."""

    scaled: np.ndarray
    log_scale: float


@inner
def cover_probabilities(machine: Automaton, rates: np.ndarray, lengths: Integers) -> Cover:
    """Push probability through the machine, one event at a time."""
    states, sources, targets, vertices, letters = machine
    # Every path adds every vertex once, so a factor for each vertex can be taken out of all.
    factors = np.zeros(len(letters))
    for transition in range(len(rates)):
        factor = min(1.0, rates[transition] * lengths[-1])
        factors[vertices[transition]] = max(factors[vertices[transition]], factor, SMALLEST)
    log_scale = 0.0
    for factor in factors:
        log_scale += math.log(factor)
    leaving, flows = np.zeros(len(states)), np.zeros(len(rates))
    for transition in range(len(rates)):
        leaving[sources[transition]] += rates[transition]
        flows[transition] = rates[transition] / factors[vertices[transition]]
    staying = np.zeros(len(states))
    for state in range(len(states)):
        staying[state] = max(0.0, 1 - leaving[state])

    mass, before = np.zeros(len(states)), np.zeros(len(states))
    mass[0] = 1.0
    scaled = np.zeros(len(lengths))
    sink = len(states) - 1
    certain = (1 - 1e-14) * math.exp(min(-log_scale, 700.0))
    length = 0
    for at in range(len(lengths)):
        while length < lengths[at] and mass[sink] < certain:
            length += 1
            for state in range(len(states)):
                before[state] = mass[state]
                mass[state] *= staying[state]
            # Unsigned indices spare numba its check for negative ones, a third of this loop.
            for transition in range(len(flows)):
                source, target = np.uint64(sources[transition]), np.uint64(targets[transition])
                mass[target] += flows[transition] * before[source]
        scaled[at] = max(mass[sink], SMALLEST) if length >= len(letters) else 0.0
    return Cover(scaled, log_scale)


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
