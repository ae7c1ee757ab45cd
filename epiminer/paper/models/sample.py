"""The data as the models read it, under the limits on an occurrence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.core.errors import LimitError
from epiminer.core.ragged import Integers, offsets_of, take_rows
from epiminer.core.sequences.matching import Matching
from epiminer.paper.models.windows import Windows
from epiminer.runtime.kernels.index import Codes, Index, Limits, Occurrences, Sequences

_MOST_CLASSES = 128
_MOST_EVENTS = 9e18


class Sample(NamedTuple):
    """Sequences of one class have the same chance of a cover. Without windows it is a length."""

    sequences: Sequences
    occurrences: Occurrences
    """With windows, `lengths` are their sizes, and `length_counts` go by class."""
    windows: Windows | None
    classes: Integers
    """For each of `sequences`, its class."""

    def without(self, numbers: Integers, copies: Integers) -> Sample:
        """The sample when so many copies of these sequences are gone."""
        (events, offsets, weights), old = self.sequences, self.occurrences
        places, starts = take_rows(offsets, numbers)
        lost = np.repeat(copies, np.diff(starts))
        occurrences = old._replace(
            label_counts=_less(old.label_counts, events[places], lost),
            length_counts=_less(old.length_counts, self.classes[numbers], copies),
        )
        sequences = Sequences(events, offsets, _less(weights, numbers, copies))
        return self._replace(sequences=sequences, occurrences=occurrences)


def _less(counts: Integers, places: np.ndarray, amounts: Integers) -> Integers:
    # A kernel's arrays have an unpickled dtype, with which `at` is many times slower.
    remaining = counts.astype(np.int64)
    np.subtract.at(remaining, places, amounts)
    return remaining


def sample_of(index: Index, matching: Matching) -> Sample:
    sequences, occurrences = index.sequences, index.occurrences
    if (occurrences.lengths.astype(float) * occurrences.length_counts).sum() > _MOST_EVENTS:
        raise LimitError(
            f"with their weights, the sequences have over {_MOST_EVENTS:.0e} events, which is "
            "more than can be counted; divide the weights by a common factor"
        )
    classes = occurrences.lengths.searchsorted(np.diff(sequences.offsets))
    sample = Sample(sequences, occurrences, None, classes)
    if index.limits is None:
        return sample
    if matching.strict_ties:
        sample = _with_ties_shuffled(sample, index.limits.moments)
    return limited(sample, index.limits)


def _with_ties_shuffled(sample: Sample, moments: Codes) -> Sample:
    """The events of a moment in an order that looks random, and owes nothing to the file's.

    In any order they cover at least what they cover as ties, so the models stay on the safe side.
    """
    (events, offsets, _), owners = sample.sequences, sample.occurrences.owners
    keys = _scrambled((moments - offsets[owners]) << 32 | events)
    keys = _scrambled(keys + np.add.reduceat(keys, offsets[:-1])[owners])
    order = np.argsort(moments.astype(np.uint64) << 32 | keys >> 32, kind="stable")
    moved = np.empty(len(order), np.uint32)
    moved[order] = np.arange(len(order))
    return sample._replace(
        sequences=sample.sequences._replace(events=events[order]),
        occurrences=sample.occurrences._replace(places=moved[sample.occurrences.places]),
    )


def _scrambled(values: np.ndarray) -> np.ndarray:
    digests = values.astype(np.uint64)
    for _ in range(2):
        digests = (digests + 1) * 0x2545F4914F6CDD1D
        digests ^= digests >> 29
    return digests


def limited(sample: Sample, limits: Limits) -> Sample:
    window_starts, moments = limits
    (events, offsets, weights), owners = sample.sequences, sample.occurrences.owners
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
    ends = np.cumsum(np.bincount(window_starts, minlength=len(events)), dtype=np.uint32)
    has_ties = bool(np.any(moments[1:] == moments[:-1]))
    is_cut = bool(np.any(ends[offsets[:-1]] < offsets[1:]))
    class_offsets = offsets_of(np.bincount(distinct // width))
    return Sample(
        sample.sequences,
        sample.occurrences._replace(lengths=needed, length_counts=class_counts),
        Windows(ends, moments, has_ties, is_cut, class_offsets, distinct % width, amounts),
        classes,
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
