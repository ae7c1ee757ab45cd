"""Which vertex could join an episode, judged by the events in and around its drawn occurrences."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.kernels.enrichment import best_slots, count_around
from epiminer.discovery.layers.automata import Slots, automaton_of, slots_of
from epiminer.discovery.layers.ground import Fitted, Ground

OCCURRENCES_READ = 5000
_LABELS_KEPT, _SLOTS_KEPT = 8, 256
_LEAST_CLOSENESS = 0.3
"""Even a pattern without gaps looks a few events to each side."""
_USUALLY = 0.7


class Vertex(NamedTuple):
    label: str
    before: int
    after: int


class Surroundings(NamedTuple):
    slots: Slots
    seen: Reals
    """By label and state."""
    exposure: Reals
    """By kind and state."""
    free: Reals
    """By kind and label, the events that the layer leaves."""
    occurrences: float
    """How many were read."""


def surroundings(ground: Ground, fitted: Fitted, covers: list[Places]) -> Surroundings:
    stream, residual, fit = ground.setting.stream, ground.residual, fitted.fit
    slots = slots_of(fitted.episode.predecessors)
    automaton = automaton_of(fitted.episode, stream.codes, False)
    seen = np.zeros((len(stream.labels), slots.states.shape[1]))
    exposure = np.zeros((len(residual.totals), seen.shape[1]))
    stride, closeness = len(covers[0]) // OCCURRENCES_READ + 1, max(fit.closeness, _LEAST_CLOSENESS)
    for cover in covers:
        count_around(residual, automaton, cover, stride, closeness, seen, exposure)
    free = residual.counts.copy()
    own = free[:, automaton.labels].sum(axis=0)
    free[:, automaton.labels] *= 1 - automaton.copies * fit.occurrences / own
    return Surroundings(slots, seen, exposure, free, fit.occurrences * len(covers) / stride)


def enriched(ground: Ground, fitted: Fitted, around: Surroundings) -> Iterator[Vertex]:
    """By how much commoner the label is in the slot than among the free events."""
    totals = ground.residual.totals
    share = len(fitted.episode) * fitted.fit.occurrences / totals.sum()
    exposure = around.exposure / np.maximum(totals * (1 - share), 1)[:, None]
    codes = np.zeros(_LABELS_KEPT, np.int64)
    deviances = best_slots(around.free, around.seen, exposure, around.slots.states, codes)
    for flat in np.argsort(-deviances, axis=None, kind="stable")[:_SLOTS_KEPT].tolist():
        line, slot = divmod(flat, len(around.slots.places))
        if deviances[line, slot] <= 0:
            return
        yield Vertex(ground.setting.stream.labels[codes[line]], *around.slots.places[slot])


def regular(ground: Ground, fitted: Fitted, around: Surroundings) -> Iterator[Vertex]:
    """Labels that come with nearly every occurrence and hardly elsewhere, in their narrowest slot.

    In a tidy log little else is free, so such a label is not enriched anywhere.
    """
    each = around.seen.sum(axis=1) / around.occurrences
    for code in np.flatnonzero(each > _USUALLY).tolist():
        if each[code] * fitted.fit.occurrences > _USUALLY * around.free[:, code].sum():
            inside = around.slots.states @ around.seen[code] / around.occurrences
            enough = np.flatnonzero(inside > 0.95 * min(each[code], 1))
            widths = around.slots.states[enough].sum(axis=1)
            for slot in enough[np.argsort(widths, kind="stable")].tolist():
                yield Vertex(ground.setting.stream.labels[code], *around.slots.places[slot])
