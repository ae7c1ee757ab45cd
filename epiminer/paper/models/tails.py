"""Scores: -ln P(support >= observed), where `counts[i]` sequences share cover probability i."""

import math

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.cover import Cover, expected_support
from epiminer.paper.models.lanes import LANES, load, spread, store, zeros
from epiminer.runtime.kernels.jit import inner


@inner
def tail_score(cover: Cover, counts: Integers, support: int, as_paper: bool) -> float:
    if support <= 0:
        return 0.0
    scale = math.exp(cover.log_scale)
    hits, misses = zeros(len(counts)), zeros(len(counts))
    variance = 0.0
    trials = 0
    for at in range(len(counts)):
        hits[at] = min(1.0, cover.scaled[at] * scale)
        misses[at] = 1 - hits[at]
        variance += counts[at] * hits[at] * misses[at]
        trials += counts[at]
    mean = expected_support(cover, counts)
    if as_paper and mean > 10:
        score = _normal_score((support - mean) / math.sqrt(variance)) if variance > 1e-9 else 0.0
    elif as_paper:
        log_mean = math.log(expected_support(Cover(cover.scaled, 0.0), counts)) + cover.log_scale
        score = _poisson_score(log_mean, support + 1)  # the published figures use P(X > n)
    elif support > mean:
        score = -_log_upper_tail(cover, misses, counts, support)
    else:
        # Taking the small side keeps the digits of a score near zero.
        too_few = _log_upper_tail(Cover(misses, 0.0), hits, counts, trials - support + 1)
        score = -math.log1p(-math.exp(too_few))
    return score if score > 0 else 0.0


@inner
def score_ceiling(cover: Cover, counts: Integers, support: int) -> float:
    """A quick upper bound on the exact score.

    Capping the probabilities only thins the tail. So does, from 3 above the mean, moving them all
    to 0 or the cap (Gleser 1975), which leaves a binomial, and one of its terms is enough.
    """
    scale, cap = math.exp(cover.log_scale), 0.0
    for scaled in cover.scaled:
        cap = max(cap, min(scaled * scale, 0.9))
    for _ in range(8 if cap > 1e-200 else 0):
        mean = 0.0
        for at in range(len(counts)):
            mean += counts[at] * min(cover.scaled[at] * scale, cap)
        trials, hits = math.floor(mean / cap), max(support, math.floor(mean) + 4)
        if trials >= 2 * hits:
            ways = math.lgamma(trials + 1.0) - math.lgamma(trials - hits + 1.0)
            ways -= math.lgamma(hits + 1.0)
            return -(ways + hits * math.log(cap) + (trials - hits) * math.log1p(-cap))
        cap /= 2
    return math.inf


@inner
def _normal_score(deviations: float) -> float:
    if deviations < 0:
        return -math.log1p(-math.erfc(-deviations / math.sqrt(2)) / 2)
    if deviations < 30:
        return -math.log(math.erfc(deviations / math.sqrt(2)) / 2)
    square = deviations * deviations
    series = 1 - (1 - 3 / square) / square
    return square / 2 + math.log(deviations * math.sqrt(2 * math.pi) / series)


@inner
def _poisson_score(log_mean: float, least: int) -> float:
    mean = math.exp(log_mean)
    total = term = 1.0
    count = least
    while term > 1e-17 * total:
        count += 1
        term *= mean / count
        total += term
    return mean - least * log_mean + math.lgamma(least + 1.0) - math.log(total)


@inner
def _log_upper_tail(hits: Cover, misses: np.ndarray, counts: Integers, least: int) -> float:
    """ln P(X >= least) for a Poisson-binomial X whose mean is below `least`.

    Tilting by e^(tilt X) moves the mean to `least`, where the tail is no longer small and a few
    values of the characteristic function give it to full precision.
    """
    possible = 0
    for at in range(len(counts)):
        possible += counts[at] if hits.scaled[at] > 0 else 0
    if least > possible:
        return -math.inf
    tilted = zeros(len(counts))
    tilt, variance = _find_tilt(hits, misses, counts, least - 0.5, tilted)
    factor = math.exp(tilt + hits.log_scale)
    log_bound = -tilt * least
    for at in range(len(counts)):
        log_bound += counts[at] * math.log(misses[at] + hits.scaled[at] * factor)
    return log_bound + math.log(_discounted_tail(tilted, counts, least, tilt, variance))


