"""Backgrounds that are not steady give remarks and no rows, and hide no pattern."""

import re

import numpy as np
import pytest

from epiminer import EventLog, discover
from tests.discovery import unsteady
from tests.discovery.unsteady import DAY, dated, favouring, labels_by


def texts(result):
    return [str(episode) for episode in result.episodes]


def rng(seed=0):
    return np.random.default_rng(seed)


@pytest.mark.parametrize("make", unsteady.BACKGROUNDS)
def test_a_background_gives_no_row_and_hides_none(make):
    assert texts(discover(make(rng(), False))) == []
    assert texts(discover(make(rng(), True))) == [unsteady.PLANTED]


@pytest.mark.parametrize("limit", [{"window": 20}, {"within": "2h"}, {"ties": "strict"}])
def test_drift_gives_no_row_under_a_limit(limit):
    assert texts(discover(unsteady.day_and_night(rng(), False, events=3000), **limit)) == []


def test_a_few_labels_that_drift_are_neither_a_tight_pattern_nor_bursts():
    result = discover([labels_by(rng(), favouring(np.arange(4000) < 2000, 4, 10))])
    assert texts(result) == [] and result.cover.repeat_share == 0


def test_the_quiet_labels_beside_loud_ones_are_no_blob():
    random, events = rng(), []
    for time, label in enumerate(random.integers(10, size=20_000)):
        waits = random.geometric(0.5, random.geometric(0.3) - 1 if label < 2 else 0) - 1
        events += [(at, label) for at in [time, *(time + waits.cumsum())]]
    events.sort(key=lambda event: event[0])
    assert texts(discover([[label for _, label in events]], plain=True)) == []


def test_a_change_is_told_with_its_time_and_size():
    rates = np.ones((9000, 12))
    rates[3000:, :2] = 8
    seconds = np.sort(rng().uniform(0, 30 * DAY, 9000))
    (remark,) = discover(dated(labels_by(rng(), rates), seconds)).remarks
    found = re.match(
        r"From about 2024-02-1[45] .* on, x[01], x[01] are about (.*?) times as common", remark
    )
    assert float(found[1]) == pytest.approx(8 * 12 / 26, abs=0.7)


