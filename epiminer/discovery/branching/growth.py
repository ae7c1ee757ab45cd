"""Growing a routine: find the labels around it, chain them in, and read a new tree."""

from collections.abc import Collection, Iterable, Set
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from epiminer.core.errors import InputError
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.discovery.branching.chains import chained, filled_up, words_of
from epiminer.discovery.branching.judging import (
    Judged,
    all_judged,
    further_layer,
    judged,
    nets_of,
    start_of,
)
from epiminer.discovery.branching.neighbours import neighbours_of
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Fit
from epiminer.discovery.trees.firmness import firm_routines, is_blob
from epiminer.discovery.trees.twins import twins_of

_ENOUGH_OCCURRENCES = 2000
"""A routine with many more is grown on a part of the data."""
_MOST_ROUNDS, _PATIENCE = 8, 2
_ON_A_CHAIN, _ON_ITS_OWN = [(0.05, 0.05), (0.15, 0.15), (0.3, 0.3)], [(0.15, 0.15)]
"""Tolerances, for the words of a chain and for the routine's own."""
_UNFIRM = 0.9
"""A routine that is not firm counts for this much of its merit."""
_SALIENT = 0.2
"""Where each label mostly means other things, plain layers see better than routines do."""
_WORTH_A_PAIR = 0.8
"""Two steps are too little to hold an option, so a pair needs this many more events to grow."""


class Grown(NamedTuple):
    best: Judged
    rivals: list[Layer]
    """The layers whose events it could take."""


def rivals_of(board: Board, labels: Set[str], enriched: Collection[str] = ()) -> list[Layer]:
    """The layers that have mostly these labels, or one that comes around them."""
    return [
        layer
        for layer in board.layers
        if 2 * len(layer.labels & labels) > len(layer.labels) or layer.labels.intersection(enriched)
    ]


def field_for(everything: Field, board: Board, rivals: list[Layer]) -> Field:
    others = [layer.places.ravel() for layer in board.layers if layer not in rivals]
    return everything.without(np.concatenate(others)) if others else everything


def walks_of(layer: Layer, board: Board) -> Walks:
    """As those of its episode's routine, whose copies of a label are in order too."""
    steps, events = Routine.of(layer.episode).steps, board.setting.stream.events
    by_label = np.argsort([board.setting.stream.codes[label] for label in steps], kind="stable")
    ranks = np.argsort(np.argsort(events[layer.places], axis=1, kind="stable"), axis=1)
    offsets = np.arange(len(layer.places) + 1) * len(steps)
    return Walks(offsets, by_label[ranks].ravel(), layer.places.ravel().astype(np.int64))


def grown_from(layer: Layer, board: Board, everything: Field) -> Grown | None:
    """None if it is faint, or no label and no other layer keeps company with it."""
    rarest = min(everything.counts[board.setting.stream.codes[x]] for x in layer.labels)
    alike = rivals_of(board, layer.labels)
    if sum(each.occurrences for each in alike) < _SALIENT * rarest:
        return None
    walks, routine = walks_of(layer, board), Routine.of(layer.episode)
    everything = everything.thinned(walks.size // _ENOUGH_OCCURRENCES)
    walks = walks.take(np.flatnonzero(everything.is_free[walks.firsts]))
    more = neighbours_of(everything.without(walks.places), walks)
    is_promising = sum(more.values()) > (_WORTH_A_PAIR if len(layer.episode) == 2 else 0)
    is_alone = all(each.episode == layer.episode for each in alike)
    if is_alone and not is_promising:
        return None
    rivals = rivals_of(board, layer.labels, more)
    field = field_for(everything, board, rivals)
    first = judged(board.setting, field, routine, start_of(field, layer))
    return grown(Grown(first, rivals), board, everything)


def grown(now: Grown, board: Board, everything: Field) -> Grown:
    """On the way a routine need not be firm, since it may lack a branch. The last firm one wins."""
    setting, seen, firm, patience = board.setting, {now.best.routine}, now, _PATIENCE
    for _ in range(_MOST_ROUNDS):
        (routine, fit, _), walks = now.best, now.best.fit.trace.walks
        enriched = neighbours_of(everything.without(walks.places), walks)
        near = {*enriched, *routine.steps}
        rivals = [*dict.fromkeys(now.rivals + rivals_of(board, near, enriched))]
        field = fit.trace.field if rivals == now.rivals else field_for(everything, board, rivals)
        clear = _without_overlaps(setting, field, fit)
        old = now.best if clear is fit.trace.field else judged(setting, clear, routine, fit.start)
        more = near.union(*(each.labels for each in rivals))
        chain = chained(clear, routine, old.fit.trace.walks, more, fit.start)
        trees = firm_routines(words, _ON_A_CHAIN) if (words := words_of(chain, routine)) else []
        if words := filled_up(old.fit, routine, enriched):
            trees += firm_routines(words, _ON_ITS_OWN)
        with suppress(InputError):  # copies of a label cannot come loose
            trees += twins_of(routine)
        trees = [tree for tree in dict.fromkeys(trees) if tree not in seen]
        seen.update(trees)
        trees = [tree for tree in trees if is_blob(routine) or not is_blob(tree)]
        others = all_judged(setting, clear, trees, chain.start)
        if not (best := _better(setting, old, others, rivals)):
            break
        if clear is not field:
            best = judged(setting, field, best.routine, best.fit.start)
        now = Grown(best, rivals)
        firm, patience = (now, _PATIENCE) if best.is_firm else (firm, patience - 1)
        if not patience:
            break
    return firm


def _better(
    setting: Setting, old: Judged, others: Iterable[Judged], rivals: list[Layer]
) -> Judged | None:
    """The best, if any beats the old one. Taking another layer's steps must make up for it."""
    sure = {node.label for node in old.routine.nodes if not node.optional}
    outsiders = [layer for layer in rivals if layer.labels.isdisjoint(sure)]

    def worth(each: Judged) -> float:
        rest = each.fit.trace.field.without(each.fit.trace.walks.places)
        own = each.merit * (1 if each.is_firm else _UNFIRM)
        return own + sum(nets_of(setting, rest, outsiders))

    candidates = list(others)
    best = max([old, *candidates], key=worth) if candidates else old
    return None if best is old else best


def _without_overlaps(setting: Setting, field: Field, fit: Fit) -> Field:
    """Without the stretches where occurrences overlap, which would pass for loops and options."""
    walks = fit.trace.walks
    if not (again := further_layer(setting, field.without(walks.places), fit)):
        return field
    others = again.trace.walks
    # One that lacks its first or last step may be a further round.
    ends = others.places[others.offsets[:-1]], others.places[others.offsets[1:] - 1]
    others = others.take(np.flatnonzero(np.minimum(*ends) != MISSING))
    hit = others.firsts.searchsorted(walks.lasts) > others.lasts.searchsorted(walks.firsts)
    depths = np.zeros(len(field.is_free) + 1, np.int32)
    np.add.at(depths, np.append(others.firsts, walks.firsts[hit]), 1)
    np.add.at(depths, np.append(others.lasts, walks.lasts[hit]) + 1, -1)
    return field.without(np.flatnonzero(np.cumsum(depths)))
