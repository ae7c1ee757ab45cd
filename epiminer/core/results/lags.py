"""How long the steps of an episode take.

A delay has one meaning: the time from a step to the next step of the same occurrence, where each
step is the next event with its label. A case gives its first occurrence. A stream, or a sequence
in which the episode starts again and again, gives one from every start.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.results.rule import counts_starts, sequences_at, starts_of
from epiminer.core.sequences.database import SequenceDatabase


class Lag(NamedTuple):
    """The time along one edge: in seconds, or in their own unit where times are plain numbers."""

    edge: tuple[int, int]
    median: float
    p90: float


class Span(NamedTuple):
    """The time from an occurrence's first event to its last, in the unit of a `Lag`."""

    median: float
    p90: float


class Followed(NamedTuple):
    """An episode followed from some starts, each step to the next event with its label."""

    sequences: Integers
    """For each start, its sequence."""
    places: Integers
    """For each start and vertex, a place in the database's events, if `reached`."""
    reached: NDArray[np.bool_]
    """For each start and vertex, whether the step came before the sequence ended."""
    in_time: NDArray[np.bool_]
    """For each start, whether every step came, and within the limits."""


def follow(episode: Episode, database: SequenceDatabase, starts: Integers) -> Followed:
    """`starts` are places in the database's events. No step is looked for before its start."""
    sequences = sequences_at(database, starts)
    own = [database.places_of(label) for label in episode.labels]
    places = database.scan(episode, own, starts).T
    reached = places < database.offsets[sequences + 1, None]
    in_time = np.asarray(reached.all(axis=1))
    if database.matching.limits_span:
        whole = places[in_time]
        in_time[in_time] = database.window_starts[whole.max(axis=1)] <= whole.min(axis=1)
    return Followed(sequences, places, reached, in_time)


def timed_occurrences(
    episode: Episode, database: SequenceDatabase, starts: Integers | None = None
) -> tuple[Integers, Integers]:
    """The occurrences that delays are taken from: their places by vertex, and their weights."""
    if starts is None:
        starts = starts_of(episode, database)
        if not counts_starts(database, starts):
            sequences, positions = database.matches(episode)
            return database.offsets[sequences, None] + positions, database.counts[sequences]
    found = follow(episode, database, starts)
    return found.places[found.in_time], database.counts[found.sequences[found.in_time]]


def delays(
    episode: Episode, database: SequenceDatabase, starts: Integers | None = None
) -> tuple[tuple[Lag, ...] | None, Span | None]:
    """A row's `lags` and `span`: None if the data has no times, and no span without occurrences."""
    if database.times is None:
        return None, None
    places, weights = timed_occurrences(episode, database, starts)
    times = database.times
    return lags_of(episode, times, places, weights), span_of(times, places, weights)


def lags_of(
    episode: Episode, times: NDArray[Any], places: Integers, weights: Integers | None = None
) -> tuple[Lag, ...]:
    """`places` has a line for each occurrence: the index into `times` of each vertex."""
    if not len(places):
        return ()
    return tuple(
        Lag(edge, *median_and_p90(elapsed(times, places[:, edge[0]], places[:, edge[1]]), weights))
        for edge in episode.edges
    )


def span_of(times: NDArray[Any], places: Integers, weights: Integers | None = None) -> Span | None:
    if not len(places):
        return None
    return median_and_p90(elapsed(times, places.min(axis=1), places.max(axis=1)), weights)


def elapsed(times: NDArray[Any], sources: Integers, targets: Integers) -> NDArray[np.float64]:
    """From some events to others: in seconds, unless times are plain numbers."""
    waits = times[targets] - times[sources]
    if waits.dtype.kind == "m":
        # Months and years have no fixed length, but their first days do.
        if np.datetime_data(waits.dtype)[0] in ("Y", "M") and times.dtype.kind == "M":
            waits = times[targets].astype("M8[D]") - times[sources].astype("M8[D]")
        waits = waits / np.timedelta64(1, "s")
    return np.asarray(waits, np.float64)


def median_and_p90(values: NDArray[Any], weights: Integers | None = None) -> Span:
    """What `numpy.quantile` gives for the values, each repeated by its weight."""
    order = np.argsort(values)
    ends = np.arange(1, len(values) + 1) if weights is None else np.cumsum(weights[order])
    ranks = np.array([0.5, 0.9]) * (ends[-1] - 1)
    low, high = (values[order[ends.searchsorted(f(ranks), "right")]] for f in (np.floor, np.ceil))
    return Span(*(round(value, 9) for value in (low + (high - low) * (ranks % 1)).tolist()))
