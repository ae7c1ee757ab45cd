import csv
import io
import json
from collections import Counter
from functools import partial

import numpy as np
import pytest

import epiminer
from epiminer import Episode, EventLog
from epiminer.discovery.search import rounds
from epiminer.discovery.search.kinds import Kinds
from tests.conftest import SAMPLES
from tests.discovery.grounds import board_of

discover = partial(epiminer.discover, plain=True)


def texts(result):
    return [str(episode) for episode in result.episodes]


def noise(seed, count, alphabet="abcdefghij"):
    return np.random.default_rng(seed).choice(list(alphabet), count).tolist()


@pytest.fixture(scope="module")
def stream():
    return epiminer.generate("stream", seed=1)


@pytest.mark.parametrize(
    ("name", "options"),
    [("plant", {}), ("plant2", {}), ("stream", {}), ("dense", {"patterns": 4})],
)
def test_the_rows_are_exactly_what_was_planted(name, options):
    data = epiminer.generate(name, seed=2, **options)
    result = discover(data)
    assert set(result.episodes) == set(data.truth)
    for row in result:
        assert row.occurrences == pytest.approx(data.truth[row.episode], rel=0.3)
    assert result.cover.ending == "ended"


def test_noise_gives_no_row_and_says_so():
    result = discover(epiminer.generate("noise", sequences=500, alphabet=30, skew=1))
    assert (len(result), result.cover.share) == (0, 0)
    assert "No pattern" in result.to_text()


def test_any_number_of_threads_gives_the_same_bytes(stream):
    assert len({discover(stream, jobs=jobs).to_text("jsonl") for jobs in (1, 2, 5)}) == 1


def test_a_rows_figures_are_those_of_the_events_that_it_owns():
    result = discover(SAMPLES / "tickets.csv")
    events = list(csv.DictReader(io.StringIO(result.to_text("events"))))
    assert len(result) > 2 and len(events) == len(result.database.events)
    for row in result:
        own = {}
        for event in (event for event in events if event["episode"] == str(row.episode)):
            own.setdefault(event["occurrence"], []).append(event)
        size = len(row.episode)
        for steps in own.values():
            assert len(steps) == size and len({step["case"] for step in steps}) == 1
            assert row.episode.covered_by(step["label"] for step in steps)
        spans = [int(steps[-1]["position"]) - int(steps[0]["position"]) for steps in own.values()]
        assert row.occurrences == len(own)
        assert row.sequences == len({steps[0]["case"] for steps in own.values()})
        assert row.support == sum(map(row.episode.covered_by, result.database))
        assert row.share == pytest.approx(size * len(own) / len(events))
        assert row.mean_gap == pytest.approx(np.mean(spans) / (size - 1) - 1)
        assert row.gain > 0 and [lag.edge for lag in row.lags] == list(row.episode.edges)


def test_a_variant_stands_under_its_row():
    random = np.random.default_rng(0)
    middles = 300 * ["ABCD"] + 60 * ["ABD"] + 100 * ["XY"]
    result = discover(["".join([*random.choice(list("abcdefgh"), 6), m, "a"]) for m in middles])
    rows = [(str(row.episode).removesuffix(" -> a"), bool(row.variant_of)) for row in result]
    assert rows[:3] == [("A -> B -> C -> D", False), ("A -> B -> D", True), ("X -> Y", False)]


def test_a_tidy_log_gives_its_branches_whole():
    random = np.random.default_rng(0)
    assert texts(
        discover(["s" + "".join(random.permutation(list("abcd"))) + "e" for _ in range(300)])
    ) == ["s -> (a, b, c, d) -> e"]
    assert set(texts(discover(100 * ["sabe", "scde"]))) == {"s -> a -> b -> e", "s -> c -> d -> e"}


