"""The models under windows and strict ties."""

import random
from collections import Counter

import numpy as np
import pytest

import epiminer
from epiminer import Episode
from tests.core.sequences.timed import timed_database
from tests.oracle.graphs import closure, random_graph
from tests.oracle.limits import COMBINATIONS, Rules, random_rules, random_times
from tests.oracle.models import cover_probability
from tests.oracle.windows import cover_chance, split_rates, splits, window_sizes

RANKERS = ["combined", "independence", "prefix-partition", "superepisode"]
SHAPES = """
    a; a -> b; a, b; a -> a; a -> b -> c; a -> b -> a; a -> a -> b; a -> b, c; (a, b) -> c; a, b, c
"""
EPISODES = [Episode.parse(shape.strip()) for shape in SHAPES.split(";")]


def noise(rng, count, longest, label_count):
    """With a, b and c among so many labels. All the others are z."""
    shares = [1, 1, 1, label_count - 3]
    return [rng.choices("abcz", shares, k=rng.randint(1, longest)) for _ in range(count)]


def exact_chances(episode, sequences, times, rules):
    counts = Counter(label for sequence in sequences for label in sequence)
    shares = {label: count / counts.total() for label, count in counts.items()}
    sizes = [tuple(window_sizes(each, rules)) for each in times]
    known = {each: cover_chance(episode.labels, episode.edges, shares, each) for each in set(sizes)}
    return np.array([known[each] for each in sizes])


class Recorder(epiminer.Ranker):
    name = "recorder"

    def __init__(self):
        self.seen = {}

    def score(self, episode, context):
        chances, support = context.cover_probabilities(episode), context.support(episode)
        self.seen[episode] = chances
        return epiminer.Score(context.tail(chances, support), context.expected(episode))


@pytest.mark.parametrize(("label_count", "excess"), [(3, 1.6), (6, 1.3), (25, 1.12)])
@pytest.mark.parametrize("window", [3, 4, 6])
def test_each_chance_is_near_the_exact_one_and_not_below(window, label_count, excess):
    sequences = noise(random.Random(window), 300, 30, label_count)
    times, rules = [range(len(each)) for each in sequences], Rules(window=window)
    epiminer.rank(sequences, EPISODES, window=window, ranker=(recorder := Recorder()))
    fits = np.array([len(each) <= window for each in sequences])
    for episode in EPISODES:
        chances, exact = recorder.seen[episode], exact_chances(episode, sequences, times, rules)
        assert np.all(chances >= exact * (0.998 if label_count == 3 else 1) - 1e-12), episode
        assert np.all(chances <= exact * excess + 1e-12), episode
        assert chances[fits] == pytest.approx(exact[fits], abs=1e-12)


@pytest.mark.parametrize("count", [60, 400], ids=["a class each", "pooled classes"])
@pytest.mark.parametrize(("label_count", "excess"), [(6, 1.15), (25, 1.05)])
def test_expected_supports_under_a_duration(count, label_count, excess):
    rng, rules = random.Random(count), Rules(within=3.0, window=6)
    sequences = noise(rng, count, 20, label_count)
    times = random_times(rng, sequences)
    for row in epiminer.rank(timed_database(sequences, times, rules), EPISODES):
        exact = exact_chances(row.episode, sequences, times, rules).sum()
        assert exact * (1 - 1e-9) <= row.expected["independence"] <= exact * excess, row.episode


def test_a_window_that_holds_every_sequence_changes_nothing(small_plant):
    options = {"min_support": 12, "max_size": None, "top": None, "ranker": RANKERS}
    plain = {row.episode: row for row in epiminer.run(small_plant, **options)}
    windowed = epiminer.run(small_plant, window=14, **options)
    assert set(windowed.episodes) == set(plain)
    for row in windowed:
        assert row.scores == pytest.approx(plain[row.episode].scores, rel=1e-6, abs=1e-6)


def planted(seed, motif, count, alphabet, length, every):
    rng = random.Random(seed)
    sequences = [rng.choices(alphabet, k=length) for _ in range(count)]
    for sequence in sequences[::every]:
        place = rng.randrange(length - len(motif) + 1)
        sequence[place : place + len(motif)] = motif
    return sequences


def test_a_close_triple_in_long_sequences_ranks_first():
    sequences = planted(0, "abc", 600, "abcdefghijklmnopqrstuvwxy", 300, 3)
    best = epiminer.run(sequences, window=5, min_support=100, max_size=3)[0]
    assert (str(best.episode), best.significant) == ("a -> b -> c", True)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("label_count", [8, 300])
@pytest.mark.parametrize("has_gap", [False, True])
def test_no_freerider_gets_a_star(seed, label_count, has_gap):
    rng, alphabet = random.Random(seed), [f"x{n}" for n in range(label_count)]
    sequences = [rng.choices(alphabet, k=25) for _ in range(1000)]
    for sequence in sequences[::4]:
        place = rng.randrange(20)
        for label in "abc":
            sequence[place] = label
            place += rng.choice([1, 2]) if has_gap else 1
    options = {"window": 6, "min_support": 4, "max_size": 4, "top": None, "alpha": 0.05}
    assert [str(row.episode) for row in epiminer.run(sequences, **options)] == ["a -> b -> c"]


