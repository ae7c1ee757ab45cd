"""Occurrences as words, and what they say about each pair of steps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers, take_rows

Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]
_MOST_WORDS = 3000


class Spans(NamedTuple):
    """For each word and symbol: how often it comes, and its first and last moment."""

    counts: Integers
    firsts: Integers
    lasts: Integers


@dataclass(frozen=True, eq=False)
class Words:
    """None is empty. Entries go word by word, and each symbol is in use."""

    numbers: Integers
    """For each entry, its word."""
    symbols: Integers
    moments: Integers
    """They rise within a word, and are equal where the order is unknown."""
    weights: Reals
    labels: tuple[str, ...]
    """For each symbol. The copies of a label may have a symbol each."""

    @classmethod
    def of(
        cls,
        numbers: Integers,
        symbols: NDArray[np.integer[Any]],
        moments: Integers,
        weights: Reals,
        labels: tuple[str, ...],
    ) -> Words:
        """Without the words and symbols that have no entry."""
        has_word = np.bincount(numbers, minlength=len(weights)) > 0
        has_symbol = np.bincount(symbols, minlength=len(labels)) > 0
        return cls(
            np.cumsum(has_word)[numbers] - 1,
            np.cumsum(has_symbol)[symbols] - 1,
            moments,
            weights[has_word],
            tuple(labels[symbol] for symbol in np.flatnonzero(has_symbol)),
        )

    def merged(self) -> Words:
        """Each distinct word once. Of very many, an even sample."""
        keys = (
            2 * self.symbols + (np.diff(self.moments, prepend=0) == 0) * ~self.is_first
        ).tolist()
        firsts: dict[tuple[int, ...], int] = {}
        same = [
            firsts.setdefault(tuple(keys[start:end]), number)
            for number, (start, end) in enumerate(pairwise(self.offsets.tolist()))
        ]
        stride = len(same) // _MOST_WORDS + 1 if len(firsts) > _MOST_WORDS else 1
        weights = np.bincount(same[::stride], self.weights[::stride], len(same)).astype(float)
        entries, _ = take_rows(self.offsets, np.flatnonzero(weights))
        return replace(self, weights=weights).only(entries)

    def only(self, entries: NDArray[Any]) -> Words:
        numbers, symbols, moments = self.numbers, self.symbols, self.moments
        return Words.of(
            numbers[entries], symbols[entries], moments[entries], self.weights, self.labels
        )

    def of_symbols(self, is_kept: Flags) -> Words:
        return self.only(is_kept[self.symbols])

    def grouped(self, groups: Integers) -> Words:
        """With a symbol for each group of symbols."""
        return replace(self, symbols=groups[self.symbols], labels=("",) * (int(groups.max()) + 1))

    @cached_property
    def total(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def is_first(self) -> Flags:
        return np.diff(self.numbers, prepend=-1) > 0

    @cached_property
    def is_last(self) -> Flags:
        return np.roll(self.is_first, -1)

    @cached_property
    def offsets(self) -> Integers:
        return np.append(np.flatnonzero(self.is_first), len(self.numbers))

    @cached_property
    def spans(self) -> Spans:
        shape = len(self.weights), len(self.labels)
        keys = self.numbers * shape[1] + self.symbols
        firsts, lasts = np.zeros((2, shape[0] * shape[1]), np.int64)
        # Of several values for one key, numpy keeps the last.
        firsts[keys[::-1]], lasts[keys] = self.moments[::-1], self.moments
        counts = np.bincount(keys, minlength=len(firsts))
        return Spans(counts.reshape(shape), firsts.reshape(shape), lasts.reshape(shape))

    @cached_property
    def has(self) -> Flags:
        return self.spans.counts > 0

    @cached_property
    def holders(self) -> Reals:
        return self.weights @ self.has

    @cached_property
    def together(self) -> Reals:
        """For each pair of symbols, the words that have both."""
        return (self.has.T * self.weights) @ self.has

    def count_symbols(self, entries: Flags) -> Reals:
        weights = self.weights[self.numbers[entries]]
        return np.bincount(self.symbols[entries], weights, len(self.labels)).astype(float)


class Tolerance(NamedTuple):
    """The shares of the words that may disagree with a tree."""

    order: float
    """In which steps meet, and which comes first."""
    presence: float
    """In lacking a part, or having it twice."""


def are_few(count: Any, total: Any, tolerance: float) -> Any:
    """Whether `count` of `total` may be slips. A small total gets more room for chance."""
    return count <= tolerance * total + np.sqrt(tolerance * total) / 2


def components(links: Flags) -> Integers:
    """For each symbol its group, if a link joins both ways. Groups are numbered from 0."""
    reached = closure(links | links.T | np.eye(len(links), dtype=bool))
    return np.unique(reached.argmax(axis=1), return_inverse=True)[1]


def closure(links: Flags) -> Flags:
    reached = links.copy()
    for middle in range(len(links)):
        reached |= reached[:, middle, None] & reached[middle]
    return reached
