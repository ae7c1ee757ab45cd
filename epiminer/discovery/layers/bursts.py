"""Burst layers: a label that comes in runs. The layer owns the repeats, and leaves each first."""

from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.kernels.runs import Waits, fit_runs
from epiminer.discovery.layers.ground import Ground

_HASTES = 0.8, 0.1
"""Tight runs and loose ones can be separate optima."""
_MIXERS = np.array([0x2545F4914F6CDD1D, 0x369DEA0F31A53F85, 0x5851F42D4C957F2D], np.uint64)
_CHATTER, _CLOSE = 0.25, 0.1
"""Chatter is this share of a label's events, with gaps below that share of a sequence."""


class Burst(NamedTuple):
    label: str
    net: float
    is_chatter: bool
    """Whether it pays, and its repeats are many and close."""
    places: Places
    """In the stream: the events that follow another of the label."""
    chances: Reals
    """That each is a repeat."""

    def repeats(self, earlier: int) -> Places:
        """A draw in which each place has its own lot, whatever the seed and the other layers.

        A burst is for good, so fresh lots would send each search another way. `earlier` counts the
        label's bursts so far, whose lots are spent.
        """
        bits = (self.places.astype(np.uint64) + np.uint64(earlier + 1 << 32)) * _MIXERS[0]
        for mixer in _MIXERS[1:]:
            bits = (bits ^ bits >> np.uint64(31)) * mixer
        return np.asarray(self.places[bits * 2.0**-64 < self.chances])


class _Runs(NamedTuple):
    net: float
    is_chatter: bool
    followers: Places
    chances: Reals


def fit_burst(ground: Ground, label: str) -> Burst:
    code, lookup = ground.setting.stream.codes[label], ground.lookup
    ranks = lookup.ranks[lookup.places[lookup.offsets[code] : lookup.offsets[code + 1]]]
    free = ranks[ranks >= 0]
    runs = _fit_runs(ground, free, free)
    drift = ground.rates.drift([code]).get(code) if runs.net > 0 else None
    if drift and drift.evidence > runs.net / 2:
        # A rate that drifts also looks like runs, so these must stand out from the rate around.
        shift = max(drift.shift, ground.setting.axes[drift.axis].finest)
        rarities = ground.rates.rarities({code: drift._replace(shift=shift)})
        runs = _fit_runs(ground, free, free, rarities[ground.residual.origins[free]])
    net, is_chatter, followers, chances = runs
    # A few runs among what the patterns have left say little about the label.
    is_chatter = is_chatter and float(chances.sum()) > _CHATTER * len(ranks)
    return Burst(label, net, is_chatter, ground.residual.origins[followers], chances)


def comes_in_runs(ground: Ground, cover: Places) -> bool:
    """Whether the occurrences would chatter, were each of them one event."""
    return _fit_runs(ground, cover[:, 0], cover[:, -1]).is_chatter


def _fit_runs(
    ground: Ground, firsts: Places, lasts: Places, rarities: Reals | None = None
) -> _Runs:
    residual = ground.residual
    pieces = residual.pieces[firsts]
    ends = residual.offsets[pieces + 1]
    following = np.minimum(np.append(firsts[1:], len(residual.events)), ends)
    again = following < ends
    if not again.any():
        return _Runs(-np.inf, False, firsts[:0], np.empty(0))
    kinds, weights = residual.kinds[pieces], residual.weights[pieces]
    totals = residual.totals - np.bincount(kinds, weights * (lasts - firsts), len(residual.totals))
    counts = np.bincount(kinds, weights, len(totals)).astype(float)
    if rarities is not None:
        # Events of about the same rate stand in for a kind, and a wait has that of its end.
        spacings = rarities * totals[kinds] / counts[kinds]
        kinds = np.unique(np.rint(2 * np.log2(spacings)), return_inverse=True)[1].astype(np.int32)
        counts = np.bincount(kinds, weights).astype(float)
        totals = np.bincount(kinds, weights * spacings).astype(float)
        kinds = np.where(again, np.roll(kinds, -1), kinds)
    kind_count = len(totals)
    keys = ((following - lasts - 1) * kind_count + kinds) * 2 + again
    distinct, numbers = np.unique(keys, return_inverse=True)
    times = np.bincount(numbers, weights).astype(float)
    waits = Waits(distinct // 2 // kind_count, distinct % 2, distinct // 2 % kind_count, times)
    chances = np.empty((len(_HASTES), len(distinct)))
    fits = [fit_runs(waits, counts, totals, *each) for each in zip(_HASTES, chances, strict=True)]
    gain, haste = max(fits)
    own, net = chances[fits.index((gain, haste))], gain - ground.setting.price(1)
    # Repeats that may lie anywhere in a short sequence are as likely the copies in some patterns.
    is_close = (1 - haste) / haste < _CLOSE * (ground.usual_length - 1)
    is_chatter = net > 0 and is_close and float(own @ times) > _CHATTER * float(times.sum())
    return _Runs(net, is_chatter, firsts[1:][again[:-1]], own[numbers[again]])
