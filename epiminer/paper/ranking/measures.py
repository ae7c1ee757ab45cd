"""Running one ranker on some rows, at whichever level it works, and holding it to its contract."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import PluginError
from epiminer.core.plugin_system.component import blame
from epiminer.core.plugin_system.ranker import (
    Ranker,
    Score,
    lists_boosts,
    scores_itself,
    uses_models,
)
from epiminer.core.ragged import Integers, take_rows
from epiminer.paper.dataset import Dataset
from epiminer.paper.models.calls import judge, plan_of
from epiminer.paper.models.limits import CUSTOM, FULL_STATES, SOME_MODELS, SUPEREPISODE, UNRANKED
from epiminer.paper.models.rivals import Candidates, Plan
from epiminer.paper.models.sample import Sample
from epiminer.paper.ranking.context import CandidateList, ModelContext, OutsizeMachine, marks_of
from epiminer.paper.ranking.scored import Column

_FAMILIES = ("prefixes", "superepisodes")
_SOME_BOOSTS = 32
_NUMBERS = float, Real, np.bool_  # the test for `Real` is slow


@dataclass(frozen=True)
class Evidence:
    """What scores are worked out from."""

    dataset: Dataset
    sample: Sample
    """The dataset's own, or that of a part of it."""
    everything: CandidateList | None
    """Needed only by rankers that run Python code."""
    stop: Integers


class Measure(NamedTuple):
    """A ranker under one tail. Its scores go into the column `key`."""

    key: str
    families: tuple[str, ...]
    as_paper: bool
    ranker: Ranker | None = None
    """Left out where compiled code does all the work."""

    @classmethod
    def of(cls, ranker: Ranker, as_paper: bool) -> Measure:
        if uses_models(ranker) == scores_itself(ranker):
            raise PluginError(
                f"{ranker} must work at one level: define either score (or score_all), "
                "or else boosts or families"
            )
        families = tuple(ranker.families or ())
        if not set(families) <= set(_FAMILIES):
            raise PluginError(f"{ranker} has families {ranker.families!r}; choose from {_FAMILIES}")
        in_python = scores_itself(ranker) or lists_boosts(ranker)
        return cls(ranker.name, families, as_paper, ranker if in_python else None)

    @property
    def has_models(self) -> bool:
        return self.ranker is None or uses_models(self.ranker)

    @property
    def plan(self) -> Plan:
        prefixes, superepisodes = (family in self.families for family in _FAMILIES)
        return plan_of(prefixes, superepisodes, self.as_paper)

    def evaluate(
        self, evidence: Evidence, candidates: Candidates, rows: Integers, cutoffs: np.ndarray
    ) -> Column:
        """Score the rows. One that is below its cutoff may get -inf, to save work."""
        plan = self.plan
        if self.ranker is None:
            return _by_models(evidence, candidates, rows, plan, cutoffs)
        assert evidence.everything
        context = ModelContext(evidence.dataset, evidence.everything, self.as_paper)
        table = candidates.table.take(rows)
        episodes = list(table.episodes(evidence.dataset.alphabet))
        if not self.has_models:
            context.in_hand = dict(zip(episodes, table.supports.tolist(), strict=True))
            return _by_scores(self.ranker, episodes, context)
        plan, names, completeness = _with_boosts(plan, self.ranker, episodes, context)
        column = _by_models(evidence, candidates, rows, plan, cutoffs)
        for place in np.flatnonzero(column.kinds == CUSTOM).tolist():
            column.names[place] = names[place][column.prefixes[place]]
        return column._replace(completeness=np.maximum(column.completeness, completeness))


COMBINED = Measure("combined", _FAMILIES, False)
INDEPENDENT = Measure("independence", (), False)


