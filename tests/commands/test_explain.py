import json
import random

import pytest

import epiminer
from epiminer import Episode
from tests.conftest import SAMPLES
from tests.oracle.graphs import occurrences, random_graph


@pytest.mark.parametrize("seed", range(40))
def test_it_lists_the_supporting_sequences_with_true_matches(seed):
    rng = random.Random(seed)
    sequences = [list("abcd"), *(rng.choices("abcd", k=rng.randint(1, 9)) for _ in range(30))]
    episode = Episode(*random_graph(rng, "abcd", 5))
    told = epiminer.explain(sequences, episode, min_support=20, max_size=3).to_dict()
    ways = [occurrences(episode.labels, episode.edges, sequence) for sequence in sequences]
    assert [entry["index"] for entry in told["sequences"]] == [n for n, w in enumerate(ways) if w]
    assert len(told["sequences"]) == told["support"]
    for entry in told["sequences"]:
        assert tuple(entry["positions"]) in ways[entry["index"]]


def test_it_agrees_with_run_and_marks_the_lowest_model(small_plant):
    limits = {"min_support": 8, "max_size": None}
    for row in epiminer.run(small_plant, top=15, **limits):
        why = epiminer.explain(small_plant, row.episode, **limits)
        assert why.row == row
        assert why.best.score == pytest.approx(min(model.score for model in why.models[1:]))
        assert why.models[0].score == row.scores["independence"]


def test_an_unknown_label_gets_a_suggestion(cli):
    done = cli("explain", SAMPLES / "orders.csv", '"request return" -> refnud')
    assert done.returncode == 1
    assert "'refnud' (did you mean 'refund'" in done.stderr


def test_a_log_shows_case_ids_and_marked_events(cli):
    arguments = "explain", SAMPLES / "orders.csv", '"request return" -> refund'
    text, told = cli(*arguments).stdout, json.loads(cli(*arguments, "--to", "json").stdout)
    assert f"case {told['sequences'][0]['id']}" in text
    assert f"Seen in {len(told['sequences'])} sequences" in text
    assert "[refund]" in text
    assert "<- best" in text


def test_prose_shows_the_original_sentence():
    why = epiminer.explain(SAMPLES / "stories.txt", "lighthous -> keeper", from_="text")
    assert "old [lighthouse] [keeper]" in why.to_text(width=200)
