"""The plain differences, durations, and what changed at a moment."""

import io
import json
import random
from datetime import datetime, timedelta

import pytest

import epiminer
from epiminer.contrasting import evidence
from tests.contrasting.planted import draw, draw_groups, found

PAIRS = {"min_support": 10, "max_size": 2}
LOG = """case,activity,stamp,due,status
A,open,2023-12-31 23:00,31.01.2024,new
A,fax,2023-12-31 23:30,,
A,close,2024-01-05 09:00,,done
B,open,2024-01-01 00:00,15.02.2024,new
B,chat,2024-01-01 10:00,,waiting
C,open,2024-01-01 18:00,01.03.2024,urgent
C,chat,2024-01-02 09:00,,done
D,open,2024-02-01 09:00,02.03.2024,new
"""


def contrast(by):
    return epiminer.contrast(io.StringIO(LOG), by=by, time="stamp")


@pytest.mark.parametrize(
    ("by", "cases"),
    [
        ("time>=2024-01-01", "BCD"),
        ("stamp<2024-01-01", "A"),
        ("time<=2024-01-01", "ABC"),
        ("time>2024-01", "D"),
        ("time<2024", "A"),
        ("time>2024-01-01 00:00", "CD"),
        ("time>=2024-01-01T19:00+01:00", "CD"),
        ("time>=17:00", "AC"),
        ("due>=2024-03-01", "CD"),
        ("first:status=new", "ABD"),
        ("last:status=done", "AC"),
    ],
)
def test_cases_go_by_their_start_a_date_or_their_first_or_last_value(by, cases):
    database = contrast(by).database
    passing = [
        case for case, group in zip(database.ids, database.groups, strict=True) if group == by
    ]
    assert "".join(passing) == cases


@pytest.mark.parametrize(
    ("by", "words"),
    [
        ("time>=9999-01-01", "is empty; the starts run from 2023-12-31 23:00"),
        ("time>=5", "the values are dates; give one, as in 'time>=2023-12-31'"),
        ("time>=2024-02-30", "needs a number after it, a date"),
        ("first:status>=2024-01-01", "needs dates, but case 'A' has 'new'"),
    ],
)
def test_a_clear_error(by, words):
    with pytest.raises(epiminer.EpiminerError, match=words):
        contrast(by)


def test_labels_that_are_new_or_gone_come_with_their_times():
    result = contrast("time>=2024-01-01")
    changes = json.loads(result.to_text("json"))["differences"]["changes"]
    assert [(it["label"], it["kind"], it["events"], it["first"][:16]) for it in changes] == [
        ("chat", "new", 2, "2024-01-01 10:00"),
        ("close", "new", 1, "2024-01-05 09:00"),
        ("fax", "gone", 1, "2023-12-31 23:30"),
    ]
    assert "gone since 2024-01-01" in result.to_text()


@pytest.mark.parametrize("devices", [None, "xy"], ids=["lone", "by device"])
@pytest.mark.parametrize("is_dated", [False, True])
def test_a_stream_is_compared_before_and_after(devices, is_dated):
    rng, start = random.Random(0), datetime(2024, 1, 1)
    labels = [f"n{rng.randrange(30)}" for _ in range(4000)]
    labels[2880::15] = len(labels[2880::15]) * ["retry"]
    times = [start + timedelta(minutes=n) if is_dated else n for n in range(4000)]
    log = epiminer.EventLog(labels, devices and rng.choices(devices, k=4000), times=times)
    by = "time>=2024-01-03" if is_dated else "time>=2880"
    result = epiminer.contrast(log, by=by, **PAIRS)
    assert found(result) == {("retry", by)}
    assert [step.label for step in result.differences.steps] == ["retry"]
    assert [change[:3] for change in result.differences.changes] == [("retry", "new", 75)]
    database = result.database
    assert (
        sum(n for n, it in zip(database.lengths, database.groups, strict=True) if it == by) == 1120
    )


def test_a_step_that_goes_with_length_is_shown_first():
    result = epiminer.contrast(50 * ["abc"] + 50 * ["ac"], by=50 * ["slow"] + 50 * ["quick"])
    [step] = result.differences.steps
    assert (step.label, step.group, step.groups["slow"]["support"]) == ("b", "slow", 50)
    shown = "steps that differ most quick slow b 0% (0.0-7.1) 100% (93-100)"
    assert shown in " ".join(result.to_text().split())


def test_random_groups_seldom_have_a_step_that_differs():
    sequences, _ = draw(1, 300, {}, alphabet=40)
    database, rng = epiminer.read(sequences), random.Random(1)
    draws = (rng.choices("abc"[: 2 + run % 2], k=300) for run in range(40))
    results = (epiminer.contrast(database, by, min_support=100, max_size=1) for by in draws)
    assert sum(bool(result.differences.steps) for result in results) <= 4


def test_what_a_cut_takes_away_is_no_difference():
    cases = (
        50 * [["open", "rush", "fail", "close"]] + 50 * [["open", "close"]] + [["close", "fail"]]
    )
    steps = epiminer.contrast(cases, by_event="fail").differences.steps
    assert [(step.label, step.group) for step in steps] == [("rush", "with fail")]


def test_where_the_outcome_is_the_duration_an_added_step_is_a_row():
    cases = 50 * [["open", "redo", "close"]] + 50 * [["open", "close"]]
    events = [(it, n, time) for n, case in enumerate(cases) for time, it in enumerate(case)]
    labels, ids, times = zip(*events, strict=True)
    result = epiminer.contrast(epiminer.EventLog(labels, ids, times=times), by_duration=1)
    assert found(result) == {("redo", "longer than 1")}
    assert "length" not in " ".join(result.remarks[1:])


def test_the_regressions_grow_in_step_with_the_groups(monkeypatch):
    columns, fit = [], evidence.fitted_chances
    monkeypatch.setattr(
        evidence,
        "fitted_chances",
        lambda cells, *counts: columns.append(cells.features.shape[1]) or fit(cells, *counts),
    )
    work = {}
    for groups in 5, 20:
        sequences, by, truth = draw_groups(2, groups, each=100)
        assert found(epiminer.contrast(sequences, by, top="all", **PAIRS)) == truth
        work[groups] = sum(columns) / groups
        columns.clear()
    assert work[20] < 1.5 * work[5]


def test_what_one_group_lacks_is_no_row_of_each_other_group():
    cases = {"x": 900 * ["ab"] + 100 * ["ba"]} | dict.fromkeys("yz", 100 * ["ab"] + 900 * ["ba"])
    by = [group for group, own in cases.items() for _ in own]
    assert len(epiminer.contrast([case for own in cases.values() for case in own], by)) == 1


def test_a_narrow_table_keeps_every_figure():
    by = 50 * ["a group with a very long name"] + 50 * ["another group with a long name"]
    text = epiminer.contrast(50 * ["abc"] + 50 * ["ac"], by=by).to_text(width=40)
    assert max(map(len, text.splitlines())) <= 40
    assert "long name: 100% (93-100)" in " ".join(text.split())
