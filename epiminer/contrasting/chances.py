"""Each sequence's chance of being in a group, from its length and the episodes that it covers.

It is a logistic regression with an intercept for each band of lengths. A length that many
sequences have is a band of its own, so no shape of the lengths' effect is left for a pattern to
stand in for.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers

Marks = NDArray[np.bool_]
_SMALLEST_BAND = 20
_RIDGE = 1e-3
"""Keeps the optimum finite where an episode is in one group only."""
_BITS_A_SORT = 30
_MOST_STEPS, _LONGEST_STEP = 200, 4.0


class Cells(NamedTuple):
    """Sequences that the regression cannot tell apart."""

    numbers: Integers
    """For each sequence, its cell."""
    bands: Integers
    features: np.ndarray


def bands_of(lengths: Integers, counts: Integers) -> Integers:
    """A band for each sequence. Rare lengths share one, but never with a common length."""
    _, numbers = np.unique(lengths, return_inverse=True)
    bands, band, filled = [], 0, 0
    for count in np.bincount(numbers, counts).tolist():
        if filled and max(filled, count) >= _SMALLEST_BAND:
            band, filled = band + 1, 0
        filled += count
        bands.append(band)
    return np.array(bands, np.int64)[numbers]


def cells_of(lengths: Integers, bands: Integers, covers: Sequence[Marks]) -> Cells:
    _, firsts, numbers = np.unique(lengths, return_index=True, return_inverse=True)
    for start in range(0, len(covers), _BITS_A_SORT):
        for cover in covers[start : start + _BITS_A_SORT]:
            numbers = 2 * numbers + cover
        _, firsts, numbers = np.unique(numbers, return_index=True, return_inverse=True)
    size = np.log(lengths[firsts])
    size -= size.mean()
    # A long sequence more often covers an episode by chance, so there it says less.
    features = [size, *(cover[firsts] * factor for cover in covers for factor in (1.0, size))]
    return Cells(numbers, bands[firsts], np.column_stack(features))


def fitted_chances(cells: Cells, hits: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """For each cell, of whose `trials` sequences `hits` are in the group."""
    band_hits, band_trials = np.bincount(cells.bands, hits), np.bincount(cells.bands, trials)
    chances = (band_hits / band_trials)[cells.bands]
    mixed = (chances > 0) & (chances < 1)
    if mixed.any():
        _, bands = np.unique(cells.bands[mixed], return_inverse=True)
        odds = np.log(chances[mixed]) - np.log1p(-chances[mixed])
        odds = _newton(bands, cells.features[mixed], hits[mixed], trials[mixed], odds)
        chances[mixed] = _logistic(np.clip(odds, -30, 30))
    return np.asarray(chances)


def _newton(
    bands: Integers, features: np.ndarray, hits: np.ndarray, trials: np.ndarray, odds: np.ndarray
) -> np.ndarray:
    """The best log odds. Centring the features in each band takes the intercepts out of a step."""

    def loss(odds: np.ndarray, slopes: np.ndarray) -> float:
        misfit = hits @ np.logaddexp(0, -odds) + (trials - hits) @ np.logaddexp(0, odds)
        return float(misfit + _RIDGE * slopes @ slopes / 2)

    slopes = np.zeros(features.shape[1])
    for _ in range(_MOST_STEPS):
        chances, others = _logistic(odds), _logistic(-odds)
        residuals = hits * others - (trials - hits) * chances
        variances = trials * chances * others + 1e-12
        band_variances = np.bincount(bands, variances)
        means = np.column_stack([np.bincount(bands, variances * column) for column in features.T])
        centred = features - (means / band_variances[:, None])[bands]
        curvature = centred.T @ (centred * variances[:, None]) + _RIDGE * np.eye(len(slopes))
        step = np.linalg.lstsq(curvature, centred.T @ residuals - _RIDGE * slopes, rcond=1e-15)[0]
        change = centred @ step + (np.bincount(bands, residuals) / band_variances)[bands]
        if residuals @ change - _RIDGE * slopes @ step < 1e-9:
            break
        scale, before = min(1.0, _LONGEST_STEP / np.abs(step).max(initial=1e-9)), loss(odds, slopes)
        while scale > 1e-9 and loss(odds + scale * change, slopes + scale * step) >= before:
            scale /= 2
        if scale <= 1e-9:
            break
        odds, slopes = odds + scale * change, slopes + scale * step
    return odds


def _logistic(odds: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-np.logaddexp(0, -odds)))
