"""Random processes with nested parts, and logs of them."""

from itertools import count

import numpy as np

from epiminer.core.routines.routine import choice, loop, optional, ordered, serial, step
from epiminer.experiments.synthetic.routines import random_way


def random_process(random, depth=3):
    """Each branching lies between plain steps, so that no two processes have the same cases."""
    names = (f"s{number}" for number in count())

    def chain(depth, branchings):
        parts = [step(next(names))]
        for _ in range(branchings if depth else 0):
            parts += [branching(depth - 1), step(next(names))]
        return serial(parts)

    def branching(depth):
        def part():
            return chain(depth, random.integers(2))

        match random.integers(5):
            case 0:
                return optional(part())
            case 1:
                return choice([part() for _ in range(random.integers(2, 4))])
            case 2:
                return ordered([part(), part()])
            case 3:
                return loop(part(), part())
        return loop(part())

    return chain(depth, random.integers(1, 4))


def cases_of(routine, cases, seed=0, noise=0.0, background=0.0):
    """A noisy case loses a step, or has two neighbours swapped. Background is a share of all."""
    random, log = np.random.default_rng(seed), []
    for _ in range(cases):
        way = random_way(routine, random)
        if random.random() < noise:
            place = random.integers(len(way) - 1)
            way[place : place + 2] = way[place : place + 2][:: -1 if random.integers(2) else 2]
        for _ in range(random.poisson(len(way) * background / (1 - background))):
            way.insert(random.integers(len(way) + 1), f"x{random.integers(20)}")
        log.append(way)
    return log
