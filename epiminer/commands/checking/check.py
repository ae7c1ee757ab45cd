"""`check`: the cases that break the routines, and how."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from epiminer.checking import warm_up
from epiminer.checking.concluding import concluded, misreading
from epiminer.checking.evidence.endings import End, end_of
from epiminer.checking.judging import Part, Standard, check_part, checked, judged
from epiminer.checking.model import Model
from epiminer.checking.rules import Rules
from epiminer.commands.checking.learn import (
    fitting_end,
    given_routines,
    learnt_from,
    log_end,
    warn_of_absent_steps,
)
from epiminer.commands.checking.reading import are_files, as_learnt, model_or_data
from epiminer.commands.compiling import compile_groups
from epiminer.commands.output import Writers
from epiminer.commands.request import Request
from epiminer.core.checks.check import Check
from epiminer.core.errors import UsageError
from epiminer.core.messages import log
from epiminer.core.options.checking import Checking
from epiminer.core.options.scaling import Scaling
from epiminer.core.options.stages import AUTO
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.routines.warm_up import laying
from epiminer.runtime.execution.workers import interruptibly
from epiminer.runtime.scaling.census import Census
from epiminer.runtime.scaling.parts import InMemory, Parts
from epiminer.runtime.scaling.sampling import Sample

_WISHES: dict[str, Any] = {"one_event_an_activity": True}


def check(
    request: Request, data: Any, against: Any = None, stored: Any = None, named: Any = None
) -> Check:
    routines, options = given_routines(stored, named), request.stage(Checking)
    against = None if against is None else model_or_data(against)
    _check_options(request, against, routines)
    if against is None:
        with request.parts(data, **_WISHES) as parts:
            return _by_itself(request, parts, routines)
    if isinstance(against, Model):
        with (
            as_learnt(request, against.reading if options.as_learnt else {}, data),
            request.parts(data, known_templates=against.templates or None, **_WISHES) as parts,
        ):
            return _against(against, request, parts)
    normal = _sample_of_normal(request, against)
    with request.parts(data, known_templates=normal.database.templates or None, **_WISHES) as parts:
        return _against(learnt_from(request, normal, routines).model, request, parts)


def _by_itself(request: Request, parts: Parts, routines: Sequence[Routine] | None) -> Check:
    sample = request.sample_of(parts)
    if not sample.whole:
        parts = InMemory(sample.database)
    if routines is not None:
        warn_of_absent_steps(routines, sample)
        return _against(Rules.of(routines, sample.database, sample.is_stream), request, parts)
    model, found = learnt_from(request, sample, tidy=True)
    if sample.whole:
        return _against(model, request, parts)
    # Each case was learnt from, and this way holds it out.
    database, alpha = sample.database, request.stage(Checking).alpha
    end = fitting_end(log_end(request), database, end_of(database))
    part = replace(interruptibly(lambda: judged(model, found, alpha)), end=end)
    result = _result(request, model, part, parts.census)
    return replace(result, database=database, marking=found[0].layout.marking())


def _against(standard: Standard, request: Request, parts: Parts) -> Check:
    options, end = request.stage(Checking), log_end(request)
    compile_groups([laying, warm_up.weighing], request.running.thread_count)
    if isinstance(parts, InMemory):
        database = parts.database
        end = fitting_end(end, database, end_of(database))
        part, marking = interruptibly(lambda: checked(standard, database, options.alpha, end))
        result = _result(request, standard, part, parts.census)
        return replace(result, database=database, marking=marking)
    whole, top = Part(), options.top if isinstance(options.top, int) else None
    for part in parts.each("Checking", _check_file, (standard, options.alpha, end, top)):
        whole = whole + part if top is None else (whole + part).best(top)
    return _result(request, standard, whole, parts.census)


def _check_file(
    database: SequenceDatabase, number: int, how: tuple[Standard, float, End, int | None]
) -> Part:
    standard, alpha, end, top = how
    return check_part(standard, database, alpha, fitting_end(end, database)).best(top)


def _result(request: Request, standard: Standard, part: Part, census: Census) -> Check:
    """From the sum of all parts of the data."""
    labels = census.labels.keys()
    about = {
        "sequences": census.sequences,
        "events": census.events,
        "labels": len(labels),
        "sources": list(map(dict, census.sources)),
    }
    options = request.stage(Checking)
    is_cut = options.top != AUTO
    top = options.top if isinstance(options.top, int) else None
    result = interruptibly(lambda: concluded(standard, part, options.alpha, top, labels))
    for doubt in misreading(standard, labels) if isinstance(standard, Model) else ():
        log.warning(doubt)
    basis = (
        "episode" if isinstance(standard, Rules) else "itself" if standard.is_tidied else "model"
    )
    settings = request.settings(against=basis, top=top, alpha=result.alpha)
    settings.pop("as_learnt", None)
    output = Writers(request.registry)
    result = replace(result, templates=census.templates)
    return replace(result, input=about, settings=settings, is_cut=is_cut, output=output)


def _check_options(request: Request, against: Any, routines: Sequence[Routine] | None) -> None:
    if routines is not None and isinstance(against, Model):
        raise UsageError(
            "a model has its own routines; leave out --episode, or give it to `epiminer learn`"
        )
    if request.options.was_given("sample") and isinstance(against, Model):
        raise UsageError("with a model there is no search, so leave out --sample")
    if routines is not None and against is None and request.options.was_given("alpha"):
        raise UsageError(
            "with --episode, every case that breaks it is flagged; leave out --alpha, or give "
            "normal data with --against"
        )


def _sample_of_normal(request: Request, data: Any) -> Sample:
    """The options serve both inputs, so here none is refused for having no effect."""
    lenient = copy(request)
    lenient.options = GivenOptions({}, request.options.values)
    if request.stage(Scaling).each_file and are_files(data):
        with lenient.parts(data, **_WISHES) as parts:
            sample = request.sample_of(parts)
    else:
        sample = request.sample_of(InMemory(lenient.read(data, **_WISHES)))
    request.options.taken |= lenient.options.taken
    return sample
