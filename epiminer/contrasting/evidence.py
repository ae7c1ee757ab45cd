"""How far an episode leans to a group, beyond what length and the kept episodes predict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from epiminer.contrasting.chances import Cells, Marks, cells_of, fitted_chances
from epiminer.contrasting.covers import CandidateCovers
from epiminer.contrasting.sample import Sample, View
from epiminer.core.episodes.episode import Episode
from epiminer.paper.models.calls import tail_of

_NO_EXCESS = 1e-3
_TRIFLE = 0.05
"""The share of an excess that may be owed to rows outside its regression."""


class Fit(NamedTuple):
    """The chances of one group, under one regression."""

    cells: Cells
    chances: np.ndarray
    """For each cell."""
    members: np.ndarray
    """For each sequence, how often it is in the group."""
    counts: np.ndarray

    @classmethod
    def of(cls, cells: Cells, members: np.ndarray, counts: np.ndarray) -> Fit:
        hits, trials = np.bincount(cells.numbers, members), np.bincount(cells.numbers, counts)
        return cls(cells, fitted_chances(cells, hits, trials), members, counts)

    def of_the_rest(self) -> Fit:
        return Fit(self.cells, 1 - self.chances, self.counts - self.members, self.counts)

    def expected(self, cover: Marks) -> float:
        return float(self.counts[cover] @ self.chances[self.cells.numbers[cover]])

    def score(self, cover: Marks) -> float:
        """-ln of the chance that so many of the covering sequences are in the group.

        The group's size is fixed, so an excess there is also a shortfall among the others. The
        surer side gives its exact tail, and the other side adds only its tail's exponent.
        """
        rest, variances = self.of_the_rest(), self.chances * (1 - self.chances)
        sides = [
            (fit.chances, np.bincount(self.cells.numbers, self.counts * side), fit.members @ side)
            for fit, side in ((self, cover), (rest, ~cover))
        ]
        surer, (chances, trials, observed) = sorted(sides, key=lambda side: side[1] @ variances)
        if (excess := observed - trials @ chances) < _NO_EXCESS:
            return 0.0
        skew = trials @ (variances * (1 - 2 * chances))
        return _tail(*surer) + float(_exponent(excess, trials @ variances, skew))

    def moments(self) -> np.ndarray:
        """For each sequence: its excess over the mean, its variance and its third cumulant."""
        chances = self.chances[self.cells.numbers]
        variances = self.counts * chances * (1 - chances)
        excesses = self.members - self.counts * chances
        return np.column_stack([excesses, variances, variances * (1 - 2 * chances)])


def _tail(chances: np.ndarray, trials: np.ndarray, observed: int) -> float:
    open_ = (trials > 0) & (chances > 0) & (chances < 1)
    observed = int(observed - trials[chances == 1].sum())
    if observed <= trials[open_] @ chances[open_]:
        return 0.0
    observed = min(observed, int(trials[open_].sum()))
    return tail_of(chances[open_], observed, False, trials[open_].astype(np.int64))


def rough_scores(sums: np.ndarray, totals: np.ndarray, least: float) -> np.ndarray:
    """Near `Fit.score`, from each candidate's sums of `Fit.moments`; 0 if far below `least`."""
    excess, variance, _ = sums.T
    is_promising = excess * excess * totals[1] > least / 2 * variance * (totals[1] - variance)
    rows = np.flatnonzero(is_promising & (excess >= _NO_EXCESS))
    excess, variance, skew = sums[rows].T
    scores = np.zeros(len(sums))
    scores[rows] = _exponent(excess, variance, skew)
    scores[rows] += _exponent(excess, totals[1] - variance, skew - totals[2])
    return scores


def _exponent(excess: Any, variance: Any, skew: Any) -> Any:
    """That of Chernoff's bound, for the binomial with this variance and third cumulant."""
    variance = np.maximum(variance, 1e-12)
    chance = np.clip((1 - skew / variance) / 2, 1e-9, 1 - 1e-9)
    trials = variance / (chance * (1 - chance))
    hits = trials * chance + excess
    misses = np.maximum(trials - hits, 1e-12)
    trials = hits + misses
    of_hits = hits * np.log(hits / (trials * chance))
    return of_hits + misses * np.log(misses / (trials * (1 - chance)))


class Evidence:
    """An episode must pass each of a group's tests, so its score is their smallest."""

    def __init__(self, sample: Sample, kept: Sequence[Episode], groups: Sequence[int]) -> None:
        """`groups` are one group, which stands against the rest, or both of two."""
        self.sample, self._groups = sample, groups
        aligned, reported = sample.aligned, sample.reported
        covers = [aligned.cover(episode) for episode in kept]
        self._predicting = self._fits(cells_of(sample.lengths, sample.bands, covers))
        self._tests = {group: [(aligned, fit)] for group, fit in self._predicting.items()}
        if sample.uncut is not reported:
            # Holding length fixed then makes differences of its own: of two cases with as many
            # events, the cut one has more of what comes early. So a pattern must also lean the
            # same way with length left aside. And since a cut case lacks its ending, it leans to
            # the others only if it does so uncut.
            same, covers = np.ones_like(sample.counts), [reported.cover(each) for each in kept]
            self._predicting = self._fits(cells_of(same, same - 1, covers))
            self._tests[0].append((reported, self._predicting[0]))
            self._tests[1].append((sample.uncut, self._predicting[1]))

    def _fits(self, cells: Cells) -> dict[int, Fit]:
        first = Fit.of(cells, self.sample.members[:, self._groups[0]], self.sample.counts)
        return dict(zip(self._groups, (first, first.of_the_rest()), strict=False))

    def score(self, episode: Episode, group: int) -> float:
        return min(fit.score(view.cover(episode)) for view, fit in self._tests[group])

    def expected(self, episode: Episode) -> dict[int, float]:
        """Its support in each of the groups, by the chances."""
        cover = self.sample.reported.cover(episode)
        return {group: fit.expected(cover) for group, fit in self._predicting.items()}

    def lenders(self, episode: Episode, group: int, others: Sequence[Episode]) -> list[Episode]:
        """Those of the others to which the episode may owe its excess in the group.

        A linear regression on each says how much of the excess it would take away.
        """
        if not others:
            return []
        cover = self.sample.reported.cover
        excesses, variances, _ = self._predicting[group].moments().T
        own, theirs = cover(episode), np.array([cover(other) for other in others])
        shares, together = theirs @ variances / variances.sum(), theirs[:, own] @ variances[own]
        covariances = together - shares * variances[own].sum()
        slopes = covariances / (shares * (1 - shares) * variances.sum() + 1e-12)
        owed = np.maximum(slopes * (theirs @ excesses), 0)
        order = np.argsort(owed, kind="stable")
        is_notable = np.cumsum(owed[order]) > _TRIFLE * excesses[own].sum()
        return [others[number] for number in order[is_notable].tolist()]

    def rough_scores(
        self, covers: Mapping[View, CandidateCovers], group: int, least: float
    ) -> np.ndarray:
        """Near `score`, for all candidates."""
        scores = []
        for view, fit in self._tests[group]:
            moments = fit.moments()
            sums = covers[view].sums(view.by_index(moments))
            scores.append(rough_scores(sums, moments.sum(axis=0), least))
            if not scores[-1].any():
                break
        return np.asarray(np.min(scores, axis=0))
