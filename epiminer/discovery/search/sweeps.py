"""Searching again from the layers that are there, now that the others have their events."""

from collections.abc import Sequence
from itertools import islice

from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.search.admission import admitted, between_pauses
from epiminer.discovery.search.growth import grow
from epiminer.discovery.search.seeds import SEEDS_FITTED, Seeds

_MOST_PARTNERS = 3


def regrown(board: Board, layer: Layer) -> Board:
    rest = board.without(layer)
    fitted = between_pauses(rest, rest.refit(layer), False)
    grown = grow(rest.ground(fitted.cut), fitted)
    if grown.episode != layer.episode:
        return admitted(rest, grown)
    return rest.with_layer(grown, layer.flaps) if grown.net > 0 else rest


def partners_of(board: Board, layer: Layer) -> list[Layer]:
    """The lesser layers that share two labels with it, those that share most first."""
    lesser = [
        other
        for other in board.layers
        if other.fitted.net < layer.fitted.net and len(other.labels & layer.labels) > 1
    ]
    lesser.sort(key=lambda other: -len(other.labels & layer.labels) / len(other.labels))
    return lesser[:_MOST_PARTNERS]


def regrown_together(board: Board, layers: Sequence[Layer]) -> Board:
    """Free them all and grow anew. Whichever set has the greater peeled gain stays."""
    freed = board.without(*layers)
    old, old_total = freed, 0.0
    for layer in layers:
        if (fitted := old.refit(layer)).net > 0:
            old, old_total = old.with_layer(fitted, layer.flaps), old_total + fitted.net
    labels = sorted({label for layer in layers for label in layer.labels})
    new, new_total, seeds = freed, 0.0, Seeds(board.setting.stream.labels)
    for _ in range(len(layers) + 1):
        ground = new.ground(layers[0].fitted.cut)
        pairs = [
            guess for guess, _ in islice(seeds.ranked(ground, labels, both=True), SEEDS_FITTED)
        ]
        if not pairs:
            break
        grown = grow(ground, max(ground.fit_all(pairs), key=lambda fitted: fitted.net))
        if grown.net <= 0:
            break
        new, new_total = new.with_layer(grown), new_total + grown.net
    return new if new_total > old_total and new.episodes != board.episodes else board
