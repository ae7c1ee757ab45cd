"""`--extract` and `--join`."""

import json

import pandas
import pytest

import epiminer

LOG = "event,time,host,message\na,1,n1,got job-7 ok\nb,2,n2,job-8\nc,3,n1,idle\nd,4,n2,end job-7\n"
EVENTS = "Block,event,time\nx,a,1\ny,b,2\nz,c,3\nx,d,4\n"


@pytest.mark.parametrize(
    ("extract", "expected"),
    [
        (r"id=job-\d", {"job-7": ["a", "d"], "job-8": ["b"]}),
        (r"id=job-(\d)", {"7": ["a", "d"], "8": ["b"]}),
        (r"id=^job-(\d)|^end job-(\d)", {"8": ["b"], "7": ["d"]}),
        (r"id=host:\d", {"1": ["a", "c"], "2": ["b", "d"]}),
        ([r"job=job-\d", r"id=job:\d"], {"7": ["a", "d"], "8": ["b"]}),
    ],
)
def test_a_part_of_a_cell_is_the_case(extract, expected, read):
    assert read(LOG, extract=extract, case="id") == expected


def test_a_row_with_several_ids_is_in_each_case_but_has_one_label(read):
    times = pandas.to_datetime([1, 2, 3], unit="s", utc=True)
    frame = pandas.DataFrame(
        {"event": list("abc"), "time": times, "text": ["j1", "j2 j1 j2", "j2"]}
    )
    assert read(frame, extract=r"case=j\d") == {"j1": ["a", "b"], "j2": ["b", "c"]}
    assert read(frame, extract=r"case=^j\d") == {"j1": ["a"], "j2": ["b", "c"]}
    assert read(frame, extract=r"job=j\d", event="job") == {"1": ["j1", "j2", "j2"]}


def test_rows_with_no_match_are_counted(read, warned):
    read(LOG, extract=r"case=job-\d")
    assert "left out 1 row with no case in 'case' (first: line 4)" in warned()
    read(LOG, extract=r"job=job-\d", case="host")
    assert "--case 'job'" in warned()


def test_a_column_can_be_replaced_and_any_is_searched_without_messages(read):
    assert read(EVENTS, extract="event=event:[ab]", case="Block") == {"x": ["a"], "y": ["b"]}
    assert list(read(EVENTS, extract="case=[xy]")) == ["x", "y"]


def test_a_key_that_comes_late_is_searched_too(read, monkeypatch):
    monkeypatch.setattr("epiminer_readers.tables.table._FIRST_RECORDS", 1)
    records = [{"event": "a", "time": 1}, {"event": "b", "time": 2, "note": "job-7"}]
    text = "\n".join(map(json.dumps, records))
    assert read(text, extract=r"case=note:job-\d") == {"job-7": ["b"]}


@pytest.mark.parametrize(
    ("extract", "told"),
    [
        ("id", "write NAME=REGEX"),
        ("id=(job", "no regular expression (missing ), unterminated subpattern at position 0)"),
        ("id=a{99999999999}", "no regular expression"),
        (r"id=(\w+\s?)+$", "repeats a repeat"),
        ("id=mesage:job", "finds 'mesage:job' nowhere in 'message'"),
    ],
)
def test_a_bad_pattern(extract, told, refusal):
    assert told in refusal(LOG, extract=extract, case="id")


def test_a_joined_table_in_any_format(read, save, tmp_path, warned):
    frame = pandas.DataFrame({"name": ["p", "q", "r"], "block": ["z", "x", "w"], "n": [1, 2, 3]})
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    frame.to_parquet(tmp_path / "a.parquet")
    text = save("Cases of March\n\n" + frame.to_csv(index=False, sep=";"), "a.csv")
    for table in frame, text, tmp_path / "a.xlsx", tmp_path / "a.parquet":
        assert read(EVENTS, case="Block", join=table, where="n>=2") == {"x": ["a", "d"]}
        assert "has no row for 1 case" in warned()
    renamed = frame.rename(columns={"block": "id"})
    assert list(read(EVENTS.replace("Block", "user"), join=renamed, where="name=p")) == ["z"]


def test_whole_sequences_take_a_joined_weight(save):
    counts = save("id,times\n1,4\n2,5\n", "counts")
    database = epiminer.read(save("id,path\n2,a > b\n1,b > a\n"), join=counts, weight="times")
    assert dict(zip(database.ids, database.weights, strict=True)) == {"1": 4, "2": 5}


@pytest.mark.parametrize(
    ("table", "case", "told"),
    [
        ("Block,n\nx,1\nx,2\n", "Block", "'x' has both '1' and '2' in 'n'"),
        ("id,n\nq,1\n", "Block", "none of its cases, such as 'x', is in the column 'id'"),
        ("Block\nx\n", "Block", "no column but the ids"),
        ("Block,n\nx,1\n", "none", "name their column with --case"),
        ('[{"Block": "x", "n": 1}]', "Block", "takes CSV, xlsx or Parquet"),
    ],
)
def test_a_table_that_cannot_be_joined(table, case, told, refusal, save):
    assert told in refusal(EVENTS, case=case, join=save(table, "other"), where="n=1")
