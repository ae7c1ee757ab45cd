"""Last of all, dealing with the layers that are made of what the draws of others left over."""

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.standing import standings

_MOST = 0.6


def mended(board: Board) -> Board:
    for row in standings(board):
        if row.variant_of and row.variant_of.labels == row.episode.labels:
            board = _as_overlap(board, row.layers[0], row.variant_of)
    unsure = [
        layer
        for row in standings(board)
        for layer in row.layers
        if _rests_on_bursts(board, layer, row.variant_of is not None)
    ]
    return board.without(*unsure)


def _as_overlap(board: Board, layer: Layer, episode: Episode) -> Board:
    """Of overlapping occurrences, a draw can leave a few with their steps mixed up."""
    rest = board.without(layer)
    fitted = rest.ground(layer.fitted.cut).fit(layer.fitted.guess(episode))
    is_most = fitted.net > 0 and fitted.fit.occurrences > _MOST * layer.fitted.fit.occurrences
    return rest.with_layer(fitted) if is_most else board


def _rests_on_bursts(board: Board, layer: Layer, is_variant: bool) -> bool:
    """A faint layer comes and goes with just which events a burst took, so it must pay twice.

    A variant also depends on the draw of its row, and must pay twice that.
    """
    is_bursty = any(repeats.label in layer.labels for repeats in board.repeats)
    return is_bursty and layer.fitted.fit.gain < (4 if is_variant else 2) * layer.fitted.price
