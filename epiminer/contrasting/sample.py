"""The sequences as a contrast sees them: each distinct one once, with its count in each group."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.contrasting.chances import Marks, bands_of
from epiminer.contrasting.groups import Groups, beginnings
from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.paper.dataset import Dataset

_REMEMBERED_BYTES = 1 << 26


class View:
    """The sample's sequences in one form: as they are reported, cut shorter, or uncut."""

    def __init__(self, dataset: Dataset, chosen: Integers) -> None:
        self.dataset = dataset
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
    """Unless the groups come from a cut at an event, the three views are one."""

    reported: View
    aligned: View
    """With the uncut group's sequences shortened to the lengths of the cut ones."""
    uncut: View
    members: Integers
    """For each sequence and group, how often it is there."""
    counts: Integers
    lengths: Integers
    """Those that are allowed for: the aligned ones, or all 1 where length is no nuisance."""
    bands: Integers

    @classmethod
    def of(cls, groups: Groups) -> Sample:
        alphabet = (groups.uncut or groups.database).labels
        dataset = Dataset(groups.database, alphabet)
        whole = Dataset(groups.uncut) if groups.uncut else dataset
        keys = dataset.index.merged_into * len(groups.database) + whole.index.merged_into
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        members = np.zeros((len(firsts), len(groups.names)), np.int64)
        np.add.at(members, (numbers, groups.numbers), groups.database.counts)
        reported = aligned = uncut = View(dataset, firsts)
        if groups.uncut:
            uncut = View(whole, firsts)
            lengths = _aligned_lengths(reported.database.lengths, *members.T)
            if (lengths < reported.database.lengths).any():
                shortened = Dataset(beginnings(reported.database, lengths), alphabet)
                aligned = View(shortened, np.arange(len(firsts)))
        counts = members.sum(axis=1)
        lengths = aligned.database.lengths if groups.allows_for_length else np.ones_like(counts)
        return cls(reported, aligned, uncut, members, counts, lengths, bands_of(lengths, counts))

    @property
    def views(self) -> list[View]:
        return list(dict.fromkeys([self.reported, self.aligned, self.uncut]))


def _aligned_lengths(lengths: Integers, cut: Integers, others: Integers) -> Integers:
    """Each other sequence goes no further than the cut one at the same quantile of length.

    After an early event, the cut sequences would otherwise have none of their length to be held
    against. `cut` and `others` are each sequence's counts in the two groups.
    """
    order = np.argsort(lengths, kind="stable")
    quantiles = (np.cumsum(others[order]) - others[order] / 2) / others.sum()
    peers = np.cumsum(cut[order]).searchsorted(quantiles * cut.sum())
    aligned = lengths.copy()
    aligned[order] = lengths[order[np.minimum(peers, len(order) - 1)]]
    return np.where(others > 0, np.minimum(lengths, aligned), lengths)
