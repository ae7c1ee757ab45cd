"""Plain functions around the model kernels."""

from functools import lru_cache

import numpy as np

from epiminer.core.episodes.order import Order
from epiminer.core.ragged import Integers
from epiminer.paper.models.cover import Cover
from epiminer.paper.models.machine import Automaton, build_automaton
from epiminer.paper.models.rivals import NO_MODEL, Candidates, Plan
from epiminer.paper.models.sample import Sample
from epiminer.paper.models.scoring import Verdicts, score_rows
from epiminer.paper.models.tails import tail_score
from epiminer.runtime.kernels.jit import kernel


def judge(
    sample: Sample,
    candidates: Candidates,
    rows: Integers,
    plan: Plan,
    stop: Integers,
    cutoffs: float | np.ndarray = 0.0,
    room_to_list: int = 0,
) -> Verdicts:
    """Score some rows. One that proves to be below its cutoff is left early, with -inf."""
    count = len(rows)
    verdicts = Verdicts(
        np.zeros(count) + cutoffs,
        np.zeros(count),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(len(sample.occurrences.length_counts)),
        np.full((room_to_list, 2), NO_MODEL),
        np.zeros((room_to_list, 2)),
    )
    if not len(plan.custom_offsets):
        plan = plan._replace(custom_offsets=np.zeros(count + 1, np.int64))
    sequences, occurrences, windows = sample[:3]
    score_rows(sequences, occurrences, windows, candidates, rows, plan, verdicts, stop)
    return verdicts


def plan_of(prefixes: bool, superepisodes: bool, as_paper: bool) -> Plan:
    """A plan with no plugin's models in it."""
    return Plan(prefixes, superepisodes, as_paper, np.zeros(0, np.int8), np.zeros(0, np.int64))


@lru_cache(maxsize=1 << 10)
def automaton_of(order: Order) -> Automaton:
    """The machine as the kernels number it, which depends on the order alone."""
    return _automaton(np.arange(len(order)), np.array(order, np.uint64).view(np.int64))


def tail_of(
    probabilities: np.ndarray, support: int, as_paper: bool, counts: Integers | None = None
) -> float:
    """`counts` says how many trials have each probability, if that is not one."""
    if counts is None:
        distinct, trials = np.unique(probabilities, return_counts=True)
    else:
        distinct, numbers = np.unique(probabilities, return_inverse=True)
        trials = np.zeros(len(distinct), np.int64)
        np.add.at(trials, numbers, counts)
    return _tail(distinct, trials, support, as_paper)


@kernel
def _automaton(labels: Integers, predecessors: Integers) -> Automaton:
    return build_automaton(labels, predecessors)


@kernel
def _tail(probabilities: np.ndarray, counts: Integers, support: int, as_paper: bool) -> float:
    return tail_score(Cover(probabilities, 0.0), counts, support, as_paper)
