"""Other miners' formats, nested JSON and Python's own forms."""

import collections
import datetime
import json
import random

import pytest

import epiminer

COLUMNS = {"case": [1, 1, 2], "event": ["b", "a", "c"], "time": [2, 1, 3]}
RECORDS = [dict(zip(COLUMNS, row, strict=True)) for row in zip(*COLUMNS.values(), strict=True)]
CASES = {"1": ["a", "b"], "2": ["c"]}
TRACES = {"1": [{"event": "b", "time": 2}, {"event": "a", "time": 1}], "2": [RECORDS[2]]}


@pytest.mark.parametrize("mark", [" => ", " > ", ">", "→", " --> ", "|"])
def test_arrows_stand_between_events(mark, read):
    assert read(f"log in{mark}pay{mark}go\nlog in\n") == {
        "1": ["log in", "pay", "go"],
        "2": ["log in"],
    }


@pytest.mark.parametrize("text", ["a>b b>c\nb>c\n", "<p> <b> </b>\n<p>\n"])
def test_labels_may_hold_such_marks(text, read):
    assert list(read(text).values()) == [line.split() for line in text.splitlines()]


@pytest.mark.parametrize(
    ("text", "seems"),
    [
        ("route,n\na > b,150\nb > c,430\n", "a table"),
        ("a b c\t150\nb c\t430\nc a\t3\n", "a table"),
        ("1 10 tea milk\n1 20 cake\n2 10 tea\n2 15 cake\n", "a table"),
        ("u1,view\nu1,buy\nu2,view\nu2,buy\n", "could be ids"),
        ("u1 a b c\nu2 a c\nu3 b c a\n", "could be ids"),
        ("1 3 4\n2 4 3 1\n3 1\n4 2 2\n5 3 1\n", "could be ids"),
        ("name w1 w2 w3\nann a b b\nbob a a b\n", "could be a header"),
        ("<{a,b},{c}>\n<{a},{c}>\n", "itemsets in brackets"),
        ("a -1 b -1 a\nb -1 a\n", "--from spmf"),
        ("a b NA NA\nb a b c\n", "--ignore NA"),
        ("a-b-c\na-c\nb-c\n", "--separator"),
        ("a b\n" * 600 + "a,b,c\n" * 600, "others have ','"),
    ],
    ids=range(12),
)
def test_lines_is_no_silent_catch_all(text, seems, read, warned):
    read(text)
    assert seems in warned()


@pytest.mark.parametrize("seed", range(30))
def test_plain_sequences_raise_no_doubt(seed, save):
    draw = random.Random(seed)
    labels = [
        draw.choice(["", "e"]) * (seed % 2) + str(n) for n in range(draw.choice([4, 30, 900]))
    ]
    lengths = draw.choice([[5], [2, 3, 4], range(1, 40)])
    lines = [draw.choices(labels, k=draw.choice(lengths)) for _ in range(draw.choice([12, 300]))]
    database = epiminer.read(save("\n".join(map(" ".join, lines))))
    assert (list(map(list, database)), database.warnings) == (lines, ())


def test_baskets_have_times_and_may_have_a_header(save, refusal):
    text = "sequenceID eventID SIZE items\n7 20 1 5\n7 10 2 3 4\n8 5 1 3\n"
    database = epiminer.read(save(text))
    assert (list(database), database.times.tolist()) == ([("3",), ("3", "4", "5")], [5, 10, 10, 20])
    late = "".join(f"{n // 2} {n} 1 a\n" for n in range(300)) + "9 9 2 a\n"
    assert "line 301: it is no basket" in refusal(late)


def test_minus_one_ends_itemsets_where_it_ends_every_line(read, warned):
    assert read("a b -1 c -1\nc -1\n") == {"1": ["a", "b", "c"], "2": ["c"]}
    warned()
    assert len(read("1 2 -1\n" * 20_000 + "1 -1 2 -1\n")) == 20_002
    assert "--from spmf" in warned()


@pytest.mark.parametrize(
    "document",
    [
        COLUMNS,
        RECORDS,
        {
            "columns": list(COLUMNS),
            "index": [0, 1, 2],
            "data": [list(it.values()) for it in RECORDS],
        },
        {name: dict(enumerate(values)) for name, values in COLUMNS.items()},
        dict(enumerate(RECORDS)),
        [{"case": it["case"], "event": it["event"], "meta": {"ts": it["time"]}} for it in RECORDS],
        [{**it, "time": {"$date": f"2024-01-0{it['time']}"}} for it in RECORDS],
        TRACES,
        list(TRACES.values()),
        {"traces": [{"case_id": id_, "tags": [], "steps": it} for id_, it in TRACES.items()]},
        [
            {"id": 1, "events": ["b", "a"], "times": [2, 1]},
            {"id": 2, "events": ["c"], "times": [3]},
        ],
    ],
    ids=range(11),
)
def test_tables_and_traces_in_json(document, read):
    assert read(json.dumps(document)) == CASES


