"""Pairs of labels that follow each other more often than their frequencies predict."""

from collections.abc import Collection, Iterator

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.enrichment import Reaches, best_followers
from epiminer.discovery.layers.ground import Ground, Guess

SEEDS_FITTED = 5
_FOLLOWERS, _TASKS = 8, 4
_LEAST_DEVIANCE = 1.0
NEAR, FAR = Reaches(np.array([1, 3, 8, 24]), 1 << 62), Reaches(np.array([50, 100, 200, 400]), 500)


class Seeds:
    """Each label's best followers. Only those that a change touches are recounted."""

    def __init__(self, labels: tuple[str, ...], reaches: Reaches = NEAR) -> None:
        self._labels, self._reaches = labels, reaches
        self._best = np.zeros((len(labels), _FOLLOWERS if len(labels) < 10_000 else 2, 4))
        self._counts = np.zeros(len(labels))
        self._failed: dict[Episode, float] = {}

    def forget_counts(self) -> None:
        """Closing holes makes new neighbours, which only a full count shows."""
        self._counts[:] = 0

    def ranked(self, ground: Ground, labels: Collection[str] = ()) -> Iterator[tuple[Guess, float]]:
        """The best first, with their deviance. With `labels`, one of a pair is there."""
        self._recount(ground)
        deviances = self._best[:, :, 0]
        # From afar, so many pairs stand out a little that only a plain excess is worth a fit.
        admitted = deviances > (
            _LEAST_DEVIANCE if self._reaches is NEAR else ground.setting.price(1)
        )
        if labels:
            wanted = np.zeros(len(self._labels), bool)
            wanted[[ground.setting.stream.codes[label] for label in labels]] = True
            admitted &= wanted[:, None] | wanted[self._best[:, :, 1].astype(int)]
        lines = np.flatnonzero(admitted)
        scores = deviances.ravel()[lines]
        order = np.argsort(-scores, kind="stable") if len(lines) < 400 else _leading(scores, 400)
        for line in lines[order].tolist():
            first, column = divmod(line, deviances.shape[1])
            deviance, second, reach, excess = self._best[first, column].tolist()
            pair = Episode.serial([self._labels[first], self._labels[int(second)]])
            if not ground.setting.clocks.allow(pair.labels):
                continue
            # Under strict ties a pair of one moment has no occurrence in either order.
            for shape in (
                [pair, Episode(pair.labels)] if ground.setting.stream.strict_ties else [pair]
            ):
                if deviance > self._failed.get(shape, 0):
                    yield Guess(shape, max(excess / 2, 2), 1 - 1.8 / (reach + 1)), deviance

    def fail(self, pair: Episode, deviance: float) -> None:
        """It gets another try only if it comes to stand out much more."""
        self._failed[pair] = 1.5 * deviance + 3

    def _recount(self, ground: Ground) -> None:
        counts = ground.residual.counts.sum(axis=0)
        changed = counts != self._counts
        followers = self._best[:, :, 1].astype(int)
        changed |= (changed[followers] & (self._best[:, :, 0] > 0)).any(axis=1)
        self._best[changed & (counts < 2)] = 0
        if self._reaches is FAR:
            # Occurrences do not overlap, so those of a common label cannot all be slow.
            changed &= counts * FAR.distances[0] < counts.sum()
        stale, self._counts = np.flatnonzero(changed & (counts >= 2)), counts
        setting, arrays = ground.setting, (ground.residual, ground.lookup)

        def count(labels: Integers) -> None:
            best_followers(*arrays, labels, self._reaches, self._best, setting.stop)

        parts = [stale[part::_TASKS].copy() for part in range(min(_TASKS, len(stale)))]
        setting.each(count, parts, counts[stale].sum() / _TASKS)


def _leading(scores: np.ndarray, count: int) -> Integers:
    """The places of about so many of the highest scores, in falling order."""
    kept = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
    return kept[np.argsort(-scores[kept], kind="stable")]
