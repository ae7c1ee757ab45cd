"""`--containing` steers the search."""

import random

import pytest

import epiminer


@pytest.mark.parametrize("window", [None, 4])
def test_it_finds_what_a_filter_would_keep(window):
    rng, total = random.Random(0), 0
    for _ in range(60):
        lists = [rng.choices("abcdef", k=rng.randint(1, 7)) for _ in range(rng.randint(3, 9))]
        database = epiminer.read(lists, window=window)
        labels = rng.choices(database.labels, k=rng.randint(1, 3))
        limits = {"min_support": rng.randint(1, 3), "max_size": rng.choice([None, 2, 3, 4])}
        wanted = [
            row
            for row in epiminer.mine(database, **limits)
            if set(labels) <= set(row.episode.labels)
        ]
        steered = epiminer.mine(database, containing=labels, **limits)
        assert list(steered) == wanted
        total += len(wanted)
    assert total > 100


def test_it_meets_fewer_candidates_and_gives_the_same_scores(small_plant):
    limits = {"min_support": 8, "max_size": None, "top": "all"}
    everything = epiminer.run(small_plant, **limits)
    steered = epiminer.run(small_plant, containing="b", **limits)
    assert list(steered) == [row for row in everything if "b" in row.episode.labels]
    assert len(steered) <= steered.candidates < everything.candidates / 3
