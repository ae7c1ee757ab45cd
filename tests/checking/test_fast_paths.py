"""Each shortcut gives what the long way gives."""

import pickle
import random
from functools import reduce

import numpy as np
import pytest

import epiminer
from epiminer.checking.concluding import concluded
from epiminer.checking.evidence.evidence import Evidence
from epiminer.checking.families.counts import Mixes
from epiminer.checking.judging import check_part
from epiminer.checking.learning import learn_model
from epiminer.checking.rules import Rules
from tests.checking.broken import World
from tests.checking.conftest import log_of
from tests.oracle import checking as oracle


def words(draw, count):
    def word():
        steps = [x for x in "abcd" for _ in range(draw.choice([0, *12 * [1], 2, 2, 2, 2, 70]))]
        return steps + [f"r{draw.randrange(30)}"] * (draw.random() < 0.05) or ["a"]

    return [word() for _ in range(count)]


@pytest.mark.parametrize("seed", range(2))
def test_the_nearest_counts_are_the_oracles(seed):
    draw = random.Random(seed)
    normal, cases = words(draw, 1000), words(draw, 25)
    model = learn_model(epiminer.read(normal), []).model
    layout = model.layout(epiminer.read(cases), np.zeros(len(cases), bool))
    scores = model.norms["case"].family(Mixes).weigh(Evidence.of(layout, "case")).scores
    costs = np.array(oracle.count_costs(cases, normal, model.labels, 8, 3))
    assert (costs > 0).any()
    assert scores == pytest.approx(np.where(costs > 0, costs + np.log(1000 / 3), 0))


@pytest.mark.parametrize("name", ["ways", "novelty", "strays", "mixes"])
def test_a_normal_case_is_weighed_as_if_it_had_been_held_out(name):
    cases = words(random.Random(5), 400)
    routines = [epiminer.learn(cases, episode="a -> b -> c -> d").layers[0].model]
    model, (evidence,) = learn_model(epiminer.read(cases), routines)
    family = model.norms["case"].families[name]
    scores = family.weigh(evidence).scores
    assert np.count_nonzero(scores) >= 3
    for case in [0, *np.flatnonzero(scores)[:8]]:
        others = Evidence.of(evidence.layout, "case")
        others.normal[:] = np.arange(len(cases)) != case
        held_out = type(family).learn(others).weigh(Evidence.of(evidence.layout, "case")).scores
        assert scores[case] == pytest.approx(held_out[case], abs=0.01)


def verdicts(result, shift=0):
    return {row.index + shift: (row.score, row.p, row.reasons, row.occurrences) for row in result}


def test_a_verdict_does_not_depend_on_the_other_cases(world, model):
    data = World(1, world.recipe).draw(40, 0.5)[0]
    alone = {}
    for index in range(len(data)):
        one = data.subset(np.array([index]))
        alone |= verdicts(epiminer.check(one, model, log_end="none"), index)
    assert len(alone) > 10
    # Many equal cases are laid once.
    repeated = verdicts(epiminer.check(data.subset(np.arange(200) % 40), model, log_end="none"))
    assert repeated == {n: alone[n % 40] for n in range(200) if n % 40 in alone}


def test_without_times_equal_cases_are_judged_once(world, model):
    cases = [*map(list, World(1, world.recipe).draw(30, 0.5)[0])]
    once, often = epiminer.check(cases, model), epiminer.check(3 * cases, model)
    assert verdicts(often) == verdicts(once) | verdicts(once, 30) | verdicts(once, 60) != {}
    assert [(row.case, row.weight) for row in often] == [(str(row.index + 1), 1) for row in often]
    assert [each.cases for each in often.commonest] == [3 * each.cases for each in once.commonest]
    marking = pickle.loads(pickle.dumps(often)).marking
    assert marking.owners.tolist() == 3 * once.marking.owners.tolist()


def test_a_weight_counts_as_so_many_cases():
    distinct, weights = ["abcd", "abd", "acbd", "abcdx"], [300, 2, 1, 40]
    weighted = epiminer.EventLog(
        "".join(distinct), [n for n, w in enumerate(distinct) for _ in w], weights=weights
    )
    spelt = [word for word, weight in zip(distinct, weights, strict=True) for _ in range(weight)]
    short, long = (
        epiminer.check(each, each, episode="a->b->c->d", alpha=0.02) for each in (weighted, spelt)
    )
    assert short.tallies == long.tallies
    assert short.commonest == long.commonest
    assert {row.events: (row.p, row.reasons) for row in short} == {
        row.events: (row.p, row.reasons) for row in long
    }
    assert sorted(row.weight for row in short) == [1, 2]


@pytest.mark.parametrize("is_typed", [False, True])
def test_the_sum_of_the_parts_is_the_whole(chain, is_typed):
    draw = random.Random(0)
    cases = [draw.choice(6 * ["abcde"] + ["ab", "abcd", "acde", "abxcde"]) for _ in range(60)]
    rows = [(n, x, 7 * n + 10 * i) for n, case in enumerate(cases) for i, x in enumerate(case)]
    data = epiminer.read(log_of([*rows, (60, "a", 450), (60, "b", 460)]))
    standard = Rules.of(chain.routines, data) if is_typed else chain
    whole = epiminer.check(data, **{"episode": chain.routines} if is_typed else {"against": chain})
    pieces = np.array_split(np.arange(len(data)), 12)
    parts = [pickle.loads(pickle.dumps(check_part(standard, data.subset(p), 0.01))) for p in pieces]
    assert sum(bool(part.undecided) for part in parts) > 1
    for top in None, 3:
        total = reduce(lambda a, b, top=top: (a + b).best(top), parts)
        result = concluded(standard, total, 0.01, top, data.labels)
        assert list(result) == list(whole[:top])
        for name in "tallies", "commonest", "shifts", "remarks":
            assert getattr(result, name) == getattr(whole, name)


@pytest.mark.parametrize(
    ("routine", "ways"),
    [
        ("a -> b -> c", ["abc"]),
        ("a -> (b, c) -> d", ["abcd", "acbd"]),
        ("(a | b) -> (c)? -> d", ["ad", "bd"]),
        ("a -> (b; c)+ -> (d | c -> a)", ["abd", "abca"]),
        ("a -> a -> b", ["aab"]),
    ],
)
def test_a_typed_routine_flags_what_the_oracle_does(routine, ways):
    draw = random.Random(routine)
    cases = [draw.choices("abcdx", k=draw.randint(1, 8)) for _ in range(150)]
    times = [sorted(draw.sample(range(20), len(case))) for case in cases]
    data = log_of(
        [(n, *event) for n, case in enumerate(cases) for event in zip(case, times[n], strict=True)]
    )
    result = epiminer.check(data, episode=routine, within=8, log_end="none")
    expected = [oracle.ruling(*case, ways, 8) for case in zip(cases, times, strict=True)]
    found = {int(row.case): "late" if row.reasons[0].kind == "late" else "broken" for row in result}
    assert found == {n: ruling for n, ruling in enumerate(expected) if ruling in ("late", "broken")}
    assert result.checked == sum(map(bool, expected))
    assert set(found.values()) == {"late", "broken"}
