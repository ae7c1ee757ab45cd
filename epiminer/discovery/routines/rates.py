"""A routine's parameters, and their estimates from the arcs that occurrences took."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.discovery.routines.automaton import Automaton

Reals = NDArray[np.float64]
USUAL_SLIP, _USUAL_RUN = 0.01, 0.1
_MOST_SLIP, _MOST_RUN = 0.1, 0.7
"""What is missing more often than this is optional, and no slip."""
_RACE_PRIOR, _RACE_ROUNDS = 0.1, 25


class Rates(NamedTuple):
    weights: Reals
    """The arcs out of a state race by these."""
    closeness: Reals
    """While a step is awaited, the chance that the next event is background."""
    slip: float
    """The chance that a step is missing."""
    run: float
    """The chance that the step after a missing one is missing too."""
    idle: Reals
    """Before a sequence's first occurrence, and after it: the chances to wait, start and end."""
    background: Reals
    """For each step, its label's share of the background."""


class Tally(NamedTuple):
    """What a set of occurrences did, each counted by its sequence's weight."""

    arcs: Reals
    moves: float
    slips: float
    missing: float
    gaps: Reals
    waits: Reals
    idle: Reals


def first_rates(automaton: Automaton, closeness: float, idle: Reals, background: Reals) -> Rates:
    closenesses = np.full(len(automaton.labels) + 1, closeness)
    weights = np.ones(automaton.racer_count)
    return Rates(weights, closenesses, USUAL_SLIP, _USUAL_RUN, idle, background)


def estimated(automaton: Automaton, tally: Tally, old: Rates, background: Reals) -> Rates:
    """Each estimate leans a little on a prior, so that nothing becomes impossible."""
    pooled = (tally.gaps.sum() + 0.5) / (tally.gaps.sum() + tally.waits.sum() + 1)
    weight = 1 / (1 - pooled)  # as much as one wait
    return Rates(
        race_weights(automaton, tally.arcs, old.weights),
        (tally.gaps + pooled * weight) / (tally.gaps + tally.waits + weight),
        min((tally.slips + 0.5) / (tally.moves + 0.5 / USUAL_SLIP), _MOST_SLIP),
        min((tally.missing - tally.slips + 0.5) / (tally.missing + 0.5 / _USUAL_RUN), _MOST_RUN),
        idle_chances(tally.idle),
        background,
    )


def idle_chances(counts: Reals) -> Reals:
    return np.asarray((counts + 0.5) / (counts + 0.5).sum(axis=1, keepdims=True))


def race_weights(automaton: Automaton, taken: Reals, weights: Reals) -> Reals:
    """Minorize-maximize steps for Luce's choice model."""
    visits = np.bincount(automaton.sources, taken)
    rivals = np.bincount(automaton.sources)[automaton.sources] > 1
    counted = np.flatnonzero(rivals & (visits[automaton.sources] > 0))
    sources, racers = automaton.sources[counted], automaton.racers[counted]
    wins, visits = np.bincount(racers, taken[counted], len(weights)) + _RACE_PRIOR, visits[sources]
    for _ in range(_RACE_ROUNDS):
        chances = visits / np.bincount(sources, weights[racers])[sources]
        weights = wins / (np.bincount(racers, chances, len(weights)) + _RACE_PRIOR)
    return weights
