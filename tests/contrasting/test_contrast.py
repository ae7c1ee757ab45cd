"""What `contrast` finds, and what it must not."""

import json
import random

import pytest

import epiminer
from epiminer.contrasting.covers import CandidateCovers
from tests.conftest import SAMPLES
from tests.contrasting.planted import PATTERNS, TRUTH, draw, found

QUICK = {"min_support": 40, "max_size": 3}
RATES = {"late": 0.3, "prompt": 0.03}


def test_each_difference_comes_once_with_the_rates_of_a_plain_count():
    sequences, groups = draw(100, alphabet=100)
    result = epiminer.contrast(sequences, by=groups, **QUICK)
    assert found(result) == TRUTH
    for row in result:
        having = [g for g, s in zip(groups, sequences, strict=True) if row.episode.covered_by(s)]
        assert row.support == len(having)
        for name, group in row.groups.items():
            assert group["support"] == having.count(name)
            assert group["share"] == having.count(name) / groups.count(name)
        assert row.groups[row.favours]["support"] > row.groups[row.favours]["expected"]
    assert result.settings["groups"]["late"]["size"] == groups.count("late")
    assert "association, not a cause" in result.remarks[-1]


@pytest.mark.parametrize(
    "lengths",
    [{"a": (5, 15), "b": (11, 30)}, {"a": (5, 10), "b": (20, 30)}],
    ids=["overlapping", "apart"],
)
def test_groups_that_differ_only_in_length_are_said_to(lengths):
    sequences, groups = draw(1, 3000, {}, lengths, alphabet=12)
    result = epiminer.contrast(sequences, by=groups, **QUICK)
    assert not result
    assert "differ only in length" in result.to_text()
    assert "closely with length" not in result.to_text()


def test_random_groups_are_not_said_to_differ_in_length():
    sequences, _ = draw(2, 600, {})
    result = epiminer.contrast(sequences, by=300 * ["a", "b"], **QUICK)
    assert result.remarks[1:] == ("No pattern tells the groups apart.",)


def test_an_added_step_that_is_all_the_difference_in_length_is_named():
    result = epiminer.contrast(50 * ["abc"] + 50 * ["ac"], by=50 * ["slow"] + 50 * ["quick"])
    assert not result
    assert "b is in 100% of slow and 0% of quick" in " ".join(result.remarks)


@pytest.mark.parametrize("pattern", ["p q r s t u v", "p q p", "p"])
def test_a_row_grows_to_its_whole_shape_past_the_search(pattern, monkeypatch):
    monkeypatch.setattr("epiminer.paper.driving.thresholds._EPISODES", 3000)
    sequences, groups = draw(3, 1500, {pattern: RATES})
    result = epiminer.contrast(sequences, by=groups)
    assert found(result) == {(pattern.replace(" ", " -> "), "late")}


def test_a_partial_order_keeps_its_shape_and_loses_what_every_case_has():
    half = {"late": 0.15, "prompt": 0.01}
    sequences, groups = draw(4, 1500, {"p q r s": half, "p r q s": half}, alphabet=200)
    framed = [["start", *sequence, "end"] for sequence in sequences]
    result = epiminer.contrast(framed, by=groups, min_support=40, max_size=6)
    assert found(result) == {("p -> (q, r) -> s", "late")}


def test_a_rare_pattern_is_found_below_the_automatic_support(monkeypatch):
    monkeypatch.setattr("epiminer.paper.driving.thresholds._EPISODES", 3000)
    sequences, _ = draw(5, 2000, {}, alphabet=40)
    for sequence in sequences[:25]:
        sequence[:3] = "fan", "heat", "fire"
    result = epiminer.contrast(sequences, by=40 * ["burnt"] + 1960 * ["whole"])
    assert result.settings["min_support"] > 40
    assert found(result) == {("fan -> heat -> fire", "burnt")}


def test_each_of_three_groups_is_held_against_the_rest():
    lengths = {"x": (8, 20), "y": (10, 24), "z": (12, 28)}
    only = {name: dict.fromkeys(lengths, 0.02) | {name: 0.3} for name in lengths}
    sequences, groups = draw(6, 2000, {"a b": only["x"], "c d": only["z"]}, lengths, 100)
    result = epiminer.contrast(sequences, by=groups, **QUICK)
    assert found(result) == {("a -> b", "x"), ("c -> d", "z")}
    assert "outcome" not in result.settings


def test_what_the_user_asks_of_a_row_holds():
    sequences, groups = draw(7, 2000, alphabet=100)

    def rows(**options):
        return epiminer.contrast(sequences, by=groups, **QUICK | options)

    assert found(rows(containing="y")) == {("x -> y -> z", "late")}
    assert {len(episode) for episode in rows(max_size=2).episodes} == {2}
    assert "--min-size or --containing hides 2 rows." in rows(min_size=3).remarks
    assert not rows(alpha=1e-200)
    stopped = rows(top=1)
    assert len(stopped) == 1
    assert "--top stopped the search" in stopped.remarks[-2]


def test_a_much_weaker_relative_is_counted_and_not_shown():
    def late(sequence, of_thousand):
        return of_thousand * [(sequence, "late")] + (1000 - of_thousand) * [(sequence, "prompt")]

    cases = [
        *late("abx", 800),
        *late("abb", 920),
        *late("xax", 150),
        *late("xbb", 150),
        *late("xbx", 150),
    ]
    result = epiminer.contrast([case for case, _ in cases], by=[group for _, group in cases])
    assert len(result) == 1
    assert "Not shown: 1 much weaker variant" in result.remarks[-2]


