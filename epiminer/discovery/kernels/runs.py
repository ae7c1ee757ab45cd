"""Fitting a burst: after each event of a label, a repeat is pending with chance λ.

A pending repeat comes at each place with chance q, and the background gives the label with chance
θ. Every event of the label starts the chain afresh, so the waits between them are independent.
"""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Reals
from epiminer.runtime.kernels.jit import kernel


class Waits(NamedTuple):
    """The distinct waits after an event of one label."""

    gaps: Integers
    ends_in_label: Integers
    """1 if so, and 0 if the piece ends first."""
    kinds: Integers
    counts: Reals


@kernel
def fit_runs(
    waits: Waits, counts: Reals, totals: Reals, haste: float, repeat_chances: Reals
) -> tuple[float, float]:
    """EM from q = `haste`. Gives the gain and q, and the chance that each wait ends in a repeat.

    `counts` and `totals` are the label's events and all events, for each kind.
    """
    pending, gain, all_waits = 0.3, -math.inf, 0.0
    repeats, rates = np.zeros(len(totals)), np.zeros(len(totals))
    for wait in range(len(waits.gaps)):
        all_waits += waits.counts[wait]
        repeats[waits.kinds[wait]] += 0.3 * waits.counts[wait] * waits.ends_in_label[wait]
    for _ in range(60):
        before, gain = gain, 0.0
        for kind in range(len(totals)):
            count, total = counts[kind], totals[kind]
            rates[kind] = (count - repeats[kind] + 0.5) / (total - repeats[kind] + 1)
            gain += count * math.log(rates[kind] * total / count) if count else 0.0
            if total > count:
                gain += (total - count) * math.log((1 - rates[kind]) * total / (total - count))
            repeats[kind] = 0.0
        were_pending = came = waited = 0.0
        log_patience = math.log(1 - haste)
        for wait in range(len(waits.gaps)):
            count, kind, ends = waits.counts[wait], waits.kinds[wait], waits.ends_in_label[wait]
            still = pending * math.exp(waits.gaps[wait] * log_patience)
            repeat = still * haste / rates[kind] * ends
            still *= 1 - haste * ends
            ratio = 1 - pending + still + repeat
            gain += count * math.log(ratio)
            repeat_chances[wait] = repeat / ratio
            repeats[kind] += count * repeat / ratio
            came += count * repeat / ratio
            were_pending += count * (still + repeat) / ratio
            waited += count * (still + repeat) / ratio * (waits.gaps[wait] + ends)
        if gain - before < 0.01 or came < 1e-6:
            break
        pending, haste = min(were_pending / all_waits, 1 - 1e-9), min(came / waited, 1 - 1e-9)
    return gain, haste
