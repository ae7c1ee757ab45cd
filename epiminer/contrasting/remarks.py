"""What a reader must know of the groups to judge the rows."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from epiminer.contrasting.chances import bands_of
from epiminer.contrasting.choosing import Choice
from epiminer.contrasting.groups import Groups, noun_of
from epiminer.contrasting.plain import label_supports, log_likelihood
from epiminer.contrasting.sample import Sample
from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.text import counted, percent

_GROUPS_NAMED, _FEW = 6, 5
_CAUTION = "A row is an association, not a cause: something else may lie behind both."


def remarks_on(
    groups: Groups,
    described: dict[str, dict[str, Any]],
    sample: Sample,
    choice: Choice,
    min_support: int,
    max_size: int,
) -> tuple[str, ...]:
    """The first one describes the groups."""
    noun, row_count = noun_of(groups.database), len(choice.differences)
    remarks = [_sizes(described, noun), *groups.remarks]
    is_uneven = groups.allows_for_length and _differ_in_length(sample)
    label = _label_behind_length(sample) if is_uneven else None
    if choice.unwanted:
        remarks.append(f"--min-size or --containing hides {counted(choice.unwanted, 'row')}.")
    elif not row_count and is_uneven and label is None:
        remarks.append("The groups differ only in length: no pattern tells them apart beyond that.")
    elif not row_count:
        remarks.append(f"No pattern tells the groups apart{' beyond length' * is_uneven}.")
    if not row_count and sorted(group["size"] for group in described.values())[-2] < _FEW:
        remarks.append(
            f"So few {noun}s can hardly show one; if they are long, cut them with --split-gap "
            "or --split-every."
        )
    elif (comparable := _comparable_share(sample)) < 0.5:
        remarks.append(
            f"Length alone nearly gives the group away: only {percent(comparable)} of the {noun}s "
            "are as long as some of another group, and only those can show a pattern."
        )
    if groups.allows_for_length and not groups.uncut:
        remarks += _telling_lengths(groups, sample, noun)
    shown = {label for each in choice.differences for label in each.episode.labels}
    if label is not None and not choice.unwanted and label not in shown:
        supports = sample.members[sample.reported.cover(Episode([label]))].sum(axis=0)
        shares = supports / sample.members.sum(axis=0)
        most, least = (
            f"{percent(shares[group])} of {groups.names[group]}"
            for group in (shares.argmax(), shares.argmin())
        )
        remarks.append(
            f"{label} is in {most} and {least}. It goes so closely with length that the data "
            "cannot say which of the two matters."
        )
    smallest = min(described, key=lambda name: described[name]["size"])
    if min_support > max(10, described[smallest]["size"] / 2):
        remarks.append(
            f"Only patterns in {counted(min_support, noun)} or more were tried, which is many "
            f"beside the {described[smallest]['size']:,} of {smallest}; a lower --min-support, "
            "with --max-size 2, tries rarer ones."
        )
    if any(len(each.episode) == max_size for each in choice.differences):
        remarks.append(f"A row that reaches --max-size {max_size} may be part of a longer pattern.")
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


def _telling_lengths(groups: Groups, sample: Sample, noun: str) -> Iterator[str]:
    """Where the shortest or the longest sequences are all of one group, no row can say so."""
    lengths, running = _running_counts(sample)
    sizes = running[-1]
    from_above = (sizes - np.vstack([0 * sizes, running[:-1]]))[::-1]
    for side, bounds, counts in (
        ("at most", lengths, running),
        ("at least", lengths[::-1], from_above),
    ):
        if pure := np.count_nonzero(np.count_nonzero(counts, axis=1) == 1):
            group, count = counts[pure - 1].argmax(), counts[pure - 1].max()
            by_chance = count * math.log(sizes[group] / sizes.sum())
            if count >= sizes[group] / 10 and by_chance < math.log(0.001):
                yield (
                    f"All {counted(count, noun)} of {side} {counted(bounds[pure - 1], 'event')} "
                    f"are in the group {groups.names[group]}; length alone tells those."
                )


def _label_behind_length(sample: Sample) -> str | None:
    """A label that says at least half as much of the group as length, as an added step would."""
    database, members = sample.reported.database, sample.members
    having, sizes = label_supports(database, members), members.sum(axis=0)
    by_band = _by_band(sample, bands_of(database.lengths, sample.counts))
    of_labels = log_likelihood(having) + log_likelihood(sizes - having) - log_likelihood(sizes)
    if sample.uncut is not sample.reported:
        of_labels *= having[:, 0] / sizes[0] > having[:, 1] / sizes[1]  # the cut explains a lack
    of_length = log_likelihood(by_band).sum() - log_likelihood(sizes)
    beyond_chance = 2 * len(sizes) * math.log(100 * len(database.labels))
    is_behind = of_labels.max() > max(of_length / 2, beyond_chance)
    return database.labels[of_labels.argmax()] if is_behind else None


def _by_band(sample: Sample, bands: Integers) -> np.ndarray:
    return np.column_stack([np.bincount(bands, group) for group in sample.members.T])


def _running_counts(sample: Sample) -> tuple[Integers, Integers]:
    """The distinct lengths, and for each of them and each group the sequences no longer."""
    lengths, numbers = np.unique(sample.reported.database.lengths, return_inverse=True)
    counts = np.zeros((len(lengths), sample.members.shape[1]), np.int64)
    np.add.at(counts, numbers, sample.members)
    return lengths, counts.cumsum(axis=0)


def _differ_in_length(sample: Sample) -> bool:
    """Kolmogorov and Smirnov's test of each group against the rest, at 1% in all."""
    _, running = _running_counts(sample)
    rest = running.sum(axis=1, keepdims=True) - running
    distances = np.abs(running / running[-1] - rest / rest[-1]).max(axis=0)
    sizes = 1 / (1 / running[-1] + 1 / rest[-1])
    return bool((2 * sizes * distances**2).max() > math.log(2 * len(sizes) / 0.01))


def _comparable_share(sample: Sample) -> float:
    """The share of the sequences whose band of lengths has several groups in it."""
    by_band = _by_band(sample, sample.bands)
    return float(by_band[np.count_nonzero(by_band, axis=1) > 1].sum() / by_band.sum())
