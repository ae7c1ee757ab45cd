"""The ways to make groups, and their errors."""

import io

import numpy as np
import pandas
import pytest

import epiminer

LOG = """case,activity,timestamp,age,plan
A,open,2024-01-03 09:00,70,free
A,fail,2024-01-04 09:00,,free
A,close,2024-01-20 09:00,,free
B,open,2024-01-02 09:00,65,paid
B,close,2024-01-09 09:00,,paid
C,open,2024-01-01 09:00,9,paid
C,note,2024-01-02 09:00,,paid
D,fail,2024-01-19 09:00,,
"""


def contrast(**options):
    return epiminer.contrast(io.StringIO(LOG), **options)


def groups_of(result):
    return dict(zip(result.database.ids, result.database.groups, strict=True))


@pytest.mark.parametrize(
    ("by", "outcome", "rest", "cases"),
    [
        ("plan", "free", "paid", "A"),
        ("age>=65", "age>=65", "age<65", "AB"),
        ("age > 65", "age>65", "age<=65", "A"),
        ("age=9.0", "age=9.0", "age!=9.0", "C"),
        ("plan!=free", "plan!=free", "plan=free", "BC"),
        ({"A": True, "B": True, "C": False}, "True", "False", "AB"),
        (pandas.Series({"C": "x", "A": "w", "B": "w", "D": pandas.NA}), "x", "w", "C"),
    ],
)
def test_by_a_value_of_each_case(by, outcome, rest, cases):
    result = contrast(by=by)
    assert groups_of(result) == {case: outcome if case in cases else rest for case in "ABC"}
    assert result.settings["outcome"] == outcome
    assert result.remarks[1].startswith("Left out: 1 case with no value")


def test_by_duration():
    result = contrast(by_duration="7d")
    assert groups_of(result) == {"A": "longer than 7 d"} | dict.fromkeys("BCD", "7 d or shorter")
    assert result.remarks[1].startswith("1 case began within 7 d of the log's end")


def test_by_event_leaves_out_the_event_and_what_follows():
    result = contrast(by_event="fail")
    assert groups_of(result) == {"A": "with fail", "B": "without fail", "C": "without fail"}
    assert list(result.database) == [("open", "note"), ("open", "close"), ("open",)]
    assert len(result.database.times) == 5
    assert "Left out: 1 case with nothing before fail." in result.remarks


@pytest.mark.parametrize(("ties", "kept"), [("keep", ("a", "b")), ("strict", ("a",))])
def test_under_strict_ties_what_comes_with_the_event_is_not_before_it(ties, kept):
    log = epiminer.EventLog("abxcab", cases="111122", times=[1, 2, 2, 3, 5, 6])
    assert epiminer.contrast(log, by_event="x", ties=ties).database[0] == kept


def test_by_file_keeps_equal_ids_apart_and_names_no_more_folders_than_it_must(tmp_path):
    paths = [tmp_path / year / "log.csv" for year in ("2023", "2024")]
    for path in paths:
        path.parent.mkdir()
        path.write_text(LOG)
    groups = epiminer.contrast(paths, by_file=True).settings["groups"]
    assert {name: group["size"] for name, group in groups.items()} == {
        "2023/log.csv": 4,
        "2024/log.csv": 4,
    }


def test_a_list_follows_the_sequences_as_they_were_given():
    data, by = [["a"], [], ["b"], ["x"], ["c"], ["d"]], np.array([1, 1, 0, 1, np.nan, 0])
    result = epiminer.contrast(data, by=by, ignore="x")
    assert groups_of(result) == {"1": "1.0", "3": "0.0", "6": "0.0"}
    database = epiminer.read(io.StringIO(LOG))
    result = epiminer.contrast(database, by=[case == "A" for case in database.ids])
    assert groups_of(result) == {"A": "True"} | dict.fromkeys("BCD", "False")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "contrast needs groups"),
        ({"by": "plan", "by_event": "fail"}, "--by and --by-event each make groups"),
        ({"by": "plann"}, "plann.*did you mean 'plan'"),
        ({"by": "timestamp"}, "changes within case"),
        ({"by": "case"}, "column of case ids"),
        ({"by": "age>=old"}, "needs a number after it"),
        ({"by": "plan>3"}, "needs numbers, but case 'C' has 'paid'"),
        ({"by": "age>=100"}, "'age>=100' is empty; the values run from 9 to 70"),
        ({"by": "plan=fre"}, "is empty.*did you mean 'free'"),
        ({"by": "plan", "where": "plan=paid"}, "one group only, 'paid'"),
        ({"by": ["x", "y", "x", "y"]}, "no order that a list could follow"),
        ({"by": {"a": 1}}, "no value for any case"),
        ({"by": dict(zip("ABCD", "wxyz", strict=True))}, "too many to be groups"),
        ({"by": 5}, "one value for each sequence"),
        ({"by_event": "fial"}, "did you mean 'fail'"),
        ({"by_event": "open"}, "nothing ever comes before 'open'"),
        ({"by_duration": "99d"}, "is empty; the cases last from 0 s to 17 d"),
        ({"by_duration": 7}, "needs a unit"),
        ({"by_file": True}, "two or more different files"),
        ({"by": "plan", "min_size": 3, "window": 2}, "--window 2 leaves no room"),
        ({"by": "plan", "containing": "opn"}, "--containing"),
    ],
)
def test_a_clear_error(options, words):
    with pytest.raises((epiminer.UsageError, epiminer.InputError), match=words):
        contrast(**options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": ["x"]}, "1 value for 2 sequences"),
        ({"by": "plan"}, "no columns"),
        ({"by_duration": "1d"}, "needs times"),
        ({"by_event": "b"}, "'without b' is empty"),
    ],
)
def test_a_clear_error_on_lists(options, words):
    with pytest.raises((epiminer.UsageError, epiminer.InputError), match=words):
        epiminer.contrast(["ab", "cb"], **options)


def test_a_frames_row_numbers_are_not_taken_for_case_ids():
    frame = pandas.DataFrame({"case": [1, 1, 2, 2, 3], "activity": [*"ababa"], "end": [*"xxwwx"]})
    for log in frame, frame[frame["activity"] == "a"].iloc[[0, 2, 1]]:
        with pytest.raises(epiminer.UsageError, match="no order that a list could follow"):
            epiminer.contrast(log, by=log["end"])
    result = epiminer.contrast(frame, by=frame.groupby("case")["end"].first())
    assert groups_of(result) == {"1": "x", "2": "w", "3": "x"}


def test_the_parts_of_a_case_share_its_group_and_the_reader_is_told():
    result = contrast(by={"A": "x", "B": "w"}, split_every=2)
    assert groups_of(result) == {"A#1": "x", "A#2": "x", "B#1": "w"}
    assert "parts of a case count as separate" in result.remarks[2]
    assert "So few cases" in result.remarks[4]


@pytest.mark.parametrize("index", [None, [7, 3, 5], ["p", "q", "r"]])
def test_two_columns_of_a_frame_with_a_sequence_a_row(index):
    frame = pandas.DataFrame({"steps": [[*"ab"], [*"cd"], [*"ef"]], "end": [*"xww"]}, index)
    for result in (
        epiminer.contrast(frame["steps"], by=frame["end"]),
        epiminer.contrast(frame, by=frame["end"][::-1], sequence="steps"),
    ):
        assert [
            (s[0], g) for s, g in zip(result.database, result.database.groups, strict=True)
        ] == [
            ("a", "x"),
            ("c", "w"),
            ("e", "w"),
        ]
