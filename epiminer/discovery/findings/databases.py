"""The stream as a database: to count in, and to show."""

from dataclasses import replace

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.core.results.rule import sequences_at
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.layers.stream import Stream


def database_of(stream: Stream, database: SequenceDatabase) -> SequenceDatabase:
    """It has the stream's places: ties are shuffled, and weighted sequences have their copies."""
    if stream.origins is None:
        return database
    counted = _reordered(database, stream.origins)
    if len(stream.origins) == len(database.events):
        return counted
    originals = sequences_at(database, stream.origins[stream.offsets[:-1]])
    ids = [database.ids[number] for number in originals.tolist()]
    weights = stream.weights.astype(np.int64)
    return replace(counted, offsets=stream.offsets, ids=ids, weights=weights, prose=None)


def shown_database(
    stream: Stream, database: SequenceDatabase, counted: SequenceDatabase
) -> tuple[SequenceDatabase, Integers | None]:
    """With ties as in the first copy of each sequence, and its events' places in the stream."""
    if stream.origins is None or (
        len(stream.origins) == len(database.events) and not stream.strict_ties
    ):
        return counted, None
    firsts = np.unique(stream.origins, return_index=True)[1]
    if stream.strict_ties:
        return database, firsts
    firsts.sort()
    return _reordered(database, stream.origins[firsts]), firsts


def _reordered(database: SequenceDatabase, places: Integers) -> SequenceDatabase:
    return replace(database, events=database.events[places], **database.per_event(places))
