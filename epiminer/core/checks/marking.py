"""Which occurrence each checked event belongs to."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.core.routines.walks import Walks


@dataclass(frozen=True, eq=False, repr=False)
class Marking:
    """`owners` and `occurrences` have an entry for each of the database's `events`."""

    _size: int
    _lay: Callable[[], tuple[Walks, Integers]]
    """Gives the occurrences, and the routine of each. Most results are never asked for them."""

    @cached_property
    def _laid(self) -> tuple[Walks, Integers]:
        return self._lay()

    @cached_property
    def owners(self) -> NDArray[np.int32]:
        """The event's routine, as a place in `Check.routines`, or -1."""
        return self._by_event(self._laid[1], -1)

    @cached_property
    def occurrences(self) -> NDArray[np.int32]:
        """Which of that routine's occurrences it is in, counted from 1 through the data, or 0."""
        walks, routines = self._laid
        order = np.lexsort((walks.firsts, routines))
        routines, numbers = routines[order], np.empty_like(order)
        numbers[order] = np.arange(1, len(order) + 1) - routines.searchsorted(routines)
        return self._by_event(numbers, 0)

    def _by_event(self, values: Integers, otherwise: int) -> NDArray[np.int32]:
        marks = np.full(self._size + 1, otherwise, np.int32)  # a missing step strikes the spare one
        walks, _ = self._laid
        marks[walks.places] = values[walks.numbers]
        return marks[:-1]
