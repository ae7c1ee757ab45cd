"""What a ranker offers, and what it is offered."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.machine import Boost, Machine
from epiminer.core.plugin_system.component import Component
from epiminer.core.sequences.database import SequenceDatabase


class Score(NamedTuple):
    """A score together with the model behind it, for rankers that have one."""

    value: float
    expected: float | None = None
    explained_by: str | None = None


class Context(Protocol):
    """The data and the compiled models, as a ranker sees them.

    Supports and chances honour the run's windows and ties, and a sequence counts by its weight.
    """

    @property
    def database(self) -> SequenceDatabase:
        """The sequences, with their `times`, `weights` and, in a contrast, `groups`."""

    @property
    def candidates(self) -> Sequence[Episode]:
        """All mined or given episodes, before any output filter."""

    def superepisodes(self, episode: Episode) -> list[Episode]:
        """The candidates with the same vertices and more edges."""

    def support(self, episode: Episode) -> int:
        """The number of sequences that cover any episode, candidate or not."""

    def supporting(self, episode: Episode) -> NDArray[np.int64]:
        """The indices of those sequences in `database`."""

    def machine(self, episode: Episode) -> Machine:
        """The episode's prefix graphs and the transitions between them."""

    def cover_probabilities(
        self, episode: Episode, boost: Boost | None = None
    ) -> NDArray[np.float64]:
        """For each sequence, the chance that random labels at its places cover the episode.

        The model is independence, or the partition model fitted for `boost`.
        """

    def expected(self, episode: Episode, boost: Boost | None = None) -> float:
        """The sum of those probabilities, each times its sequence's weight."""

    def tail(
        self, probabilities: ArrayLike, support: int, weights: ArrayLike | None = None
    ) -> float:
        """-ln P(at least `support` of these independent trials succeed), by the run's `--tail`.

        `weights` says how many trials each probability stands for. By default it is one, or the
        sequences' weights where there is a probability for each sequence.
        """

    def chain_scores(
        self, episodes: Sequence[Episode], starts: ArrayLike, steps: ArrayLike
    ) -> list[Score]:
        """Each episode's score and expected support under a Markov chain of its own.

        The episodes have equally many distinct labels. Those, sorted, are a chain's letters, and
        a last letter stands for all other labels. For episode n, `starts[n, i]` is the chance that
        a sequence begins with letter i, and `steps[n, i, j]` that j comes directly after i. There
        must be no windows or strict ties.
        """


class Ranker(Component):
    """Base class of rankers. Set `name`, then work at one of two levels. Higher scores rank first.

    Either define `score` (or `score_all`) and compute anything. Or say which partition models
    compete, with `boosts`, `families` or both: the score is then the smallest that any of them
    gives, or the independence score where there is none.

    >>> import epiminer
    >>> class Coverage(Ranker):
    ...     name = "coverage"
    ...     def score(self, episode, context):
    ...         return context.support(episode) * len(episode)
    >>> epiminer.run(["abc", "abc", "ab"], min_support=2, ranker=Coverage)[0].score
    6.0
    """

    kind = "ranker"
    families: Sequence[str] | None = None
    """Sets of models that are listed in compiled code: "prefixes" and "superepisodes"."""

    def score(self, episode: Episode, context: Context) -> float | Score:
        """A finite score for one episode."""
        raise NotImplementedError("define score, score_all or boosts, or set families")

    def score_all(self, episodes: Sequence[Episode], context: Context) -> Iterable[float | Score]:
        """One score for each of a batch of episodes, in order."""
        return [self.score(episode, context) for episode in episodes]

    def boosts(self, machine: Machine, context: Context) -> Iterable[Boost]:
        """The partition models that might explain `machine.episode`."""
        return ()


def lists_boosts(ranker: Ranker) -> bool:
    return type(ranker).boosts is not Ranker.boosts


def uses_models(ranker: Ranker) -> bool:
    """Whether its scores are tail probabilities, and so can be tested for significance."""
    return ranker.families is not None or lists_boosts(ranker)


def scores_itself(ranker: Ranker) -> bool:
    return type(ranker).score is not Ranker.score or type(ranker).score_all is not Ranker.score_all
