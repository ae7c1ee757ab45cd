"""The chance of a cover inside some window, from the chances of a cover in so many events.

Let c(m) be the latter, and H(m) = -ln(1 - c(m)). A window that overlaps no earlier one adds H(m) to
a sequence's hazard, which is exact. Where the window slides on, an event that ends a window of m
adds H(m) - H(m - 1), and a margin.
"""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.cover import SMALLEST, Cover
from epiminer.paper.models.lanes import zeros
from epiminer.paper.models.machine import Automaton
from epiminer.runtime.kernels.index import Codes
from epiminer.runtime.kernels.jit import inner


class Windows(NamedTuple):
    """Under strict ties alone, each sequence is one window."""

    ends: Codes
    """For each event, the place after the window that begins with it."""
    moments: Codes
    """For each event, the first place of those that count as simultaneous with it."""
    have_ties: bool
    cut_sequences: bool
    """Whether any sequence is longer than one window."""
    offsets: Integers
    """For each class of alike sequences, the terms of its hazard."""
    terms: Integers
    """Twice the number of the window's size, and one more for a sliding step."""
    amounts: np.ndarray
    """How often a sequence of the class has that term, on average."""


@inner
def windowed(cover: Cover, sizes: Integers, windows: Windows, machine: Automaton) -> Cover:
    """From a cover for each size, that for each class. `sizes` has m - 1 wherever m slides."""
    scale, size = math.exp(cover.log_scale), len(machine.letters)
    is_ordered = len(machine.states) != 1 << size
    hazards = zeros(2 * len(sizes))
    before = 0.0
    for at in range(len(sizes)):
        if cover.scaled[at] > 0:
            chance = min(cover.scaled[at] * scale, 1 - 1e-15)
            whole = cover.scaled[at] * (-math.log1p(-chance) / chance if chance > 1e-17 else 1.0)
            step = max(whole - before, SMALLEST)
            if is_ordered:
                step *= 1 + _margin(size / sizes[at], scale * ((sizes[at] - 1) * step - before))
            hazards[2 * at], hazards[2 * at + 1], before = whole, step, whole

    scaled = zeros(len(windows.offsets) - 1)
    for group in range(len(scaled)):
        total = 0.0
        for at in range(windows.offsets[group], windows.offsets[group + 1]):
            total += windows.amounts[at] * hazards[windows.terms[at]]
        hazard = total * scale
        scaled[group] = -math.expm1(-hazard) / scale if hazard > 1e-17 else total
    return Cover(scaled, cover.log_scale)


@inner
def _margin(fullness: float, crossing: float) -> float:
    """The share by which a sliding step is raised, so that it is not too low.

    The step ignores that no earlier occurrence reaches into the window; `crossing` is the hazard of
    one that does. Ruling those out favours an ordered episode, the more so the fuller its window.
    The two constants cover exact sums over all sequences, which the tests repeat.
    """
    return max(crossing, 0.0) * (0.5 + 2 * fullness * fullness)
