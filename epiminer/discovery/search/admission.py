"""Putting a grown episode on the board, once it has beaten the simpler readings of its events."""

from collections import Counter
from dataclasses import replace

import numpy as np

from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.bursts import Burst, fit_burst
from epiminer.discovery.layers.ground import Fitted, Ground, Guess
from epiminer.discovery.search import moves
from epiminer.discovery.search.growth import grow, grow_with_core
from epiminer.episodes.episode import Episode

_BURSTS_A_LABEL = 3
"""Runs can have several scales, and a burst layer has one."""
_COMMONEST = 50


def admitted(board: Board, fitted: Fitted, may_change: bool = True) -> Board:
    """The board with this layer last, or with what explains its events better."""
    fitted = between_pauses(board, fitted, may_change)
    while fitted.net > 0:
        if may_change and (chattering := _chattering(board, fitted)):
            board = replace(board, chattering=board.chattering | chattering)
        if may_change and moves.counts_off(fitted.episode, board.chattering):
            fitted = _without_runs(board, fitted)
            continue
        taken = board.with_layer(fitted)
        bursts = paying_bursts(board, sorted(set(fitted.episode.labels)), fitted.cut)
        rival = _burst_first(board, taken, bursts, may_change) if bursts else None
        if rival is None:
            return taken
        board, fitted = rival
        if may_change:
            fitted = between_pauses(board, grow_with_core(board.ground(fitted.cut), fitted), True)
    return board


def between_pauses(board: Board, fitted: Fitted, may_change: bool) -> Fitted:
    """Where there are times, closeness may go by them too: no occurrence spans a long pause."""
    best = fitted = board.ground().fit(fitted.guess()) if fitted.cut else fitted
    if board.setting.stream.times is not None and fitted.fit.gain > 0:
        for cut in range(1, len(board.setting.stream.cuts)):
            other = board.ground(cut).fit_all([fitted.guess()], best.net)[0]
            if other.net <= best.net:
                break
            # A cut must shut out chance alone, or it would hide the slow occurrences.
            if board.with_layer(other).ground().fit(fitted.guess()).net > 0:
                break
            best = other
    return grow(board.ground(best.cut), best) if may_change else best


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
    return rest.with_layer(fitted).in_order_of(board) if fitted.net > 0 else rest


def _chattering(board: Board, fitted: Fitted) -> set[str]:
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


def _without_runs(board: Board, fitted: Fitted) -> Fitted:
    episode, ground = fitted.episode, board.ground(fitted.cut)
    while runs := moves.counts_off(episode, board.chattering):
        episode = moves.without_copies(episode, runs)
    return between_pauses(board, grow(ground, ground.fit(fitted.guess(episode))), True)


def _burst_first(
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
