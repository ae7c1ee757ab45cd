"""Calls on toy data, which compile the kernels of discovery."""

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.kernels.fitting import Fit
from epiminer.discovery.kernels.mixture import log_evidence, weigh_kinds
from epiminer.discovery.layers.axes import Axis
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.bursts import fit_burst
from epiminer.discovery.layers.drift import Rates, Variation
from epiminer.discovery.layers.ground import Fitted, Ground, Guess, Setting
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.search.growth import Neighbours
from epiminer.discovery.search.seeds import Seeds
from epiminer.runtime.execution.workers import Stop


def _toy() -> Ground:
    stream = stream_of(SequenceDatabase.from_lists(["ab" * 10]), False, 0)
    return Board.empty(
        Setting(stream, 0.05, 3, np.random.default_rng(0), None, Stop().flag)
    ).ground()


def fitting() -> None:
    _toy().fit(Guess(Episode.serial("ab"), 1, 0.5))


def searching() -> None:
    ground = _toy()
    fitted = Fitted(Episode.serial("ab"), Fit(1.0, 1.0, 0.5, 0.0, np.ones(1), np.ones(1)), 0.0, 0)
    list(Neighbours(ground, fitted).likely(set()))
    list(Seeds(ground.setting.stream.labels).ranked(ground))
    fit_burst(ground, "a")
    rates = Rates(ground.residual, ground.lookup, [Axis("stream", ground.residual.origins, 20)])
    rates.drift()
    rates.rarities({0: Variation(0, 0, 0.0)})
    weigh_kinds(ground.residual, 1, np.zeros((2, 1)), np.zeros(1), np.zeros((2, 1)))
    log_evidence(np.ones((2, 1)), np.ones(2))
