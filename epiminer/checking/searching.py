"""The routines of normal data, as fitted models in the order that they are laid."""

from collections.abc import Callable, Sequence

import numpy as np

from epiminer.checking.evidence.overlaps import without
from epiminer.core.options.discovering import Discovering
from epiminer.core.options.reading import Reading
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery import running, warm_up
from epiminer.discovery.layers.standing import standings
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.routines.laying import fit_routine, likeliest_walks
from epiminer.discovery.routines.model import RoutineModel
from epiminer.discovery.routines.warm_up import laying
from epiminer.runtime.execution.workers import interruptibly


def groups(for_a_search: bool) -> list[Callable[[], object]]:
    """The kernels to compile first."""
    return [warm_up.fitting, warm_up.searching, laying] if for_a_search else [laying]


def found_models(
    database: SequenceDatabase, keeps_ties: bool, seed: int, threads: int
) -> list[RoutineModel]:
    reading = Reading(ties="keep" if keeps_ties else "shuffle", seed=seed)
    outcome = running.searched(database, Discovering(), reading, threads)
    models = [model for laid in outcome.routines for model in laid.models]
    # A variant is how its row is broken, and no routine of its own.
    plain = [Routine.of(row.episode) for row in standings(outcome.board) if row.variant_of is None]
    return interruptibly(lambda: fitted_models(database, plain, models))


def fitted_models(
    database: SequenceDatabase, routines: Sequence[Routine], earlier: Sequence[RoutineModel] = ()
) -> list[RoutineModel]:
    """The earlier ones, and these, each fitted to the events that are left before it."""
    stream = stream_of(database, False, 0)
    is_free, models = np.ones(len(stream.events), bool), list(earlier)
    for model in earlier if routines else ():
        is_free = without(is_free, likeliest_walks(model, stream, is_free))
    for routine in routines:
        if is_free.any():
            models.append(fit_routine(routine, stream, is_free))
            is_free = without(is_free, likeliest_walks(models[-1], stream, is_free))
    return models
