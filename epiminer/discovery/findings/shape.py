"""A routine's tree as arrays."""

from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import Routine


class Shape(NamedTuple):
    """Nodes and steps are numbered as in `Routine.nodes` and `Routine.steps`."""

    parents: Integers
    """For each node; -1 for the root."""
    ends: Integers
    """A node holds those from itself up to its end."""
    is_loop: NDArray[np.bool_]
    nodes: Integers
    """For each step, its node."""
    may_follow: NDArray[np.bool_]
    """For two steps, whether the second may come after the first with no new round between."""
    are_side_by_side: NDArray[np.bool_]


@lru_cache(maxsize=256)
def shape_of(routine: Routine) -> Shape:
    nodes = routine.nodes
    is_step = np.array([node.kind == "step" for node in nodes])
    steps_before = np.append(0, np.cumsum(is_step))
    parents = np.full(len(nodes), -1)
    ends = np.array([number + len(node.nodes) for number, node in enumerate(nodes)])
    may_follow = np.zeros((len(routine.steps),) * 2, bool)
    for number, node in enumerate(nodes):
        parts = parts_of(routine, number)
        parents[parts] = number
        steps = [slice(steps_before[part], steps_before[ends[part]]) for part in parts]
        for one, other in permutations(range(len(parts)), 2):
            if node.kind == "order":
                may_follow[steps[one], steps[other]] = not node.predecessors[one] >> other & 1
            else:
                may_follow[steps[one], steps[other]] = node.kind == "loop" and one < other
    is_loop = np.array([node.kind == "loop" for node in nodes])
    side_by_side = np.ascontiguousarray(may_follow & may_follow.T)
    return Shape(parents, ends, is_loop, np.flatnonzero(is_step), may_follow, side_by_side)


def parts_of(routine: Routine, node: int) -> list[int]:
    """The numbers of a node's own parts."""
    numbers = [node + 1]
    for part in routine.nodes[node].parts:
        numbers.append(numbers[-1] + len(part.nodes))
    return numbers[:-1]
