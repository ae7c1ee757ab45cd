"""Fitting one layer to its residual.

The number of occurrences fixes both A and θ, so there are two unknowns: that number, and ρ. EM
crawls where covers are uncertain. These are Newton steps, which are EM's if W's covariance is left
out, and damped toward them where the likelihood is not concave.
"""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Automaton, Limits, Reals, Scan
from epiminer.discovery.kernels.covers import tally_covers
from epiminer.discovery.kernels.limited_covers import tally_limited_covers
from epiminer.discovery.kernels.moments import (
    COVARIANCE,
    GAP_VARIANCE,
    GAPS,
    LOG_W,
    OCCURRENCE_VARIANCE,
    OCCURRENCES,
)
from epiminer.discovery.kernels.placings import LONG, Lengths, add_placings, forgetting
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import is_raised

_MOST_PASSES = 30
_HEAVIEST = 350.0
"""ln of the greatest boost. Less weight on an occurrence only lowers the likelihood."""


class Fit(NamedTuple):
    gain: float
    occurrences: float
    closeness: float
    doubt: float
    """The posterior variance of the number of occurrences, over that number."""
    log_weights: Reals
    """For each kind, ln A."""
    boosts: Reals
    """For each kind, A over the linear extensions and the θ of each vertex."""


class _Bounds(NamedTuple):
    """Of ρ."""

    tightest: float
    loosest: float
    brink: float
    """A mean gap goes as 1 / (brink - ρ), and steps are taken in that."""


@inner
def _background(
    counts: Reals, totals: Reals, automaton: Automaton, taken: Reals, log_boosts: Reals
) -> tuple[float, float, float]:
    """Set θ to what the occurrences leave, plus ½, and each kind's boost for A = 1.

    Gives the gain of θ alone, what those halves add to it, and the slope of the boost's logarithm
    in the number of occurrences.
    """
    gain = prior = slope = everywhere = 0.0
    for kind in range(len(totals)):
        everywhere += taken[kind]
    for kind in range(len(totals)):
        left = totals[kind] - automaton.size * taken[kind] + 0.5 * len(automaton.labels)
        log_boosts[kind], others, own_slope = -automaton.log_orders, totals[kind], 0.0
        for letter in range(len(automaton.labels)):
            count, copies = counts[kind, automaton.labels[letter]], automaton.copies[letter]
            free = count - copies * taken[kind] + 0.5
            log_chance = math.log(free / left)
            gain += count * (log_chance - math.log(count / totals[kind])) if count else 0.0
            prior += 0.5 * log_chance
            log_boosts[kind] -= copies * log_chance
            own_slope += copies * copies / free
            others -= count
        gain += others * math.log(totals[kind] / left) if others > 0 else 0.0
        slope += (taken[kind] / everywhere) ** 2 * (own_slope - automaton.size**2 / left)
    return gain, prior, max(slope, 0.0)


@inner
def _newton_step(
    covers: Reals, placings: Reals, slope: float, down: float, up: float
) -> tuple[float, float, float, bool]:
    """The changes in the occurrences and in ln ρ, the latter from `down` to `up`.

    Also what that should gain, and whether the likelihood is concave here.
    """
    shrink = 1 / (1 + slope * placings[OCCURRENCE_VARIANCE])
    nn, ng = placings[OCCURRENCE_VARIANCE] * shrink, placings[COVARIANCE] * shrink
    gg = placings[GAP_VARIANCE] - slope * shrink * placings[COVARIANCE] ** 2
    own_nn, own_ng, own_gg = covers[OCCURRENCE_VARIANCE], covers[COVARIANCE], covers[GAP_VARIANCE]
    by_boost, by_closeness = (
        covers[OCCURRENCES] - placings[OCCURRENCES],
        covers[GAPS] - placings[GAPS],
    )
    determinant = nn * gg - ng * ng
    half_trace = (nn * own_gg + gg * own_nn - 2 * ng * own_ng) / (2 * determinant)
    spread = half_trace**2 - (own_nn * own_gg - own_ng**2) / determinant
    em_rate = half_trace + math.sqrt(max(spread, 0.0))
    if up <= 0 and by_closeness > by_boost * ng / nn:
        em_rate = own_nn / nn  # ρ is held at its bound, so only the other direction matters
    trust = 1.0 if em_rate < 0.9999 else 0.99 / em_rate
    bend_nn, bend_ng, bend_gg = nn - trust * own_nn, ng - trust * own_ng, gg - trust * own_gg
    bend = max(bend_gg - bend_ng**2 / bend_nn, 1e-4 * determinant / nn)
    closer = min(max((by_closeness - by_boost * bend_ng / bend_nn) / bend, down), up)
    boost = (by_boost - bend_ng * closer) / bend_nn
    bent = bend_nn * boost**2 + 2 * bend_ng * boost * closer + bend_gg * closer**2
    promise = by_boost * boost + by_closeness * closer - bent / 2
    return nn * boost + ng * closer, closer, promise, trust == 1.0


@inner
def _tally_placings(
    pieces: Lengths, size: int, taken: Reals, closeness: float, log_weights: Reals
) -> Reals:
    """Set each kind's ln A so that Z expects the occurrences that it has taken."""
    tally = np.zeros(6)
    for kind in range(len(taken)):
        if taken[kind] > 0:
            log_weights[kind] = add_placings(
                pieces, kind, size, taken[kind], closeness, log_weights[kind], tally
            )
    return tally


