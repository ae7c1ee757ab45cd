"""Occurrences that overlap. One path takes them for a few broken ones and some stray events."""

from dataclasses import replace

import numpy as np

from epiminer.checking.evidence.kernels import Mask
from epiminer.core.ragged import Integers, take_rows
from epiminer.core.routines.walks import MISSING, Walks, merged
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.layers.stream import Stream, stream_of
from epiminer.discovery.routines.laying import likeliest_walks
from epiminer.discovery.routines.model import RoutineModel

_MOST_AT_ONCE, _BOOST = 8, 12.0


def untangled(
    model: RoutineModel, walks: Walks, stream: Stream, is_free: Mask, is_open: Mask
) -> Walks:
    """Around each fault, take whole occurrences first, and keep that if it leaves fewer faults."""
    if not walks.size:
        return walks
    is_own = np.isin(stream.labels, model.routine.steps)[stream.events] & is_free
    starts, ends = _tangles(walks, stream, without(is_own, walks))
    spans, numbers = np.stack([starts, ends], 1).ravel(), 2 * np.arange(len(starts))
    owned, size = np.append(0, np.cumsum(is_own)), len(model.routine.usual())
    numbers = numbers[owned[ends] - owned[starts] > 1.5 * size]
    if not len(numbers):
        return walks
    starts, ends = spans[numbers], spans[numbers + 1]
    places, offsets = take_rows(spans, numbers)
    pieces = stream_of(
        SequenceDatabase(stream.labels, stream.events[places], offsets, ()), False, 0
    )
    pieces = replace(pieces, ties=None if stream.ties is None else stream.ties[places])
    is_last = np.isin(ends, stream.offsets[1:][is_open])
    laid = _whole_ones_first(model, pieces, is_free[places], is_last)
    laid = laid._replace(places=np.where(laid.places == MISSING, MISSING, places[laid.places]))

    def tangles_of(each: Walks) -> Integers:
        own = starts.searchsorted(each.firsts, "right") - 1
        return np.where(each.firsts < ends[own], own, -1)

    def faults(each: Walks) -> Integers:
        """But for a number that is the same for any walks: missing steps and stray events."""
        signs = np.where(each.places == MISSING, 1, -1)
        return np.bincount(tangles_of(each)[each.numbers] + 1, signs, len(starts) + 1)[1:]

    are_several = np.bincount(tangles_of(laid), None, len(starts)) > 1
    is_better = np.append(are_several & (faults(laid) < faults(walks)), False)
    kept = walks.take(np.flatnonzero(~is_better[tangles_of(walks)]))
    return merged([kept, laid.take(np.flatnonzero(is_better[tangles_of(laid)]))])


def are_whole(walks: Walks) -> Mask:
    return np.asarray(np.bincount(walks.numbers, walks.places == MISSING, walks.size) == 0)


def without(is_free: Mask, walks: Walks) -> Mask:
    is_left = is_free.copy()
    is_left[walks.places[walks.places != MISSING]] = False
    return is_left


def _tangles(walks: Walks, stream: Stream, is_stray: Mask) -> tuple[Integers, Integers]:
    """The spans of the occurrences that miss a step or have a stray one, with some room around."""
    firsts, ends, strays = walks.firsts, walks.lasts + 1, np.append(0, np.cumsum(is_stray))
    is_faulty = strays[ends] > strays[firsts]
    is_faulty[walks.numbers[walks.places == MISSING]] = True
    sequences, room = stream.sequences_at(firsts), (ends - firsts) * is_faulty
    starts = np.maximum(firsts - room, stream.offsets[sequences])
    ends = np.minimum(ends + room, stream.offsets[sequences + 1])
    order = np.argsort(starts, kind="stable")
    starts, reached = starts[order], np.maximum.accumulate(ends[order])
    heads = np.flatnonzero(starts >= np.append(0, reached)[:-1])
    is_tangle = np.logical_or.reduceat(is_faulty[order], heads)
    return starts[heads][is_tangle], np.maximum.reduceat(reached, heads)[is_tangle]


def _whole_ones_first(model: RoutineModel, pieces: Stream, is_free: Mask, is_open: Mask) -> Walks:
    """In these passes a stray event costs little, as it may be another occurrence's. A gap costs
    something, or an occurrence that misses a step would borrow it from the next. It costs
    a little less from step to step, so each is the earliest, which leaves the others in order."""
    closeness = (1 + float(model.rates.closeness.mean())) / 2
    rates = model.rates._replace(
        closeness=closeness * np.linspace(0.999, 1, len(model.rates.closeness)),
        idle=np.tile([1 - 1e-9, 0.5, 0.5], (2, 1)),
        background=np.full(len(model.routine.steps), (1 - closeness) / _BOOST),
    )
    found = []
    for _ in range(_MOST_AT_ONCE):
        walks = likeliest_walks(RoutineModel(model.routine, rates), pieces, is_free)
        found.append(walks.take(np.flatnonzero(are_whole(walks))))
        is_free = without(is_free, found[-1])
        if not found[-1].size:
            break
    for _ in range(2):
        found.append(likeliest_walks(model, pieces, is_free, is_open))
        is_free = without(is_free, found[-1])
    return merged(found)
