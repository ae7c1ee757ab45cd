"""Durations, kept in bounded room."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.core.results.lags import Span, median_and_p90

MOST_VALUES = 1 << 14


@dataclass(frozen=True, eq=False)
class Spread:
    """How often each value came. Past `MOST_VALUES` values, all lose their last bits.

    They lose as few as will do, which depends on the values alone. So sums of spreads are the same
    in any grouping. Values between a millisecond and a year keep a precision of 0.4%.
    """

    values: NDArray[np.float64]
    counts: Integers
    lost_bits: int

    @classmethod
    def of(cls, values: NDArray[np.float64], counts: Integers, lost_bits: int = 0) -> Spread:
        """No value is negative, so their bits sort as they do."""
        order = np.argsort(values)
        bits = np.abs(values[order]).view(np.int64)
        changes = bits[1:] ^ bits[:-1]
        if len(changes) >= MOST_VALUES:
            largest_to_go = int(np.partition(changes, -MOST_VALUES)[-MOST_VALUES])
            lost_bits = max(lost_bits, largest_to_go.bit_length())
        bits = bits >> lost_bits << lost_bits
        firsts = np.flatnonzero(np.diff(bits, prepend=-1))
        return cls(bits[firsts].view(np.float64), np.add.reduceat(counts[order], firsts), lost_bits)

    def __add__(self, other: Spread) -> Spread:
        values, counts = np.append(self.values, other.values), np.append(self.counts, other.counts)
        return Spread.of(values, counts, max(self.lost_bits, other.lost_bits))

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    @property
    def total(self) -> float:
        return fsum((self.values * self.counts).tolist())

    @property
    def quantiles(self) -> Span:
        return median_and_p90(self.values, self.counts)
