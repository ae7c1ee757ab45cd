"""The shapes that real tools export, each with its right sequences or what must be said of it."""

import re
from pathlib import Path

import pytest

import epiminer

EXPORTS = Path(__file__).with_name("exports")
LOGHUB = {"case": "Pid", "event": "EventId", "time": ["Date", "Time"]}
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
    ("path-column.csv", {}, "--weight 'conversions'"),
    ("traminer-wide.csv", {}, "looks like a table.*--events FIRST..LAST"),
    ("syslog.log", {}, "raw log.*one label a line"),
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
