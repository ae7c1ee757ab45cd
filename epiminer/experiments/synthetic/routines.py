"""Random routines, planted into one stream whose background has their labels too."""

from collections.abc import Iterator

import numpy as np

from epiminer.core.errors import UsageError
from epiminer.core.routines.routine import Routine, choice, loop, optional, ordered, serial, step
from epiminer.experiments.synthetic.drawing import Drawn, noise, zipf_shares
from epiminer.experiments.synthetic.recipes import Recipe

_TIMES, _PLAIN_STEPS, _COMMONEST_LEFT_OUT = 300, 3, 8
_SKIPPED, _AGAIN, _LOST = 0.5, 0.4, 0.01
_MOST_LABELS = _PLAIN_STEPS + 3 * 3 * 2
"""Of one routine: three choices of three branches with two steps."""


def draw_routines(recipe: Recipe, random: np.random.Generator) -> Drawn:
    if recipe.alphabet < (needed := _COMMONEST_LEFT_OUT + _MOST_LABELS * recipe.patterns):
        raise UsageError(f"--alphabet {recipe.alphabet} may not hold the routines; give {needed}")
    labels = [f"x{number}" for number in range(recipe.alphabet)]
    names = iter(random.permutation(labels[_COMMONEST_LEFT_OUT:]).tolist())
    routines = [random_routine(names, random) for _ in range(recipe.patterns)]
    events = [noise(recipe.events, zipf_shares(recipe.alphabet, recipe.skew), random)]
    keys = [np.arange(recipe.events) + 0.0]
    for routine in routines * _TIMES:
        word = [int(x[1:]) for x in random_way(routine, random) if random.random() >= _LOST]
        gaps = random.geometric(1 - recipe.gap_probability, len(word)) - 1 + 1e-4
        events.append(np.array(word, np.int64))
        keys.append(random.uniform(0, recipe.events) + gaps.cumsum())
    stream = np.concatenate(events)[np.argsort(np.concatenate(keys), kind="stable")]
    return Drawn(labels, stream, np.array([0, len(stream)]), dict.fromkeys(routines, _TIMES))


def random_routine(names: Iterator[str], random: np.random.Generator) -> Routine:
    """A chain of three plain steps and two or three branchings, in any order."""

    def steps() -> Routine:
        return serial([step(next(names)) for _ in range(random.integers(1, 3))])

    def branching() -> Routine:
        match random.integers(4):
            case 0:
                return optional(steps())
            case 1:
                return choice([steps() for _ in range(random.integers(2, 4))])
            case 2:
                return ordered([steps(), steps()])
        return loop(steps(), steps() if random.random() < 0.5 else None)

    parts = [step(next(names)) for _ in range(_PLAIN_STEPS)]
    parts += [branching() for _ in range(random.integers(2, 4))]
    return serial([parts[place] for place in random.permutation(len(parts))])


def random_way(routine: Routine, random: np.random.Generator) -> list[str]:
    """The labels of one occurrence."""
    if routine.optional and random.random() < _SKIPPED:
        return []
    if routine.kind == "step":
        return [routine.label]
    if routine.kind == "choice":
        return random_way(routine.parts[random.integers(len(routine.parts))], random)
    if routine.kind == "loop":
        way = random_way(routine.parts[0], random)
        while random.random() < _AGAIN:
            way += (label for part in routine.parts[::-1] for label in random_way(part, random))
        return way
    ways, way = [random_way(part, random) for part in routine.parts], []
    while waiting := sum(1 << part for part, rest in enumerate(ways) if rest):
        masks = enumerate(routine.predecessors)
        ready = [part for part, mask in masks if ways[part] and not mask & waiting]
        way.append(ways[ready[random.integers(len(ready))]].pop(0))
    return way