def _by_models(
    evidence: Evidence, candidates: Candidates, rows: Integers, plan: Plan, cutoffs: np.ndarray
) -> Column:
    scores, expected, kinds, winners, completeness, *_ = judge(
        evidence.sample, candidates, rows, plan, evidence.stop, cutoffs
    )
    table = candidates.table
    rivals, _ = take_rows(table.offsets, np.where(kinds == SUPEREPISODE, winners, rows))
    expected[completeness == UNRANKED] = np.nan
    names = np.full(len(rows), None)
    return Column(scores, expected, kinds, winners, names, completeness, table.predecessors[rivals])


def _with_boosts(
    plan: Plan, ranker: Ranker, episodes: list[Episode], context: ModelContext
) -> tuple[Plan, list[list[str]], Integers]:
    """The plan with the ranker's models, their names, and whether any were left out."""
    marks, offsets = bytearray(), [0]
    names: list[list[str]] = [[] for _ in episodes]
    completeness = np.zeros(len(episodes), np.int64)
    for place, episode in enumerate(episodes):
        try:
            machine = context.machine(episode)
        except OutsizeMachine:
            offsets.append(len(marks))
            continue
        with blame(ranker, _Doing(episode)):
            boosts = iter(ranker.boosts(machine, context))
            most = _SOME_BOOSTS if len(machine.states) > FULL_STATES else None
            for number, boost in enumerate(islice(boosts, most), 1):
                marks += marks_of(boost, machine)
                names[place].append(f"model {number}" if boost.name is None else str(boost.name))
            if next(boosts, None) is not None:
                completeness[place] = SOME_MODELS
        offsets.append(len(marks))
    custom = np.array(marks, np.int8)
    return plan._replace(custom=custom, custom_offsets=np.array(offsets)), names, completeness


class _Doing(NamedTuple):
    """Part of a message that is seldom needed, and so is not put together beforehand."""

    episode: Episode

    def __str__(self) -> str:
        return f" on {self.episode}"


def _by_scores(ranker: Ranker, episodes: list[Episode], context: ModelContext) -> Column:
    answers = _answers(ranker, episodes, context)
    scores = [answer or Score(0.0) for answer in answers]
    return Column(
        np.array([score.value for score in scores], np.float64),
        np.array([score.expected for score in scores], np.float64),
        np.full(len(scores), CUSTOM),
        np.zeros(len(scores), np.int64),
        np.array([score.explained_by for score in scores], object),
        np.array([UNRANKED if answer is None else 0 for answer in answers], np.int64),
        np.zeros(sum(map(len, episodes)), np.int64),
    )


def _answers(
    ranker: Ranker, episodes: Sequence[Episode], context: ModelContext
) -> list[Score | None]:
    """The checked scores, with None for an episode whose machine is too large."""
    if len(episodes) != 1 and type(ranker).score_all is Ranker.score_all:
        return [_answers(ranker, [episode], context)[0] for episode in episodes]
    try:
        with blame(ranker, _Doing(episodes[0]) if len(episodes) == 1 else ""):
            answers = list(ranker.score_all(episodes, context)) if episodes else []
    except OutsizeMachine:
        if len(episodes) == 1:
            return [None]
        return [_answers(ranker, [episode], context)[0] for episode in episodes]
    if len(answers) != len(episodes):
        raise PluginError(
            f"{ranker} returned {len(answers)} scores for {len(episodes)} episodes; "
            "score_all must give one for each"
        )
    return [_checked(ranker, *pair) for pair in zip(episodes, answers, strict=True)]


def _checked(ranker: Ranker, episode: Episode, answer: object) -> Score:
    score = answer if isinstance(answer, Score) else Score(answer)  # type: ignore[arg-type]
    for number in (score.value, 0.0 if score.expected is None else score.expected):
        if not (isinstance(number, _NUMBERS) and math.isfinite(number)):
            raise PluginError(
                f"{ranker} returned {'NaN' if number != number else repr(number)} for {episode}; "
                "make it return a finite number"
            )
    return score if score.explained_by is None else Score(*score[:2], str(score.explained_by))
