"""What an event can do in a state: take an arc, or first pass over steps that are then missing."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers, offsets_of
from epiminer.discovery.routines.automaton import Automaton
from epiminer.discovery.routines.rates import Rates, Reals
from epiminer.runtime.kernels.jit import kernel


class Moves(NamedTuple):
    """With log weights. The two idle states follow the automaton's own."""

    letter_count: int
    offsets: Integers
    """By state and letter. A further letter closes, and each state but the start has one such."""
    sources: Integers
    targets: Integers
    steps: Integers
    weights: Reals
    closings: Reals
    stays: Reals
    """For each state, of a background event."""
    idle: Reals
    apart: Integers


class Routes(NamedTuple):
    """For each state and step, the likeliest way to that step."""

    weights: Reals
    arcs: Integers
    """The first on the way."""
    targets: Integers
    missing: Integers


class Table(NamedTuple):
    moves: Moves
    arcs: Integers
    """For each move, its first arc."""
    missing: Integers
    routes: Routes


def table_of(automaton: Automaton, rates: Rates) -> Table:
    size, states = len(automaton.labels), len(automaton.waits)
    weights = rates.weights[automaton.racers]
    chances = np.log(weights / np.bincount(automaton.sources, weights)[automaton.sources])
    shape = states, size + 1
    routes = Routes(np.full(shape, -np.inf), *np.zeros((3, *shape), np.int64))
    graph = automaton.sources, automaton.targets, automaton.steps
    find_routes(*graph, chances, math.log(rates.run), routes)
    routes.missing[0, size] = 0  # an occurrence has an event
    slips = np.nonzero(routes.missing)
    slip = math.log(rates.slip * (1 - rates.run) / rates.run)
    is_step = automaton.steps < size
    sources, steps = np.append(automaton.sources, slips[0]), np.append(automaton.steps, slips[1])
    targets = np.append(automaton.targets, routes.targets[slips])
    arcs = np.append(np.arange(len(chances)), routes.arcs[slips])
    weights = np.append(chances + math.log1p(-rates.slip) * is_step, routes.weights[slips] + slip)
    closeness = rates.closeness[automaton.waits]
    weights += np.log1p(-closeness)[sources] * ((steps < size) & (sources > 0))
    closings, stays = np.full(states, -np.inf), np.log(np.append(closeness, rates.idle[:, 0]))
    closings[sources[steps == size]] = weights[steps == size]
    distinct = sorted(set(automaton.labels))
    letters = np.array([*map(distinct.index, automaton.labels), len(distinct)])
    keys = sources * (len(distinct) + 1) + letters[steps]
    order = np.argsort(keys, kind="stable")
    moves = Moves(
        len(distinct),
        offsets_of(np.bincount(keys, minlength=states * (len(distinct) + 1))),
        sources[order],
        targets[order],
        steps[order],
        weights[order],
        closings,
        stays,
        np.log(rates.idle),
        automaton.apart,
    )
    missing = np.append(np.zeros(len(chances), np.int64), routes.missing[slips])
    return Table(moves, arcs[order], missing[order], routes)


@kernel
def find_routes(
    sources: Integers, targets: Integers, steps: Integers, chances: Reals, run: float, best: Routes
) -> None:
    """A step that has an arc is never reached by a slip. Loops make further sweeps necessary."""
    closing = best.weights.shape[1] - 1
    for arc in range(len(sources)):
        source, step = sources[arc], steps[arc]
        if chances[arc] > best.weights[source, step]:
            best.weights[source, step] = chances[arc]
            best.arcs[source, step], best.targets[source, step] = arc, targets[arc]
    has_changed = True
    while has_changed:
        has_changed = False
        for arc in range(len(sources) - 1, -1, -1):
            source, target = sources[arc], targets[arc]
            for step in range(0 if steps[arc] == closing else closing + 1):
                old = best.weights[source, step]
                new = chances[arc] + run + best.weights[target, step]
                if new > old + 1e-12 and (best.missing[source, step] or old == -np.inf):
                    best.weights[source, step], best.arcs[source, step] = new, arc
                    best.targets[source, step] = best.targets[target, step]
                    best.missing[source, step] = best.missing[target, step] + 1
                    has_changed = True


@kernel
def log_length_chances(moves: Moves, chances: Reals) -> None:
    """Fill in ln Z(m), the weight of all paths through m events, whatever their labels."""
    states = len(moves.closings)
    old, new = np.zeros(states + 2), np.zeros(states + 2)
    stays, weights, closings = np.zeros(states + 2), np.zeros(len(moves.weights)), np.zeros(states)
    for state in range(states + 2):
        stays[state] = math.exp(moves.stays[state])
    for state in range(states):
        closings[state] = math.exp(moves.closings[state])
    for move in range(len(weights)):
        if moves.targets[move] < states:
            weights[move] = math.exp(moves.weights[move])
    old[states], scale = 1.0, 0.0
    for length in range(len(chances)):
        ended = opened = total = 0.0
        for idle in range(2):
            ended += old[states + idle] * math.exp(moves.idle[idle, 2])
            opened += old[states + idle] * math.exp(moves.idle[idle, 1])
        chances[length] = scale + math.log(ended)
        for state in range(states + 2):
            new[state] = old[state] * stays[state]
        new[0], old[0] = 0.0, opened
        for move in range(len(weights)):
            flow, target = old[moves.sources[move]] * weights[move], moves.targets[move]
            if flow > 0:
                new[states + 1] += flow * closings[target]
                if (
                    moves.offsets[target * (moves.letter_count + 1) + moves.letter_count]
                    > (moves.offsets[target * (moves.letter_count + 1)])
                ):
                    new[target] += flow
        for state in range(states + 2):
            total += new[state]
        for state in range(states + 2):
            old[state] = new[state] / total
        scale += math.log(total)
