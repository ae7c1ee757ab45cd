"""The steps that the commands share, from the data as read to a result."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from epiminer.commands.output import Writers
from epiminer.commands.request import Request
from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.errors import InputError, UsageError
from epiminer.core.messages import log
from epiminer.core.options.stages import USUAL_ALPHA, Shaping
from epiminer.core.results.result import Result
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted
from epiminer.loading.given_episodes import absent_labels
from epiminer.paper.dataset import Dataset, Site, site_for
from epiminer.paper.driving.thresholds import find_candidates
from epiminer.paper.ranking.batches import Batch, whole_batch
from epiminer.paper.ranking.criteria import Criteria
from epiminer.paper.ranking.measures import Measure
from epiminer.paper.ranking.rows import Rows
from epiminer.paper.ranking.scoreboard import Scoreboard
from epiminer.paper.selection import holdout
from epiminer.paper.selection.summary import summarised


class Candidates(NamedTuple):
    board: Scoreboard
    """It has the criteria, and whatever was scored while the search went on."""
    batches: list[Batch]
    """The rest."""
    total: int
    thresholds: dict[str, Any]


class Ranked(NamedTuple):
    rows: Rows
    batches: list[Batch]
    """The candidates, with their supports in the data that `rows` refer to."""
    criteria: Criteria


@dataclass(frozen=True)
class Analysis:
    request: Request
    criteria: Criteria
    """What the user asked to see."""
    site: Site
    held_out: Site | None

    @property
    def tested(self) -> Dataset:
        """The data that the rows' figures refer to."""
        return (self.held_out or self.site).dataset

    def mine(self, criteria: Criteria, as_one_batch: bool = False) -> Candidates:
        board = Scoreboard(self.site, criteria)
        as_one_batch = as_one_batch or self.held_out is not None
        streams = not (as_one_batch or criteria.runs_python)
        mining, shaping = self.request.mining, self.request.stage(Shaping)
        found = find_candidates(self.site, mining, board if streams else None, shaping=shaping)
        batches = [whole_batch(self.site.dataset, found.table())] if as_one_batch else found.batches
        return Candidates(board, batches, found.count, found.thresholds._asdict())

    def count(self, episodes: Sequence[Episode]) -> Candidates:
        table = EpisodeTable.of(episodes, self.site.dataset.codes)
        batch = whole_batch(self.site.dataset, table, count_supports=True)
        return Candidates(Scoreboard(self.site, self.criteria), [batch], len(episodes), {})

    def score(self, candidates: Candidates) -> Ranked:
        criteria, batches = candidates.board.criteria, candidates.batches
        adjusted: np.ndarray | None
        if self.held_out:
            scored, adjusted, retested, criteria = holdout.confirm(
                self.site, self.held_out, batches[0], criteria
            )
            batches = [retested]
        else:
            scored = candidates.board.finish(batches)
            adjusted = criteria.log_adjusted_p(scored) if criteria.tests else None
        alpha = (criteria.alpha or USUAL_ALPHA) if criteria.tests else None
        rankers = tuple(measure.key for measure in criteria.shown)
        return Ranked(
            Rows(scored, self.tested.alphabet, rankers, adjusted, alpha), batches, criteria
        )

    def summarise(self, significant: Ranked) -> Rows:
        rows, (candidates,), criteria = significant
        summary = summarised(rows, self.tested, candidates, criteria)
        log.info(f"Kept {len(summary):,} of {counted(len(rows), 'significant episode')}")
        admitted = np.flatnonzero(self.criteria.admits(summary.scored.table))
        return summary.take(admitted[: self.criteria.top])

    def result(self, rows: Rows, candidates: Candidates) -> Result:
        request = self.request
        if request.sort_by:
            scores = rows.scored.columns[request.sort_by].scores
            rows = rows.take(np.argsort(-scores, kind="stable"))
        if candidates.total and not rows and not self.criteria.alpha:
            _explain_empty(self.criteria, candidates.thresholds)
        settings = request.settings(**candidates.thresholds)
        if any(measure.ranker for measure in self.criteria.shown):
            settings["tested_by"] = Criteria.tester(self.criteria.shown).key
        return Result(
            rows,
            self.tested.database,
            rows.rankers,
            settings,
            candidates.total,
            rows.alpha,
            Writers(request.registry),
        )


@contextmanager
def started(
    request: Request, database: SequenceDatabase, episodes: Sequence[Episode]
) -> Iterator[Analysis]:
    _check_window(database.matching.window, request.selecting.min_size, episodes)
    alphabet = _alphabet(request, database, episodes)
    criteria = _criteria(request, database, alphabet)
    parts = [database]
    if request.testing.holdout:
        parts = list(holdout.split(database, request.testing.holdout, request.reading.seed))
    with ExitStack() as stack:
        workers = stack.enter_context(request.workers())
        sites = [stack.enter_context(site_for(workers, Dataset(part, alphabet))) for part in parts]
        yield Analysis(request, criteria, sites[0], sites[1] if sites[1:] else None)


def _check_window(window: int | None, min_size: int, episodes: Sequence[Episode]) -> None:
    if window is None:
        return
    if window < min_size:
        raise UsageError(
            f"--window {window} cannot hold an episode of {min_size} events, which --min-size "
            f"asks for; give --window {min_size} or more, or a lower --min-size"
        )
    if too_long := [episode for episode in episodes if len(episode) > window]:
        log.warning(
            f"--window {window} is too small for {counted(len(too_long), 'episode')}, such as "
            f"{too_long[0]}; an episode with more events than that has support 0"
        )


def _explain_empty(criteria: Criteria, thresholds: dict[str, Any]) -> None:
    other_remedy = " or --min-support" if thresholds else ""
    if criteria.min_size > (thresholds.get("max_size") or criteria.min_size):
        other_remedy = ", or raise --max-size"
    log.warning(
        f"no episode has {counted(criteria.min_size, 'event')} or more"
        f"{' and those labels' if criteria.containing else ''}; lower --min-size{other_remedy}"
    )


def _alphabet(
    request: Request, database: SequenceDatabase, episodes: Sequence[Episode]
) -> tuple[str, ...]:
    if problem := absent_labels(request.selecting.containing, database):
        raise InputError(f"--containing: {problem}; give a label as it was read")
    named = {label for episode in episodes for label in episode.labels}
    if problem := absent_labels(named, database):
        log.warning(f"{problem}; an episode with such a label has support 0")
        return tuple(sorted(named.union(database.labels)))
    return database.labels


def _criteria(request: Request, database: SequenceDatabase, alphabet: tuple[str, ...]) -> Criteria:
    shown = [Measure.of(ranker, request.tail == "paper") for ranker in request.rankers]
    return replace(
        Criteria.scoring(shown, len(database.labels)) if shown else Criteria(),
        alpha=request.alpha,
        top=request.selecting.top,
        min_size=request.selecting.min_size,
        containing=tuple(map(alphabet.index, request.selecting.containing)),
    )
