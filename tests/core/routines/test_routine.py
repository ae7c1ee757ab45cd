"""The notation and the stored form of routines."""

import json

import numpy as np
import pytest

from epiminer import Episode, InputError, Routine
from tests.discovery.routines.processes import random_process


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("(b -> c | a)", "(a | b -> c)"),
        ("a | b", "(a | b)"),
        ("(a | (b | c))?", "(a | b | c)?"),
        ("((a)? | b)", "(a | b)?"),
        ("((b, a) | c)", "((a, b) | c)"),
        ("(a)+?", "((a)+)?"),
        ("((a)?)+", "((a)+)?"),
        ("((a | b))+", "(a | b)+"),
        ("(a | b; c)+", "((a | b); c)+"),
        ("a -> (b -> (c)?)", "a -> b -> (c)?"),
        ("{a -> (x | y); b -> (d, (x | y))}", "{a -> (x | y); b -> d; b -> (x | y)}"),
        ('("a|b" | "{0}")+', '("a|b" | "{0}")+'),
    ],
)
def test_each_routine_has_one_printed_form(typed, printed):
    assert str(Routine.parse(typed)) == printed
    assert Routine.parse(printed) == Routine.parse(typed)


@pytest.mark.parametrize("seed", range(30))
def test_text_and_tree_read_back(seed):
    routine = random_process(np.random.default_rng(seed))
    assert Routine.parse(str(routine)) == routine
    assert Routine.from_tree(json.loads(json.dumps(routine.to_tree()))) == routine


@pytest.mark.parametrize("text", ["a? -> b+ -> [c]", "a -> (b, c) -> a", "{a -> c; b -> (c, d)}"])
def test_what_was_an_episode_means_the_same(text):
    routine, episode = Routine.parse(text), Episode.parse(text)
    assert (routine.usual(), str(routine), routine.is_plain) == (episode, str(episode), True)
    assert Routine.of(episode) == routine


def test_the_usual_way_goes_by_the_counts():
    routine = Routine.parse("a -> (b | c) -> (d)? -> (e)? -> (f; g)+")
    assert str(routine.usual([10, 10, 10, 3, 7, 5, 4, 10, 10, 9])) == "a -> c -> d -> f"
    assert str(Routine.parse("(a)? -> (b)?").usual()) == "a -> b"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("a -> (b | )", "a label at character 11"),
        ("(a; b)", "way back"),
        ("(a | b", r"'\)'"),
        ("(a)+, (a | b)", "two copies of a"),
        ("{a -> (b)?; (b)? -> a}", "cycle"),
        ("(" * 500 + "a" + ")?" * 500, "fewer nested"),
        (" -> ".join(f"s{n}" for n in range(200)), "1 to 128 steps"),
    ],
    ids=lambda value: value[:20],
)
def test_malformed_text_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Routine.parse(text)


@pytest.mark.parametrize(
    "tree", [{}, [], {"label": 3}, {"choice": []}, {"parts": [{"label": "a"}], "edges": [[0, -1]]}]
)
def test_a_damaged_tree_is_refused(tree):
    with pytest.raises(InputError, match="to_tree"):
        Routine.from_tree(tree)
