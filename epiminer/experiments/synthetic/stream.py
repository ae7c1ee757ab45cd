"""One long stream, with occurrences put into it anywhere, and labels that chatter."""

from itertools import count, islice

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import UsageError
from epiminer.core.ragged import Integers
from epiminer.experiments.synthetic.drawing import Drawn, noise, random_order, zipf_shares
from epiminer.experiments.synthetic.recipes import Recipe

_CHANCE_OF_A_REPEAT, _CHANCE_OF_A_GAP = 0.6, 0.2
Inserted = tuple[Integers, np.ndarray]
"""Events, and for each a number that says where among the noise it goes."""


def draw_stream(recipe: Recipe, random: np.random.Generator) -> Drawn:
    """The planted labels are noise too, and have random ranks in it."""
    planted, length = recipe.planted_labels, recipe.events
    names = (name for number in count() if (name := f"x{number}") not in planted)
    labels = [*planted, *islice(names, recipe.alphabet - len(planted))]
    shares = random.permutation(zipf_shares(recipe.alphabet, recipe.skew))
    # Copies of a label in a planted episode could not be told from its chatter.
    copied = {
        x for episode, _ in recipe.plant for x in episode.labels if episode.labels.count(x) > 1
    }
    single = [code for code, label in enumerate(labels) if label not in copied]
    chattering = random.permutation(single)[: recipe.chattering]
    background = noise(length, shares, random), np.arange(length) + 0.0
    parts = [_occurrences(each, times, labels, recipe, random) for each, times in recipe.plant]
    parts += [_repeats(part, chattering, random) for part in [background, *parts]]
    spare = np.flatnonzero(~np.isin(background[0], chattering))
    if (inserted := sum(len(events) for events, _ in parts)) > len(spare):
        raise UsageError(
            f"--events {length} leaves no room for all that is planted and repeated; raise it, or "
            "lower --chattering or the counts of --plant"
        )
    gone = random.choice(spare, inserted, replace=False)
    events = np.concatenate([np.delete(background[0], gone), *(events for events, _ in parts)])
    keys = np.concatenate([np.delete(background[1], gone), *(keys for _, keys in parts)])
    truth = dict.fromkeys((episode for episode, _ in recipe.plant), 0)
    for episode, times in recipe.plant:
        truth[episode] += times
    return Drawn(labels, events[np.argsort(keys, kind="stable")], np.array([0, length]), truth)


def _occurrences(
    episode: Episode, times: int, labels: list[str], recipe: Recipe, random: np.random.Generator
) -> Inserted:
    codes = np.array([labels.index(label) for label in episode.labels])
    orders = [random_order(episode, random) for _ in range(times)]
    steps = random.geometric(1 - recipe.gap_probability, (times, len(episode))) - 1 + 1e-4
    starts = random.uniform(0, recipe.events, (times, 1))
    return codes[orders].ravel(), (starts + steps.cumsum(axis=1)).ravel()


def _repeats(part: Inserted, chattering: Integers, random: np.random.Generator) -> Inserted:
    chatters = np.isin(part[0], chattering)
    events, keys = [part[0][chatters]], [part[1][chatters]]
    while len(events[-1]):
        again = random.random(len(events[-1])) < _CHANCE_OF_A_REPEAT
        events.append(events[-1][again])
        keys.append(keys[-1][again] + random.geometric(1 - _CHANCE_OF_A_GAP, again.sum()) - 1)
    return np.concatenate([events[0][:0], *events[1:]]), np.concatenate([keys[0][:0], *keys[1:]])
