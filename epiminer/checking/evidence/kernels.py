"""Kernels: each case's counts, and the normal counts that are nearest to them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.runtime.kernels.jit import kernel
from epiminer.runtime.kernels.primitives import distinct_rows

Codes = NDArray[np.int32]
Reals = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Counts(NamedTuple):
    """An entry for each label of each case."""

    units: Codes
    labels: Codes
    counts: Codes
    firsts: Codes
    """The place of its first event."""
    strays: Codes
    """The place of its first event that no routine explains, or -1."""


class Profiles(NamedTuple):
    """Count vectors of normal cases, commonest first."""

    logs: Reals
    """A line for each: ln(1 + count) for each column, times the price of a difference."""
    cases: Reals
    columns: Integers
    """For each label its column, or -1."""
    price: float
    usual: float
    """A profile with so many cases is as normal as any."""


@kernel
def find_variants(codes: Codes, offsets: Integers) -> tuple[Integers, Integers]:
    """Each sequence's number among the distinct ones, and the first with each number."""
    return distinct_rows(codes, offsets)


@kernel
def count_labels(
    codes: Codes, is_stray: Mask, offsets: Integers, slots: Integers, out: Counts
) -> int:
    """Fill `out`, and give the number of its entries. `slots` has a -1 for each label."""
    size = 0
    for unit in range(len(offsets) - 1):
        first = size
        for place in range(offsets[unit], offsets[unit + 1]):
            label = codes[place]
            if slots[label] < first:
                slots[label] = size
                out.units[size], out.labels[size], out.counts[size] = unit, label, 0
                out.firsts[size], out.strays[size] = place, -1
                size += 1
            slot = slots[label]
            out.counts[slot] += 1
            if is_stray[place] and out.strays[slot] < 0:
                out.strays[slot] = place
    return size


@kernel
def find_nearest(
    profiles: Profiles,
    counts: Counts,
    offsets: Integers,
    units: Integers,
    is_open: Mask,
    equals_left_out: Reals,
    costs: Reals,
    nearest: Integers,
) -> None:
    """For each of `units`, the profile with the least distance + ln(how much rarer than usual).

    A profile that equals the unit's own counts has `equals_left_out` fewer cases. An open case may
    still get more of any label, so only what it has too much of is a distance.
    """
    own = np.zeros(profiles.logs.shape[1])
    rarities = np.log(np.maximum(profiles.usual / profiles.cases, 1.0))
    logs = profiles.price * np.log1p(np.arange(64.0))
    for number in range(len(units)):
        unit = units[number]
        for column in range(len(own)):
            own[column] = 0.0
        for entry in range(offsets[unit], offsets[unit + 1]):
            column, count = profiles.columns[counts.labels[entry]], counts.counts[entry]
            if column >= 0:
                own[column] = logs[count] if count < 64 else profiles.price * np.log1p(count)
        lack = 0.0 if is_open[unit] else 1.0
        best, found = np.inf, -1
        for profile in range(len(rarities)):
            if rarities[profile] >= best:
                break  # the others are rarer still
            distance = 0.0
            for column in range(len(own)):
                surplus = own[column] - profiles.logs[profile, column]
                distance += max(surplus, -lack * surplus)
            cost = distance + rarities[profile]
            if distance < 1e-9 and equals_left_out[number] > 0:
                left = profiles.cases[profile] - equals_left_out[number]
                cost = np.log(max(profiles.usual / left, 1.0)) if left > 0 else np.inf
            if cost < best:
                best, found = cost, profile
        costs[number], nearest[number] = best, found
