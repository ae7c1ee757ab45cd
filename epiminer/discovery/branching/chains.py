"""Proposing occurrences with further steps.

A chain, in which any step may follow any other, is loose enough to find where new steps belong, and
tight enough to leave most of their background events alone. Its occurrences are the words that
trees are read off.
"""

from collections.abc import Collection

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import MOST_STEPS, Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.discovery.branching.neighbours import RARE, USUAL
from epiminer.discovery.routines.automaton import chain_of
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Fit, Start, fitted
from epiminer.discovery.routines.tracing import Trace
from epiminer.discovery.trees.words import Words

_ROUNDS = 8
_ELSEWHERE = 0.5
"""At first, the chance of a next step that the routine does not have there."""


def chained(
    field: Field, routine: Routine, walks: Walks, more: Collection[str], start: Start
) -> Fit:
    labels = (*routine.steps, *sorted(set(more) - set(routine.steps)))[:MOST_STEPS]
    automaton, size = chain_of(labels), len(labels)
    steps, numbers = walks.steps[walks.places != MISSING], walks.numbers[walks.places != MISSING]
    is_first = np.diff(numbers, prepend=-1) > 0
    counts = np.zeros((size + 1, size + 1))
    np.add.at(counts, (np.where(is_first, 0, np.roll(steps, 1) + 1), steps), 1)
    np.add.at(counts, (steps[np.roll(is_first, -1)] + 1, size), 1)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1) + _ELSEWHERE / size
    return fitted(field, automaton, start, _ROUNDS, shares[automaton.sources, automaton.steps])


def words_of(chain: Fit, routine: Routine) -> Words | None:
    """The occurrences that have two steps of the routine, with the steps that are firm."""
    trace, field = chain.trace, chain.trace.field
    stream, walks = field.stream, trace.walks
    is_known = walks.steps < len(routine.steps)
    is_own = np.bincount(walks.numbers, is_known, walks.size) > 1
    entries = np.flatnonzero(is_own[walks.numbers] & (walks.places != MISSING))
    if not len(entries):
        return None
    words = _words(trace, walks.numbers[entries], walks.places[entries])
    held = (
        words.weights @ words.spans.counts / field.counts[[stream.codes[x] for x in words.labels]]
    )
    least = np.where(np.isin(words.labels, routine.steps), 0, RARE)
    shares = words.holders / words.total
    return words.of_symbols((shares >= USUAL) | ((shares >= least) & (held >= 0.5)))


def filled_up(fit: Fit, routine: Routine, enriched: Collection[str]) -> Words | None:
    """Each occurrence that skips an optional step gets a free event of it, from anywhere near.

    A chain forgets whether a step has come, so one that floats may look optional.
    """
    trace, walks = fit.trace, fit.trace.walks
    left, is_real = trace.field.without(walks.places), walks.places != MISSING
    margins, pieces = (walks.lasts - walks.firsts) // 4, trace.field.pieces_at(walks.firsts)
    lows = np.maximum(walks.firsts - margins, left.stream.starts[pieces])
    highs = np.minimum(walks.lasts + margins, left.stream.starts[pieces + 1] - 1)
    numbers, places = [walks.numbers[is_real]], [walks.places[is_real]]
    for number, node in enumerate(node for node in routine.nodes if node.kind == "step"):
        if node.optional and node.label in enriched and len(free := left.places_of([node.label])):
            nearest = free[np.minimum(free.searchsorted(lows), len(free) - 1)]
            lacks = np.bincount(walks.numbers, walks.steps == number) == 0
            numbers.append(np.flatnonzero(lacks & (lows <= nearest) & (nearest <= highs)))
            places.append(nearest[numbers[-1]])
    if routine.is_plain or not walks.size:
        return None
    order = np.lexsort((np.concatenate(places), np.concatenate(numbers)))
    return _words(trace, np.concatenate(numbers)[order], np.concatenate(places)[order])


def _words(trace: Trace, numbers: Integers, places: Integers) -> Words:
    field, stream = trace.field, trace.field.stream
    moments = places if field.moments is None else field.moments[places]
    return Words.of(numbers, stream.events[places], moments, trace.weights, stream.labels)
