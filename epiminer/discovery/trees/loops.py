"""Which steps share a loop, and where its rounds end."""

from dataclasses import replace

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.trees.words import Flags, Reals, Tolerance, Words, are_few, components

_MOST_COPIES, _LEAST_REPEATS, _LEAST_REPEATING, _MOSTLY = 4, 2, 0.01, 0.7
_LEAST_ELASTICITY, _LEAST_Z, _RARE = 0.35, 2.0, 0.1


def repeating(words: Words, tolerance: Tolerance) -> Flags:
    again = words.weights @ (words.spans.counts > 1)
    is_notable = again >= max(_LEAST_REPEATS, _LEAST_REPEATING * words.total)
    return np.asarray(~are_few(again, words.holders, tolerance.presence) & is_notable)


def with_copies(words: Words, tolerance: Tolerance) -> Words:
    """A label that always comes the same few times gets a symbol for each copy."""
    if words.spans.counts.max() == 1:
        return words
    symbols, labels = words.symbols.copy(), list(words.labels)
    is_kept = np.ones(len(symbols), bool)
    for copies in range(2, _MOST_COPIES + 1):
        others = words.holders - words.weights @ (words.spans.counts == copies)
        for symbol in np.flatnonzero(are_few(others, words.holders, tolerance.presence)).tolist():
            own = np.flatnonzero(words.symbols == symbol)
            ranks = np.arange(len(own)) - words.numbers[own].searchsorted(words.numbers[own])
            is_kept[own[ranks >= copies]] = False
            for copy in range(1, copies):
                symbols[own[ranks == copy]] = len(labels)
                labels.append(labels[symbol])
    if len(labels) == len(words.labels):
        return words
    return replace(words, symbols=symbols, labels=tuple(labels)).only(is_kept)


def loop_groups(words: Words, tolerance: Tolerance) -> Integers:
    """A step is in another's loop if it lies between its repeats, and comes oftener with them.

    The first alone also holds for what runs beside a loop, the second for what follows a long one.
    Repeats that are rare enough for slips still make a loop if it has a way back of its own.
    """
    (counts, firsts, lasts), size = words.spans, len(words.labels)
    links, inside = np.zeros((size, size), bool), np.zeros((size, size))
    repeats = repeating(words, tolerance)
    for symbol in np.flatnonzero(words.weights @ (counts > 1) >= _LEAST_REPEATS):
        weights = words.weights * words.has[:, symbol]
        again = (weights * (counts[:, symbol] > 1))[:, None] * words.has
        overlaps = (firsts <= lasts[:, symbol, None]) & (lasts >= firsts[:, symbol, None])
        between = inside[symbol] = (again * overlaps).sum(axis=0)
        links[symbol] = (between >= _LEAST_REPEATS) & (between > _MOSTLY * words.holders)
        if repeats[symbol]:
            is_between = between > (1 - _MOSTLY) * again.sum(axis=0)
            is_between &= ~are_few(between, words.holders, tolerance.presence)
            links[symbol] = is_between & _rise_with(counts, int(symbol), weights)
    # A rare step joins one loop, and does not make one of two.
    is_rare = words.holders < _RARE * words.total
    homes = np.where(links & ~is_rare[:, None], inside, -1).argmax(axis=0)
    is_home = ~is_rare[:, None] & (np.arange(size)[:, None] == homes)
    return components(links & (is_home | (is_rare[:, None] == is_rare)))


def _rise_with(counts: Integers, symbol: int, weights: Reals) -> Flags:
    total = weights.sum()
    means = weights @ counts / total
    covariances = weights * (counts[:, symbol] - means[symbol]) @ counts / total
    variances = weights @ (counts - means) ** 2 / total
    is_elastic = covariances * means[symbol] > _LEAST_ELASTICITY * variances[symbol] * means
    is_sure = total * covariances**2 > _LEAST_Z**2 * variances * variances[symbol]
    return np.asarray(is_elastic & is_sure)


def rounds_of(words: Words, tolerance: Tolerance) -> tuple[Words, Words | None, float]:
    """The words of the body, those of the way back, and how often a further round began."""
    symbols, holders = words.symbols, words.holders
    starts = ~are_few(words.count_symbols(words.is_first), holders, max(tolerance.order, 0.12))
    ends = ~are_few(words.count_symbols(words.is_last), holders, max(tolerance.order, 0.12))
    is_back = _lie_between_rounds(words, starts, ends)[symbols]
    # Steps side by side in a round can each begin and end it, and one never comes alone.
    implies = are_few(holders[:, None] - words.together, holders[:, None], 0.15)
    is_beside = (implies | implies.T) & np.outer(starts & ends, starts & ends)
    is_meeting = np.append(False, ends[symbols[:-1]] & starts[symbols[1:]])
    is_doubtful = np.append(False, is_beside[symbols[:-1], symbols[1:]])
    is_cut = words.is_first | np.append(False, is_back[1:] != is_back[:-1])
    is_cut |= is_meeting & ~is_doubtful
    if (is_meeting & is_doubtful).any():
        is_cut = _cut_at_repeats(symbols, is_cut, is_meeting)
    pieces = replace(
        words, numbers=np.cumsum(is_cut) - 1, weights=words.weights[words.numbers[is_cut]]
    )
    body = pieces.only(~is_back)
    return body, pieces.only(is_back) if is_back.any() else None, body.total - words.total


def _lie_between_rounds(words: Words, starts: Flags, ends: Flags) -> Flags:
    """The steps that mostly lie on the way from a last step to a first one."""
    symbols, places = words.symbols, np.arange(len(words.symbols))
    is_outer = (starts | ends)[symbols]
    before = np.maximum.accumulate(np.where(is_outer | words.is_first, places, 0))
    after = np.minimum.accumulate(np.where(is_outer | words.is_last, places, len(places))[::-1])
    is_between = ~is_outer & ends[symbols[before]] & starts[symbols[after[::-1]]]
    return words.count_symbols(is_between) > words.count_symbols(~is_between)


def _cut_at_repeats(symbols: Integers, is_cut: Flags, may_cut: Flags) -> Flags:
    cuts, seen = [], set[int]()
    for symbol, cut, may in zip(symbols.tolist(), is_cut.tolist(), may_cut.tolist(), strict=True):
        cuts.append(cut or (may and symbol in seen))
        if cuts[-1]:
            seen = set()
        seen.add(symbol)
    return np.array(cuts)
