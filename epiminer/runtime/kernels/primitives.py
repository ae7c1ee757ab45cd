"""Small operations that numba lacks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.runtime.kernels.jit import deferred, inner


def _intrinsics() -> Any:
    from epiminer.runtime.kernels import intrinsics

    return intrinsics


lowest_bit: Callable[[int], int] = deferred(lambda: _intrinsics().lowest_bit)
"""The place of a word's lowest set bit."""

is_raised: Callable[[Integers], bool] = deferred(lambda: _intrinsics().is_raised)
"""Whether another thread has set `flag[0]`. A plain read would be hoisted out of the loop."""


@inner
def filled(size: int, value: int) -> Integers:
    array = np.empty(size, np.int64)
    for place in range(size):
        array[place] = value
    return array


@inner
def unsigned(index: int) -> int:
    """The same index. The mask spares numba its check for a negative one."""
    return index & 0xFFFFFFFFFFFF


@inner
def span(offsets: Integers, row: int) -> range:
    """The places of a ragged row."""
    return range(unsigned(offsets[row]), unsigned(offsets[row + 1]))


@inner
def new_list() -> list[int]:
    values = [np.int64(0)]  # numba infers a list's type from an element
    values.pop()
    return values  # type: ignore[return-value]


@inner
def as_array(values: list[int]) -> Integers:
    array = np.empty(len(values), np.int64)
    for place in range(len(values)):
        array[place] = values[place]
    return array


@inner
def push_all(stack: list[int], values: Integers) -> None:
    for value in values:
        stack.append(value)


@inner
def pop_into(stack: list[int], values: Integers) -> None:
    for place in range(len(values) - 1, -1, -1):
        values[place] = stack.pop()


@inner
def mixed(digest: int, value: int) -> int:
    """One step of a hash."""
    digest = (digest + value + 1) * 0x2545F4914F6CDD1D
    return digest ^ digest >> 29


@inner
def distinct_rows(values: np.ndarray, offsets: Integers) -> tuple[Integers, Integers]:
    """Each ragged row's number among the distinct rows, and the first row with each number."""
    row_count = len(offsets) - 1
    slot_bits = 1
    while 1 << slot_bits < 2 * row_count:
        slot_bits += 1
    last_slot = (1 << slot_bits) - 1
    slots = filled(last_slot + 1, -1)
    numbers = np.empty(row_count, np.int64)
    firsts = np.empty(row_count, np.int64)
    found = 0
    for row in range(row_count):
        start, length = offsets[row], offsets[row + 1] - offsets[row]
        digest = 0
        for place in range(start, start + length):
            digest = mixed(digest, values[place])
        slot = (digest >> 20) & last_slot
        while slots[slot] >= 0:
            other = offsets[firsts[slots[slot]]]
            if offsets[firsts[slots[slot]] + 1] - other == length:
                same = 0
                while same < length and values[start + same] == values[other + same]:
                    same += 1
                if same == length:
                    break
            slot = (slot + 1) & last_slot
        if slots[slot] < 0:
            slots[slot] = found
            firsts[found] = row
            found += 1
        numbers[row] = slots[slot]
    return numbers, firsts[:found]
