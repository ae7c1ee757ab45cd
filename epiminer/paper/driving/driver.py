"""Driving the depth-first search over the workers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.options.stages import Shaping
from epiminer.core.text import counted
from epiminer.paper.dataset import Dataset, Site
from epiminer.paper.mining.search import LabelSets, Visit, one_set, single_labels
from epiminer.paper.mining.state import (
    FINISHED,
    NO_SIZE_LIMIT,
    TOO_BULKY,
    TOO_MANY,
    TOO_MUCH_WORK,
    Bounds,
)
from epiminer.paper.ranking.batches import Batch
from epiminer.paper.ranking.scoreboard import Scoreboard
from epiminer.paper.shapes.visiting import shaped_visit
from epiminer.runtime.execution.progress import Progress
from epiminer.runtime.execution.workers import Stop, Tasks

UNLIMITED = 1 << 60
_MOST_SETS_A_TASK = 4096
# What an episode costs while it is held, scored and sorted.
_BYTES_A_ROW, _BYTES_A_VERTEX = 200, 80


class Thresholds(NamedTuple):
    min_support: int
    max_size: int | None

    def __str__(self) -> str:
        return f"--min-support {self.min_support} --max-size {self.max_size or 'none'}"


class Budget(NamedTuple):
    """All of it is counted and none of it timed, so whether a search fits is repeatable."""

    episodes: int
    memory: int
    mining_work: int = UNLIMITED
    all_work: int = UNLIMITED
    """Mining, and ranking every candidate."""


@dataclass
class Found:
    thresholds: Thresholds
    outcome: int = FINISHED
    batches: list[Batch] = field(default_factory=list)
    """Empty if they went straight to a scoreboard."""
    count: int = 0
    at_max_size: int = 0
    required: tuple[int, ...] = ()
    """Labels that every episode has, since the search went nowhere else."""
    work: int = 0
    """That of mining alone."""
    shaping: Shaping = field(default_factory=Shaping)

    def table(self) -> EpisodeTable:
        return EpisodeTable.join([batch.candidates.table for batch in self.batches])


def search(
    site: Site,
    thresholds: Thresholds,
    budget: Budget,
    progress: Progress,
    scoreboard: Scoreboard | None = None,
    shaping: Shaping | None = None,
) -> Found:
    """Find all closed episodes, or end with another outcome than FINISHED.

    Where a scoreboard admits only episodes with certain labels, only those are sought. That changes
    no score, since an episode's rivals have its labels. Serial episodes grow from their first
    event, which may be any, so their search cannot be steered.
    """
    shaping, required = shaping or Shaping(), set[int]()
    if scoreboard and shaping.shape != "serial":
        required.update(scoreboard.criteria.containing)
    with site.workers.sharing(Stop()) as stop:
        found = Found(thresholds, required=tuple(sorted(required)), shaping=shaping)
        return _Search(site, found, budget, scoreboard, stop).run(progress)


def _visit(
    dataset: Dataset, stop: Stop, sets: LabelSets, bounds: Bounds, serial: bool
) -> tuple[Visit, Batch | None]:
    visited = shaped_visit(dataset.index, sets, bounds, serial, stop.flag)
    if visited.outcome != FINISHED or not visited.episodes.row_count:
        return visited._replace(episodes=EpisodeTable.of([], {})), None
    batch = Batch.of(dataset.sample, visited.episodes, stop.flag)
    return visited._replace(episodes=batch.candidates.table), batch


class _Search:
    def __init__(
        self,
        site: Site,
        found: Found,
        budget: Budget,
        scoreboard: Scoreboard | None,
        stop: Stop,
    ) -> None:
        self.site, self.budget, self.scoreboard, self.stop = site, budget, scoreboard, stop
        self.found = found
        self.stack: list[LabelSets] = []
        self.waiting = self.visited = self.all_work = self.memory = self.met = 0
        self.share = 0.0
        self.is_counted = self.only_counts = False
        self.holds_all = not (scoreboard and scoreboard.criteria.top)

    def run(self, progress: Progress) -> Found:
        found, scoreboard = self.found, self.scoreboard
        tasks = Tasks(
            self.site.workers, lambda: progress.update(self.share, counted(found.count, "episode"))
        )
        min_support, max_size = found.thresholds
        if not found.required:
            self._push(single_labels(self.site.dataset.index, min_support))
        elif len(found.required) <= (max_size or NO_SIZE_LIMIT):
            self._push(one_set(found.required))
        while found.outcome == FINISHED:
            if scoreboard and not self.is_counted and self._looks_too_large():
                self.is_counted, found.outcome = True, self._count_only(progress)
            # Scoring goes before mining, so that few candidates are held at any time.
            elif scoreboard and scoreboard.waiting and tasks.have_room:
                scoreboard.start_next(tasks, self.stop)
            elif self.stack and tasks.have_room:
                arguments = self.site.shared, self.stop, self._pop(), self._bounds()
                tasks.start(self._take, _visit, *arguments, found.shaping.shape == "serial")
            elif tasks:
                tasks.finish_one()
            else:
                return found
        found.batches.clear()
        return found

    def _looks_too_large(self) -> bool:
        used = max(self.met / self.budget.episodes, self.memory / self.budget.memory)
        return used > max(0.02, self.share / 2)

    def _count_only(self, progress: Progress) -> int:
        """Mining costs a fraction of ranking, so it can tell early that a limit will be passed."""
        found = self.found
        afresh = Found(found.thresholds, required=found.required, shaping=found.shaping)
        counting = _Search(self.site, afresh, self.budget, None, self.stop)
        counting.only_counts, counting.holds_all = True, self.holds_all
        return counting.run(progress).outcome

    def _bounds(self) -> Bounds:
        budget, (min_support, max_size) = self.budget, self.found.thresholds
        return Bounds(
            min_support,
            max_size or NO_SIZE_LIMIT,
            budget.mining_work - self.found.work,
            budget.episodes - self.met,
            (budget.memory - self.memory) // _BYTES_A_VERTEX,
            self.site.workers.portion,
            len(self.found.required),
            self.found.shaping.shape == "parallel",
            self.found.shaping.maximal,
        )

    def _push(self, sets: LabelSets) -> None:
        if len(sets.shares):
            self.stack.append(sets)
            self.waiting += len(sets.shares)

    def _pop(self) -> LabelSets:
        workers = self.site.workers
        even_share = -(-self.waiting // workers.width)
        # Sharing out cheap sets ever more finely would cost more in tasks than it gains.
        worth_a_task = self.visited * workers.portion // (2 * self.all_work + 1)
        # Each task clears scratch space for all labels, so with very many it must take more sets.
        most = max(_MOST_SETS_A_TASK, len(self.site.dataset.alphabet) // 32)
        wanted = min(max(even_share, worth_a_task), most, self.waiting)
        parts = []
        while wanted:
            part, rest = self.stack.pop().split(wanted)
            self.waiting -= len(part.shares) + len(rest.shares)
            self._push(rest)
            parts.append(part)
            wanted -= len(part.shares)
        return LabelSets.join(parts)

    def _take(self, outcome: tuple[Visit, Batch | None]) -> None:
        (visited, batch), found, budget = outcome, self.found, self.budget
        self._push(visited.unvisited)
        self._push(visited.children)
        self.visited += visited.set_count
        self.share += visited.share
        self.met += visited.met
        found.work += visited.work
        self.all_work += visited.work
        if batch:
            self._keep(batch)
        if visited.outcome != FINISHED:
            found.outcome = visited.outcome
        elif self.met > budget.episodes:
            found.outcome = TOO_MANY
        elif self.memory > budget.memory:
            found.outcome = TOO_BULKY
        elif found.work > budget.mining_work or self.all_work > budget.all_work:
            found.outcome = TOO_MUCH_WORK

    def _keep(self, batch: Batch) -> None:
        table = batch.candidates.table
        self.all_work += int(batch.work.sum())
        self.found.count += table.row_count
        self.found.at_max_size += int(np.sum(table.sizes == self.found.thresholds.max_size))
        if self.scoreboard:
            self.scoreboard.add(batch)
        elif not self.only_counts:
            self.found.batches.append(batch)
        if self.holds_all:
            self.memory += _BYTES_A_ROW * table.row_count + _BYTES_A_VERTEX * len(table.labels)
