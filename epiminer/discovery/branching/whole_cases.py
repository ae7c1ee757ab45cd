"""In a process log each case is an occurrence, so a routine can be read off the cases."""

import math
from collections.abc import Set

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import MOST_STEPS
from epiminer.discovery.branching.chains import filled_up
from epiminer.discovery.branching.judging import Judged, all_judged
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Start
from epiminer.discovery.routines.rates import idle_chances
from epiminer.discovery.trees.firmness import firm_routines, is_blob
from epiminer.discovery.trees.words import Flags, Reals, Words

NEARLY_ALL = 0.85
"""A routine with this share of all events is the log's process."""
_TOLERANCES = (0.05, 0.05), (0.15, 0.05), (0.15, 0.15), (0.01, 0.05)
_LEAST_CASES, _ENOUGH_TO_TELL, _COMMON, _NOT_RARE = 5, 30, 0.25, 0.05
_LEAST_INFORMATION = 0.5
"""In nats: what an event of a step says about its neighbour."""


def are_cases(field: Field) -> bool:
    """Whether the pieces look like runs of a process."""
    pieces = np.flatnonzero(field.lengths > 1)
    if (total := field.weights[pieces].sum()) < _LEAST_CASES:
        return False
    events, ranks = field.stream.events[field.is_free], field.ranks[field.stream.starts]
    ends = events[ranks[pieces]], events[ranks[pieces + 1] - 1]
    return any(np.bincount(own, field.weights[pieces]).max() >= _COMMON * total for own in ends)


def routine_of_cases(setting: Setting, field: Field, containing: Set[str]) -> Judged | None:
    places, stream = np.flatnonzero(field.is_free), field.stream
    moments = places if field.moments is None else field.moments[places]
    pieces, codes = field.pieces_at(places), stream.events[places]
    if field.moments is not None:
        # Ties stand in an order that looks random, but does not depend on the seed.
        codes = codes[np.lexsort(((moments * 7919 + 104_729) * (codes + 1) % 65_521, moments))]
    cases = Words.of(pieces, codes, moments, field.weights, stream.labels)
    if not 1 < (is_step := _have_a_place(cases, setting)).sum() <= MOST_STEPS:
        return None
    words = cases.of_symbols(is_step)
    events = cases.weights @ np.diff(cases.offsets)
    closeness = float(1 - words.weights @ np.diff(words.offsets) / events)
    others = closeness * cases.total
    idle = [[others, words.total, cases.total - words.total], [others, 0, words.total]]
    start = Start.guessed(field, 0, closeness)._replace(idle=idle_chances(np.array(idle)))
    counts = dict(zip(cases.labels, cases.count_symbols(cases.symbols >= 0), strict=True))
    trees = [
        tree
        for tree in firm_routines(words, _TOLERANCES, containing)
        if not is_blob(tree) or sum(counts[x] for x in set(tree.steps)) >= NEARLY_ALL * events
    ]
    if not (candidates := list(all_judged(setting, field, trees, start))):
        return None
    # Its own occurrences have none of the stray events that may have blurred the cases.
    best = max(candidates, key=_rank)
    if clean := filled_up(best.fit, best.routine, ()):
        again = [tree for tree in firm_routines(clean, [(0.05, 0.1)]) if tree not in trees]
        candidates += all_judged(setting, field, again, start)
    return max(candidates, key=_rank)


def _rank(judged: Judged) -> tuple[bool, float]:
    return judged.is_firm, judged.merit


def _have_a_place(cases: Words, setting: Setting) -> Flags:
    """A step comes once in most cases, or has its usual neighbours. Background does neither."""
    size, symbols, weights = len(cases.labels), cases.symbols, cases.weights[cases.numbers]
    keys, firsts, counts = np.unique(
        cases.numbers * size + symbols, return_index=True, return_counts=True
    )
    holders = np.bincount(keys % size, weights[firsts], size)
    once = np.bincount(keys % size, weights[firsts] * (counts == 1), size)
    if cases.total < _ENOUGH_TO_TELL:
        return holders > 1
    is_kept = cases.is_first | (np.diff(symbols, prepend=-1) != 0)  # a run counts as one
    runs = cases.only(is_kept)
    symbols, weights = runs.symbols, runs.weights[runs.numbers]
    events = np.bincount(symbols, weights)
    before = _information(symbols, np.where(runs.is_first, size, np.roll(symbols, 1)), weights)
    after = _information(symbols, np.where(runs.is_last, size, np.roll(symbols, -1)), weights)
    information, commonest = np.maximum(before, after)
    is_common = holders >= _NOT_RARE * cases.total
    is_placed = (information > _LEAST_INFORMATION * events) & (is_common | (2 * commonest > events))
    is_sure = is_common | (information > math.log(size / setting.alpha)) & (holders > 2)
    return np.asarray((is_placed & is_sure) | (once > cases.total / 2))


def _information(symbols: Integers, neighbours: Integers, weights: Reals) -> Reals:
    """For each symbol, the log-likelihood that its neighbours gain, and the commonest one's count.

    Each pair is left out in turn, so that a rare symbol gains nothing by chance.
    """
    width = int(neighbours.max()) + 1
    pairs, inverse = np.unique(symbols * width + neighbours, return_inverse=True)
    counts, (own, other) = np.bincount(inverse, weights), np.divmod(pairs, width)
    shares = (np.bincount(neighbours, weights) / weights.sum())[other]
    left_out = (counts - 1 + shares) / np.bincount(symbols, weights)[own]
    commonest = np.maximum.reduceat(counts, np.flatnonzero(np.diff(own, prepend=-1)))
    return np.array([np.bincount(own, counts * np.log(left_out / shares)), commonest])
