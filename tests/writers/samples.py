"""Results made by hand, so that the writers are tested apart from the miner."""

import random
from dataclasses import replace
from itertools import chain, combinations, pairwise

import numpy as np

from epiminer import Cover, Episode, Result, Routine, Row, SequenceDatabase
from epiminer.commands.output import Writers
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.routines.walks import Walks
from epiminer.discovery.findings.rows import with_figures
from epiminer.discovery.findings.tally import Pattern, tally_all
from epiminer.discovery.findings.traces import walks_of

AWKWARD = [
    "=1+1", "-1", "+x", "@SUM(A1)", "<script>", "</script><b>", "<!--", 'a"b', "a'b", "a&amp;b",
    "\x1b[31mred", "\x9b2J", "two\nlines", "tab\there", "cr\rhere", "nul\0", "back\\slash", "\\N",
    "\\u001b", "a, b", "a;b", "a -> b", "a | b", '}, {"episode": ', "$title", " padded ", "",
    "患者登记", "تسجيل المريض", "🐋", "\u202eevil", "line\u2028break", "\ufeffmark", "007",
]  # fmt: skip
MINUTE = np.timedelta64(1, "m")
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


def timed(sequences, step=None, **fields):
    """A database in which event i of each sequence comes i * i steps after its first."""
    database = SequenceDatabase.from_lists(sequences)
    squares = np.concatenate([np.arange(length) ** 2 for length in database.lengths])
    times = squares * step if step else np.datetime64("2024-03-01T08:00", "ns") + squares * MINUTE
    return replace(database, **{"times": times, "id_kind": "case"} | fields)


def _taken(episode, database, is_free):
    """Occurrences one after another among the free events, each vertex at its first chance."""
    found = []
    for start, end in pairwise(database.offsets.tolist()):
        places = {}
        for place in filter(is_free.__getitem__, range(start, end)):
            label = database.labels[database.events[place]]
            waiting = [
                v for v, own in enumerate(episode.labels) if own == label and v not in places
            ]
            if waiting and all(s in places for s, t in episode.edges if t == waiting[0]):
                places[waiting[0]] = place
            if len(places) == len(episode):
                found.append([places.pop(vertex) for vertex in range(len(episode))])
    return np.array(found, np.int64).reshape(-1, len(episode))


def discovered(episodes, database, bursts=(), ending="ended", **fields):
    """Each episode takes what the earlier ones left. One within their labels is a variant."""
    if not isinstance(database, SequenceDatabase):
        database = SequenceDatabase.from_lists(database)
    episodes = [Episode.parse(it) if isinstance(it, str) else it for it in episodes]
    events, laid = database.events, []
    bursting = np.isin(events, [database.labels.index(label) for label in bursts])
    is_repeat = bursting & (np.diff(events, prepend=-1) == 0)
    is_free = ~is_repeat
    for episode in episodes:
        places = _taken(episode, database, is_free)
        is_free[places] = False
        laid.append(Pattern(Routine.of(episode), walks_of(episode, places, database)))
    return _found(laid, database, is_repeat, bursts, ending, **fields)


def _found(patterns, database, is_repeat, bursts=(), ending="ended", **fields):
    owners, occurrences = np.zeros((2, len(is_repeat)), np.int32)
    tallied, rows, parent = tally_all(patterns, database, False, [is_repeat]), [], None
    for number, (tally, walks) in enumerate(zip(*tallied, strict=True), 1):
        real, episode = walks.places >= 0, tally.episode
        owners[walks.places[real]], occurrences[walks.places[real]] = (
            number,
            walks.numbers[real] + 1,
        )
        is_variant = parent is not None and set(episode.labels) <= set(parent.labels)
        parent = parent if is_variant else episode
        repeats = tuple(label for label in bursts if label in episode.labels)
        row = Row(
            episode, 0, gain=50.0, repeats=repeats, variant_of=str(parent) if is_variant else None
        )
        rows.append(with_figures(row, tally))
    shares = float(np.mean(owners > 0)), float(is_repeat.mean())
    episodes, routines = (
        tuple(getattr(row, key) for row in rows) for key in ("episode", "routine")
    )
    cover = Cover(episodes, owners - 1, occurrences, is_repeat, *shares, ending, routines)
    settings = {"command": "discover", "top": 20}
    return result_of(rows, database, **{"settings": settings, "cover": cover} | fields)


