"""Fitting a partition model by Newton's method.

The parameters are a log weight for each letter, then the two boosts. All other labels count as
one, whose weight is 1. The optimum is often at infinity and the Hessian often singular, so steps
are ridged, capped and damped, and end once they can gain next to nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from epiminer.paper.models.counts import Counts
from epiminer.paper.models.lanes import zeros
from epiminer.paper.models.machine import Automaton
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled

_LARGEST_STEP = 4.0
_SMALLEST_GAIN = 1e-7
_MOST_STEPS = 200


class Likelihood(NamedTuple):
    """One row for each state that boosts something; row 0 pools all the others."""

    boosts: np.ndarray
    """For each row and letter: 0, or the number of its boost."""
    reads: np.ndarray
    observed: np.ndarray
    """For each parameter, how often the data uses it."""
    other_weight: float


@inner
def transition_rates(
    machine: Automaton,
    boosts: np.ndarray,
    counts: Counts,
    letter_counts: np.ndarray,
    event_count: int,
    rates: np.ndarray,
) -> None:
    """Fill `rates` with each transition's probability under the fitted model."""
    likelihood = _gather(machine, boosts, counts, letter_counts, event_count)
    weights = _maximise(likelihood, _first_guess(likelihood, event_count))
    letter_count = len(letter_counts)
    for at in range(len(weights)):
        weights[at] = math.exp(weights[at])
    # Summing the weights that stay put, and not subtracting, keeps tiny totals accurate.
    leaving = filled(len(machine.states), 0)
    totals = zeros(len(machine.states))
    for transition in range(len(rates)):
        letter, boost = machine.letters[machine.vertices[transition]], boosts[transition]
        rates[transition] = weights[letter] * (weights[letter_count + boost - 1] if boost else 1.0)
        totals[machine.sources[transition]] += rates[transition]
        leaving[machine.sources[transition]] |= 1 << letter
    for state in range(len(totals)):
        totals[state] += likelihood.other_weight
        for letter in range(letter_count):
            totals[state] += 0.0 if leaving[state] >> letter & 1 else weights[letter]
    for transition in range(len(rates)):
        rates[transition] /= totals[machine.sources[transition]]


@inner
def _gather(
    machine: Automaton,
    boosts: np.ndarray,
    counts: Counts,
    letter_counts: np.ndarray,
    event_count: int,
) -> Likelihood:
    letter_count = len(letter_counts)
    row_boosts = filled((len(machine.states) + 1) * letter_count, 0)
    reads, observed = zeros(len(machine.states) + 1), zeros(letter_count + 2)
    row_of = filled(len(machine.states), 0)
    reads[0] = event_count
    row_count = 1
    for transition in range(len(boosts)):
        state = machine.sources[transition]
        if boosts[transition] and counts.reads[state]:
            if row_of[state] == 0:
                row_of[state] = row_count
                reads[row_count] = counts.reads[state]
                reads[0] -= counts.reads[state]
                row_count += 1
            letter = machine.letters[machine.vertices[transition]]
            row_boosts[row_of[state] * letter_count + letter] = boosts[transition]
            observed[letter_count + boosts[transition] - 1] += counts.passes[transition]
    others = float(event_count)
    for letter in range(letter_count):
        observed[letter] = letter_counts[letter]
        others -= letter_counts[letter]
    return Likelihood(row_boosts, reads[:row_count], observed, 1.0 if others else 0.0)


@inner
def _first_guess(likelihood: Likelihood, event_count: int) -> np.ndarray:
    """The independence solution, with each boost at its observed odds ratio."""
    boosts, reads, observed, _ = likelihood
    letter_count = len(observed) - 2
    others = float(event_count)
    for letter in range(letter_count):
        others -= observed[letter]
    parameters = zeros(len(observed))
    for letter in range(letter_count):
        parameters[letter] = math.log(observed[letter] / (others if others else event_count))
    for boost in range(1, 3):
        chances = expected = 0.0
        for row in range(1, len(reads)):
            share = 0.0
            for letter in range(letter_count):
                share += (
                    observed[letter] / event_count
                    if boosts[row * letter_count + letter] == boost
                    else 0.0
                )
            chances += reads[row] if share else 0.0
            expected += reads[row] * share
        taken = observed[letter_count + boost - 1]
        if expected > 0 and chances - expected > 1e-9 * chances:
            odds = (taken + 0.01) / (chances - taken + 0.01)
            parameters[letter_count + boost - 1] = math.log(odds * (chances / expected - 1))
    return parameters