@pytest.mark.parametrize("seed", range(12))
def test_splits_equal_the_literal_models(seed):
    rng = random.Random(seed)
    episode = Episode(*random_graph(rng, "abc", 4))
    while len(episode) < 3:
        episode = Episode(*random_graph(rng, "abc", 4))
    window = len(episode) + rng.randint(0, 2)
    # One longer sequence is enough to bring the splits in, and the others keep the chances exact.
    sequences = [rng.choices("abcz", k=window) for _ in range(200)] + [list("abc" + window * "z")]
    order, why = (
        closure(episode.edges),
        epiminer.explain(sequences, episode, window=window, max_size=2),
    )
    found = sorted(model.expected for model in why.models if model.kind == "prefix")
    wanted = []
    for side in splits(len(episode), order):
        rates = split_rates(episode.labels, order, side, sequences, window)
        wanted.append(200 * cover_probability(rates, window))
    for least, expected in zip(sorted(wanted), found, strict=True):
        assert least * 1.004 < expected < least * 1.03


def test_the_order_of_tied_rows_changes_no_score():
    rng = random.Random(0)
    sequences = noise(rng, 200, 10, 5)
    times = random_times(rng, sequences)
    reordered = [
        [label for _, label in sorted(zip(moments, sequence, strict=True))]
        for moments, sequence in zip(times, sequences, strict=True)
    ]
    for rules in Rules(strict_ties=True), Rules(within=2.0, strict_ties=True):
        one, other = (
            epiminer.run(timed_database(each, times, rules), min_support=10, top=None)
            for each in (sequences, reordered)
        )
        assert len(one) > 20
        assert one.to_text("jsonl") == other.to_text("jsonl")


def test_what_happens_together_is_not_explained_by_an_order():
    rng = random.Random(0)
    sequences = [[[label] for label in rng.choices("abcdefghijkl", k=6)] for _ in range(600)]
    for sequence in sequences[::3]:
        sequence[rng.randrange(6)] = ["a", "b"]
    best = epiminer.run(sequences, ties="strict", min_support=20)[0]
    assert (str(best.episode), best.significant) == ("a, b", True)


@pytest.mark.parametrize("limits", COMBINATIONS)
def test_every_way_to_a_score_agrees(limits):
    rng = random.Random(str(limits))
    rules = random_rules(rng, *limits)._replace(window=4 if limits[1] else None)
    sequences = planted(1, "abc", 120, "abcde", 8, 2)
    times = random_times(rng, sequences)
    data, mining = timed_database(sequences, times, rules), {"min_support": 5, "max_size": 3}
    everything = epiminer.run(data, top=None, **mining)
    assert list(epiminer.run(data, top=5, **mining)) == list(everything[:5])
    assert list(epiminer.rank(data, everything.episodes)) == list(everything)
    for row in epiminer.rank(data, everything[:10], ranker=[Recorder(), "independence"]):
        assert row.scores["recorder"] == pytest.approx(row.scores["independence"], abs=1e-9)
        assert row.expected["recorder"] == pytest.approx(row.expected["independence"])
    best = everything[0]
    assert epiminer.explain(data, best.episode, **mining).row.scores == best.scores
    matrix = everything[:1].to_text("matrix").splitlines()[1:]
    labels, edges = best.episode.labels, best.episode.edges
    wanted = [
        rules.occurrences(labels, edges, *pair) for pair in zip(sequences, times, strict=True)
    ]
    assert [line.endswith(",1") for line in matrix] == list(map(bool, wanted))


def test_a_summary_and_a_holdout_count_in_windows():
    sequences = planted(2, "abc", 900, "abcdefghijklmnopqrst", 60, 2)
    options = {"window": 4, "min_support": 20, "max_size": 4}
    assert epiminer.summarize(sequences, **options).episodes == [Episode.serial("abc")]
    held = epiminer.run(sequences, holdout=0.5, **options)
    assert held[0].episode == Episode.serial("abc")
    assert held[0].support == len(held.database.matches("a -> b -> c").sequences) < 270


@pytest.mark.parametrize("tail", ["exact", "paper"])
@pytest.mark.parametrize("window", [1, 2, 64])
def test_no_score_is_nan_or_infinite(window, tail):
    long = [f"e{n}" for n in range(60)]
    for sequences in ["a"], ["a", "aaaa"], 20 * [500 * "ab"], [long, long, 200_000 * "z"]:
        given = ["a", "a -> a", "b -> a", "a, b", Episode.serial(sequences[0][:64])]
        data = list(map(list, sequences))
        for row in epiminer.rank(data, given, ranker=RANKERS, tail=tail, window=window):
            assert all(0 <= score < np.inf for score in row.scores.values()), row
            assert all(0 <= mean <= len(data) * 1.000001 for mean in row.expected.values()), row
