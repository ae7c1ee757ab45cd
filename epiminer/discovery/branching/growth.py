"""Growing a routine: find the labels around it, chain them in, and read a new tree."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.discovery.branching.chains import chained, words_of
from epiminer.discovery.branching.judging import Judged, best_of, judged
from epiminer.discovery.branching.neighbours import neighbours_of
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Start
from epiminer.discovery.trees.firmness import firm_routines, is_blob

_MOST_ROUNDS = 8


class Grown(NamedTuple):
    best: Judged
    rivals: list[Layer]
    """The layers whose events it could take."""


def rivals_of(board: Board, labels: set[str]) -> list[Layer]:
    return [each for each in board.layers if 2 * len(each.labels & labels) >= len(each.labels)]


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


def start_of(field: Field, layer: Layer) -> Start:
    ranks = field.ranks[layer.places]
    gap = float(np.diff(ranks, axis=1).mean()) - 1 if ranks.size else 1.0
    return Start.guessed(field, layer.occurrences, max(gap, 0) / (max(gap, 0) + 1))


def grown_from(layer: Layer, board: Board, everything: Field) -> Grown | None:
    """None if no label and no other layer keeps company with it."""
    walks, routine = walks_of(layer, board), Routine.of(layer.episode)
    more = neighbours_of(everything.without(walks.places), walks)
    rivals = rivals_of(board, more | layer.labels)
    if not more and {each.episode for each in rivals} == {layer.episode}:
        return None
    field = field_for(everything, board, rivals)
    first = judged(board.setting, field, routine, start_of(field, layer))
    return grown(Grown(first, rivals), board, everything)


def grown(now: Grown, board: Board, everything: Field) -> Grown:
    setting, seen = board.setting, {now.best.routine}
    for _ in range(_MOST_ROUNDS):
        (routine, fit, _, overlap), walks = now.best, now.best.fit.trace.walks
        near = neighbours_of(everything.without(walks.places), walks).union(routine.steps)
        rivals = [*dict.fromkeys(now.rivals + rivals_of(board, near))]
        field = fit.trace.field
        if rivals != now.rivals:
            field = replace(field_for(everything, board, rivals), lifts=field.lifts)
            now = Grown(judged(setting, field, routine, fit.start), rivals)
        more = near.union(*(each.labels for each in rivals))
        alone = field.without(overlap.trace.walks.places) if overlap else field
        chain = chained(alone, routine, walks, more, fit.start)
        words = words_of(chain, routine)
        trees = [tree for tree in firm_routines(words) if tree not in seen] if words else []
        seen.update(trees)
        trees = [tree for tree in trees if is_blob(routine) or not is_blob(tree)]
        best = best_of(setting, field, trees, chain.start)
        if best is None or best.merit <= now.best.merit:
            break
        now = Grown(best, rivals)
    return now