@pytest.mark.parametrize(
    "plant",
    [
        ["a -> b -> c:100", "a -> b -> d:100", "a -> b -> e:100"],
        ["c -> a -> b:100", "d -> a -> b:100", "e -> a -> b:60"],
        ["a -> b -> c -> d:100", "a -> b -> e -> f:100"],
    ],
)
def test_patterns_that_share_steps_come_out_whole(plant):
    data = epiminer.generate("plant2", seed=3, sequences=1500, plant=plant)
    assert set(discover(data).episodes) == set(data.truth)


@pytest.mark.parametrize(
    ("seed", "patterns"),
    [(5, 6), (29, 10), (1024, 5)],
    ids=["a later layer goes first", "an unordered pair is split", "others hold a step"],
)
def test_dense_data_that_needs_a_repair(seed, patterns):
    data = epiminer.generate("dense", seed=seed, patterns=patterns)
    assert set(discover(data).episodes) == set(data.truth)


def tied_log(first, second):
    labels, times = [], []
    for time, label in enumerate(noise(0, 3000, "abcdefghz")):
        labels += [first, second] if label == "z" else [label]
        times += [time] * (2 if label == "z" else 1)
    return EventLog(labels, times=times)


@pytest.mark.parametrize("ties", [None, "strict"])
def test_the_order_of_simultaneous_rows_is_no_finding(ties):
    one, other = (discover(tied_log(*pair), ties=ties) for pair in ("XY", "YX"))
    assert texts(one) == ["X, Y"]
    assert one.to_text("jsonl") == other.to_text("jsonl")


def test_the_files_order_counts_if_asked_for():
    assert texts(discover(tied_log("Y", "X"), ties="keep")) == ["Y -> X"]


def test_chatter_is_a_repeat_and_no_step():
    random = np.random.default_rng(0)
    runs = {
        "z": lambda: "A" + "B" * random.geometric(0.4) + "C",
        "y": lambda: "y" * random.geometric(0.3),
    }
    result = discover(
        ["".join(runs[x]() if x in runs else x for x in noise(1, 8000, "abcdefghyz"))]
    )
    assert [(str(row.episode), row.repeats) for row in result] == [("A -> B -> C", ("B",))]
    assert result.remarks == ("In no row, but coming in bursts: y.",)
    assert result.cover.repeat_share == pytest.approx(result.cover.is_repeat.mean())


def test_two_labels_that_flap_are_one_pair_that_repeats():
    random = np.random.default_rng(0)
    events = [
        "".join(random.choice(["AB", "BA"], random.geometric(0.2))) if x == "z" else x
        for x in noise(1, 5000, "abcdefghiz")
    ]
    assert [(str(row.episode), row.repeats) for row in discover(["".join(events)])] == [
        ("A, B", ("A", "B"))
    ]


def test_runs_of_a_fixed_length_make_no_pattern_of_their_neighbours():
    assert texts(discover(["".join(noise(0, 8000, "abcdefghiz")).replace("z", "zzz")])) == []


def test_labels_that_kinds_of_sequences_favour_are_no_pattern():
    data = epiminer.generate(
        "plant2", kinds=4, alphabet=40, sequences=1500, plant="a -> b -> c:200"
    )
    result = discover(data)
    assert texts(result) == ["a -> b -> c"]
    assert "fall into 4 kinds" in result.remarks[-1]


def test_kinds_are_not_said_to_explain_a_row():
    kinds = Kinds(board_of(["abcd"]).setting)
    kinds.company = [Episode("ab"), Episode("cd")]
    assert kinds.company_beside(["xba", "c"]) == [Episode("cd")]


def test_times_show_a_pair_that_counting_events_cannot():
    random = np.random.default_rng(1)
    starts = random.uniform(0, 1e8, 60)
    times = np.concatenate([random.uniform(0, 1e8, 6000), starts, starts + 60])
    labels = np.array([*noise(1, 6000, "abcdef"), *"a" * 60, *"b" * 60])
    (row,) = discover(EventLog(labels, times=times))
    assert (str(row.episode), row.lags[0].median) == ("a -> b", pytest.approx(60))
    assert texts(discover([labels[times.argsort()]])) == []


