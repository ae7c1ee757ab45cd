"""Places in the events, under limits or, where the limits' arrays are empty, under none."""

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.mining.label_sets import common_holders
from epiminer.runtime.kernels.index import Codes, Limits, Presence
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled

NO_LIMITS = Limits(np.zeros(0, np.uint32), np.zeros(0, np.uint32))


@inner
def moment_of(limits: Limits, place: int) -> int:
    """The first place of those that are tied with this one."""
    return int(limits.moments[place]) if len(limits.moments) else place


@inner
def after(limits: Limits, place: int, stop: int) -> int:
    """The first place that an edge from this one can lead to, or `stop`."""
    later = place + 1
    while later < min(stop, len(limits.moments)) and limits.moments[later] <= place:
        later += 1
    return later


@inner
def fits_one_window(limits: Limits, offsets: Integers, sequence: int) -> bool:
    starts = limits.window_starts
    return len(starts) == 0 or bool(starts[offsets[sequence + 1] - 1] == offsets[sequence])


@inner
def holders_of(presence: Presence, labels: Integers) -> Codes:
    """The sequences that hold all the labels, which may repeat."""
    distinct, count = filled(len(labels), 0), 0
    for label in labels:
        distinct[count], at = label, 0
        while distinct[at] != label:
            at += 1
        count += at == count
    return common_holders(presence, distinct[:count])[0]
