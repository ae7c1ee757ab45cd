import math

import pytest

import epiminer
from epiminer import Boost, Episode
from tests.core.plugin_system.restated import Restated

DATA = ["abc", "abc", "ab", "ca"]
LIMITS = {"min_support": 8, "max_size": None, "top": "all"}


def ranker(**members):
    return type("Mine", (epiminer.Ranker,), {"name": "mine", **members})


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"score": lambda *_: 1 / 0}, r"failed on .*ZeroDivisionError.*test_rankers.py, line"),
        ({"score": lambda *_: math.nan}, "returned NaN for"),
        ({"score": lambda *_: math.inf}, "returned inf for"),
        ({"score": lambda *_: None}, "returned None for"),
        ({"score": lambda *_: "3"}, "returned '3' for"),
        ({"score_all": lambda *_: [1.0] * 9}, "returned 9 scores for 3 episodes"),
        ({"boosts": lambda *_: [([], [])]}, "must be an epiminer.Boost"),
        ({"boosts": lambda *_: [Boost([(0, 1)])]}, "transitions of this episode's machine"),
        ({"boosts": lambda _, m, c: [Boost(m.transitions, m.transitions)]}, "must not share"),
        ({"families": ["suffixes"]}, "choose from"),
        ({"families": (), "score": lambda *_: 1}, "must work at one level"),
        ({}, "must work at one level"),
    ],
)
def test_a_ranker_that_breaks_the_contract_is_named(members, words):
    with pytest.raises(epiminer.PluginError, match=f"ranker 'mine'.*{words}"):
        epiminer.run(DATA, min_support=2, ranker=ranker(**members))


def test_boosts_in_python_give_the_built_in_scores(small_plant):
    result = epiminer.run(small_plant, ranker=[Restated, "prefix-partition"], **LIMITS)
    columns = result.to_columns()
    assert columns["score_restated"] == columns["score_prefix-partition"]
    assert columns["expected_restated"] == columns["expected_prefix-partition"]
    top = epiminer.run(small_plant, ranker=Restated, **LIMITS | {"top": 5})
    assert top.episodes == result[:5].episodes


@pytest.mark.parametrize("tail", ["exact", "paper"])
def test_the_context_is_enough_to_restate_independence(small_plant, tail):
    def score(self, episode, context):
        return context.tail(context.cover_probabilities(episode), len(context.supporting(episode)))

    rankers = ["independence", ranker(score=score)]
    for row in epiminer.run(small_plant, ranker=rankers, tail=tail, **LIMITS | {"top": 200}):
        assert row.scores["mine"] == pytest.approx(row.score)


def test_the_context_offers_all_candidates_whatever_is_shown():
    def score(self, episode, context):
        assert set(context.candidates) == set(epiminer.mine(DATA, min_support=2).episodes)
        assert list(context.database) == list(map(tuple, DATA))
        assert context.support(Episode.parse("c -> a")) == 1
        return epiminer.Score(len(context.superepisodes(episode)), 1.5, "counting")

    result = epiminer.run(DATA, min_support=2, containing="c", ranker=ranker(score=score))
    assert {str(row.episode): row.score for row in result} == {"a, c": 0, "a -> b -> c": 0}
    assert result[0].sentence() == "seen in 3 sequences; counting predicts 1.5"


def test_superepisodes_are_the_stricter_candidates():
    counting = ranker(score=lambda _, episode, context: len(context.superepisodes(episode)))
    result = epiminer.rank(DATA, ["a, b", "a -> b", "b -> a", "a -> b -> c"], ranker=counting)
    assert [(str(row.episode), row.score) for row in result if row.score] == [("a, b", 2)]


def test_an_outsize_machine_does_not_end_a_plugins_run():
    labels = [f"e{number}" for number in range(20)]
    states = ranker(score=lambda _, episode, context: len(context.machine(episode).states))
    result = epiminer.rank(2 * [labels], [Episode(labels), "e1, e2"], ranker=[states, Restated])
    assert [(row.score, row.incomplete) for row in result] == [(4, None), (0, "unranked")]
