import os
from typing import NamedTuple

import numpy as np
import pytest
from numba.core.runtime import _nrt_python, rtsys

from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import filled


class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray


@inner
def _swapped(pair, renew):
    left, right = pair
    for _ in range(3):
        if renew:
            left = filled(len(left), left[0] + 1)
        left, right = right, left
    return Pair(left, right)


@inner
def _field(pair):
    return pair.left


@kernel
def _shuffle(given, renew):
    pair = _swapped(Pair(given, filled(1000, 10)), renew)
    kept = _field(_swapped(pair, renew))
    filled(1000, -1)  # would overwrite an array that was freed too early
    return kept, pair.left


@pytest.mark.parametrize(("renew", "wanted"), [(False, [0, 10]), (True, [3, 11])])
def test_arrays_that_are_borrowed_or_owned_in_turn_are_freed_once(renew, wanted):
    _shuffle(np.zeros(1000, np.int64), renew)
    _nrt_python.memsys_enable_stats()
    try:
        before = rtsys.get_allocation_stats()
        assert [array[-1] for array in _shuffle(np.zeros(1000, np.int64), renew)] == wanted
        after = rtsys.get_allocation_stats()
    finally:
        _nrt_python.memsys_disable_stats()
    assert after.alloc - before.alloc == after.free - before.free > 0


@kernel
def _corner(values, added):
    return values[0, -1] + added


def test_each_kind_of_argument_gets_code_of_its_own():
    square = np.arange(9).reshape(3, 3)
    for values in square, square.T, square[::-1, ::2], square / 4, square.astype(np.int8):
        for added in 1, np.int64(1), 0.5:
            assert _corner(values, added) == values[0, -1] + added


@kernel
def _sum_of_squares(values):
    return sum([value * value for value in 2 * values + 1])


def test_comprehensions_and_array_expressions_compile():
    assert _sum_of_squares(np.arange(3)) == 1 + 9 + 25


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="only .ci/careful checks them")
def test_an_index_out_of_bounds_is_caught():
    with pytest.raises(IndexError):
        _corner(np.zeros((0, 3)), 1)
