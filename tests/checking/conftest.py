import pytest

import epiminer
from tests.checking.broken import Recipe, World


@pytest.fixture(scope="session")
def world():
    return World(1, Recipe(shared=False))


@pytest.fixture(scope="session")
def model(world):
    return epiminer.learn(World(1, world.recipe).draw(600)[0], episode=world.routine)


@pytest.fixture(scope="session")
def chain():
    """A model of cases that take 10 from each step to the next, or a little more."""
    cases = [
        (n, x, 1000 * n + 10 * i + n % 3 * i) for n in range(300) for i, x in enumerate("abcde")
    ]
    return epiminer.learn(log_of(cases), episode="a -> b -> c -> d -> e")


def log_of(rows):
    cases, labels, times = zip(*rows, strict=True)
    return epiminer.EventLog(labels, cases, times)


def timed(*words, step=10, apart=1000):
    """A case for each word, one after the other."""
    return log_of(
        [(n, x, apart * n + step * i) for n, w in enumerate(words) for i, x in enumerate(w)]
    )


def gist(row):
    return [(reason.kind, reason.label, reason.position) for reason in row.reasons]
