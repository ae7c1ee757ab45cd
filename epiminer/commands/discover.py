"""`discover`: the patterns that explain the events, each whole and once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from epiminer.commands.output import Writers
from epiminer.commands.ranker_columns import with_ranker_columns
from epiminer.commands.request import Command, Request
from epiminer.core.errors import InputError, UsageError
from epiminer.core.messages import log
from epiminer.core.options.discovering import Discovering
from epiminer.core.options.reading import Reading
from epiminer.core.options.scaling import Scaling
from epiminer.core.options.stages import Running
from epiminer.core.plugin_system.option import flag_of
from epiminer.core.results.result import Result
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import GivenRoutines, absent_labels, collect_routines
from epiminer.runtime.scaling.sampling import Sample

if TYPE_CHECKING:
    from epiminer.discovery.findings import Discovered

DISCOVER = Command(
    "discover",
    (Discovering, Reading, Scaling, Running),
    {"ties": "shuffle"},
    one_sequence_is_fine=True,
)
_ONLY_FOR_A_SEARCH = "top", "max_size", "containing", "plain"


def discover(request: Request, data: Any, stored: Any = None, named: Any = None) -> Result:
    options = request.stage(Discovering)
    episodes = collect_routines(stored, named) if stored is not None or named else None
    _check_options(request, episodes)
    with request.parts(data, one_event_an_activity=True) as parts:
        sample = request.sample_of(parts)
        _check_data(sample, options, episodes)
        found = _found_in(sample.database, request, episodes)
        if sample.whole:
            from epiminer.discovery.counting import counted_in

            found = counted_in(parts, found, request.reading)
    others = " and ".join(["scores"] * bool(request.rankers) + ["remarks"] * bool(found.remarks))
    counting = "the rows count them all" + f", but the {others} are the sample's" * bool(others)
    return Result(
        with_ranker_columns(request, found.database, found.rows),
        found.database,
        tuple(ranker.name for ranker in request.rankers),
        request.settings(seed=request.reading.seed),
        len(found.rows),
        output=Writers(request.registry),
        cover=found.cover,
        remarks=(*found.remarks, *sample.remark(counting)),
        whole=sample.whole,
        rhythms=found.rhythms,
    )


def _found_in(
    database: SequenceDatabase, request: Request, episodes: GivenRoutines | None
) -> Discovered:
    from epiminer.commands.compiling import compile_groups
    from epiminer.discovery import running, warm_up
    from epiminer.discovery.findings.warm_up import tallying
    from epiminer.discovery.routines.warm_up import laying

    options, threads = request.stage(Discovering), request.running.thread_count
    compile_groups([warm_up.fitting, warm_up.searching, laying, tallying], threads)
    if episodes is None:
        return running.search_for_patterns(database, options, request.reading, threads)
    return running.fit_patterns(database, episodes, options, request.reading, threads)


def _check_options(request: Request, episodes: GivenRoutines | None) -> None:
    options = request.stage(Discovering)
    for name in _ONLY_FOR_A_SEARCH if episodes is not None else ():
        if getattr(options, name) not in (None, getattr(Discovering(), name)):
            raise UsageError(
                f"{flag_of(name)} steers the search, and with given episodes there is none; "
                "leave one of the two out"
            )


def _check_data(sample: Sample, options: Discovering, episodes: GivenRoutines | None) -> None:
    database = sample.database
    if problem := absent_labels(sample.lacking(options.containing), database):
        raise InputError(f"--containing: {problem}; give a label as it was read")
    for label in sorted(set(options.containing).difference(database.labels)):
        raise InputError(f"--containing: {label!r} is too rare to be in the sample; raise --sample")
    if database.matching.window == 1:
        raise UsageError("--window 1 cannot hold a pattern; give --window 2 or more")
    if episodes is not None:
        episodes.warn_of_other_limits(database)
        steps = (label for each in episodes for label in each.steps)
        if problem := absent_labels(sample.lacking(steps), database):
            log.warning(f"{problem}; a step with such a label never occurs")
