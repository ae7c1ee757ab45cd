"""Gwadera, Atallah and Szpankowski's null model: each event depends on the one before it."""

from collections import defaultdict
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from epiminer import Context, Episode, Ranker, Score, SequenceDatabase, UsageError


class Markov(Ranker):
    """How far the support exceeds what follows from which event comes directly after which."""

    name = "markov"

    def score_all(self, episodes: Sequence[Episode], context: Context) -> list[Score]:
        database = context.database
        if not database.matching.is_plain:
            raise UsageError(
                "--ranker markov cannot model --within, --window or --ties strict, since its "
                "chain knows neither distances nor times; leave them out, or use --ranker combined"
            )
        if database not in _COUNTED:
            _COUNTED[database] = _Neighbours(database)
        neighbours = _COUNTED[database]
        letters = [dict.fromkeys(episode.labels) for episode in episodes]
        by_width = defaultdict(list)
        for place, own in enumerate(letters):
            by_width[len(own)].append(place)
        scores: dict[int, Score] = {}
        for places in by_width.values():
            labels = [label for at in places for label in letters[at]]
            starts, steps = neighbours.chains(labels, len(places))
            alike = context.chain_scores([episodes[at] for at in places], starts, steps)
            scores.update(zip(places, alike, strict=True))
        return [scores[place] for place in range(len(episodes))]


class _Neighbours:
    """How often each label occurs, starts a sequence, and directly follows each other one."""

    def __init__(self, database: SequenceDatabase) -> None:
        self._codes = {label: code for code, label in enumerate(database.labels)}
        self._size = size = len(database.labels) + 1  # the last stands for any that never occurs
        events = database.events.astype(np.int64)
        weights = np.repeat(database.counts, database.lengths)
        follows = np.ones(len(events), bool)
        follows[database.offsets[:-1]] = False
        earlier, later = events[:-1][follows[1:]], events[follows]
        roles = (events, weights), (events[~follows], database.counts), (earlier, weights[follows])
        self._by_label = np.array([_totals(*role, size) for role in roles])
        self._all = self._by_label.sum(axis=1)
        pairs, numbers = np.unique(earlier * size + later, return_inverse=True)
        self._pairs = np.append(pairs, size * size)  # no search passes this one
        self._pair_counts = _totals(numbers, weights[follows], len(self._pairs))

    def chains(
        self, labels: list[str], count: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The starts and steps of `count` chains, whose labels are given end to end."""
        absent = self._size - 1
        codes = np.array([self._codes.get(label, absent) for label in labels]).reshape(count, -1)
        events, starts, leaving = _with_rest(self._by_label[:, codes], self._all[:, None])
        wanted = codes[:, :, None] * self._size + codes[:, None, :]
        found = self._pairs.searchsorted(wanted)
        among = self._pair_counts[found] * (self._pairs[found] == wanted)
        from_others = (events - starts)[:, :-1] - among.sum(axis=1)
        steps = _with_rest(np.concatenate([among, from_others[:, None]], axis=1), leaving)
        # The data does not say what follows a label that only ends sequences, so anything may.
        steps = np.where(leaving[:, :, None] > 0, steps, events[:, None])
        return starts / starts.sum(axis=1, keepdims=True), steps / steps.sum(axis=2, keepdims=True)


_COUNTED: WeakKeyDictionary[SequenceDatabase, _Neighbours] = WeakKeyDictionary()


def _totals(keys: NDArray[np.int64], weights: NDArray[np.int64], size: int) -> NDArray[np.int64]:
    totals = np.zeros(size, np.int64)
    np.add.at(totals, keys, weights)
    return totals


def _with_rest(counts: NDArray[np.int64], totals: NDArray[np.int64]) -> NDArray[np.int64]:
    """With a last column for all other labels, which makes up the totals."""
    return np.concatenate([counts, (totals - counts.sum(axis=-1))[..., None]], axis=-1)
