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


def test_it_leads_with_how_often_the_rest_follows():
    why = epiminer.explain(["ab", "axxb", "ax", "ba", "b"], "a -> b", window=2)
    assert why.to_dict()["rule"] == {"started": 4, "completed": 1, "late": 1, "never": 2}
    assert " ".join(why.to_text().split()).startswith(
        "a -> b a occurs in 4 of the 5 sequences. b follows within 2 events in 1 of the 4 (25%), "
        "later in 1 (25%), and never in 2 (50%)."
    )


def test_in_a_stream_it_counts_starts_and_gives_the_chance_without_them(caplog):
    why = epiminer.explain([list("abxxaxbxba")], "a -> b", window=2)
    assert why.rule == why.starts == {"started": 3, "completed": 1, "late": 1, "never": 1}
    assert why.anyway == {"after_other_events": pytest.approx(2 / 7)}
    assert "predicts" not in why.to_text() and not caplog.text


def test_a_prediction_that_the_data_rules_out_is_not_quoted():
    why = epiminer.explain(3 * [20 * "ab"] + 30 * ["axaxa"], "a -> b")
    assert why.best.expected > why.holders == 3
    assert why.to_dict()["sentence"] == "seen in 3 of the 3 sequences with all its labels"
    assert "expected" not in why.to_text()


def test_a_score_of_nearly_nothing_does_not_read_as_a_p_value():
    why = epiminer.explain(["ab"] + 300 * ["ba"], "a -> b")
    assert 0 < why.row.score < 1e-9
    assert "That is more than there are, so the score is 0." in why.verdict[1]
    assert "e-" not in why.to_text()


@pytest.mark.parametrize("weight", [None, 3])
def test_a_routine_gets_its_rule_its_shares_and_its_exceptions(weight):
    cases = 30 * ["abz"] + 20 * ["acccz"] + 2 * ["az"] + 5 * ["xx"]
    events = [(label, number) for number, case in enumerate(cases) for label in case]
    log = epiminer.EventLog(*zip(*events, strict=True), weights=weight and len(cases) * [weight])
    why = epiminer.explain(log, "a -> (b | (c)+) -> z")
    told, times = json.loads(json.dumps(why.to_dict())), weight or 1
    assert [*told["rule"].values()] == [52 * times, 50 * times, 0, 2 * times]
    assert [part["count"] for part in told["tree"]["parts"][1]["choice"]] == [
        30 * times,
        20 * times,
    ]
    assert (told["exceptions"][0]["kind"], told["exceptions"][0]["count"]) == ("missing", 2 * times)
    assert (told["episode"], told["models"]) == ("a -> b -> z", [])
    assert "[a] [c] [c] [c] [z]" in why.to_text(examples=60)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("(a)? -> (b)?", {}, "give it one that always comes"),
        ("a -> (b | q)", {}, "no label 'q'"),
        ("a -> (b)? -> (b | a -> b)", {"window": 1}, "give --window 2 or more"),
    ],
)
def test_a_routine_that_cannot_be_explained_is_refused(text, options, words):
    with pytest.raises(epiminer.EpiminerError, match=words):
        epiminer.explain(["ab", "ab"], text, **options)
