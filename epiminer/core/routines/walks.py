"""The occurrences of a routine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers, offsets_of, take_rows

MISSING = -1


class Walks(NamedTuple):
    """Each occurrence is one way through the routine. Its entries are in the order they came."""

    offsets: Integers
    """Occurrence i has the entries from `offsets[i]` up to `offsets[i + 1]`."""
    steps: Integers
    """For each entry, its step's place in `Routine.steps`."""
    places: Integers
    """For each entry, its event's place in the data, or `MISSING` for a step that never came."""

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def numbers(self) -> Integers:
        """For each entry, its occurrence."""
        return np.repeat(np.arange(self.size), np.diff(self.offsets))

    @property
    def firsts(self) -> Integers:
        """The place of each occurrence's first event. Each has one."""
        places = np.where(self.places == MISSING, np.iinfo(np.int64).max, self.places)
        return np.minimum.reduceat(places, self.offsets[:-1])

    @property
    def lasts(self) -> Integers:
        return np.maximum.reduceat(self.places, self.offsets[:-1])

    def take(self, occurrences: Integers) -> "Walks":
        entries, offsets = take_rows(self.offsets, occurrences)
        return Walks(offsets, self.steps[entries], self.places[entries])


def merged(parts: Sequence[Walks]) -> Walks:
    """The occurrences of all, in the order of their first events."""
    walks = Walks(
        offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        np.concatenate([part.steps for part in parts]),
        np.concatenate([part.places for part in parts]),
    )
    return walks.take(np.argsort(walks.firsts, kind="stable"))
