"""Where occurrences break their routine: steps that are missing or out of order, and strays."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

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
    kind: str
    """`missing`, `extra`, or how the step comes: `early`, `late`, `tied` or `beyond` the limit."""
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
        unfilled: dict[Slip, list[Integers]] = defaultdict(list)
        for step in np.unique(walks.steps[gaps]).tolist():
            left = np.flatnonzero(walks.steps[gaps] == step)
            rivals = _stand_ins(trace.routine, step)
            for rival in rivals:
                label = trace.routine.steps[rival]
                own = trace.database.places_of(label)[:-1]
                own = own[owners[own] == NOBODY if self.is_long else owners[own] != row]
                found, kinds = self._nearest(own, numbers[left], before[left], after[left])
                kinds[(found < 0) & self._is_beyond_the_limit(label, numbers[left])] = "beyond"
                for kind in {*kinds.tolist()} - {"missing", "fits"}:
                    unfilled[Slip(kind, (label,))].append(numbers[left[kinds == kind]])
                self.misplaced = np.append(self.misplaced, found)
                fits = (kinds == "fits") & (owners[found] == NOBODY)
                if trace.database.matching.limits_span:  # growing at both ends could pass it
                    fits &= found > walks.firsts[numbers[left]]
                steps[gaps[left[fits]]], places[gaps[left[fits]]] = rival, found[fits]
                owners[found[fits]], left = row, left[kinds == "missing"]
            labels = tuple(trace.routine.steps[rival] for rival in sorted(rivals))
            unfilled[Slip("missing", labels)].append(numbers[left])
        for slip, occurrences in unfilled.items():
            self._count(slip, np.concatenate(occurrences))
        self.trace = replace(trace, walks=walks._replace(steps=steps, places=places))

    def count_strays(self, owners: NDArray[np.int32]) -> None:
        """Events with the routine's labels that nothing owns, each with the occurrence before."""
        trace, firsts = self.trace, self.trace.walks.firsts
        for label in dict.fromkeys(trace.routine.steps) if len(firsts) else ():
            own = trace.database.places_of(label)[:-1]
            own = own[(owners[own] == NOBODY) & ~np.isin(own, self.misplaced)]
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
    ) -> tuple[Integers, NDArray[np.str_]]:
        """For each gap one of `own` or -1, and the kind of slip, or `fits`."""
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
        database, is_tied = self.trace.database, np.zeros(len(found), bool)
        for other in (before, after) if database.matching.strict_ties else ():
            is_tied |= (other != MISSING) & (database.moments[other] == database.moments[found])
        kinds = {"missing": found < 0, "tied": is_tied, "early": is_early, "late": is_late}
        return found, np.select([*kinds.values()], [*kinds], "fits")

    def _is_beyond_the_limit(self, label: str, numbers: Integers) -> NDArray[np.bool_]:
        """Whether these occurrences' cases have the label, but too far away."""
        database, sequences = self.trace.database, self.trace.sequences[numbers]
        if self.is_long or not database.matching.limits_span:
            return np.zeros(len(numbers), bool)
        rank = database.places_of(label).searchsorted
        in_case = rank(database.offsets[sequences + 1]) - rank(database.offsets[sequences])
        return np.asarray(in_case > rank(self.high[numbers] + 1) - rank(self.low[numbers]))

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
