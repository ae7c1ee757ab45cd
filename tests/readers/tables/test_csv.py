import csv
import io
import random
import sys

import pytest

import epiminer

LOG = (
    "case,activity,timestamp\n"
    "007,pay bill,2024-03-14 10:00:00\n"
    "NA,order,2024-03-15 09:00:00\n"
    "007,order,2024-03-13 11:00:00\n"
    "7,order,2024-03-16 09:00:00\n"
)
CASES = {"007": ["order", "pay bill"], "NA": ["order"], "7": ["order"]}
HEADER, _, BODY = LOG.partition("\n")

SAVED = {
    "plain": LOG,
    "semicolons": LOG.replace(",", ";"),
    "tabs": LOG.replace(",", "\t"),
    "pipes": LOG.replace(",", "|"),
    "padded": LOG.replace(",", " , ").replace("\n", " \n"),
    "quoted": '"' + LOG[:-1].replace(",", '","').replace("\n", '"\n"') + '"',
    "quoted and padded": '"' + LOG[:-1].replace(",", '", "').replace("\n", '" \n"') + '"',
    "title": "Orders, spring\n\n" + LOG,
    "title in brackets": "[Export]\n" + LOG,
    "title as wide as the table": "Orders,,\n,,\n" + LOG,
    "export details": "User,bob\nDate,2024-04-01\nRows,4\n" + LOG,
    "group names": "who,what,when\n" + LOG,
    "separator line": "sep=;\n" + LOG.replace(",", ";"),
    "empty rows": LOG.replace("\n", '\n\n,,\n  \n"","",""\n'),
    "empty last column": LOG.replace("\n", ",\n"),
    "separator after the rows only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "other letter case": "Case ID,ACTIVITY,Time Stamp\n" + BODY,
    "pm4py": "case:concept:name,concept:name,time:timestamp\n" + BODY,
    "web names": "session,action,date\n" + BODY,
    "no-break space": LOG.replace("pay bill", "pay\xa0bill\u200b"),
    "line break in a name": HEADER + ',"long\nnote"\n' + BODY,
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_cases(way, read, warned):
    assert read(SAVED[way]) == CASES
    assert not warned()


@pytest.mark.parametrize("seed", range(25))
def test_cells_come_back_as_they_were_written(seed, read, block_size):
    draw = random.Random(seed)
    separator = draw.choice(",;\t")
    letters = draw.choice(["ab", 'ab,;\t"\n é漢', 'a"', "a\n"])

    def text():
        return "x" + "".join(draw.choices(letters, k=draw.choice([0, 1, 3, 9, 120]))) + "y"

    cases, labels = [text() for _ in range(5)], [text() for _ in range(8)]
    rows = [[draw.choice(cases), text(), draw.choice(labels)] for _ in range(60)]
    file = io.StringIO()
    quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(file, delimiter=separator, quoting=quoting)
    writer.writerow(["case", "note", "event"])
    expected = {}
    for case, note, label in rows:
        writer.writerow([case, note, label])
        file.write(draw.choice(["", "", "", "\n", separator * 2 + "\n"]))
        expected.setdefault(case, []).append(label)
    assert read(file.getvalue()) == expected


def test_quotes_inside_a_cell_are_text(read):
    assert read('case,event\n1,5" nail\n1,b\n2,6" nail\n') == {
        "1": ['5" nail', "b"],
        "2": ['6" nail'],
    }


@pytest.mark.parametrize("rest", ["2,c\n", '2,"c"\n3,d\n', '2,5" nail\n'])
def test_a_stray_quote_swallows_no_rows(rest, refusal, block_size):
    assert "line 3: a quote opens here" in refusal('case,event\n1,a\n1,"b\n' + rest, from_="csv")


def test_a_row_with_too_many_cells_is_refused(refusal, block_size):
    message = refusal(LOG + "8,pay, late,2024-03-17 09:00:00\n")
    assert "line 6: it has 4 cells, but the header has 3" in message


def test_rows_left_out_are_counted_with_their_first_line(read, warned, block_size):
    extra = '\n,a,2024-03-17\n8,"a\nb",soon\n8,,2024-03-17\n8\n' + HEADER + "\n"
    assert read(LOG + extra) == CASES
    told = warned()
    assert "1 row with no case in 'case' (first: line 7)" in told
    assert "1 row with no readable time in 'timestamp', such as 'soon' (first: line 8)" in told
    assert "2 rows with no label in 'activity' (first: line 10)" in told
    assert "1 row with the header's names (first: line 12)" in told


def test_file_order_stands_without_times(read):
    assert read(LOG, time="none")["007"] == ["pay bill", "order"]
    assert read("user,event\n2,b\n1,c\n2,a\n") == {"2": ["b", "a"], "1": ["c"]}


@pytest.mark.parametrize(
    ("header", "option"),
    [("session,event,user", "--case"), ("case,activity,action", "--event"), ("a,b,c", "--event")],
)
def test_doubtful_columns_are_listed_with_the_option(header, option, refusal):
    message = refusal(f"{header}\n{BODY}")
    assert option in message
    assert all(repr(name) in message for name in header.split(","))


def test_a_case_column_beats_a_user_column(read):
    assert read("user,case,event\nann,1,a\nbob,1,b\nann,2,a\n") == {"1": ["a", "b"], "2": ["a"]}


def test_columns_can_be_named_numbered_and_joined(read, refusal):
    assert read("Fall,Schritt,Zeit\n" + BODY, case="fall", event="Schritt", time="Zeit") == CASES
    assert read(BODY, case=1, event=2, time=3) == CASES
    assert read("1,a\n1,b\n2,a\n", case=1, event=2, header_row=0) == {"1": ["a", "b"], "2": ["a"]}
    joined = read("case,verb,noun\n1,get,page\n2,put,\n", event=["verb", "noun"])
    assert joined == {"1": ["get+page"], "2": ["put"]}
    assert "'step' is no column; choose from 'case', 'activity'" in refusal(LOG, event="step")
    assert "number 2 or 3" in refusal("case,x,x\n1,a,b\n", event="x")


def test_a_table_without_usual_names_is_not_read_as_lines(refusal):
    rows = "".join(f"{number // 3},{'abc'[number % 3]}\n" for number in range(12))
    assert "--event" in refusal("order,step\n" + rows)


def test_unused_columns_that_could_matter_are_pointed_out(read, warned):
    read("order,activity,logged\n" + BODY)
    told = warned()
    assert "--case one of 'order'" in told
    assert "--time one of 'logged'" in told


def test_columns_between_spaces_and_a_lone_column(read):
    assert read("case  event time\n1 b 2\n1   a 1\n2 c 1\n") == {"1": ["a", "b"], "2": ["c"]}
    assert read("activity\nlog in\npay\n") == {"1": ["log in", "pay"]}


def test_the_run_says_what_it_read(cli, save):
    finished = cli("mine", save(LOG, "log.txt").name, "--min-support", "1")
    assert (
        "Read log.txt as csv (case: case, event: activity, time: timestamp): "
        "3 sequences, 4 events, 2 labels"
    ) in finished.stderr


def test_it_needs_neither_pandas_nor_pyarrow(save, monkeypatch):
    for name in ("pandas", "pyarrow"):
        monkeypatch.setitem(sys.modules, name, None)
    assert len(epiminer.read(save(LOG))) == 3
