"""A row's figures, against ways through a routine that know their own."""

import pickle
import random
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta
from itertools import accumulate, count

import numpy as np
import pytest

from epiminer import Routine, Row, SequenceDatabase
from epiminer.core.routines.walks import Walks
from epiminer.core.sequences.matching import Matching
from epiminer.discovery.findings import spread
from epiminer.discovery.findings.rows import with_figures
from epiminer.discovery.findings.spread import Spread
from epiminer.discovery.findings.tally import Pattern, tally_all
from tests.oracle.ways import in_some_order, paired_parts, play, random_tree


def tally_of(routine, cases, ways, times=None, shuffled=False, like=None, **fields):
    """A way has each step's label, with its position in the case or None."""
    database = SequenceDatabase.from_lists(cases)
    database = replace(database, times=times and np.concatenate(times), **fields)
    entries = [
        (routine.steps.index(label), -1 if position is None else start + position)
        for way, start in zip(ways, database.offsets, strict=False)
        for label, position in way
    ]
    offsets = np.cumsum([0, *filter(None, map(len, ways))])
    walks = Walks(offsets, *np.array(entries, int).reshape(-1, 2).T)
    return tally_all([Pattern(routine, walks, like)], database, shuffled).tallies[0]


def row_of(tally):
    return with_figures(Row(tally.episode, 0), tally)


def laid(text, case, positions, labels=None, times=None, **options):
    routine = Routine.parse(text)
    way = [*zip(labels or routine.steps, positions, strict=True)]
    times = [times or range(len(case))] * 2
    return row_of(tally_of(routine, [case] * 2, [way] * 2, times, **options))


def played(seed, size=30):
    rng = random.Random(seed)
    inner = random_tree(rng, (f"s{number}" for number in count()))
    routine = Routine.from_tree({"parts": [{"label": "go"}, inner], "edges": [[0, 1]]})
    tree, counts = routine.to_tree(), Counter()
    cases = [in_some_order(rng, play(rng, tree, counts)) for _ in range(size)]
    times = [[*accumulate(rng.randint(1, 50) for _ in case)] for case in cases]
    return routine, tree, counts, cases, times


def tally_played(routine, cases, times, **options):
    labels = [[event.label for event in case] for case in cases]
    ways = [[*zip(case, count())] for case in labels]
    return tally_of(routine, labels, ways, times, **options)


@pytest.mark.parametrize("seed", range(40))
def test_shares_rounds_and_delays_are_those_of_the_ways_taken(seed):
    routine, tree, counts, cases, times = played(seed)
    row = row_of(tally_played(routine, cases, times))
    delays, held = defaultdict(list), Counter()
    for case, clock in zip(cases, times, strict=True):
        time, last = dict(zip(case, clock, strict=True)), case[-1]
        for event in reversed(case[1:]):
            source = max(event.after, key=time.get)
            key = event.label, "again" if event.is_again else "delay"
            delays[key].append(time[event] - time[source])
            if event is last:
                held[key], last = held[key] + delays[key][-1], source
    spans = [clock[-1] - clock[0] for clock in times]
    assert (row.span["median"], row.exceptions) == (np.median(spans), ())
    assert Routine.from_tree(row.tree) == routine
    for part, shown in paired_parts(tree, row.tree):
        assert shown["count"] == counts[id(part)]
        if "loop" in part and shown["count"]:
            assert shown["rounds"] * shown["count"] == pytest.approx(counts[id(part), "rounds"])
            assert shown["repeated"] == counts[id(part), "repeated"] / shown["count"]
        for inner in [*shown.get("parts", ()), *shown.get("choice", ())] if shown["count"] else ():
            assert inner["share"] == inner["count"] / shown["count"]
        for name in "delay", "again":
            own, share = delays[part.get("label"), name], held[part.get("label"), name]
            wanted = own and [*np.quantile(own, [0.5, 0.9]), len(own), share / sum(spans)]
            assert [*shown.get(name, {}).values()] == pytest.approx(wanted)
    assert sum(wait["share"] for wait in row.waits) == pytest.approx(1)


