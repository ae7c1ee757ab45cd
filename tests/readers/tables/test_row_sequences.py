"""A whole sequence in a cell, or across columns."""

import pytest

import epiminer

EXPECTED = [("log in", "search", "pay"), ("log in",), ("search", "pay")]
SPELT = [
    *(mark.join for mark in (" > ", ">", " -> ", "->", " => ", "→", "|", ";", ", ")),
    lambda events: str(list(events)),
    str,
    lambda events: str(list(events)).replace("'", '"'),
    lambda events: str(list(events)).replace(",", ""),
    lambda events: f"[{', '.join(events)}]",
    lambda events: "{" + ",".join(f'"{it}"' if " " in it else it for it in events) + "}",
    lambda events: "c(" + ", ".join(f'"{it}"' for it in events) + ")",
    lambda events: "[" + ", ".join(f"np.str_({it!r})" for it in events) + "]",
]


def table(*cells):
    return "who,steps\n" + "".join('x,"{}"\n'.format(it.replace('"', '""')) for it in cells)


@pytest.mark.parametrize("spell", SPELT, ids=range(len(SPELT)))
def test_every_notation_gives_the_same_sequences(spell, save):
    database = epiminer.read(save(table(*map(spell, EXPECTED))), sequence="steps")
    assert (list(database), database.warnings) == (EXPECTED, ())
    assert (database.id_kind, database.ids) == ("line", ["2", "3", "4"])


def test_spaces_dashes_and_a_named_mark(read, warned):
    assert read(table("a-b c", "c"), sequence=2) == {"2": ["a-b", "c"], "3": ["c"]}
    assert read(table("a-b-c"), sequence=2) == {"2": ["a", "b", "c"]}
    assert read(table("a b::c"), sequence=2, sequence_separator="::") == {"2": ["a b", "c"]}
    assert not warned()
    read(table("a/b", "c"), sequence=2)
    assert "--sequence-separator" in warned()


def test_inner_lists_are_simultaneous(save):
    for cell in ('[["b", "a"], "c"]', "<{b,a},{c}>", "<(b a)(c)>"):
        database = epiminer.read(save(table(cell)), sequence="steps", ties="strict")
        assert (database[0], database.times.tolist()) == (("a", "b", "c"), [0, 0, 1])


def test_quotes_and_escapes_in_a_list(read):
    labels = ["it's", 'a "b", c', "[x]", "é\\"]
    assert read(table(str([*labels, None])), sequence="steps") == {"2": labels}


def test_rows_without_events_are_counted(read, warned):
    assert read(table("a > b", "", "NA"), sequence="steps") == {"2": ["a", "b"]}
    assert "left out 2 rows with no events (first: line 3)" in warned()


def test_only_clear_sequences_are_found_without_an_option(read, refusal, warned):
    assert read("user,journey\nann,a > b\nbob,b\n") == {"ann": ["a", "b"], "bob": ["b"]}
    assert "--sequence COLUMN" in refusal("user,events\nann,log in\nann,pay the bill\n")
    read("user,event\nann,a > b\nbob,b > c\n")
    assert "--sequence 'event'" in warned()


def test_rows_of_a_named_case_follow_each_other_even_when_ties_are_shuffled(read):
    text = "user,date,path\nann,2024-01-02,d>e>f\nann,2024-01-01,a>b>c\nbob,2024-01-03,a\n"
    assert len(read(text, sequence="path")) == 3
    assert read(text, sequence="path", case="user", ties="shuffle")["ann"] == list("abcdef")


@pytest.mark.parametrize("run", ["t1..t3", "2..4", "t1..", ["t1", "t2..t3"]])
def test_columns_from_first_to_last(run, read):
    text = "id,t1,t2,t3\nA,x,NA,y\nB,y\nC,,x,*\n"
    assert read(text, events=run) == {"A": ["x", "y"], "B": ["y"], "C": ["x"]}


def test_a_run_of_columns_must_exist_and_go_forward(refusal):
    assert "left to right" in refusal("id,t1,t2\nA,x,y\n", events="t2..t1")
    assert "--events 't9' is no column" in refusal("id,t1,t2\nA,x,y\n", events="t1..t9")
    assert "only one of" in refusal("id,t1,t2\nA,x,y\n", events="t1..t2", event="t1")


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_typed_lists(library, read):
    module = pytest.importorskip(library)
    make = module.table if library == "pyarrow" else module.DataFrame
    frame = make({"user": ["ann", "bob"], "events": [["a, b", "c"], ["c"]]})
    assert read(frame) == read(frame, sequence="events") == {"ann": ["a, b", "c"], "bob": ["c"]}
    shared = make({"items": [[1, 2], [2]], "event": ["order", "pick"]})
    assert read(shared, case="items") == {"1": ["order"], "2": ["order", "pick"]}
