"""Calls on toy data, which compile the kernels of the models. No two groups share a kernel."""

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.paper.models.calls import automaton_of, judge, plan_of, tail_of
from epiminer.paper.models.rivals import Candidates
from epiminer.paper.models.sample import Sample, limited
from epiminer.paper.ranking.arranging import plain_supports
from epiminer.paper.ranking.batches import Batch
from epiminer.runtime.execution.workers import Stop
from epiminer.runtime.kernels.index import Limits, Occurrences, Sequences

_ZERO, _ONE, _ROW, _CODE = np.array([0]), np.array([1]), np.array([0, 1]), np.zeros(1, np.uint32)
_TABLE = EpisodeTable(_ROW, _ZERO, _ZERO, _ONE)
_ONE_EVENT = Sample(
    Sequences(_CODE, _ROW, _ONE),
    Occurrences(_CODE, _ROW, _CODE, _ONE, _ONE, _ONE),
    None,
    _ZERO,
)


def arranging() -> None:
    Batch.of(_ONE_EVENT, _TABLE, Stop().flag)


def counting() -> None:
    plain_supports(_ONE_EVENT.sequences, _ONE_EVENT.occurrences, _TABLE, Stop().flag)


def scoring(sample: Sample = _ONE_EVENT) -> None:
    judge(sample, Candidates(_TABLE, _ZERO, _ONE), _ZERO, plan_of(True, True, False), Stop().flag)


def limited_scoring() -> None:
    scoring(limited(_ONE_EVENT, Limits(_CODE, _CODE)))


def machine() -> None:
    automaton_of((0,))


def tail() -> None:
    tail_of(np.array([0.5]), 1, False)
