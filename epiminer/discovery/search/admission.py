"""Putting a grown episode on the board, once it has beaten the simpler readings of its events."""

from collections import Counter

import numpy as np

from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.bursts import Burst, fit_burst, gain_of_runs
from epiminer.discovery.layers.ground import Fitted, Ground, Guess
from epiminer.discovery.search import moves
from epiminer.discovery.search.growth import grow
from epiminer.episodes.episode import Episode

_BURSTS_A_LABEL = 3
"""Runs can have several scales, and a burst layer has one."""
_COMMONEST = 50


def admitted(board: Board, fitted: Fitted, may_change: bool = True) -> Board:
    """The board with this layer last, or with what explains its events better."""
    fitted = between_pauses(board, fitted, may_change)
    while fitted.net > 0:
        taken = board.with_layer(fitted)
        bursts = paying_bursts(board, sorted(set(fitted.episode.labels)), fitted.cut)
        if not bursts:
            return taken
        left = taken.ground(fitted.cut)
        later = {
            label: max(fit_burst(left, label).net, _net_of_copies(left, label), 0)
            for label in (burst.label for burst in bursts)
        }
        lead, cleared, after = _bursts_first(board, fitted, bursts, later, may_change)
        if may_change and (flapping := _flapping(board, fitted, sum(later.values()) + lead)):
            return board.with_layer(flapping, flaps=True)
        if not lead:
            return taken
        board, fitted = cleared, grow(cleared.ground(after.cut), after) if may_change else after
    return board


def between_pauses(board: Board, fitted: Fitted, may_change: bool) -> Fitted:
    """Where there are times, closeness may go by them too: no occurrence spans a long pause."""
    best = fitted
    if board.setting.stream.times is not None and fitted.fit.gain > 0:
        for cut in range(len(board.setting.stream.cuts)):
            other = board.ground(cut).fit_all([fitted.guess()], best.net)[0]
            if other.net > best.net:
                best = other
            elif cut > best.cut:
                break
    return grow(board.ground(best.cut), best) if best.cut != fitted.cut and may_change else best


def paying_bursts(board: Board, labels: list[str], cut: int = 0) -> list[Burst]:
    had = Counter(repeats.label for repeats in board.repeats)
    bursts = (fit_burst(board.ground(cut), x) for x in labels if had[x] < _BURSTS_A_LABEL)
    return [burst for burst in bursts if burst.net > 0]


def other_bursts(board: Board) -> list[Burst]:
    """Those that still pay, among the labels of the layers and the commonest free ones."""
    labels, counts = board.setting.stream.labels, board.ground().residual.counts.sum(axis=0)
    commonest = {labels[code] for code in np.argsort(-counts, kind="stable")[:_COMMONEST]}
    return paying_bursts(board, sorted(commonest.union(*(layer.labels for layer in board.layers))))


def settled(board: Board, newcomer: Layer) -> Board:
    """Refit the layers that share a label with a new one, each given the rest."""
    for layer in board.layers:
        if layer is not newcomer and layer.labels & newcomer.labels:
            board = refitted(board, layer)
    return board


def refitted(board: Board, layer: Layer) -> Board:
    """A layer stays only while it pays."""
    rest = board.without(layer)
    fitted = rest.refit(layer)
    return rest.with_layer(fitted, layer.flaps).in_order_of(board) if fitted.net > 0 else rest


def _bursts_first(
    board: Board, fitted: Fitted, bursts: list[Burst], later: dict[str, float], may_change: bool
) -> tuple[float, Board, Fitted]:
    """How much more it gains to take a burst before the episode than after it, for the best one.

    A burst is for good, so it must lead by its price once more.
    """
    best = 0.0, board, fitted
    for burst in bursts:
        cleared, episode = board.with_bursts([burst]), fitted.episode
        single = moves.without_copies(episode, [burst.label]) if may_change else episode
        fits = cleared.ground(fitted.cut).fit_all([fitted.guess(), fitted.guess(single)])
        after = max(fits, key=lambda each: each.net)
        lead = burst.net + max(after.net, 0) - fitted.net - later[burst.label]
        lead -= board.setting.price(1)
        if may_change and after.net <= 0 and episode.labels.count(burst.label) > 1:
            # Runs of a fixed length are no burst, but any neighbour would make a pattern of them.
            lead = max(lead, _net_of_copies(board.ground(fitted.cut), burst.label) - fitted.net)
        if lead > best[0]:
            best = lead, cleared, after
    return best


def _net_of_copies(ground: Ground, label: str) -> float:
    """What the label gains by coming exactly twice or three times."""
    count = ground.count(label)
    sizes = range(2, moves.MOST_COPIES + 1)
    guesses = [Guess(Episode.serial([label] * n), count / (2 * n) + 1, 0.3) for n in sizes]
    return max(fitted.net for fitted in ground.fit_all(guesses, 0))


def _flapping(board: Board, fitted: Fitted, handicap: float) -> Fitted | None:
    """One round of an episode that repeats itself, if runs of that round explain more."""
    once = moves.without_copies(fitted.episode, fitted.episode.labels)
    if len(once) == len(fitted.episode):
        return None
    ground = board.ground(fitted.cut)
    single = grow(ground, ground.fit(fitted.guess(once)), len(once))
    if single.net <= 0:
        return None
    runs = gain_of_runs(ground, ground.draw(single)[0]) - board.setting.price(1)
    return single if single.net + runs > fitted.net + handicap else None
