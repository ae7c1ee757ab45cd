"""What a routine is worth on a field, and which of several is best."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from epiminer.core.errors import LimitError
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING
from epiminer.discovery.layers.automata import MOST_VERTICES
from epiminer.discovery.layers.board import Layer
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Fit, Start, fitted, refitted
from epiminer.discovery.trees.firmness import nesting
from epiminer.discovery.trees.words import are_few

_ROUNDS, _MOST_MISSING = 3, 0.1
_PRICE_OF_NESTING = 0.004
"""A share of the gain. On much data any twist pays its price in nats, but is not worth reading."""


class Judged(NamedTuple):
    routine: Routine
    fit: Fit
    net: float

    @property
    def merit(self) -> float:
        routine, walks = self.routine, self.fit.trace.walks
        is_usual = np.bincount(walks.steps, minlength=len(routine.steps)) > walks.size / 4
        options = is_usual @ [int(node.optional) for node in routine.nodes if node.kind == "step"]
        has_no_first_step = routine.predecessors.count(0) > 1
        twists = nesting(routine) + int(options) + has_no_first_step
        return self.net - _PRICE_OF_NESTING * twists * max(self.net, 0)

    @property
    def is_firm(self) -> bool:
        """Whether its steps come as it says, and not only by courtesy of slips."""
        trace, size = self.fit.trace, len(self.routine.steps)
        steps, weights = trace.walks.steps, trace.weights[trace.walks.numbers]
        missing = np.bincount(steps, weights * (trace.walks.places == MISSING), size)
        due = np.maximum(np.bincount(steps, weights, size), trace.weights.sum())
        return self.net > 0 and bool(are_few(missing, due, _MOST_MISSING).all())


def price_of(routine: Routine, occurrences: float, setting: Setting) -> float:
    """That of an episode with as many steps, and then each rate that it fits."""
    branchings = sum(node.optional + (node.kind in ("choice", "loop")) for node in routine.nodes)
    rates = (len(routine.steps) + branchings) * math.log(occurrences + 1) / 2
    return setting.price(len(routine.steps)) + branchings + rates


def judged(setting: Setting, field: Field, routine: Routine, start: Start) -> Judged:
    fit = fitted(field, automaton_of(routine), start, _ROUNDS)
    return Judged(routine, fit, fit.gain - price_of(routine, fit.trace.weights.sum(), setting))


def further_layer(setting: Setting, left: Field, fit: Fit) -> Fit | None:
    """For occurrences that overlap others, if it pays. The routine itself is named already."""
    if fit.trace.owned.sum() > 0.95 * fit.trace.field.counts[fit.trace.owned > 0].sum():
        return None
    again = refitted(left, fit)
    return again if again.gain > setting.price(0) else None


def all_judged(
    setting: Setting, field: Field, routines: Iterable[Routine], start: Start
) -> Iterator[Judged]:
    """A routine that is too long or too wide is passed over."""
    for routine in routines:
        if setting.max_size == MOST_VERTICES or len(routine.steps) <= setting.max_size:
            with suppress(LimitError):
                yield judged(setting, field, routine, start)


def with_overlaps(setting: Setting, best: Judged) -> tuple[float, Field]:
    """Its net gain with a further layer, and what those leave."""
    trace = best.fit.trace
    rest = trace.field.without(trace.walks.places)
    if best.net > 0 and (again := further_layer(setting, rest, best.fit)):
        return best.net + again.gain - setting.price(0), rest.without(again.trace.walks.places)
    return best.net, rest


def nets_of(setting: Setting, field: Field, layers: Iterable[Layer]) -> list[float]:
    """What plain layers are worth when they are peeled in turn, by the model of routines."""
    nets = []
    for layer in layers:
        plain = judged(setting, field, Routine.of(layer.episode), start_of(field, layer))
        net, rest = with_overlaps(setting, plain)
        nets.append(max(net, 0))
        field = rest if net > 0 else field
    return nets


def start_of(field: Field, layer: Layer) -> Start:
    places = layer.places[field.is_free[layer.places[:, 0]]]
    gap = max(float(np.diff(field.ranks[places], axis=1).mean()) - 1, 0) if len(places) else 1.0
    occurrences = float(field.weights[field.pieces_at(places[:, 0])].sum())
    return Start.guessed(field, occurrences, gap / (gap + 1))
