import random
from itertools import product

import pytest

from epiminer import Episode, InputError
from epiminer.core.episodes.notation import split_partition
from tests.oracle.graphs import closure, every_order, is_strict, meaning, random_graph
from tests.writers.samples import AWKWARD

MARKS = [*"ab-> ,;(){}#|\"\\'1\n\t\x7f\xa0\u200d\ud800é🐋\U000e0001", "->", "{0}", "\\u"]


def random_label(rng):
    return "".join(rng.choices(MARKS, k=rng.randint(0, 4)))


@pytest.mark.parametrize(
    ("text", "labels", "edges"),
    [
        ("a", "a", []),
        ("c -> a -> b", "cab", [(0, 1), (1, 2)]),
        ("a, b", "ab", []),
        ("a -> c, b", "abc", [(0, 2)]),
        ("(a, b) -> c", "abc", [(0, 2), (1, 2)]),
        ("a -> (b, c) -> d", "abcd", [(0, 1), (0, 2), (1, 3), (2, 3)]),
        ("a -> b -> a", "aba", [(0, 1), (1, 2)]),
        ("{a -> c; b -> c; b -> d}", "abcd", [(0, 2), (1, 2), (1, 3)]),
        ("{a#1 -> a#2; b -> a#2; b -> c}", "abac", [(0, 2), (1, 2), (1, 3)]),
        ("a -> {a -> c; b -> c; b -> d}", "aabcd", [(0, 1), (0, 2), (1, 3), (2, 3), (2, 4)]),
        ('"ER Triage" -> 患者 -> x-1', ["ER Triage", "患者", "x-1"], [(0, 1), (1, 2)]),
        (r'"", "\u001b", "a\"b", "a\\b"', ["", "\x1b", 'a"b', "a\\b"], []),
    ],
)
def test_the_printed_forms(text, labels, edges):
    assert str(Episode(labels, edges)) == text
    assert Episode.parse(text) == Episode(labels, edges)


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("b,a", "a, b"),
        (" ((a))->\n(c ,b) ", "a -> (b, c)"),
        ("ER Triage -> IV Liquid", '"ER Triage" -> "IV Liquid"'),
        ('"a" -> "\\u0062"', "a -> b"),
        ("a-->b", "a- -> b"),
        ("{a -> b -> d; a -> c -> d; a -> d}", "a -> (b, c) -> d"),
        ("{a#7 -> b; a#2}", "a -> a -> b"),
    ],
)
def test_other_spellings(typed, printed):
    assert str(Episode.parse(typed)) == printed


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_every_small_episode_has_one_form_and_no_other_has_it(size):
    pairs = {
        (str(Episode(labels, order)), meaning(labels, order))
        for order, labels in product(every_order(size), product("abcd"[:size], repeat=size))
        if is_strict(labels, order)
    }
    assert len(pairs) == len(dict(pairs)) == len({meant for _, meant in pairs})
    assert all(Episode.parse(text) == Episode(*meant) for text, meant in pairs)
    # The numbers of partial orders on labelled points, sequence A001035 of the OEIS.
    assert sum(len(set(labels)) == size for _, (labels, _) in pairs) == [1, 3, 19, 219][size - 1]


@pytest.mark.parametrize("seed", range(5))
def test_random_episodes_with_awkward_labels_parse_back(seed):
    rng, texts = random.Random(seed), []
    for _ in range(300):
        alphabet = rng.sample(AWKWARD, 3) + [random_label(rng) for _ in range(6)]
        labels, edges = random_graph(rng, alphabet, 10)
        episode = Episode(labels, edges)
        texts.append(str(episode))
        assert Episode.parse(texts[-1]) == episode == eval(repr(episode))
        assert texts[-1].replace("\u200d", "").isprintable()
        way = rng.sample(range(len(labels)), len(labels))
        moved = [(way.index(a), way.index(b)) for a, b in closure(edges)]
        assert str(Episode([labels[vertex] for vertex in way], moved)) == texts[-1]
    assert sum("#2 -> " in text for text in texts) > 5


def test_the_deepest_nesting_of_64_events_parses_back():
    edges = [(a, b) for a in range(0, 64, 2) for b in range(a + 1, 64)]
    episode = Episode([f"e{number:02}" for number in range(64)], edges)
    assert str(episode).count("(") == 31
    assert Episode.parse(str(episode)) == episode


def test_any_text_parses_or_is_refused_in_one_line():
    rng, parsed = random.Random(0), 0
    for _ in range(4000):
        text = "".join(rng.choices([*MARKS, "c", "d", " -> "], k=rng.randint(0, 8)))
        try:
            episode = Episode.parse(text)
        except InputError as error:
            assert str(error).replace("\u200d", "").isprintable()
        else:
            parsed += 1
            assert Episode.parse(str(episode)) == episode
    assert 200 < parsed < 3800


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected a label at character 1"),
        ("a -> ", "expected a label at character 6"),
        ("a,, b", "expected a label at character 3"),
        ("(a, b", r"expected '\)' at character 6"),
        ("{a -> b", "expected '}' at character 8"),
        ("a) -> b", "expected '->', ',' or the end at character 2"),
        ("a | b", "expected '->', ',' or the end at character 3"),
        ('a -> "b', "closing quote at character 6"),
        (r'a -> "C:\data"', "JSON escapes at character 6"),
        ("{a#x}", "a copy number at character 4"),
        ("{{a}}", "expected a label at character 2"),
        ("(" * 5000, "fewer nested brackets"),
        ("a, a", "not strict: two copies of a have no order; join them, as in a -> a"),
        ("a -> b, b -> c", "not strict: two copies of b"),
        ("{a -> b; b -> a}", "has a cycle"),
        ("{a#2 -> a#1}", "has a cycle"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_say_where_and_what(text, message):
    with pytest.raises(InputError, match=f"^episode .*{message}"):
        Episode.parse(text)


def test_a_partition_splits_at_the_bar_outside_quotes():
    rng = random.Random(1)
    for _ in range(300):
        alphabet = ["a | b", '" | "', "\\", random_label(rng)]
        prefix, rest = (str(Episode(*random_graph(rng, alphabet, 4))) for _ in range(2))
        assert split_partition(f"{prefix} | {rest}") == (prefix, rest)
        assert split_partition(prefix) is None
