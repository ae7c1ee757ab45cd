"""Zones by name, times that are none, and the hour that comes twice."""

import time
from datetime import datetime

import pytest

import epiminer


def log(*times):
    return "case,event,time\n" + "".join(f'1,e{n},"{it}"\n' for n, it in enumerate(times))


# Spelt out, so that they need no database of zones.
@pytest.fixture(params=["UTC0", "CET-1CEST", "AEST-10AEDT", "IST-5:30"])
def any_computer(request, monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("the zone cannot be set here")
    monkeypatch.setenv("TZ", request.param)
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("2024-03-05 11:00 CET", "%Y-%m-%d %H:%M %Z"),
        ("CEST 2024-03-05 12:00 PM", "%Z %Y-%m-%d %I:%M %p"),
        ("2024-03-05 15:30 +0530 IST", "%Y-%m-%d %H:%M %z %Z"),
        ("2024-03-05 05:00 America/New_York", "%Y-%m-%d %H:%M %Z"),
        ("2024-03-05 10:00 IST", "%Y-%m-%d %H:%M IST"),
        ("Tue Mar 5 21:00:00 AEDT 2024", None),
        ("Tue Mar 5 10:00:00 2024", None),
        ("Tue Mar 5 12:00:00 +0200 2024", None),
        ("2024-03-05 20:30 ACDT", None),
        ("2024-03-05T10:00:00Z[Europe/London]", None),
        ("/Date(1709632800000+0100)/", None),
    ],
)
def test_a_zone_means_the_same_everywhere(text, pattern, any_computer, save):
    database = epiminer.read(save(log(text)), time_format=pattern)
    assert database.times.tolist() == [datetime(2024, 3, 5, 10)]


def test_a_name_of_several_zones_is_refused_everywhere(any_computer, refusal):
    assert "with IST in it as it stands" in refusal(log("Tue Mar 5 10:00:00 IST 2024"))
    assert "no readable time" in refusal(log("2024 IST"), time_format="%Y %Z")


@pytest.mark.parametrize(
    ("zero", "real", "pattern"),
    [
        ("0001-01-01T00:00:00Z", "2024-03-05T10:00:00Z", None),
        ("0001-01-01 00:00:00 +0000 UTC", "2024-03-05 10:00:00 +0000 UTC", None),
        ("1/1/0001 12:00:00 AM", "3/25/2024 10:00:00 AM", None),
        ("Mon Jan 1 00:00:00 UTC 0001", "Tue Mar 5 10:00:00 UTC 2024", None),
        ("/Date(-62135596800000)/", "/Date(1709632800000)/", None),
        ("-62135596800", "1709632800", None),
        ("0001 001", "2024 065", "%Y %j"),
    ],
)
def test_the_zero_time_is_no_time(zero, real, pattern, save, warned):
    database = epiminer.read(save(log(real, zero, real)), time_format=pattern)
    assert [it.year for it in database.times.tolist()] == [2024, 2024]
    assert "left out 1 row with no readable time" in warned()


@pytest.mark.parametrize(
    ("day", "clocks", "is_said"),
    [
        ("2024-10-27", ["01:40", "02:50", "02:10", "03:05"], True),
        ("2024-10-27", ["03:05", "02:10", "02:50", "01:40"], True),
        ("2024-11-03", ["01:50", "01:10"], True),
        ("2024-04-07", ["02:50", "02:10"], True),
        ("2024-10-27", ["01:40", "02:10", "02:50", "03:05"], False),
        ("2024-10-27", ["03:05", "02:50", "02:10", "01:40"], False),
        ("2024-10-27", ["02:50+02:00", "02:10+01:00"], False),
        ("2024-10-20", ["02:50", "02:10"], False),
        ("2024-10-27", ["09:00", "02:50", "02:10", "08:00", "05:00", "06:00"], False),
    ],
)
def test_the_hour_that_comes_twice(day, clocks, is_said, read, warned):
    read(log(*(f"{day} {clock}" for clock in clocks)))
    assert ("comes twice" in warned()) == is_said