@pytest.mark.parametrize("most_values", [8, 1000])
def test_tallies_give_the_same_row_in_any_grouping(monkeypatch, most_values):
    monkeypatch.setattr(spread, "MOST_VALUES", most_values)
    routine, _, _, cases, times = played(5, 90)
    times = [[time / 7 for time in clock] for clock in times]
    whole = tally_played(routine, cases, times)
    a, b, c = (
        pickle.loads(
            pickle.dumps(tally_played(routine, cases[n::3], times[n::3], like=row_of(whole)))
        )
        for n in range(3)
    )
    assert not routine.is_plain and row_of(whole) == row_of(a + b + c) == row_of(c + (b + a))
    assert max(len(it.values) for it in (a + b + c).spreads.values()) <= most_values
    ones = [
        tally_played(routine, [c], [t], like=row_of(whole))
        for c, t in zip(cases, times, strict=True)
    ]
    assert row_of(sum(ones[1:], ones[0])) == row_of(whole)
    elsewhere = tally_of(routine, ["xy", "y"], [], [[1.0, 2.0], [1.0]], like=row_of(whole))
    assert replace(row_of(whole + elsewhere), share=1) == row_of(whole)


def test_a_spread_of_very_many_values_keeps_its_precision():
    values = np.exp(np.random.default_rng(0).uniform(np.log(1e-3), np.log(3e7), 200_000))
    kept = Spread.of(values, np.ones(len(values), np.int64))
    assert len(kept.values) <= spread.MOST_VALUES
    wanted = *np.quantile(values, [0.5, 0.9]), values.sum()
    assert (*kept.quantiles, kept.total) == pytest.approx(wanted, rel=0.004)


def test_a_weight_counts_as_copies():
    routine, _, _, cases, times = played(5)
    weighted = tally_played(routine, cases, times, weights=np.array([3] + [1] * 29))
    assert row_of(weighted) == row_of(
        tally_played(routine, cases + 2 * cases[:1], times + 2 * times[:1])
    )


def test_a_delay_runs_to_the_next_event_whichever_was_laid():
    rows = [
        laid("a -> b -> c -> (d)?", "aabbcc", positions, "abc", [0, 1, 10, 20, 100, 200])
        for positions in ([0, 2, 4], [1, 3, 5])
    ]
    assert rows[0].tree == rows[1].tree and rows[0].lags == rows[1].lags
    assert [(wait["label"], wait["median"]) for wait in rows[0].waits] == [("c", 90), ("b", 10)]


@pytest.mark.parametrize(
    ("case", "positions", "slip"),
    [
        ("acd", [0, None, 1, 2], {"kind": "missing", "label": "b"}),
        ("acdb", [0, None, 1, 2], {"kind": "order", "label": "b", "comes": "late"}),
        ("bacd", [1, None, 2, 3], {"kind": "order", "label": "b", "comes": "early"}),
        ("bacd", [None, 0, 2, 3], {"kind": "order", "label": "a", "comes": "late"}),
    ],
)
def test_a_slip_is_one_exception(case, positions, slip):
    assert laid("a -> b -> c -> d", case, positions).exceptions == (slip | {"count": 2},)


def test_a_missing_choice_blames_no_one_branch():
    text = "a -> (b | c) -> d"
    assert laid(text, "ad", [0, None, 1], "abd").exceptions == (
        {"kind": "missing", "label": "b", "or": ["c"], "count": 2},
    )
    (late,) = laid(text, "adc", [0, None, 1], "abd").exceptions
    assert (late["label"], late["comes"]) == ("c", "late")


