"""`learn`: a model of what is normal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from epiminer.checking import searching, warm_up
from epiminer.checking.concluding import too_few
from epiminer.checking.evidence.endings import End
from epiminer.checking.learning import Learnt, learn_model
from epiminer.checking.model import Model
from epiminer.commands.checking.reading import how_it_was_read
from epiminer.commands.compiling import compile_groups
from epiminer.commands.request import Request
from epiminer.core.errors import InputError, UsageError
from epiminer.core.messages import log
from epiminer.core.options.checking import USUAL_RATE, Learning
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import absent_labels, collect_routines
from epiminer.runtime.execution.workers import interruptibly
from epiminer.runtime.scaling.sampling import Sample


def learn(request: Request, data: Any, stored: Any = None, named: Any = None) -> Model:
    routines = given_routines(stored, named)
    with request.parts(data, one_event_an_activity=True) as parts:
        sample = request.sample_of(parts)
    model = learnt_from(request, sample, routines).model
    log.info(f"Learnt {model}{':' * bool(model.routines)}")
    for number, routine in enumerate(model.routines, 1):
        log.info(f"  {number}  {routine}")
    for remark in (*model.remarks, *too_few(model, USUAL_RATE)):
        log.warning(remark)
    return model


def given_routines(stored: Any, named: Any) -> Sequence[Routine] | None:
    return collect_routines(stored, named) if stored is not None or named else None


def warn_of_absent_steps(routines: Sequence[Routine], sample: Sample) -> None:
    steps = (label for each in routines for label in each.steps)
    if problem := absent_labels(sample.lacking(steps), sample.database):
        log.warning(f"{problem}; spell each label as it was read")


def learnt_from(
    request: Request, sample: Sample, routines: Sequence[Routine] | None = None, tidy: bool = False
) -> Learnt:
    """Search for the routines, unless they are given, and learn what is normal beside them."""
    database = sample.database
    warn_of_absent_steps(routines or (), sample)
    threads = request.running.thread_count
    compile_groups([*searching.groups(routines is None), warm_up.weighing], threads)
    if routines is None:
        keeps_ties = request.options.was_given("ties") and request.reading.ties == "keep"
        models = searching.found_models(database, keeps_ties, request.reading.seed, threads)
    else:
        models = interruptibly(lambda: searching.fitted_models(database, routines))
    reading, end = how_it_was_read(request, database), fitting_end(log_end(request), database)
    # Checked against itself, the data must not vouch for the labels of its odd cases.
    labels = () if tidy or not sample.whole else sample.label_counts
    model, evidence = interruptibly(
        lambda: learn_model(database, models, reading, tidy, end, labels, sample.is_stream)
    )
    noun = "event" if tidy else "normal event"
    remarks = (*model.remarks, *sample.remark("what is normal was learnt from it", noun))
    return Learnt(replace(model, remarks=remarks), evidence)


def log_end(request: Request) -> End:
    return request.options.configure(Learning()).log_end


def fitting_end(end: End, database: SequenceDatabase, otherwise: End = None) -> End:
    """What `--log-end` says, once it is seen to fit the data."""
    if end is None or isinstance(end, str):
        return otherwise if end is None else end
    if database.times is None:
        raise InputError(
            "--log-end needs times, and this input has none; leave it out, or give --time"
        )
    if (database.times.dtype.kind == "M") != (end.dtype.kind == "M"):
        wanted = "a time such as '2024-03-01 18:00'" if end.dtype.kind != "M" else "a plain number"
        raise UsageError(f"--log-end is not of the sort of the data's times; give {wanted}")
    return end
