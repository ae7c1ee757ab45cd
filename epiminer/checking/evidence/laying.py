"""Laying the routines on data, one after the other, each on the events that are left."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epiminer.checking.evidence.kernels import Mask
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.layers.stream import Stream, stream_of
from epiminer.discovery.routines.laying import likeliest_walks
from epiminer.discovery.routines.model import RoutineModel


def distinct_routines(models: Sequence[RoutineModel]) -> tuple[Routine, ...]:
    """A routine whose occurrences overlap has several models."""
    return tuple(dict.fromkeys(model.routine for model in models))


def as_it_stands(database: SequenceDatabase) -> Stream:
    """With no copies and no shuffling, so that its places are the database's."""
    matching = database.matching._replace(strict_ties=False)
    return stream_of(replace(database, weights=None, matching=matching), False, 0)


def lay(
    models: Sequence[RoutineModel], database: SequenceDatabase, is_open: Mask
) -> list[tuple[int, Walks]]:
    """Occurrences, with the number of their routine."""
    stream, routines = as_it_stands(database), distinct_routines(models)
    is_free, laid = np.ones(len(database.events), bool), []
    for model in models:
        walks = likeliest_walks(model, stream, is_free, is_open if is_open.any() else None)
        is_free[walks.places[walks.places != MISSING]] = False
        laid.append((routines.index(model.routine), walks))
    return laid