@pytest.mark.parametrize("limit", [{"window": 3}, {"within": 2}])
def test_no_occurrence_is_longer_than_its_limit(limit):
    data = epiminer.generate(
        "stream", events=20_000, plant="a -> b:400", gap_probability=0.6, chattering=0
    )
    log = EventLog(data[0], times=range(20_000))

    def longest(result):
        assert texts(result) == ["a -> b"]
        owned = np.flatnonzero(result.cover.owners == 0)
        return max(owned[1::2] - owned[::2])

    assert longest(discover(log, **limit)) == 2 < longest(discover(log))


def test_a_limit_in_days_on_times_in_months():
    log = EventLog("ab" * 50, np.repeat(range(50), 2), np.array([0, 1] * 50, "M8[M]"))
    assert texts(discover(log, within="40d")) == ["a -> b"]
    assert texts(discover(log, within="10d")) == []


def test_weights_give_the_rows_of_repeated_sequences(small_plant):
    sequences, weights = list(small_plant)[:400], [1, 3, 2, 1] * 100
    cases = [case for case, sequence in enumerate(sequences) for _ in sequence]
    weighted = discover(EventLog([x for each in sequences for x in each], cases, weights=weights))
    repeated = discover(
        [each for each, n in zip(sequences, weights, strict=True) for _ in range(n)]
    )
    assert len(weighted) >= 2 and weighted.to_text("jsonl") == repeated.to_text("jsonl")
    assert len(weighted.cover.owners) == len(cases)


def test_a_weight_of_a_billion_is_counted_in_full():
    result = discover(EventLog("abcxyz", [0, 0, 0, 1, 1, 1], weights=[10**9, 7 * 10**8]))
    assert [(row.occurrences, row.support) for row in result] == [(10**9, 10**9), (7 * 10**8,) * 2]


def test_top_stops_the_search_and_says_so(stream):
    cut, whole = discover(stream, top=2), discover(stream, top=5)
    assert (len(cut), cut.cover.ending, len(whole), whole.cover.ending) == (2, "top", 5, "ended")


def test_a_search_that_runs_out_of_work_keeps_its_rows_and_says_so(stream, monkeypatch):
    monkeypatch.setattr(rounds, "_LEAST_WORK", 1e6)
    monkeypatch.setattr(rounds, "_WORK_AN_EVENT_AND_ROW", 0)
    result = discover(stream)
    assert result.cover.ending == "work" and "its limit" in result.to_text()
    assert set() < set(result.episodes) < set(stream.truth)


def test_equal_sequences_too_long_for_a_row_come_in_parts():
    steps = [f"s{n:02}" for n in range(33)]
    result = discover(100 * [steps])
    assert [label for row in result for label in row.episode.labels] == steps
    assert result.cover.share == 1
    assert "goes together" not in discover(20 * [noise(0, 200)]).to_text()


def test_containing_and_max_size_steer(stream):
    assert texts(discover(stream, containing=["j", "k"], top=1)) == ["i -> j -> k"]
    assert max(map(len, discover(stream, max_size=3).episodes)) == 3


@pytest.mark.parametrize("suffix", ["jsonl", "json", "csv"])
def test_yesterdays_rows_are_fitted_to_todays_data(stream, tmp_path, suffix):
    path = tmp_path / f"rows.{suffix}"
    discover(stream).write(path)
    today = epiminer.generate("stream", seed=5, plant={"a -> (b, c) -> d": 500, "e, f": 300})
    result = epiminer.discover(today, episodes=path)
    counts = Counter({str(row.episode): row.occurrences for row in result})
    assert set(result.episodes) == set(stream.truth) == set(epiminer.rank(today, path).episodes)
    assert (counts["a -> (b, c) -> d"], counts["i -> j -> k"]) == (pytest.approx(500, rel=0.1), 0)
    assert result.cover.ending == "given" and "i -> j -> k" in result.remarks[-1]


