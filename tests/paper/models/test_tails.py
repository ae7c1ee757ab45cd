import math
import random

import numpy as np
import pytest
from scipy import stats

from epiminer.paper.models.calls import tail_of
from epiminer.paper.models.cover import Cover
from epiminer.paper.models.tails import score_ceiling
from tests.oracle.models import tail_score


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_tail_equals_exact_arithmetic(seed):
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 0.1, 1e-4, 1e-30])
    distinct = [rng.random() * scale for _ in range(rng.randint(1, 8))]
    distinct += rng.choice([[], [], [1.0], [1 - 1e-9]])
    chances = rng.choices(distinct, k=rng.randint(1, 70))
    for support in {0, 1, len(chances), rng.randint(0, len(chances)), round(sum(chances))}:
        score = tail_of(np.array([0.0, *chances]), support, False)
        assert score == pytest.approx(tail_score(chances, support), rel=1e-8, abs=1e-8)


def test_the_ceiling_is_never_below_the_score():
    rng, bounded = random.Random(0), 0
    for _ in range(300):
        scale = rng.choice([1, 0.3, 0.01, 1e-9])
        chances = [scale * rng.random() ** 3 for _ in range(rng.randint(1, 6))]
        counts = [rng.choice([1, 2, 10, 40]) for _ in chances]
        support = rng.randint(1, sum(counts) // rng.choice([1, 4, 10]) or 1)
        ceiling = score_ceiling.py_func(Cover(np.array(chances), 0.0), np.array(counts), support)
        assert ceiling >= tail_score(np.repeat(chances, counts), support) - 1e-9
        bounded += ceiling < math.inf
    assert bounded > 100


@pytest.mark.parametrize("support", [9_700, 10_000, 10_001, 10_500, 13_000, 900_000])
def test_a_million_trials(support):
    terms = stats.binom.logpmf(np.arange(support, 1_000_001), 1_000_000, 0.01)
    wanted = -np.logaddexp.reduce(terms)
    assert tail_of(np.full(1_000_000, 0.01), support, False) == pytest.approx(wanted, 1e-7, 1e-7)


@pytest.mark.parametrize("support", [1, 5, 30, 60, 900])
def test_the_paper_tail_is_normal_above_a_mean_of_ten(support):
    wanted = -stats.norm.logsf(support, 20, math.sqrt(1000 * 0.02 * 0.98))
    assert tail_of(np.full(1000, 0.02), support, True) == pytest.approx(wanted)


@pytest.mark.parametrize("support", [1, 5, 30, 60])
def test_the_paper_tail_is_otherwise_the_strict_poisson_tail(support):
    wanted = -stats.poisson.logsf(support, 4)
    assert tail_of(np.full(1000, 0.004), support, True) == pytest.approx(wanted)
