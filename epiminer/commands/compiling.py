"""Compiling every kernel at the first run, so that no later command has to wait.

numba compiles on one thread, so a second process takes the models while this one takes the miner.
Both fill the same cache. Whatever either misses is still compiled when it is first called.
"""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numba
import numpy as np

from epiminer.episodes.episode import Episode
from epiminer.episodes.table import EpisodeTable
from epiminer.execution.dataset import Dataset
from epiminer.execution.workers import Stop, interruptibly
from epiminer.kernels.cache import cache_folder
from epiminer.mining.search import single_labels, visit
from epiminer.mining.state import Bounds
from epiminer.models.calls import automaton_of, judge, plan_of, tail_of
from epiminer.ranking.batches import whole_batch
from epiminer.sequences.database import SequenceDatabase


def compile_once(may_use_two_cores: bool) -> None:
    folder = cache_folder()
    if folder is None or numba.config.DISABLE_JIT:
        return
    done = folder / f"compiled-{sys.implementation.cache_tag}-{numba.__version__}"
    if done.exists():
        return
    second = _second_process() if may_use_two_cores else None
    try:
        interruptibly(_compile_miner)
        if second is None or second.wait() != 0:
            interruptibly(_compile_models)
    finally:
        if second:
            second.kill()
    with suppress(OSError):
        done.touch()


def _second_process() -> subprocess.Popen[bytes] | None:
    paths = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
        )
    except OSError:
        return None


def _toy() -> tuple[Dataset, EpisodeTable]:
    dataset = Dataset(SequenceDatabase.from_lists(["ab"]))
    return dataset, EpisodeTable.of([Episode.serial("ab")], dataset.codes)


def _compile_miner() -> None:
    dataset, table = _toy()
    whole_batch(dataset, table, count_supports=True)
    visit(dataset.index, single_labels(dataset.index, 1), Bounds(1, 1, 1, 1, 1, 1), Stop().flag)


def _compile_models() -> None:
    automaton_of((0,))
    tail_of(np.array([0.5]), 1, False)
    dataset, table = _toy()
    batch = whole_batch(dataset, table)
    judge(dataset.index, batch.candidates, batch.rows, plan_of(True, True, False), Stop().flag)


if __name__ == "__main__":
    _compile_models()
