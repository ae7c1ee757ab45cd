"""Weights, and the groups of a contrast."""

import json
import random

import pytest

import epiminer
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.plugin_system.registry import Registry
from epiminer.loading.databases import read_database

LOG = "case,event,time,age,end\nA,x,5,85,good\nA,y,6,NA,good\nB,x,1,,bad\nC,x,2,NA,\nC,y,9,40,\n"


@pytest.fixture
def groups(save):
    def of(data, column=None, by_file=False, by_order=False, **options):
        data = save(data) if isinstance(data, str) else data
        wishes = {"by_column": column, "by_file": by_file, "by_order": by_order}
        wishes["by_number"] = by_order
        database = read_database(data, Registry(), GivenOptions(options), **wishes)
        return dict(zip(database.ids, database.groups, strict=True))

    return of


def test_a_value_may_stand_in_any_row_of_its_case(groups):
    assert groups(LOG, "age") == {"A": "85", "B": None, "C": "40"}
    assert groups(LOG, "age", where="event=y") == {"A": "85", "C": "40"}
    assert groups(LOG, "end", split_gap=3) == {
        "A#1": "good",
        "B#1": "bad",
        "C#1": None,
        "C#2": None,
    }


def test_na_can_be_a_region_and_none_an_answer(groups):
    assert groups("case,event,region\n1,a,NA\n2,a,EU\n", "region") == {"1": "NA", "2": "EU"}
    text = "case,event,harm\n1,a,None\n2,a,fever\n3,a,NA\n"
    assert groups(text, "harm") == {"1": "None", "2": "fever", "3": None}


def test_groups_in_every_format(groups):
    expected = {"A": "bad", "B": "good"}
    cases = [{"id": id_, "end": end, "events": ["x", "y"]} for id_, end in expected.items()]
    assert groups(json.dumps(cases), "end") == expected
    assert (
        groups(json.dumps([it | {"events": [{"event": "x"}]} for it in cases]), "end") == expected
    )
    assert groups("id,end,path\nA,bad,x y\nB,good,x\n", "end", sequence="path") == expected
    assert groups("id,end,t1,t2\nA,bad,x,y\nB,good,x,\n", "end", events="t1..t2") == expected
    trace = (
        '<trace><string key="concept:name" value="{}"/><string key="end" value="{}"/>'
        '<event><string key="concept:name" value="x"/><string key="end" value="?"/></event></trace>'
    )
    xes = f"<log>{''.join(trace.format(*it) for it in expected.items())}</log>"
    assert groups(xes, "end") == expected


def test_files_as_groups_keep_their_cases_apart(groups, save):
    files = [save("case,event\n1,a\n", "before"), save("case,event\n1,b\n", "after")]
    assert groups(files, by_file=True) == {f"{file}:1": str(file) for file in files}


@pytest.mark.parametrize(
    ("text", "column", "told"),
    [
        (LOG, "ned", "'ned' is no column.*did you mean 'end'"),
        (LOG, "time", "line 3: 'time' changes within case 'A', from '5' .line 2. to '6'"),
        (LOG, "case", "the column of case ids"),
        ("case,event,ticket\n1,a,T1\n2,a,T2\n3,a,T3\n", "ticket", "an id"),
        ("a b\nb c\n", "end", "no columns for --by"),
        ([["a"]], "end", "no columns for --by"),
    ],
)
def test_columns_that_make_no_groups(text, column, told, groups):
    with pytest.raises(epiminer.EpiminerError, match=told):
        groups(text, column)


def test_a_column_that_changes_gives_its_first_or_last_value_in_time(groups, save):
    head = "case,event,time,state\n"
    rows = "A,y,6,mid\n", "A,z,7,\n", "B,x,1,one\n", "A,x,5,new\n"
    parts = [save(head + row, str(number)) for number, row in enumerate(rows)]
    for data in head + "".join(rows), parts:
        assert groups(data, "first:state") == {"A": "new", "B": "one"}
        assert groups(data, "last:state") == {"A": "mid", "B": "one"}
    newest_first = head + "A,z,7,done\nA,y,7,mid\nA,x,6,mid\nA,x,5,new\n"
    assert groups(newest_first, "last:state") == {"A": "done"}
    with pytest.raises(epiminer.InputError, match="--by 'first:state' or --by 'last:state'"):
        groups(newest_first, "state")