@inner
def _maximise(likelihood: Likelihood, parameters: np.ndarray) -> np.ndarray:
    size = len(parameters)
    gradient, step, scratch = zeros(size), zeros(size), zeros(2 * size)
    curvature = np.empty((size, size))
    ridge = 1e-9
    for reads in likelihood.reads:
        ridge += 1e-14 * reads  # stays above the rounding error of the curvature
    best = -math.inf
    for _ in range(_MOST_STEPS):
        value = _evaluate(likelihood, parameters, gradient, curvature, scratch)
        if not value >= best - 1e-12 * abs(best) - 100 * ridge:
            for at in range(size):
                step[at] /= 2
                parameters[at] -= step[at]
            continue
        best = value
        _solve(curvature, ridge, gradient, step)
        gain, longest = 0.0, _LARGEST_STEP
        for at in range(size):
            gain += gradient[at] * step[at]
            longest = max(longest, abs(step[at]))
        for at in range(size):
            step[at] *= _LARGEST_STEP / longest
            parameters[at] += step[at]
        if gain < _SMALLEST_GAIN:
            break
    return parameters


@inner
def _evaluate(
    likelihood: Likelihood,
    parameters: np.ndarray,
    gradient: np.ndarray,
    curvature: np.ndarray,
    scratch: np.ndarray,
) -> float:
    """The log-likelihood. Fills in its gradient, and the lower half of its negated Hessian."""
    boosts, reads, observed, other_weight = likelihood
    size = len(parameters)
    letter_count = size - 2
    weights, means = scratch[:size], scratch[size:]
    value = 0.0
    for one in range(size):
        weights[one] = math.exp(parameters[one])
        value += observed[one] * parameters[one]
        gradient[one] = observed[one]
        for other in range(one + 1):
            curvature[one, other] = 0.0
    for row in range(len(reads)):
        total = other_weight
        means[letter_count] = means[letter_count + 1] = 0.0
        for letter in range(letter_count):
            means[letter] = weights[letter]
            if boosts[row * letter_count + letter]:
                boost = letter_count + boosts[row * letter_count + letter] - 1
                means[letter] *= weights[boost]
                means[boost] += means[letter]
            total += means[letter]
        value -= reads[row] * math.log(total)
        for one in range(size):
            means[one] /= total
            expected = reads[row] * means[one]
            gradient[one] -= expected
            curvature[one, one] += expected
            for other in range(one + 1):
                curvature[one, other] -= expected * means[other]
            if one < letter_count and boosts[row * letter_count + one]:
                curvature[letter_count + boosts[row * letter_count + one] - 1, one] += expected
    return value


@inner
def _solve(matrix: np.ndarray, ridge: float, wanted: np.ndarray, solution: np.ndarray) -> None:
    """Solve (matrix + ridge) x = wanted by Cholesky, in place.

    LAPACK's call costs more than this whole solve at the usual size of five.
    """
    size = len(wanted)
    for row in range(size):
        for column in range(row + 1):
            rest = matrix[row, column]
            for inside in range(column):
                rest -= matrix[row, inside] * matrix[column, inside]
            if column < row:
                matrix[row, column] = rest * matrix[column, column]
            else:
                matrix[row, row] = 1 / math.sqrt(max(rest, 0.0) + ridge)
        rest = wanted[row]
        for column in range(row):
            rest -= matrix[row, column] * solution[column]
        solution[row] = rest * matrix[row, row]
    for row in range(size - 1, -1, -1):
        for below in range(row + 1, size):
            solution[row] -= matrix[below, row] * solution[below]
        solution[row] *= matrix[row, row]
