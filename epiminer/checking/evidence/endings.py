"""Which cases were still open when the log ended."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.core.ragged import Integers
from epiminer.core.sequences.database import SequenceDatabase

CLOSED = "none"
"""In place of the log's end: no case is open."""
End = Any
"""One of a database's `times`, or `CLOSED`."""


def clock_of(database: SequenceDatabase) -> str:
    times = database.times
    return "no times" if times is None else "dates" if times.dtype.kind == "M" else "plain times"


def end_of(database: SequenceDatabase) -> End:
    return CLOSED if database.times is None else database.times[database.offsets[1:] - 1].max()


def time_left(database: SequenceDatabase, places: Integers, end: End) -> Reals:
    """From these events to the log's end."""
    if database.times is None or isinstance(end, str):
        return np.full(len(places), np.inf)
    times = database.times[places]
    if times.dtype.kind != "M":
        return np.asarray(float(end) - times.astype(float))
    return np.asarray((end.astype("M8[us]") - times.astype("M8[us]")) / np.timedelta64(1, "s"))


def open_cases(
    database: SequenceDatabase, alphabet: Sequence[str], patience: Reals, end: End
) -> Mask:
    """Those whose last event is so recent that a normal case might yet go on after it."""
    known, longest = dict(zip(alphabet, patience.tolist(), strict=True)), patience.max(initial=0)
    own = np.array([known.get(label, longest) for label in database.labels])
    lasts = database.offsets[1:] - 1
    return np.asarray(time_left(database, lasts, end) < own[database.events[lasts]])
