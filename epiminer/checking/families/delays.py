"""`late`: a step that took far longer than it does."""

from typing import Any, NamedTuple, Self

import numpy as np

from epiminer.checking.evidence.evidence import Evidence
from epiminer.checking.evidence.kernels import Reals
from epiminer.checking.families.slips import Form, Weighed, weighed
from epiminer.checking.families.stored import Stored
from epiminer.checking.families.tails import FINEST, Tails
from epiminer.core.ragged import Integers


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
                | {"form": Form.SLOW, "before": layout.steps.labels[self.sources[pairs[chosen]]]}
            )

        weights = self.tails.weights(pairs, times, evidence.own[units])
        return weighed(evidence, units, weights, details)
