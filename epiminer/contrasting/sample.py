"""The sequences as a contrast sees them: each distinct one once, with its count in each group."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.contrasting.chances import Marks, bands_of
from epiminer.contrasting.groups import Groups
from epiminer.episodes.episode import Episode
from epiminer.execution.dataset import Dataset
from epiminer.ragged import Integers
from epiminer.sequences.database import SequenceDatabase

_REMEMBERED_BYTES = 1 << 26


class View:
    """The sample's sequences in one form: as they are compared, or uncut."""

    def __init__(self, dataset: Dataset, chosen: Integers) -> None:
        self.database: SequenceDatabase = dataset.database.subset(chosen)
        self._merged_into = dataset.index.merged_into[chosen]
        self._covers: dict[Episode, Marks] = {}

    def cover(self, episode: Episode) -> Marks:
        """Which of the sequences cover it."""
        if episode not in self._covers:
            if len(self._covers) * len(self.database) > _REMEMBERED_BYTES:
                self._covers.clear()
            self._covers[episode] = np.zeros(len(self.database), bool)
            self._covers[episode][self.database.matches(episode).sequences] = True
        return self._covers[episode]

    def by_index(self, values: np.ndarray) -> np.ndarray:
        """Rows of values for each sequence, added up by its number in the dataset's index."""
        return np.column_stack([np.bincount(self._merged_into, column) for column in values.T])


class Sample(NamedTuple):
    compared: View
    uncut: View | None
    members: Integers
    """For each sequence and group, how often it is there."""
    counts: Integers
    bands: Integers

    @classmethod
    def of(cls, groups: Groups, compared: Dataset, uncut: Dataset | None) -> Sample:
        keys = compared.index.merged_into
        if uncut:
            keys = keys * len(keys) + uncut.index.merged_into
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        members = np.zeros((len(firsts), len(groups.names)), np.int64)
        np.add.at(members, (numbers, groups.numbers), compared.database.counts)
        counts = members.sum(axis=1)
        bands = bands_of(compared.database.lengths[firsts], counts)
        whole = View(uncut, firsts) if uncut else None
        return cls(View(compared, firsts), whole, members, counts, bands)
