"""The shapes that real tools export, each with its right sequences or what must be said of it."""

import json
import re
from pathlib import Path

import pytest

import epiminer

EXPORTS = Path(__file__).with_name("exports")
LOGHUB = {"case": "Pid", "event": "EventId", "time": ["Date", "Time"]}
JIRA = {
    "case": "key",
    "event": "changelog.histories.items.toString",
    "time": "changelog.histories.created",
}
SHOP = 3 * ["view_item,add_to_cart,purchase"]
RIGHT = [
    ("step-column.csv", {"time": "step"}, 3 * ["visit,cart,pay"]),
    ("ddmmyyyy.csv", {"date_order": "dmy"}, 2 * ["open,close"]),
    ("zoned-date.csv", {}, 2 * ["a,b"]),
    ("unpadded-milliseconds.csv", {}, 2 * ["request,reply"]),
    ("user-is-staff.csv", {"case": "patient_id"}, 3 * ["triage,x-ray,discharge"]),
    (
        "session-number-per-user.csv",
        {"case": ["user_id", "session"]},
        3 * ["search,leave", "login,pay"],
    ),
    (
        "moodle-newest-first.csv",
        {"case": "User full name", "ties": "keep"},
        3 * ["Course viewed,Quiz attempt started,Quiz attempt submitted"],
    ),
    ("order.xes", {"time": "none"}, ["register,lab,leave"]),
    ("headerless-numbers.csv", {"case": 1, "event": 2, "time": 3}, 3 * ["11,12,13"]),
    (
        "traminer-wide.csv",
        {"events": "Jul.93..Oct.93"},
        [
            "school,school,training,job",
            "school,training,job,job",
            "school,training,job",
            "jobless,training,job",
        ],
    ),
    ("baskets.txt", {"ties": "keep"}, ["tea,milk,cake", "tea,cake", "tea,cake,jam"]),
    ("arrows.txt", {}, ["home,search,pay", "home,pay", "search,home,pay"]),
    ("bupar-lifecycle-id.csv", {"lifecycle": "complete"}, 2 * ["check-in,surgery"]),
    ("ocel-orders.csv", {"case": "ocel:type:item"}, 2 * ["order,pick,ship"]),
    ("compact-date-time.csv", {**LOGHUB, "time_format": "%y%m%d %H%M%S"}, 3 * ["E1,E2"]),
    ("no-year-date-time.csv", {**LOGHUB, "time_format": "%m-%d %H:%M:%S.%f"}, 2 * ["E1,E2"]),
    (
        "ga4-tie-breaker.csv",
        {"case": "user_pseudo_id", "time": ["event_timestamp", "batch_event_index"]},
        SHOP,
    ),
    (
        "alarm-state.csv",
        {"case": "none", "event": "Tag", "where": "Event=ALM", "split_gap": "10min"},
        3 * ["PI101,FI202"],
    ),
    ("traces.json", {}, 2 * ["a,b"]),
    ("uuid.parquet", {"time": "none"}, ["a,b"]),
    (
        "date-per-status.csv",
        {"events": "Backlog..Done"},
        2 * ["Backlog,Doing,Review,Done"] + ["Backlog,Doing,Done"],
    ),
    (
        "cloudwatch-insights.json",
        {"case": "request", "event": "action", "time": "@timestamp"},
        3 * ["start,fetch,end"],
    ),
    (
        "status-lifecycle.csv",
        {"lifecycle_column": "status", "lifecycle": "once"},
        2 * ["check-in,surgery"],
    ),
    ("spmf-episodes.txt", {"ties": "keep", "split_every": 99}, ["3,1,3,2,3,1,3,2"]),
    ("escaped-text.xlsx", {"split_every": 99}, ["tile_x1024_y2048,box005F_a,move_x0020_y"]),
    ("int96.parquet", {}, 2 * ["open,expire"]),
    ("zone-names.csv", {"time_format": "%Y-%m-%d %H:%M:%S %Z"}, 2 * ["cart,pay"]),
    ("zone-brackets.csv", {}, 2 * ["cart,pay"]),
    (
        "id-in-message.csv",
        {
            **LOGHUB,
            "extract": r"block=Content:blk_-?\d+",
            "case": "block",
            "event": "Content",
            "templates": True,
            "time_format": "%y%m%d %H%M%S",
        },
        3 * ["Opening part <*> on <*>,Stored <*> size <*>,Purging <*>"],
    ),
    (
        "jira-changelog.json",
        {**JIRA, "where": "changelog.histories.items.field=status"},
        3 * ["Doing,Review,Done"],
    ),
    (
        "powershell.json",
        {"case": "MachineName", "event": "Id", "time": "TimeCreated"},
        3 * ["4624,4672,4634"],
    ),
    ("timed-pairs.json", {"ties": "keep"}, 3 * ["a,b,c,d"]),
    (
        "start-and-end.csv",
        {"time": "Start Timestamp", "end": "Complete Timestamp"},
        3 * ["prepare,check,ship"],
    ),
    ("with-svg.xlsx", {"split_every": 99}, ["a,b,c,d"]),
    ("long-hours.xlsx", {"split_every": 99}, ["a,b,c,d"]),
]
SAID = [
    ("step-column.csv", {}, "'step' is not used, but gives another order.*--time 'step'"),
    ("ddmmyyyy.csv", {}, "could be dates.*--date-order dmy"),
    ("excel-mixed-dates.csv", {}, "two spellings.*--date-order"),
    ("user-is-staff.csv", {}, "--case 'patient_id'"),
    ("session-number-per-user.csv", {"case": "session"}, "starts again for each 'user_id'"),
    ("ga4-tie-breaker.csv", {}, "--time 'event_timestamp' --time 'batch_event_index'"),
    ("order.xes", {}, "1 event earlier.*--time none"),
    ("headerless-numbers.csv", {}, "looks like a table.*--case"),
    ("status-lifecycle.csv", {}, "'status' holds lifecycle transitions.*--lifecycle-column"),
    ("start-and-end.csv", {"time": "Start Timestamp"}, "--end 'Complete Timestamp'"),
    ("date-per-status.csv", {"case": "ID", "event": "Done", "time": "none"}, "are dates.*--events"),
    ("path-column.csv", {}, "--weight 'conversions'"),
    ("traminer-wide.csv", {}, "looks like a table.*--events FIRST..LAST"),
]


