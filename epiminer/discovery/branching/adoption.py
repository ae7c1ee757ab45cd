"""Putting routines in the place of plain layers, where they explain the events better."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epiminer.core.routines.routine import Routine
from epiminer.discovery.branching.chatter import chatter_of
from epiminer.discovery.branching.growth import (
    Grown,
    field_for,
    grown,
    grown_from,
    rivals_of,
    start_of,
)
from epiminer.discovery.branching.judging import Judged, further_layer, judged
from epiminer.discovery.branching.taking import reserving, taken
from epiminer.discovery.branching.whole_cases import NEARLY_ALL, are_cases, routine_of_cases
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.standing import standings
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import refined
from epiminer.discovery.routines.model import Laid
from epiminer.discovery.routines.rates import Reals
from epiminer.discovery.trees.firmness import is_blob

_ENOUGH_EVENTS = 40_000
"""In distinct cases. More would show the same process."""


class Adoption:
    def __init__(self, board: Board, containing: Sequence[str]) -> None:
        self.board, self.routines = board, list[Laid]()
        self._containing = set(containing)
        self._tried: set[object] = set()

    def take_whole_process(self) -> None:
        """Before any plain layer is sought."""
        setting, everything = self.board.setting, self._everything()
        if not are_cases(everything):
            return
        sample = everything.condensed(_ENOUGH_EVENTS)
        best = routine_of_cases(setting, sample)
        if best and best.fit.trace.owned.sum() >= NEARLY_ALL * sample.counts.sum():
            best = grown(Grown(best, []), self.board, sample).best
            if not best.routine.is_plain and self._is_wanted(best):
                self._adopt(Grown(best._replace(fit=refined(everything, best.fit)), []))

    def join_layers(self, board: Board) -> bool:
        """Says whether any routine came of them."""
        self.board, count = self.without_leftovers(board), len(self.routines)
        while self.board.layers and (found := self._in_cases()) and self._consider(found):
            pass
        everything = None
        for standing in standings(self.board, sorted(self._containing)):
            layer = standing.layers[0]
            if layer in self.board.layers and layer.episode not in self._tried:
                self._tried.add(layer.episode)
                everything = everything or replace(self._everything(), lifts=self._lifts())
                if (found := grown_from(layer, self.board, everything)) and self._consider(found):
                    everything = None
        return len(self.routines) > count

    def without_leftovers(self, board: Board) -> Board:
        """A layer of labels that routines mostly own is made of their slips, and no finding."""
        stream = board.setting.stream
        owned = np.bincount(stream.events[board.reserved], minlength=len(stream.labels))
        is_spent = owned > NEARLY_ALL * np.diff(stream.places[1])
        spent = {stream.labels[code] for code in np.flatnonzero(is_spent)}
        return board.without(*(layer for layer in board.layers if layer.labels <= spent))

    def _in_cases(self) -> Grown | None:
        setting, everything = self.board.setting, self._everything()
        if not are_cases(everything):
            return None
        best = routine_of_cases(setting, everything.condensed(_ENOUGH_EVENTS))
        if (
            best is None
            or best.routine in self._tried
            or best.routine.is_plain
            or is_blob(best.routine)
        ):
            return None
        self._tried.add(best.routine)
        rivals = rivals_of(self.board, set(best.routine.steps))
        field = field_for(everything, self.board, rivals)
        first = Grown(judged(setting, field, best.routine, best.fit.start), rivals)
        return grown(first, self.board, everything)

    def _everything(self) -> Field:
        """All that no routine owns, but for the repeats of labels that chatter anywhere."""
        board = self.board
        chatter = chatter_of(board)
        is_free = replace(board, layers=(), repeats=chatter).is_free()
        return Field(board.setting.stream, is_free, stop=board.setting.stop)

    def _lifts(self) -> Reals | None:
        """By kinds alone. Drift was fitted to what plain layers left, further rounds included."""
        return replace(self.board, drift={}).lifts()

    def _is_wanted(self, best: Judged) -> bool:
        return best.is_firm and self._containing.issubset(best.routine.steps)

    def _consider(self, found: Grown) -> bool:
        """Adopt it if it beats its rivals on one likelihood."""
        best, rivals = found
        if not self._is_wanted(best):
            return False
        field = best.fit.trace.field
        others = [layer for layer in rivals if Routine.of(layer.episode) != best.routine]
        net, rest = self._with_overlaps(best)
        left = self._nets(rest, rivals)
        if len(others) < len(rivals):
            # It is a row already. As a routine, it takes its variants for slips.
            spent = [layer for layer, net in zip(rivals, left, strict=True) if net <= 0]
            wins = any(layer.labels <= set(best.routine.steps) for layer in set(spent) & {*others})
        else:
            wins = net + sum(left) > sum(self._nets(field, rivals))
        if wins:
            self._adopt(found)
        return wins

    def _nets(self, field: Field, layers: list[Layer]) -> list[float]:
        """What each is worth when they are peeled in turn, by the model of routines."""
        nets, setting = [], self.board.setting
        for layer in layers:
            routine = Routine.of(layer.episode)
            net, rest = self._with_overlaps(judged(setting, field, routine, start_of(field, layer)))
            nets.append(max(net, 0))
            field = rest if net > 0 else field
        return nets

    def _with_overlaps(self, best: Judged) -> tuple[float, Field]:
        """Its net gain with a further layer, and what those leave."""
        setting, trace = self.board.setting, best.fit.trace
        rest = trace.field.without(trace.walks.places)
        if best.net > 0 and (again := further_layer(setting, rest, best.fit)):
            return best.net + again.gain - setting.price(0), rest.without(again.trace.walks.places)
        return best.net, rest

    def _adopt(self, found: Grown) -> None:
        self.routines.append(taken(self.board.setting, found.best.routine, found.best.fit))
        self.board = reserving(self.board.without(*found.rivals), self.routines[-1])
