"""From the families' scores to one score a case, and to the share of normal cases as odd."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.checking.evidence.evidence import sums
from epiminer.checking.evidence.kernels import Reals
from epiminer.checking.families.stored import Stored

_FEWEST = 5
"""Beyond the score that so few normal cases reach, ranks are noise, and a scale goes on by 1."""


class Scale(NamedTuple):
    """It turns one family's scores into -ln of the share of normal cases that reach them.

    So a family in which every case has something odd, such as rare background labels, has no more
    say than one in which none has.
    """

    scores: Reals
    rarities: Reals

    @classmethod
    def of(cls, scores: Reals, weights: Reals) -> Scale:
        values, reaching = _reaching(np.append(scores, 0), np.append(weights, 0))
        rarities = np.log(np.append(1, reaching[0] / reaching[1:][reaching[1:] >= _FEWEST]))
        _, knots = np.unique(np.ceil(4 * rarities), return_index=True)
        return cls(values[knots], rarities[knots])

    @classmethod
    def from_stored(cls, stored: Stored) -> Scale:
        scores = stored.rising("scores")
        return cls(scores, stored.numbers("rarities", len(scores)))

    def __call__(self, scores: Reals) -> Reals:
        rarities, some = np.zeros(len(scores)), np.flatnonzero(scores)
        beyond = np.maximum(scores[some] - self.scores[-1], 0)
        rarities[some] = np.interp(scores[some], self.scores, self.rarities) + beyond
        return rarities


class Calibration(NamedTuple):
    """The scores of the normal cases, each held out, and how many reach each."""

    scores: Reals
    reaching: Reals

    @classmethod
    def of(cls, scores: Reals, weights: Reals) -> Calibration:
        return cls(*_reaching(np.append(scores, 0), np.append(weights, 0)))

    @classmethod
    def from_stored(cls, stored: Stored) -> Calibration:
        scores = stored.rising("scores")
        reaching = stored.numbers("reaching", len(scores))
        if (np.diff(reaching) > 0).any():
            raise stored.damage("reaching", "is not a falling list")
        return cls(scores, reaching)

    @property
    def size(self) -> int:
        return int(self.reaching[0])

    def level(self, alpha: float) -> float:
        """The `p` up to which cases are flagged. Few normal cases can promise no small `alpha`."""
        return max(alpha, 1 / (self.size + 1))

    def p(self, scores: Reals, own: Reals) -> Reals:
        """The case itself counts among the normal ones, which makes this a p-value."""
        reaching = np.append(self.reaching, 0)[self.scores.searchsorted(scores)]
        return np.asarray((reaching + 1 - own) / (self.size + 1 - own))


def _reaching(scores: Reals, weights: Reals) -> tuple[Reals, Reals]:
    kept = (weights > 0) | (scores == 0)
    values, which = np.unique(scores[kept], return_inverse=True)
    return values, np.cumsum(sums(which, weights[kept], len(values))[::-1])[::-1]
