import csv
import random

import pytest

import epiminer
from epiminer import Episode
from tests.oracle.graphs import closure
from tests.oracle.mining import closed_episodes


def mined(sequences, min_support, max_size=None):
    result = epiminer.mine(sequences, min_support=min_support, max_size=max_size)
    found = {(row.episode.labels, closure(row.episode.edges)): row.support for row in result}
    assert len(found) == len(result), "an episode came twice"
    return found


def random_database(rng, longest):
    alphabet = "abcde"[: rng.randint(1, 5)]
    sequences = [rng.choices(alphabet, k=rng.randint(1, longest)) for _ in range(rng.randint(2, 8))]
    return sequences + rng.choices(sequences, k=rng.choice([0, 0, 1, 3]))


@pytest.mark.parametrize("block", range(10))
def test_equals_brute_force(block):
    for seed in range(30 * block, 30 * block + 30):
        rng = random.Random(seed)
        sequences = random_database(rng, 6 if seed % 10 == 0 else 5)
        support = rng.randint(1, min(3, len(sequences)))
        assert mined(sequences, support) == closed_episodes(sequences, support), seed


@pytest.mark.parametrize("block", range(10))
def test_equals_brute_force_under_a_size_limit(block):
    for seed in range(30 * block, 30 * block + 30):
        rng = random.Random(seed)
        sequences = random_database(rng, 9)
        limits = rng.randint(1, min(4, len(sequences))), rng.randint(1, 4)
        assert mined(sequences, *limits) == closed_episodes(sequences, *limits), seed


def test_a_spare_copy_does_not_hide_a_closed_episode():
    assert Episode.parse("b -> a -> c") in epiminer.mine(["abac", "baca"], min_support=2).episodes


def test_over_64_other_labels_take_part_in_the_closedness_test():
    fillers = [f"x{number:02}" for number in range(70)]
    sequences = [["a", "b", filler] for filler in fillers[:-1] for _ in range(2)]
    sequences += 2 * [["b", "a", fillers[-1]]]
    assert mined(sequences, 2) == closed_episodes(sequences, 2)


def test_an_episode_of_64_events_is_mined_and_ranked():
    line = [f"e{number % 50}" for number in range(64)]
    [row] = epiminer.run([line, line, ["x"]], min_support=2, max_size=None)
    assert row.episode == Episode.serial(line)
    assert 0 < row.score < 100 < row.scores["independence"] < 1000


def test_a_long_line_that_repeats_is_one_serial_episode():
    rng = random.Random(0)
    noise = list(epiminer.generate("noise", sequences=300, alphabet=200))
    line = [f"x{number}" for number in rng.choices(range(200), k=60)]
    result = epiminer.mine([*noise, *10 * [line]], min_support=10, max_size=None, min_size=8)
    assert [row.episode for row in result if row.support == 10] == [Episode.serial(line)]


@pytest.mark.parametrize("number", range(11))
def test_counts_of_the_reference_miner(shared, number):
    with open(shared / "reference" / "counts.tsv") as file:
        wanted = list(csv.DictReader(file, delimiter="\t"))[number]
    result = epiminer.mine(
        shared / "data" / wanted["file"],
        min_support=wanted["min_support"],
        max_size=wanted["max_size"],
    )
    assert len(result) == int(wanted["episodes"])
    assert sum(row.support for row in result) == int(wanted["sum_of_supports"])
    assert max(map(len, result.episodes)) == int(wanted["largest"])
