"""Laying the routines on data, one after the other, each on the events that are left."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiminer.checking.evidence.kernels import Mask, find_variants
from epiminer.checking.evidence.overlaps import are_whole, untangled, without
from epiminer.core.ragged import Integers, take_rows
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
_OVERLAPPING, _FEWEST = 0.002, 3
"""Occurrences overlap if untangling them finds this share more, and a few at least."""


class Layer(NamedTuple):
    """A routine as it is laid."""

    model: RoutineModel
    overlaps: bool
    """Whether its occurrences do in normal data."""


def distinct_routines(layers: Sequence[Layer]) -> tuple[Routine, ...]:
    return tuple(dict.fromkeys(layer.model.routine for layer in layers))


class _Variants(NamedTuple):
    """The sequences that are laid. Each stands for all that are equal to it."""

    stream: Stream
    """With no copies and no shuffling. Simultaneous events are tried in every order."""
    firsts: Integers
    numbers: Integers
    """For each sequence of the database, its variant."""

    @classmethod
    def of(cls, database: SequenceDatabase, is_open: Mask) -> "_Variants":
        events, offsets, within = database.events, database.offsets, database.matching.within
        is_tied, codes = _ties(database), database.events
        if is_tied is not None or is_open.any():
            codes = 4 * events + 2 * (np.int32(0) if is_tied is None else is_tied.astype(np.int32))
            codes[offsets[:-1]] += is_open
        numbers = firsts = np.arange(len(database))
        if within is None:
            numbers, firsts = find_variants(codes, offsets)
        if 2 * len(firsts) > len(database):  # too few are equal to pay for the copying
            numbers = firsts = np.arange(len(database))
        else:
            places, offsets = take_rows(offsets, firsts)
            events, is_tied = events[places], None if is_tied is None else is_tied[places]
        plain = SequenceDatabase(
            database.labels,
            events,
            offsets,
            (),
            times=None if within is None else database.times,
            matching=database.matching._replace(strict_ties=False),
        )
        ties = None if is_tied is None else np.cumsum(~is_tied, dtype=np.int32)
        return cls(replace(stream_of(plain, False, 0), ties=ties), firsts, numbers)

    def in_all(self, walks: Walks, offsets: Integers) -> Walks:
        """From the variants' occurrences, those of the sequences with these offsets."""
        if len(self.firsts) == len(self.numbers):
            return walks
        own = walks.firsts.searchsorted(self.stream.offsets)
        chosen, bounds = take_rows(own, self.numbers)
        walks, shifts = walks.take(chosen), offsets[:-1] - self.stream.offsets[self.numbers]
        is_missing = walks.places == MISSING
        np.add(walks.places, np.repeat(shifts, np.diff(walks.offsets[bounds])), out=walks.places)
        walks.places[is_missing] = MISSING
        return walks


def _ties(database: SequenceDatabase) -> Mask | None:
    """For each event, whether nothing but the file orders it after the one before."""
    if database.times is None:
        return None
    is_tied = np.append(False, database.times[1:] == database.times[:-1])
    if database.tiebreaks is not None:
        is_tied[1:] &= database.tiebreaks[1:] == database.tiebreaks[:-1]
    is_tied[database.offsets[:-1]] = False
    return is_tied if is_tied.any() else None


def for_checking(models: Sequence[RoutineModel], database: SequenceDatabase) -> list[Layer]:
    """The same routines, with rates that expect to be broken.

    Fitted to flawless data, a path would sooner lose a whole occurrence than miss one step.
    """
    stream, _, numbers = _Variants.of(database, np.zeros(len(database), bool))
    weights = np.repeat(np.bincount(numbers, database.counts), np.diff(stream.offsets))
    is_free, layers = np.ones(len(stream.events), bool), []
    for model in models:
        is_left, rates = without(is_free, likeliest_walks(model, stream, is_free)), model.rates
        left = np.bincount(stream.events, weights * is_left, len(database.labels))
        shares = dict(zip(database.labels, (left / (left.sum() + 1)).tolist(), strict=True))
        gap = max(left.sum() / max(weights @ is_free, 1), _GAP)
        idle = np.maximum(rates.idle, [_GAP, 0, 0])
        rates = rates._replace(
            closeness=np.maximum(rates.closeness, _GAP),
            slip=max(rates.slip, _SLIP),
            idle=idle / idle.sum(axis=1, keepdims=True),
            background=np.maximum([shares.get(x, 0) for x in model.routine.steps], _STRAY / gap),
        )
        adapted, overlaps = RoutineModel(model.routine, rates), False
        walks = likeliest_walks(adapted, stream, is_free)
        if not database.matching.limits_span:
            more = untangled(adapted, walks, stream, is_free, np.zeros(len(stream.weights), bool))
            before, after = (int(are_whole(each).sum()) for each in (walks, more))
            overlaps = after - before >= max(_OVERLAPPING * before, _FEWEST)
            walks = more if overlaps else walks
        layers.append(Layer(adapted, overlaps))
        is_free = without(is_free, walks)
    return layers


def lay(
    layers: Sequence[Layer], database: SequenceDatabase, is_open: Mask, is_stream: bool
) -> list[tuple[int, Walks]]:
    """Occurrences, with the number of their routine."""
    variants, routines = _Variants.of(database, is_open), distinct_routines(layers)
    stream, is_open = variants.stream, is_open[variants.firsts]
    is_free = np.ones(len(stream.events), bool)
    laid: list[tuple[int, Walks]] = []
    for model, overlaps in layers:
        walks = likeliest_walks(model, stream, is_free, is_open if is_open.any() else None)
        number = routines.index(model.routine)
        is_first = all(number != other for other, _ in laid)
        if overlaps and not database.matching.limits_span:
            walks = untangled(model, walks, stream, is_free, is_open)
        if not (is_stream and is_first) and (walks.places == MISSING).any():
            walks = without_fragments(walks, Field(stream, is_free), is_first)
        is_free = without(is_free, walks)
        laid.append((number, variants.in_all(walks, database.offsets)))
    return laid


def unfinished(layers: Sequence[Layer], database: SequenceDatabase, is_recent: Mask) -> Mask:
    """Of the cases that may go on, those that have yet to: it matters to them whether they end."""
    recent, is_unfinished = np.flatnonzero(is_recent), is_recent.copy()
    if not (len(recent) and layers):
        return is_unfinished
    cases = database.subset(recent)
    tallies = np.zeros((2, 2, len(layers), len(recent)))
    for tally, is_open in zip(tallies, (False, True), strict=True):
        for number, (_, walks) in enumerate(
            lay(layers, cases, np.full(len(cases), is_open), False)
        ):
            owners = (cases.offsets.searchsorted(walks.firsts, "right") - 1)[walks.numbers]
            tally[0, number] = np.bincount(owners, None, len(cases))
            tally[1, number] = np.bincount(owners, walks.places == MISSING, len(cases))
    is_due = [model.rates.idle[0, 1] > model.rates.idle[0, 2] for model, _ in layers]
    has_not_begun = (tallies[0, 0][is_due] == 0).any(axis=0)
    is_unfinished[recent] = (tallies[0] != tallies[1]).any(axis=(0, 1)) | has_not_begun
    return is_unfinished
