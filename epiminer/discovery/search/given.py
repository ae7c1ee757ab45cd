"""Fitting episodes that the user names, with no search and so with no price for naming them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.kernels.fitting import Fit
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Fitted, Guess, Setting
from epiminer.discovery.search.admission import admitted, refitted
from epiminer.discovery.search.chatter import LoudLabels, other_bursts
from epiminer.discovery.search.drifting import drift_behind, is_by_case, with_drift

_CLOSENESSES = 0.3, 0.95
_SWEEPS, _NOISE, _MOVED = 2, 0.04, 0.15


def fit_given(setting: Setting, episodes: Sequence[Episode], start: Board | None = None) -> Board:
    """The best goes first, and gets further layers while they pay. Some may get none.

    The order in which they are given makes no difference. Single labels take what is left.
    """
    labels = {label for episode in episodes for label in episode.labels}
    # The same rows then get the same counts, whatever was drawn before.
    generator = setting.random.bit_generator
    generator.state = np.random.PCG64(cast(np.random.SeedSequence, generator.seed_seq)).state
    board = replace(
        start or Board.empty(setting),
        ticks=setting.clocks.lone_ticks(but=labels),
        given=frozenset(episodes),
    )
    listed = sorted(board.given, key=str)
    board = _peeled(board, [episode for episode in listed if len(episode) > 1])
    for _ in range(_SWEEPS):
        for layer in board.layers:
            board = refitted(board, layer)
    for episode in listed:
        if len(episode) == 1:
            board = _with_all_left(board, episode)
    return board.with_bursts(other_bursts(board))


def as_given(board: Board) -> Board:
    """With the counts that its episodes get when they are given, so that these can be had again.

    A row that then gets no events goes. All stays as it is if no count is open to chance, or if a
    fit with no search hands out the events quite differently.
    """
    if board.kinds.any() or not any(_is_open(board, layer) for layer in board.layers):
        return board
    start, episodes = replace(Board.empty(board.setting), reserved=board.reserved), board.episodes
    while (again := fit_given(board.setting, [*episodes], start)).episodes != episodes:
        episodes = again.episodes
    before, after = _events(board), _events(again)
    if (before - after).total() > _MOVED * before.total():
        return board
    # A row's gain stays that of the search, which has paid for it.
    fits = {layer.episode: layer.fitted for layer in reversed(board.layers)}
    layers = [
        replace(layer, fitted=fits.pop(layer.episode, layer.fitted)) for layer in again.layers
    ]
    return replace(board, layers=tuple(layers), repeats=again.repeats, ticks=again.ticks)


def _is_open(board: Board, layer: Layer) -> bool:
    """Whether another draw, or another order of peeling, could move its count by a tenth."""
    is_contested = any(
        len(other.labels & layer.labels) > 1 and other.episode != layer.episode
        for other in board.layers
    )
    return is_contested or layer.fitted.fit.doubt > _NOISE**2 * layer.occurrences


def _events(board: Board) -> Counter[Episode]:
    counts = Counter[Episode]()
    for layer in board.layers:
        counts[layer.episode] += round(layer.occurrences) * len(layer.episode)
    return counts


def _peeled(board: Board, episodes: list[Episode]) -> Board:
    waiting, loud = {episode: _fitted(board, episode) for episode in episodes}, LoudLabels(board)
    # A search meets pairs first, and learns from them of rates that change with time.
    pairs = (pair for e, fitted in waiting.items() if not fitted.is_sure for pair in _pairs(e))
    axes = board.setting.axes
    for pair in pairs if any(axis.name == "stream" for axis in axes) else ():
        known = drift_behind(board, _fitted(board, pair), is_seed=True)
        if not all(is_by_case(board, {code: each}) for code, each in known.items()):
            board = with_drift(loud.all_taken(board), known)
            break
    while waiting:
        # Taking events from an episode seldom raises its gain, so an old one serves as a bound.
        best = max(waiting, key=lambda episode: _urgency(waiting[episode]))
        fitted = waiting[best] = _fitted(board, best)
        if fitted.net <= 0:
            del waiting[best]
        elif _urgency(fitted) >= max(map(_urgency, waiting.values())):
            if burst := loud.drowning(board, max(fitted.fit.gain, board.setting.price(2))):
                board = board.with_bursts([burst])
                continue
            if known := drift_behind(board, fitted):
                board = with_drift(board, known)
                continue
            before, board = board, admitted(board, fitted, may_change=False)
            if len(board.layers) == len(before.layers) or not board.layers[-1].occurrences:
                del waiting[best]
    return board


def _pairs(episode: Episode) -> list[Episode]:
    labels = episode.labels
    pairs = dict.fromkeys((labels[u], labels[v]) for u, v in episode.edges or [(0, -1)])
    return [Episode.serial(pair) for pair in pairs if pair[0] != pair[1]]


def _urgency(fitted: Fitted) -> float:
    """By gain alone, a common pattern would take the events of a rare one that holds it."""
    return fitted.net / math.sqrt(max(fitted.fit.occurrences, 1))


def _fitted(board: Board, episode: Episode) -> Fitted:
    ground = board.ground()
    rarest = max(min(map(ground.count, episode.labels)) / 4, 1)
    fits = [ground.fit_afresh(Guess(episode, rarest, closeness)) for closeness in _CLOSENESSES]
    return max(fits, key=lambda fitted: fitted.net)


def _with_all_left(board: Board, episode: Episode) -> Board:
    stream = board.setting.stream
    is_own = board.is_free() & (stream.events == stream.codes[episode.labels[0]])
    if not len(places := np.flatnonzero(is_own).astype(np.int32)):
        return board
    count = float(stream.weights[stream.sequences_at(places)].sum())
    fitted = Fitted(episode, Fit(0.0, count, 0.0, 0.0, np.zeros(1), np.zeros(1)), 0.0, 0)
    return replace(board, layers=(*board.layers, Layer(fitted, places[:, None], count)))
