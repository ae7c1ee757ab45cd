"""The data as the models read it, under the limits on an occurrence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.kernels.index import Codes, Index, Occurrences, Sequences
from epiminer.kernels.jit import kernel
from epiminer.models.windows import Windows
from epiminer.ragged import Integers, offsets_of, take_rows
from epiminer.sequences.matching import Matching

_MOST_CLASSES = 128


class Sample(NamedTuple):
    """Sequences of one class have the same chance of a cover. With no window, a class is a length.

    With one, models are fitted on *stretches*, windows laid end to end, since what follows beyond
    a window would dilute every boost. Otherwise a stretch is a sequence.
    """

    stretches: Sequences
    occurrences: Occurrences
    """Of the stretches. `lengths` are the windows' sizes, and `length_counts` go by class."""
    windows: Windows | None
    classes: Integers
    """For each distinct sequence, its class."""
    stretch_offsets: Integers
    """For each distinct sequence, its stretches."""

    def without(self, sequences: Integers, copies: Integers) -> Sample:
        """The sample when so many copies of these sequences of the index are gone."""
        events, offsets, weights = self.stretches
        stretches, starts = take_rows(self.stretch_offsets, sequences)
        lost = np.repeat(copies, np.diff(starts))
        places, starts = take_rows(offsets, stretches)
        old = self.occurrences
        occurrences = old._replace(
            label_counts=_less(old.label_counts, events[places], np.repeat(lost, np.diff(starts))),
            length_counts=_less(old.length_counts, self.classes[sequences], copies),
        )
        remaining = Sequences(events, offsets, _less(weights, stretches, lost))
        return self._replace(stretches=remaining, occurrences=occurrences)


def _less(counts: Integers, places: np.ndarray, amounts: Integers) -> Integers:
    remaining = counts.copy()
    np.subtract.at(remaining, places, amounts)
    return remaining


def sample_of(index: Index, matching: Matching) -> Sample:
    sequences, occurrences = index.sequences, index.occurrences
    classes = occurrences.lengths.searchsorted(np.diff(sequences.offsets))
    sample = Sample(sequences, occurrences, None, classes, np.arange(len(classes) + 1))
    if index.limits is not None and matching.strict_ties:
        sample = _with_ties_shuffled(sample, index.limits.moments)
    if index.limits is not None and matching.limits_span:
        sample = in_windows(sample, index.limits.window_starts)
    return sample


def _with_ties_shuffled(sample: Sample, moments: Codes) -> Sample:
    """The events of a moment in an order that looks random, and owes nothing to the file's.

    In any order they cover at least what they cover as ties, so the models stay on the safe side.
    """
    (events, offsets, _), owners = sample.stretches, sample.occurrences.owners
    keys = _scrambled((moments - offsets[owners]) << 32 | events)
    keys = _scrambled(keys + np.add.reduceat(keys, offsets[:-1])[owners])
    order = np.argsort(moments.astype(np.uint64) << 32 | keys >> 32, kind="stable")
    moved = np.empty(len(order), np.uint32)
    moved[order] = np.arange(len(order))
    return sample._replace(
        stretches=sample.stretches._replace(events=events[order]),
        occurrences=sample.occurrences._replace(places=moved[sample.occurrences.places]),
    )


def _scrambled(values: np.ndarray) -> np.ndarray:
    digests = values.astype(np.uint64)
    for _ in range(2):
        digests = (digests + 1) * 0x2545F4914F6CDD1D
        digests ^= digests >> 29
    return digests


def in_windows(sample: Sample, window_starts: Codes) -> Sample:
    (events, offsets, weights), owners = sample.stretches, sample.occurrences.owners
    sizes = np.arange(1, len(events) + 1) - window_starts
    slides = sizes[window_starts] > 1
    classes = _classes(sizes, slides, offsets, max(_MOST_CLASSES, len(sample.occurrences.lengths)))
    class_counts = np.zeros(classes.max() + 1, np.int64)
    np.add.at(class_counts, classes, weights)

    # The steps of a window that only grows add up to one term, which its last event stands for.
    counted = np.flatnonzero(slides | np.append(window_starts[1:] != window_starts[:-1], True))
    sizes, slides, counted_owners = sizes[counted], slides[counted], owners[counted]
    needed = np.flatnonzero(np.bincount(np.concatenate([sizes, sizes[slides] - 1])))
    width = 2 * len(needed)
    terms = classes[counted_owners] * width + 2 * needed.searchsorted(sizes) + slides
    distinct, numbers = np.unique(terms, return_inverse=True)
    amounts = np.bincount(numbers, weights[counted_owners]) / class_counts[distinct // width]
    windows = Windows(offsets_of(np.bincount(distinct // width)), distinct % width, amounts)

    stretch_of = _stretch_of(window_starts)
    stretch_offsets = offsets_of(np.bincount(stretch_of))
    return Sample(
        Sequences(events, stretch_offsets, weights[owners[stretch_offsets[:-1]]]),
        sample.occurrences._replace(owners=stretch_of, lengths=needed, length_counts=class_counts),
        windows,
        classes,
        stretch_offsets.searchsorted(offsets),
    )


def _classes(sizes: Integers, slides: np.ndarray, offsets: Integers, most: int) -> Integers:
    """Sequences with the same windows, or if that makes too many classes, with similar ones.

    A class has the mean hazard of its members, which can only raise the expected support, as
    1 - e^-h is concave. Equal chances also make the tail heavier.
    """
    digests = np.add.reduceat(_scrambled(2 * sizes + slides), offsets[:-1])
    _, firsts, exact = np.unique(digests, return_index=True, return_inverse=True)
    if len(firsts) <= most:
        return exact
    # In proportion to the places for an episode of one, two and four events.
    earlier = sizes - 1.0
    rooms = np.ones(len(sizes)), earlier, earlier * (earlier - 1) * (earlier - 2) / 6
    features = np.log1p([np.add.reduceat(room, offsets[:-1])[firsts] for room in rooms])
    fineness = 16.0
    while True:
        cells = np.ceil(features * fineness).astype(np.int64)
        distinct, numbers = np.unique(cells[0] << 32 | cells[1] << 16 | cells[2], False, True)
        if len(distinct) <= most:
            return np.asarray(numbers[exact])
        fineness *= 0.8


@kernel
def _stretch_of(window_starts: Codes) -> Codes:
    """For each event its stretch, which goes on for as long as one window holds it."""
    stretches = np.empty(len(window_starts), np.uint32)
    stretch = start = 0
    for place in range(len(stretches)):
        if window_starts[place] > start:
            stretch, start = stretch + 1, place
        stretches[place] = stretch
    return stretches
