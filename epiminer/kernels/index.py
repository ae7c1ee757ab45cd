"""The database as the kernels read it. Equal sequences are merged into one, with a weight."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.kernels.jit import kernel
from epiminer.kernels.primitives import distinct_rows, filled
from epiminer.ragged import Integers, offsets_of, take_rows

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


class Index(NamedTuple):
    sequences: Sequences
    presence: Presence
    occurrences: Occurrences
    merged_into: Integers
    """For each sequence of the database, its number here."""

    def without(self, removed: Integers) -> Index:
        """The index for scoring, but not mining, when some of the database's sequences are gone."""
        events, offsets, weights = self.sequences
        old = self.occurrences
        merged = self.merged_into[removed]
        places, removed_offsets = take_rows(offsets, merged)
        length_numbers = old.lengths.searchsorted(np.diff(removed_offsets))
        return self._replace(
            sequences=Sequences(events, offsets, _less(weights, merged)),
            occurrences=old._replace(
                label_counts=_less(old.label_counts, events[places]),
                length_counts=_less(old.length_counts, length_numbers),
            ),
        )


def _less(counts: Integers, removed: np.ndarray) -> Integers:
    return counts - np.bincount(removed, minlength=len(counts))


def build_index(events: NDArray[np.int32], offsets: Integers, label_count: int) -> Index:
    codes = np.require(events, np.int32, ["C", "W"]).view(np.uint32)
    merged_into, sequences = _merge(codes, np.require(offsets, np.int64, ["C", "W"]))
    owners = np.repeat(
        np.arange(len(sequences.weights), dtype=np.uint32), np.diff(sequences.offsets)
    )
    label_counts, event_counts, holder_counts, supports, content_counts = _count(
        sequences, label_count
    )
    by_support = np.argsort(supports, kind="stable")
    lengths = np.bincount(np.diff(offsets))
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
    return Index(sequences, presence, occurrences, merged_into)


@kernel
def _merge(events: Codes, offsets: Integers) -> tuple[Integers, Sequences]:
    numbers, firsts = distinct_rows(events, offsets)
    weights = filled(len(firsts), 0)
    for number in numbers:
        weights[number] += 1
    kept = np.empty(len(events), np.uint32)
    kept_offsets = filled(len(firsts) + 1, 0)
    used = 0
    for number in range(len(firsts)):
        for place in range(offsets[firsts[number]], offsets[firsts[number] + 1]):
            kept[used] = events[place]
            used += 1
        kept_offsets[number + 1] = used
    return numbers, Sequences(kept[:used], kept_offsets, weights)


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
