"""No arrow between events that only share a timestamp: one shuffle of the ties is no finding."""

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.search import moves
from epiminer.discovery.search.admission import refitted


def untied(board: Board) -> Board:
    """With such arrows dropped. Two layers that took one order each become one."""
    while looser := {
        layer: episode for layer in board.layers if (episode := _without_a_tied_edge(board, layer))
    }:
        board = board.without(*looser)
        for layer, episode in looser.items():
            fitted = board.ground(layer.fitted.cut).fit(layer.fitted.guess(episode))
            board = board.with_layer(fitted) if fitted.net > 0 else board
        for layer in board.layers:
            if layer.episode in looser.values():
                board = refitted(board, layer)
    return board


def _without_a_tied_edge(board: Board, layer: Layer) -> Episode | None:
    stream, episode = board.setting.stream, layer.episode
    if stream.ties is None:
        return None
    places = stream.by_vertex(layer.places)
    for u, v in episode.edges:
        if episode.labels[u] != episode.labels[v] and stream.are_tied(places[:, u], places[:, v]):
            return moves.without_edge(episode, u, v)
    return None
