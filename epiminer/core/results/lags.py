"""How long the steps of an episode take."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.sequences.database import SequenceDatabase


class Lag(NamedTuple):
    """The time along one edge: in seconds, or in their own unit where times are plain numbers."""

    edge: tuple[int, int]
    median: float
    p90: float


def shortest_lags(episode: Episode, database: SequenceDatabase) -> tuple[Lag, ...] | None:
    """From the shortest occurrence in each sequence. None if the data has no times."""
    if database.times is None:
        return None
    sequences, positions = database.matches(episode, shortest=True)
    places = database.offsets[sequences, None] + positions
    return lags_of(episode, database.times, places, database.counts[sequences])


def lags_of(
    episode: Episode, times: NDArray[Any], places: Integers, weights: Integers | None = None
) -> tuple[Lag, ...]:
    """`places` has a line for each occurrence: the index into `times` of each vertex."""
    if not len(places):
        return ()
    counts = np.ones(len(places), np.int64) if weights is None else weights
    lags = []
    for source, target in episode.edges:
        waits = times[places[:, target]] - times[places[:, source]]
        waits = waits / np.timedelta64(1, "s") if waits.dtype.kind == "m" else waits.astype(float)
        lags.append(Lag((source, target), *_quantiles(waits, counts, (0.5, 0.9))))
    return tuple(lags)


def _quantiles(values: NDArray[Any], counts: Integers, shares: tuple[float, ...]) -> list[float]:
    """What `numpy.quantile` gives for the values, each repeated by its count."""
    order = np.argsort(values)
    ends = np.cumsum(counts[order])
    ranks = np.array(shares) * (ends[-1] - 1)
    low, high = (values[order[ends.searchsorted(f(ranks), "right")]] for f in (np.floor, np.ceil))
    return [round(value, 9) for value in (low + (high - low) * (ranks % 1)).tolist()]