@pytest.mark.parametrize(("name", "options", "expected"), RIGHT, ids=[it[0] for it in RIGHT])
def test_an_export_gives_its_sequences_without_a_warning(name, options, expected):
    database = epiminer.read(EXPORTS / name, **options)
    assert list(map(",".join, database)) == expected
    assert database.warnings == ()


@pytest.mark.parametrize(("name", "options", "said"), SAID, ids=[it[0] for it in SAID])
def test_an_export_that_may_be_misread_says_so(name, options, said):
    assert re.search(said, epiminer.read(EXPORTS / name, **options).warnings[0])


def test_a_nearly_empty_user_id_gives_way():
    database = epiminer.read(EXPORTS / "ga4-user-id.csv")
    assert list(map(",".join, database)) == SHOP
    assert "those of 'user_pseudo_id'" in database.warnings[0]


def test_spmf_without_minus_two(read):
    assert list(map("".join, read(EXPORTS / "spmf-no-minus-two.txt").values())) == [
        "123",
        "13",
        "213",
    ]


def test_paths_count_by_their_conversions():
    options = {"sequence": "path", "weight": "conversions", "min_support": 2}
    rows = epiminer.mine(EXPORTS / "path-column.csv", **options)
    assert {str(row.episode): row.support for row in rows}["search -> direct"] == 592


def test_what_cannot_be_read_is_named(refusal):
    assert re.search("object-centric.*flatten", refusal(EXPORTS / "ocel2.json"))
    assert "two columns have the name 'time'" in refusal(EXPORTS / "dup.parquet")
    assert "two columns have the name 'time'" in refusal(EXPORTS / "dup.parquet", time=4)


def test_a_share_that_is_one_sequence_is_said(warned):
    epiminer.mine(EXPORTS / "one-percent.txt", min_support="1%")
    assert "1 sequence here, so that everything is frequent" in warned()


def test_an_id_in_a_message_is_the_case(read):
    options = {"extract": r"block=Content:blk_-?\d+", "time_format": "%y%m%d %H%M%S"}
    cases = read(EXPORTS / "id-in-message.csv", **LOGHUB | options | {"case": "block"})
    assert {id_: len(events) for id_, events in cases.items()} == dict.fromkeys(
        ["blk_11", "blk_-22", "blk_33"], 3
    )


def test_outcomes_come_from_a_second_file():
    options = {"case": "BlockId", "event": "EventId", "join": EXPORTS / "block-labels.csv"}
    groups = epiminer.contrast(EXPORTS / "block-events.csv", by="Label", **options).database.groups
    assert (groups.count("Normal"), groups.count("Anomaly")) == (40, 20)


def test_a_history_of_changes_gives_those_of_the_status():
    database = epiminer.read(EXPORTS / "jira-changelog.json", **JIRA)
    assert list(map(",".join, database)) == 3 * ["Doing,Review,Done"]
    assert re.search("3 rows with a change of another field.*--where", database.warnings[0])
    both = ["changelog.histories.items.field", JIRA["event"]]
    assert (
        "assignee+bob"
        in epiminer.read(EXPORTS / "jira-changelog.json", **JIRA | {"event": both})[0]
    )


def test_times_that_stand_beside_sets_of_events():
    stream = epiminer.read(EXPORTS / "spmf-episodes.txt")
    assert stream.times.tolist() == [1, 2, 2, 4, 9, 10, 10, 12]
    stream = epiminer.read(EXPORTS / "pami-temporal.txt", case="none", time=1, events="2..4")
    assert list(stream) == [4 * ("s1", "s2", "s3", "s4", "s5", "s6")]
    assert stream.times.tolist() == [3 * n + time for n in range(4) for time in (1, 1, 2, 3, 3, 3)]
    assert stream.tiebreaks is None
    lists = json.loads((EXPORTS / "timed-pairs.json").read_text())
    tuples = [[(time, set(labels)) for time, labels in steps] for steps in lists]
    turned = {n: [step[::-1] for step in steps] for n, steps in enumerate(lists)}
    for data in EXPORTS / "timed-pairs.json", lists, tuples, turned:
        database = epiminer.read(data)
        assert list(map("".join, database)) == 3 * ["abcd"]
        assert database.times.tolist() == [1, 2, 2, 5, 1, 3, 3, 4, 2, 3, 3, 9]


def test_formulas_that_a_script_left_at_zero(refusal):
    assert "never calculated" in refusal(EXPORTS / "script-formulas.xlsx")


def test_far_dates_of_spark():
    assert str(epiminer.read(EXPORTS / "int96.parquet").times[-1]).startswith("9999")
