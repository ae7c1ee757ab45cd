"""`explain`: how often and how soon one pattern completes, its scores, and where it occurs."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from epiminer.commands.output import Writers
from epiminer.commands.preparing import prepared
from epiminer.commands.request import Command, Request
from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import InputError, LimitError, UsageError
from epiminer.core.explanations.explanation import Explanation
from epiminer.core.messages import log
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import USUAL_ALPHA, Mining, Running, Scoring
from epiminer.core.results.lags import delays, timed_occurrences
from epiminer.core.results.result import Result
from epiminer.core.results.row import Row
from epiminer.core.results.rule import needed_part
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import absent_labels

if TYPE_CHECKING:
    from epiminer.paper.dataset import Dataset

EXPLAIN = Command("explain", (Scoring, Mining, Reading, Running), one_sequence_is_fine=True)


def explain(request: Request, data: Any, routine: Routine) -> Explanation:
    if routine.may_be_empty:
        raise UsageError(f"every step of {routine} may be left out; give it one that always comes")
    explanation = (_of_episode if routine.is_plain else _of_routine)(request, data, routine)
    return replace(explanation, output=Writers(request.registry))


def _of_episode(request: Request, data: Any, routine: Routine) -> Explanation:
    episode, database = routine.usual(), prepared(request, data)
    _check(routine, database)
    from epiminer.commands.compiling import compile_groups
    from epiminer.discovery.findings.traces import walks_of
    from epiminer.discovery.findings.warm_up import tallying
    from epiminer.paper.dataset import Dataset
    from epiminer.paper.ranking.explaining import explained

    dataset, has_rivals = Dataset(database), not episode.is_serial and database.total_weight > 1
    rivals = _superepisodes(request, dataset, episode) if has_rivals else []
    scored = explained(dataset, episode, rivals, request.tail == "paper")
    walks = walks_of(episode, timed_occurrences(episode, database)[0], database)
    lags, span = delays(episode, database)
    row = replace(scored.row, lags=lags, span=span and span._asdict())
    if span is not None:
        compile_groups([tallying], request.running.thread_count)
        timed = _row_of(routine, walks, database)
        row = replace(row, tree=timed.tree, waits=timed.waits)
    return replace(scored, row=row, walks=walks)


def _of_routine(request: Request, data: Any, routine: Routine) -> Explanation:
    """It is laid on the data alone, by the likeliest path, and has no scores."""
    database = request.read(data, one_event_an_activity=True)
    _check(routine, database)
    from epiminer.commands.compiling import compile_groups
    from epiminer.discovery.findings.databases import database_of
    from epiminer.discovery.findings.warm_up import tallying
    from epiminer.discovery.layers.stream import stream_of
    from epiminer.discovery.routines.laying import fit_routine, likeliest_walks
    from epiminer.discovery.routines.warm_up import laying

    compile_groups([laying, tallying], request.running.thread_count)
    stream = stream_of(database, False, request.reading.seed)
    walks = likeliest_walks(fit_routine(routine, stream), stream)
    row = _row_of(routine, walks, database_of(stream, database))
    if stream.origins is not None:
        places = np.where(walks.places == MISSING, MISSING, stream.origins[walks.places])
        walks = walks._replace(places=places)
    # The copies of a weighted sequence have the same occurrences.
    walks = walks.take(np.unique(walks.firsts, return_index=True)[1])
    settings = request.settings(command="discover")
    result = Result([row], database, settings=settings, output=Writers(request.registry))
    matches = database.matches(row.episode)
    return Explanation(row, (), matches, database, USUAL_ALPHA, walks=walks, result=result)


def _row_of(routine: Routine, walks: Walks, database: SequenceDatabase) -> Row:
    from epiminer.discovery.findings.rows import with_figures
    from epiminer.discovery.findings.tally import Pattern, tally_all

    [tally] = tally_all([Pattern(routine, walks)], database, False).tallies
    return with_figures(Row(tally.episode, 0), tally)


def _check(routine: Routine, database: SequenceDatabase) -> None:
    if problem := absent_labels(routine.steps, database):
        stems = ", which for text is a word's stem" if database.prose else ""
        kind = "episode" if routine.is_plain else "routine"
        raise InputError(f"{kind} {routine}: {problem}; spell each label as it was read{stems}")
    size = _fewest_events(needed_part(routine))
    if (window := database.matching.window) and window < size:
        raise UsageError(
            f"--window {window} cannot hold {routine}, which has {size} events; "
            f"give --window {size} or more"
        )


def _fewest_events(needed: Routine) -> int:
    sizes = [*map(_fewest_events, needed.parts)] or [1]
    return min(sizes) if needed.kind == "choice" else sum(sizes)


def _superepisodes(request: Request, dataset: Dataset, episode: Episode) -> list[Episode]:
    """Those that `run` would have among its candidates, so that the two agree."""
    from epiminer.paper.dataset import site_for
    from epiminer.paper.driving.thresholds import find_candidates

    try:
        with request.workers() as workers, site_for(workers, dataset) as site:
            table = find_candidates(site, request.mining).table()
    except LimitError as error:
        log.warning(f"no stricter orders are tried as explanations, because {error}")
        return []
    alike = table.take(np.flatnonzero(table.sizes == len(episode))).episodes(dataset.alphabet)
    return [other for other in alike if other.is_superepisode_of(episode)]
