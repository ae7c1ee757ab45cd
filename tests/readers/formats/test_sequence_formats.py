import json
import random

import pytest


@pytest.mark.parametrize("seed", range(6))
def test_lines_agree_with_splitting_each_line(seed, read, block_size):
    draw = random.Random(seed)
    sizes = draw.choice([[1, 2], [7, 8, 9], [3, 16, 17, 40], [2, 96, 97]])
    words = ["".join(draw.choices("abé1", k=draw.choice(sizes))) for _ in range(400)]
    lines = [
        "".join(
            word + draw.choice([" ", "  "]) for word in draw.choices(words, k=draw.randrange(9))
        )
        for _ in range(150)
    ]
    expected = {str(number): line.split() for number, line in enumerate(lines, 1) if line}
    assert read("\n".join(lines)) == expected


def test_many_distinct_words_outgrow_the_cache(read):
    draw = random.Random(0)
    lines = [[f"w{draw.randrange(number * 9)}" for _ in range(20)] for number in range(1, 6000)]
    assert list(read("\n".join(map(" ".join, lines))).values()) == lines


@pytest.mark.parametrize("mark", [",", ", ", "\t", ";"])
def test_events_between_marks_may_hold_spaces(mark, read):
    text = f'log in{mark}"pay, late"{mark}\nlog in\npay{mark}log in\n'
    assert read(text) == {"1": ["log in", "pay, late"], "2": ["log in"], "3": ["pay", "log in"]}


@pytest.mark.parametrize(
    "text", ["user,action,pay\nuser,pay\npay,action,user,pay\n", "a,b\nb,c\nc,a\n" * 5, "a,b,c\n"]
)
def test_lines_with_commas_are_not_taken_for_a_table(text, read):
    assert list(read(text).values()) == [line.split(",") for line in text.split()]


def test_spmf_with_comments_and_names_between_sequences(read):
    text = "# by hand\n@ITEM=1=a b\n1 -1 2 -1 -2\n@ITEM=2=c=d\n@ITEM=-1=|\n% more\n2 -1 3 -1 -2\n"
    assert read(text) == {"3": ["a b", "c=d"], "7": ["c=d", "3"]}


def test_spmf_itemsets_are_ties_and_timestamps_are_times(read, warned):
    assert read("1 2 -1 3 -1 -2\n4 -1 -2\n")["1"] == ["1", "2", "3"]
    assert "1 event at the same time" in warned()
    assert read("<0> 1 -1 <1> 2 -1 <9> 3 -1 -2\n", split_gap=5) == {"1#1": ["1", "2"], "1#2": ["3"]}


def test_faults_in_spmf_are_named(read, refusal, warned):
    assert "line 2: '-3' has no meaning" in refusal("1 -1 -2\n1 -3 -2\n")
    assert "line 2: an itemset has no <time>" in refusal("<0> 1 -1 -2\n1 -1 -2\n")
    assert read("1 -1 -2\n2 -1\n") == {"1": ["1"], "2": ["2"]}
    assert "no -2 at the end of 1 line (first: line 2)" in warned()


def test_sqs_ignores_line_ends(read):
    assert read("0 1\n2 -1 1 -1\n2 0") == {"1": ["0", "1", "2"], "2": ["1"], "3": ["2", "0"]}


@pytest.mark.parametrize("data", ["0 1 -1 1", "1 -1 2 -1 -2\n2 -1 -2"])
def test_a_file_of_labels_names_the_numbers(data, read, refusal, save):
    assert list(read(data, labels=save("a b\nc\n", "names")).values()) == [["a b", "c"], ["c"]]
    assert "has no name for" in refusal(data, labels=save("a\n", "names"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('[["a", 1.50, 7], [], [" b "]]', {"1": ["a", "1.50", "7"], "3": ["b"]}),
        ('["a"]\n\n["b", "c"]\n', {"1": ["a"], "3": ["b", "c"]}),
        ('["a", "b"]\n', {"1": ["a", "b"]}),
        ('{"x": ["a"], "y": ["b"]}', {"x": ["a"], "y": ["b"]}),
        ('{"version": 1, "data": [["a"], ["b"]]}', {"1": ["a"], "2": ["b"]}),
        ('{"id": "x", "events": ["a"]}\n{"id": "y", "events": ["b"]}', {"x": ["a"], "y": ["b"]}),
        ('```json\n// saved today\n[["a"],\n["b"]]\n```', {"1": ["a"], "2": ["b"]}),
        (
            '{"user": {"id": 7}, "event": "b", "time": 2}\n'
            '{"user": {"id": 7}, "event": "a", "time": 1}',
            {"7": ["a", "b"]},
        ),
    ],
)
def test_shapes_of_json(text, expected, read):
    assert read(text) == expected


def test_a_first_line_longer_than_the_sample(read):
    sequences = [["a"] * 30_000, ["b"]]
    assert list(read("\n".join(map(json.dumps, sequences))).values()) == sequences


def test_words_that_could_name_columns_make_no_header(read):
    assert len(read("user saw event long time ago case close\nnext line\n")) == 2


def test_inner_json_lists_are_ties(read, warned):
    assert read('[["a", ["b", "c"]], ["a"]]')["1"] == ["a", "b", "c"]
    assert "1 event at the same time" in warned()


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('[["a"],\n["b"],]', "line 2: it is not valid JSON"),
        ("[['a', 'b']]", "line 1: it is not valid JSON"),
        ('["a"]\n["b"\n', "line 2: it is not valid JSON"),
        ('[["a"], ["b", null]]', "item 2: event 2 is no text"),
        ('[["a"], "bc"]', "item 2: it has no list"),
        ('{"x": ["a"], "x": ["b"]}', "key 'x' twice"),
        ('{"event": "a"}\n["b"]', "line 2: it is no object"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "no events"),
    ],
    ids=range(9),
)
def test_faults_in_json_are_named(text, problem, refusal):
    assert problem in refusal(text)
