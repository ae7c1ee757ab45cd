"""The data of one search, and the workers that hold it."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiminer.core.sequences.database import SequenceDatabase
from epiminer.paper.models.sample import Sample, sample_of
from epiminer.runtime.execution.workers import Workers, interruptibly
from epiminer.runtime.kernels.index import Index, build_index


class Dataset:
    """A database under an alphabet that may have more labels than occur in it."""

    def __init__(self, database: SequenceDatabase, alphabet: tuple[str, ...] | None = None) -> None:
        self.database = database
        self.alphabet = alphabet or database.labels
        self._index: Index | None = None
        self._sample: Sample | None = None
        self._lock = threading.Lock()

    @cached_property
    def codes(self) -> dict[str, int]:
        return {label: code for code, label in enumerate(self.alphabet)}

    @property
    def index(self) -> Index:
        """Built where it is first needed, so that only the database travels to a cluster."""
        with self._lock:
            if self._index is None:
                self._index = interruptibly(self._build)
            return self._index

    @property
    def sample(self) -> Sample:
        """The index as the models read it."""
        index, matching = self.index, self.database.matching
        with self._lock:
            if self._sample is None:
                self._sample = interruptibly(lambda: sample_of(index, matching))
            return self._sample

    def _build(self) -> Index:
        database, events = self.database, self.database.events
        if self.alphabet != database.labels:
            events = np.array([self.codes[label] for label in database.labels], np.int32)[events]
        limits = None if database.matching.is_plain else (database.window_starts, database.moments)
        return build_index(events, database.offsets, len(self.alphabet), database.weights, limits)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Dataset, (self.database, self.alphabet)


class Site(NamedTuple):
    workers: Workers
    dataset: Dataset
    shared: Dataset
    """What stands for the dataset among a task's arguments."""


@contextmanager
def site_for(workers: Workers, dataset: Dataset) -> Iterator[Site]:
    with workers.sharing(dataset) as shared:
        yield Site(workers, dataset, shared)