def test_a_ranker_adds_its_column(small_plant):
    row = discover(small_plant, ranker="independence")[0]
    assert row.scores == epiminer.rank(small_plant, [row.episode], ranker="independence")[0].scores


@pytest.mark.parametrize(
    ("data", "rows"),
    [
        (["a"], []),
        (50 * ["aaaa"], []),
        (["abcdefg"], []),
        (list("abcabc"), []),
        (200 * ["abcde"], ["a -> b -> c -> d -> e"]),
        (20 * [noise(0, 200)], []),
        (20 * ["abc" * 40], ["a -> b -> c"]),
        ([[f"{n}a", f"{n}b"] for n in range(5000)], []),
    ],
    ids=[
        "one event",
        "one label",
        "no label twice",
        "lone events",
        "equal",
        "equal and long",
        "equal with a loop",
        "many labels",
    ],
)
def test_degenerate_data(data, rows):
    assert texts(discover(data)) == rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scheduler", "tcp://127.0.0.1:9"], "leave out --scheduler"),
        (["--max-size", "1"], "give 2 or more"),
        (["--window", "1"], "--window 2 or more"),
        (["--containing", "nope"], "no label 'nope'"),
        (["--episode", "a -> b", "--top", "3"], "--top steers the search"),
        (["--episode", ", ".join("abcdefghi")], "give it in parts"),
    ],
)
def test_refusals(cli, options, message):
    done = cli("discover", "-", *options, input="a b\nb a\n")
    assert done.returncode and message in done.stderr and "Traceback" not in done.stderr


def test_one_stream_needs_no_cutting(cli):
    done = cli(
        "discover",
        "-",
        "--to=jsonl",
        input=" ".join("".join(noise(0, 2000, "abcdefz")).replace("z", "XY")),
    )
    assert [json.loads(line)["episode"] for line in done.stdout.splitlines()] == ["X -> Y"]
    assert "warning" not in done.stderr


@pytest.mark.parametrize(
    ("file", "first_rows", "times", "share"),
    [
        ("logs/helpdesk.xes.gz", [4], 4189, 0.85),
        ("logs/receipt.csv", [6, 4], 1277, 0.95),
        ("lines/hdfs.txt", [7, 2, 6], 4848, 0.95),
    ],
)
def test_real_logs(shared, file, first_rows, times, share):
    result = discover(shared / "data" / file)
    sizes = [len(row.episode) for row in result if row.variant_of is None]
    assert sizes[: len(first_rows)] == first_rows
    assert result[0].occurrences == pytest.approx(times, rel=0.01)
    assert result.cover.share > share


def test_sepsis_and_jmlr(shared):
    rows = {row.episode: row for row in discover(shared / "data/logs/sepsis.csv")}
    assert (
        rows[Episode.serial(["ER Registration", "ER Triage", "ER Sepsis Triage"])].occurrences
        > 1020
    )
    assert {Episode(["CRP", "Leucocytes"]), Episode.serial(["Release A", "Return ER"])} < set(rows)
    phrases = "support vector machin", "reproduc kernel hilbert space", "independ compon analysi"
    found = discover(shared / "data/lines/jmlr.txt").episodes
    assert {Episode.serial(phrase.split()) for phrase in phrases} < set(found)


def test_sure_patterns_stay_whole_among_failed_blocks(shared):
    blocks = epiminer.read(shared / "data" / "groups" / "hdfs.csv", sequence="events")
    rows = [str(row.episode) for row in discover(blocks) if not row.variant_of]
    assert rows[:3] == [
        "(22, 5 -> 5 -> 5) -> 26 -> 26 -> 26",
        "11 -> 9",
        "23 -> 23 -> 23 -> 21 -> 21 -> 21",
    ]
