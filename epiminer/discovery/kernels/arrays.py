"""What the kernels of discovery take and give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers

Places = NDArray[np.int32]
Reals = NDArray[np.float64]


class Residual(NamedTuple):
    """The events that no other layer owns, with the holes closed up."""

    events: Places
    origins: Places
    """Each event's place in the stream."""
    pieces: Places
    """Each event's piece: a stretch of a sequence that no occurrence leaves."""
    offsets: Integers
    weights: Reals
    """For each piece."""
    kinds: Places
    """For each piece, the background that it has."""
    counts: Reals
    """For each kind and label."""
    totals: Reals
    """For each kind."""
    rarities: Reals
    """For each event, how much rarer its label is there than overall. Empty if all are steady."""


class Lookup(NamedTuple):
    """Where each label is."""

    places: Places
    """In the stream, label by label."""
    offsets: Integers
    ranks: Places
    """For each place in the stream, its place in the residual, or -1."""


class Limits(NamedTuple):
    """For each place in the stream. Both are empty if an occurrence has no limits."""

    reach: Places
    """The last place of an occurrence that starts here."""
    moments: Places
    """Equal for events that an edge may not join."""


class Automaton(NamedTuple):
    """An episode's machine. State 0 is the source, the last is the sink, and moves go upward."""

    size: int
    labels: Integers
    """The distinct ones. A letter is an index into them."""
    copies: Integers
    following: Integers
    """For each state and letter the next state, or the same one."""
    offsets: Integers
    """The moves of each letter, from the highest state down, so that none feeds the next."""
    sources: Integers
    targets: Integers
    settled: Integers
    """What each state becomes when a moment has passed."""
    log_orders: float
    """ln of the number of linear extensions."""


class Scan(NamedTuple):
    """The events of a residual that an occurrence of one episode could use, piece by piece."""

    letters: NDArray[np.int8]
    places: Places
    offsets: Integers
    weights: Reals
    kinds: Places
    most: Reals
    """For each kind, the most occurrences that a cover can have."""
    rarities: Reals
    """What each event weighs as a step. Empty if that is 1."""
    openings: Reals
    """The same for the first step of an occurrence."""
