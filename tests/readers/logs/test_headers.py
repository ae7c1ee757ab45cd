"""The times and headers of the common formats are found with no options."""

from datetime import UTC, date, datetime

import numpy as np
import pytest

import epiminer
from epiminer_readers.logs.clocks import with_years

AT = "2024-03-05T10:00:01"
# Each is followed by a message. The time is in UTC, and `-` stands for the year that is not said.
HEADERS = [
    (
        "2024-03-05 10:00:01,120 INFO [req-0] shop.Cart: ",
        f"{AT}.12",
        "thread=req-0 logger=shop.Cart",
    ),
    ("2024-03-05 10:00:01,120 - worker - WARNING - ", f"{AT}.12", "level=WARNING process=worker"),
    ("2024-03-05 10:00:01,120:INFO:root:", f"{AT}.12", "level=INFO logger=root"),
    ("[2024-03-05 10:00:01,120: INFO/MainProcess] ", f"{AT}.12", "level=INFO"),
    ("[2024-03-05 10:00:01] production.ERROR: ", AT, "level=ERROR"),
    ("[2024-03-05T10:00:01,120][INFO ][o.e.n.Node   ] [node-1] ", f"{AT}.12", "level=INFO"),
    ("[2024-03-05 11:00:01 +0100] [812] [INFO] ", AT, "pid=812 level=INFO"),
    ("2024-03-05 10:00:01.120 | INFO     | shop.cart:load:12 - ", f"{AT}.12", "level=INFO"),
    ("20240305-10:0:1:120|Shop_Cart|3002|", f"{AT}.12", "process=Shop_Cart pid=3002"),
    (f"{AT}Z  INFO 1234 --- [exec-1] c.e.Cart     : ", AT, "pid=1234 logger=c.e.Cart"),
    (f"[{AT}Z INFO  shop::cart] ", AT, "logger=shop::cart"),
    (f"{AT}Z\tINFO\tcart/load.go:12\t", AT, "logger=cart/load.go:12"),
    ("05-Mar-2024 10:00:01 INFO [main] org.shop.Cart.load ", AT, "thread=main"),
    ("2024-03-05 10:00:01 - INFO  [Peer[id=1]/0:0:2181:Cart@774] - ", AT, "level=INFO"),
    ("INFO  [main] 2024-03-05 10:00:01 Cart.java:12 - ", AT, "level=INFO logger=Cart.java:12"),
    ("2024/03/05 10:00:01 [error] 123#0: *45 ", AT, "level=error pid=123 thread=45"),
    ("2024/03/05 10:00:01 ", AT, ""),
    ("[Tue Mar 05 10:00:01.5 2024] [core:error] [pid 35:tid 43] ", f"{AT}.5", "pid=35 thread=43"),
    ("2024-03-05 11:00:01 CET [123] ann@shop LOG:  ", AT, "pid=123"),
    ("812:M 05 Mar 2024 10:00:01.120 * ", f"{AT}.12", ""),
    (f'<34>1 {AT}Z web.example shop 812 ID47 [a b="1"][c d="2"] ', AT, "host=web.example pid=812"),
    ("2024-03-05T11:00:01.000000+01:00 web shop: ", AT, "host=web process=shop"),
    ("<34>Mar  5 10:00:01 web shop: ", "-03-05T10:00:01", "host=web process=shop"),
    ("Mar  5 10:00:01 web shop(cart)[812]: ", "-03-05T10:00:01", "process=shop(cart) pid=812"),
    ("I0305 10:00:01.123456     123 cart.go:12] ", "-03-05T10:00:01.123456", "level=I thread=123"),
    ("03-05 10:00:01.120  1702  2395 D Shop: ", "-03-05T10:00:01.12", "pid=1702 logger=Shop"),
    ("[03.25 10:00:01] shop.exe - ", "-03-25T10:00:01", "logger=shop.exe"),
    (f"I, [{AT} #812]  INFO -- : ", AT, "pid=812 level=INFO"),
    ("1709632801.120 INFO ", f"{AT}.12", "level=INFO"),
    ("7 node-24 unix.hw state 1709632801 ", AT, "host=node-24"),
    ("- 1709632801 dn2 Mar 5 02:00:01 dn2 shop[29]: ", AT, "pid=29"),
    ("a.log.2024-03-01_13:53:08 2024-03-05 10:00:01 25 INFO a.b.c [r-1 - -] ", AT, "pid=25"),
    ("web-1  | 2024-03-05 10:00:01 INFO ", AT, "host=web-1"),
    ("2024-03-05 10:00:01, Info         SHOP    ", AT, "level=Info logger=SHOP"),
    ("3/25/2024 10:00:01 PM ", "2024-03-25T22:00:01", ""),
    ("05.03.2024 10:00:01 WARN ", AT, "level=WARN"),
    ("240305 100001 148 INFO dfs.Node$Cart: ", AT, "pid=148 logger=dfs.Node$Cart"),
    ("\x1b[32m2024-03-05 10:00:01\x1b[0m \x1b[1mINFO\x1b[0m ", AT, "level=INFO"),
]


