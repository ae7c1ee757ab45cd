"""The database as discovery reads it: one array of events, in pieces that no occurrence leaves."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers, offsets_of, take_rows
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.kernels.arrays import Limits, Places, Reals
from epiminer.discovery.kernels.residual import places_by_label

_COPIED_IN_FULL, _COPIED_IN_PART = 1_000_000, 50_000
"""The events that copies of weighted sequences may add, if that is enough for all, and if not."""
_PAUSE_SHARES = (0.05, 0.3, 0.7, 0.93)
"""A layer may keep its occurrences from spanning the longest pauses: this share of all waits."""
NO_LIMITS = Limits(np.empty(0, np.int32), np.empty(0, np.int32))


@dataclass(frozen=True, eq=False)
class Stream:
    labels: tuple[str, ...]
    events: Places
    times: NDArray[Any] | None
    origins: Integers | None
    """Each event's place in the database, unless that is its own."""
    offsets: Integers
    """Of the sequences, and of the copies of weighted ones."""
    weights: Reals
    """For each of those."""
    starts: Integers
    """Of the pieces. A pause that is longer than `--within` ends one."""
    limits: Limits
    strict_ties: bool
    ties: Places | None = None
    """For each event a number that only simultaneous ones share, if any such were shuffled."""

    @cached_property
    def codes(self) -> dict[str, int]:
        return {label: code for code, label in enumerate(self.labels)}

    @cached_property
    def event_count(self) -> float:
        return float(self.weights @ np.diff(self.offsets))

    @cached_property
    def is_tied(self) -> NDArray[np.bool_] | None:
        """For each event, whether its order with the one before it is unknown."""
        return None if self.ties is None else np.diff(self.ties, prepend=0) == 0

    @cached_property
    def seconds(self) -> Reals | None:
        """The times as plain numbers. Dates count from 1970."""
        if self.times is None or self.times.dtype.kind != "M":
            return None if self.times is None else self.times.astype(float)
        return np.asarray((self.times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))

    @cached_property
    def places(self) -> tuple[Places, Integers]:
        """Label by label, with their offsets."""
        offsets = offsets_of(np.bincount(self.events, minlength=len(self.labels)))
        places = np.empty(len(self.events), np.int32)
        places_by_label(self.events, offsets.copy(), places)
        return places, offsets

    @cached_property
    def cuts(self) -> list[Integers]:
        """The starts of the pieces, and then those with ever shorter pauses as starts too."""
        cuts = [self.starts]
        if self.times is None or len(self.events) < 2:
            return cuts
        waits = np.diff(self.times)
        inner = np.delete(waits, self.starts[1:-1] - 1)
        sample = np.sort(inner[:: len(inner) // 100_000 + 1])
        for share in _PAUSE_SHARES if len(sample) else ():
            pauses = np.flatnonzero(waits > sample[int((1 - share) * len(sample))]) + 1
            if len(finer := np.union1d(self.starts, pauses)) > len(cuts[-1]):
                cuts.append(finer)
        return cuts

    def sequences_at(self, places: NDArray[np.integer[Any]]) -> Integers:
        return self.offsets.searchsorted(places, "right") - 1

    def by_vertex(self, places: Places) -> Places:
        """Occurrences with a column a vertex: those are sorted by label, and copies in order."""
        order = np.argsort(self.events[places], axis=1, kind="stable")
        return np.take_along_axis(places, order, axis=1)

    def are_tied(self, earlier: NDArray[Any], later: NDArray[Any]) -> bool:
        """Whether most of these pairs of places owe their order to the shuffling of ties."""
        if self.ties is None:
            return False
        weights = self.weights[self.sequences_at(earlier)]
        return bool(weights @ (self.ties[earlier] == self.ties[later]) > weights.sum() / 2)


def stream_of(database: SequenceDatabase, shuffle_ties: bool, seed: int) -> Stream:
    origins, offsets, weights = _with_copies(database)
    events = database.events if origins is None else database.events[origins]
    times = database.times if origins is None or database.times is None else database.times[origins]
    within, window, strict_ties = database.matching
    is_later = np.ones(len(events), bool)
    if times is not None:
        is_later[1:] = times[1:] != times[:-1]
        if (keys := database.tiebreaks) is not None:
            keys = keys if origins is None else keys[origins]
            is_later[1:] |= keys[1:] != keys[:-1]
        is_later[offsets[:-1]] = True
    ties = None
    if (shuffle_ties or strict_ties) and not is_later.all():
        order, ties = _shuffled(events, is_later, seed), np.cumsum(is_later, dtype=np.int32)
        events, origins = events[order], order if origins is None else origins[order]
    starts, limits = offsets, NO_LIMITS
    if within is not None or window is not None or strict_ties:
        reach = np.repeat(offsets[1:] - 1, np.diff(offsets))
        if window is not None:
            reach = np.minimum(reach, np.arange(len(events)) + min(window, len(events)) - 1)
        if within is not None and times is not None:
            reach = _last_within(times, within, reach)
        starts = np.append(0, np.flatnonzero(reach == np.arange(len(events))) + 1)
        moments = np.cumsum(is_later if strict_ties else np.ones(len(events), bool))
        limits = Limits(reach.astype(np.int32), moments.astype(np.int32))
    events = np.ascontiguousarray(events, np.int32)
    return Stream(
        database.labels, events, times, origins, offsets, weights, starts, limits, strict_ties, ties
    )


def _with_copies(database: SequenceDatabase) -> tuple[Integers | None, Integers, Reals]:
    """Covers are drawn, and one draw cannot stand for many, so a weighted sequence gets copies.

    Where there is no room for all, the heaviest share their weight among as many as fit.
    """
    weights, lengths = database.weights, database.lengths.astype(float)
    if weights is None:
        return None, database.offsets, np.ones(len(database))
    most = int(weights.max())
    if (weights - 1) @ lengths > _COPIED_IN_FULL:
        while (np.minimum(weights, most) - 1) @ lengths > _COPIED_IN_PART:
            most //= 2
    copies = np.minimum(weights, most)
    sequences = np.repeat(np.arange(len(database)), copies)
    numbers = np.arange(len(sequences)) - offsets_of(copies)[sequences]
    shares = (weights // copies)[sequences] + (numbers < (weights % copies)[sequences])
    return *take_rows(database.offsets, sequences), shares.astype(float)


def _shuffled(events: Places, is_later: NDArray[np.bool_], seed: int) -> Integers:
    """An order in which ties stand at random. Going by their labels first forgets the file's."""
    order = np.arange(len(events))
    tied = np.flatnonzero(~is_later | np.append(~is_later[1:], False))
    moments = np.cumsum(is_later[tied]) << 32
    by_label = tied[np.argsort(moments | events[tied], kind="stable")]
    chances = np.random.default_rng(seed).integers(1 << 32, size=len(tied))
    order[tied] = by_label[np.argsort(moments | chances, kind="stable")]
    return order


def _last_within(times: NDArray[Any], within: timedelta | float, last: Integers) -> Integers:
    """For each event the last one, up to `last`, that is at most `within` later. A bisection."""
    limit = np.timedelta64(within) if isinstance(within, timedelta) else within
    if times.dtype.kind == "M":  # months and years have no fixed length
        times = times.astype(np.promote_types(times.dtype, "M8[D]"), copy=False)
    low, high = np.arange(len(times)), last.copy()
    open_ = np.flatnonzero(low < high)
    while len(open_):
        middle = (low[open_] + high[open_] + 1) // 2
        fits = times[middle] - times[open_] <= limit
        low[open_[fits]], high[open_[~fits]] = middle[fits], middle[~fits] - 1
        open_ = open_[low[open_] < high[open_]]
    return low
