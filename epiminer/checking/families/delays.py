"""`late`: a step that took far longer than it does."""

from typing import Any, NamedTuple, Self

import numpy as np

from epiminer.checking.evidence.evidence import Evidence, sums
from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.checking.families.slips import Form, Weighed, weighed
from epiminer.checking.families.stored import Stored
from epiminer.checking.families.tails import FINEST, Tails
from epiminer.core.ragged import Integers

_FAR_OUT, _SPREADS, _FEW = 5.0, 3, 0.05
"""A delay is far out beyond 5 times the threshold, and beyond 3 times its distance from the median
in logarithms: 5 standard deviations of a log-normal. If many are, they are a second mode."""


class Delays(NamedTuple):
    """For each pair of a step and one that waits for it."""

    sources: Integers
    targets: Integers
    tails: Tails
    tick: float
    """The shortest delay above 0. A finer one means nothing."""

    @classmethod
    def learn(cls, evidence: Evidence) -> Self:
        waits, size = evidence.layout.waits, max(len(evidence.layout.steps), 1)
        pairs, keys = np.unique(waits.sources * size + waits.targets, return_inverse=True)
        lasting = waits.times[waits.times >= FINEST]
        tick = float(lasting.min()) if len(lasting) else 1.0
        weights = evidence.normal[evidence.of_entries(waits.entries)]
        tails = Tails.of(keys, waits.times, weights, len(pairs), tick)
        return cls(pairs // size, pairs % size, tails, tick)

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        sources = stored.indices("sources", stored.steps)
        targets = stored.indices("targets", stored.steps, len(sources))
        tails = Tails.from_stored(stored.part("tails"), len(sources))
        return cls(sources, targets, tails, stored.number("tick", FINEST))

    def pairs_in(self, evidence: Evidence) -> Integers:
        """For each of the layout's waits its pair, or -1 if no normal case has that."""
        waits, size = evidence.layout.waits, len(evidence.layout.steps)
        pairs = np.full(size * size, -1)
        pairs[self.sources * size + self.targets] = np.arange(len(self.sources))
        return pairs.take(waits.sources * size + waits.targets)

    def far_out(self, evidence: Evidence) -> Mask:
        """The units with a delay that is not of the others' distribution at all."""
        waits, pairs, tails = evidence.layout.waits, self.pairs_in(evidence), self.tails
        spreads = tails.threshold / np.maximum(tails.median, self.tick)
        is_far = waits.times > (tails.bars * np.maximum(spreads**_SPREADS, _FAR_OUT))[pairs]
        units, pairs = evidence.of_entries(waits.entries[is_far]), pairs[is_far]
        are_few = sums(pairs, evidence.normal[units], len(tails.total)) < _FEW * tails.total
        return np.bincount(units[are_few[pairs]], None, len(evidence)) > 0

    def weigh(self, evidence: Evidence) -> Weighed:
        layout, waits, pairs = evidence.layout, evidence.layout.waits, self.pairs_in(evidence)
        slow = np.flatnonzero(waits.times > np.append(self.tails.bars, np.inf)[pairs])
        pairs, entries = pairs[slow], waits.entries[slow]
        times: Reals = waits.times[slow]
        units = evidence.of_entries(entries)

        def details(chosen: Integers) -> dict[str, Any]:
            return (
                layout.about(entries[chosen])
                | self.tails.details(pairs[chosen], times[chosen])
                | {
                    "form": Form.SLOW,
                    "pair": pairs[chosen],
                    "before": layout.steps.labels[self.sources[pairs[chosen]]],
                }
            )

        weights = self.tails.weights(pairs, times, evidence.own[units])
        return weighed(evidence, units, weights, details)