@pytest.mark.parametrize(("header", "time", "cells"), HEADERS, ids=range(len(HEADERS)))
def test_a_header_is_found_by_itself(header, time, cells, save, read):
    path = save(f"{header}Cart 40 loaded\n{header}Charge failed\n")
    database = epiminer.read(path)
    assert database.sources[0]["format"] == "log"
    assert list(database) == [("Cart <*> loaded", "Charge failed")]
    year = str(database.times[0])[:4] if time.startswith("-") else ""
    assert database.times[0] == np.datetime64(year + time)
    for column, cell in (pair.split("=") for pair in cells.split()):
        assert list(read(path, case=column)) == [cell]


@pytest.mark.parametrize(
    "message",
    [
        "Error connecting: no route",
        "Connection lost: no route",
        "Got FATAL signal",
        "order.paid: by=card",
        "[START] backup",
        "Done - all files",
        "java.io.IOException: Broken pipe",
        "Größe überschritten à Paris",
    ],
)
@pytest.mark.parametrize("header", [f"{AT}Z ", "2024-03-05 10:00:01 INFO "])
def test_the_start_of_a_message_is_not_taken_for_a_header(header, message, read):
    assert read(f"{header}{message}\n" * 2, from_="log") == {"1": [message] * 2}


def test_keys_and_values_give_their_message(read):
    lines = f'time="{AT}Z" level=info msg="Cart 4 loaded" user=ann\nlevel=warn ts={AT}Z msg=Retry\n'
    assert read(lines, case="level") == {"info": ["Cart <*> loaded"], "warn": ["Retry"]}


def test_a_log_without_times_keeps_its_order(read, warned):
    lines = "INFO:root:Job 1 started\nTraceback (most recent call last):\nERROR:root:Job 1 failed\n"
    assert read(lines) == {"1": ["Job <*> started", "Job <*> failed"]}
    assert "--time none" in warned()


def gaps(save, *stamps, **options):
    """The seconds between the lines, which must stay in their order."""
    text = "".join(f"{stamp} INFO step {'abcdefgh'[at]}ed\n" for at, stamp in enumerate(stamps))
    database = epiminer.read(save(text), **options)
    assert database[0] == database.labels
    return (np.diff(database.times) / np.timedelta64(1, "s")).tolist()


def test_times_go_on_past_new_year_and_midnight(save):
    assert gaps(save, "Dec 31 23:59:58", "Jan  1 00:00:01", "Jan  2 00:00:01") == [3, 86400]
    assert gaps(save, "23:59:58.5", "00:00:01.0") == [2.5]
    assert gaps(save, "[    9.500000]", "[  100.000000]") == [90.5]
    assert gaps(save, "Feb 28 12:00:00", "Feb 29 12:00:00", "Mar  1 12:00:00") == [86400] * 2


def test_a_log_without_a_year_ends_within_the_last_one(save):
    (time,) = epiminer.read(save("Jun 14 15:16:01 web cron[1]: Job done\n")).times.tolist()
    assert -2 <= (datetime.now(UTC).replace(tzinfo=None) - time).days <= 366


@pytest.mark.parametrize(
    ("days", "years"),
    [
        ("12-30 12-31 01-01", [2024, 2024, 2025]),
        ("01-01 12-31 12-30", [2025, 2024, 2024]),  # newest first
        ("12-31 01-01 12-31 01-01", [2024, 2025, 2024, 2025]),  # a late line
        ("01-10 09-10", [2024, 2024]),  # a long silence
        ("11-01 02-01 12-01 01-01 11-01 02-02 10-01", [2024, 2025, 2024, 2025, 2024, 2025, 2024]),
        ("03-01 07-01 11-01 03-01 07-01 11-01 03-01", [2023] * 3 + [2024] * 3 + [2025]),
        ("02-29 03-01", [2024, 2024]),
    ],
)
def test_years_follow_the_lines(days, years):
    times = np.array([f"2000-{day}T10:00" for day in days.split()], "M8[us]")
    expected = [f"{year}-{day}T10:00" for year, day in zip(years, days.split(), strict=True)]
    assert (with_years(times, date(2025, 6, 1)) == np.array(expected, "M8[us]")).all()


def test_the_order_of_day_and_month_is_the_one_that_keeps_the_days_together(save, warned):
    assert gaps(save, "01/03/2024 10:00:00", "02/03/2024 10:00:00") == [86400]
    assert gaps(save, "17/06/09 10:00:00", "17/06/10 10:00:00") == [86400]
    assert "--date-order" not in warned()
    assert gaps(save, "01/03/2024 10:00:00", "02/03/2024 10:00:00", date_order="mdy") == [
        31 * 86400
    ]


def test_a_lone_date_that_fits_two_orders_is_pointed_out(save, warned):
    path = save("17/06/09 20:10:40 INFO Job done\n")
    assert str(epiminer.read(path).times[0]).startswith("2017-06-09")
    assert "as in 2017-06-09; if that is wrong, pass --date-order dmy" in warned()
    assert str(epiminer.read(path, date_order="dmy").times[0]).startswith("2009-06-17")


def test_an_impossible_time_is_left_out_aloud(read, warned):
    lines = [f"2024-03-{day} 10:00:00 INFO Job done\n" for day in ("05", "45", "06")]
    assert read("".join(lines)) == {"1": ["Job done"] * 2}
    assert "left out 1 row with no readable time in 'time' (first: line 2)" in warned()
