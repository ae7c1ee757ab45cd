"""What to say of a slip where data is checked against itself.

The cases with rare slips are not normal there, so "all normal cases have it" would say nothing.
"""

from typing import NamedTuple, Self

import numpy as np

from epiminer.checking.evidence.evidence import Evidence, padded
from epiminer.checking.evidence.steps import Steps
from epiminer.checking.families.delays import Delays
from epiminer.checking.families.labels import Strays
from epiminer.checking.families.slips import Form, Slips
from epiminer.checking.families.ways import Ways


class Untidied(NamedTuple):
    """The counts of all cases."""

    ways: Ways | None
    delays: Delays | None
    strays: Strays | None

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        return cls(
            None if evidence.unit == "stretch" else Ways.learn(evidence),
            None if evidence.unit == "stretch" else Delays.learn(evidence),
            None if evidence.unit == "occurrence" else Strays.learn(evidence),
        )

    def restate(self, slips: Slips, steps: Steps) -> None:
        """Put the shares of all cases in the place of those of the normal ones."""

        def put(is_meant: np.ndarray, **fields: object) -> None:
            for name, values in fields.items():
                slips[name][is_meant] = values

        forms = slips["form"]
        if ways := self.ways:
            for form, cases in (Form.MISSING, ways.missing), (Form.MOVED, ways.moved):
                own = steps.offsets[slips["routine"][forms == form]] + slips["step"][forms == form]
                put(forms == form, share=cases[own], total=ways.due[own], usual=ways.total)
            lacking = ways.total - ways.having[slips["routine"][forms == Form.ABSENT]]
            put(forms == Form.ABSENT, share=lacking, total=ways.total)
        if delays := self.delays:
            slow = slips[forms == Form.SLOW]
            put(forms == Form.SLOW, **delays.tails.details(slow["pair"], slow["value"]))
        if strays := self.strays:
            is_stray = np.isin(forms, (Form.NEW, Form.MISPLACED, Form.STRAY))
            labels = slips["label"][is_stray]
            size = max(len(strays.having), labels.max(initial=0) + 1)
            straying, having = (
                padded(each, size)[labels] for each in (strays.straying, strays.having)
            )
            put(is_stray, share=straying, usual=having, total=strays.total)