def test_times_to_compare_are_starts_and_dates_are_iso(groups, save):
    text = "case,event,date,due\nA,y,30/03/2024,02/04/2024\nA,x,29/03/2024,\nB,x,31/03/2024,soon\n"
    starts = {"A": "2024-03-29T00:00:00.000000", "B": "2024-03-31T00:00:00.000000"}
    assert groups(text, "time", by_order=True) == groups(text, "date", by_order=True) == starts
    assert groups(epiminer.read(save(text)), "time", by_order=True) == starts
    assert groups(text, "last:time", by_order=True)["A"] == "2024-03-30T00:00:00.000000"
    assert groups(text, "due", by_order=True) == {"A": "2024-04-02T00:00:00.000000", "B": "soon"}
    assert groups(LOG, "time", by_order=True, split_gap=3) == {
        "B#1": "1",
        "C#1": "2",
        "C#2": "9",
        "A#1": "5",
    }


def test_a_case_must_agree_across_files(groups, save):
    files = [save(f"case,event,end\n1,a,{end}\n", end) for end in ("good", "bad")]
    with pytest.raises(epiminer.InputError, match="changes within case '1'"):
        groups(files, "end")


def test_weights_are_kept_and_not_spelt_out(save):
    text = "path,n\na>b,1000000000\nb>c,0\nc>a,12.0\na>c,1e3\n"
    database = epiminer.read(save(text), sequence="path", weight="n")
    assert (database.weights.tolist(), len(database.events)) == ([10**9, 12, 1000], 6)
    assert database.warnings == ("left out 1 sequence with the weight 0 (first: line 3)",)


def test_a_case_has_one_weight(save, refusal):
    text = "case,event,n\nA,x,3\nA,y,\nB,x,2\nB,y,2\n"
    assert epiminer.read(save(text), weight="n").weights.tolist() == [3, 2]
    assert "line 6: 'n' changes within case 'B'" in refusal(text + "B,z,5\n", weight="n")
    assert "line 6: there is no weight" in refusal(text + "C,z,\n", weight="n")


@pytest.mark.parametrize("bad", ["-1", "2.5", "many", "1,200", "1.000", "inf", "1e99"])
def test_a_weight_is_a_whole_number(bad, refusal):
    message = refusal(f"path\tn\na>b\t1\nb>c\t{bad}\n", sequence="path", weight="n")
    assert f"line 3: the weight '{bad}' in 'n' is no whole number" in message


def test_a_row_of_totals_is_no_sequence(save):
    text = "path,n\n<none> > b,1\nb > c,2\nTotal,3\n"
    database = epiminer.read(save(text), sequence="path", weight="n")
    assert list(database) == [("<none>", "b"), ("b", "c")]
    assert "1 row with the total of the others (first: line 4)" in database.warnings[0]


@pytest.mark.parametrize("command", [epiminer.mine, epiminer.run, epiminer.summarize])
def test_weighted_rows_give_what_repeated_sequences_do(command, save):
    draw = random.Random(0)
    rows = [(draw.choices("abcdef", k=draw.randint(1, 6)), draw.randrange(9)) for _ in range(40)]
    rows.append((list("xyz"), 30))
    text = "path,n\n" + "".join(f"{'>'.join(events)},{count}\n" for events, count in rows)
    limits = {"min_support": 12, "max_size": 3}
    weighted = command(save(text), sequence="path", weight="n", **limits)
    repeated = command([events for events, count in rows for _ in range(count)], **limits)
    assert len(weighted) == len(repeated) > 0
    for ours, theirs in zip(weighted, repeated, strict=True):
        assert (ours.episode, ours.support) == (theirs.episode, theirs.support)
        assert dict(ours.scores) == pytest.approx(dict(theirs.scores))
