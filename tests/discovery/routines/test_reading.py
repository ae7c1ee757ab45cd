"""Trees that are read off words. Each case stands for one rule of the reader."""

import numpy as np
import pytest

from epiminer import Routine
from epiminer.discovery.trees.firmness import firm_routines, is_blob
from epiminer.discovery.trees.reading import tree_of
from epiminer.discovery.trees.words import Tolerance, Words
from tests.discovery.routines.processes import cases_of, random_process


def words_of(counts):
    """From each word's count. Events that are joined by `=` are simultaneous."""
    entries = [
        (number, label, 1000 * number + moment)
        for number, word in enumerate(counts)
        for moment, group in enumerate(word.split())
        for label in group.split("=")
    ]
    numbers, labels, moments = map(np.array, zip(*entries, strict=True))
    names, symbols = np.unique(labels, return_inverse=True)
    weights = np.array([*counts.values()], float)
    return Words.of(numbers, symbols, moments, weights, tuple(names.tolist()))


def drawn(routine, **options):
    ways = [" ".join(way) for way in cases_of(routine, 600, **options)]
    return words_of({way: ways.count(way) for way in ways})


def read(counts, order=0.05, count=0.05):
    return str(tree_of(words_of(counts), Tolerance(order, count)))


@pytest.mark.parametrize(
    "text",
    [
        "a -> (b | c -> d) -> (e -> (f)?)? -> g",
        "a -> ((b | c) -> d; e)+ -> f",
        "a -> (b, c)+ -> d",
        "a -> (b | c)+ -> d",
        "a -> (b -> (c)?)+ -> d",
        "a -> ((b -> c)+, (d -> e)+) -> f",
        "a -> (b -> c -> d -> e -> f, g -> h -> i -> j -> k) -> l",
        "a -> b -> a -> (c)? -> d",
        "a -> (b -> (c -> (d)+ -> e, f) -> g)+ -> h",
    ],
)
@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_routine_is_read_off_its_words(text, noise):
    routine = Routine.parse(text)
    assert tree_of(drawn(routine, noise=noise), Tolerance(0.05, 0.05)) == routine


@pytest.mark.parametrize("seed", range(12))
def test_so_is_a_random_one(seed):
    routine = random_process(np.random.default_rng(seed))
    assert routine in firm_routines(drawn(routine), [(0.01, 0.05), (0.05, 0.05)])


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({"a b=c d": 90, "a b c d": 10}, "a -> (b, c) -> d"),
        ({"a b=c d": 40, "a b c d": 60}, "a -> b -> c -> d"),
        ({"a b c": 970, "a b x b c": 30}, "a -> (b; x)+ -> c"),
        ({"a b c": 970, "a b b c": 30}, "a -> b -> c"),
        ({"a b c d": 980, "a x b c d": 10, "a b c x d": 10}, "a -> b -> c -> d"),
        ({"a b c d": 980, "a b x c d": 20}, "a -> b -> (x)? -> c -> d"),
        (
            {"a b r": 200, "a b": 400, "a c r": 20, "a c": 30, "a d": 60},
            "a -> (b | c | d) -> (r)?",
        ),
        (
            {"a b c": 600, "a a b c": 200, "a b c c": 200, "a x a b c": 20, "a b c x c": 9},
            "(a -> (x)?)+ -> b -> (c)+",
        ),
    ],
    ids=[
        "mostly tied",
        "partly tied",
        "a rare way back",
        "a rare repeat",
        "a rare wanderer",
        "a rare step",
        "one choice",
        "a rare step in two loops",
    ],
)
def test_rare_and_simultaneous_events(counts, expected):
    assert read(counts) == expected


def test_a_loop_in_a_loop_must_be_clearer():
    counts = {"a b": 500, "a b a b": 400, "a b b": 100}
    assert read(counts, order=0.15) == "(a -> b)+"


@pytest.mark.parametrize(
    ("text", "firm"),
    [
        ("(a -> b -> c | x -> y)", "a -> b -> c"),
        ("a -> b -> c, x -> y", "a -> b -> c"),
        ("(a -> b -> c)+", "a -> b -> c"),
        ("a -> (b -> c -> d, (x -> y)?) -> e", "a -> b -> c -> d -> e"),
    ],
)
def test_what_alternates_repeats_or_wanders_is_no_part_of_one_routine(text, firm):
    assert firm_routines(drawn(Routine.parse(text)), [(0.05, 0.05)]) == [Routine.parse(firm)]


def test_one_step_with_rare_company_is_no_routine():
    assert firm_routines(words_of({"a": 70, "a b": 30}), [(0.05, 0.05)]) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a -> (b)? -> c", False),
        ("(a -> b)+ -> c", False),
        ("a -> (b)?", True),
        ("a -> (b)+", True),
        ("(x)? -> a -> (y)? -> b -> (z)?", True),
        ("a -> b -> ((x)?, (y)?, (z)?)?", True),
    ],
)
def test_blobs(text, expected):
    assert is_blob(Routine.parse(text)) == expected
