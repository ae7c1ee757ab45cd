"""The first steps of a command. All that can be refused is refused before numba is loaded."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from epiminer.commands.request import Request
from epiminer.episodes.episode import Episode
from epiminer.sequences.database import SequenceDatabase

if TYPE_CHECKING:
    from epiminer.commands.analysis import Analysis


def prepared(request: Request, data: Any) -> SequenceDatabase:
    """Read the data, check the support against it, and compile if this is the first run."""
    database = request.read(data)
    request.mining.support_in(len(database))
    from epiminer.commands.compiling import compile_once

    compile_once(request.running.thread_count > 1)
    return database


def analysis_of(
    request: Request, data: Any, episodes: Sequence[Episode] = ()
) -> AbstractContextManager[Analysis]:
    """The data on its workers, under an alphabet that has the labels of `episodes` too."""
    database = prepared(request, data)
    from epiminer.commands.analysis import started

    return started(request, database, episodes)
