"""`explain`: one episode's score under each model, and where it occurs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from epiminer.commands.preparing import prepared
from epiminer.commands.request import Command, Request
from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import InputError, LimitError, UsageError
from epiminer.core.explanations.explanation import Explanation
from epiminer.core.messages import log
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Mining, Running, Scoring
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import absent_labels

if TYPE_CHECKING:
    from epiminer.paper.dataset import Dataset

EXPLAIN = Command("explain", (Scoring, Mining, Reading, Running))


def explain(request: Request, data: Any, routine: Routine) -> Explanation:
    episode = routine.usual()
    database = prepared(request, data)
    _check(episode, database)
    from epiminer.paper.dataset import Dataset
    from epiminer.paper.ranking.explaining import explained

    dataset = Dataset(database)
    rivals = [] if episode.is_serial else _superepisodes(request, dataset, episode)
    return explained(dataset, episode, rivals, request.tail == "paper")


def _check(episode: Episode, database: SequenceDatabase) -> None:
    if problem := absent_labels(episode.labels, database):
        stems = ", which for text is a word's stem" if database.prose else ""
        raise InputError(f"episode {episode}: {problem}; spell each label as it was read{stems}")
    if (window := database.matching.window) and window < len(episode):
        raise UsageError(
            f"--window {window} cannot hold {episode}, which has {len(episode)} events; "
            f"give --window {len(episode)} or more"
        )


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