def test_json_without_usual_names(read, warned):
    german = json.dumps({"Fall": [1, 1, 2, 2], "Schritt": list("abab")})
    assert read(german, case="Fall", event="Schritt") == {"1": ["a", "b"], "2": ["a", "b"]}
    warned()
    read(german)
    assert "columns of a table" in warned()
    read('{"case": [1, 1, 2], "event": ["a", "b"]}')
    assert "'case' has 3, 'event' has 2" in warned()
    rows = json.dumps([[1, "b", "2024-01-02"], [1, "a", "2024-01-01"], [2, "c", "2024-01-03"]])
    read(rows)
    assert "--case 1 --event 2" in warned()
    assert read(rows, case=1, event=2, time=3) == CASES


def test_other_object_centric_logs_are_named(refusal):
    assert "object-centric" in refusal('{"ocel:events": {}, "ocel:objects": {}}')
    assert "object-centric" in refusal("<log><object-types/><events/></log>")


@pytest.mark.parametrize("data", [COLUMNS, RECORDS, list(TRACES.values()), {"1": "ab", 2: ["c"]}])
def test_dicts_in_python(data, read):
    before = repr(data)
    assert read(data) == CASES
    assert repr(data) == before


def test_inner_lists_and_tuples_are_simultaneous():
    for together in (["b", "a"], ("b", "a"), {"b", "a"}):
        database = epiminer.read([["x", together, [], "y"]], ties="strict")
        assert (database[0], database.times.tolist()) == (tuple("xaby"), [0, 1, 1, 2])


def test_the_labels_of_a_reader_may_be_tuples(save):
    class Pairs(epiminer.Reader):
        name = "pairs"

        def read(self, source):
            return [[("a", 1), ("b", 2)]]

    assert epiminer.read(save("x"), from_=Pairs)[0] == ("('a', 1)", "('b', 2)")


def test_padding_is_no_event(read):
    numpy, pandas = pytest.importorskip("numpy"), pytest.importorskip("pandas")
    padded = [["a", None, "b", float("nan")], None, ["None", pandas.NA]]
    assert read(padded) == {"1": ["a", "b"], "3": ["None"]}
    assert read(numpy.array([[1.5, numpy.nan], [2.5, 1.5]])) == {"1": ["1.5"], "2": ["2.5", "1.5"]}


def test_series(read, warned, save):
    pandas = pytest.importorskip("pandas")
    times = pandas.to_datetime(["2024-01-02", "2024-01-01", "2024-01-09"])
    for index in (times, times.tz_localize("Asia/Tokyo"), times.to_period("D"), times - times[1]):
        stream = pandas.Series(["pay", "log in", "go.html"], index)
        assert read(stream, split_gap="2d") == {"1": ["log in", "pay"], "2": ["go.html"]}
    frame = pandas.DataFrame(COLUMNS).sort_values("time")
    assert read(frame.groupby("case").event.agg(list)) == CASES
    assert (
        read(frame.set_index("case").event)
        == read(frame.set_index(["case", "time"]).event)
        == CASES
    )
    assert not warned()
    assert read(pandas.Series(["ab", "c"])) == read(pandas.Series([save("a b\nc\n")])) == CASES
    assert "series.to_list()" in warned()


def test_a_polars_series_of_texts_is_pointed_out(read, warned):
    polars = pytest.importorskip("polars")
    assert read(polars.Series([["a", "b"], ["c"]])) == CASES
    assert not warned()
    assert read(polars.Series(["ab", "c"])) == CASES
    assert "series.to_list()" in warned()


def test_rows_with_named_fields_are_a_table(read, warned):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(COLUMNS)
    assert read(frame.itertuples()) == read(frame.to_records(index=False)) == CASES
    frame["time"] = pandas.to_datetime(frame["time"], unit="D")
    assert read(frame.itertuples(index=False)) == read(frame.to_records()) == CASES
    path = collections.namedtuple("Path", "first then")
    assert read([path("a", "b"), path("c", None)]) == CASES
    assert not warned()


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ([(1, "a", 5), (1, "b", None), (2, "a", 7)], "a row of a table"),
        ([["ann", "a", "2024-03-05 10:00"], ["bob", "b", "2024-03-06 11:00"]], "a row of a table"),
        ([("ann", datetime.date(2024, 3, 5)), ("bob", datetime.date(2024, 3, 6))], "a row of"),
        ({"ann": [("a", 1), ("b", 2)], "bob": [("a", 1.5)]}, "one event with its time"),
        ([["a", "b"], ["b", "c"]], ""),
        ([["a", 1], [2, "c"]], ""),
        ([["a", 1], ["b", 2], ["c", 3, "d"]], ""),
        ([[("a", "b"), ("c", "d")], [("a", "c")]], ""),
    ],
)
def test_rows_without_names_are_pointed_out(data, said, read, warned):
    read(data, ties="keep")
    text = warned()
    assert said in text if said else not text
