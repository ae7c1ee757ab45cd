"""--shape and --maximal."""

import random
from itertools import product

import pytest

import epiminer
from epiminer import Episode
from epiminer.paper.driving.driver import _Search
from tests.core.sequences.timed import timed_database
from tests.oracle.graphs import closure
from tests.oracle.limits import COMBINATIONS
from tests.oracle.mining import frequent_episodes
from tests.oracle.shapes import shaped_episodes
from tests.paper.mining.test_limited import random_case

FAMILIES = list(product(["any", "serial", "parallel"], [False, True]))[1:]


def mined(data, min_support, max_size=None, **options):
    result = epiminer.mine(data, min_support=min_support, max_size=max_size, **options)
    found = {(row.episode.labels, closure(row.episode.edges)): row.support for row in result}
    assert len(found) == len(result), "an episode came twice"
    return found


def check_case(rng, kinds):
    max_size = rng.choice([None, None, 2, 3, 3, 4])
    lists, times, rules = random_case(rng, kinds, {None: 5, 4: 6}.get(max_size, 9))
    limits = rng.randint(min(2, len(lists)), min(3, len(lists))), max_size
    frequent = frequent_episodes(lists, *limits, rules, times)
    database = timed_database(lists, times, rules)
    for shape, maximal in FAMILIES:
        found = mined(database, *limits, shape=shape, maximal=maximal)
        wanted = shaped_episodes(frequent, shape, maximal)
        assert found == wanted, (lists, times, rules, limits, shape, maximal)
    return len(frequent)


@pytest.mark.parametrize("kinds", [(False, False, False), *COMBINATIONS])
def test_equals_brute_force(kinds):
    rng = random.Random(str(kinds))
    assert sum(check_case(rng, kinds) for _ in range(15 if any(kinds) else 50)) > 50


@pytest.mark.parametrize("window", [None, 6])
def test_a_serial_search_can_be_handed_on_at_any_point(small_plant, monkeypatch, window):
    database = epiminer.read(small_plant, window=window)
    whole, bounds = mined(database, 8, shape="serial"), _Search._bounds
    monkeypatch.setattr(_Search, "_bounds", lambda search: bounds(search)._replace(portion=30_000))
    assert mined(database, 8, shape="serial") == whole
    assert max(len(labels) for labels, _ in whole) >= 4


@pytest.mark.parametrize("maximal", [False, True])
def test_the_parts_of_a_long_line_are_not_searched(maximal):
    line = [f"e{number}" for number in random.Random(0).choices(range(20), k=64)]
    result = epiminer.mine([line, line], min_support=2, shape="serial", maximal=maximal)
    assert result.episodes == [Episode.serial(line)]
    with pytest.raises(epiminer.LimitError, match="over 64 events"):
        epiminer.mine(2 * [[*line, "x"]], min_support=2, max_size=None, shape="serial")


def test_copies_that_all_sequences_have_are_not_searched():
    line = 3 * list("abcdefghijklmnopqrst")
    result = epiminer.mine([line, line[::-1]], min_support=2, shape="parallel")
    assert [len(episode) for episode in result.episodes] == [60]


def test_run_and_summarize_rank_the_shape_and_record_it(small_plant):
    options = {"min_support": 8, "max_size": None}
    serial = epiminer.run(small_plant, shape="serial", containing="d", top="all", **options)
    assert Episode.parse("a -> c -> b -> d") in serial.episodes
    assert all(episode.is_serial and "d" in episode.labels for episode in serial.episodes)
    summary = epiminer.summarize(
        small_plant, shape="parallel", maximal=True, ranker="independence", min_support=60
    )
    assert Episode.parse("a, b, c, d") in summary.episodes
    assert all(episode.is_parallel for episode in summary.episodes)
    assert (summary.settings["shape"], summary.settings["maximal"]) == ("parallel", True)
    assert not {"shape", "maximal"} & set(epiminer.mine(["ab"], min_support=1).settings)


def test_a_plugin_keeps_an_option_named_shape():
    class Gamma(epiminer.Ranker):
        name = "gamma"
        shape = epiminer.Option(1.0)

        def score(self, episode, context):
            return self.shape

    assert epiminer.run(["ab", "ab"], min_support=2, ranker=Gamma, shape=2.5)[0].score == 2.5
