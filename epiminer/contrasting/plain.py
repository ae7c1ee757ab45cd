"""The groups by plain counts: their sizes, the single steps that differ, what is new or gone."""

import math
from typing import Any

import numpy as np

from epiminer.contrasting.groups import Groups
from epiminer.contrasting.periods import Turn
from epiminer.contrasting.sample import Sample
from epiminer.core.ragged import Integers
from epiminer.core.results.differences import Differences, LabelChange, StepDifference
from epiminer.core.results.lags import elapsed, median_and_p90
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import moment


def description(groups: Groups) -> dict[str, dict[str, Any]]:
    """Each group's size, usual length and usual duration."""
    database, numbers = groups.database, groups.numbers
    measures: dict[str, np.ndarray] = {"median_length": database.lengths}
    # A sequence that was cut at an event has no duration worth quoting, and a period none to tell.
    if database.times is not None and not groups.uncut and database.id_kind != "period":
        ends = database.offsets[:-1], database.offsets[1:] - 1
        measures["median_duration"] = elapsed(database.times, *ends)
    described = {}
    for number, name in enumerate(groups.names):
        own = np.flatnonzero(numbers == number)
        counts = database.counts[own]
        medians = {key: median_and_p90(of[own], counts).median for key, of in measures.items()}
        described[name] = {"size": int(counts.sum()), **medians}
    return described


def plain_differences(groups: Groups, sample: Sample, alpha: float) -> Differences:
    steps = _steps(groups, sample, alpha)
    if groups.turn is None:
        return Differences(steps)
    return Differences(steps, _changes(groups.database, groups.turn), moment(groups.turn.moment))


def label_supports(database: SequenceDatabase, members: Integers) -> Integers:
    """For each label and group, the sequences that have the label."""
    label_count = len(database.labels)
    owners = np.repeat(np.arange(len(database)), database.lengths)
    owners, labels = np.divmod(np.unique(owners * label_count + database.events), label_count)
    supports = [np.bincount(labels, group[owners], label_count) for group in members.T]
    return np.column_stack(supports).astype(np.int64)


def leanings(supports: Integers, sizes: Integers) -> tuple[np.ndarray, np.ndarray]:
    """Each group against the rest: its share less theirs, and the log-likelihood ratio of that."""
    others, rest = supports.sum(axis=-1, keepdims=True) - supports, sizes.sum() - sizes

    def fit(having: Integers, size: Integers) -> np.ndarray:
        return log_likelihood(np.stack([having, size - having], axis=-1))

    ratios = fit(supports, sizes) + fit(others, rest) - fit(supports + others, sizes + rest)
    return supports / sizes - others / rest, ratios


def log_likelihood(counts: np.ndarray) -> np.ndarray:
    """Of the counts along the last axis, under their own shares."""
    shares = counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1)
    return np.asarray((counts * np.log(np.where(counts > 0, shares, 1))).sum(axis=-1))


def _steps(groups: Groups, sample: Sample, alpha: float) -> tuple[StepDifference, ...]:
    database, sizes = sample.reported.database, sample.members.sum(axis=0)
    supports = label_supports(database, sample.members)
    gaps, ratios = leanings(supports, sizes)
    # By Chernoff's bound, one side of one label in one group passes with at most its part of alpha.
    least = math.log(supports.size * (1 if len(sizes) == 2 else 2) / alpha)
    is_clear = ratios > least
    if len(sizes) == 2:
        is_clear &= gaps > 0
    if groups.uncut:
        # A cut case lacks its ending, so a step goes with the others only if it does so uncut.
        uncut = sample.uncut.database
        own = np.searchsorted(np.array(uncut.labels, object), np.array(database.labels, object))
        whole_gaps, whole_ratios = leanings(label_supports(uncut, sample.members)[own], sizes)
        is_clear[:, 1] &= (whole_gaps[:, 1] > 0) & (whole_ratios[:, 1] > least)
    # The surest group, since one of a few sequences easily has the widest gap.
    chosen = (ratios * is_clear).argmax(axis=1)
    widths = (np.abs(gaps) * is_clear)[np.arange(len(gaps)), chosen]
    codes = np.argsort(-widths, kind="stable")[: is_clear.any(axis=1).sum()]
    return tuple(
        StepDifference(
            database.labels[code],
            groups.names[chosen[code]],
            {
                name: {"support": int(support), "share": int(support) / int(size)}
                for name, support, size in zip(groups.names, supports[code], sizes, strict=True)
            },
        )
        for code in codes.tolist()
    )


def _changes(database: SequenceDatabase, turn: Turn) -> tuple[LabelChange, ...]:
    assert database.times is not None
    weights, label_count = np.repeat(database.counts, database.lengths), len(database.labels)
    before, after = (
        np.bincount(database.events, weights * side, label_count)
        for side in (~turn.is_after, turn.is_after)
    )
    changes = []
    for code in np.flatnonzero((before == 0) | (after == 0)).tolist():
        label = database.labels[code]
        times = database.times[database.places_of(label)[:-1]]
        ends, count = (moment(times.min()), moment(times.max())), int(before[code] + after[code])
        changes.append(LabelChange(label, "new" if after[code] else "gone", count, *ends))
    return tuple(sorted(changes, key=lambda change: (change.kind == "gone", -change.events)))
