"""Whatever is done to a file, it is read or refused, and no reader crashes."""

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


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(name, save):
    draw, registry, outcomes = random.Random(name), Registry(), set()
    for _ in range(100):
        content = bytearray(SAMPLES[name].encode())
        for _ in range(draw.randint(1, 4)):
            place = draw.randrange(len(content) + 1)
            content[place : place + draw.choice([0, 1, 1, 6])] = draw.choice(PIECES)
        forced = draw.choice([None, None, "csv", "text", "json", "jsonl", "spmf", "sqs", "xes"])
        try:
            database = epiminer.read(save(bytes(content)), plugin=registry, from_=forced)
            assert all(database.labels)
            outcomes.add("read")
        except epiminer.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
