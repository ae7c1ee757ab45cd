"""From normal data and its routines to a model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from epiminer.checking import rules
from epiminer.checking.evidence.endings import End, clock_of, end_of
from epiminer.checking.evidence.evidence import Evidence, sums
from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.checking.evidence.laying import for_checking, unfinished
from epiminer.checking.evidence.mending import mended
from epiminer.checking.families.delays import Delays
from epiminer.checking.families.labels import Strays
from epiminer.checking.families.norm import Norm
from epiminer.checking.families.slips import COMMON
from epiminer.checking.families.tails import quantiles
from epiminer.checking.families.untidied import Untidied
from epiminer.checking.families.ways import Ways
from epiminer.checking.model import OF_A_STREAM, OF_CASES, Model, is_background
from epiminer.core.checks.overall import plural, units
from epiminer.core.results.lags import elapsed
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import percent
from epiminer.discovery.routines.model import RoutineModel

_HABIT, _OF_ALL, _FEWEST = 0.3, 0.05, 3
"""Two labels in a row are a habit if this share of the rarer one's events stand so, and if they do
in a few cases; or else in this share of all cases."""
_WORTH_A_REMARK = 0.01


class Learnt(NamedTuple):
    model: Model
    evidence: list[Evidence]
    """Of the normal data. Judging it gives each case the verdict that it would get if held out."""


def learn_model(
    database: SequenceDatabase,
    models: Sequence[RoutineModel],
    reading: Mapping[str, Any] = {},
    tidy: bool = False,
    end: End = None,
    other_labels: Iterable[str] = (),
    is_stream: bool | None = None,
) -> Learnt:
    """With `tidy`, the cases that break the routines are not normal.

    If the data is a sample, `other_labels` and `is_stream` tell of the whole.
    """
    layers = for_checking(models, database)
    steps = (label for model in models for label in model.routine.steps)
    labels = tuple(sorted({*database.labels, *steps, *other_labels}))
    if is_stream is None:
        is_stream = rules.is_a_stream(database)
    is_stream |= database.total_weight == 1
    codes = np.array([*map({x: n for n, x in enumerate(labels)}.get, database.labels)])
    codes, weights = codes[database.events], np.repeat(1.0 * database.counts, database.lengths)
    events = sums(codes, weights, len(labels))
    patience = _patience(database, codes, weights, len(labels))
    model = Model(
        labels, tuple(layers), {}, events, events, patience, clock_of(database), is_stream
    )
    is_open = model.open_cases(database, end_of(database) if end is None else end)
    if not is_stream:
        is_open = unfinished(layers, database, is_open)
        is_open &= is_open.mean() <= 0.5  # else such cases are normal, for all that this log shows
    layout = model.layout(database, is_open)
    strays = sums(codes, weights * layout.is_free, len(labels))
    layout = mended(replace(layout, is_background=is_background(events, strays)))
    found, remarks, untidied = [], [], {}
    for unit in OF_A_STREAM if is_stream else OF_CASES:
        evidence = Evidence.of(layout, unit)
        evidence = replace(evidence, normal=1.0 * evidence.weights * ~evidence.is_open)
        breaks = _breaking(evidence)
        if tidy:
            untidied[unit] = Untidied.of(replace(evidence, normal=evidence.weights.astype(float)))
        remarks += _remark(evidence, int(evidence.normal[breaks].sum()), tidy)
        found.append(replace(evidence, normal=evidence.normal * ~breaks) if tidy else evidence)
    if not models:
        remarks.append("No routine was found, so only labels and their counts are checked.")
    seen_elsewhere = np.isin(labels, [*set(other_labels).difference(database.labels)])
    norms = {each.unit: Norm.learn(each).with_rare_labels(seen_elsewhere) for each in found}
    model = replace(model, norms=norms, strays=strays, untidied=untidied, remarks=tuple(remarks))
    return Learnt(replace(model, reading=reading, templates=database.templates), found)


def _patience(database: SequenceDatabase, codes: Any, weights: Reals, size: int) -> Reals:
    if database.times is None:
        return np.zeros(size)
    places = np.arange(len(codes))
    following = np.minimum(places + 1, np.repeat(database.offsets[1:] - 1, database.lengths))
    waits = np.maximum(elapsed(database.times, places, following), 0)
    return quantiles(codes, waits, weights, size, (0.99,))[0]


def _breaking(evidence: Evidence) -> Mask:
    """The cases with a rare slip, if most have none. Otherwise slips are the way of this data.

    A rare branch that no routine has looks like a slip too, but its events keep to their habits.
    """
    layout, normal = evidence.layout, evidence.normal
    breaks = np.zeros(len(evidence), bool)
    if evidence.unit != "stretch":
        breaks |= Ways.learn(evidence).weigh(evidence).scores > 0
    if evidence.unit != "occurrence" and len(evidence):
        has_strays = np.logical_or.reduceat(layout.is_stray, evidence.starts)
        if normal @ has_strays < normal.sum() / 2:  # there is no background
            strays = Strays.learn(evidence)
            breaks |= strays._replace(having=strays.having + 1).weigh(evidence).scores > 0
    if evidence.unit == "case":
        breaks |= _start_again(evidence)
    breaks &= _leave_habits(evidence)
    if evidence.unit != "stretch":
        breaks |= Delays.learn(evidence).far_out(evidence)
    return breaks & (normal > 0) & bool(normal @ breaks < normal.sum() / 2)


def _start_again(evidence: Evidence) -> Mask:
    """For each case, whether it goes twice through a routine that others go through once."""
    size, normal = max(len(evidence.layout.steps.routines), 1), evidence.normal
    pairs, times = np.unique(
        evidence.of_walks * size + evidence.layout.routines, return_counts=True
    )
    cases, routines = np.divmod(pairs, size)
    again, all_ = (sums(routines, normal[cases] * (times > least), size) for least in (1, 0))
    return np.isin(np.arange(len(normal)), cases[(times > 1) & (again < COMMON * all_)[routines]])


def _leave_habits(evidence: Evidence) -> Mask:
    """For each unit, whether two labels follow each other in it that seldom do."""
    layout, offsets = evidence.layout, evidence.layout.database.offsets
    edge, counts = len(layout.labels), layout.database.counts
    codes = np.insert(layout.codes.astype(np.int64), offsets, edge)
    weights = np.repeat(1.0 * counts, np.diff(offsets) + 1)
    pairs, which = np.unique(codes[:-1] * (edge + 1) + codes[1:], return_inverse=True)
    together, alone = sums(which, weights, len(pairs)), sums(codes[1:], weights, edge + 1)
    rarer = np.minimum(alone[pairs // (edge + 1)], alone[pairs % (edge + 1)])
    is_habit = together >= np.minimum(_HABIT * rarer, _OF_ALL * evidence.normal.sum())
    odd = np.append(0, np.cumsum(~(is_habit & (together >= _FEWEST))[which]))
    shifts = evidence.sequences
    return np.asarray(odd[evidence.ends + shifts + 1] > odd[evidence.starts + shifts])


def _remark(evidence: Evidence, breaking: int, tidy: bool) -> list[str]:
    total, noun = int(evidence.normal.sum()), plural(evidence.unit)
    if tidy and breaking:
        return [f"Normal here are the {units(total - breaking, evidence.unit)} with no rare slip."]
    if tidy or breaking <= _WORTH_A_REMARK * total:
        return []
    return [
        f"{breaking:,} of the normal {noun} ({percent(breaking / total)}) break the routines "
        f"themselves, so {noun} like them may pass. To list them, check the normal data by itself."
    ]
