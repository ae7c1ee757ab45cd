"""The covers of all candidates, found on the workers and held as far as memory allows."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from epiminer.contrasting.cover_kernels import Covers, covers_of, most_holders, sums_over
from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.paper.dataset import Dataset, Site
from epiminer.runtime.execution.progress import Progress
from epiminer.runtime.execution.workers import Stop, Tasks

_HOLDERS_A_PORTION = 2_000_000


class CandidateCovers:
    """Sequences go by their numbers in the site's index, in which equal ones are merged."""

    def __init__(self, site: Site, table: EpisodeTable, memory: int) -> None:
        self._site, self._room = site, memory
        room = np.cumsum(most_holders(site.dataset.index, table) + 1)
        cuts = np.flatnonzero(np.diff(room // _HOLDERS_A_PORTION, prepend=-1)).tolist()
        self._portions = [table.take(np.arange(*ends)) for ends in pairwise([*cuts, len(room)])]
        self._held: dict[int, Covers] = {}
        self._each(range(len(self._portions)), self._hold, _covers)

    def sums(self, values: np.ndarray) -> np.ndarray:
        """For each candidate, the sum of the rows of `values` that belong to its sequences."""
        parts = {number: sums_over(covers, values) for number, covers in self._held.items()}
        if others := [number for number in range(len(self._portions)) if number not in parts]:
            with self._site.workers.sharing(values) as shared:
                self._each(others, parts.__setitem__, _sums, shared)
        return np.concatenate([parts[number] for number in sorted(parts)])

    def _hold(self, number: int, covers: Covers) -> None:
        self._room -= sum(array.nbytes for array in covers)
        if self._room >= 0:
            self._held[number] = covers

    def _each(
        self,
        numbers: Iterable[int],
        take: Callable[[int, Any], None],
        task: Callable[..., Any],
        *more: Any,
    ) -> None:
        site, waiting = self._site, list(numbers)
        total = len(waiting)
        with site.workers.sharing(Stop()) as stop, Progress("Counting by group") as progress:
            tasks = Tasks(site.workers, lambda: progress.update(1 - len(waiting) / total))
            while waiting or tasks:
                if waiting and tasks.have_room:
                    number = waiting.pop()
                    portion = self._portions[number]
                    tasks.start(partial(take, number), task, site.shared, stop, portion, *more)
                else:
                    tasks.finish_one()


def _covers(dataset: Dataset, stop: Stop, table: EpisodeTable) -> Covers:
    return covers_of(dataset.index, table, stop.flag)


def _sums(dataset: Dataset, stop: Stop, table: EpisodeTable, values: np.ndarray) -> np.ndarray:
    return sums_over(_covers(dataset, stop, table), values)


def warm_up() -> None:
    dataset = Dataset(SequenceDatabase.from_lists(["ab"]))
    _sums(dataset, Stop(), EpisodeTable.of([Episode.serial("ab")], dataset.codes), np.ones((1, 3)))
