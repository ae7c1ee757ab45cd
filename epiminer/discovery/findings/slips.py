"""Where occurrences break their routine: steps that are missing or out of order, and strays."""

from collections import Counter
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING
from epiminer.discovery.findings.shape import parts_of, shape_of
from epiminer.discovery.findings.traces import Trace

NOBODY, TAKEN = -1, -2
"""As an event's owner: no row, and no row but a burst or the like."""


class Slip(NamedTuple):
    kind: Literal["missing", "early", "late", "extra"]
    labels: tuple[str, ...]
    """Several if any one of them would have done."""


class Inspection:
    """Looks around each occurrence: in its case, or in a long sequence as far again as it spans."""

    def __init__(self, trace: Trace, is_long: bool, ties_shuffled: bool) -> None:
        self.trace, self.is_long = trace, is_long
        database, firsts, lasts = trace.database, trace.walks.firsts, trace.walks.lasts
        self.low, self.high = (database.offsets[trace.sequences + end] - end for end in (0, 1))
        if is_long:
            reach = lasts - firsts + 1
            self.low = np.maximum(self.low, firsts - reach)
            self.high = np.minimum(self.high, lasts + reach)
        if database.matching.limits_span:
            self.low = np.maximum(self.low, database.window_starts[lasts])
            self.high = np.minimum(
                self.high, database.window_starts.searchsorted(firsts, "right") - 1
            )
        self.clock = database.times if ties_shuffled else None
        self.slips = Counter[Slip]()
        self.misplaced = np.empty(0, np.int64)

    def account_for_missing_steps(self, owners: NDArray[np.int32], row: int) -> None:
        """An event that stands in the right place after all becomes the step, if it is free.

        That is so where only the shuffle of a tie put it on the wrong side of another step.
        """
        trace, walks = self.trace, self.trace.walks
        if not len(gaps := np.flatnonzero(walks.places == MISSING)):
            return
        numbers, (before, after) = walks.numbers[gaps], self._neighbours(gaps)
        steps, places = walks.steps.copy(), walks.places.copy()
        unfilled: dict[Slip, list[Integers]] = {}
        for step in np.unique(walks.steps[gaps]).tolist():
            left, rivals = (
                np.flatnonzero(walks.steps[gaps] == step),
                _stand_ins(trace.routine, step),
            )
            for rival in rivals:
                label = trace.routine.steps[rival]
                own = trace.database.places_of(label)[:-1]
                own = own[owners[own] == NOBODY if self.is_long else owners[own] != row]
                found, sides = self._nearest(own, numbers[left], before[left], after[left])
                for side, slip in (-1, Slip("early", (label,))), (1, Slip("late", (label,))):
                    unfilled.setdefault(slip, []).append(numbers[left[sides == side]])
                self.misplaced = np.append(self.misplaced, found[sides != 0])
                fits = (found >= 0) & (sides == 0) & (owners[found] == NOBODY)
                steps[gaps[left[fits]]], places[gaps[left[fits]]] = rival, found[fits]
                owners[found[fits]], left = row, left[found < 0]
            labels = tuple(trace.routine.steps[rival] for rival in sorted(rivals))
            unfilled.setdefault(Slip("missing", labels), []).append(numbers[left])
        for slip, occurrences in unfilled.items():
            self._count(slip, np.concatenate(occurrences))
        self.trace = replace(trace, walks=walks._replace(steps=steps, places=places))

    def count_strays(self, owners: NDArray[np.int32]) -> None:
        """Events with the routine's labels that nothing owns, each with the occurrence before."""
        trace, firsts = self.trace, self.trace.walks.firsts
        for label in dict.fromkeys(trace.routine.steps) if len(firsts) else ():
            own = trace.database.places_of(label)[:-1]
            own = np.setdiff1d(own[owners[own] == NOBODY], self.misplaced)
            numbers = np.maximum(firsts.searchsorted(own) - 1, 0)
            numbers = np.minimum(numbers + (own > self.high[numbers]), len(firsts) - 1)
            is_near = (self.low[numbers] <= own) & (own <= self.high[numbers])
            self._count(Slip("extra", (label,)), numbers[is_near])

    def _count(self, slip: Slip, occurrences: Integers) -> None:
        if len(occurrences):
            self.slips[slip] += int(self.trace.weights[np.unique(occurrences)].sum())

    def _neighbours(self, gaps: Integers) -> tuple[Integers, Integers]:
        """The events that missing steps should have come after and before, or `MISSING`."""
        walks = self.trace.walks
        sources = self.trace.links().sources[gaps]
        real = np.append(np.flatnonzero(walks.places != MISSING), len(walks.places))
        following = real[real.searchsorted(gaps)]
        following[following >= walks.offsets[walks.numbers[gaps] + 1]] = -1
        places = np.append(walks.places, MISSING)
        return places[sources], places[following]

    def _nearest(
        self, own: Integers, numbers: Integers, before: Integers, after: Integers
    ) -> tuple[Integers, Integers]:
        """For each gap one of `own` or -1, and whether that is early (-1), late (1) or neither."""
        own = np.concatenate([[-1], own, [len(self.trace.database.events)]])
        low, high = self.low[numbers], self.high[numbers]
        ranks = own.searchsorted(np.where(before == MISSING, low, before))
        earlier, later = (
            np.where((low <= places) & (places <= high), places, -1)
            for places in (own[ranks - 1], own[ranks])
        )
        is_early = (before != MISSING) & ~self._are_in_order(before, earlier)
        found = np.where((earlier >= 0) & ((later < 0) | ~is_early), earlier, later)
        is_late = (after != MISSING) & ~self._are_in_order(found, after)
        is_early = (before != MISSING) & ~self._are_in_order(before, found)
        # An event can be only one step.
        is_first = np.zeros(len(found), bool)
        is_first[np.unique(found, return_index=True)[1]] = True
        found[~is_first] = -1
        return found, np.where(found < 0, 0, np.where(is_early, -1, is_late))

    def _are_in_order(self, firsts: Integers, seconds: Integers) -> NDArray[np.bool_]:
        if self.clock is not None:
            return np.asarray(self.clock[firsts] <= self.clock[seconds])
        database = self.trace.database
        return firsts < (database.moments[seconds] if database.matching.strict_ties else seconds)


def _stand_ins(routine: Routine, step: int) -> list[int]:
    """The step, and if it is a whole branch of a choice, the others that are."""
    shape = shape_of(routine)
    parent = shape.parents[shape.nodes[step]]
    if parent < 0 or routine.nodes[parent].kind != "choice":
        return [step]
    rivals = np.flatnonzero(np.isin(shape.nodes, parts_of(routine, parent))).tolist()
    return sorted(rivals, key=lambda rival: rival != step)
