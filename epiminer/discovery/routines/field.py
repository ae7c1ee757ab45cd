"""The events that a routine may take."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.discovery.layers.stream import Stream
from epiminer.discovery.routines.passing import MOST_TIED, Track
from epiminer.discovery.routines.rates import Reals

_NONE = np.empty(0, np.int64)
_STRETCHES = 20


@dataclass(frozen=True, eq=False)
class Field:
    stream: Stream
    is_free: NDArray[np.bool_]
    lifts: Reals | None = None
    """For each place, how much commoner its label is there than overall."""
    stop: Integers = field(default_factory=lambda: np.zeros(1, np.int64))
    is_open: NDArray[np.bool_] | None = None
    """For each piece, whether it may go on after the data ends."""
    merged_weights: Reals | None = None
    """Where some pieces stand for others."""
    _tracks: dict[frozenset[str], Track] = field(default_factory=dict, init=False)

    def without(self, places: NDArray[np.integer]) -> Field:
        is_free = self.is_free.copy()
        is_free[places[places >= 0]] = False
        return replace(self, is_free=is_free)

    def thinned(self, stride: int) -> Field:
        """One in `stride` of its stretches, which end where pieces do unless those are long."""
        if stride < 2:
            return self
        starts, size = self.stream.starts, len(self.is_free)
        marks = np.linspace(0, size, _STRETCHES * stride + 1).astype(np.int64)
        nearest = starts[starts.searchsorted(marks)]
        marks = np.where(nearest - marks < size // len(marks), nearest, marks)
        is_kept = np.repeat(np.arange(len(marks) - 1) % stride == 0, np.diff(marks))
        thin = replace(self, is_free=self.is_free & is_kept)
        return replace(thin, merged_weights=self.weights * (thin.lengths > 0))

    def condensed(self) -> Field:
        """With one piece for all that are alike."""
        stream, places = self.stream, np.flatnonzero(self.is_free)
        keys = 2 * stream.events[places].astype(np.int64)
        if self.moments is not None:
            keys += np.diff(self.moments[places], prepend=-1) == 0
        if len(stream.limits.reach):
            keys += stream.limits.reach[places] - places << 32
        pieces = np.flatnonzero(self.weights)
        data, starts = keys.tobytes(), 8 * self.ranks[stream.starts].astype(np.int64)
        firsts: dict[bytes, int] = {}
        bounds = np.column_stack([pieces, starts[pieces], starts[pieces + 1]]).tolist()
        same = [firsts.setdefault(data[start:end], piece) for piece, start, end in bounds]
        weights = np.bincount(same, self.weights[pieces], len(self.weights)).astype(float)
        is_free = self.is_free & np.repeat(weights > 0, np.diff(stream.starts))
        return replace(self, is_free=is_free, merged_weights=weights)

    @cached_property
    def ranks(self) -> NDArray[np.int32]:
        """For each place, and for the end, the number of free events before it."""
        ranks = np.zeros(len(self.is_free) + 1, np.int32)
        np.cumsum(self.is_free, out=ranks[1:])
        return ranks

    @cached_property
    def lengths(self) -> Integers:
        """Of the stream's pieces."""
        return np.diff(self.ranks[self.stream.starts]).astype(np.int64)

    @cached_property
    def weights(self) -> Reals:
        """Of the stream's pieces."""
        stream = self.stream
        if self.merged_weights is not None:
            return self.merged_weights
        if len(stream.starts) == len(stream.offsets):
            return stream.weights
        return stream.weights[stream.sequences_at(stream.starts[:-1])]

    @cached_property
    def counts(self) -> Reals:
        """Of the labels."""
        weights = np.repeat(self.weights, self.lengths) if self.weights.max() > 1 else None
        events = self.stream.events[self.is_free]
        return np.bincount(events, weights, len(self.stream.labels)).astype(float)

    def pieces_at(self, places: NDArray[np.integer]) -> Integers:
        return self.stream.starts.searchsorted(places, "right") - 1

    def places_of(self, labels: Iterable[str]) -> Integers:
        (places, offsets), known = self.stream.places, self.stream.codes
        codes = [known[label] for label in labels if label in known]
        own = np.concatenate([_NONE, *(places[offsets[c] : offsets[c + 1]] for c in codes)])
        return np.sort(own[self.is_free[own]], kind="stable")

    def track(self, labels: Iterable[str]) -> Track:
        """Its letters are the labels in their sorted order."""
        if (key := frozenset(labels)) not in self._tracks:
            self._tracks.clear()  # each can be as large as the data
            self._tracks[key] = self._track(sorted(key))
        return self._tracks[key]

    def _track(self, labels: list[str]) -> Track:
        stream, places = self.stream, self.places_of(labels)
        letters = np.zeros(len(stream.labels), np.int32)
        for letter, label in enumerate(labels):
            if label in stream.codes:
                letters[stream.codes[label]] = letter
        pieces = self.pieces_at(places)
        firsts = np.flatnonzero(np.diff(pieces, prepend=-1))
        has_limits = len(stream.limits.reach) > 0
        return Track(
            letters[stream.events[places]],
            places,
            (self.ranks[places] - self.ranks[stream.starts[pieces]]).astype(np.int64),
            np.append(self._groups(places, firsts), -1),
            stream.limits.reach[places].astype(np.int64) if has_limits else _NONE,
            stream.limits.moments[places].astype(np.int64) if stream.strict_ties else _NONE,
            np.append(firsts, len(places)),
            self.lengths[pieces[firsts]],
            self.weights[pieces[firsts]],
            np.zeros(len(firsts), bool) if self.is_open is None else self.is_open[pieces[firsts]],
        )

    @cached_property
    def moments(self) -> Integers | None:
        """Equal for events whose order is unknown, if there are any."""
        is_tied = self.stream.is_tied
        return None if is_tied is None else np.cumsum(~is_tied)

    def _groups(self, places: Integers, firsts: Integers) -> Integers:
        slots = np.arange(len(places))
        if self.moments is None:
            return slots
        is_first = np.diff(self.moments[places], prepend=-1) > 0
        is_first[firsts] = True
        return slots - (slots - np.maximum.accumulate(slots * is_first)) % MOST_TIED
