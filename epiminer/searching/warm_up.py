"""Calls on toy data, which compile the kernels of the search."""

from epiminer.execution.dataset import Dataset
from epiminer.execution.workers import Stop
from epiminer.mining.search import single_labels, visit
from epiminer.mining.state import Bounds
from epiminer.sequences.database import SequenceDatabase


def _toy() -> Dataset:
    return Dataset(SequenceDatabase.from_lists(["ab"]))


def mining() -> None:
    index = _toy().index
    visit(index, single_labels(index, 1), Bounds(1, 1, 1, 1, 1, 1), Stop().flag)
