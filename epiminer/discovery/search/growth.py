"""Growing an episode by local search on its gain less its price, always on the same residual."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.kernels.arrays import Places
from epiminer.discovery.layers.ground import Fitted, Ground, Guess
from epiminer.discovery.search import moves
from epiminer.discovery.search.vertices import (
    OCCURRENCES_READ,
    Surroundings,
    Vertex,
    enriched,
    regular,
    surroundings,
)

_NEW_VERTICES = 4
_SLOW = 0.9
_FAINTEST = 0.1
"""Below this gain, times the share of true occurrences in a draw, no further step can show."""
_DRAWS_IF_IN_DOUBT, DOUBTFUL = 3, 0.1


def grow(ground: Ground, start: Fitted, may_loosen: bool = True) -> Fitted:
    """The cheap and likely moves go first, and the others are tried when those no longer help."""
    best, fresh = start, set(start.episode.labels)
    while best.net > 0 or best.fit.gain * (1 - best.fit.doubt) > _FAINTEST:
        near = Neighbours(ground, best, may_loosen)
        for guesses in near.likely(fresh), near.completed(), near.reordered(), near.shortened():
            fits = ground.fit_all((g for g in guesses if _is_allowed(ground, g.episode)), best.net)
            better = max(fits, key=lambda fitted: fitted.net, default=best)
            if better.net > best.net:
                fresh = set(Counter(better.episode.labels) - Counter(best.episode.labels)) or fresh
                best = better
                break
        else:
            break
    return _without_idle_steps(ground, best)


def _without_idle_steps(ground: Ground, fitted: Fitted) -> Fitted:
    """In a slow pattern any common label is there by chance, yet gains by evening out the gaps."""
    labels, fit = fitted.episode.labels, fitted.fit
    if fitted.net <= 0 or fit.closeness < _SLOW or len(set(labels)) < 3:
        return fitted
    for label in sorted(set(labels), key=lambda label: (-ground.count(label), label)):
        if labels.count(label) > 1 or ground.count(label) < 1.5 * fit.occurrences:
            continue
        others = [vertex for vertex, own in enumerate(labels) if own != label]
        bare = ground.fit(fitted.guess(fitted.episode.induced(others)))
        if bare.net > 0 and bare.is_sure and len(cover := ground.draw(bare)[0]):
            rate = ground.count(label) / ground.residual.totals.sum()
            absent = float(np.mean((1 - rate) ** (cover[:, -1] - cover[:, 0] - len(others) + 1)))
            # A true step is missing far less often than chance would have it.
            least = absent / 2 - 2 * math.sqrt(absent / bare.fit.occurrences) - 0.01
            if absent < 0.5 and 1 - fit.occurrences / bare.fit.occurrences > least:
                return _without_idle_steps(ground, bare)
    return fitted


def _is_allowed(ground: Ground, episode: Episode) -> bool:
    is_idle = ground.chattering and moves.counts_off(episode, ground.chattering)
    return not is_idle and ground.setting.clocks.allow(episode.labels)


class Neighbours:
    def __init__(self, ground: Ground, fitted: Fitted, may_loosen: bool = True) -> None:
        self._ground, self._fitted, self._episode = ground, fitted, fitted.episode
        self._may_loosen = may_loosen
        self._has_room = len(fitted.episode) < ground.setting.max_size
        self._is_doubtful = fitted.fit.doubt > DOUBTFUL

    @cached_property
    def _covers(self) -> list[Places]:
        return self._ground.draw(self._fitted, _DRAWS_IF_IN_DOUBT if self._is_doubtful else 1)

    @cached_property
    def _surroundings(self) -> Surroundings:
        return surroundings(self._ground, self._fitted, self._covers)

    def likely(self, fresh: set[str]) -> Iterator[Guess]:
        """Looser orders come in from the start: growing chains first splits every diamond."""
        if self._has_room:
            yield from self._extended()
        labels = self._episode.labels
        for source, target in self._loose_edges():
            if labels[source] in fresh or labels[target] in fresh:
                yield self._fitted.guess(moves.without_edge(self._episode, source, target))

    def reordered(self) -> Iterator[Guess]:
        episode, guess = self._episode, self._fitted.guess
        for source, target in self._loose_edges():
            looser = moves.without_edge(episode, source, target)
            yield guess(looser)
            if self._is_doubtful:
                yield guess(moves.with_edge(looser, target, source))
        if episode.is_serial or not len(self._covers[0]):
            return
        places = self._ground.by_vertex(np.concatenate(self._covers)[:OCCURRENCES_READ])
        for u, v in moves.unordered_pairs(episode):
            share = float(np.mean(places[:, u] < places[:, v]))
            if self._is_doubtful or abs(share - 0.5) > 0.25:
                yield guess(moves.with_edge(episode, *((u, v) if share > 0.5 else (v, u))))
        usual_ranks = places.argsort(axis=1).argsort(axis=1).mean(axis=0)
        yield guess(moves.in_order(episode, usual_ranks.argsort(kind="stable").tolist()))

    def shortened(self) -> Iterator[Guess]:
        if self._may_loosen:
            yield from map(self._fitted.guess, moves.without_vertices(self._episode))

    def _loose_edges(self) -> Iterator[tuple[int, int]]:
        """Dropping an edge helps only by letting in more occurrences, which need more events."""
        if not self._may_loosen:
            return
        labels, occurrences = self._episode.labels, self._fitted.fit.occurrences
        if all(
            self._ground.count(x) >= n * (occurrences + 0.6) for x, n in Counter(labels).items()
        ):
            yield from ((u, v) for u, v in self._episode.edges if labels[u] != labels[v])

    def _extended(self) -> Iterator[Guess]:
        wanted = enriched(self._ground, self._fitted, self._surroundings)
        return map(self._fitted.guess, islice(self._larger(wanted), _NEW_VERTICES))

    def completed(self) -> Iterator[Guess]:
        if self._has_room and not self._is_doubtful:
            wanted = regular(self._ground, self._fitted, self._surroundings)
            yield from map(self._fitted.guess, islice(self._larger(wanted), _NEW_VERTICES))

    def _larger(self, wanted: Iterable[Vertex]) -> Iterator[Episode]:
        """Those that are possible, each once, and two at most for a label."""
        found: set[Episode] = set()
        uses: Counter[str] = Counter()
        unordered = len(moves.unordered_pairs(self._episode))
        for label, before, after in wanted:
            if uses[label] == 2:
                continue
            larger = moves.with_vertex(self._episode, label, before, after)
            if larger is None or larger in found:
                continue
            if self._may_loosen or len(moves.unordered_pairs(larger)) == unordered:
                found.add(larger)
                uses[label] += 1
                yield larger
