"""Putting routines in the place of plain layers, where they explain the events better."""

from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.routines.routine import Routine
from epiminer.discovery.branching.chatter import chatter_of
from epiminer.discovery.branching.growth import (
    Grown,
    field_for,
    grown,
    grown_from,
    rivals_of,
)
from epiminer.discovery.branching.judging import Judged, judged, nets_of, with_overlaps
from epiminer.discovery.branching.taking import reserving, taken
from epiminer.discovery.branching.whole_cases import NEARLY_ALL, are_cases, routine_of_cases
from epiminer.discovery.layers.board import Board, Repeats
from epiminer.discovery.layers.standing import standings
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import refined
from epiminer.discovery.routines.model import Laid
from epiminer.discovery.trees.firmness import is_blob

_ENOUGH_CASES, _PATIENCE = 10_000, 2
_NEARLY_AS_GOOD = 0.95
"""Each plain layer has its own rates, which alone lets several fit a little better than one."""

_FAINT = 0.8
"""In nats an event. Below this, a pattern of labels that mostly mean other things stays plain."""


class Adoption:
    def __init__(self, board: Board, containing: Sequence[str]) -> None:
        self.board, self.routines = board, list[Laid]()
        self._containing = set(containing)
        self._spent: set[str] = set()
        """The labels of which routines own nearly all events."""
        self._failures = Counter[Episode]()
        """How often a layer was part of a routine that came to nothing."""

    def take_whole_process(self) -> None:
        """Before any plain layer is sought."""
        setting, everything = self.board.setting, self._everything(())
        if not are_cases(everything):
            return
        sample = _sample_of(everything).condensed()
        best = routine_of_cases(setting, sample, self._containing)
        is_whole = best and best.fit.trace.owned.sum() >= NEARLY_ALL * sample.counts.sum()
        if best and is_whole and not best.routine.is_plain and self._is_wanted(best):
            self._adopt(Grown(best, []), everything)

    def join_layers(self) -> bool:
        """Says whether a routine replaced several rows, so that what they leave needs a search."""
        self.drop_leftovers()
        rows, count = len(self.board.episodes), len(self.routines)
        while self.board.layers and self._join_in_cases():
            pass
        everything = None
        for standing in standings(self.board, sorted(self._containing)):
            layer = standing.layers[0]
            if layer in self.board.layers and self._failures[layer.episode] < _PATIENCE:
                self._failures[layer.episode] = _PATIENCE
                everything = everything or self._around_layers()
                found = grown_from(layer, self.board, everything)
                if found and self._consider(found, everything):
                    everything = None
                elif found:
                    self._failures.update({rival.episode for rival in found.rivals})
        return rows - len(self.board.episodes) > len(self.routines) - count

    def drop_leftovers(self) -> None:
        layers = [x for x in self.board.layers if self._is_left_over(x.labels, len(x.places))]
        self.board = self.board.without(*layers)

    def _is_left_over(self, labels: Set[str], occurrences: int) -> bool:
        """A pattern is mere slips if routines own its labels, or one has them all far oftener."""
        larger = (each.routine for each in self.routines if each.walks.size > 4 * occurrences)
        return labels <= self._spent or any(labels <= set(routine.steps) for routine in larger)

    def _join_in_cases(self) -> bool:
        setting, everything = self.board.setting, self._everything(())
        if not are_cases(everything):
            return False
        sample = _sample_of(everything)
        best = routine_of_cases(setting, sample.condensed(), self._containing)
        if not best or best.routine.is_plain or is_blob(best.routine):
            return False
        rivals = rivals_of(self.board, set(), best.routine.steps)
        field = field_for(sample, self.board, rivals)
        first = Grown(judged(setting, field, best.routine, best.fit.start), rivals)
        return self._consider(grown(first, self.board, sample), everything)

    def _everything(self, chatter: tuple[Repeats, ...]) -> Field:
        """All other events that no routine owns."""
        is_free = replace(self.board, layers=(), repeats=chatter).is_free()
        return Field(self.board.setting.stream, is_free, stop=self.board.setting.stop)

    def _around_layers(self) -> Field:
        # Drift was fitted to what plain layers left, so it would hide a loop's further rounds.
        lifts = replace(self.board, drift={}).lifts()
        return replace(self._everything(chatter_of(self.board)), lifts=lifts)

    def _is_wanted(self, best: Judged) -> bool:
        routine, board = best.routine, self.board
        labels = set(routine.steps)
        # The model of routines knows no drift, which alone can make two steps go together.
        drifting = labels.intersection(board.setting.stream.labels[code] for code in board.drift)
        is_a_pair = sum(not part.may_be_empty for part in routine.parts) < 3
        if is_a_pair and (routine.is_plain or 2 * len(drifting) > len(labels)):
            return False
        if self._is_left_over(labels, best.fit.trace.walks.size):
            return False
        is_allowed = self._containing <= labels and board.setting.clocks.allow(routine.steps)
        return best.is_firm and is_allowed

    def _consider(self, found: Grown, everything: Field) -> bool:
        """Adopt it if it beats its rivals on one likelihood."""
        best, rivals = found
        if not self._is_wanted(best):
            return False
        setting, field = self.board.setting, best.fit.trace.field
        owned = best.fit.trace.owned
        is_minor = 2 * owned.sum() < field.counts[owned > 0].sum()
        if is_minor and best.fit.gain < _FAINT * owned.sum():
            return False
        others = [layer for layer in rivals if Routine.of(layer.episode) != best.routine]
        net, rest = with_overlaps(setting, best)
        left = nets_of(setting, rest, rivals)
        if len(others) < len(rivals):
            # It is a row already. As a routine, it takes its variants for slips.
            spent = [layer for layer, net in zip(rivals, left, strict=True) if net <= 0]
            wins = any(layer.labels <= set(best.routine.steps) for layer in set(spent) & {*others})
        else:
            replaces_several = len(rivals) > 1 and not any(left)
            needed = sum(nets_of(setting, field, rivals))
            wins = net + sum(left) > needed * (_NEARLY_AS_GOOD if replaces_several else 1)
        return wins and self._adopt(found, everything)

    def _adopt(self, found: Grown, everything: Field) -> bool:
        """Unless the likeliest path has no occurrence of it."""
        (routine, fit, _), board = found.best, self.board
        if fit.trace.field.merged_weights is not None:
            fit = refined(field_for(everything, board, found.rivals), fit)
        if not (laid := taken(board.setting, routine, fit)).walks.size:
            return False
        self.routines.append(laid)
        self.board, stream = reserving(board.without(*found.rivals), laid), board.setting.stream
        owned = np.bincount(stream.events[self.board.reserved], minlength=len(stream.labels))
        is_spent = owned > NEARLY_ALL * np.diff(stream.places[1])
        self._spent = {stream.labels[code] for code in np.flatnonzero(is_spent)}
        return True


def _sample_of(cases: Field) -> Field:
    return cases.thinned(len(cases.lengths) // _ENOUGH_CASES)
