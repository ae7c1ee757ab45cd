"""Deciding whether a label's repeats are a burst or a part of a pattern, and which goes first."""

from collections import Counter

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.bursts import Burst, fit_burst
from epiminer.discovery.layers.ground import Fitted, Ground, Guess
from epiminer.discovery.search import moves

_BURSTS_A_LABEL = 3
"""Runs can have several scales, and a burst layer has one."""
_COMMONEST = 50
_LOUD, _DROWNED = 0.01, 20
"""A label with this share of the events drowns a layer that gains so much less than its burst."""


class LoudLabels:
    """The runs of a common label make all others look close. Those must go before faint layers."""

    def __init__(self, board: Board) -> None:
        residual, labels = board.ground().residual, board.setting.stream.labels
        loud = np.flatnonzero(residual.counts.sum(axis=0) > _LOUD * residual.totals.sum())
        bursts = paying_bursts(board, [labels[code] for code in loud])
        self._nets = {burst.label: burst.net for burst in bursts if burst.is_chatter}

    def drowning(self, board: Board, gain: float) -> Burst | None:
        """A burst that must go before a layer with this gain."""
        bar = _DROWNED * gain
        for label in [label for label, net in self._nets.items() if net > bar]:
            del self._nets[label]
            for burst in paying_bursts(board, [label]):
                if burst.is_chatter:
                    self._nets[label] = burst.net
                    if burst.net > bar:
                        return burst
        return None

    def all_taken(self, board: Board) -> Board:
        while burst := self.drowning(board, 0):
            board = board.with_bursts([burst])
        return board


def paying_bursts(board: Board, labels: list[str], cut: int = 0) -> list[Burst]:
    had = Counter(repeats.label for repeats in board.repeats)
    bursts = (fit_burst(board.ground(cut), x) for x in labels if had[x] < _BURSTS_A_LABEL)
    return [burst for burst in bursts if burst.net > 0]


def other_bursts(board: Board) -> list[Burst]:
    """Those that still pay, among the labels of the layers and the commonest free ones."""
    labels, counts = board.setting.stream.labels, board.ground().residual.counts.sum(axis=0)
    commonest = {labels[code] for code in np.argsort(-counts, kind="stable")[:_COMMONEST]}
    return paying_bursts(board, sorted(commonest.union(*(layer.labels for layer in board.layers))))


def chatter_in(board: Board, fitted: Fitted) -> set[str]:
    """Its labels whose copies merely count off a run that may have any length."""
    found, ground = set(), board.ground()
    for label in sorted(moves.labels_in_runs(fitted.episode) - board.chattering):
        burst = fit_burst(ground, label)
        if burst.is_chatter:
            copies = _net_of_copies(ground, label)
            # Runs of a fixed length are no burst, but they would make a pattern of any neighbour.
            if burst.net > copies or (copies > fitted.net and _rests_on(board, fitted, burst)):
                found.add(label)
    return found


def _rests_on(board: Board, fitted: Fitted, burst: Burst) -> bool:
    """Whether nothing is left of the episode's gain once the repeats are gone."""
    single = moves.without_copies(fitted.episode, [burst.label])
    return board.with_bursts([burst]).ground(fitted.cut).fit(fitted.guess(single)).net <= 0


def burst_first(
    board: Board, taken: Board, bursts: list[Burst], may_change: bool
) -> tuple[Board, Fitted] | None:
    """A burst and then the last layer of `taken`, if that gains more than the other way round.

    A burst is for good, so it must lead by its price once more.
    """
    fitted = taken.layers[-1].fitted
    best, highest, left = None, board.setting.price(1), taken.ground(fitted.cut)
    for burst in bursts:
        cleared, episode = board.with_bursts([burst]), fitted.episode
        single = moves.without_copies(episode, [burst.label]) if may_change else episode
        fits = cleared.ground(fitted.cut).fit_all([fitted.guess(), fitted.guess(single)])
        after = max(fits, key=lambda each: each.net)
        lead = burst.net + max(after.net, 0) - fitted.net
        if lead > highest:
            copies = _net_of_copies(left, burst.label) if single != episode else 0
            lead -= max(fit_burst(left, burst.label).net, copies, 0)
        if lead > highest:
            best, highest = (cleared, after), lead
    return best


def _net_of_copies(ground: Ground, label: str) -> float:
    """What the label gains by coming exactly twice or three times."""
    count = ground.count(label)
    sizes = range(2, moves.MOST_COPIES + 1)
    guesses = [Guess(Episode.serial([label] * n), count / (2 * n) + 1, 0.3) for n in sizes]
    return max(fitted.net for fitted in ground.fit_all(guesses, 0))
