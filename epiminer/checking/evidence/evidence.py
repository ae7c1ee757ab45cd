"""The units that are judged: cases, or a stream's occurrences and stretches."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiminer.checking.evidence.kernels import Counts, Mask, Reals, count_labels
from epiminer.checking.evidence.layout import Layout
from epiminer.core.checks.flagged import Unit
from epiminer.core.ragged import Integers, offsets_of

STRETCH = 25
"""The events in a stretch of a stream."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """Its arrays have an entry for each unit."""

    unit: Unit
    layout: Layout
    sequences: Integers
    starts: Integers
    ends: Integers
    """Places in the data. Cases and stretches lie end to end."""
    is_open: Mask
    """Whether more of it may come after the log's end."""
    normal: Reals
    """How many of the cases that were learnt from it is: its weight while learning, else 0."""

    @classmethod
    def of(cls, layout: Layout, unit: Unit) -> Evidence:
        offsets = layout.database.offsets
        if unit == "case":
            sequences, starts, ends = np.arange(len(offsets) - 1), offsets[:-1], offsets[1:]
            is_open = layout.is_open
        elif unit == "occurrence":
            sequences, starts, ends = layout.sequences, layout.firsts, layout.lasts + 1
            is_open = np.zeros(len(starts), bool)
        else:
            pieces = -(-np.diff(offsets) // STRETCH)
            sequences = np.repeat(np.arange(len(pieces)), pieces)
            numbers = np.arange(len(sequences)) - offsets_of(pieces)[sequences]
            starts = offsets[sequences] + STRETCH * numbers
            ends = np.minimum(starts + STRETCH, offsets[sequences + 1])
            is_open = ends - starts < STRETCH
        return cls(unit, layout, sequences, starts, ends, is_open, np.zeros(len(starts)))

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def weights(self) -> Integers:
        return self.layout.database.counts[self.sequences]

    @cached_property
    def own(self) -> Reals:
        """1 for a unit that was learnt from. It is taken out again while it is weighed, so that it
        scores as it would have if it had been held out."""
        return np.minimum(self.normal, 1)

    @cached_property
    def of_walks(self) -> Integers:
        """The unit of each occurrence."""
        if self.unit == "stretch":
            return self.starts.searchsorted(self.layout.firsts, "right") - 1
        return self.layout.sequences if self.unit == "case" else np.arange(len(self))

    def of_entries(self, entries: Integers) -> Integers:
        """The unit of each of these entries of the walks."""
        return self.of_walks[self.layout.numbers[entries]]

    @cached_property
    def counts(self) -> Counts:
        layout = self.layout
        counts = Counts(*(np.empty(len(layout.codes), np.int32) for _ in Counts._fields))
        offsets = np.append(self.starts, len(layout.codes))
        slots = np.full(len(layout.labels), -1)
        size = count_labels(layout.codes, layout.is_stray, offsets, slots, counts)
        return Counts(*(array[:size] for array in counts))

    @cached_property
    def count_offsets(self) -> Integers:
        """Where each unit's entries start in `counts`."""
        return offsets_of(np.bincount(self.counts.units, minlength=len(self)))

    def having(self, units: Integers, keys: Integers, size: int, weights: Reals) -> Reals:
        """For each key below `size`, the weight of the units that have it once or more."""
        pairs = np.sort(units.astype(np.int64) * size + keys)
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        return sums(pairs % max(size, 1), weights[pairs // max(size, 1)], size)


def sums(keys: np.ndarray, values: np.ndarray, size: int) -> Reals:
    """For each key below `size`, the sum of its values."""
    return np.bincount(keys, values, size).astype(float, copy=False)


def padded(values: np.ndarray, size: int, fill: float = 0) -> np.ndarray:
    """Values by label, with room for the labels that the model has not seen."""
    return np.append(values, np.full(size - len(values), fill, values.dtype))
