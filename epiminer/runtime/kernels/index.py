"""The database as the kernels read it. Equal sequences are merged into one, with a weight."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers, offsets_of
from epiminer.runtime.kernels.jit import kernel
from epiminer.runtime.kernels.primitives import distinct_rows, filled

Codes = NDArray[np.uint32]
"""Unsigned, so that numba need not check for negative indices."""


class Sequences(NamedTuple):
    events: Codes
    offsets: Integers
    weights: Integers


class Presence(NamedTuple):
    """Which labels are in which sequences: what the miner needs."""

    holders: Codes
    """For each label, the sequences that hold it, in rising order."""
    holder_offsets: Integers
    contents: Codes
    """For each sequence, its distinct labels, the commonest first."""
    content_offsets: Integers
    supports: Integers
    """For each label, the weight of its holders."""
    commonness: Integers
    """For each label, its place when sorted by support."""


class Occurrences(NamedTuple):
    """Where each label occurs, and the totals: what the models need."""

    places: Codes
    """For each label, its places in `events`."""
    place_offsets: Integers
    owners: Codes
    """For each event, its sequence."""
    label_counts: Integers
    lengths: Integers
    """The distinct sequence lengths, in rising order."""
    length_counts: Integers


class Limits(NamedTuple):
    """What windows and strict ties allow. Both give a place in `events` for each event."""

    window_starts: Codes
    """The first place of the window that ends at the event."""
    moments: Codes
    """The first place of the events tied with it. An edge needs a later moment."""


class Index(NamedTuple):
    sequences: Sequences
    presence: Presence
    occurrences: Occurrences
    merged_into: Integers
    """For each sequence of the database, its number here."""
    limits: Limits | None = None


def build_index(
    events: NDArray[np.int32],
    offsets: Integers,
    label_count: int,
    weights: Integers | None = None,
    limits: tuple[Integers, Integers] | None = None,
) -> Index:
    """`limits` are the window starts and the moments of `events`."""
    codes = np.require(events, np.int32, ["C", "W"]).view(np.uint32)
    offsets = np.require(offsets, np.int64, ["C", "W"])
    if limits is None:
        merged_into, sequences = _merged(codes, offsets, weights)
        merged_limits = None
    else:
        merged_into, sequences, merged_limits = _merged_with_limits(codes, offsets, weights, limits)
    owners = np.repeat(
        np.arange(len(sequences.weights), dtype=np.uint32), np.diff(sequences.offsets)
    )
    label_counts, event_counts, holder_counts, supports, content_counts = _count(
        sequences, label_count
    )
    by_support = np.argsort(supports, kind="stable")
    lengths = _totals(np.diff(sequences.offsets), sequences.weights)
    presence = Presence(
        np.empty(holder_counts.sum(), np.uint32),
        offsets_of(holder_counts),
        np.empty(holder_counts.sum(), np.uint32),
        offsets_of(content_counts),
        supports,
        np.argsort(by_support),
    )
    occurrences = Occurrences(
        np.empty(len(owners), np.uint32),
        offsets_of(event_counts),
        owners,
        label_counts,
        np.flatnonzero(lengths),
        lengths[lengths > 0],
    )
    _fill(sequences, presence, occurrences, by_support)
    return Index(sequences, presence, occurrences, merged_into, merged_limits)


def _totals(keys: Integers, weights: Integers | None) -> Integers:
    """The sums are exact, since reading keeps the total weight within a float's digits."""
    return np.bincount(keys, weights).astype(np.int64, copy=False)


def _merged(
    codes: Codes, offsets: Integers, weights: Integers | None
) -> tuple[Integers, Sequences]:
    numbers, firsts = _distinct(codes, offsets)
    lengths = np.diff(offsets)
    is_first = np.zeros(len(lengths), bool)
    is_first[firsts] = True
    kept = codes[np.repeat(is_first, lengths)]
    return numbers, Sequences(kept, offsets_of(lengths[firsts]), _totals(numbers, weights))


def _merged_with_limits(
    codes: Codes, offsets: Integers, weights: Integers | None, limits: tuple[Integers, Integers]
) -> tuple[Integers, Sequences, Limits]:
    """Sequences are equal only if their windows and ties are, so each event becomes three codes."""
    triples = np.empty((len(codes), 3), np.uint32)
    triples[:, 0] = codes
    for column, places in enumerate(limits, 1):
        triples[:, column] = np.arange(len(codes)) - places
    numbers, merged = _merged(triples.ravel(), 3 * offsets, weights)
    events, *distances = merged.events.reshape(-1, 3).T
    own_places = np.arange(len(events), dtype=np.uint32)
    sequences = Sequences(events.copy(), merged.offsets // 3, merged.weights)
    return numbers, sequences, Limits(*(own_places - distance for distance in distances))


@kernel
def _distinct(codes: Codes, offsets: Integers) -> tuple[Integers, Integers]:
    return distinct_rows(codes, offsets)


@kernel
def _count(sequences: Sequences, label_count: int) -> tuple[Integers, ...]:
    events, offsets, weights = sequences
    label_counts, event_counts = filled(label_count, 0), filled(label_count, 0)
    holder_counts, supports = filled(label_count, 0), filled(label_count, 0)
    content_counts = filled(len(weights), 0)
    last_holder = filled(label_count, -1)
    for sequence in range(len(weights)):
        for place in range(offsets[sequence], offsets[sequence + 1]):
            label = events[place]
            label_counts[label] += weights[sequence]
            event_counts[label] += 1
            if last_holder[label] != sequence:
                last_holder[label] = sequence
                holder_counts[label] += 1
                supports[label] += weights[sequence]
                content_counts[sequence] += 1
    return label_counts, event_counts, holder_counts, supports, content_counts


@kernel
def _fill(
    sequences: Sequences, presence: Presence, occurrences: Occurrences, by_support: Integers
) -> None:
    """Three counting sorts."""
    placed = filled(len(by_support), 0)
    for place in range(len(sequences.events)):
        label = sequences.events[place]
        occurrences.places[occurrences.place_offsets[label] + placed[label]] = place
        placed[label] += 1
    listed = filled(len(sequences.weights), 0)
    for rank in range(len(by_support) - 1, -1, -1):
        label = by_support[rank]
        slot = presence.holder_offsets[label]
        previous = -1
        for at in range(occurrences.place_offsets[label], occurrences.place_offsets[label + 1]):
            sequence = occurrences.owners[occurrences.places[at]]
            if sequence != previous:
                previous = sequence
                presence.holders[slot] = sequence
                slot += 1
                presence.contents[presence.content_offsets[sequence] + listed[sequence]] = label
                listed[sequence] += 1
