"""Kinds of sequences. Labels that one kind favours keep company, and are no pattern for that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Reals
from epiminer.discovery.kernels.mixture import log_evidence, weigh_kinds
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Ground
from epiminer.discovery.search.moves import reversed_episode
from epiminer.discovery.search.sweeps import peeled

_MOST_KINDS, _EVENTS_READ, _MOST_STEPS = 16, 200_000, 60
_PRIOR_WEIGHTS = 10.0 ** np.arange(0.5, 6, 0.5)


class _Mixture(NamedTuple):
    counts: Reals
    """By label and kind."""
    sizes: Reals
    prior: float
    """The weight of the overall label frequencies in each kind's."""
    evidence: float


def may_be_company(rest: Board, layer: Layer) -> bool:
    """Whether its events lie anywhere in a sequence, and it gains nearly as much backward."""
    fitted, ground = layer.fitted, rest.ground(layer.fitted.cut)
    if (1 - fitted.fit.closeness) * ground.usual_length > 3 or len(ground.residual.weights) < 4:
        return False
    backward = ground.fit(fitted.guess(reversed_episode(layer.episode)))
    return backward.fit.gain > 0.6 * fitted.fit.gain


def with_kinds(board: Board, suspects: list[Layer]) -> Board | None:
    """With a mixture as the background, if that gains more than the suspects and undoes them."""
    freed = board.without(*suspects)
    before = peeled(freed, suspects)[1]
    known = freed.ground().residual
    mixture, plain = _best_mixture(freed.ground())
    if len(mixture.sizes) == 1:
        return None
    chances = _weighed(freed.ground(), mixture, 1)[1].cumsum(axis=1)
    # Given a drawn kind, unlike the likeliest one, a piece's events are still independent.
    drawn = (chances[:, :-1] < board.setting.random.random((len(chances), 1))).sum(axis=1)
    kinds = np.unique(drawn, return_inverse=True)[1].astype(np.int32)
    mixed, after = peeled(replace(freed, kinds=kinds), suspects)
    is_better = len(known.totals) > 1 or mixture.evidence - plain + after > before
    return mixed if is_better and after < before / 2 else None


def _best_mixture(ground: Ground) -> tuple[_Mixture, float]:
    """Split every kind while that pays, then join those that are alike.

    The evidence for a single kind comes with it.
    """
    counts, random = ground.residual.counts.sum(axis=0)[:, None], ground.setting.random
    plain = best = _fitted(ground, _Mixture(counts, np.ones(1), 1.0, 0.0))
    while len(best.sizes) < _MOST_KINDS:
        tilt = random.uniform(0.25, 0.75, best.counts.shape)
        halves = np.hstack([best.counts * tilt, best.counts * (1 - tilt)])
        split = _fitted(ground, best._replace(counts=halves, sizes=np.tile(best.sizes / 2, 2)))
        if split.evidence <= best.evidence:
            break
        best = split
    while (
        len(best.sizes) > 2 and (joined := _fitted(ground, _joined(best))).evidence > best.evidence
    ):
        best = joined
    return best, plain.evidence


def _joined(mixture: _Mixture) -> _Mixture:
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


def _fitted(ground: Ground, mixture: _Mixture) -> _Mixture:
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
    evidence, prior = max((log_evidence(counts, w * frequencies), w) for w in _PRIOR_WEIGHTS)
    evidence += _log_likelihood(sizes) - (len(sizes) - 1) * ground.setting.price(1)
    evidence -= float(weights @ (chances * np.log(np.maximum(chances, 1e-300))).sum(axis=1))
    return mixture._replace(prior=prior, evidence=evidence * stride)


def _weighed(ground: Ground, mixture: _Mixture, stride: int) -> tuple[float, Reals, Reals]:
    ground.setting.check()
    smoothed = mixture.counts + mixture.prior * _frequencies(ground)[:, None]
    log_shares = np.log((mixture.sizes + 1e-9) / mixture.sizes.sum())
    log_chances = np.ascontiguousarray(np.log(smoothed / smoothed.sum(axis=0)))
    counts = np.zeros(log_chances.shape)
    return *weigh_kinds(ground.residual, stride, log_chances, log_shares, counts), counts


def _frequencies(ground: Ground) -> Reals:
    counts = ground.residual.counts.sum(axis=0) + 0.5
    return np.asarray(counts / counts.sum())
