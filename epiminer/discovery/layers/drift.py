"""Labels whose rates are not steady, and how much rarer each of their events is where it stands.

A board only says which labels vary, along which axis and in what bins. The rates are counted anew
on each residual, so they never describe events that a layer has taken.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Lookup, Reals, Residual
from epiminer.discovery.kernels.rates import add_exposure, best_bins, set_rarities
from epiminer.discovery.layers.axes import Axis

_LEAST_EVIDENCE, _LEAST_EVENTS = 4.0, 10
_MOSTLY = 0.85
_FINER = 2
"""The bins that describe a rate best still leave enough of its drift for a loose pattern."""


class Variation(NamedTuple):
    axis: int
    shift: int
    evidence: float
    is_slow: bool = True
    """If not, it comes in storms of a hundred events or so, which patterns and bursts also make."""


Drift = Mapping[int, Variation]
"""By the code of each label that varies."""


class Rates:
    """Of one residual."""

    def __init__(self, residual: Residual, lookup: Lookup, axes: Sequence[Axis]) -> None:
        self._residual, self._lookup, self._axes = residual, lookup, axes
        self._exposures: dict[int, Reals] = {}

    def drift(self, codes: Sequence[int] | None = None) -> dict[int, Variation]:
        """Those of these labels, or of all, that vary: each along the axis that explains most."""
        counts = self._residual.counts.sum(axis=0)
        labels = np.arange(len(counts)) if codes is None else np.array(codes, np.int64)
        labels = labels[counts[labels] >= _LEAST_EVENTS]
        found: dict[int, Variation] = {}
        highest = np.full(len(labels), _LEAST_EVIDENCE)
        for number, axis in enumerate(self._axes if len(labels) else ()):
            best = best_bins(*self._along(number), labels, axis.finest)
            lines = np.flatnonzero(best[:, 0] > highest)
            highest[lines] = best[lines, 0]
            slow = best_bins(*self._along(number), labels[lines], 2 * axis.finest)[:, 0]
            for line, is_slow in zip(lines, slow > _MOSTLY * highest[lines], strict=True):
                shift = max(int(best[line, 1]) - _FINER, 0)
                found[int(labels[line])] = Variation(number, shift, highest[line], is_slow)
        return found

    def rarities(self, drift: Drift) -> Reals:
        """For each place in the stream."""
        rarities = np.ones(len(self._lookup.ranks))
        for number in {each.axis for each in drift.values()}:
            own = [(code, each.shift) for code, each in drift.items() if each.axis == number]
            labels, shifts = np.array(own, np.int64).T.copy()
            set_rarities(*self._along(number), labels, shifts, rarities)
        return rarities

    def _along(self, number: int) -> tuple[Residual, Lookup, np.ndarray, Reals]:
        axis = self._axes[number]
        if number not in self._exposures:
            exposure = np.zeros((len(self._residual.totals), axis.cell_count + 1))
            add_exposure(self._residual, axis.cells, exposure)
            self._exposures[number] = exposure
        return self._residual, self._lookup, axis.cells, self._exposures[number]
