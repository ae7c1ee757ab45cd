"""Z, the sum over all placings of occurrences, which depends on the pieces' lengths alone."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Reals
from epiminer.discovery.kernels.moments import (
    COVARIANCE,
    GAP_VARIANCE,
    GAPS,
    LOG_W,
    OCCURRENCE_VARIANCE,
    OCCURRENCES,
)
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import span

LONG = 4096
"""Longer pieces are only ever taken by Z's limit, which puts a bound on ρ."""


class Lengths(NamedTuple):
    lengths: Reals
    """Rising within each kind. The mean of all that are over `LONG` stands for those."""
    counts: Reals
    offsets: Integers
    """Of the kinds."""


@inner
def forgetting(size: int) -> float:
    """Past this many events over 1 - ρ, ln Z is linear in the length to within rounding."""
    return 3.0 * size + 30


@inner
def _growth(size: int, log_weight: float, closeness: float) -> tuple[float, float]:
    """The slope and the intercept of ln Z(m). Z grows as z^m, where (z - 1)(z - ρ)^(size-1) = A."""
    slack = 1 - closeness
    log_excess = min(log_weight / size, log_weight - (size - 1) * math.log(slack))
    share = 0.0
    for _ in range(50):
        excess = math.exp(log_excess)
        share = (size - 1) * excess / (excess + slack)
        step = (log_excess + (size - 1) * math.log(excess + slack) - log_weight) / (1 + share)
        if abs(step) < 1e-13:
            break
        log_excess -= step
    return math.log1p(math.exp(log_excess)), -math.log1p(share)


@inner
def log_placings(
    pieces: Lengths, kind: int, size: int, log_weight: float, closeness: float, horizon: float
) -> float:
    """The sum of ln Z over the pieces of a kind: by a pass through a chain up to `horizon`."""
    chain, weight = np.zeros(size), math.exp(log_weight)
    chain[0] = 1.0
    total = scale = long_count = long_events = 0.0
    done = 0
    for number in span(pieces.offsets, kind):
        length, count = pieces.lengths[number], pieces.counts[number]
        if length > horizon:
            long_count, long_events = long_count + count, long_events + count * length
            continue
        while done < length:
            closing = chain[size - 1]
            for state in range(size - 1, 0, -1):
                chain[state] = closeness * chain[state] + chain[state - 1]
            chain[0] += weight * closing
            done += 1
            if chain[0] > 1e100:
                for state in range(size):
                    chain[state] *= 1e-100
                scale += math.log(1e100)
        total += count * (scale + math.log(chain[0]))
    if long_count:
        slope, intercept = _growth(size, log_weight, closeness)
        total += long_events * slope + long_count * intercept
    return total


@inner
def add_placings(
    pieces: Lengths,
    kind: int,
    size: int,
    occurrences: float,
    closeness: float,
    log_weight: float,
    into: Reals,
) -> float:
    """ln A at which Z expects so many occurrences, from a guess. Z's tally there goes `into`.

    Differences stand in for derivatives. They only steer: the gain is exact wherever a fit ends.
    """
    horizon = min(float(LONG), max(64.0, forgetting(size) / (1 + 1e-12 - closeness)))
    room = 0.0
    for number in span(pieces.offsets, kind):
        length = pieces.lengths[number]
        room += pieces.counts[number] * (length / size if length > horizon else length // size)
    wanted = min(occurrences, room * (1 - 1e-6))
    step = 0.01
    here = above = below = mean = variance = 0.0
    for attempt in range(60):
        here = log_placings(pieces, kind, size, log_weight, closeness, horizon)
        above = log_placings(pieces, kind, size, log_weight + step, closeness, horizon)
        below = log_placings(pieces, kind, size, log_weight - step, closeness, horizon)
        mean = min(max((above - below) / (2 * step), 1e-9 * wanted), room * (1 - 1e-9))
        variance = max((above + below - 2 * here) / step**2, 1e-3 * mean * (1 - mean / room) / size)
        miss = math.log(wanted / (room - wanted)) - math.log(mean / (room - mean))
        move = miss * mean * (1 - mean / room) / variance
        if abs(miss) < 1e-3 or attempt == 59 or (log_weight > 30 and move > 0):
            break
        log_weight += min(max(move, -8.0), 8.0)
    longest = pieces.lengths[pieces.offsets[kind + 1] - 1]
    nudge = step / min(longest, size / (1 + 1e-12 - closeness))
    looser, tighter = closeness * math.exp(nudge), closeness * math.exp(-nudge)
    wider = log_placings(pieces, kind, size, log_weight, looser, horizon)
    narrower = log_placings(pieces, kind, size, log_weight, tighter, horizon)
    both_up = log_placings(pieces, kind, size, log_weight + step, looser, horizon)
    both_down = log_placings(pieces, kind, size, log_weight - step, tighter, horizon)
    mixed = both_up + both_down + 2 * here - above - below - wider - narrower
    covariance = mixed / (2 * step * nudge)
    least = 1.0001 * covariance**2 / variance + 1e-6
    into[LOG_W] += here
    into[OCCURRENCES] += mean
    into[GAPS] += (wider - narrower) / (2 * nudge)
    into[OCCURRENCE_VARIANCE] += variance
    into[COVARIANCE] += covariance
    into[GAP_VARIANCE] += max((wider + narrower - 2 * here) / nudge**2, least)
    return log_weight
