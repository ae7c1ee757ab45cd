"""The model of a split under windows, where each part is learnt from all of its own occurrences.

The paper's fit learns the rest only where it follows the prefix. In a short window that is mostly
where the whole episode is, so `a | b -> c` would predict nearly all of a true `a -> b -> c`.
"""

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.counts import count_states
from epiminer.paper.models.lanes import zeros
from epiminer.paper.models.limits import CUSTOM, PREFIX
from epiminer.paper.models.machine import Automaton, boost_prefix
from epiminer.paper.models.rivals import NO_MODEL
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled

INNER_SPLITS = 4
"""The cursor's place, after those of `next_model`, for the number of vertices yet to try."""
_PRIOR_READS = 0.1
"""Of independent events, in each state, so that one that the data never reaches has rates."""
_LEAST_SHARE = 1e-12


@inner
def as_split(
    kind: int,
    winner: int,
    machine: Automaton,
    predecessors: Integers,
    cursor: Integers,
    boosts: Integers,
) -> tuple[int, int, int]:
    """What `next_model` gave, and one side of the split that it is, or 0.

    Where it had no more, an inner split follows, while `cursor` has vertices left.
    """
    if kind == NO_MODEL:
        winner = _next_inner_split(machine, predecessors, cursor)
        if winner:
            kind = PREFIX
            boost_prefix(machine, winner, boosts)
    if kind == CUSTOM:
        return kind, winner, _prefix_of(machine, boosts)
    return kind, winner, winner if kind == PREFIX else 0


@inner
def _next_inner_split(machine: Automaton, predecessors: Integers, cursor: Integers) -> int:
    """All vertices but the next one that lies between others, or 0 if none is left.

    No prefix parts `x` from `a -> x -> b`. The paper's fit needs none, as it learns that `b`
    follows where `a -> x` was seen.
    """
    earlier = 0
    for mask in predecessors:
        earlier |= mask
    while cursor[INNER_SPLITS]:
        cursor[INNER_SPLITS] -= 1
        vertex = cursor[INNER_SPLITS]
        if predecessors[vertex] and earlier >> vertex & 1:
            return int(machine.states[-1] ^ 1 << vertex)
    return 0


@inner
def split_rates(
    machine: Automaton, side: int, nodes: Integers, event_count: int, rates: np.ndarray
) -> None:
    """Turn the independent rates into those of two parts that are put together by chance."""
    totals = _staying_shares(machine, -1, rates)
    leaving = filled(len(machine.states) * len(machine.letters), -1)
    for transition in range(len(rates)):
        cell = machine.sources[transition] * len(machine.letters) + machine.vertices[transition]
        leaving[cell] = transition
    for part in (side, machine.states[-1] ^ side):
        if part & (part - 1):
            _weigh_part(machine, leaving, part, nodes, event_count, rates)
    for transition in range(len(rates)):
        totals[machine.sources[transition]] += rates[transition]
    for transition in range(len(rates)):
        rates[transition] /= totals[machine.sources[transition]]


@inner
def _weigh_part(
    machine: Automaton,
    leaving: Integers,
    part: int,
    nodes: Integers,
    event_count: int,
    rates: np.ndarray,
) -> None:
    """Give the part's transitions the odds that they have when the part runs alone.

    Alone it runs on the episode's own machine, and is given the other vertices for nothing.
    `leaving` has the transition for each state and vertex, or -1.
    """
    states, sources, targets, vertices, letters = machine
    # For each state, where the other vertices take it. Targets come after their sources.
    alone = filled(len(states), 0)
    for state in range(len(states) - 1, -1, -1):
        alone[state] = state
        for vertex in range(len(letters)):
            transition = leaving[state * len(letters) + vertex]
            if transition >= 0 and not part >> vertex & 1:
                alone[state] = alone[targets[transition]]
    shortcuts = filled(len(targets), 0)
    for transition in range(len(targets)):
        shortcuts[transition] = alone[targets[transition]]
    own_machine = Automaton(states, sources, shortcuts, vertices, letters)
    stays, passes = count_states(nodes, own_machine, event_count, alone[0])
    shares = _staying_shares(machine, part, rates)
    for transition in range(len(rates)):
        stays[sources[transition]] -= passes[transition]
    for transition in range(len(rates)):
        if part >> vertices[transition] & 1:
            state = alone[sources[transition]]
            taken = passes[leaving[state * len(letters) + vertices[transition]]]
            reads = stays[state] / shares[state] + _PRIOR_READS
            rates[transition] = (taken + _PRIOR_READS * rates[transition]) / reads


@inner
def _staying_shares(machine: Automaton, part: int, rates: np.ndarray) -> np.ndarray:
    """For each state, the share of all events that add no vertex of the part."""
    shares = zeros(len(machine.states))
    for transition in range(len(rates)):
        if part >> machine.vertices[transition] & 1:
            shares[machine.sources[transition]] += rates[transition]
    for state in range(len(shares)):
        shares[state] = max(1 - shares[state], _LEAST_SHARE)
    return shares


@inner
def _prefix_of(machine: Automaton, boosts: Integers) -> int:
    """The prefix whose split has these boosts, under either numbering, or 0."""
    theirs = filled(len(boosts), 0)
    for state in range(1, len(machine.states) - 1):
        boost_prefix(machine, machine.states[state], theirs)
        same = swapped = True
        for transition in range(len(boosts)):
            same &= boosts[transition] == theirs[transition]
            swapped &= (boosts[transition] + theirs[transition]) % 3 == 0
        if same or swapped:
            return int(machine.states[state])
    return 0
