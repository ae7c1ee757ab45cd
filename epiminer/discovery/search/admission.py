"""Putting a grown episode on the board, once it has beaten the simpler readings of its events."""

from collections import Counter

import numpy as np

from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.bursts import Burst, fit_burst, gain_of_runs
from epiminer.discovery.layers.ground import Fitted
from epiminer.discovery.search import moves
from epiminer.discovery.search.growth import grow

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
        later = {b.label: max(fit_burst(taken.ground(fitted.cut), b.label).net, 0) for b in bursts}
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
    """How much more it gains to take bursts before the episode than after it, and the best way.

    A burst is for good, so it must lead by its price once more.
    """
    best = 0.0, board, fitted
    for group in [*([burst] for burst in bursts), *([bursts] if bursts[1:] else [])]:
        labels = [burst.label for burst in group]
        cleared = board.with_bursts(group)
        single = moves.without_copies(fitted.episode, labels) if may_change else fitted.episode
        fits = cleared.ground(fitted.cut).fit_all([fitted.guess(), fitted.guess(single)])
        after = max(fits, key=lambda each: each.net)
        lead = sum(burst.net - later[burst.label] for burst in group)
        lead += max(after.net, 0) - fitted.net - board.setting.price(1)
        if lead > best[0]:
            best = lead, cleared, after
    return best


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
