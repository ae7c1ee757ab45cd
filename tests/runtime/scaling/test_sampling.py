import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import epiminer
from tests.runtime.scaling.logs import cases, sampled, write_orders


def by_lowest_keys(databases, most_events, seed):
    """With all the data at hand."""
    keyed = [
        (key, name, events)
        for number, database in enumerate(databases)
        for key, name, events in zip(
            np.random.default_rng([seed, number]).random(len(database)),
            database.ids,
            database,
            strict=True,
        )
    ]
    chosen = {}
    for _, name, events in sorted(keyed):
        if (most_events := most_events - len(events)) < 0:
            break
        chosen[name] = events
    return chosen


@pytest.mark.parametrize(
    ("sizes", "most_events"),
    [([60, 60, 60], 300), ([2, 2, 2, 2, 2, 300], 500), ([1, 90], 400), ([8] * 50, 60)],
    ids=["even", "one large file", "nearly all", "more files than cases"],
)
def test_it_is_the_sample_that_holding_everything_would_give(tmp_path, sizes, most_events):
    paths = write_orders(tmp_path, sizes)
    databases = list(map(epiminer.read, paths))
    for seed in 0, 1:
        sample = sampled(paths, most_events, seed, each_file=True)
        assert cases(sample.database) == by_lowest_keys(databases, most_events, seed)
    labels = Counter(label for database in databases for case in database for label in case)
    assert sample.whole == (sum(sizes), labels.total(), len(labels))
    assert sample.label_counts == labels


@pytest.mark.parametrize("sizes", [[20, 20], [1, 1, 1, 1, 80]])
def test_data_that_just_fits_is_what_reading_at_once_gives(tmp_path, sizes):
    paths = write_orders(tmp_path, sizes)
    wanted = epiminer.read(paths)
    sample = sampled(paths, len(wanted.events), each_file=True)
    assert (sample.whole, sample.remark("")) == (None, [])
    assert list(cases(sample.database).items()) == list(cases(wanted).items())
    assert (sample.database.times == wanted.times).all()
    assert sample.database.sources == wanted.sources
    assert sampled(paths, len(wanted.events) - 1, each_file=True).whole


def test_a_stream_gives_stretches_from_all_over():
    labels = random.Random(0).choices("abcdef", k=100_000)
    stream = epiminer.EventLog(labels, times=range(len(labels)))
    sample = sampled(stream, 10_000).database
    assert (len(sample), len(sample.events)) == (20, 10_000)
    starts = sample.times[sample.offsets[:-1]].tolist()
    assert list(sample) == [tuple(labels[start : start + 500]) for start in starts]
    assert list(sample.ids) == [f"1#{start // 500 + 1}" for start in starts]
    assert starts[0] < 25_000 < 75_000 < starts[-1]
    assert len(sampled(stream, 100_000).database) == 1


@pytest.mark.parametrize("most_events", [1, 3, 40])
def test_a_sample_is_never_empty_and_never_too_large(most_events):
    for seed in range(10):
        sample = sampled(["abcdefg", 200 * "x", "ab"], most_events, seed).database
        assert 0 < len(sample.events) <= most_events


def test_cut_prose_keeps_its_wording(tmp_path):
    (tmp_path / "tale.txt").write_text("Whales swim. " + 30 * "ships sail far " + "away.")
    sample = sampled(tmp_path / "tale.txt", 20, from_="text", seed=1).database
    for number, words in enumerate(sample):
        assert [text[:4] for text, is_marked in sample.excerpt(number, [0]) if is_marked] == [
            words[0][:4]
        ]


def test_a_heavy_sequence_stands_for_its_share_of_the_sample():
    database = epiminer.read(["ab"] + 5000 * ["xy"])
    database = replace(database, weights=np.array([5000] + 5000 * [1]))
    sample = sampled(database, 1000)
    assert sample.whole == (10_000, 20_000, 4)
    assert sample.database[0] == ("a", "b")
    assert sample.database.weights[0] / sample.database.total_weight == pytest.approx(0.5, abs=0.05)
