"""What a reader must know of the groups to judge the rows."""

import math
from typing import Any

import numpy as np

from epiminer.contrasting.choosing import Choice
from epiminer.contrasting.groups import Groups
from epiminer.contrasting.sample import Sample
from epiminer.ragged import Integers
from epiminer.text import counted, percent

_GROUPS_NAMED = 6
_CAUTION = "A row is an association, not a cause: something else may lie behind both."


def description(groups: Groups, sample: Sample) -> dict[str, dict[str, Any]]:
    """Each group's size and usual length."""
    lengths, running = _running_counts(sample)
    return {
        name: {"size": int(counts[-1]), "median_length": _median(lengths, counts)}
        for name, counts in zip(groups.names, running.T, strict=True)
    }


def remarks_on(groups: Groups, sample: Sample, choice: Choice, min_support: int) -> tuple[str, ...]:
    noun = "case" if groups.database.id_kind == "case" else "sequence"
    described, row_count = description(groups, sample), len(choice.differences)
    remarks = [_sizes(described, noun), *groups.remarks]
    if not row_count and _differ_in_length(sample):
        remarks.append("The groups differ only in length: no pattern tells them apart beyond that.")
    elif not row_count:
        remarks.append("No pattern tells the groups apart.")
    if (comparable := _comparable_share(sample)) < 0.5:
        remarks.append(
            f"Length alone nearly gives the group away: only {percent(comparable)} of the {noun}s "
            "are as long as some of another group, and only those can show a pattern."
        )
    smallest = min(described, key=lambda name: described[name]["size"])
    if min_support > max(10, described[smallest]["size"] / 2):
        remarks.append(
            f"Only patterns in {counted(min_support, noun)} or more were tried, which is many "
            f"beside the {described[smallest]['size']:,} of {smallest}; a lower --min-support, "
            "with --max-size 2, tries rarer ones."
        )
    if choice.echoes:
        variants = counted(choice.echoes, "much weaker variant")
        remarks.append(f"Not shown: {variants} of these rows, with events added or left out.")
    if choice.was_stopped:
        remarks.append(f"--top stopped the search at {counted(row_count, 'row')}; there are more.")
    return (*remarks, _CAUTION) if row_count else tuple(remarks)


def _sizes(described: dict[str, dict[str, Any]], noun: str) -> str:
    parts = [
        f"{name} ({counted(group['size'], noun)}, median length {group['median_length']:,g})"
        for name, group in list(described.items())[:_GROUPS_NAMED]
    ]
    if len(described) == 2:
        return f"Compared: {' against '.join(parts)}."
    more = len(described) - len(parts)
    return f"Compared, each against the rest: {', '.join(parts)}{f' and {more} more' * bool(more)}."


def _running_counts(sample: Sample) -> tuple[Integers, Integers]:
    """The distinct lengths, and for each of them and each group the sequences no longer."""
    lengths, numbers = np.unique(sample.compared.database.lengths, return_inverse=True)
    counts = np.zeros((len(lengths), sample.members.shape[1]), np.int64)
    np.add.at(counts, numbers, sample.members)
    return lengths, counts.cumsum(axis=0)


def _median(lengths: Integers, running: Integers) -> float:
    middles = running.searchsorted([(running[-1] + 1) // 2, running[-1] // 2 + 1])
    return float(lengths[middles].mean())


def _differ_in_length(sample: Sample) -> bool:
    """Kolmogorov and Smirnov's test of each group against the rest, at 1% in all."""
    _, running = _running_counts(sample)
    rest = running.sum(axis=1, keepdims=True) - running
    distances = np.abs(running / running[-1] - rest / rest[-1]).max(axis=0)
    sizes = 1 / (1 / running[-1] + 1 / rest[-1])
    return bool((2 * sizes * distances**2).max() > math.log(2 * len(sizes) / 0.01))


def _comparable_share(sample: Sample) -> float:
    """The share of the sequences whose band of lengths has several groups in it."""
    by_band = np.column_stack([np.bincount(sample.bands, group) for group in sample.members.T])
    return float(by_band[np.count_nonzero(by_band, axis=1) > 1].sum() / by_band.sum())
