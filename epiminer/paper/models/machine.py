"""The machine of an episode, in arrays. A label's place in its label set is its letter."""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.limits import MOST_STATES
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import as_array, filled, new_list


class Automaton(NamedTuple):
    states: Integers
    """Each prefix graph as a mask of vertices, from the source to the sink. Empty if too many."""
    sources: Integers
    """For each transition, and likewise the next two."""
    targets: Integers
    vertices: Integers
    letters: Integers
    """For each vertex."""


@inner
def letters_of(labels: Integers) -> Integers:
    letters = filled(len(labels), 0)
    for vertex in range(1, len(labels)):
        letters[vertex] = letters[vertex - 1] + (labels[vertex] != labels[vertex - 1])
    return letters


@inner
def prefix_graphs(predecessors: Integers) -> Integers:
    """All prefix graphs, or none if there are too many.

    They come sorted as numbers would be, if the vertices were digits in topological order.
    """
    states = new_list()
    states.append(0)
    placed = 0
    for _ in range(len(predecessors)):
        vertex = 0
        while placed >> vertex & 1 or predecessors[vertex] & ~placed:
            vertex += 1
        placed |= 1 << vertex
        for state in range(len(states)):
            if predecessors[vertex] & ~states[state] == 0:
                states.append(states[state] | 1 << vertex)
        if len(states) > MOST_STATES:
            return filled(0, 0)
    return as_array(states)


@inner
def build_automaton(labels: Integers, predecessors: Integers) -> Automaton:
    states = prefix_graphs(predecessors)
    room = len(states) * len(labels)
    sources, targets = np.empty(room, np.int64), np.empty(room, np.int64)
    vertices = np.empty(room, np.int64)
    count = 0
    for vertex in range(len(labels)):
        # Adding one vertex keeps states in their order, so one pass finds all its targets.
        target = 0
        for source in range(len(states)):
            if not states[source] >> vertex & 1 and predecessors[vertex] & ~states[source] == 0:
                while states[target] != states[source] | 1 << vertex:
                    target += 1
                sources[count], targets[count], vertices[count] = source, target, vertex
                count += 1
    return Automaton(states, sources[:count], targets[:count], vertices[:count], letters_of(labels))


@inner
def boost_prefix(machine: Automaton, prefix: int, boosts: np.ndarray) -> None:
    """Boost each transition that continues the prefix (1) or the rest (2) once it has begun."""
    for transition in range(len(boosts)):
        in_prefix = prefix >> machine.vertices[transition] & 1
        begun = machine.states[machine.sources[transition]] & (prefix if in_prefix else ~prefix)
        boosts[transition] = 2 - in_prefix if begun else 0


@inner
def boost_superepisode(machine: Automaton, predecessors: Integers, boosts: np.ndarray) -> None:
    """Boost the transitions that the stricter order allows too, but not those from the source."""
    for transition in range(len(boosts)):
        target = machine.states[machine.targets[transition]]
        needed = 0
        for vertex in range(len(predecessors)):
            needed |= predecessors[vertex] if target >> vertex & 1 else 0
        source = machine.states[machine.sources[transition]]
        boosts[transition] = source != 0 and needed & ~source == 0
