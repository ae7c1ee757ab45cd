"""Pairs of labels that follow each other more often than their frequencies predict."""

from collections.abc import Collection, Iterator

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.enrichment import best_followers
from epiminer.discovery.layers.ground import Ground, Guess

SEEDS_FITTED = 5
_FOLLOWERS, _TASKS = 8, 4
_LEAST_DEVIANCE = 1.0


class Seeds:
    """Each label's best followers. Only those that a change touches are recounted."""

    def __init__(self, labels: tuple[str, ...]) -> None:
        self._labels = labels
        self._best = np.zeros((len(labels), _FOLLOWERS if len(labels) < 10_000 else 2, 4))
        self._counts = np.zeros(len(labels))
        self._failed: dict[Episode, float] = {}

    def forget_counts(self) -> None:
        """Closing holes makes new neighbours, which only a full count shows."""
        self._counts[:] = 0

    def ranked(
        self, ground: Ground, labels: Collection[str] = (), both: bool = False
    ) -> Iterator[tuple[Guess, float]]:
        """The best first, with their deviance. With `labels`, one of a pair is there, or `both`."""
        self._recount(ground)
        deviances = self._best[:, :, 0]
        admitted = deviances > _LEAST_DEVIANCE
        if labels:
            wanted = np.zeros(len(self._labels), bool)
            wanted[[ground.setting.stream.codes[label] for label in labels]] = True
            either = np.logical_and if both else np.logical_or
            admitted &= either(wanted[:, None], wanted[self._best[:, :, 1].astype(int)])
        lines = np.flatnonzero(admitted)
        scores = deviances.ravel()[lines]
        order = np.argsort(-scores, kind="stable") if len(lines) < 400 else _leading(scores, 400)
        for line in lines[order].tolist():
            first, column = divmod(line, deviances.shape[1])
            deviance, second, reach, excess = self._best[first, column].tolist()
            pair = Episode.serial([self._labels[first], self._labels[int(second)]])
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
        stale, self._counts = np.flatnonzero(changed & (counts >= 2)), counts

        def count(labels: Integers) -> None:
            best_followers(ground.residual, ground.lookup, labels, self._best, ground.setting.stop)

        parts = [stale[part::_TASKS].copy() for part in range(min(_TASKS, len(stale)))]
        ground.setting.each(count, parts, counts[stale].sum() / _TASKS)


def _leading(scores: np.ndarray, count: int) -> Integers:
    """The places of about so many of the highest scores, in falling order."""
    kept = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
    return kept[np.argsort(-scores[kept], kind="stable")]
