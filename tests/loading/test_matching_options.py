import logging
import random
from datetime import timedelta

import numpy as np
import pytest

import epiminer
from epiminer import EventLog, UsageError
from epiminer.core.sequences.matching import Matching

DATED = "case,event,time\n1,b,2024-01-01 10:00\n1,a,2024-01-01 10:00\n2,c,2024-01-02 09:00\n"
COUNTED = "case,event,time\n3,a,1\n3,b,5\n4,a,2\n"


@pytest.fixture
def save(tmp_path):
    def write(text, name="log"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_the_options_end_up_on_the_database(save):
    database = epiminer.read(save(DATED), within="1h", window="5", ties="strict")
    assert database.matching == Matching(timedelta(hours=1), 5, True)
    assert epiminer.read(save(DATED), within=0).matching.within == timedelta()
    assert epiminer.read(save(COUNTED), within="0s").matching.within == 0.0
    assert epiminer.read(save(COUNTED), within=2.5).matching.within == 2.5


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        ("a b\nb\n", {"within": "1h"}, "--within needs times.*--window 5"),
        (DATED, {"within": "soon"}, "such as 90s"),
        (DATED, {"within": ""}, "such as 90s"),
        (DATED, {"within": -1}, "0 or more"),
        (DATED, {"within": 5}, "needs a unit"),
        (COUNTED, {"within": "5min"}, "plain numbers"),
        (DATED, {"window": 0}, "1 or more"),
        (DATED, {"window": "1h"}, "whole number of events"),
        ("a b\nb\n", {"merge_repeats": "30s"}, "--merge-repeats all"),
        (DATED, {"merge_repeats": "some"}, "or all"),
    ],
)
def test_what_cannot_hold_is_refused(save, text, options, told):
    with pytest.raises(UsageError, match=told):
        epiminer.read(save(text), **options)


@pytest.mark.parametrize("text", ["2 1 -1 3 -1 -2\n1 -1 -2\n", "[[[2, 1], 3], [1]]", None])
def test_strict_ties_have_times_and_the_order_of_labels(save, text):
    database = epiminer.read(save(text) if text else [[(2, 1), 3], [1]], ties="strict")
    assert list(database) == [("1", "2", "3"), ("1",)]
    assert np.diff(database.times[:3]).tolist() == [0, 1]
    assert database.matching.strict_ties


def test_a_database_takes_further_options(save):
    first = epiminer.read(save(DATED), window=3)
    assert "same time" in first.warnings[0]
    assert epiminer.read(first) is first
    second = epiminer.read(first, within="1h", ties="strict")
    assert (second[0], second.warnings) == (("a", "b"), ())
    third = epiminer.read(second, ignore="a")
    assert third.matching == Matching(timedelta(hours=1), 3, True)
    assert third.times.astype(str).tolist() == first.times[1:].astype(str).tolist()


@pytest.mark.parametrize("seed", range(4))
def test_shuffling_later_is_as_shuffling_at_once(seed):
    draw = random.Random(seed)
    columns = [draw.choices(values, k=60) for values in ("abcd", "xyz", range(6))]
    later = epiminer.read(epiminer.read(EventLog(*columns)), ties="shuffle", seed=seed)
    assert list(later) == list(epiminer.read(EventLog(*columns), ties="shuffle", seed=seed))
    assert list(later) != list(epiminer.read(EventLog(*columns)))


def test_weights_and_groups_follow_their_sequences():
    log = EventLog("abcde", "PPQRS", [7, 20, 1, 3, 4], weights=[2, 3, 0, 5], groups="pqrs")
    database = epiminer.read(log, split_gap=5, ignore="e")
    assert database.ids == ["Q#1", "P#1", "P#2"]
    assert (database.weights.tolist(), database.groups) == ([3, 2, 2], ["q", "p", "p"])
    assert database.warnings == ("left out 1 sequence with the weight 0 (first: case R)",)


def test_several_files_keep_their_times(save):
    timed = [save("<1> 1 -1 <4> 2 -1 -2\n", "one"), save("<2> 1 -1 -2\n", "two")]
    assert epiminer.read(timed, within=3).times.tolist() == [1, 4, 2]
    mixed = [save("2 1 -1 -2\n", "sets"), save("1 -1 2 -1 -2\n", "plain")]
    assert np.diff(epiminer.read(mixed, ties="strict").times)[::2].tolist() == [0, 1]
    with pytest.raises(UsageError, match="plain has no times"):
        epiminer.read(mixed, within=1)


def test_warnings_are_kept_without_folders_even_when_logging_is_off(save, caplog):
    caplog.set_level(logging.ERROR, "epiminer")
    (warning,) = epiminer.read(save(COUNTED + "4,,3\n", "visits.csv")).warnings
    assert warning.startswith("visits.csv: left out 1 row")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("recently", [0, 3, "all"])
def test_merging_repeats_agrees_with_a_plain_loop(seed, recently, caplog):
    draw = random.Random(seed)
    rows = sorted(
        ((draw.choice("abc"), draw.choice("XYZ"), draw.randrange(40)) for _ in range(90)),
        key=lambda row: row[1:],
    )
    expected, came, before = {}, {}, None
    for label, case, time in rows:
        if recently == "all":
            is_repeat = before == (label, case)
        else:
            is_repeat = time - came.get((label, case), -99) <= recently
        came[label, case], before = time, (label, case)
        if not is_repeat:
            expected[case] = (*expected.get(case, ()), label)
    caplog.set_level(logging.INFO, "epiminer")
    database = epiminer.read(EventLog(*zip(*rows, strict=True)), merge_repeats=recently)
    assert dict(zip(database.ids, database, strict=True)) == expected
    assert f"dropped {90 - len(database.events)} of 90 events" in caplog.text
