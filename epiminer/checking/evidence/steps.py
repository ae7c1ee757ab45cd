"""The steps of several routines, numbered through."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.routines.routine import Routine


@dataclass(frozen=True, eq=False)
class Steps:
    routines: tuple[Routine, ...]
    offsets: Integers
    """The number of each routine's first step."""
    owners: Integers
    """For each step, its routine."""
    labels: Integers
    """For each step, its label's place in the alphabet."""

    @classmethod
    def of(cls, routines: Sequence[Routine], alphabet: Sequence[str]) -> "Steps":
        codes = {label: code for code, label in enumerate(alphabet)}
        sizes = np.array([len(routine.steps) for routine in routines], np.int64)
        labels = np.array([codes[x] for routine in routines for x in routine.steps], np.int64)
        owners = np.repeat(np.arange(len(routines)), sizes)
        return cls(tuple(routines), offsets_of(sizes), owners, labels)

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def optional_labels(self) -> Integers:
        """Of the steps that are optional by themselves. One that is out of order leaves no gap."""
        steps = (node for routine in self.routines for node in routine.nodes if node.kind == "step")
        return self.labels[[number for number, step in enumerate(steps) if step.optional]]

    @cached_property
    def rivals(self) -> Integers:
        """For a step that is a whole branch of a choice, the next such branch. Else itself."""
        rivals = np.arange(len(self))
        for routine, first in zip(self.routines, self.offsets.tolist(), strict=False):
            for node, spans in spans_of_parts(routine, first):
                if node.kind == "choice":
                    single = [span.start for span in spans if len(span) == 1]
                    rivals[single] = np.roll(single, -1)
        return rivals

    @cached_property
    def side_by_side(self) -> NDArray[np.bool_]:
        """For two steps, whether neither waits for the other."""
        matrix = np.zeros((len(self), len(self)), bool)
        for routine, first in zip(self.routines, self.offsets.tolist(), strict=False):
            for node, spans in spans_of_parts(routine, first):
                for (u, one), (v, other) in combinations(enumerate(spans), 2):
                    if node.kind == "order" and not node.predecessors[v] >> u & 1:
                        matrix[np.ix_(one, other)] = matrix[np.ix_(other, one)] = True
        return matrix


def spans_of_parts(routine: Routine, first: int = 0) -> list[tuple[Routine, list[range]]]:
    """Each node, outer ones first, with the numbers of the steps in each of its parts."""
    spans: list[range] = []
    inner = []
    for part in routine.parts:
        start = spans[-1].stop if spans else first
        spans.append(range(start, start + len(part.steps)))
        inner += spans_of_parts(part, start)
    return [(routine, spans), *inner]
