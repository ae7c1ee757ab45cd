"""Scoring batches over the workers, and keeping the best rows."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from functools import partial

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.messages import log
from epiminer.core.text import counted
from epiminer.paper.dataset import Dataset, Site
from epiminer.paper.models.limits import FULL_STATES, MOST_STATES, SOME_MODELS
from epiminer.paper.ranking.batches import Batch, whole_batch
from epiminer.paper.ranking.context import CandidateList
from epiminer.paper.ranking.criteria import Criteria
from epiminer.paper.ranking.measures import Evidence
from epiminer.paper.ranking.scored import Scored
from epiminer.runtime.execution.progress import Progress
from epiminer.runtime.execution.workers import Stop, Tasks

_PYTHON_PORTION = 5_000_000
_SAVED_BY_CUTOFF = 4
"""Work is counted for all models, but under a cutoff most rows need only one."""


def _score(
    dataset: Dataset,
    stop: Stop,
    everything: CandidateList | None,
    criteria: Criteria,
    batch: Batch,
    cutoff: float,
) -> tuple[Scored, int]:
    return criteria.do(Evidence(dataset, dataset.sample, everything, stop.flag), batch, cutoff)


class Scoreboard:
    """Takes batches at any time. With `top`, it holds little more than that many rows."""

    def __init__(self, site: Site, criteria: Criteria) -> None:
        self.site, self.criteria = site, criteria
        self.waiting: deque[Batch] = deque()
        self._everything: CandidateList | None = None
        self._parts: list[Scored] = []
        self._cutoff = -math.inf
        self._held = self._unranked = self._work_given = self._work_done = 0

    def add(self, batch: Batch) -> None:
        self._work_given += int(batch.work.sum())
        portion = _PYTHON_PORTION if self.criteria.runs_python else self.site.workers.portion
        if self._cutoff > -math.inf and not self.criteria.runs_python:
            portion *= _SAVED_BY_CUTOFF
        self.waiting.extend(batch.portions(portion) if self.criteria.shown else [batch])

    def start_next(self, tasks: Tasks, stop: Stop) -> None:
        batch = self.waiting.popleft()
        arguments = self.site.shared, stop, self._everything, self.criteria, batch, self._cutoff
        take = partial(self._take, int(batch.work.sum()))
        if self.criteria.runs_python and self.site.workers.are_local:
            # Threads would not speed Python up, and a plugin need not be safe for them.
            take(_score(*arguments))
        else:
            tasks.start(take, _score, *arguments)

    def finish(self, batches: Sequence[Batch]) -> Scored:
        """Score these last batches, and give the kept rows, best first."""
        dataset, workers = self.site.dataset, self.site.workers
        if self.criteria.runs_python:
            table = EpisodeTable.join([batch.candidates.table for batch in batches])
            batches = batches if len(batches) == 1 else [whole_batch(dataset, table)]
            with workers.sharing(CandidateList(table, dataset.alphabet)) as self._everything:
                self._drain(batches)
        else:
            self._drain(batches)
        if not self._parts:
            nothing = whole_batch(dataset, EpisodeTable.join([]))
            listed = CandidateList(nothing.candidates.table, dataset.alphabet)
            self._parts.append(_score(dataset, Stop(), listed, self.criteria, nothing, 0)[0])
        best = self._best()
        self._warn_of_outsize(best)
        return best

    def _drain(self, batches: Sequence[Batch]) -> None:
        for batch in batches:
            self.add(batch)
        with self.site.workers.sharing(Stop()) as stop, Progress("Ranking") as progress:

            def show() -> None:
                progress.update(self._work_done / max(self._work_given, 1))

            tasks = Tasks(self.site.workers, show)
            while self.waiting or tasks:
                if self.waiting and tasks.have_room:
                    self.start_next(tasks, stop)
                    show()
                else:
                    tasks.finish_one()

    def _take(self, work: int, outcome: tuple[Scored, int]) -> None:
        scored, unranked = outcome
        self._work_done += work
        self._unranked += unranked
        if scored.row_count or not self._parts:
            self._parts.append(scored)
        self._held += scored.row_count
        top, key = self.criteria.top, self.criteria.sort_key
        # Waiting for a quarter more spares a large `top` a sort after every batch.
        if top and self._held > top + top // 4:
            best = self._best()
            self._parts, self._held = [best], top
            self._cutoff = best.columns[key].scores[-1] if key else self._cutoff

    def _best(self) -> Scored:
        joined = Scored.join(self._parts)
        self._parts = []
        return joined.take(joined.best_first(self.criteria.sort_key)[: self.criteria.top])

    def _warn_of_outsize(self, best: Scored) -> None:
        if self._unranked:
            log.warning(
                f"{counted(self._unranked, 'episode')} could not be ranked, having a machine of "
                f"over {MOST_STATES:,} states; such rows score 0 and are marked unranked, and a "
                "lower --max-size ranks their parts"
            )
        counts = [
            int((column.completeness == SOME_MODELS).sum()) for column in best.columns.values()
        ]
        if any(counts):
            log.warning(
                f"only some models were tried for {counted(max(counts), 'row')} with a machine of "
                f"over {FULL_STATES:,} states; such rows are marked, and may score too high"
            )
