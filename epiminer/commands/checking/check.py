"""`check`: the cases that break the routines, and how."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from epiminer.checking import warm_up
from epiminer.checking.concluding import concluded, misreading
from epiminer.checking.evidence.endings import end_of
from epiminer.checking.judging import Part, Standard, checked, judged
from epiminer.checking.model import Model
from epiminer.checking.rules import Rules
from epiminer.commands.checking.learn import given_routines, learnt_from, log_end, refuse_cluster
from epiminer.commands.checking.reading import as_learnt, model_or_data
from epiminer.commands.compiling import compile_groups
from epiminer.commands.output import Writers
from epiminer.commands.request import Request
from epiminer.core.checks.check import Check
from epiminer.core.errors import UsageError
from epiminer.core.messages import log
from epiminer.core.options.checking import Checking
from epiminer.core.options.stages import AUTO
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.routines.warm_up import laying
from epiminer.loading.databases import read_database
from epiminer.loading.given_episodes import absent_labels
from epiminer.runtime.execution.workers import interruptibly

_WISHES: dict[str, Any] = {"one_event_an_activity": True}


def check(
    request: Request, data: Any, against: Any = None, stored: Any = None, named: Any = None
) -> Check:
    routines, options = given_routines(stored, named), request.stage(Checking)
    refuse_cluster(request)
    against = None if against is None else model_or_data(against)
    _check_options(request, against, routines)
    standard: Standard
    if isinstance(against, Model):
        with as_learnt(request, against.reading if options.as_learnt else {}, data):
            database = request.read(data, known_templates=against.templates or None, **_WISHES)
        standard = against
    elif against is not None:
        normal = _read_normal(request, against)
        database = request.read(data, known_templates=normal.templates or None, **_WISHES)
        standard = learnt_from(request, normal, routines).model
    else:
        database = request.read(data, **_WISHES)
    end = log_end(request, database, end_of(database))
    compile_groups([laying, warm_up.weighing], request.running.thread_count)
    if against is None and routines is None:
        standard, found = learnt_from(request, database, tidy=True)
        model, layout = standard, found[0].layout
        part = replace(interruptibly(lambda: judged(model, found, options.alpha)), end=end)
    else:
        if against is None and routines is not None:
            standard = rules_for(routines, database)
        part, layout = interruptibly(lambda: checked(standard, database, options.alpha, end))
    about = {
        "sequences": database.total_weight,
        "events": int(database.counts @ database.lengths),
        "labels": len(database.labels),
        "sources": list(map(dict, database.sources)),
    }
    result = result_of(request, standard, part, database.labels, about)
    return replace(result, database=database, marking=layout.marking())


def rules_for(routines: Sequence[Routine], database: SequenceDatabase) -> Rules:
    if problem := absent_labels((x for each in routines for x in each.steps), database):
        log.warning(f"{problem}; spell each label as it was read")
    return Rules.of(routines, database)


def result_of(
    request: Request,
    standard: Standard,
    part: Part,
    labels: Collection[str],
    about: Mapping[str, Any],
) -> Check:
    """From the sum of all parts of the data, with its labels and what `Check.input` says of it."""
    options = request.stage(Checking)
    is_cut = options.top != AUTO
    top = options.top if isinstance(options.top, int) else None
    result = interruptibly(lambda: concluded(standard, part, options.alpha, top, labels))
    for doubt in misreading(standard, labels) if isinstance(standard, Model) else ():
        log.warning(doubt)
    is_typed = isinstance(standard, Rules)
    basis = "episode" if is_typed else "itself" if getattr(standard, "is_tidied", 0) else "model"
    settings = request.settings(against=basis, top=top, alpha=result.alpha)
    settings.pop("as_learnt", None)
    output = Writers(request.registry)
    return replace(result, input=about, settings=settings, is_cut=is_cut, output=output)


def _check_options(request: Request, against: Any, routines: Sequence[Routine] | None) -> None:
    if routines is not None and isinstance(against, Model):
        raise UsageError(
            "a model has its own routines; leave out --episode, or give it to `epiminer learn`"
        )
    if routines is not None and against is None and request.options.was_given("alpha"):
        raise UsageError(
            "with --episode, every case that breaks it is flagged; leave out --alpha, or give "
            "normal data with --against"
        )


def _read_normal(request: Request, data: Any) -> SequenceDatabase:
    """The options serve both inputs, so here none is refused for having no effect."""
    options = GivenOptions({}, request.options.values)
    database = read_database(data, request.registry, options, one_sequence_is_fine=True, **_WISHES)
    request.options.taken |= options.taken
    return database
