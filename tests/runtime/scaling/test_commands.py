"""`discover`, `learn` and `check` on a sample, and one file at a time."""

import json
import os
import pty
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import epiminer
from tests.runtime.scaling.logs import write_orders


@pytest.fixture(scope="module")
def orders(tmp_path_factory):
    return write_orders(tmp_path_factory.mktemp("orders"), [300, 1, 500, 200])


def test_files_that_need_no_sample_give_the_rows_of_reading_them_at_once(orders):
    result = epiminer.discover(orders, each_file=True)
    assert not result.sampled
    assert result.to_text("jsonl") == epiminer.discover(orders).to_text("jsonl")


@pytest.mark.parametrize("each_file", [False, True])
def test_a_search_on_a_sample_counts_everything(orders, each_file):
    database = epiminer.read(orders)
    result = epiminer.discover(orders, each_file=each_file, sample=1500)
    assert len(result.database.events) <= 1500
    assert result.totals == (1001, len(database.events))
    assert result[0].occurrences == result[0].sequences == result[0].rule["completed"] == 1001
    assert result[0].support == len(database.matches(result[0].episode).sequences)
    assert result.cover.share == pytest.approx(sum(row.share for row in result))
    stored = json.loads(result.to_text("json"))
    assert (stored["settings"]["sample"], stored["input"]["sequences"]) == (1500, 1001)
    said = " ".join(result.to_text().split())
    assert f"of the {len(database.events):,} events" in said
    assert "fewer than about 70 times may have been missed" in said


def test_delays_are_those_of_all_the_data(orders):
    given = {"episode": "order -> pack -> ship"}
    [whole] = epiminer.discover(orders, **given)
    [row] = epiminer.discover(orders, each_file=True, sample=500, **given)
    assert (row.lags, row.span, row.rule) == (whole.lags, whole.span, whole.rule)


def test_the_seed_decides_the_sample_and_threads_do_not(orders):
    first, again, other = (
        epiminer.discover(orders, each_file=True, sample=1000, **options)
        for options in ({}, {"jobs": 3}, {"seed": 1})
    )
    assert first.to_text("json") == again.to_text("json")
    assert list(first.database.ids) != list(other.database.ids)


def test_faint_patterns_are_counted_about_as_often_as_a_search_of_everything_counts_them():
    data = epiminer.generate("dense", sequences=5000, seed=3)
    whole, sampled = (
        [row.occurrences for row in epiminer.discover(data, episodes=data.truth, sample=size)]
        for size in ("all", 40_000)
    )
    assert sampled == pytest.approx(whole, rel=0.25)


def test_occurrences_that_overlap_in_a_stream_are_all_counted():
    rng = np.random.default_rng(0)
    steps = rng.uniform(0, 1000, (600, 1)) + rng.exponential(0.3, (600, 4)).cumsum(axis=1)
    labels = 600 * [*"abcd"] + [*map(str, rng.integers(30, size=8000))]
    stream = epiminer.EventLog(labels, times=[*steps.ravel(), *rng.uniform(0, 1000, 8000)])
    [row] = epiminer.discover(stream, episode="a -> b -> c -> d", sample=6000)
    assert row.occurrences == pytest.approx(600, rel=0.03)


def test_a_short_pattern_leaves_a_long_one_its_events():
    data = [[*events, f"n{n % 40}"] for n in range(200) for events in ("xy", "xy", "xpxyq")]
    result = epiminer.discover(data, episodes=["x -> y", "p -> x -> q"], sample=1000)
    assert [row.occurrences for row in result] == [600, 200]


def test_a_pattern_with_no_exceptions_is_counted_only_where_it_is_whole(shared):
    columns = {"case": "device_id", "event": "alarm_id", "time": "start_timestamp", "end": "none"}
    alarms = epiminer.read(shared / "data/streams/alarms.csv", ties="keep", **columns)
    whole, sampled = (
        epiminer.discover(alarms, episode="16, 17", sample=size, seed=1)[0].occurrences
        for size in ("all", 25_000)
    )
    assert sampled == pytest.approx(whole, rel=0.05)


def test_weights_count(orders):
    database = epiminer.read(orders)
    database = replace(database, weights=np.arange(len(database)) % 3 + 1)
    result = epiminer.discover(database, episode="order -> ship", sample=1000)
    assert result[0].occurrences == result.totals[0] == database.total_weight


