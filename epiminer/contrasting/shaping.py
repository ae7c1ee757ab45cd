"""From the episode that scores best to the whole of its pattern, and no more.

A pattern's parts have nearly its sequences, so which of them scores best is luck, and a size limit
may hide the whole. A closed episode also carries whatever nearly every sequence has.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from epiminer.contrasting.chances import Marks
from epiminer.contrasting.evidence import Evidence
from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.ragged import take_rows

_KEPT_SHARE = 0.8
"""The whole has at least this share of the best score."""
_LUCK = 3.0
"""A score that is higher by less, in nats, is no better."""
_ROUTINE = 0.8
"""An event that chance supplies this often is not part of a pattern merely for being there."""
_LABELS_TRIED = 8


class Bounds(NamedTuple):
    """The user's thresholds. Those that `auto` chose limit the search, but not a row's shape."""

    max_size: int = MOST_VERTICES
    min_support: int = 1


class Shaper:
    def __init__(self, evidence: Evidence, group: int, least: float, bounds: Bounds) -> None:
        self._evidence, self._group, self._least, self._bounds = evidence, group, least, bounds
        self._sample = evidence.sample
        self._cover = evidence.sample.reported.cover
        self._scores: dict[Episode, float] = {}

    def whole(self, best: Episode) -> Episode:
        self._least = max(self._least, _KEPT_SHARE * self._score(best))
        episode = self._tightened(self._trimmed(best))
        while grown := self._grown(episode):
            episode = grown
        return self._untangled(self._trimmed(episode))

    def _untangled(self, episode: Episode) -> Episode:
        """Repeated labels that interleave can hardly be read. Often only their numbers matter."""
        labels = episode.labels
        numbered = Episode([labels.index(label) for label in labels], episode.edges)
        if len(set(labels)) == len(labels) or "{" not in str(numbered):
            return episode
        chains = [(u, v) for u, v in pairwise(range(len(labels))) if labels[u] == labels[v]]
        plain = Episode(labels, chains)
        is_as_good = self._score(plain) >= max(self._least, self._score(episode) - _LUCK)
        return plain if is_as_good else episode

    def _score(self, episode: Episode) -> float:
        if episode not in self._scores:
            is_frequent = self._support(episode) >= self._bounds.min_support
            self._scores[episode] = self._evidence.score(episode, self._group) * is_frequent
        return self._scores[episode]

    def _support(self, episode: Episode) -> int:
        return int(self._sample.counts[self._cover(episode)].sum())

    def _trimmed(self, episode: Episode) -> Episode:
        """Without the events that neither sharpen it nor go with the rest of it."""
        while len(episode) > 1:
            rests = enumerate(_without(episode, vertex) for vertex in range(len(episode)))
            idle = [
                rest
                for vertex, rest in rests
                if self._score(rest) >= self._least and not self._belongs(episode, vertex)
            ]
            if not idle:
                break
            episode = max(idle, key=self._score)
        return episode

    def _belongs(self, episode: Episode, vertex: int) -> bool:
        rest = _without(episode, vertex)
        if self._score(episode) > self._score(rest) + _LUCK:
            return True
        missing = 1 - self._support(episode) / self._support(rest)
        anywhere, in_place = self._chances_of(episode, vertex)
        # The second chance is only a guess at the rest's demands, so it gets a wider margin.
        return any(
            chance < _ROUTINE and missing < (1 - chance) / margin
            for chance, margin in ((anywhere, 3), (in_place, 10))
        )

    def _chances_of(self, episode: Episode, vertex: int) -> tuple[float, float]:
        """How often sequences without the rest have the vertex: anywhere, and where it must be."""
        label, database = episode.labels[vertex], self._sample.reported.database
        inside = self._cover(_without(episode, vertex))
        own = [other for other in range(len(episode)) if episode.labels[other] == label]
        anywhere = self._share_among(self._cover(episode.induced(own)), ~inside, inside, 1.0)
        in_place = [anywhere]
        for neighbour in {sum(edge) - vertex for edge in episode.edges if vertex in edge} - {*own}:
            pair = self._cover(episode.induced([*own, neighbour]))
            others = self._cover(episode.induced([neighbour])) & ~inside
            in_place.append(self._share_among(pair, others, inside, anywhere))
        if database.matching.limits_span:
            window = np.mean(np.arange(len(database.events)) - database.window_starts)
            in_place.append(window * np.mean(database.events == database.labels.index(label)))
        return anywhere, min(in_place)

    def _share_among(self, having: Marks, others: Marks, like: Marks, guess: float) -> float:
        """The share of `others` that are `having`, had they the lengths and groups of `like`."""
        members, bands = self._sample.members, self._sample.bands
        in_group = members[:, self._group]
        sides = np.concatenate([in_group, self._sample.counts - in_group])
        cells = np.concatenate([2 * bands, 2 * bands + 1])
        hits, trials, wanted = (
            np.bincount(cells, sides * np.tile(chosen, 2))
            for chosen in (having & others, others, like)
        )
        overall = (hits.sum() + guess) / (trials.sum() + 1)
        return float(wanted @ ((hits + overall) / (trials + 1)) / wanted.sum())

    def _tightened(self, episode: Episode) -> Episode:
        """With every further edge that its sequences nearly always keep."""
        while stricter := max(_with_one_more_edge(episode), key=self._score, default=None):
            if self._score(stricter) < max(self._least, _KEPT_SHARE * self._score(episode)):
                break
            episode = stricter
        return episode

    def _grown(self, episode: Episode) -> Episode | None:
        if len(episode) >= self._bounds.max_size:
            return None
        larger = []
        for label in self._company(episode):
            grown, vertex = max(_with_one_more(episode, label), key=lambda g: self._score(g[0]))
            if self._score(grown) < self._least:
                continue
            # An edge keeps each vertex's number, and may be what sets the new one off from chance.
            grown = self._tightened(grown)
            if self._belongs(grown, vertex):
                larger.append(grown)
        return max(larger, key=self._score, default=None)

    def _company(self, episode: Episode) -> list[str]:
        """Labels that most of its sequences in the group have to spare, the rare ones first."""
        database = self._sample.reported.database
        weights = self._sample.members[:, self._group] * self._cover(episode)
        chosen, label_count = np.flatnonzero(weights), len(database.labels)
        places, offsets = take_rows(database.offsets, chosen)
        owners = np.repeat(chosen, np.diff(offsets))
        pairs, copies = np.unique(
            owners * label_count + database.events[places], return_counts=True
        )
        used = np.zeros(label_count, np.int64)
        for label, count in Counter(episode.labels).items():
            used[database.labels.index(label)] = count
        owners, labels = np.divmod(pairs[copies > used[pairs % label_count]], label_count)
        shares = np.bincount(labels, weights[owners], label_count) / weights.sum()
        usual = np.flatnonzero(shares >= _KEPT_SHARE)
        frequencies = np.bincount(database.events, minlength=label_count)[usual] / (used[usual] + 1)
        return [database.labels[code] for code in usual[frequencies.argsort(kind="stable")]][
            :_LABELS_TRIED
        ]


def _without(episode: Episode, vertex: int) -> Episode:
    return episode.induced(other for other in range(len(episode)) if other != vertex)


def _with_one_more_edge(episode: Episode) -> Iterator[Episode]:
    before = episode.predecessors
    for source, target in permutations(range(len(episode)), 2):
        if not (before[target] >> source & 1 or before[source] >> target & 1):
            yield Episode(episode.labels, [*episode.edges, (source, target)])


def _with_one_more(episode: Episode, label: str) -> Iterator[tuple[Episode, int]]:
    """It with a new vertex at each place in the chain of its label, and that vertex's number."""
    copies = [vertex for vertex in range(len(episode)) if episode.labels[vertex] == label]
    for place in range(len(copies) + 1):
        chain = [*copies[:place], len(episode), *copies[place:]]
        grown = Episode([*episode.labels, label], [*episode.edges, *pairwise(chain)])
        yield grown, grown.labels.index(label) + place
