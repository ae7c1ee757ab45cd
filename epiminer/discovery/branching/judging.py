"""What a routine is worth on a field, and which of several is best."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from epiminer.core.errors import LimitError
from epiminer.core.routines.routine import Routine
from epiminer.discovery.layers.automata import MOST_VERTICES
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Fit, Start, fitted, refitted
from epiminer.discovery.trees.firmness import nesting

_ROUNDS = 3
_PRICE_OF_NESTING = 0.0025
"""A share of the gain. On much data any twist pays its price in nats, but is not worth reading."""


class Judged(NamedTuple):
    routine: Routine
    fit: Fit
    net: float
    """With what a second layer gains, or occurrences that overlap would pass for a loop."""
    overlap: Fit | None

    @property
    def merit(self) -> float:
        return self.net - _PRICE_OF_NESTING * nesting(self.routine) * max(self.net, 0)


def price_of(routine: Routine, occurrences: float, setting: Setting) -> float:
    """That of an episode with as many steps, and then each rate that it fits."""
    branchings = sum(node.optional + (node.kind in ("choice", "loop")) for node in routine.nodes)
    rates = (len(routine.steps) + branchings) * math.log(occurrences + 1) / 2
    return setting.price(len(routine.steps)) + branchings + rates


def judged(setting: Setting, field: Field, routine: Routine, start: Start) -> Judged:
    fit = fitted(field, automaton_of(routine), start, _ROUNDS)
    net = fit.gain - price_of(routine, fit.trace.weights.sum(), setting)
    if overlap := further_layer(setting, field.without(fit.trace.walks.places), fit):
        net += overlap.gain - setting.price(0)
    return Judged(routine, fit, net, overlap)


def further_layer(setting: Setting, left: Field, fit: Fit) -> Fit | None:
    """If one pays. The routine is named already, so it pays only for its rate."""
    if fit.trace.owned.sum() > 0.9 * fit.trace.field.counts[fit.trace.owned > 0].sum():
        return None
    again = refitted(left, fit)
    return again if again.gain > setting.price(0) else None


def best_of(
    setting: Setting, field: Field, routines: Iterable[Routine], start: Start
) -> Judged | None:
    """A routine that is too long or too wide is passed over."""
    found = []
    for routine in routines:
        if setting.max_size == MOST_VERTICES or len(routine.steps) <= setting.max_size:
            with suppress(LimitError):
                found.append(judged(setting, field, routine, start))
    return max(found, key=lambda each: each.merit, default=None)
