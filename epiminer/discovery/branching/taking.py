"""A routine takes its events, along the likeliest path, and again where occurrences overlap."""

from dataclasses import replace

import numpy as np

from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks, merged
from epiminer.discovery.branching.judging import further_layer, price_of
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Fit
from epiminer.discovery.routines.laying import walks_on
from epiminer.discovery.routines.model import Laid, RoutineModel

_MOST_LAYERS = 8


def taken(setting: Setting, routine: Routine, fit: Fit) -> Laid:
    field, models, each, gain = fit.trace.field, [], [], 0.0
    for _ in range(_MOST_LAYERS):
        models.append(RoutineModel(routine, fit.rates))
        each.append(without_fragments(walks_on(field, models[-1]), field, len(models) == 1))
        gain += fit.gain
        field = field.without(each[-1].places)
        if not each[-1].size or not (again := further_layer(setting, field, fit)):
            break
        fit = again
    walks = merged(each)
    return Laid(tuple(models), walks, gain - price_of(routine, walks.size, setting))


def reserving(board: Board, laid: Laid) -> Board:
    """A burst whose repeats the routine has taken was one of its loops."""
    places = laid.walks.places[laid.walks.places != MISSING]
    repeats = tuple(each for each in board.repeats if not np.isin(each.places, places).any())
    return replace(
        board,
        reserved=np.append(board.reserved, places).astype(np.int32),
        repeats=repeats,
        chattering=board.chattering & {each.label for each in repeats},
    )


def without_fragments(walks: Walks, field: Field, keeps_one: bool) -> Walks:
    """Steps that are done again are no further occurrence, if most of the others are missing.

    With `keeps_one`, a sequence's fullest occurrence stays all the same.
    """
    present = np.bincount(walks.numbers, walks.places != MISSING, walks.size)
    is_kept = 2 * present > np.diff(walks.offsets)
    if keeps_one:
        sequences = field.stream.sequences_at(walks.firsts)
        order = np.lexsort((-present, sequences))
        is_kept[order[np.diff(sequences[order], prepend=-1) > 0]] = True
    return walks.take(np.flatnonzero(is_kept))
