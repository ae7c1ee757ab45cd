"""Keeping episodes one at a time, each for what it adds to the others.

Of more than two groups, each has a search and a regression of its own. That takes in another
group's row only where it matters, so the work is linear in the number of groups.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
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


@dataclass(eq=False)
class _Search:
    """The rows of one group against the rest, or of both of two groups."""

    groups: tuple[int, ...]
    kept: list[Difference] = field(default_factory=list)
    echoes: list[Difference] = field(default_factory=list)
    borrowed: list[Episode] = field(default_factory=list)
    """The rows of other searches that its own are judged beside."""
    tried: set[Episode] = field(default_factory=set)
    best: Difference | None = None
    """What it would take next."""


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
        sides = [(0, 1)] if len(self._groups) == 2 else [(group,) for group in self._groups]
        searches, found, was_stopped = [_Search(groups) for groups in sides], [], False
        with Progress("Comparing") as progress:
            for search in searches:
                search.best = self._best(search)
            while going := [(search.best, search) for search in searches if search.best]:
                kept = [each for search in searches for each in search.kept]
                progress.update(0, counted(len(kept), "row"))
                best, search = max(going, key=lambda pair: round(pair[0].score, 6))
                if new := self._shaped(search, best, kept):
                    is_echo = any(self._echoes(new, each) for each in kept)
                    if is_echo and len(search.echoes) < _MOST_ECHOES:
                        search.echoes.append(new)
                    elif was_stopped := sum(is_wanted(each.episode) for each in kept) == top:
                        break
                    else:
                        found.append(new.episode)
                        search.kept.append(new)
                search.kept = self._still_needed(search, search.kept)
                search.best = self._best(search)
        kept = [each for search in searches for each in search.kept]
        kept.sort(key=lambda each: found.index(each.episode))
        shown = self._with_expected([each for each in kept if is_wanted(each.episode)], searches)
        echoes = sum(len(search.echoes) for search in searches)
        return Choice(shown, len(kept) - len(shown), echoes, was_stopped)

    def _evidence(self, search: _Search, rows: Sequence[Difference]) -> Evidence:
        episodes = [*search.borrowed, *(each.episode for each in rows)]
        return Evidence(self._sample, episodes, search.groups)

    def _shaped(
        self, search: _Search, best: Difference, kept: list[Difference]
    ) -> Difference | None:
        """Its whole pattern. None if it must first be judged beside rows of other groups."""
        evidence = self._evidence(search, [*search.kept, *search.echoes])
        whole = Shaper(evidence, best.group, self._least, self._bounds).whole(best.episode)
        others = [each.episode for each in kept if each.group not in search.groups]
        others = [episode for episode in others if episode not in search.borrowed]
        if lenders := evidence.lenders(whole, best.group, others):
            search.borrowed += lenders
            return None
        search.tried.add(best.episode)
        return best._replace(episode=whole)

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

    def _best(self, search: _Search) -> Difference | None:
        evidence, found = self._evidence(search, [*search.kept, *search.echoes]), []
        for group in search.groups:
            rough = evidence.rough_scores(self._covers, group, self._least)
            for episode in self._shortlist(rough, search.tried):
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

    def _still_needed(self, search: _Search, kept: list[Difference]) -> list[Difference]:
        """Each judged beside the others: an early one may have only stood in for later ones."""
        while kept:
            kept = [self._beside(search, each, kept) for each in kept]
            weakest = min(reversed(kept), key=lambda each: each.score)
            if weakest.score >= self._least:
                break
            kept = [each for each in kept if each is not weakest]
        return kept

    def _beside(self, search: _Search, one: Difference, kept: list[Difference]) -> Difference:
        evidence = self._evidence(search, [each for each in kept if each is not one])
        return one._replace(score=evidence.score(one.episode, one.group))

    def _with_expected(self, rows: list[Difference], searches: list[_Search]) -> list[Difference]:
        """A regression that holds a row is fitted again without it."""
        expected: list[dict[int, float]] = [{} for _ in rows]
        for search in searches if rows else ():
            held = [*search.borrowed, *(each.episode for each in search.kept)]
            whole = Evidence(self._sample, held, search.groups)
            for row, figures in zip(rows, expected, strict=True):
                rest = [episode for episode in held if episode != row.episode]
                evidence = whole if rest == held else Evidence(self._sample, rest, search.groups)
                figures |= evidence.expected(row.episode)
        return [
            row._replace(expected=tuple(figures[group] for group in self._groups))
            for row, figures in zip(rows, expected, strict=True)
        ]