@inner
def _find_tilt(
    hits: Cover, misses: np.ndarray, counts: Integers, goal: float, tilted: np.ndarray
) -> tuple[float, float]:
    """A tilt of at least 0 that brings the mean near `goal`, and the variance there."""
    unscaled_mean = expected_support(Cover(hits.scaled, 0.0), counts)
    low = tilt = max(0.0, math.log(goal / unscaled_mean) - hits.log_scale)
    high = 700 - hits.log_scale
    while True:
        factor = math.exp(tilt + hits.log_scale)
        mean = variance = 0.0
        for at in range(len(counts)):
            weight = hits.scaled[at] * factor
            tilted[at] = weight / (misses[at] + weight)
            mean += counts[at] * tilted[at]
            variance += counts[at] * tilted[at] * (1 - tilted[at])
        if mean < goal:
            low = tilt
        else:
            high = tilt
        if abs(mean - goal) < 0.1 + 0.2 * math.sqrt(variance) or not high - low > 1e-9:
            return tilt, variance
        tilt += min(20.0, math.log(goal / mean) * mean / (variance + 1e-300))
        if not low < tilt < high:
            tilt = (low + high) / 2


@inner
def _discounted_tail(
    tilted: np.ndarray, counts: Integers, least: int, tilt: float, variance: float
) -> float:
    """The sum over k >= 0 of e^(-tilt k) P(X = least + k), by Fourier inversion."""
    reach = int(7 * math.sqrt(variance)) + 9  # no mass to speak of lies further from the mean
    period = 2 * reach + 1
    angle = 2 * math.pi / period
    # |characteristic(w)| <= exp(-variance (1 - cos w)), so high frequencies add nothing.
    frequencies = reach
    if variance > 13:
        frequencies = min(reach, int(math.acos(1 - 26 / variance) / angle) + 1)
    room = (frequencies + LANES - 1) // LANES * LANES
    cosines, sines = zeros(room), zeros(room)
    turn, turned = complex(math.cos(angle), math.sin(angle)), 1 + 0j
    for at in range(frequencies):
        turned *= turn
        cosines[at], sines[at] = turned.real, turned.imag
    real, imaginary = _characteristic(tilted, counts, cosines, sines)

    discount, far_discount = math.exp(-tilt), math.exp(-tilt * (reach + 1))
    total = math.expm1(-tilt * (reach + 1)) / math.expm1(-tilt) if tilt > 0 else reach + 1.0
    shift = complex(math.cos(angle * (least % period)), -math.sin(angle * (least % period)))
    far_turn = complex(math.cos(angle * (reach + 1)), -math.sin(angle * (reach + 1)))
    shifted = far_turned = 1 + 0j
    for at in range(frequencies):
        shifted *= shift
        far_turned *= far_turn
        # A geometric sum, with the conjugate of its denominator on top.
        below = complex(1 - discount * cosines[at], -discount * sines[at])
        term = complex(real[at], imaginary[at]) * shifted * (1 - far_discount * far_turned) * below
        total += 2 * term.real / (below.real * below.real + below.imag * below.imag)
    return total / period


@inner
def _characteristic(
    hits: np.ndarray, counts: Integers, cosines: np.ndarray, sines: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The product of (1 - p + p e^(iw))^count. All the powers share one chain of squarings."""
    real, imaginary = zeros(len(cosines)), zeros(len(cosines))
    for at in range(len(real)):
        real[at] = 1.0
    rows, bit = len(real) // LANES, 1
    for count in counts:
        while 2 * bit <= count:
            bit *= 2
    while bit:
        for row in range(rows):
            x, y = load(real, row), load(imaginary, row)
            store(real, row, x * x - y * y)
            store(imaginary, row, spread(2.0) * x * y)
        for group in range(len(counts)):
            if counts[group] & bit and hits[group] > 0:
                hit, miss = spread(hits[group]), spread(1 - hits[group])
                for row in range(rows):
                    x, y = miss + hit * load(cosines, row), hit * load(sines, row)
                    u, v = load(real, row), load(imaginary, row)
                    store(real, row, u * x - v * y)
                    store(imaginary, row, u * y + v * x)
        bit >>= 1
    return real, imaginary
