"""Laying the routines on data, one after the other, each on the events that are left."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epiminer.checking.evidence.kernels import Mask
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.branching.taking import without_fragments
from epiminer.discovery.layers.stream import Stream, stream_of
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.laying import likeliest_walks
from epiminer.discovery.routines.model import RoutineModel

_SLIP, _STRAY, _GAP = 0.01, 0.001, 0.02
"""The least chances of a missing step, of a step's label out of place, and of any other event."""


def distinct_routines(models: Sequence[RoutineModel]) -> tuple[Routine, ...]:
    """A routine whose occurrences overlap has several models."""
    return tuple(dict.fromkeys(model.routine for model in models))


def as_it_stands(database: SequenceDatabase) -> Stream:
    """With no copies and no shuffling, so that its places are the database's."""
    matching = database.matching._replace(strict_ties=False)
    return stream_of(replace(database, weights=None, matching=matching), False, 0)


def for_checking(models: Sequence[RoutineModel], database: SequenceDatabase) -> list[RoutineModel]:
    """The same routines, with rates that expect to be broken.

    Fitted to flawless data, a path would sooner lose a whole occurrence than miss one step.
    """
    stream, weights = as_it_stands(database), np.repeat(database.counts, database.lengths)
    is_free, adapted = np.ones(len(database.events), bool), []
    for model in models:
        is_left, rates = without(is_free, likeliest_walks(model, stream, is_free)), model.rates
        left = np.bincount(database.events, weights * is_left, len(database.labels))
        shares = dict(zip(database.labels, (left / (left.sum() + 1)).tolist(), strict=True))
        gap = max(left.sum() / max(weights @ is_free, 1), _GAP)
        idle = np.maximum(rates.idle, [_GAP, 0, 0])
        rates = rates._replace(
            closeness=np.maximum(rates.closeness, _GAP),
            slip=max(rates.slip, _SLIP),
            idle=idle / idle.sum(axis=1, keepdims=True),
            background=np.maximum([shares.get(x, 0) for x in model.routine.steps], _STRAY / gap),
        )
        adapted.append(RoutineModel(model.routine, rates))
        is_free = without(is_free, likeliest_walks(adapted[-1], stream, is_free))
    return adapted


def lay(
    models: Sequence[RoutineModel], database: SequenceDatabase, is_open: Mask, is_stream: bool
) -> list[tuple[int, Walks]]:
    """Occurrences, with the number of their routine."""
    stream, routines = as_it_stands(database), distinct_routines(models)
    is_free, laid = np.ones(len(database.events), bool), []
    for model in models:
        walks = likeliest_walks(model, stream, is_free, is_open if is_open.any() else None)
        number = routines.index(model.routine)
        is_first = all(number != other for other, _ in laid)
        if not (is_stream and is_first) and (walks.places == MISSING).any():
            walks = without_fragments(walks, Field(stream, is_free), is_first)
        is_free = without(is_free, walks)
        laid.append((number, walks))
    return laid


def without(is_free: Mask, walks: Walks) -> Mask:
    is_left = is_free.copy()
    is_left[walks.places[walks.places != MISSING]] = False
    return is_left
