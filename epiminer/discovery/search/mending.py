"""Giving back to a pattern the events that a burst took for repeats.

A burst goes first and knows no pattern. Where a pattern's event happens to follow another of its
label, the burst takes it, and leaves an occurrence that lacks a step or has it too early.
"""

from dataclasses import replace

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.standing import standings
from epiminer.discovery.search import moves

_MOST, _NEARLY_ALL, _FAINT = 0.6, 0.8, 0.002


def mended(board: Board) -> Board:
    board = board.without(*(layer for layer in board.layers if _is_a_bursts_error(board, layer)))
    for layer in board.layers:
        if (stricter := _usual_order(board, layer)) != layer.episode:
            board = _recast(board, layer, stricter, layer.occurrences - 0.5)
    for row in standings(board):
        if row.variant_of and row.variant_of.labels == row.episode.labels:
            board = _as_overlap(board, row.layers[0], row.variant_of)
    for row in standings(board):
        if row.variant_of and _differ_in_chatter(board, row.episode, row.variant_of):
            layer = row.layers[0]
            board = _recast(board, layer, row.variant_of, _NEARLY_ALL * layer.occurrences)
    return board


def _as_overlap(board: Board, layer: Layer, episode: Episode) -> Board:
    """Of overlapping occurrences, a draw can leave a few with their steps mixed up."""
    rest = board.without(layer)
    fitted = rest.ground(layer.fitted.cut).fit(layer.fitted.guess(episode))
    is_most = fitted.net > 0 and fitted.fit.occurrences > _MOST * layer.fitted.fit.occurrences
    return rest.with_layer(fitted) if is_most else board


def _is_a_bursts_error(board: Board, layer: Layer) -> bool:
    """Bursts are taken one at a time, so labels that chatter at once seem faintly tied.

    And a faint layer comes and goes with just which events a burst took, so it must pay twice.
    """
    gained = sum(repeats.net for repeats in board.repeats if repeats.label in layer.labels)
    if gained and layer.fitted.net < layer.fitted.price:
        return True
    return layer.labels <= board.chattering and layer.fitted.net < _FAINT * gained


def _usual_order(board: Board, layer: Layer) -> Episode:
    """With the edges at its chattering labels that nearly all occurrences keep."""
    episode = layer.episode
    if episode.is_serial or not layer.labels & board.chattering or not len(layer.places):
        return episode
    ranks = np.argsort(board.setting.stream.events[layer.places], axis=1, kind="stable")
    for pair in moves.unordered_pairs(episode):
        for u, v in (pair, pair[::-1]) if pair in moves.unordered_pairs(episode) else ():
            chatters = not board.chattering.isdisjoint([episode.labels[u], episode.labels[v]])
            if chatters and np.mean(ranks[:, u] < ranks[:, v]) > _NEARLY_ALL:
                episode = moves.with_edge(episode, u, v)
    return episode


def _differ_in_chatter(board: Board, variant: Episode, row: Episode) -> bool:
    own, whole = (
        [vertex for vertex, label in enumerate(episode.labels) if label not in board.chattering]
        for episode in (variant, row)
    )
    return 1 < len(own) == len(whole) < len(row) and variant.induced(own) == row.induced(whole)


def _recast(board: Board, layer: Layer, episode: Episode, least: float) -> Board:
    """With this episode in the layer's place, if it occurs that often once the repeats are back."""
    others = tuple(repeats for repeats in board.repeats if repeats.label not in episode.labels)
    opened = replace(board.without(layer), repeats=others)
    fitted = opened.ground(layer.fitted.cut).fit(layer.fitted.guess(episode))
    if len(others) == len(board.repeats) or fitted.net <= 0:
        return board
    recast = opened.with_layer(fitted)
    new = recast.layers[-1]
    # Many more occurrences than before would be made of repeats.
    if not least <= new.occurrences <= layer.occurrences / _NEARLY_ALL:
        return board
    repeats = (
        replace(each, places=np.setdiff1d(each.places, new.places)) for each in board.repeats
    )
    return replace(recast, repeats=tuple(repeats))
