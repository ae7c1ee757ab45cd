"""Every shortcut in ranking must give what the plain, full ranking gives."""

import logging

import pytest

import epiminer
from epiminer import Episode
from epiminer.runtime.execution.workers import Threads

LIMITS = {"min_support": 8, "max_size": None}


@pytest.fixture(scope="module")
def full(small_plant):
    return list(epiminer.run(small_plant, top="all", **LIMITS))


@pytest.fixture
def small_portions(monkeypatch):
    """Many small tasks, as large data would make."""
    monkeypatch.setattr(Threads, "portion", 100_000)


def test_rows_come_best_first(full):
    keys = [(row.score, row.support) for row in full]
    assert len(keys) > 2000
    assert keys == sorted(keys, reverse=True)


@pytest.mark.parametrize("tail", ["exact", "paper"])
@pytest.mark.parametrize("ranker", ["combined", "independence", "prefix-partition", "superepisode"])
def test_top_is_the_start_of_the_full_ranking(small_plant, small_portions, ranker, tail):
    options = {"ranker": ranker, "tail": tail, **LIMITS}
    everything = epiminer.run(small_plant, top="all", **options)
    for top in 1, 20, 700, len(everything) - 1:
        assert list(epiminer.run(small_plant, top=top, **options)) == list(everything[:top])


@pytest.mark.parametrize("jobs", [1, 3])
def test_threads_and_portions_change_nothing(small_plant, full, small_portions, jobs):
    assert list(epiminer.run(small_plant, top="all", jobs=jobs, **LIMITS)) == full


@pytest.mark.parametrize("format", ["jsonl", "json", "csv"])
def test_mining_and_then_ranking_equals_run(small_plant, full, tmp_path, format):
    path = tmp_path / f"rows.{format}"
    epiminer.mine(small_plant, **LIMITS).write(path)
    assert list(epiminer.rank(small_plant, path, min_size=2)) == full


def test_filters_change_no_score(small_plant, full):
    kept = epiminer.run(small_plant, top="all", min_size=3, containing=["a", "d"], **LIMITS)
    wanted = [row for row in full if len(row.episode) > 2 and {*"ad"} <= {*row.episode.labels}]
    assert list(kept) == wanted
    assert wanted


def test_sort_by_reorders_the_top(small_plant, full):
    result = epiminer.run(small_plant, top=30, sort_by="independence", **LIMITS)
    assert list(result) == sorted(full[:30], key=lambda row: -row.scores["independence"])
    assert list(result) != full[:30]


def test_given_episodes_are_each_others_only_rivals(small_plant):
    [alone] = epiminer.rank(small_plant, ["a, b"])
    _, beside = epiminer.rank(small_plant, ["a, b", "a -> b"])
    assert alone.explained_by["combined"] in ("a | b", "b | a")
    assert beside.explained_by["combined"] == "a -> b"
    assert beside.score < alone.score


@pytest.mark.parametrize("command", [epiminer.mine, epiminer.run, epiminer.summarize])
def test_columns_made_at_once_equal_those_made_row_by_row(small_plant, command):
    result = command(small_plant, top="all", **LIMITS)
    assert result.to_columns() == result.filter(lambda row: True).to_columns()
    assert result[:0].to_columns() == {name: [] for name in result.columns()}


def test_a_model_is_named_by_parts_of_its_episode(full):
    for row in full:
        name = row.explained_by["combined"]
        parts = [Episode.parse(part) for part in name.split(" | ")]
        assert tuple(sorted(label for part in parts for label in part.labels)) == row.episode.labels
        assert len(parts) == 2 or parts[0].is_superepisode_of(row.episode)


def test_outsize_machines_are_marked_and_the_run_goes_on(caplog):
    labels = [f"e{number}" for number in range(20)]
    episodes = [Episode(labels[:size]) for size in (3, 12, 20)]
    with caplog.at_level(logging.WARNING):
        result = epiminer.rank(5 * [labels] + 20 * [list("uvwxyz")], episodes)
    outcomes = {len(row.episode): (row.incomplete, row.score > 0) for row in result}
    assert outcomes == {3: (None, True), 12: ("some models", True), 20: ("unranked", False)}
    assert "1 episode could not be ranked" in caplog.text
    assert "only some models were tried for 1 row" in caplog.text
    assert "unranked" in result.to_text()