def test_weights_are_repeats():
    sequences, groups = draw(8, 500, {"a b": RATES}, alphabet=30)
    weights = random.Random(8).choices([1, 1, 2], k=500)
    events = [(label, case) for case, sequence in enumerate(sequences) for label in sequence]

    def weighted(weights):
        log = epiminer.EventLog(*zip(*events, strict=True), weights=weights, groups=groups)
        return epiminer.contrast(epiminer.read(log), min_support=40, max_size=2, top=3)

    repeats = [case for case, weight in enumerate(weights) for _ in range(weight)]
    data, by = ([values[case] for case in repeats] for values in (sequences, groups))
    repeated = epiminer.contrast(data, by=by, min_support=40, max_size=2, top=3)
    assert ("a -> b", "late") in found(repeated)
    assert list(weighted(weights)) == list(repeated)
    huge = weighted(500 * [10**9])
    assert huge.settings["groups"]["late"]["size"] == groups.count("late") * 10**9
    assert ("a -> b", "late") in found(huge)


def test_a_window_shows_a_difference_in_closeness():
    rng, sequences = random.Random(9), []
    for case in range(400):
        sequence = rng.choices("cdefghijkl", k=20)
        first = rng.randrange(8)
        sequence[first], sequence[first + (1 if case % 2 else 10)] = "ab"
        sequences.append(sequence)
    options = {"by": 200 * ["far", "near"], "min_support": 40, "max_size": 2}
    assert "a -> b" not in map(str, epiminer.contrast(sequences, **options).episodes)
    [row] = epiminer.contrast(sequences, window=3, **options)
    assert (str(row.episode), row.groups["near"]["share"], row.support) == ("a -> b", 1, 200)


def staged(seed, cause, start=(3, 8), rest=(3, 8)):
    """Cases that open, work and close. In the middle some fail, and are mended."""
    rng, cases = random.Random(seed), []
    for _ in range(2000):
        early = rng.choices("abcdef", k=rng.randint(*start))
        if is_risky := rng.random() < 0.2:
            early[-2:] = "rush", "skip"
        fails = rng.random() < (0.7 if is_risky and cause else 0.2)
        late = rng.choices("uvwxyz", k=rng.randint(*rest))
        cases.append(["open", *early, *(fails * ["fail", "mend"]), *late, "close"])
    return cases


@pytest.mark.parametrize("rest", [(0, 3), (15, 25)], ids=["late", "early"])
@pytest.mark.parametrize("cause", [False, True])
def test_the_cut_at_an_event_makes_no_rows_and_hides_none(cause, rest):
    result = epiminer.contrast(staged(10, cause, rest=rest), by_event="fail", **QUICK)
    assert found(result) == ({("rush -> skip", "with fail")} if cause else set())
    assert not {"fail", "mend"} & set(result.database.labels)


def test_a_ranker_sees_the_groups():
    class Late(epiminer.Ranker):
        name = "late"

        def score(self, episode, context):
            groups = context.database.groups
            return sum(groups[number] == "late" for number in context.supporting(episode))

    sequences, groups = draw(11, 800, {"a b": RATES})
    result = epiminer.contrast(sequences, by=groups, ranker=Late, **QUICK)
    assert result[0].scores == {"late": result[0].groups["late"]["support"]}
    again = epiminer.rank(result.database, result, ranker=Late)
    assert again[0].score == result[0].score


def test_the_number_of_threads_and_the_memory_change_no_byte(monkeypatch):
    monkeypatch.setattr("epiminer.contrasting.covers._HOLDERS_A_PORTION", 50_000)
    sequences, groups = draw(12, 1500, PATTERNS, alphabet=100)
    one = epiminer.contrast(sequences, by=groups, jobs=1, **QUICK)
    monkeypatch.setattr(CandidateCovers, "_hold", lambda *arguments: None)
    other = epiminer.contrast(sequences, by=groups, jobs=3, **QUICK)
    assert one
    assert one.to_text("json") == other.to_text("json")


def test_the_command_finds_what_was_planted_in_the_sample_and_rank_reads_it_back(cli):
    cli("contrast", SAMPLES / "tickets.csv", "--by", "outcome", "-o", "rows.jsonl")
    done = cli("rank", SAMPLES / "tickets.csv", "--episodes", "rows.jsonl", "--to", "jsonl")
    assert {json.loads(line)["episode"] for line in done.stdout.splitlines()} == {
        '"promise refund" -> "deny refund"',
        'escalate -> "page engineer" -> hotfix',
    }


@pytest.mark.parametrize(
    "to", ["table", "json", "jsonl", "csv", "dot", "graphml", "svg", "html", "spmf", "matrix"]
)
def test_every_writer_takes_rows_or_none(to):
    data = 40 * ["xaby"] + 40 * ["xbay"]
    with_rows, without = (
        epiminer.contrast(data, by=list(by)).to_text(to) for by in (40 * "p" + 40 * "q", 40 * "pq")
    )
    assert with_rows != without


def test_sepsis(shared):
    result = epiminer.contrast(shared / "data/logs/sepsis.csv", by_event="Return ER", max_size=3)
    assert found(result) == {('"Admission NC" -> "Release A"', "with Return ER")}
    assert [group["support"] for group in result[0].groups.values()] == [277, 393]


def test_hdfs(shared):
    result = epiminer.contrast(shared / "data/groups/hdfs.csv", by="outcome", max_size=3)
    assert 3 < len(result) < 15
    assert ("20", "abnormal") in found(result)
    assert "All 2,176 sequences of at most 11 events are in the group abnormal" in result.remarks[1]
