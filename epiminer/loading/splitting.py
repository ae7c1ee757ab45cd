"""Cutting long sequences into short ones."""

from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.errors import UsageError
from epiminer.loading.arranging import changed, owners
from epiminer.options.durations import Span
from epiminer.sequences.database import Prose
from epiminer.sequences.event_log import EventLog


def split(log: EventLog, gap: Span | None, every: Span | None) -> EventLog:
    """Start a new sequence after each pause longer than `gap`, and then at each `every`."""
    starts = np.zeros(len(log.events), bool)
    starts[log.offsets[:-1][np.diff(log.offsets) > 0]] = True
    if gap is not None:
        times = _times(log, gap, "--split-gap")
        starts[1:] |= np.diff(times) > (gap if isinstance(gap, float) else np.timedelta64(gap))
    if isinstance(every, timedelta):
        # Periods are those of the clock, so that 1d means a calendar day. The origin is a Monday.
        since = _times(log, every, "--split-every") - np.datetime64("1970-01-05")
        starts[1:] |= np.diff(since // np.timedelta64(every)) != 0
    elif every is not None:
        starts |= _counted_from(starts) % int(every) == 0
    places = np.flatnonzero(starts)
    parents = owners(log.offsets)[places]
    parts = _counted_from(np.diff(parents, prepend=-1) > 0) + 1
    pairs = zip(parents.tolist(), parts.tolist(), strict=True)
    stream = len(log.ids) == 1 and log.id_kind == "sequence"
    return changed(
        log,
        offsets=np.append(places, len(starts)),
        ids=[str(part) if stream else f"{log.ids[parent]}#{part}" for parent, part in pairs],
        prose=log.prose and Prose([log.prose.sentences[p] for p in parents], log.prose.spans),
    )


def _counted_from(starts: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each place, its distance from the last start."""
    places = np.arange(len(starts))
    return places - np.maximum.accumulate(places * starts)


def _times(log: EventLog, span: Span, flag: str) -> NDArray[Any]:
    if log.times is None:
        raise UsageError(
            f"{flag} needs times, and this input has none; name their column with --time, or cut "
            "by a number of events, as in --split-every 50"
        )
    dated = log.times.dtype.kind == "M"
    if dated and isinstance(span, float):
        raise UsageError(f"{flag} needs a unit here, as in {flag} {span:g}min")
    if not dated and isinstance(span, timedelta):
        raise UsageError(
            f"the times are plain numbers, so {flag} cannot be a duration; give a plain number, "
            "or for a table say what they count, as in --time-format seconds"
        )
    return log.times
