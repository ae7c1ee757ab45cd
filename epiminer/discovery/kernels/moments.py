"""Sums over covers that carry the first two moments of their occurrences and gaps along.

A line has six sums over covers: of the weight, and of the weight times n, g, n², ng and g², for n
occurrences and g gaps. They give W, and the gradient and the Hessian of ln W.
"""

import math

from epiminer.discovery.kernels.arrays import Reals
from epiminer.runtime.kernels.jit import inner

TOO_HEAVY = 1e30
"""Lines are scaled down at this weight."""
LOG_W, OCCURRENCES, GAPS, OCCURRENCE_VARIANCE, COVARIANCE, GAP_VARIANCE = range(6)
"""The places in a tally. The expected occurrences of each kind follow."""


@inner
def weight_at(rarities: Reals, event: int) -> float:
    return float(rarities[event]) if len(rarities) else 1.0


@inner
def add_shifted(
    lines: Reals, source: int, target: int, factor: float, occurrences: float, gaps: float
) -> None:
    """Add the covers of one line to another, each with more occurrences and gaps."""
    weight, by_n, by_g = lines[source, 0], lines[source, 1], lines[source, 2]
    new_n, new_g = by_n + occurrences * weight, by_g + gaps * weight
    lines[target, 3] += factor * (lines[source, 3] + occurrences * (by_n + new_n))
    lines[target, 4] += factor * (lines[source, 4] + occurrences * by_g + gaps * new_n)
    lines[target, 5] += factor * (lines[source, 5] + gaps * (by_g + new_g))
    lines[target, 0] += factor * weight
    lines[target, 1] += factor * new_n
    lines[target, 2] += factor * new_g


@inner
def scale_down(lines: Reals, weight: float) -> float:
    """Divide all by `weight`, and give its logarithm."""
    for line in range(lines.shape[0]):
        for column in range(lines.shape[1]):
            lines[line, column] /= weight
    return math.log(weight)


@inner
def add_piece(tally: Reals, lines: Reals, line: int, weight: float, kind: int) -> None:
    """Add the posterior of a piece whose covers are all in this line."""
    inverse = 1 / lines[line, 0]
    occurrences, gaps = lines[line, 1] * inverse, lines[line, 2] * inverse
    tally[LOG_W] += weight * math.log(lines[line, 0])
    tally[OCCURRENCES] += weight * occurrences
    tally[GAPS] += weight * gaps
    tally[OCCURRENCE_VARIANCE] += weight * (lines[line, 3] * inverse - occurrences * occurrences)
    tally[COVARIANCE] += weight * (lines[line, 4] * inverse - occurrences * gaps)
    tally[GAP_VARIANCE] += weight * (lines[line, 5] * inverse - gaps * gaps)
    tally[6 + kind] += weight * occurrences
