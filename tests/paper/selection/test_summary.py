import pytest

import epiminer
from epiminer import Episode
from tests.benchmarks.recovery import SHAPES

LIMITS = {"min_support": 10, "max_size": None}


def planted(plant):
    return epiminer.generate("plant2", sequences=3000, plant=plant)


@pytest.mark.parametrize("name", ["plant", "plant2"])
def test_the_paper_data_gives_exactly_what_was_planted(name):
    data = epiminer.generate(name, seed=11)
    assert set(epiminer.summarize(data, **LIMITS).episodes) == set(data.truth)


@pytest.mark.parametrize("shapes", SHAPES, ids=" and ".join)
def test_each_shape_comes_out_once(shapes):
    summary = epiminer.summarize(planted(dict.fromkeys(shapes, 120)), **LIMITS)
    assert sorted(map(str, summary.episodes)) == sorted(shapes)


@pytest.mark.parametrize("swaps", [15, 30])
def test_a_rare_swap_neither_frees_the_order_nor_keeps_the_parts(swaps):
    data = planted({"a -> b -> c -> d": 200, "a -> c -> b -> d": swaps})
    assert epiminer.summarize(data, **LIMITS).episodes == [Episode.parse("a -> b -> c -> d")]


def test_a_part_with_a_life_of_its_own_stays():
    data = planted({"a -> b -> c": 150, "a -> b": 150})
    assert set(epiminer.summarize(data, **LIMITS).episodes) == set(data.truth)


def test_every_significant_episode_is_kept_or_absorbed_once(small_plant):
    significant = epiminer.run(small_plant, alpha=0.05, top="all", **LIMITS).episodes
    summary = epiminer.summarize(small_plant, **LIMITS)
    listed = [episode for row in summary for episode in (row.episode, *row.absorbs)]
    assert len(listed) == len(set(listed)) > 5
    assert set(listed) == {*significant, *summary.episodes}
    assert all(
        set(each.labels) & set(row.episode.labels) for row in summary for each in row.absorbs
    )


def test_filters_apply_after_the_selection(small_plant):
    whole = epiminer.summarize(small_plant, **LIMITS)
    assert list(epiminer.summarize(small_plant, top=1, **LIMITS)) == [whole[0]]
    with_f = epiminer.summarize(small_plant, containing="f", **LIMITS)
    assert with_f.episodes == [Episode.parse("e -> f -> e")]


def test_jmlr_has_one_support_vector_machine(shared):
    episodes = epiminer.summarize(shared / "data/lines/jmlr.txt", min_support=40).episodes
    assert Episode.parse("support -> vector -> machin") in episodes
    assert Episode.parse("support -> machin") not in episodes
