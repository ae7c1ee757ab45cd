"""Rows that can be had again: from a file's own rows, and from any seed."""

import numpy as np
import pytest

import epiminer
from epiminer import EventLog, discover

ALARMS = {"case": "device_id", "event": "alarm_id", "time": "start_timestamp"}
FILES = {
    "streams/alarms.csv": ALARMS,
    "streams/home.csv": {"event": "sensor", "time": "time"},
    "logs/sepsis.csv": {},
}


def counts(result):
    return [(str(row.episode), row.occurrences) for row in result]


@pytest.mark.parametrize("file", FILES)
def test_a_files_own_rows_come_back_in_the_order_given(shared, file):
    database = epiminer.read(shared / "data" / file, ties="keep", **FILES[file])
    found = discover(database, ties="shuffle", plain=True)
    given = discover(database, ties="shuffle", episodes=found.episodes[::-1])
    assert len(found) > 1 and given.episodes == found.episodes[::-1]
    assert dict(counts(given)) == pytest.approx(dict(counts(found)), rel=0.1)


def test_what_bursts_leave_of_a_row_is_no_variant(shared):
    database = epiminer.read(shared / "data/streams/alarms.csv", ties="keep", **ALARMS)
    rows = dict(counts(discover(database, ties="shuffle", plain=True, seed=1)))
    assert [*rows][:2] == ["7 -> 6 -> 11", "7 -> 14 -> 11"]
    assert not rows.keys() & {"7 -> 11", "7 -> 11 -> 7"}


def test_the_repeats_do_not_depend_on_the_seed():
    data = epiminer.generate("stream", events=20_000, plant="a -> b:100")
    one, other = (discover(data, plain=True, seed=seed).cover.is_repeat for seed in (1, 2))
    assert (one != other).sum() < 0.01 * one.sum()


@pytest.mark.parametrize("tickets", [1, 2])
def test_a_given_pattern_has_no_price(tickets):
    data = tickets * [["open", "note", "assign", "note", "close", "rate"]]
    assert counts(discover(data, episodes=["open -> assign -> close", "rate"])) == [
        ("open -> assign -> close", tickets),
        ("rate", tickets),
    ]


def test_a_second_time_orders_ties():
    random = np.random.default_rng(0)
    rows = [
        {"case": case, "event": label, "timestamp": 5, "index": index}
        for case in range(100)
        for index, label in enumerate([*random.choice(list("abcdef"), 3), "view", "cart", "pay"])
    ]
    pandas = pytest.importorskip("pandas")
    result = discover(pandas.DataFrame(rows[::-1]), time=["timestamp", "index"], plain=True)
    assert counts(result) == [("view -> cart -> pay", 100)]


@pytest.mark.parametrize("seed", range(8))
def test_a_few_tied_pairs_get_no_arrow(seed):
    labels = [f"x{n}" for n in np.random.default_rng(0).integers(8, size=3000)]
    times = [*range(3000), *[500.5, 1200.5, 1300.5, 2500.5] * 2]
    result = discover(EventLog(labels + list("AAAABBBB"), times=times), seed=seed, plain=True)
    assert counts(result) == [("A, B", 4)]
