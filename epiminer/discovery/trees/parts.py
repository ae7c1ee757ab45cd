"""Cutting steps into parts that follow one another, or that run side by side."""

from typing import Any, NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.trees.words import (
    Flags,
    Reals,
    Tolerance,
    Words,
    are_few,
    closure,
    components,
)

_SURE = 3.0
"""That something never happens means nothing, unless chance would give it this many times."""


class Orders(NamedTuple):
    """For each pair of symbols."""

    holds: Flags
    """Whether the first precedes the second in nearly all the words that have both."""
    meet: Flags
    mates: Flags
    """Whether both run beside steps that always come, and only ever come together."""
    strength: Reals
    """How much oftener it comes straight before the second than anywhere after it, as a share."""


def orders_in(words: Words, tolerance: Tolerance) -> Orders:
    (_, firsts, lasts), has, both = words.spans, words.has, words.together
    size, never = len(words.labels), np.iinfo(np.int64).max
    right, wrong, direct = np.zeros((3, size, size))
    for symbol in range(size):
        weights, last = words.weights * has[:, symbol], lasts[:, symbol, None]
        later = np.where(words.moments > lasts[words.numbers, symbol], words.moments, never)
        soonest = np.minimum.reduceat(later, words.offsets[:-1])[:, None]
        right[symbol] = weights @ (has & (firsts > last))
        wrong[symbol] = weights @ (has & (firsts < last))
        direct[symbol] = weights @ (has & (firsts == soonest))
    # Simultaneous events speak neither for an order nor against it.
    holds = (
        are_few(wrong, right + wrong, tolerance.order) & (right > 2 * wrong) & (4 * right > both)
    )
    meet = meeting(words, tolerance)
    is_sure, implied = (
        are_few(words.total - words.holders, words.total, tolerance.presence),
        _implied(words, tolerance),
    )
    floats = (meet & ~holds & ~holds.T)[:, is_sure].any(axis=1) & ~is_sure
    mates = implied & implied.T & np.outer(floats, floats)
    return Orders(holds & meet, meet, mates, (direct - 3 * wrong) / np.maximum(both, 1))


def meeting(words: Words, tolerance: Tolerance) -> Flags:
    least = np.minimum.outer(words.holders, words.holders)
    return np.asarray(~are_few(words.together, least, tolerance.order))


def in_series(words: Words, orders: Orders, tolerance: Tolerance) -> Integers:
    """For each symbol, its part's place in a series. All are 0 if there is none."""
    reaches = closure(orders.holds | orders.mates | (orders.meet & ~orders.holds.T))
    blocks = components(reaches == reaches.T)
    before = reaches & (blocks[:, None] != blocks)
    earlier = [
        len(set(blocks[before[:, blocks == b].any(axis=1)])) for b in range(blocks.max() + 1)
    ]
    blocks = np.argsort(np.argsort(earlier))[blocks]
    # A stretch of parts that come only with one of them is optional as a whole.
    units = words.grouped(blocks)
    is_rare = ~are_few(units.total - units.holders, units.total, tolerance.presence)
    is_joined = np.zeros(len(is_rare), bool)
    for first, last in np.sort(np.argwhere(_implied(units, tolerance))).tolist():
        is_joined[first + 1 : last + 1] |= is_rare[first : last + 1].all()
    return blocks if is_joined[1:].all() else (np.cumsum(~is_joined) - 1)[blocks]


def side_by_side(words: Words, orders: Orders, tolerance: Tolerance) -> Integers:
    """For each symbol, its branch. There are at least two.

    Of two long branches, the first step of one nearly always precedes the last of the other. Such
    orders are the weakest, and give way first.
    """
    holders = words.holders
    excluded = _hardly_ever(
        words.together,
        np.minimum.outer(holders, holders),
        np.outer(holders, holders) / words.total,
        tolerance,
    )
    strengths = np.where(orders.holds, orders.strength, -np.inf)
    strengths[excluded | orders.mates] = 1
    for least in np.unique(strengths[strengths > 0]):
        if (branches := components(strengths >= least)).any():
            return branches
    return np.arange(len(holders))


def _implied(words: Words, tolerance: Tolerance) -> Flags:
    holders = words.holders[:, None]
    lacking, by_chance = holders - words.together, holders * (1 - words.holders / words.total)
    return _hardly_ever(lacking, holders, by_chance, tolerance)


def _hardly_ever(count: Any, total: Any, by_chance: Any, tolerance: Tolerance) -> Flags:
    return np.asarray(are_few(count, total, tolerance.order) & (by_chance >= _SURE + 2 * count))
