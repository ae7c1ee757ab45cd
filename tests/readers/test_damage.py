"""Whatever is done to a file, it is read or refused, and no reader crashes."""

import contextlib
import random

import pytest

import epiminer
from epiminer.core.plugin_system.registry import Registry
from tests.readers.test_sources import TEXTS

SAMPLES = {
    **TEXTS,
    "dates": 'T\ncase;event;date;time\n1;"a";13/03/24;9:30 pm\n1;b;5 Mar 2024;10:00\n',
    "epochs": "case,event,time,lifecycle\n1,a,1709634030.5,start\n1,b,1709634031,complete\n",
    "records": '{"case": 1, "event": "a", "time": "2024-01-01T10:00+01:00"}\n' * 2,
    "stream": "3|1\n1 3|2\n2|4\n",
    "pairs": '[[[1, ["a"]], [2, ["b", "c"]]], [[1, ["a"]]]]',
    "fields": '[[{"field": "case", "value": 1}, {"field": "event", "value": "a"}]]',
    "timed": "<0> 1 2 -1 <1> 3 -1 -2\n<0> 1 -1 -2\n",
}
PIECES = [
    b"",
    b'"',
    b",",
    b";",
    b"\n",
    b" ",
    b"\t",
    b"-1",
    b"9" * 19,
    b"[",
    b"}",
    b"\xe9",
    b"\xc2\xb2",
]


def damaged(text, draw):
    content = bytearray(text.encode())
    for _ in range(draw.randint(1, 4)):
        place = draw.randrange(len(content) + 1)
        content[place : place + draw.choice([0, 1, 1, 6])] = draw.choice(PIECES)
    return bytes(content)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(name, save):
    draw, registry, outcomes = random.Random(name), Registry(), set()
    for _ in range(100):
        content = damaged(SAMPLES[name], draw)
        forced = draw.choice([None, None, "csv", "text", "json", "jsonl", "spmf", "sqs", "xes"])
        try:
            database = epiminer.read(save(content), plugin=registry, from_=forced)
            assert all(database.labels)
            outcomes.add("read")
        except epiminer.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


WITH_OPTIONS = [
    ("id,a,b\n1,2024-03-05,2024-03-06\n2,,2024-03-07\n", {"events": "a..b"}),
    ("1\ta\tb\n2\tc\n", {"case": "none", "time": 1, "events": "2.."}),
    (SAMPLES["epochs"] + "1,b,1709634030,start\n", {"lifecycle": "once", "where": "time>=2024"}),
    ("case,event,time,to\n1,a,2024-03-05,10:00\n", {"end": "to", "where": "last:to<11:00"}),
    ("time,message\n1,got j1\n2,sent j1 j2\n", {"extract": r"case=j\d", "templates": True}),
    ('[{"case": 1, "a": [{"t": 1, "b": [{"c": "x"}]}]}]', {"event": "a.b.c", "time": "a.t"}),
]


@pytest.mark.parametrize(("text", "options"), WITH_OPTIONS, ids=range(len(WITH_OPTIONS)))
def test_so_is_one_that_needs_options(text, options, save):
    draw, registry = random.Random(text), Registry()
    assert len(epiminer.read(save(text), plugin=registry, **options))
    for _ in range(100):
        with contextlib.suppress(epiminer.InputError, epiminer.UsageError):
            assert all(epiminer.read(save(damaged(text, draw)), plugin=registry, **options).labels)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("(a)" * 300_000 + "x\n", {}),
        ("path,n\na > b," + "1" * 10**6 + "x\n", {"sequence": "path", "weight": "n"}),
    ],
    ids=["brackets", "digits"],
)
def test_a_line_on_which_a_pattern_could_backtrack_for_hours(text, options, save):
    with contextlib.suppress(epiminer.InputError):
        assert len(epiminer.read(save(text), **options)) == 1
