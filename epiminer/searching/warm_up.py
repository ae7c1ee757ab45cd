"""Calls on toy data, which compile the kernels of the search."""

from epiminer.episodes.episode import Episode
from epiminer.episodes.table import EpisodeTable
from epiminer.execution.dataset import Dataset
from epiminer.execution.workers import Stop
from epiminer.mining.search import single_labels, visit
from epiminer.mining.state import Bounds
from epiminer.models.calls import judge, plan_of
from epiminer.ranking.batches import whole_batch
from epiminer.sequences.database import SequenceDatabase


def _toy() -> Dataset:
    return Dataset(SequenceDatabase.from_lists(["ab"]))


def mining() -> None:
    index = _toy().index
    visit(index, single_labels(index, 1), Bounds(1, 1, 1, 1, 1, 1), Stop().flag)


def scoring() -> None:
    dataset = _toy()
    batch = whole_batch(dataset, EpisodeTable.of([Episode.serial("ab")], dataset.codes))
    judge(dataset.index, batch.candidates, batch.rows, plan_of(True, True, False), Stop().flag)
