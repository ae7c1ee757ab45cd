"""The routine model against an oracle that lists every path."""

import json
import math
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import epiminer
from epiminer import LimitError, Routine, SequenceDatabase
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.laying import fit_routine, likeliest_walks
from epiminer.discovery.routines.model import RoutineModel
from epiminer.discovery.routines.rates import Rates
from epiminer.discovery.routines.tracing import traced
from tests.oracle import routines as oracle

SHARES = {"a": 0.1, "b": 0.25, "c": 0.15, "x": 0.5}
TEXTS = [
    "a -> b -> c",
    "a -> b -> a",
    "a -> (b, c)",
    "a -> (b)? -> c",
    "a -> (b | c)",
    "(a -> b | c)",
    "(a -> b)+ -> (c)?",
    "(a; b)+ -> c",
    "((a)+)? -> (b | c)?",
    "((a | b); (c)?)+",
    "((a)+ -> b)+, c",
    "a -> (b, (c)?)+",
]


def model_of(text, random):
    routine = Routine.parse(text)
    size = len(routine.steps)
    rates = Rates(
        random.uniform(0.2, 2, 2 * size + 1),
        random.uniform(0.1, 0.8, size + 1),
        *random.uniform(0.05, 0.3, 2),
        random.dirichlet([3, 3, 3], 2),
        np.array([SHARES[label] for label in routine.steps]),
    )
    return RoutineModel(routine, rates), oracle.Model(routine.to_tree(), rates)


def trace_of(model, database, seed=99, ties=False):
    stream = stream_of(database, ties, 0)
    field = Field(stream, np.ones(len(stream.events), bool))
    return traced(field, automaton_of(model.routine), model.rates, 500, seed)


def words_of(walks):
    entries = [(s, None if p < 0 else p) for s, p in zip(walks.steps, walks.places, strict=True)]
    return tuple(tuple(entries[start:end]) for start, end in pairwise(walks.offsets))


def lists(*sequences):
    return SequenceDatabase.from_lists([list(each) for each in sequences])


@pytest.mark.parametrize("text", TEXTS)
def test_the_likelihood_and_the_likeliest_path_equal_the_oracles(text):
    random = np.random.default_rng(len(text))
    model, naive = model_of(text, random)
    for _ in range(6):
        labels = random.choice([*SHARES], random.integers(1, 6)).tolist()
        trace = trace_of(model, lists(labels))
        assert trace.log_ratio == pytest.approx(oracle.log_ratio(naive, labels, SHARES))
        paths = naive.paths(labels, SHARES)
        best = max(weight for weight, _ in paths)
        found = words_of(likeliest_walks(model, trace.field.stream))
        assert found in [path for weight, path in paths if weight > best * (1 - 1e-9)]


@pytest.mark.parametrize("text", TEXTS)
def test_the_chances_of_all_sequences_of_one_length_sum_to_one(text):
    model, _ = model_of(text, np.random.default_rng(1))
    chances = [
        math.exp(trace_of(model, lists(labels)).log_ratio) * math.prod(map(SHARES.get, labels))
        for labels in product(SHARES, repeat=3)
    ]
    assert sum(chances) == pytest.approx(1)


def test_draws_follow_the_posterior():
    model, naive = model_of("a -> (b)? -> c", np.random.default_rng(2))
    paths = naive.paths("abac", SHARES)
    words = words_of(trace_of(model, lists(*["abac"] * 4000)).walks)
    drawn = [tuple((s, p if p is None else p % 4) for s, p in word) for word in words]
    for word in set(drawn):
        expected = 4000 * sum(w for w, path in paths if word in path) / sum(w for w, _ in paths)
        assert abs(drawn.count(word) - expected) < 4 * math.sqrt(expected) + 1


@pytest.mark.parametrize("text", TEXTS[::3])
def test_an_occurrence_beyond_the_window_counts_for_nothing(text):
    model, naive = model_of(text, np.random.default_rng(3))

    def allows(word):
        places = [place for _, place in word if place is not None]
        return places[-1] - places[0] < 3

    for labels in "abxca", "aabcb":
        found = trace_of(model, epiminer.read([list(labels)], window=3)).log_ratio
        assert found == pytest.approx(oracle.log_ratio(naive, labels, SHARES, allows))


def timed(labels, times, **options):
    rows = [{"case": 1, "event": x, "time": t} for x, t in zip(labels, times, strict=True)]
    return epiminer.read(rows, **options)


@pytest.mark.parametrize("text", ["a -> b -> c", "(a; b)+ -> c", "a -> (b | c)"])
def test_simultaneous_events_come_in_every_order(text):
    model, naive = model_of(text, np.random.default_rng(4))
    labels, times = "bacab", [1, 1, 2, 2, 2]
    found = trace_of(model, timed(labels, times, ties="shuffle"), ties=True).log_ratio
    assert found == pytest.approx(oracle.log_ratio(naive, labels, SHARES, times=times))


@pytest.mark.parametrize(("text", "beside"), [("a -> b -> c", set()), ("a -> (b, c)", {1, 2})])
def test_under_strict_ties_no_arrow_joins_simultaneous_events(text, beside):
    model, naive = model_of(text, np.random.default_rng(6))
    labels, times = "abcbc", [1, 1, 2, 3, 3]

    def allows(word):
        pairs = combinations([(s, times[place]) for s, place in word if place is not None], 2)
        return all(one[1] != other[1] or {one[0], other[0]} == beside for one, other in pairs)

    found = trace_of(model, timed(labels, times, ties="strict"), ties=True).log_ratio
    assert found == pytest.approx(oracle.log_ratio(naive, labels, SHARES, allows, times))


def test_nothing_is_missing_at_an_open_end():
    stream = stream_of(lists(*["abcd"] * 50, "ab", "ab"), False, 0)
    model = fit_routine(Routine.parse("a -> b -> c -> d"), stream)
    *_, closed, running = words_of(likeliest_walks(model, stream, is_open=np.arange(52) == 51))
    assert closed == ((0, 200), (1, 201), (2, None), (3, None))
    assert running == ((0, 202), (1, 203))


def test_a_stored_model_reads_back_and_damage_is_noticed():
    model, _ = model_of("(a; b)+ -> c", np.random.default_rng(5))
    stored = json.loads(json.dumps(model.to_dict()))
    assert RoutineModel.from_dict(stored).to_dict() == stored
    for damage in {"slip": 1.5}, {"weights": [1.0]}, {"closeness": [math.nan] * 4}:
        with pytest.raises(ValueError, match="does not fit"):
            RoutineModel.from_dict(stored | damage)


def test_a_routine_that_is_too_wide_is_refused():
    with pytest.raises(LimitError, match="side by side"):
        automaton_of(Routine.parse(", ".join(f"(s{number})?" for number in range(40))))
