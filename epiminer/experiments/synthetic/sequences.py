"""The paper's data: many sequences of noise, some of which planting overwrites."""

from collections import Counter
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import UsageError
from epiminer.core.ragged import Integers, offsets_of
from epiminer.experiments.synthetic.drawing import Drawn, noise, random_order, zipf_shares
from epiminer.experiments.synthetic.recipes import Recipe


def draw_sequences(recipe: Recipe, random: np.random.Generator) -> Drawn:
    planted = recipe.planted_labels
    names = (name for number in count() if (name := f"x{number}") not in planted)
    labels = [*islice(names, recipe.alphabet - recipe.planted_as_noise * len(planted)), *planted]
    offsets = offsets_of(
        random.integers(recipe.min_length, recipe.max_length + 1, recipe.sequences)
    )
    events = _background(recipe, offsets, random)
    is_planted = np.zeros(len(events), bool)
    truth: Counter[Episode] = Counter()
    for episode, times in recipe.plant:
        codes = np.array([labels.index(label) for label in episode.labels])
        hosts = iter(random.permutation(recipe.sequences).tolist())
        for _ in range(times):
            gaps = random.geometric(1 - recipe.gap_probability, len(episode) - 1)
            places = _free_places(episode, offsets_of(gaps), hosts, offsets, is_planted, random)
            events[places] = codes[random_order(episode, random)[: len(places)]]
            is_planted[places] = True
            truth[episode] += len(places) == len(episode)
    return Drawn(labels, events, offsets, dict(truth))


def _background(recipe: Recipe, offsets: Integers, random: np.random.Generator) -> Integers:
    shares = zipf_shares(recipe.alphabet, recipe.skew)
    if recipe.kinds == 1:
        return noise(offsets[-1], shares, random)
    kinds = np.repeat(random.integers(recipe.kinds, size=recipe.sequences), np.diff(offsets))
    events = np.empty(offsets[-1], np.int64)
    for kind in np.unique(kinds).tolist():
        own = shares * random.exponential(size=len(shares))
        events[kinds == kind] = noise(int(np.sum(kinds == kind)), own / own.sum(), random)
    return events


def _free_places(
    episode: Episode,
    steps: np.ndarray,
    hosts: Iterator[int],
    offsets: np.ndarray,
    is_planted: np.ndarray,
    random: np.random.Generator,
) -> np.ndarray:
    """Places in the next host that has room, which no other occurrence has taken.

    As in the paper, events that their gaps push past the end of the sequence are not planted.
    """
    for host in hosts:
        end = offsets[host + 1]
        places = np.arange(offsets[host], end - len(episode) + 1)[:, None] + steps
        collides = is_planted.take(places, mode="clip") & (places < end)
        if len(free := places[~collides.any(axis=1)]):
            chosen = free[random.integers(len(free))]
            return np.asarray(chosen[chosen < end])
    raise UsageError(
        f"there is no room to plant {episode} that often, once a sequence; raise --sequences, "
        "or lower the count with --plant"
    )
