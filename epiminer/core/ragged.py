"""Rows of different lengths, stored end to end: row i is `values[offsets[i]:offsets[i + 1]]`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def offsets_of(lengths: NDArray[np.integer[Any]]) -> Integers:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def take_rows(offsets: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """The places of the values in `rows`, and the offsets that those rows then have."""
    starts = offsets[rows]
    lengths = offsets[rows + 1] - starts
    taken = offsets_of(lengths)
    return np.repeat(starts - taken[:-1], lengths) + np.arange(taken[-1]), taken
