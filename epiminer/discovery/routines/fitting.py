"""Fitting by stochastic EM: draw the occurrences, and estimate the rates from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiminer.discovery.routines.automaton import Automaton
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.rates import Rates, Reals, estimated, first_rates, idle_chances
from epiminer.discovery.routines.tracing import Trace, traced

_BEAM, _SEED = 16.0, 1_234_567


class Start(NamedTuple):
    """Where a fit begins."""

    closeness: float
    idle: Reals
    background: Reals
    """For each of the stream's labels."""

    @classmethod
    def guessed(cls, field: Field, occurrences: float, closeness: float) -> "Start":
        events, pieces = field.counts.sum(), field.weights.sum()
        idle = idle_chances(np.array([[events, occurrences, pieces]] * 2))
        return cls(min(max(closeness, 0.05), 0.999), idle, background_of(field, 0 * field.counts))


@dataclass(frozen=True, eq=False)
class Fit:
    rates: Rates
    background: Reals
    trace: Trace

    @cached_property
    def gain(self) -> float:
        """The log-likelihood over that of independent events, in nats."""
        counts = self.trace.field.counts
        own = counts > 0
        shift = counts[own] @ np.log(self.background[own] * counts.sum() / counts[own])
        return self.trace.log_ratio + float(shift)

    @cached_property
    def start(self) -> Start:
        """For a routine that is much like this one."""
        tally = self.trace.tally()
        closeness = (tally.gaps.sum() + 1) / (tally.gaps.sum() + tally.waits.sum() + 2)
        return Start(max(float(closeness), 0.05), self.rates.idle, self.background)


def background_of(field: Field, owned: Reals) -> Reals:
    """The labels that are left, mixed with all of them by the share that is owned.

    Else the last few labels would pass for a perfect background, and gain nothing as steps.
    """
    counts, left = field.counts + 0.01, field.counts - owned + 0.01
    share = owned.sum() / counts.sum()
    return np.asarray((1 - share) * left / left.sum() + share * counts / counts.sum())


def fitted(
    field: Field, automaton: Automaton, start: Start, rounds: int, weights: Reals | None = None
) -> Fit:
    """The draws have fixed seeds, so the same field gives the same fit."""
    codes = np.array([field.stream.codes.get(label, -1) for label in automaton.labels])

    def of_steps(background: Reals) -> Reals:
        least = 0.01 / (field.counts.sum() + 1)
        return np.asarray(np.where(codes < 0, least, np.minimum(background[codes], 1 - least)))

    background = start.background
    rates = first_rates(automaton, start.closeness, start.idle, of_steps(background))
    rates = rates if weights is None else rates._replace(weights=weights)
    for number in range(rounds):
        trace = traced(field, automaton, rates, _BEAM, _SEED * (number + 2))
        background = background_of(field, trace.owned)
        rates = estimated(automaton, trace.tally(), rates, of_steps(background))
    return Fit(rates, background, traced(field, automaton, rates, _BEAM, _SEED))


def refitted(field: Field, fit: Fit) -> Fit:
    """On what a routine has left, with only its rate of starting and the background anew."""
    automaton, start = fit.trace.automaton, Start.guessed(field, fit.trace.weights.sum() / 5, 0)
    codes = [field.stream.codes.get(label, -1) for label in automaton.labels]
    background = (start.background + fit.background) / 2
    rates = fit.rates._replace(idle=start.idle, background=background[codes])
    idle = idle_chances(traced(field, automaton, rates, _BEAM, _SEED).tally().idle)
    rates = rates._replace(idle=idle)
    return Fit(rates, background, traced(field, automaton, rates, _BEAM, _SEED))


def refined(field: Field, fit: Fit) -> Fit:
    """From a sample to all of the field."""
    automaton = fit.trace.automaton
    trace = traced(field, automaton, fit.rates, _BEAM, _SEED)
    rates = estimated(automaton, trace.tally(), fit.rates, fit.rates.background)
    return Fit(rates, fit.background, trace)