def test_a_label_that_the_sample_lacks_is_still_known(orders, tmp_path, caplog):
    (tmp_path / "rare.csv").write_text("case,event,time\nx,fire,1\nx,alarm,2\n")
    options = {"data": [*orders, tmp_path / "rare.csv"], "each_file": True, "sample": 100}
    [row] = epiminer.discover(episode="fire -> alarm", **options)
    assert (row.support, "never occurs" in caplog.text) == (1, False)
    with pytest.raises(epiminer.InputError, match="too rare to be in the sample"):
        epiminer.discover(containing="fire", **options)


def test_a_writer_of_every_event_refuses_a_sample(orders):
    with pytest.raises(epiminer.UsageError, match="--sample all"):
        epiminer.discover(orders, episode="order -> ship", sample=500).to_text("events")


@pytest.fixture(scope="module")
def model(orders):
    return epiminer.learn(orders, each_file=True, sample=3000)


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    """The first case of each file is not packed."""
    paths = write_orders(tmp_path_factory.mktemp("broken"), [400, 1, 400], seed=1)
    for path in paths:
        path.write_text(path.read_text().replace("-0,pack,", "-0,note 1,", 1))
    return paths


def flagged(result):
    return {row.case: (row.score, row.p, [each.text for each in row.reasons]) for row in result}


def test_a_model_of_a_sample_says_so_and_knows_every_label(orders, tmp_path):
    (tmp_path / "rare.csv").write_text("case,event,time\nx,fire,1\n")
    options = {"each_file": True, "sample": 300, "episode": "order -> ship"}
    model = epiminer.learn([*orders, tmp_path / "rare.csv"], **options)
    assert "fire" in model.labels
    assert "saw a sample of" in model.remarks[-1]


@pytest.mark.parametrize("basis", ["model", "episode", "itself", "data"])
def test_checking_each_file_flags_what_checking_them_at_once_does(broken, orders, model, basis):
    options = {
        "model": {"against": model},
        "episode": {"episode": "order -> pack -> ship", "sample": 1000},
        "itself": {},
        "data": {"against": orders},
    }[basis]
    apart, together = (epiminer.check(broken, each_file=each, **options) for each in (True, False))
    assert {"0-0", "1-0", "2-0"} <= flagged(apart).keys()
    assert flagged(apart) == flagged(together)
    assert (apart.tallies, apart.commonest) == (together.tallies, together.commonest)
    assert apart.input == together.input


def test_the_oddest_cases_are_those_of_all_files(broken, model):
    few, every = (epiminer.check(broken, model, each_file=True, top=top) for top in (4, "all"))
    assert (list(few), few.flagged) == (list(every)[:4], len(every))
    assert len(every) > 4


def test_files_are_checked_against_a_sample_of_themselves(broken):
    result = epiminer.check(broken, each_file=True, sample=2500)
    assert (result.checked, result.database, result.settings["sample"]) == (801, None, 2500)
    assert {"0-0", "1-0", "2-0"} <= flagged(result).keys()
    assert "saw a sample of" in " ".join(result.to_text().split())


@pytest.mark.parametrize("episode", [None, "a -> b -> c"])
def test_stretches_of_a_stream_are_still_a_stream(episode):
    stream = epiminer.generate("stream", events=12_000, plant="a -> b -> c:300", chattering=0)
    assert "occurrence" in epiminer.check(stream, episode=episode, sample=6000).tallies


def test_a_sample_is_refused_where_nothing_is_searched(broken, model):
    with pytest.raises(epiminer.UsageError, match="leave out --sample"):
        epiminer.check(broken, model, sample=10)


def test_a_terminal_shows_files_and_events_and_ctrl_c_leaves_no_output(orders, tmp_path):
    screen, terminal = pty.openpty()
    (tmp_path / "0").symlink_to(orders[0])
    command = [sys.executable, "-m", "epiminer", "discover", *1000 * "0", "--each-file", "-oo.csv"]
    settings = {"cwd": tmp_path, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, **settings) as process:
        os.close(terminal)
        try:
            shown = b""
            while b" events, " not in shown.partition(b" of 1,000 files, ")[2]:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
            os.close(screen)
    assert os.listdir(tmp_path) == ["0"]
