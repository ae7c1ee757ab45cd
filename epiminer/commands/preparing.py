"""The first steps of a command. All that can be refused is refused before numba is loaded."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from epiminer.commands.request import Request
from epiminer.core.episodes.episode import Episode
from epiminer.core.options.stages import Mining, Shaping
from epiminer.core.sequences.database import SequenceDatabase

if TYPE_CHECKING:
    from epiminer.commands.analysis import Analysis
    from epiminer.commands.compiling import Group


def prepared(request: Request, data: Any) -> SequenceDatabase:
    """Read the data, check the support against it, and compile what the command lacks."""
    database = request.read(data)
    request.mining.support_in(database.total_weight)
    from epiminer.commands.compiling import compile_groups

    compile_groups(_kernel_groups(request, database), request.running.thread_count)
    return database


def _kernel_groups(request: Request, database: SequenceDatabase) -> list[Group]:
    """The slowest comes first."""
    from epiminer.paper.driving import warm_up as searching
    from epiminer.paper.ranking import warm_up as ranking

    groups: list[Group] = []
    if request.command.name != "mine":
        groups.append(ranking.scoring if database.matching.is_plain else ranking.limited_scoring)
    if Mining in request.command.stages:
        groups += searching.mining_groups(database, request.stage(Shaping))
    if request.command.name in ("rank", "explain") or request.testing.holdout:
        groups.append(
            ranking.counting if database.matching.is_plain else searching.limited_counting
        )
    return [*groups, ranking.arranging, searching.indexing]


def analysis_of(
    request: Request, data: Any, episodes: Sequence[Episode] = ()
) -> AbstractContextManager[Analysis]:
    """The data on its workers, under an alphabet that has the labels of `episodes` too."""
    database = prepared(request, data)
    from epiminer.commands.analysis import started

    return started(request, database, episodes)
