"""A mixture of backgrounds: each piece draws all its labels from one of a few distributions."""

import math

import numpy as np

from epiminer.discovery.kernels.arrays import Reals, Residual
from epiminer.runtime.kernels.jit import kernel
from epiminer.runtime.kernels.primitives import span


@kernel
def weigh_kinds(
    residual: Residual, stride: int, log_chances: Reals, log_shares: Reals, counts: Reals
) -> tuple[float, Reals]:
    """One E step on every so many pieces: the log-likelihood, and each one's chance of each kind.

    `log_chances` and the expected `counts`, which are added to, are by label and kind.
    """
    kind_count, total = len(log_shares), 0.0
    chances = np.empty(((len(residual.weights) + stride - 1) // stride, kind_count))
    for line in range(len(chances)):
        piece, highest, mass = line * stride, -math.inf, 0.0
        for kind in range(kind_count):
            chances[line, kind] = log_shares[kind]
        for place in span(residual.offsets, piece):
            for kind in range(kind_count):
                chances[line, kind] += log_chances[residual.events[place], kind]
        for kind in range(kind_count):
            highest = max(highest, chances[line, kind])
        for kind in range(kind_count):
            chances[line, kind] = math.exp(chances[line, kind] - highest)
            mass += chances[line, kind]
        for kind in range(kind_count):
            chances[line, kind] /= mass
        total += residual.weights[piece] * (highest + math.log(mass))
        for place in span(residual.offsets, piece):
            for kind in range(kind_count):
                counts[residual.events[place], kind] += (
                    residual.weights[piece] * chances[line, kind]
                )
    return total, chances


@kernel
def log_evidence(counts: Reals, prior: Reals) -> float:
    """ln of the chance of each kind's labels, with its distribution drawn from a Dirichlet."""
    total = 0.0
    for kind in range(counts.shape[1]):
        seen = weight = 0.0
        for label in range(len(prior)):
            seen, weight = seen + counts[label, kind], weight + prior[label]
            if counts[label, kind] > 1e-9:
                total += math.lgamma(prior[label] + counts[label, kind]) - math.lgamma(prior[label])
        total -= math.lgamma(weight + seen) - math.lgamma(weight)
    return total
