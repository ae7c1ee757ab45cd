"""Comparisons in `--where`."""

import re

import pytest

LOG = """case,event,Timestamp,cost,due,state
A,a,30/12/2012 08:00,5,01/02/2013,new
A,b,01/01/2013 17:00,"10,5",,lost
B,c,01/01/2013 09:30,1709634030,02/01/2013,new
B,d,05/01/2013 10:00,9,02/01/2013,won
C,e,14/02/2013 12:00,100,03/03/2013,new
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("time>=2013-01-01", "cde"),
        ("timestamp < 2013-01-01", "ab"),
        ("time<=2013-01-01", "abcd"),
        ("time>2013-01-01", "e"),
        ("time>2013-01-01 09:00", "cde"),
        ("time>=2013-01-01T11:00+01:00", "e"),
        ("time>31/12/2012", "cde"),
        ("time>2013-01", "e"),
        (["time>=2013", "time<2013-02"], "cd"),
        ("time>=09:00", "cde"),
        ("last:time>=2013-01-02", "cde"),
        ("cost>=10", "cbe"),
        ("cost<10.5", "ad"),
        ("due>=2013-02-01", "ae"),
        ("last:state=won", "cd"),
        ("last:state!=won", "abe"),
        (["last:state=won", "last:state=lost"], "abcd"),
        ("first:cost<50", "ab"),
    ],
)
def test_a_comparison(where, kept, read):
    assert "".join(map("".join, read(LOG, where=where).values())) == kept


def test_a_stream_is_cut_in_time(read):
    assert read(LOG, case="none", where="time>=2013-01-01") == {"1": list("cbde")}
    devices = "case,event,time\n" + "".join(f"{n % 2},e{n},{n}\n" for n in range(200))
    assert read(devices, where="time>=198") == {"0": ["e198"], "1": ["e199"]}


def test_a_column_named_time_is_the_time_if_it_is_a_copy(read):
    text = "case,event,time:timestamp,time\n1,a,1,1\n1,b,3,3\n2,c,9,{}\n2,d,10,10\n"
    assert read(text.format(9), where="time>2") == {"2": ["c", "d"]}
    assert read(text.format(0), where="time>2") == {"1": ["b"], "2": ["d"]}


def test_a_value_may_hold_a_sign(read):
    assert read("case,event\n1,a>b\n1,c\n", where="event=a>b") == {"1": ["a>b"]}


@pytest.mark.parametrize(
    ("where", "told"),
    [
        ("state>3", "'state' has no numbers, dates or times"),
        ("time>soon", "holds dates.*write it like 2024-03-05"),
        ("cost>2013-01-01", "holds numbers.*write it like 100"),
        ("time>2030", "no row meets"),
        (">3", "write COLUMN=VALUE"),
    ],
)
def test_what_cannot_be_compared(where, told, refusal):
    assert re.search(told, refusal(LOG, where=where))


def test_cells_that_cannot_be_compared_are_said(read, warned):
    assert read("case,event,time,n\n1,a,1,5\n1,b,2,many\n", where="n>1") == {"1": ["a"]}
    assert "such as 'many'" in warned()
