"""Putting a grown episode on the board, once it has beaten the simpler readings of its events."""

from dataclasses import replace

from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Fitted
from epiminer.discovery.search import moves
from epiminer.discovery.search.chatter import burst_first, chatter_in, paying_bursts
from epiminer.discovery.search.growth import grow


def admitted(board: Board, fitted: Fitted, may_change: bool = True) -> Board:
    """The board with this layer last, or with what explains its events better."""
    fitted = between_pauses(board, fitted, may_change)
    while fitted.net > 0:
        if may_change and (chattering := chatter_in(board, fitted)):
            board = replace(board, chattering=board.chattering | chattering)
        if may_change and moves.counts_off(fitted.episode, board.chattering):
            fitted = _without_runs(board, fitted)
            continue
        taken = board.with_layer(fitted)
        bursts = paying_bursts(board, sorted(set(fitted.episode.labels)), fitted.cut)
        rival = burst_first(board, taken, bursts, may_change) if bursts else None
        if rival is None:
            return taken
        board, fitted = rival
        if may_change:
            fitted = between_pauses(board, grow(board.ground(fitted.cut), fitted), True)
    return board


def between_pauses(board: Board, fitted: Fitted, may_change: bool) -> Fitted:
    """Where there are times, closeness may go by them too: no occurrence spans a long pause."""
    stream = board.setting.stream
    if stream.times is None or fitted.fit.gain <= 0:
        return fitted
    fits = [board.ground(cut).fit(fitted.guess()) for cut in range(len(stream.cuts))]
    for best in sorted(fits, key=lambda each: -each.net):
        # A cut must shut out chance alone, or it would hide the slow occurrences.
        if not best.cut or board.with_layer(best).ground().fit(fitted.guess()).net <= 0:
            break
    return grow(board.ground(best.cut), best) if may_change and best.cut != fitted.cut else best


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


def _without_runs(board: Board, fitted: Fitted) -> Fitted:
    episode, ground = fitted.episode, board.ground(fitted.cut)
    while runs := moves.counts_off(episode, board.chattering):
        episode = moves.without_copies(episode, runs)
    return between_pauses(board, grow(ground, ground.fit(fitted.guess(episode))), True)
