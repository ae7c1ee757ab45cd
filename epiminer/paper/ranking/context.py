"""What a ranker written in Python is offered: the `Context` protocol, on the compiled models."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.machine import Boost, Machine, Transition
from epiminer.core.episodes.order import Order, members
from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.errors import LimitError
from epiminer.core.plugin_system.ranker import Score
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.paper.dataset import Dataset
from epiminer.paper.models.calls import automaton_of, judge, plan_of, tail_of
from epiminer.paper.models.limits import MOST_STATES, UNRANKED
from epiminer.paper.models.rivals import Candidates
from epiminer.paper.models.scoring import Verdicts
from epiminer.paper.ranking.scored import Scored
from epiminer.runtime.execution.workers import Stop


class OutsizeMachine(LimitError):
    """A ranker that meets this leaves the episode unranked, and the run goes on."""

    def __init__(self, episode: object) -> None:
        super().__init__(f"the machine of {episode} has over {MOST_STATES:,} states")


class CandidateList:
    """All candidates. Each worker of a cluster gets the arrays, and makes the rest once."""

    def __init__(self, table: EpisodeTable, alphabet: tuple[str, ...]) -> None:
        self._table, self._alphabet = table, alphabet

    @cached_property
    def supports(self) -> dict[Episode, int]:
        table = self._table.take(Scored(self._table, {}).best_first(None))
        return dict(zip(table.episodes(self._alphabet), table.supports.tolist(), strict=True))

    @cached_property
    def episodes(self) -> tuple[Episode, ...]:
        return tuple(self.supports)

    @cached_property
    def by_vertices(self) -> dict[tuple[str, ...], list[Episode]]:
        groups = defaultdict(list)
        for episode in self.episodes:
            groups[episode.labels].append(episode)
        return dict(groups)


class ModelContext:
    def __init__(self, dataset: Dataset, candidates: CandidateList, as_paper: bool) -> None:
        self._dataset, self._candidates, self._as_paper = dataset, candidates, as_paper
        self.in_hand: dict[Episode, int] = {}
        """The supports of the episodes being scored, which mostly spare listing all candidates."""
        self._never = Stop().flag
        self._plan = plan_of(False, False, as_paper)

    @property
    def database(self) -> SequenceDatabase:
        return self._dataset.database

    @property
    def candidates(self) -> tuple[Episode, ...]:
        return self._candidates.episodes

    def superepisodes(self, episode: Episode) -> list[Episode]:
        group = self._candidates.by_vertices.get(episode.labels, [])
        return [other for other in group if other.is_superepisode_of(episode)]

    def support(self, episode: Episode) -> int:
        known = self.in_hand.get(episode) or self._candidates.supports.get(episode)
        return int(self.database.counts[self.supporting(episode)].sum()) if known is None else known

    def supporting(self, episode: Episode) -> NDArray[np.int64]:
        return self.database.matches(episode).sequences

    def machine(self, episode: Episode) -> Machine:
        states, transitions = _shape(episode.predecessors)
        if not states:
            raise OutsizeMachine(episode)
        return Machine(episode, states, transitions)

    def cover_probabilities(
        self, episode: Episode, boost: Boost | None = None
    ) -> NDArray[np.float64]:
        by_class: NDArray[np.float64] = np.minimum(self._by_class(episode, boost), 1.0)
        return by_class[self._classes]

    def expected(self, episode: Episode, boost: Boost | None = None) -> float:
        class_counts = self._dataset.sample.occurrences.length_counts
        return float((self._by_class(episode, boost) * class_counts).sum())

    def tail(
        self, probabilities: ArrayLike, support: int, weights: ArrayLike | None = None
    ) -> float:
        chances = np.asarray(probabilities, np.float64).ravel()
        if not np.all((chances >= 0) & (chances <= 1)):
            raise ValueError("tail() takes probabilities between 0 and 1")
        counts = self._trials(len(chances), weights)
        if support > (np.count_nonzero(chances) if counts is None else counts[chances > 0].sum()):
            return float("inf")
        return tail_of(chances, int(support), self._as_paper, counts)

    def chain_scores(
        self, episodes: Sequence[Episode], starts: ArrayLike, steps: ArrayLike
    ) -> list[Score]:
        from epiminer.paper.ranking.chains import score_chains

        if not self.database.matching.is_plain:
            raise ValueError("chain_scores() cannot model windows or strict ties")
        if not episodes:
            return []
        chains, by_machine = _chains(starts, steps, len(episodes)), defaultdict(list)
        for place, episode in enumerate(episodes):
            labels = episode.labels
            by_machine[tuple(map(labels.index, labels)), episode.predecessors].append(place)
        supports = np.array(list(map(self.support, episodes)), np.int64)
        occurrences, figures = self._dataset.sample.occurrences, np.empty((len(episodes), 2))
        lengths = occurrences.lengths, occurrences.length_counts
        for (letters, order), places in by_machine.items():
            if len(set(letters)) + 1 != chains.shape[2]:
                raise ValueError("chain_scores() takes a letter for each label, and one more")
            shape = np.array(letters), np.array(order, np.uint64).view(np.int64)
            own = score_chains(*shape, chains[places], supports[places], *lengths, self._as_paper)
            if not len(own):
                raise OutsizeMachine(episodes[places[0]])
            figures[places] = own
        return list(map(Score, *figures.T.tolist()))

    def _trials(self, chance_count: int, weights: ArrayLike | None) -> NDArray[np.int64] | None:
        if weights is None:
            return self.database.weights if chance_count == len(self.database) else None
        given = np.asarray(weights).ravel()
        if len(given) != chance_count or not np.all((given >= 0) & (given % 1 == 0)):
            raise ValueError("tail() takes one whole weight, 0 or more, for each probability")
        return given.astype(np.int64)

    @cached_property
    def _classes(self) -> NDArray[np.int64]:
        return self._dataset.sample.classes[self._dataset.index.merged_into]

    def _by_class(self, episode: Episode, boost: Boost | None) -> np.ndarray:
        if not all(label in self._dataset.codes for label in episode.labels):
            return np.zeros(len(self._dataset.sample.occurrences.length_counts))
        plan = self._plan
        if boost is not None:
            marks = np.frombuffer(marks_of(boost, self.machine(episode)), np.int8)
            plan = plan._replace(custom=marks, custom_offsets=np.array([0, len(marks)]))
        first = np.zeros(1, np.int64)
        alone = Candidates(EpisodeTable.of([episode], self._dataset.codes), first, first + 1)
        verdicts: Verdicts = judge(self._dataset.sample, alone, first, plan, self._never)
        if verdicts.completeness[0] == UNRANKED:
            raise OutsizeMachine(episode)
        return verdicts.last_cover


def _chains(starts: ArrayLike, steps: ArrayLike, count: int) -> NDArray[np.float64]:
    """Chains as the kernel takes them, with the start as a last row."""
    first, later = np.asarray(starts, np.float64), np.asarray(steps, np.float64)
    if first.ndim != 2 or len(first) != count or later.shape != (*first.shape, first.shape[1]):
        raise ValueError("chain_scores() takes a row of starts and a square of steps an episode")
    chains = np.concatenate([later, first[:, None]], axis=1)
    if not (np.all(chains >= 0) and np.all(abs(chains.sum(axis=2) - 1) < 1e-9)):
        raise ValueError("chain_scores() takes rows of probabilities that add up to 1")
    return chains


def marks_of(boost: Boost, machine: Machine) -> bytearray:
    """A model as the kernels take it: 0, 1 or 2 for each transition."""
    if not isinstance(boost, Boost):
        raise TypeError(f"a model must be an epiminer.Boost, not {type(boost).__name__}")
    marks = bytearray(len(machine.transitions))
    _mark(marks, 1, boost.first, machine.transitions)
    _mark(marks, 2, boost.second, machine.transitions)
    return marks


def _mark(
    marks: bytearray, mark: int, chosen: Iterable[Transition], known: tuple[Transition, ...]
) -> None:
    for transition in chosen:
        number = getattr(transition, "number", len(known))
        if number >= len(known) or known[number] != transition:
            raise ValueError("a Boost must hold transitions of this episode's machine")
        if marks[number] == 3 - mark:
            raise ValueError("the two sets of a Boost must not share a transition")
        marks[number] = mark


@lru_cache(maxsize=1 << 10)
def _shape(order: Order) -> tuple[tuple[frozenset[int], ...], tuple[Transition, ...]]:
    automaton = automaton_of(order)
    states = tuple(frozenset(members(mask)) for mask in automaton.states.view(np.uint64).tolist())
    moves = zip(*(part.tolist() for part in automaton[1:4]), strict=True)
    return states, tuple(
        Transition(states[source], states[target], vertex, number)
        for number, (source, target, vertex) in enumerate(moves)
    )
