"""How rare a high value is, for delays and counts alike."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from epiminer.checking.evidence.evidence import sums
from epiminer.checking.evidence.kernels import Reals
from epiminer.checking.families.slips import COMMON
from epiminer.checking.families.stored import Stored
from epiminer.core.ragged import Integers

FINEST = 1e-30
FEWEST = 10
"""With fewer normal values, none is called high."""
_FAR = 1.5
"""No value is high below this many times the median, however steady the normal ones are."""
_USUAL_EXCESS, _ITS_CASES = 0.5, 3
"""A few values say little of a tail, so it starts as that of a log-normal with a spread of 1."""


class Tails(NamedTuple):
    """For each key, a Pareto tail above a threshold (Hill's estimator).

    One slow step among eight must stand out at a level that few normal cases reach, so ranks alone
    would not do. The tail only orders the cases: calibration decides what is flagged.
    """

    total: Reals
    median: Reals
    p99: Reals
    threshold: Reals
    above: Reals
    excess: Reals
    """The sum of ln(value / threshold) over the values above it."""

    @classmethod
    def of(cls, keys: Integers, values: Reals, weights: Reals, size: int, least: float) -> Self:
        median, p90, p99 = quantiles(keys, values, weights, size, (0.5, 1 - COMMON, 0.99))
        threshold = np.maximum(np.maximum(p90, _FAR * median), least)
        high = values > threshold[keys]
        excess = weights[high] * np.log(values[high] / threshold[keys[high]])
        above = sums(keys[high], weights[high], size)
        total = sums(keys, weights, size)
        return cls(total, median, p99, threshold, above, sums(keys[high], excess, size))

    @classmethod
    def from_stored(cls, stored: Stored, size: int) -> Self:
        least = {"threshold": FINEST}
        return cls(*(stored.numbers(key, size, least.get(key, 0)) for key in cls._fields))

    @property
    def bars(self) -> Reals:
        """For each key, what a value must exceed to be weighed."""
        return np.where(self.total >= FEWEST, self.threshold, np.inf)

    def weights(self, keys: Integers, values: NDArray[Any], own: Reals) -> Any:
        """Of values above their bars: -ln of the share of normal values that are as high."""
        excess = np.log(values / self.threshold[keys])
        others = np.maximum(self.above[keys] - own, 0)
        known = np.maximum(self.excess[keys] - own * excess, 0) + _ITS_CASES * _USUAL_EXCESS
        return np.log(self.total[keys] / (others + 0.5)) + excess * (others + _ITS_CASES) / known

    def details(self, keys: Integers, values: NDArray[Any]) -> dict[str, Any]:
        """What to hold a high value against: the 99th percentile, unless it is below that."""
        is_beyond = values > self.p99[keys]
        usual = np.where(is_beyond, self.p99[keys], self.threshold[keys])
        share = np.where(is_beyond, 0.99, 1 - COMMON)
        return {"value": values, "usual": usual, "share": share, "total": self.total[keys]}


def quantiles(
    keys: NDArray[Any], values: NDArray[Any], weights: Reals, size: int, shares: tuple[float, ...]
) -> list[Reals]:
    """For each share and key, the least value that so many are at or below; 0 if it has none."""
    order = np.lexsort((values, keys))
    ends, totals = np.cumsum(weights[order]), sums(keys, weights, size)
    ordered, before = np.append(values[order], 0).astype(float), np.cumsum(totals) - totals
    ranks = (before + np.maximum(np.ceil(share * totals - 1e-9), 1) for share in shares)
    return [np.where(totals > 0, ordered[ends.searchsorted(rank)], 0) for rank in ranks]
