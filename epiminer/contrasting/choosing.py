"""Keeping episodes one at a time, each for what it adds to the others."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from epiminer.contrasting.covers import CandidateCovers
from epiminer.contrasting.evidence import Evidence
from epiminer.contrasting.sample import Sample, View
from epiminer.contrasting.shaping import Bounds, Shaper
from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.text import counted
from epiminer.runtime.execution.progress import Progress

_SHORTLIST = 12
_ECHO = 0.15
"""The share of a row's score below which one of its relatives is only an echo."""
_MOST_ECHOES = 20


class Difference(NamedTuple):
    episode: Episode
    group: int
    """The one that it leans to."""
    score: float
    expected: tuple[float, ...] = ()
    """Its support in each group, as length and the other differences predict it."""


class Choice(NamedTuple):
    differences: Sequence[Difference] = ()
    """In the order found."""
    unwanted: int = 0
    echoes: int = 0
    was_stopped: bool = False
    """Whether `top` ended the search."""


class Chooser:
    def __init__(
        self,
        sample: Sample,
        table: EpisodeTable,
        covers: Mapping[View, CandidateCovers],
        alpha: float,
        bounds: Bounds,
    ) -> None:
        self._sample, self._table, self._alphabet = sample, table, sample.reported.dataset.alphabet
        self._covers, self._bounds = covers, bounds
        self._groups = range(sample.members.shape[1])
        self._ranks = table.canonical_ranks()
        self.penalty = math.log(table.row_count * len(self._groups))
        """ln of the number of hypotheses: the groups had no say in which candidates there are."""
        self._least = self.penalty - math.log(alpha)

    def choose(self, top: int | None, is_wanted: Callable[[Episode], bool]) -> Choice:
        """What is not wanted is not shown, but the others are still judged beside it."""
        kept: list[Difference] = []
        echoes: list[Difference] = []
        tried: set[Episode] = set()
        with Progress("Comparing") as progress:
            while True:
                progress.update(0, counted(len(kept), "row"))
                evidence = Evidence(self._sample, [each.episode for each in (*kept, *echoes)])
                shown = [each for each in kept if is_wanted(each.episode)]
                choice = Choice(shown, len(kept) - len(shown), len(echoes))
                if (best := self._best(evidence, tried)) is None:
                    return choice
                tried.add(best.episode)
                whole = Shaper(evidence, best.group, self._least, self._bounds).whole(best.episode)
                best = best._replace(episode=whole)
                if len(echoes) < _MOST_ECHOES and any(self._echoes(best, each) for each in kept):
                    echoes.append(best)
                elif len(shown) == top:
                    return choice._replace(was_stopped=True)
                else:
                    kept = self._still_needed([*kept, best])

    def _echoes(self, new: Difference, old: Difference) -> bool:
        """Whether it is a part or an extension of an old row, and adds little beside that.

        `a -> a -> b` is a little surer than `a -> b` to be no accident, which enough data shows.
        """
        if new.score > _ECHO * old.score:
            return False
        cover = self._sample.reported.cover
        return any(
            Counter(part.labels) <= Counter(whole.labels) and cover(part)[cover(whole)].all()
            for part, whole in permutations([new.episode, old.episode])
        )

    def _best(self, evidence: Evidence, tried: set[Episode]) -> Difference | None:
        found = []
        for group in self._groups:
            rough = evidence.rough_scores(self._covers, group, self._least)
            for episode in self._shortlist(rough, tried):
                found.append(Difference(episode, group, evidence.score(episode, group)))
        best = max(found, key=lambda each: round(each.score, 6), default=None)
        return best if best and best.score >= self._least else None

    def _shortlist(self, rough: np.ndarray, tried: set[Episode]) -> list[Episode]:
        """The likeliest candidates. Of those with the same sequences, the smallest will do."""
        rows = np.flatnonzero(rough > self._least / 2)
        rounded = rough[rows].astype(np.float32)
        order = np.lexsort((self._ranks[rows], -rounded))
        rows = rows[order][np.diff(rounded[order], prepend=np.inf) < 0]
        episodes = self._table.take(rows[: _SHORTLIST + len(tried)]).episodes(self._alphabet)
        return [episode for episode in episodes if episode not in tried][:_SHORTLIST]

    def _still_needed(self, kept: list[Difference]) -> list[Difference]:
        """Each judged beside the others: an early one may have only stood in for later ones."""
        while kept:
            kept = [self._beside(each, kept) for each in kept]
            weakest = min(reversed(kept), key=lambda each: each.score)
            if weakest.score >= self._least:
                break
            kept = [each for each in kept if each is not weakest]
        return kept

    def _beside(self, one: Difference, kept: list[Difference]) -> Difference:
        evidence = Evidence(self._sample, [each.episode for each in kept if each is not one])
        score = evidence.score(one.episode, one.group)
        return one._replace(score=score, expected=evidence.expected(one.episode))
