"""Cutting long sequences into short ones."""

from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from epiminer.core.options.durations import Span
from epiminer.core.sequences.event_log import EventLog
from epiminer.loading.arranging import inheriting
from epiminer.loading.spans import longer_than, timed

_BY_COUNT = "cut by a number of events, as in --split-every 50"


def split(log: EventLog, gap: Span | None, every: Span | None) -> EventLog:
    """Start a new sequence after each pause longer than `gap`, and then at each `every`."""
    starts = np.zeros(len(log.events), bool)
    starts[log.offsets[:-1][np.diff(log.offsets) > 0]] = True
    if gap is not None:
        times, gap = timed(log.times, gap, "--split-gap", _BY_COUNT)
        starts[1:] |= longer_than(np.diff(times), gap)
    if isinstance(every, timedelta):
        # Periods are those of the clock, so that 1d means a calendar day. The origin is a Monday.
        since = timed(log.times, every, "--split-every", _BY_COUNT)[0] - np.datetime64("1970-01-05")
        starts[1:] |= np.diff(since // np.timedelta64(every)) != 0
    elif every is not None:
        starts |= _counted_from(starts) % int(every) == 0
    places = np.flatnonzero(starts)
    parents = log.offsets.searchsorted(places, "right") - 1
    parts = _counted_from(np.diff(parents, prepend=-1) > 0) + 1
    pairs = zip(parents.tolist(), parts.tolist(), strict=True)
    stream = len(log.ids) == 1 and log.id_kind == "sequence"
    return inheriting(
        log,
        parents,
        offsets=np.append(places, len(starts)),
        ids=[str(part) if stream else f"{log.ids[parent]}#{part}" for parent, part in pairs],
    )


def _counted_from(starts: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each place, its distance from the last start."""
    places = np.arange(len(starts))
    return places - np.maximum.accumulate(places * starts)
