"""Walks in a database, with their rounds and the order of their steps worked out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.results.rule import sequences_at
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings.shape import shape_of
from epiminer.discovery.findings.tracing import (
    Candidates,
    Links,
    Visits,
    count_visits,
    find_rounds,
    link,
)

_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Trace:
    routine: Routine
    walks: Walks
    """By their first events."""
    database: SequenceDatabase

    @classmethod
    def of(cls, routine: Routine, walks: Walks, database: SequenceDatabase) -> "Trace":
        walks = Walks(*(np.asarray(array, np.int64) for array in walks))
        return cls(routine, walks.take(np.argsort(walks.firsts, kind="stable")), database)

    @cached_property
    def sequences(self) -> Integers:
        """For each occurrence."""
        return sequences_at(self.database, self.walks.firsts)

    @cached_property
    def weights(self) -> Integers:
        return self.database.counts[self.sequences]

    @cached_property
    def _restarts(self) -> Integers:
        restarts = np.full(len(self.walks.steps), -1)
        if not self.routine.is_plain:
            find_rounds(shape_of(self.routine), self.walks, restarts)
        return restarts

    def visits(self) -> Visits:
        visits = Visits(*np.zeros((len(Visits._fields), len(self.routine.nodes)), np.int64))
        count_visits(shape_of(self.routine), self.walks, self._restarts, self.weights, visits)
        return visits

    def links(self, earliest: Integers | None = None) -> Links:
        """With each occurrence's earliest place, steps move to the next event with their label."""
        size, database = len(self.walks.steps), self.database
        moves = Candidates(_NONE, _NONE, _NONE, _NONE)
        if earliest is not None:
            own = [database.places_of(label) for label in self.routine.steps]
            moments = database.moments if database.matching.strict_ties else _NONE
            offsets = offsets_of(np.array([*map(len, own)]))
            moves = Candidates(np.concatenate(own), offsets, earliest, moments)
        places, reached, sources = np.empty((3, size), np.int64)
        links = Links(places, reached, sources, np.empty(size, bool))
        link(shape_of(self.routine), self.walks, self._restarts, moves, links)
        return links


def walks_of(episode: Episode, places: Integers, database: SequenceDatabase) -> Walks:
    """Of the episode as a routine. `places` has a line for each occurrence, in any order."""
    places = np.sort(places, axis=1)
    # Vertices go by label, and the copies of a label by their order. Steps do the latter too.
    steps = np.empty(places.shape, np.int64)
    by_label = np.argsort(database.events[places], axis=1, kind="stable")
    own = Routine.of(episode).steps
    np.put_along_axis(steps, by_label, np.array([sorted(range(len(own)), key=own.__getitem__)]), 1)
    return Walks(np.arange(len(places) + 1) * len(episode), steps.ravel(), places.ravel())
