"""`discover`: the patterns that explain the events, each whole and once."""

from typing import Any

from epiminer.commands.output import Writers
from epiminer.commands.ranker_columns import with_ranker_columns
from epiminer.commands.request import Command, Request
from epiminer.core.errors import InputError, UsageError
from epiminer.core.messages import log
from epiminer.core.options.discovering import Discovering
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Running
from epiminer.core.plugin_system.option import flag_of
from epiminer.core.results.result import Result
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import GivenRoutines, absent_labels, collect_routines

DISCOVER = Command(
    "discover", (Discovering, Reading, Running), {"ties": "shuffle"}, one_sequence_is_fine=True
)
_ONLY_FOR_A_SEARCH = "top", "max_size", "containing", "plain"


def discover(request: Request, data: Any, stored: Any = None, named: Any = None) -> Result:
    options = request.stage(Discovering)
    episodes = collect_routines(stored, named) if stored is not None or named else None
    _check_options(request, episodes)
    database = request.read(data, one_event_an_activity=True)
    _check_data(database, options, episodes)
    from epiminer.commands.compiling import compile_groups
    from epiminer.discovery import running, warm_up
    from epiminer.discovery.findings.warm_up import tallying
    from epiminer.discovery.routines.warm_up import laying

    threads = request.running.thread_count
    compile_groups([warm_up.fitting, warm_up.searching, laying, tallying], threads)
    if episodes is None:
        found = running.search_for_patterns(database, options, request.reading, threads)
    else:
        found = running.fit_patterns(database, episodes, options, request.reading, threads)
    return Result(
        with_ranker_columns(request, found.database, found.rows),
        found.database,
        tuple(ranker.name for ranker in request.rankers),
        request.settings(seed=request.reading.seed),
        len(found.rows),
        output=Writers(request.registry),
        cover=found.cover,
        remarks=tuple(found.remarks),
        rhythms=found.rhythms,
    )


def _check_options(request: Request, episodes: GivenRoutines | None) -> None:
    if request.client is not None or request.running.scheduler is not None:
        raise UsageError(
            "discover works on the threads of one machine, and not yet on a cluster; "
            "leave out --scheduler (in Python, client=), and set the threads with --jobs"
        )
    options = request.stage(Discovering)
    for name in _ONLY_FOR_A_SEARCH if episodes is not None else ():
        if getattr(options, name) not in (None, getattr(Discovering(), name)):
            raise UsageError(
                f"{flag_of(name)} steers the search, and with given episodes there is none; "
                "leave one of the two out"
            )


def _check_data(
    database: SequenceDatabase, options: Discovering, episodes: GivenRoutines | None
) -> None:
    if problem := absent_labels(options.containing, database):
        raise InputError(f"--containing: {problem}; give a label as it was read")
    if database.matching.window == 1:
        raise UsageError("--window 1 cannot hold a pattern; give --window 2 or more")
    if episodes is not None:
        episodes.warn_of_other_limits(database)
        if problem := absent_labels((x for each in episodes for x in each.steps), database):
            log.warning(f"{problem}; a step with such a label never occurs")