def test_hours_weekdays_and_positions_are_told():
    (by_hour,) = discover(unsteady.day_and_night(rng(), False)).remarks
    assert re.search(r"from 08:00 to 20:00: (x[0-4](, )?){5}", by_hour)
    assert re.search(r"from 20:00 to 08:00: (x[5-9](, )?){5}", by_hour)
    (by_part,) = discover(unsteady.positions(rng(), False)).remarks
    assert re.search(r"early: (x[0-4](, )?){5}", by_part)
    seconds = np.sort(rng().uniform(0, 280 * DAY, 4000))
    labels = labels_by(rng(), favouring(seconds // DAY % 7 < 5, 10, 8))
    (by_day,) = discover(dated(labels, seconds)).remarks
    assert re.search(r"on Saturdays and Sundays: (x[5-9](, )?){5}", by_day)


def test_cases_that_open_and_close_alike_keep_their_pattern():
    cases = [["open", *case, "close"] for case in unsteady.positions(rng(), True)]
    rows = texts(discover(cases, plain=True))
    assert rows == ["open -> close", unsteady.PLANTED]


def test_a_heartbeat_is_a_rhythm():
    result = discover(unsteady.heartbeat(rng(), False))
    assert result.rhythms == ({"label": "heartbeat", "period": 900.0, "count": 2880},)
    assert result.remarks == ("By the clock: heartbeat every 15 min, 2,880 of 2,880.",)
    assert discover(unsteady.heartbeat(rng(), False, 0)).rhythms == ()


def test_a_nightly_job_is_the_only_row_among_heartbeats():
    result = discover(unsteady.nightly_job(rng()))
    assert [(str(row.episode), row.occurrences) for row in result] == [
        ("backup -> verify -> upload", 43)
    ]
    assert "backup daily at 04:00, 43 of 43" in result.remarks[0]


def among_noise(**ticks):
    seconds = [*rng().uniform(0, 20 * DAY, 4000), *np.concatenate([*ticks.values()])]
    labels = labels_by(rng(), np.ones((4000, 8))) + [x for x, own in ticks.items() for _ in own]
    return dated(labels, seconds)


BEATS = np.arange(0, 20 * DAY, 1800.0)


def test_ticks_may_be_late_or_missed_and_their_label_may_come_between():
    late = (BEATS + rng().normal(0, 40, len(BEATS)))[rng(1).random(len(BEATS)) < 0.9]
    result = discover(among_noise(beat=np.append(late, rng(2).uniform(0, 20 * DAY, 30))))
    ((label, period, count),) = (rhythm.values() for rhythm in result.rhythms)
    assert (texts(result), label, period) == ([], "beat", 1800)
    assert count == pytest.approx(len(late), rel=0.03)


def test_clocks_that_merely_keep_their_distance_are_no_row():
    result = discover(among_noise(one=BEATS, other=BEATS + 700, hourly=BEATS[::2] + 5))
    assert texts(result) == [] and len(result.rhythms) == 3


def test_what_a_tick_sometimes_starts_is_a_row():
    answered = BEATS[rng().random(len(BEATS)) < 0.3]
    assert texts(discover(among_noise(probe=BEATS, alarm=answered + 20), plain=True)) == [
        "probe -> alarm"
    ]


def test_steps_that_are_late_together_are_one_job():
    starts = BEATS + rng().normal(0, 60, len(BEATS))
    assert texts(discover(among_noise(load=starts, eject=starts + 400), plain=True)) == [
        "load -> eject"
    ]


def test_a_cycle_that_is_the_whole_log_is_its_routine():
    assert texts(discover(EventLog("abc" * 100, times=range(300)), plain=True)) == ["a -> b -> c"]


def test_a_given_pattern_may_have_a_heartbeat():
    (row,) = discover(among_noise(beat=BEATS), episodes=["beat"])
    assert row.occurrences == len(BEATS)


@pytest.mark.parametrize("limit", [{}, {"within": "1h"}])
@pytest.mark.parametrize("seed", [2, 4])
def test_a_slow_routine_in_a_busy_stream(seed, limit):
    (row,) = discover(unsteady.slow_routine(rng(seed)), **limit)
    assert str(row.episode) == "a -> b -> c" and row.occurrences >= 30


def mixture(random):
    """Drift, bursts, clocks, ties and routines, each at random or not at all."""
    count, labels = int(random.choice([30, 300, 1500])), int(random.choice([2, 5, 20]))
    turns = np.arange(count)[:, None] / random.uniform(10, count, labels)
    drawn = labels_by(random, np.exp(random.choice([0, 1, 6]) * np.sin(turns)))
    seconds = np.sort(random.uniform(0, random.choice([100, 30 * DAY]), count))
    events = list(zip(drawn, seconds, strict=True))
    for label, time in events[:: random.choice([3, count])]:
        events += [(label, time + n) for n in range(random.geometric(0.4))]
    for _, time in events[: count : random.choice([7, 40, count])]:
        events += [(step, time + n) for n, step in enumerate("abcd") if random.random() < 0.9]
    for name in "tick", "tock":
        events += [(name, time) for time in np.linspace(0, seconds[-1], random.choice([0, 9, 200]))]
    names, times = zip(*events, strict=True)
    cases = random.integers(random.choice([1, 3, 80]), size=len(names))
    return EventLog(names, cases, np.array(times) // random.choice([0.001, 1, 3600]))


@pytest.mark.parametrize("seed", range(8))
def test_any_mixture_gives_rows_that_share_no_event(seed):
    limit = [{}, {"window": 12}, {"within": 50}, {"ties": "strict"}][seed % 4]
    result = discover(mixture(rng(seed)), seed=seed, **limit)
    assert result.cover.share == pytest.approx(np.mean(result.cover.owners >= 0))
    assert not result.cover.is_repeat[result.cover.owners >= 0].any()
    assert result.cover.ending == "ended" and result.to_text()
