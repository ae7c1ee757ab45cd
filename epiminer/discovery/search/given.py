"""Fitting episodes that the user names, with no search."""

from collections.abc import Sequence

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.ground import Fitted, Guess, Setting
from epiminer.discovery.search.admission import admitted, refitted
from epiminer.discovery.search.chatter import paying_bursts

_CLOSENESSES = 0.3, 0.95
_SWEEPS = 2


def fit_given(setting: Setting, episodes: Sequence[Episode], start: Board | None = None) -> Board:
    """The best goes first, and gets further layers while they pay. Some may get none."""
    board = start or Board.empty(setting)
    waiting = {episode: _fitted(board, episode) for episode in episodes}
    while waiting:
        # Taking events from an episode seldom raises its gain, so an old one serves as a bound.
        best = max(waiting, key=lambda episode: waiting[episode].net)
        fitted = waiting[best] = _fitted(board, best)
        if fitted.net <= 0:
            del waiting[best]
        elif fitted.net >= max(each.net for each in waiting.values()):
            before, board = board, admitted(board, fitted, may_change=False)
            if len(board.layers) == len(before.layers) or not board.layers[-1].occurrences:
                del waiting[best]
    for _ in range(_SWEEPS):
        for layer in board.layers:
            board = refitted(board, layer)
    labels = sorted({label for layer in board.layers for label in layer.labels})
    return board.with_bursts(paying_bursts(board, labels))


def _fitted(board: Board, episode: Episode) -> Fitted:
    ground = board.ground()
    rarest = max(min(map(ground.count, episode.labels)) / 4, 1)
    fits = [ground.fit_afresh(Guess(episode, rarest, closeness)) for closeness in _CLOSENESSES]
    return max(fits, key=lambda fitted: fitted.net)
