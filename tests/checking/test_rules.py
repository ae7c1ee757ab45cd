"""Checking against a routine that the user types."""

from collections import Counter

import pytest

import epiminer
from tests.checking.conftest import gist, log_of, timed


def test_it_names_the_fewest_steps_that_are_at_fault():
    result = epiminer.check(["acdeb", "xa", "bcde", "axbcde"], episode="a -> b -> c -> d -> e")
    assert [row.index for row in result] == [1, 0]
    assert gist(result[0]) == [("missing", label, 2) for label in "bcde"]
    assert gist(result[1]) == [("order", "b", 4)]
    assert result.headline == "3 cases start the routine, and 2 break it (67%)."


def test_the_limits_say_by_how_much_they_are_exceeded():
    (row,) = epiminer.check(timed("axxb", "ab"), episode="a -> b", within=15)
    assert row.reasons[0].text == "b came 30 after a; the limit is 15"
    (row,) = epiminer.check(["axxb", "ab"], episode="a -> b", window=3)
    assert row.reasons[0].text == "b came 3 events after a; the window holds 3"


def test_strict_ties_need_a_later_time():
    data = log_of([(0, "a", 1), (0, "b", 1), (1, "a", 100), (1, "b", 101)])
    assert not epiminer.check(data, episode="a -> b")
    assert [row.index for row in epiminer.check(data, episode="a -> b", ties="strict")] == [0]


@pytest.mark.parametrize("limit", [{}, {"within": 60}])
def test_a_case_that_may_yet_complete_is_not_flagged(limit):
    data = log_of([(0, "a", 0), (1, "a", 900), (1, "b", 950), (2, "a", 940)])
    result = epiminer.check(data, episode="a -> b", **limit)
    assert [row.index for row in result] == [0]
    assert result.remarks[0].startswith("1 case may still have been open")


def test_in_a_stream_an_occurrence_must_be_done_before_the_next_starts():
    result = epiminer.check([list("abcxacabcab")], episode="a -> b -> c")
    assert [(row.unit, row.start, gist(row)) for row in result] == [
        ("occurrence", 4, [("missing", "b", 5)])
    ]
    assert result.checked == 4


def test_in_a_stream_a_limit_lets_occurrences_overlap():
    data = epiminer.EventLog("aabbab", None, [0, 1, 2, 3, 50, 90])
    assert [gist(row) for row in epiminer.check(data, episode="a -> b", within=5)] == [
        [("late", "b", 5)]
    ]


def test_a_misspelt_label_is_pointed_out(caplog):
    result = epiminer.check([["open", "close"]] * 2, episode="opem -> close")
    assert "did you mean 'open'" in caplog.text
    assert result.headline == "Nothing in the data starts the routine."


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"episode": "a -> (b)?"}, "no step must follow"),
        ({"episode": "(a | b)"}, "no step must follow"),
        ({"episode": "a -> b", "alpha": 0.1}, "leave out --alpha"),
        ({"episode": "a -> b", "log_end": "2024-01-01"}, "give a plain number"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, words):
    with pytest.raises(epiminer.UsageError, match=words):
        epiminer.check(timed("ab", "a"), **options)


def test_antibiotics_within_an_hour(shared):
    rule = '"ER Sepsis Triage" -> "IV Antibiotics"'
    result = epiminer.check(shared / "data/logs/sepsis.csv", episode=rule, within="1h")
    assert Counter(row.reasons[0].kind for row in result) == {"late": 481, "missing": 226}
    assert result.checked == 1049