def test_a_stray_is_an_exception_only_where_the_label_is_the_routines_own():
    routine, way = Routine.parse("a -> b"), [("a", 0), ("b", 1)]
    row = row_of(tally_of(routine, ["abbb", "aba", *["aba"] * 8], [way] * 10))
    assert row.exceptions == ({"kind": "extra", "label": "b", "count": 1},)


def test_an_order_that_only_a_shuffled_tie_broke_is_no_slip():
    shuffled, kept = (
        laid("a -> b -> c", "acb", [0, None, 1], times=[0, 5, 5], shuffled=it)
        for it in (True, False)
    )
    assert (shuffled.exceptions, shuffled.share, shuffled.rule["completed"]) == ((), 1, 2)
    assert [lag.median for lag in shuffled.lags] == [5, 0]
    assert (kept.exceptions[0]["kind"], kept.rule["completed"]) == ("order", 0)


def test_a_step_beyond_the_limit_is_said_to_be_there():
    row = laid("a -> b -> c", "abc", [0, 1, None], times=[0, 1, 9], matching=Matching(5))
    assert row.exceptions == ({"kind": "missing", "label": "c", "comes": "beyond", "count": 2},)
    assert (row.rule["late"], row.share) == (2, 2 / 3)


def test_under_strict_ties_a_simultaneous_step_is_neither_early_nor_late():
    strict = Matching(strict_ties=True)
    row = laid("a -> b -> c", "abc", [0, None, 2], times=[0, 0, 9], matching=strict)
    assert row.exceptions == ({"kind": "order", "label": "b", "comes": "tied", "count": 2},)


def test_work_is_told_from_waiting():
    times = np.array([0, 10], "M8[m]")
    work = np.tile(np.array([[-1, 0], [7, 10]], "M8[m]"), (2, 1))
    step = laid("a -> b", "ab", [0, 1], times=[*times], work=work).tree["parts"][1]
    medians = [timedelta(seconds=step[key]["median"]) for key in ("delay", "waiting", "work")]
    assert medians == [timedelta(minutes=minutes) for minutes in (10, 7, 3)]


def test_a_step_that_merely_repeats_is_timed_from_its_first_event():
    row = laid("(a)+ -> b", "aab", [0, 1, 2], "aab", [0, 7, 10])
    waits = [(wait["label"], wait["median"], wait["share"]) for wait in row.waits]
    assert waits == [("b", row.lags[0].median, 1), ("a", 7, 0)] and row.lags[0].median == 10


def test_a_tie_between_two_rounds_or_occurrences_takes_no_delay_from_either():
    times = [0, 2, 2, 4, 4, 6]
    looped = laid("(a -> b)+", "aabbab", [0, 2, 1, 3, 4, 5], "ababab", times, shuffled=True)
    assert [(wait["label"], wait["median"]) for wait in looped.waits] == [("b", 2), ("a", 0)]
    stream = replace(SequenceDatabase.from_lists(["aababb"]), times=np.array(times))
    walks = Walks(np.arange(0, 7, 2), np.tile([0, 1], 3), np.array([0, 2, 1, 4, 3, 5]))
    (tally,), _ = tally_all([Pattern(Routine.parse("a -> b"), walks)], stream, True)
    assert row_of(tally).lags == (((0, 1), 2, 2),)


def test_a_stray_start_in_a_stream_has_no_share_of_the_time():
    times = np.array([0, 3, 4, 10, 11, 1000, 1003, 1004])
    stream = replace(SequenceDatabase.from_lists(["abcababc"]), times=times)
    walks = Walks(np.array([0, 3, 6]), np.tile([0, 1, 2], 2), np.array([0, 1, 2, 5, 6, 7]))
    (tally,), _ = tally_all([Pattern(Routine.parse("a -> b -> c"), walks)], stream, False)
    waits = [(wait["label"], wait["count"], wait["share"]) for wait in row_of(tally).waits]
    assert waits == [("b", 3, 0.75), ("c", 3, 0.25)]
