"""Which occurrence owns each event, after `discover`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.routines.routine import Routine


@dataclass(frozen=True, eq=False, repr=False)
class Cover:
    """Its arrays have one entry for each of the database's `events`."""

    episodes: tuple[Episode, ...]
    """Those of all the rows that were found, in their order."""
    owners: NDArray[np.int32]
    """The index into `episodes` of the pattern that owns the event, or -1."""
    occurrences: NDArray[np.int32]
    """Which of that pattern's occurrences it is in, counted from 1 through the data, or 0."""
    is_repeat: NDArray[np.bool_]
    """Whether it merely repeats an event just before it, in a burst. No pattern owns those."""
    share: float
    """The share of all events that patterns own."""
    repeat_share: float
    """The share of all events that are repeats."""
    ending: str
    """`ended` if nothing more pays, `top` or `work` if that limit stopped the search, `equal` if
    all sequences are equal, and `given` if there was no search."""
    routines: tuple[Routine, ...] = ()
    """The routine of each of `episodes`. Two routines can have the same usual way."""