def walked(routine, ways, **fields):
    """Each way is a case that goes through the routine. `None` before a step says it is missing."""
    routine = Routine.parse(routine) if isinstance(routine, str) else routine
    cases, offsets, steps, places, place = [], [0], [], [], 0
    for way in ways:
        cases.append([])
        for before, label in pairwise(["", *way]):
            if label in routine.steps:
                steps.append(routine.steps.index(label))
                places.append(-1 if before is None else place)
            if None not in (before, label):
                cases[-1].append(label)
                place += 1
        offsets.append(len(steps))
    walks = Walks(*map(np.array, (offsets, steps, places)))
    return _found([Pattern(routine, walks)], timed(cases, **fields), np.zeros(place, bool))


def workshop():
    ways = ["abtzw", "acdtrtwz", "abtrtrtzy", "xabtz", ["a", "b", None, "t", "z"]]
    return walked("a -> (b | c -> d) -> (t; r)+ -> (z, (w)?)", ways)


def awkward_routine():
    labels = [{"label": label} for label in AWKWARD]
    loops = [
        {"loop": one, "back": other} for one, other in zip(labels[1::2], labels[::2], strict=True)
    ]
    routine = Routine.from_tree({"choice": loops})
    return walked(
        routine, [[it["loop"]["label"], it["back"]["label"], it["loop"]["label"]] for it in loops]
    )


def contrasted(favoured, groups):
    """`favoured` has a group for each episode, and `groups` the sequences of each."""
    database = replace(
        SequenceDatabase.from_lists(chain.from_iterable(groups.values())),
        groups=[name for name, sequences in groups.items() for _ in sequences],
    )
    rows = []
    for text, favours in favoured.items():
        episode = Episode.parse(text) if isinstance(text, str) else text
        supports = {name: sum(map(episode.covered_by, of)) for name, of in groups.items()}
        figures = {
            name: {"support": support, "share": support / len(groups[name]), "expected": 2.5}
            for name, support in supports.items()
        }
        tested = {"log_adjusted_p": -9.0, "significant": True}
        rows.append(Row(episode, sum(supports.values()), groups=figures, favours=favours, **tested))
    sizes = {name: {"size": len(of), "median_length": 2.0} for name, of in groups.items()}
    settings = {"command": "contrast", "groups": sizes}
    settings |= {"outcome": next(iter(groups))} if len(groups) == 2 else {}
    remarks = ("This is association, not cause.",)
    return result_of(rows, database, settings=settings, alpha=0.05, remarks=remarks)


def late_and_prompt():
    groups = {"late": ["abx"] * 30 + ["ba"] * 10, "prompt": ["abx"] * 6 + ["ba"] * 54}
    return contrasted({"a -> b": "late", "b -> a": "prompt"}, groups)


def shop():
    sequences = ["abcdxeff", "acbdabd", "xefffy", "abcd"]
    return discovered(["a -> (b, c) -> d", "a -> b -> d", "e -> f"], timed(sequences), ["f"])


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
    odd = [Episode.serial([label, "z"]) for label in AWKWARD]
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
        "discovered": shop(),
        "discovered without times": discovered(["a, b"], ["abba", "x"], ending="top"),
        "discovered in a stream": discovered(["a -> b"], timed(["abxxay" * 200], step=0.5)),
        "nothing discovered": discovered([], ["abc"]),
        "awkward discovered": discovered(
            odd, timed([[label, label, "z"] for label in AWKWARD], ids=AWKWARD), AWKWARD
        ),
        "discovered routine": workshop(),
        "awkward discovered routine": awkward_routine(),
        "contrasted": late_and_prompt(),
        "nothing contrasted": contrasted({}, {"late": ["ab"], "prompt": ["ab"]}),
        "awkward contrasted": contrasted(
            dict(zip(odd, AWKWARD, strict=True)), {name: [[name, "z"]] * 3 for name in AWKWARD}
        ),
    }