@inner
def _next_point(
    covers: Reals, placings: Reals, slope: float, here: Fit, most: float, bounds: _Bounds
) -> tuple[float, float, float, bool]:
    """The occurrences and ρ after a step of limited length, its promise, and if that is sound."""
    slack = bounds.brink - here.closeness
    scale = slack / here.closeness
    down = max(slack / (bounds.brink - max(here.closeness / 100, bounds.tightest)), 0.2) - 1
    up = min(slack / (bounds.brink - bounds.loosest), 5.0) - 1
    more, closer, promise, is_sound = _newton_step(
        covers, placings, slope, down * scale, up * scale
    )
    closeness = min(
        max(bounds.brink - slack / (1 + closer / scale), bounds.tightest), bounds.loosest
    )
    now, found = here.occurrences, covers[OCCURRENCES]
    ceiling = max(found, min(now + 0.8 * (most - now), 5 * now))
    occurrences = min(max(now + more, min(found, now / 5)), ceiling)
    return occurrences, closeness, 0.0 if occurrences < now < 1 else promise, is_sound


@inner
def _bounds(pieces: Lengths, size: int, most: float) -> _Bounds:
    events = weighted_length = longest = 0.0
    for number in range(len(pieces.lengths)):
        events += pieces.counts[number] * pieces.lengths[number]
        weighted_length += pieces.counts[number] * pieces.lengths[number] ** 2
        longest = max(longest, pieces.lengths[number])
    loosest = 1 - forgetting(size) / LONG if longest > LONG else 1.0
    tightest = max(0.02 / (most * size), math.exp(-200 / size))
    return _Bounds(tightest, loosest, 1 + 2 * events / weighted_length)


@kernel
def fit_layer(
    scan: Scan,
    automaton: Automaton,
    limits: Limits,
    counts: Reals,
    totals: Reals,
    pieces: Lengths,
    start: tuple[float, float],
    needed: float,
    stop: Integers,
) -> Fit:
    """From a guess at the occurrences and ρ. It gives up once `needed` is out of reach."""
    size, kind_count, most = automaton.size, len(totals), 0.0
    for kind in range(kind_count):
        most += scan.most[kind]
    best = Fit(-math.inf, 0.0, start[1], 0.0, np.zeros(kind_count), np.zeros(kind_count))
    if not most:
        return best
    bounds, highest = _bounds(pieces, size, most), -math.inf
    occurrences, closeness = (
        min(start[0], most),
        min(max(start[1], bounds.tightest), bounds.loosest),
    )
    shares, taken, corrections = np.empty(kind_count), np.empty(kind_count), np.zeros(kind_count)
    for kind in range(kind_count):
        shares[kind] = scan.most[kind] / most
    for _ in range(_MOST_PASSES):
        log_weights, boosts = np.empty(kind_count), np.empty(kind_count)
        spread = (size - 1) * math.log(bounds.brink - closeness)
        for kind in range(kind_count):
            taken[kind] = min(occurrences * shares[kind], scan.most[kind])
            # What ln A would be for sparse occurrences, put right by how far off that was before.
            boosts[kind] = (
                math.log(taken[kind] / totals[kind]) + spread if taken[kind] else -math.inf
            )
            log_weights[kind] = boosts[kind] + corrections[kind]
        placings = _tally_placings(pieces, size, taken, closeness, log_weights)
        for kind in range(kind_count):
            corrections[kind] = log_weights[kind] - boosts[kind] if taken[kind] else 0.0
        gain, prior, slope = _background(counts, totals, automaton, taken, boosts)
        for kind in range(kind_count):
            boosts[kind] = math.exp(min(log_weights[kind] + boosts[kind], _HEAVIEST))
        if len(limits.reach):
            covers = tally_limited_covers(scan, automaton, limits, boosts, closeness, stop)
        else:
            covers = tally_covers(scan, automaton, boosts, closeness)
        gain += covers[LOG_W] - placings[LOG_W]
        enough, found = 0.05 + min(0.003 * abs(gain), 0.5 + 1e-5 * abs(gain)), covers[OCCURRENCES]
        if is_raised(stop) or not abs(gain + prior - highest) > enough / 10:
            break
        if gain + prior < highest:
            occurrences = (occurrences + 2 * best.occurrences) / 3
            closeness = (closeness + 2 * best.closeness) / 3
            continue
        highest, doubt = gain + prior, covers[OCCURRENCE_VARIANCE] / (found + 1e-9)
        best = Fit(gain, occurrences, closeness, doubt, log_weights, boosts)
        if found < 1e-6:
            break
        # Z was only nearly solved, and it is θ that answers to the number of occurrences.
        placings[GAPS] *= occurrences / placings[OCCURRENCES]
        placings[OCCURRENCES] = occurrences
        occurrences, closeness, promise, is_sound = _next_point(
            covers, placings, slope, best, most, bounds
        )
        for kind in range(kind_count):
            share = covers[6 + kind] / found if covers[6 + kind] > 1e-6 * found else 0.0
            if share and shares[kind]:
                promise += found * share * math.log(share / shares[kind])
            shares[kind] = share
        if not promise > enough or gain + (3 if is_sound else 10) * promise + 1 < needed:
            break
    return best
