import json
import math
import random

import pytest

import epiminer
from epiminer import Episode
from tests.oracle import models
from tests.oracle.graphs import closure, occurrences, random_graph

RANKERS = ["combined", "independence", "prefix-partition", "superepisode"]


@pytest.mark.parametrize("seed", range(30))
def test_scores_equal_the_literal_models(seed):
    rng = random.Random(seed)
    alphabet = "abcdef"[: rng.randint(3, 6)]
    motif = rng.choices("abc", k=3)
    sequences = [rng.choices(alphabet, k=rng.randint(1, 7)) for _ in range(40)]
    for sequence in sequences[:12]:
        sequence[1:1] = motif
    mined = epiminer.run(sequences, min_support=6, max_size=4, ranker=RANKERS, top=None, min_size=1)
    for row in [mined[0], *rng.sample(list(mined), 3)]:
        labels = row.episode.labels
        rivals = [closure(other.edges) for other in mined.episodes if other.labels == labels]
        wanted = models.scores(labels, closure(row.episode.edges), rivals, sequences)
        assert row.scores == pytest.approx(wanted, abs=1e-3, rel=1e-4), row.episode


@pytest.mark.parametrize("seed", range(10))
def test_supports_of_given_episodes(seed):
    rng = random.Random(seed)
    sequences = [rng.choices("abcd", k=rng.randint(1, 8)) for _ in range(40)]
    episodes = {Episode(*random_graph(rng, "abcde", 5)) for _ in range(30)}
    result = epiminer.rank(sequences, episodes)
    assert set(result.episodes) == episodes
    for row in result:
        covering = [s for s in sequences if occurrences(row.episode.labels, row.episode.edges, s)]
        assert row.support == len(covering), row.episode


def reference_rows(shared, name):
    rows = map(json.loads, (shared / "reference" / name).read_text().splitlines())
    return {Episode(row["labels"], row["edges"]): row for row in rows}


@pytest.mark.parametrize("book", ["animals", "two-cities"])
def test_the_scores_that_the_author_published(shared, book):
    wanted = reference_rows(shared, f"author-{book}.jsonl")
    result = epiminer.rank(shared / "data" / "lines" / f"{book}.txt", list(wanted), tail="paper")
    assert len(result) == len(wanted)
    for row in result:
        assert row.support == wanted[row.episode]["support"]
        assert row.scores == pytest.approx(wanted[row.episode]["scores"], abs=1e-3, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "support", "size"), [("addresses", 5, None), ("plant2", 10, None), ("hdfs", 240, 3)]
)
def test_the_exact_reference_scores(shared, name, support, size):
    wanted = reference_rows(shared, f"exact-{name}.jsonl")
    path, everything = shared / "data" / "lines" / f"{name}.txt", {"top": None, "min_size": 1}
    result = epiminer.run(path, min_support=support, max_size=size, ranker=RANKERS, **everything)
    rows = {row.episode: row for row in result}
    for episode, reference in wanted.items():
        assert rows[episode].support == reference["support"]
        for ranker, score in reference["scores"].items():
            assert abs(rows[episode].scores[ranker] - score) <= 0.01 + 0.001 * score, episode
            if score:  # at 0 the reference cannot tell which model wins
                expected = reference["expected"][ranker]
                assert rows[episode].expected[ranker] == pytest.approx(expected, rel=2e-3), episode


DEGENERATE = {
    "no gaps": 50 * ["abc"] + 50 * ["xyz"],
    "one sequence": ["abcab"],
    "one label": ["a", "aa", "aaaa", "aaaa"],
    "one event": ["a"],
    "everywhere": 2000 * ["abcd"],
    "certain": 20 * [500 * "ab"],
    "tiny probabilities": 5 * [[f"e{n}" for n in range(60)]] + [200_000 * "z"],
}


@pytest.mark.parametrize("tail", ["exact", "paper"])
@pytest.mark.parametrize("name", DEGENERATE)
def test_no_score_is_nan_or_infinite(name, tail):
    sequences = DEGENERATE[name]
    given = ["a", "a -> a", "b -> a", "a, b", "a -> b -> c", "a -> absent", "a -> (b, c) -> a"]
    given += [Episode.serial(sequences[0][:64]), Episode.serial(sequences[-1][:64])]
    result = epiminer.rank(sequences, given, ranker=RANKERS, tail=tail)
    assert len(result) >= 7
    for row in result:
        assert all(0 <= score < math.inf for score in row.scores.values()), row
        assert all(0 <= mean <= len(sequences) * 1.000001 for mean in row.expected.values()), row
        assert -math.inf < row.log_adjusted_p <= 0
        assert row.support or set(row.scores.values()) == {0}


@pytest.mark.parametrize("seed", range(4))
def test_plant_gives_its_three_episodes_and_no_freerider(seed):
    data = epiminer.generate("plant", seed=seed)
    result = epiminer.run(data, min_support=10, max_size=None, top=None)
    assert set(result[:3].episodes) == set(data.truth)
    assert Episode.parse("k -> (m, n) -> l") in data.truth
    assert result[3].score < 20
    freeriders = [row for row in result if row.episode.labels[:4] == tuple("abcd")][1:]
    assert all(row.scores["independence"] > 100 for row in freeriders)
    assert freeriders
