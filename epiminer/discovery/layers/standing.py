"""How layers stand as rows: one an episode, and variants under the row that has their labels."""

from collections.abc import Sequence
from typing import NamedTuple

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer


class Standing(NamedTuple):
    episode: Episode
    layers: list[Layer]
    variant_of: Episode | None


def standings(board: Board, containing: Sequence[str] = ()) -> list[Standing]:
    """By the events that they explain, but each variant straight after its row."""
    by_episode: dict[Episode, list[Layer]] = {}
    for layer in board.layers:
        if layer.labels.issuperset(containing):
            by_episode.setdefault(layer.episode, []).append(layer)

    def rank(episode: Episode) -> tuple[float, tuple[str, ...], tuple[int, ...]]:
        events = len(episode) * sum(layer.occurrences for layer in by_episode[episode])
        return -events, episode.labels, episode.predecessors

    families: dict[frozenset[str], list[Standing]] = {}
    for episode in sorted(by_episode, key=rank):
        layers = by_episode[episode]
        family = next((rows for held, rows in families.items() if layers[0].labels <= held), None)
        if family:
            family.append(Standing(episode, layers, family[0].episode))
        else:
            families[layers[0].labels] = [Standing(episode, layers, None)]
    return [row for family in families.values() for row in family]
