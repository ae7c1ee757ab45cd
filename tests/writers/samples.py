"""Results made by hand, so that the writers are tested apart from the miner."""

import random
from dataclasses import replace
from itertools import combinations

from epiminer import Episode, Result, Row, SequenceDatabase
from epiminer.commands.output import Writers
from epiminer.plugin_system.registry import Registry

AWKWARD = [
    "=1+1", "-1", "+x", "@SUM(A1)", "<script>", "</script><b>", "<!--", 'a"b', "a'b", "a&amp;b",
    "\x1b[31mred", "\x9b2J", "two\nlines", "tab\there", "cr\rhere", "nul\0", "back\\slash", "\\N",
    "\\u001b", "a, b", "a;b", "a -> b", "a | b", '}, {"episode": ', "$title", " padded ", "",
    "患者登记", "تسجيل المريض", "🐋", "\u202eevil", "line\u2028break", "\ufeffmark", "007",
]  # fmt: skip
WRITERS = Writers(Registry())


def result_of(rows, sequences=("abcd",), rankers=(), **fields):
    database = sequences
    if not isinstance(database, SequenceDatabase):
        database = SequenceDatabase.from_lists(sequences)
    return Result(rows, database, tuple(rankers), output=WRITERS, **fields)


def ranked(episode, support=20, score=12.5, independence=40.0, model=None, **fields):
    """A row of `combined` and `independence`, significant if it scores over 10."""
    return Row(
        Episode.parse(episode) if isinstance(episode, str) else episode,
        support,
        {"combined": score, "independence": independence},
        {"combined": 3.6, "independence": 0.25},
        {"combined": model, "independence": None},
        **{"log_adjusted_p": min(7 - score, 0), "significant": score > 10} | fields,
    )


def ranking(rows, sequences=("abcd",), **settings):
    settings = {"command": "run", "min_support": 2, "max_size": None} | settings
    rankers = ("combined", "independence")
    return result_of(rows, sequences, rankers, settings=settings, candidates=99, alpha=0.05)


def awkward():
    """Each awkward label alone, and before `z`."""
    rows = [ranked(Episode([label]), 1) for label in AWKWARD]
    rows += [
        ranked(Episode.serial([label, "z"]), 1, model=f"{Episode([label])} | z")
        for label in AWKWARD
    ]
    return ranking(rows, [[label, "z"] for label in AWKWARD])


def random_episode(rng, labels):
    order = list(range(len(labels)))
    rng.shuffle(order)
    density = rng.choice([0.1, 0.25, 0.5])
    pairs = combinations(order, 2)
    edges = [(a, b) for a, b in pairs if labels[a] == labels[b] or rng.random() < density]
    return Episode(labels, edges)


def of_every_kind():
    """A result of each kind that a writer can meet, by name."""
    pair, diamond = Episode.parse("a -> b"), Episode.parse("a -> (b, c) -> d")
    labels = [f"event {number}" for number in range(64)]
    largest = [Episode.serial(labels), Episode(labels), random_episode(random.Random(0), labels)]
    plain = {"expected": {"lift": None}, "explained_by": {"lift": None}}
    unranked = ranked(diamond, 1, 0.0, 0.0, incomplete="unranked", log_adjusted_p=None)
    return {
        "mined": result_of([Row(pair, 1), Row(diamond, 1)], settings={"command": "mine"}),
        "ranked": ranking([ranked(pair, 1, model="a | b"), ranked(diamond, 1, 2.0)]),
        "plugin": result_of(
            [Row(pair, 1, {"lift": 0.004}, **plain), Row(diamond, 1, {"lift": -0.02}, **plain)],
            rankers=["lift"],
        ),
        "summary": ranking(
            [ranked(diamond, 1, absorbs=(pair, Episode("ac"))), ranked("c -> d", 1, absorbs=())],
            command="summarize",
            alpha=0.05,
        ),
        "incomplete": ranking(
            [
                ranked(pair, 1, incomplete="some models"),
                replace(unranked, expected=dict.fromkeys(unranked.expected), significant=None),
            ]
        ),
        "empty": ranking([]),
        "unsupported": ranking([ranked("a -> unknown", 0, 0.0, 0.0)]),
        "largest": ranking([ranked(episode, 1) for episode in largest], [labels]),
        "awkward": awkward(),
    }
