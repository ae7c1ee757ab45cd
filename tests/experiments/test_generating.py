import json
from collections import Counter
from itertools import pairwise

import pytest
from scipy.stats import chisquare

import epiminer
from epiminer import Episode
from tests.conftest import SAMPLES


@pytest.mark.parametrize(
    ("name", "times", "is_also_noise"),
    [("plant", [200, 20, 10], False), ("plant2", [400, 400], True), ("gap", [200], False)],
)
def test_the_presets_follow_the_paper(name, times, is_also_noise):
    data = epiminer.generate(name)
    assert (len(data), len(data.labels)) == (10_000, 1000)
    assert (data.lengths.min(), data.lengths.max()) == (20, 30)
    assert list(data.truth.values()) == times
    assert (sum(sequence.count("a") for sequence in data) > times[0]) == is_also_noise
    assert sum("a b c" in " ".join(sequence) for sequence in data) == times[0]


def test_every_order_of_an_episode_is_equally_likely():
    # Choosing each next event at random would put c first half the time, and not a third.
    lengths = {"min_length": 3, "max_length": 3}
    data = epiminer.generate(sequences=3000, plant={"a -> b, c": 3000}, **lengths)
    orders = Counter(map("".join, data))
    assert set(orders) == {"abc", "acb", "cab"}
    assert chisquare(list(orders.values())).pvalue > 0.001


def test_gaps_have_the_papers_mean_length():
    lengths = {"min_length": 300, "max_length": 300}
    data = epiminer.generate(sequences=2000, plant="a -> b:2000", gap_probability=0.75, **lengths)
    positions = data.matches("a -> b").positions
    assert len(positions) == data.truth[Episode.parse("a -> b")] < 2000
    assert (positions[:, 1] - positions[:, 0] - 1).mean() == pytest.approx(0.75 / 0.25, rel=0.1)


def test_skew_is_a_zipf_exponent():
    counts = Counter(label for sequence in epiminer.generate("noise", skew=1) for label in sequence)
    assert counts["x0"] / counts["x9"] == pytest.approx(10, rel=0.1)


def test_a_seed_fixes_the_data(cli):
    sample = (SAMPLES / "plant.txt").read_text()
    assert cli("generate", "plant", "--sequences", 2000).stdout == sample
    assert cli("generate", "plant", "--sequences", 2000, "--seed", 1).stdout != sample


def test_the_truth_is_rows_that_rank_reads(cli, tmp_path):
    options = "--sequences=300", "--plant=a -> (b, c) -> d:40", "--truth=truth.jsonl"
    cli("generate", *options, "-o", "data.txt")
    assert json.loads((tmp_path / "truth.jsonl").read_text())["planted"] == 40
    assert epiminer.rank(tmp_path / "data.txt", tmp_path / "truth.jsonl")[0].support == 40


def test_more_occurrences_than_sequences_are_refused():
    with pytest.raises(epiminer.UsageError, match="no room to plant"):
        epiminer.generate("plant", sequences=100)


def test_dense_data_follows_its_recipe():
    data = epiminer.generate("dense", patterns=7, seed=3)
    planted = sum(len(episode) * times for episode, times in data.truth.items())
    assert (len(data), len(data.labels), len(data.truth)) == (10_000, 10, 7)
    assert (len(data.events) - planted) / len(data) == pytest.approx(10, abs=0.1)
    for episode, times in data.truth.items():
        assert episode.is_serial and 400 < times < 2150
        assert len(data.matches(episode).sequences) >= times


def test_a_stream_holds_every_occurrence_whole_and_has_its_length():
    options = {"events": 5000, "gap_probability": 0, "alphabet": 2000, "skew": 0, "chattering": 0}
    data = epiminer.generate("stream", plant={"A -> (B, C)": 60}, **options)
    text = "".join(data[0])
    assert (len(data), len(data.events)) == (1, 5000)
    assert text.count("ABC") + text.count("ACB") == 60 > max(text.count("ABC"), text.count("ACB"))


def test_chattering_labels_repeat():
    events = epiminer.generate("stream", skew=0, plant="a -> b:1")[0]
    repeats = Counter(label for label, following in pairwise(events) if label == following)
    assert sum(count > 1000 for count in repeats.values()) == 3


@pytest.mark.parametrize(
    ("name", "option"), [("dense", "skew"), ("stream", "sequences"), ("plant", "patterns")]
)
def test_an_option_of_another_generator_is_refused(name, option):
    with pytest.raises(epiminer.UsageError, match=f"--{option} has no effect on {name}"):
        epiminer.generate(name, **{option: 2})
