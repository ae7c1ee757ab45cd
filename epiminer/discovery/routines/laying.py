"""Fitting a given routine, and laying a fitted one on any data."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.discovery.layers.stream import Stream
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.fitting import Fit, Start, fitted
from epiminer.discovery.routines.model import RoutineModel
from epiminer.discovery.routines.tracing import traced

_CLOSENESSES, _ROUNDS, _WIDE_BEAM = (0.3, 0.95), 4, 32.0


def fit_routine(
    routine: Routine, stream: Stream, is_free: NDArray[np.bool_] | None = None
) -> RoutineModel:
    """It raises `LimitError` for a routine that is too wide. Labels may be absent from the data."""
    return RoutineModel(routine, fit_afresh(_field(stream, is_free), routine).rates)


def likeliest_walks(
    model: RoutineModel,
    stream: Stream,
    is_free: NDArray[np.bool_] | None = None,
    is_open: NDArray[np.bool_] | None = None,
) -> Walks:
    """With no draw, and in each sequence by itself. Occurrences follow one another.

    In a sequence that `is_open`, the last occurrence may stop at any step and miss nothing.
    """
    if is_open is not None:
        is_open = np.isin(stream.starts[1:], stream.offsets[1:][is_open])
    return walks_on(replace(_field(stream, is_free), is_open=is_open), model)


def walks_on(field: Field, model: RoutineModel) -> Walks:
    return traced(field, automaton_of(model.routine), model.rates, _WIDE_BEAM, 0).walks


def fit_afresh(field: Field, routine: Routine) -> Fit:
    automaton, codes = automaton_of(routine), field.stream.codes
    counts = [field.counts[codes[label]] for label in routine.steps if label in codes]
    occurrences = float(np.median(counts or [0])) / 2
    starts = [Start.guessed(field, occurrences, closeness) for closeness in _CLOSENESSES]
    best = max((fitted(field, automaton, start, 2) for start in starts), key=lambda fit: fit.gain)
    return fitted(field, automaton, best.start, _ROUNDS, best.rates.weights)


def _field(stream: Stream, is_free: NDArray[np.bool_] | None) -> Field:
    return Field(stream, np.ones(len(stream.events), bool) if is_free is None else is_free)
