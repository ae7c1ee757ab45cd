"""The routines of normal data, as fitted models in the order that they are laid."""

from collections.abc import Callable, Sequence

import numpy as np

from epiminer.core.options.discovering import Discovering
from epiminer.core.options.reading import Reading
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery import running, warm_up
from epiminer.discovery.findings.warm_up import tallying
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.routines.laying import fit_routine, likeliest_walks
from epiminer.discovery.routines.model import RoutineModel
from epiminer.discovery.routines.warm_up import laying
from epiminer.runtime.execution.workers import interruptibly


def groups(for_a_search: bool) -> list[Callable[[], object]]:
    """The kernels to compile first."""
    return [warm_up.fitting, warm_up.searching, laying, tallying] if for_a_search else [laying]


def found_models(
    database: SequenceDatabase, keeps_ties: bool, seed: int, threads: int
) -> list[RoutineModel]:
    reading = Reading(ties="keep" if keeps_ties else "shuffle", seed=seed)
    rows = running.search_for_patterns(database, Discovering(), reading, threads).rows
    routines = [row.routine or Routine.of(row.episode) for row in rows if row.variant_of is None]
    return interruptibly(lambda: fitted_models(database, routines))


def fitted_models(database: SequenceDatabase, routines: Sequence[Routine]) -> list[RoutineModel]:
    """Each is fitted to the events that the earlier ones leave."""
    stream = stream_of(database, False, 0)
    is_free, models = np.ones(len(stream.events), bool), []
    for routine in routines:
        if is_free.any():
            models.append(fit_routine(routine, stream, is_free))
            places = likeliest_walks(models[-1], stream, is_free).places
            is_free[places[places != MISSING]] = False
    return models
