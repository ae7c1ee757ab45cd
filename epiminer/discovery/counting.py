"""Counting in all the data what a search has found in a sample."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.options.reading import Reading
from epiminer.core.results.row import Row
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks, merged
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings import Discovered
from epiminer.discovery.findings.recounting import tallies_of
from epiminer.discovery.findings.rows import with_figures
from epiminer.discovery.findings.tally import Tally
from epiminer.discovery.layers.stream import Stream, stream_of
from epiminer.discovery.routines.laying import fit_routine, likeliest_walks
from epiminer.discovery.routines.model import RoutineModel
from epiminer.runtime.execution.workers import interruptibly
from epiminer.runtime.scaling.parts import Parts

_TOLERANCE = 0.005
_MOST_OVERLAPS = 4
_LEANINGS, _HALVINGS = (-24.0, 8.0), 10
"""In nats an occurrence. Much keener, and a model would take anything."""
_NEVER = 1e-30


class _Patterns(NamedTuple):
    rows: Sequence[Row]
    models: Sequence[Sequence[RoutineModel]]
    """For each row. A further one takes occurrences that overlap those before."""
    ties: str | None
    seed: int


def counted_in(parts: Parts, found: Discovered, reading: Reading) -> Discovered:
    """The rows get the figures of all parts. The database and the owners stay the sample's."""
    if not found.rows:
        return found
    # Long ones go first, or short ones would take the events that they cannot do without.
    laid = sorted(found.rows, key=lambda row: -len(row.episode))
    models = interruptibly(lambda: _models_of(laid, found.database, reading))
    patterns = _Patterns(laid, models, reading.ties, reading.seed)
    each = parts.each("Counting", _tallies, patterns)
    tallies = reduce(lambda sums, more: list(map(add, sums, more)), each)
    rows = [with_figures(row, tallies[laid.index(row)]) for row in found.rows]
    # With no draw, a row can take every event of a rare variant of it.
    rows = [row for row in rows if row.occurrences or found.cover.ending == "given"]
    share = sum(row.share or 0.0 for row in rows)
    return found._replace(rows=rows, cover=replace(found.cover, share=share))


def _tallies(database: SequenceDatabase, number: int, patterns: _Patterns) -> list[Tally]:
    stream = stream_of(database, patterns.ties != "keep", patterns.seed)
    is_free = np.ones(len(stream.events), bool)
    walks = [_joined([_take(model, stream, is_free) for model in own]) for own in patterns.models]
    return tallies_of(patterns.rows, walks, stream, database, patterns.ties == "shuffle")


def _models_of(
    rows: Sequence[Row], sample: SequenceDatabase, reading: Reading
) -> list[list[RoutineModel]]:
    stream = stream_of(sample, reading.ties != "keep", reading.seed)
    is_free = np.ones(len(stream.events), bool)
    return [_models_for(row, stream, is_free) for row in rows]


def _models_for(row: Row, stream: Stream, is_free: NDArray[np.bool_]) -> list[RoutineModel]:
    """Those that find the row as often in the sample as the search did. They take its events.

    The search draws occurrences, and knows of bursts and changing backgrounds. For a faint pattern,
    the likeliest path alone can be out by a factor of three.
    """
    routine, wanted = row.routine or Routine.of(row.episode), float(row.occurrences or 0)
    slips = not routine.is_plain or any(it["kind"] != "extra" for it in row.exceptions or ())
    tolerance = _TOLERANCE * wanted

    def fitted(free: NDArray[np.bool_]) -> RoutineModel:
        model = fit_routine(routine, stream, free)
        return model if slips else RoutineModel(routine, model.rates._replace(slip=_NEVER))

    models = [fitted(is_free)]
    while True:
        rest = is_free.copy()
        short = wanted - _count(_take(models[-1], stream, rest), stream)
        if short <= tolerance or len(models) == _MOST_OVERLAPS:
            break
        further = fitted(rest)
        if _count(likeliest_walks(further, stream, rest), stream) < short / 2:
            break
        models.append(further)
        wanted, is_free[:] = short, rest
    if abs(short) > tolerance:
        models[-1] = _leaning(models[-1], stream, is_free, wanted, tolerance)
        _take(models[-1], stream, is_free)
    else:
        is_free[:] = rest
    return models


def _leaning(
    model: RoutineModel, stream: Stream, is_free: NDArray[np.bool_], wanted: float, tolerance: float
) -> RoutineModel:
    """The model, so much keener or slower to start that it comes nearest to the wanted count."""
    (low, high), leaning, tried = _LEANINGS, 0.0, []
    for _ in range(_HALVINGS):
        idle = model.rates.idle * np.exp([0, leaning, 0])
        other = RoutineModel(model.routine, model.rates._replace(idle=idle))
        excess = _count(likeliest_walks(other, stream, is_free), stream) - wanted
        tried.append((abs(excess), abs(leaning), other))
        if abs(excess) <= tolerance:
            break
        low, high = (low, leaning) if excess > 0 else (leaning, high)
        leaning = (low + high) / 2
    return min(tried, key=lambda each: each[:2])[2]


def _take(model: RoutineModel, stream: Stream, is_free: NDArray[np.bool_]) -> Walks:
    walks = likeliest_walks(model, stream, is_free)
    is_free[walks.places[walks.places != MISSING]] = False
    return walks


def _count(walks: Walks, stream: Stream) -> float:
    return float(stream.weights[stream.sequences_at(walks.firsts)].sum())


def _joined(layers: Sequence[Walks]) -> Walks:
    return merged(layers) if len(layers) > 1 else layers[0]
