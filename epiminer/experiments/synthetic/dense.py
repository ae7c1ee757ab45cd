"""Dense data: few labels, and serial patterns over the same labels, with gaps of any length.

Reference: Petitjean, Li, Tatti and Webb, *Skopus: Mining top-k sequential patterns under leverage*.
"""

from collections import Counter
from string import ascii_lowercase

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import UsageError
from epiminer.core.ragged import offsets_of
from epiminer.experiments.synthetic.drawing import Drawn, noise
from epiminer.experiments.synthetic.recipes import Recipe

_MEAN_LENGTH, _CHANCES, _MOST_COPIES = 10, (0.05, 0.2), 3


def draw_dense(recipe: Recipe, random: np.random.Generator) -> Drawn:
    count = recipe.alphabet
    labels = list(ascii_lowercase[:count]) if count <= 26 else [f"x{n}" for n in range(count)]
    shares = random.dirichlet(np.ones(count))
    lengths = random.poisson(_MEAN_LENGTH - 1, recipe.sequences) + 1
    owners = [np.repeat(np.arange(recipe.sequences), lengths)]
    events, keys = [noise(len(owners[0]), shares, random)], [random.random(len(owners[0]))]
    truth = {}
    for codes in _patterns(recipe.patterns, count, random):
        hosts = np.flatnonzero(random.random(recipe.sequences) < random.uniform(*_CHANCES))
        owners.append(np.repeat(hosts, len(codes)))
        events.append(np.tile(codes, len(hosts)))
        keys.append(np.sort(random.random((len(hosts), len(codes))), axis=1).ravel())
        truth[Episode.serial(labels[code] for code in codes)] = len(hosts)
    sequences = np.concatenate(owners)
    order = np.lexsort([np.concatenate(keys), sequences])
    return Drawn(labels, np.concatenate(events)[order], offsets_of(np.bincount(sequences)), truth)


def _patterns(count: int, alphabet: int, random: np.random.Generator) -> list[tuple[int, ...]]:
    """Distinct ones, with two labels or more: runs of one label are bursts."""
    found: dict[tuple[int, ...], None] = {}
    for _ in range(100 * count):
        codes = tuple(random.integers(alphabet, size=random.poisson(1) + 2).tolist())
        if len(set(codes)) > 1 and max(Counter(codes).values()) <= _MOST_COPIES:
            found[codes] = None
        if len(found) == count:
            return list(found)
    raise UsageError(f"--alphabet {alphabet} is too small for --patterns {count}; raise it")
