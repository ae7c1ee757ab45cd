"""How a label's rate varies along an axis, such as the stream or the hours of the day.

An axis puts each place in a cell, and a bin is 2^shift neighbouring cells.
"""

import math

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Lookup, Places, Reals, Residual
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import span

_RAREST = 30.0
"""No step weighs more than this, so that products stay finite."""


@kernel
def add_exposure(residual: Residual, cells: Places, exposure: Reals) -> None:
    """For each kind and cell, the share of the kind's events that lie in earlier cells."""
    for piece in range(len(residual.weights)):
        kind = residual.kinds[piece]
        for place in span(residual.offsets, piece):
            exposure[kind, cells[residual.origins[place]] + 1] += residual.weights[piece]
    for kind in range(exposure.shape[0]):
        for cell in range(1, exposure.shape[1]):
            own = exposure[kind, cell] / max(residual.totals[kind], 1.0)
            exposure[kind, cell] = exposure[kind, cell - 1] + own


@inner
def _binned(
    residual: Residual, lookup: Lookup, cells: Places, exposure: Reals, label: int, shift: int
) -> Reals:
    """For each bin, the label's free events, and how many a steady rate would put there."""
    cell_count = exposure.shape[1] - 1
    bins = np.zeros((((cell_count - 1) >> shift) + 1, 2))
    for entry in span(lookup.offsets, label):
        place = lookup.places[entry]
        if lookup.ranks[place] >= 0:
            bins[cells[place] >> shift, 0] += residual.weights[residual.pieces[lookup.ranks[place]]]
    for number in range(len(bins)):
        low, high = number << shift, min((number + 1) << shift, cell_count)
        for kind in range(len(exposure)):
            share = exposure[kind, high] - exposure[kind, low]
            bins[number, 1] += residual.counts[kind, label] * share
    return bins


@inner
def _evidence(bins: Reals, count: int) -> float:
    """ln of how much likelier the counts are if each bin draws its lift from a gamma law.

    That law has the mean 1, and the variance that the counts show beyond chance.
    """
    excess = total = 0.0
    for number in range(count):
        seen, expected = bins[number, 0], bins[number, 1]
        if expected > 0:
            excess += (seen - expected) ** 2 / expected - 1
            total += expected
    if not excess > 2 * math.sqrt(2 * count):
        return 0.0
    shape, evidence = total / excess, 0.0
    for number in range(count):
        seen, expected = bins[number, 0], bins[number, 1]
        evidence += expected - (shape + seen) * math.log1p(expected / shape)
        if seen:
            evidence += math.lgamma(shape + seen) - math.lgamma(shape) - seen * math.log(shape)
    return evidence


@kernel
def best_bins(
    residual: Residual,
    lookup: Lookup,
    cells: Places,
    exposure: Reals,
    labels: Integers,
    finest: int,
) -> Reals:
    """For each of `labels`, the most evidence that a shift from `finest` up has, and that shift."""
    best = np.zeros((len(labels), 2))
    for line in range(len(labels)):
        label, shift = labels[line], finest
        most_bins = max(32, lookup.offsets[label + 1] - lookup.offsets[label])
        while (exposure.shape[1] - 1) >> shift > most_bins:
            shift += 1
        bins = _binned(residual, lookup, cells, exposure, label, shift)
        count = len(bins)
        while count > 1:
            evidence = _evidence(bins, count)
            if evidence > best[line, 0]:
                best[line, 0], best[line, 1] = evidence, shift
            for number in range(0, count, 2):
                for column in range(2):
                    other = bins[number + 1, column] if number + 1 < count else 0.0
                    bins[number // 2, column] = bins[number, column] + other
            count, shift = (count + 1) // 2, shift + 1
    return best


@kernel
def set_rarities(
    residual: Residual,
    lookup: Lookup,
    cells: Places,
    exposure: Reals,
    labels: Integers,
    shifts: Integers,
    rarities: Reals,
) -> None:
    """For each place in the stream with one of `labels`: how much rarer it is there than overall.

    A free event counts in its own bin. So the rarities of a bin add up to just what a steady rate
    expects there, and no pattern can gain by the drift or by an error in its estimate.
    """
    for line in range(len(labels)):
        bins = _binned(residual, lookup, cells, exposure, labels[line], shifts[line])
        for entry in span(lookup.offsets, labels[line]):
            place = lookup.places[entry]
            number, owned = cells[place] >> shifts[line], lookup.ranks[place] < 0
            rarities[place] = min((bins[number, 1] + owned) / (bins[number, 0] + owned), _RAREST)
