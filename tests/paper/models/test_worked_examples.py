"""The examples of Tatti's paper, all on the diamond, with its names for the states."""

import numpy as np
import pytest

import epiminer
from epiminer import Boost, Episode
from tests.oracle import models
from tests.oracle.graphs import closure

DIAMOND = Episode.parse("a -> (b, c) -> d")
GRAPH = DIAMOND.labels, closure(DIAMOND.edges)
H = dict(enumerate(map(frozenset, [(), (0,), (0, 1), (0, 2), (0, 1, 2), (0, 1, 2, 3)]), 1))
BOOSTS = {
    "a | (b, c) -> d": ([], [45, 35, 56]),
    "a -> b | c -> d": ([23, 45], [56]),
    "a -> c | b -> d": ([24, 35], [56]),
    "a -> (b, c) | d": ([23, 24, 45, 35], []),
    "a -> b -> c -> d": ([23, 35, 56], []),
    "a -> c -> b -> d": ([24, 45, 56], []),
}
"""C1 and C2 of each model, where 45 is the transition from H4 to H5."""


def edges(numbers):
    return {(H[number // 10], H[number % 10]) for number in numbers}


def context_for(sequences):
    seen = []

    class Spy(epiminer.Ranker):
        name = "spy"

        def score(self, episode, context):
            seen.append(context)
            return 0

    epiminer.rank(sequences, [DIAMOND], ranker=Spy)
    return seen[0]


def test_covering():
    assert epiminer.rank(["aebfcd", "x"], [DIAMOND])[0].support == 1
    assert epiminer.rank(["cabde", "x"], [DIAMOND])[0].support == 0


def test_the_machine():
    machine = context_for(["abcd"]).machine(DIAMOND)
    assert sorted(map(sorted, machine.states)) == sorted(map(sorted, H.values()))
    assert {each[:2] for each in machine.transitions} == edges([12, 23, 24, 35, 45, 56])


@pytest.mark.parametrize(
    ("start", "events", "end"), [(1, "adc", 4), (2, "bcd", 6), (1, "aebfcd", 6)]
)
def test_the_greedy_walk(start, events, end):
    transitions = context_for(["abcd"]).machine(DIAMOND).transitions
    following = {(t.source, DIAMOND.labels[t.vertex]): t.target for t in transitions}
    state = H[start]
    for event in events:
        state = following.get((state, event), state)
    assert state == H[end] == models.greedy(*GRAPH, events, H[start])


def test_the_recursion_for_cover_probabilities():
    events = "a" * 40 + "b" * 30 + "c" * 20 + "d" * 6 + "e" * 4
    sequences = [events[:3], events[3:7], events[7:20], events[20:]]
    step = np.diag([0.6, 0.5, 0.8, 0.7, 0.94, 1])
    for number, rate in {12: 0.4, 23: 0.3, 24: 0.2, 35: 0.2, 45: 0.3, 56: 0.06}.items():
        step[number // 10 - 1, number % 10 - 1] = rate
    wanted = [np.linalg.matrix_power(step, len(sequence))[0, 5] for sequence in sequences]
    assert context_for(sequences).cover_probabilities(DIAMOND) == pytest.approx(wanted)


def test_the_oracle_boosts_the_listed_transitions():
    serial = [closure(Episode.serial(order).edges) for order in ("abcd", "acbd")]
    found = [models.prefix_boosts(*GRAPH, H[state]) for state in (2, 3, 4, 5)]
    found += [models.superepisode_boosts(DIAMOND.labels, order) for order in serial]
    assert found == [[edges(first), edges(second)] for first, second in BOOSTS.values()]


def test_the_built_in_models_boost_the_listed_transitions():
    plant = {"a -> b -> c -> d": 40, "a -> c -> b -> d": 15, "b -> d": 30}
    small = {"sequences": 300, "alphabet": 30, "min_length": 8, "max_length": 12}
    data = epiminer.generate("plant2", plant=plant, gap_probability=0.3, **small)
    context = context_for(data)
    transitions = context.machine(DIAMOND).transitions
    wanted = {}
    for name, sets in BOOSTS.items():
        boost = Boost(*([t for t in transitions if t[:2] in edges(each)] for each in sets))
        wanted[name] = context.expected(DIAMOND, boost)
    listed = epiminer.explain(data, DIAMOND, min_support=15, max_size=4).models
    assert {m.name: m.expected for m in listed if m.name in BOOSTS} == pytest.approx(wanted)
    assert len({round(value, 3) for value in wanted.values()}) == len(BOOSTS)


def test_a_gapless_pattern_explains_its_freerider_without_bias():
    data = epiminer.generate("gap", sequences=4000, alphabet=30, plant={"a -> b -> c": 2000})
    [row] = epiminer.rank(data, ["a -> b -> c -> x0"])
    assert row.explained_by["combined"] == "a -> b -> c | x0"
    assert row.expected["combined"] == pytest.approx(row.support, rel=0.35)
    assert row.expected["independence"] < row.support / 10
