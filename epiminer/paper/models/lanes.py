"""Eight numbers side by side, for the processor's vector instructions.

numba's own vectoriser does little for loops this short. Each lane is rounded exactly as a single
number would be, so results do not depend on the processor.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from epiminer.paper.models.limits import LANES
from epiminer.runtime.kernels.jit import deferred, inner

__all__ = ["LANES", "load", "spread", "store", "zeros"]


def _intrinsics() -> Any:
    from epiminer.paper.models import lane_intrinsics

    return lane_intrinsics


load: Callable[[np.ndarray, int], Any] = deferred(lambda: _intrinsics().load)
"""`array[LANES * row : LANES * (row + 1)]`, as lanes that can be added and multiplied."""
store: Callable[[np.ndarray, int, Any], None] = deferred(lambda: _intrinsics().store)
spread: Callable[[float], Any] = deferred(lambda: _intrinsics().spread)
"""One number in every lane."""


@inner
def zeros(size: int) -> np.ndarray:
    """Quicker to compile than `np.zeros`."""
    numbers = np.empty(size)
    for at in range(size):
        numbers[at] = 0.0
    return numbers
