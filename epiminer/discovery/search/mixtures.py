"""Fitting a mixture of backgrounds to a residual, with as many kinds as pay."""

from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.kernels.mixture import log_evidence, weigh_kinds
from epiminer.discovery.layers.ground import Ground

PIECES_A_KIND = 30
"""With fewer, a kind would describe single sequences, and take their patterns for its own."""
_MOST_KINDS, _EVENTS_READ, _MOST_STEPS = 16, 200_000, 60
_PRIOR_WEIGHTS = 10.0 ** np.arange(0.5, 6, 0.5)


class Mixture(NamedTuple):
    counts: Reals
    """By label and kind."""
    sizes: Reals
    evidence: float


def drawn_kinds(ground: Ground, mixture: Mixture) -> Places:
    """Given a drawn kind, unlike the likeliest one, a piece's events are still independent."""
    chances = _weighed(ground, mixture, 1)[1].cumsum(axis=1)
    drawn = (chances[:, :-1] < ground.setting.random.random((len(chances), 1))).sum(axis=1)
    return np.unique(drawn, return_inverse=True)[1].astype(np.int32)


def refitted_mixture(ground: Ground) -> Mixture:
    """From the kinds that the pieces have now."""
    residual = ground.residual
    sizes = np.bincount(residual.kinds, residual.weights).astype(float)
    return _simplified(ground, _fitted(ground, Mixture(residual.counts.T, sizes, 0.0)))


def best_mixture(ground: Ground) -> tuple[Mixture, float]:
    """Split every kind in two while that pays. The evidence for a single kind comes with it."""
    counts, random = ground.residual.counts.sum(axis=0)[:, None], ground.setting.random
    plain = best = _fitted(ground, Mixture(counts, np.ones(1), 0.0))
    while 2 * len(best.sizes) <= min(_MOST_KINDS, len(ground.residual.weights) / PIECES_A_KIND):
        tilt = random.uniform(0.25, 0.75, best.counts.shape)
        halves = np.hstack([best.counts * tilt, best.counts * (1 - tilt)])
        split = _fitted(ground, best._replace(counts=halves, sizes=np.tile(best.sizes / 2, 2)))
        if split.evidence <= best.evidence:
            break
        best = split
    return _simplified(ground, best), plain.evidence


def _simplified(ground: Ground, mixture: Mixture) -> Mixture:
    while len(mixture.sizes) > 1:
        joined = _fitted(ground, _joined(mixture))
        if joined.evidence <= mixture.evidence:
            break
        mixture = joined
    return mixture


def _joined(mixture: Mixture) -> Mixture:
    """With the two kinds as one that lose least by it."""
    counts, sizes = mixture.counts.copy(), mixture.sizes.copy()
    own = [_log_likelihood(column) for column in counts.T]
    pairs = [(u, v) for v in range(len(sizes)) for u in range(v)]
    u, v = min(pairs, key=lambda p: own[p[0]] + own[p[1]] - _log_likelihood(counts[:, p].sum(1)))
    counts[:, u] += counts[:, v]
    sizes[u] += sizes[v]
    return mixture._replace(counts=np.delete(counts, v, axis=1), sizes=np.delete(sizes, v))


def _log_likelihood(counts: Reals) -> float:
    seen = counts[counts > 1e-9]
    return float(seen @ np.log(seen / seen.sum())) if len(seen) else 0.0


def _fitted(ground: Ground, mixture: Mixture) -> Mixture:
    """EM on a sample of the pieces. The evidence is charged for each kind's fitted frequencies."""
    stride = len(ground.residual.events) // _EVENTS_READ + 1
    before = -np.inf
    for step in range(_MOST_STEPS):
        likelihood, chances, counts = _weighed(ground, mixture, stride)
        weights = ground.residual.weights[::stride]
        mixture = mixture._replace(counts=counts, sizes=weights @ chances)
        # Halves of a kind part slowly at first.
        if len(mixture.sizes) == 1 or (step > 15 and likelihood - before < 0.5):
            break
        before = likelihood
    frequencies, sizes = _frequencies(ground), mixture.sizes
    evidence = max(log_evidence(counts, weight * frequencies) for weight in _PRIOR_WEIGHTS)
    evidence += _log_likelihood(sizes) - (len(sizes) - 1) * ground.setting.price(1)
    evidence -= float(weights @ (chances * np.log(np.maximum(chances, 1e-300))).sum(axis=1))
    return mixture._replace(evidence=evidence * stride)


def _weighed(ground: Ground, mixture: Mixture, stride: int) -> tuple[float, Reals, Reals]:
    ground.setting.check()
    smoothed = mixture.counts + len(mixture.counts) / 2 * _frequencies(ground)[:, None]
    log_shares = np.log((mixture.sizes + 1e-9) / mixture.sizes.sum())
    log_chances = np.ascontiguousarray(np.log(smoothed / smoothed.sum(axis=0)))
    counts = np.zeros(log_chances.shape)
    return *weigh_kinds(ground.residual, stride, log_chances, log_shares, counts), counts


def _frequencies(ground: Ground) -> Reals:
    counts = ground.residual.counts.sum(axis=0) + 0.5
    return np.asarray(counts / counts.sum())
