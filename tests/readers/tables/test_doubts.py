"""Nothing that could change the order or the cases is passed over in silence."""

import json
import re

import pytest

import epiminer


@pytest.fixture
def said(save):
    return lambda text, **options: "\n".join(epiminer.read(save(text), **options).warnings)


@pytest.mark.parametrize("name", ["seq", "Position", "event_index", "stepNumber", "hit_number"])
def test_a_column_that_gives_another_order(name, said):
    assert f"--time '{name}'" in said(f"case,event,{name}\n1,b,2\n1,a,1\n")
    assert said(f"case,event,{name}\n1,a,1\n1,b,2\n") == ""


def test_an_order_that_differs_only_late_is_seen(said):
    rows = "".join(f"{n // 2},a,{n % 2}\n" for n in range(40_000))
    assert "first: line 40003" in said(f"case,event,step\n{rows}x,a,2\nx,b,1\n")


def test_an_order_by_rows_alone_is_said_unless_accepted(said):
    assert "rests on the file's rows alone" in said("case,event\n1,a\n1,b\n")
    assert said("case,event\n1,a\n1,b\n", time="none") == ""
    assert "--time one of 'logged_at'" in said("case,event,logged_at\n1,a,7\n1,b,3\n")


def test_a_finer_time_beside_a_date_is_pointed_out(said):
    text = "case,event,date,uhr\n1,b,2024-01-01,11:00\n1,a,2024-01-01,09:00\n"
    assert "--time 'date' --time 'uhr'" in said(text)


def test_newest_first_turns_ties_round_and_other_orders_do_not(read):
    rows = ["1,d,3", "2,z,3", "1,c,2", "1,b,2", "2,y,1", "1,a,1"]
    assert read("\n".join(["case,event,time", *rows]))["1"] == list("abcd")
    assert read("\n".join(["case,event,time", *rows, "1,e,4", "2,x,5"]))["1"] == list("acbde")


def test_better_cases(said, read):
    rows = [(f"T{n}", step, f"{n}{at}", step[0]) for n in range(3) for at, step in enumerate("ab")]
    text = "ticketNo,activity,time,user\n" + "".join(",".join(row) + "\n" for row in rows)
    assert "--case 'ticketNo'" in said(text)
    assert said(text, case="user") == said(text.replace("ticketNo", "product_id")) == ""
    segment = "userId,anonymousId,event,time\n,x,view,1\n7,x,buy,2\n,y,view,3\n"
    assert read(segment) == {"x": ["view", "buy"], "y": ["view"]}


def test_numbers_that_start_again_for_each_owner(said):
    def log(number):
        rows = (
            f"P{who},{number(who, n)},{event},{who}{n}{at}\n"
            for who in range(3)
            for n in (1, 2)
            for at, event in enumerate("ab")
        )
        return "patient,cycle,event,time\n" + "".join(rows)

    assert "starts again for each 'patient'" in said(log(lambda who, n: n), case="cycle")
    assert said(log(lambda who, n: 2 * who + n), case="cycle") == ""


def test_a_first_row_of_data_is_no_header(read, said):
    columns = {"case": 1, "event": 2}
    assert read("u1,view\nu1,buy\nu2,view\n", **columns) == {"u1": ["view", "buy"], "u2": ["view"]}
    assert read("7 a 0.5\n8 b 0.7\n", **columns) == {"7": ["a"], "8": ["b"]}
    assert read("0,1,2\n5,a,1\n", case=0, event=1) == read("Fall,Was,Wann\n5,a,1\n", **columns)
    assert len(read("a > b\nb > c\n", sequence=1)) == len(read("a b c\nb c\n", sequence=1)) == 2
    assert "--header-row 0" in said("u1,view\nu2,buy\n", **columns)


def test_where(read, refusal):
    text = "case,event,state\n1,a,ALM\n1,b,ACK\n1,c,RTN\n1,d,\n"
    assert read(text, where="state!=ACK") == {"1": ["a", "c", "d"]}
    assert read(text, where=["state=ALM", "state = rtn"]) == {"1": ["a", "c"]}
    assert read(text, where=["state!=", "event!=a"]) == {"1": ["b", "c"]}
    assert "no row has 'ALARM' in 'state', only 'ACK'" in refusal(text, where="state=ALARM")
    assert "no row meets all" in refusal(text, where=["state=ALM", "event=b"])
    assert "'status' is no column" in refusal(text, where="status=ALM")
    assert "COLUMN=VALUE" in refusal(text, where="case")


def test_a_named_column_of_transitions(read, refusal):
    text = "case,event,phase\n1,a,start\n1,a,complete\n"
    assert read(text, lifecycle="complete", lifecycle_column="phase") == {"1": ["a"]}
    assert "--lifecycle-column" in refusal(text, lifecycle="complete")


ISO = "case,event,time\n1,a,2024-01-02\n"
UNTIMED = "case,event\n1,a\n"


@pytest.mark.parametrize(
    ("text", "option", "value"),
    [
        (ISO, "date_order", "dmy"),
        (ISO, "time_format", "seconds"),
        (ISO, "lifecycle", "all"),
        (ISO, "where", "event!=b"),
        (ISO, "sequence_separator", ">"),
        ("case,event,time\n1,a,5\n", "date_order", "dmy"),
        ("\ufeff" + ISO, "encoding", "cp1252"),
        (UNTIMED, "time_format", "%Y"),
        (UNTIMED, "ties", "shuffle"),
        ("a b\n", "ties", "strict"),
        ("path,date\na>b,2024-01-01\n", "time", "date"),
        ('[["a", "b"]]', "case", "user"),
        ('{"x": ["a"], "y": ["b", "c"]}', "weight", "n"),
        ('[{"id": 1, "events": ["a"]}]', "lifecycle", "complete"),
    ],
)
def test_an_option_without_effect_is_an_error(text, option, value, refusal):
    assert f"--{option.replace('_', '-')} has no effect" in refusal(text, **{option: value})


def test_an_option_needs_an_effect_on_only_one_file(read, save):
    files = [save(ISO, "iso"), save("case,event,time\n1,b,01/02/2024\n", "dmy")]
    assert read(files, date_order="dmy") == {"1": ["a", "b"]}


def test_keys_that_begin_late_are_used(read, said, monkeypatch):
    monkeypatch.setattr("epiminer_readers.tables.table._FIRST_RECORDS", 2)
    early = 3 * [{"case": 0, "event": "x"}]
    timed = [{"case": 1, "event": label, "time": -ord(label)} for label in "abcd"]
    for text in (json.dumps(early + timed), "\n".join(map(json.dumps, early + timed))):
        assert read(text) == read(text, time="time") == {"1": list("dcba")}
        assert "3 rows with no readable time" in said(text)
    event = '<event><string key="concept:name" value="a"/>{}</event>'
    steps = ["", "", "", *(f'<string key="lifecycle:transition" value="{it}"/>' for it in "xy")]
    xes = f"<log><trace/><trace>{''.join(map(event.format, steps))}</trace></log>"
    assert re.findall("without events|several lifecycle", said(xes)) == [
        "without events",
        "several lifecycle",
    ]
