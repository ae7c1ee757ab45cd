"""Burst layers: a label that comes in runs. The layer owns the repeats, and leaves each first."""

from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.kernels.runs import Waits, fit_runs
from epiminer.discovery.layers.ground import Ground

_HASTES = 0.8, 0.1
"""Tight runs and loose ones can be separate optima."""
_CHATTER = 0.25


class Burst(NamedTuple):
    label: str
    net: float
    is_chatter: bool
    """Whether it pays, and its repeats are a good part of the label's events."""
    places: Places
    """In the stream: the events that follow another of the label."""
    chances: Reals
    """That each is a repeat."""

    def draw(self, random: np.random.Generator) -> Places:
        return self.places[random.random(len(self.places)) < self.chances]


def fit_burst(ground: Ground, label: str) -> Burst:
    code, lookup = ground.setting.stream.codes[label], ground.lookup
    ranks = lookup.ranks[lookup.places[lookup.offsets[code] : lookup.offsets[code + 1]]]
    ranks = ranks[ranks >= 0]
    gain, follows, chances = _fit_runs(ground, ranks, ranks, 1)
    net = gain - ground.setting.price(1)
    is_chatter = net > 0 and float(chances.sum()) > _CHATTER * len(ranks)
    return Burst(label, net, is_chatter, ground.residual.origins[follows], chances)


def comes_in_runs(ground: Ground, cover: Places) -> bool:
    """Whether the occurrences would chatter, were each of them one event."""
    gain, _, chances = _fit_runs(ground, cover[:, 0], cover[:, -1], cover.shape[1])
    return gain > ground.setting.price(1) and float(chances.sum()) > _CHATTER * len(cover)


def _fit_runs(
    ground: Ground, firsts: Places, lasts: Places, size: int
) -> tuple[float, Places, Reals]:
    residual = ground.residual
    pieces = residual.pieces[firsts]
    ends = residual.offsets[pieces + 1]
    following = np.minimum(np.append(firsts[1:], len(residual.events)), ends)
    again = following < ends
    if not again.any():
        return 0.0, firsts[:0], np.empty(0)
    kinds, weights, kind_count = (
        residual.kinds[pieces],
        residual.weights[pieces],
        len(residual.totals),
    )
    keys, numbers = np.unique(
        ((following - lasts - 1) * kind_count + kinds) * 2 + again, False, True
    )
    waits = Waits(
        keys // 2 // kind_count,
        keys % 2,
        keys // 2 % kind_count,
        np.bincount(numbers, weights).astype(float),
    )
    counts = np.bincount(kinds, weights, kind_count).astype(float)
    spans = np.bincount(kinds, weights * (lasts - firsts), kind_count) if size > 1 else 0
    chances = np.empty((len(_HASTES), len(keys)))
    gains = [
        fit_runs(waits, counts, residual.totals - spans, haste, into)[0]
        for haste, into in zip(_HASTES, chances, strict=True)
    ]
    best = int(np.argmax(gains))
    return gains[best], firsts[1:][again[:-1]], chances[best][numbers[again]]
