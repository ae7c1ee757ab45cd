import random
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

import epiminer
from epiminer import Source
from epiminer_readers.formats.delimited import CsvReader

EPOCH = datetime(1970, 1, 1)


def log(*times):
    return "case\tevent\ttime\n" + "".join(f"1\t{n}\t{time}\n" for n, time in enumerate(times))


@pytest.fixture
def times_of(save):
    def parse(*times, **options):
        with Source(save(log(*times))) as source:
            return CsvReader(**options).read(source).times.tolist()

    return parse


def zoned(pattern):
    def spell(time):
        zone = timezone(timedelta(minutes=30 * (time.minute - 24) // 2))
        return time.replace(tzinfo=UTC).astimezone(zone).strftime(pattern)

    return spell


SPELLINGS = [
    *"""%Y-%m-%d %H:%M:%S|%Y-%m-%dT%H:%M:%S.%fZ|%Y/%m/%d %H:%M:%S,%f|%Y%m%dT%H%M%S
        |%d/%m/%Y %H:%M:%S|%m/%d/%Y %I:%M:%S %p|%m/%d/%y, %I:%M:%S\u202f%p|%d.%m.%Y %H.%M.%S
        |%d-%m-%Y %H:%M:%S|%d %b %Y %H:%M:%S|%d-%b-%y %H:%M:%S|%B %d, %Y at %I:%M:%S%p
        |%a, %d %b %Y %H:%M:%S GMT|%a %b %d %H:%M:%S %Y|%Y年%m月%d日 %H:%M:%S
        |%Y-%m-%d %H:%M:%S UTC|%Y-%m-%d-%H.%M.%S.%f""".replace("\n        ", "").split("|"),
    zoned("%Y-%m-%dT%H:%M:%S.%f%z"),
    zoned("[%d/%b/%Y:%H:%M:%S %z]"),
    zoned("%a %b %d %Y %H:%M:%S GMT%z (Some Standard Time)"),
    zoned("%a %b %d %H:%M:%S GMT%z %Y"),
    lambda time: f"{time.month}/{time.day}/{time.year} {time.hour}:{time:%M:%S}",
    lambda time: (time - EPOCH) // timedelta(seconds=1),
    lambda time: (time - EPOCH) // timedelta(milliseconds=1),
    lambda time: (time - EPOCH) // timedelta(microseconds=1) * 1000,
    lambda time: f"{(time - EPOCH).total_seconds():.9e}",
]


@pytest.mark.parametrize("spelling", SPELLINGS, ids=range(len(SPELLINGS)))
def test_times_come_back_as_they_were_written(spelling, times_of):
    draw = random.Random(1)
    times = [datetime(1990, 1, 1) + timedelta(seconds=draw.randrange(10**9)) for _ in range(300)]
    times += [datetime(2024, 2, 29), datetime(2000, 12, 31, 12)]
    spell = spelling if callable(spelling) else lambda time: time.strftime(spelling)
    assert times_of(*map(spell, times)) == times


def test_fractions_and_offsets_decide_the_order(read):
    times = ["10:00:00.5Z", "10:00:00.25Z", "11:00:00+02:00", "10:00:00.250000001Z", "06:00-05"]
    assert read(log(*(f"2024-01-01T{time}" for time in times)))["1"] == list("21304")
    assert read(log("2024-10-27 02:10 CET", "2024-10-27 02:50 CEST"))["1"] == list("10")


def test_equal_times_keep_the_order_of_the_file(read):
    draw = random.Random(0)
    times = [draw.randrange(5) for _ in range(200)]
    assert read(log(*times))["1"] == [str(n) for n in sorted(range(200), key=times.__getitem__)]


def test_plain_numbers_sort_by_value(times_of):
    assert times_of("10", "9", "-1.5", "2,25", "1e2") == [10, 9, -1.5, 2.25, 100]
    assert times_of(2**62 + 1, 1) == [2**62 + 1, 1]


def test_a_comma_in_doubt_is_refused(refusal):
    assert "decimals or thousands" in refusal(log("999", "1,234"))


def test_the_order_of_day_and_month_is_never_guessed(refusal, times_of):
    dates = "03/04/2024", "04/03/2024"
    assert "line 2: the date 03/04/2024 can be day first or month first" in refusal(log(*dates))
    assert "--date-order" in refusal(log(*dates))
    assert times_of(*dates, date_order="dmy")[0] == datetime(2024, 4, 3)
    assert times_of(*dates, date_order="mdy")[0] == datetime(2024, 3, 4)
    assert times_of("03.04.2024")[0] == datetime(2024, 4, 3)
    assert "year first" in refusal(log("24-03-14", "24-03-15"))
    assert times_of("24-03-14", date_order="ymd") == [datetime(2024, 3, 14)]


def test_one_late_date_settles_the_whole_column(times_of, block_size):
    assert times_of(*["03/04/2024"] * 50, "03/13/2024")[0] == datetime(2024, 3, 4)


def test_dates_in_both_orders_are_refused(refusal):
    message = refusal(log("13/04/2024", "14/04/2024", "04/15/2024"))
    assert "line 4: the date 04/15/2024 cannot be day first" in message
    assert "--date-order says" in refusal(log("13/04/2024"), date_order="mdy")


@pytest.mark.parametrize(
    "bad",
    ["", "n/a", "2023-02-29", "2024-13-01", "2024-01-01 25:00", "March 2024", "12", "13/13/2024",
     "2024-01-01 10:00 XYZ", "Mon Jan 1 10:00:00 XYZ 2024", "2024-01-01" + " " * 100 + "x"],
)  # fmt: skip
def test_an_unreadable_time_is_reported(bad, read, warned):
    assert read(log("2024-01-02", bad, "2024-01-01"))["1"] == ["2", "0"]
    assert "1 row with no readable time" in warned()


def test_a_column_of_unreadable_times_names_the_options(refusal, times_of):
    assert "such as '2024 day 32'; give its pattern with --time-format" in refusal(
        log("2024 day 32")
    )
    assert times_of("2024 day 32", time_format="%Y day %j") == [datetime(2024, 2, 1)]
    assert "--time-format cannot be" in refusal(log(1), time_format="%Q")


def test_numbers_can_be_given_a_unit(times_of, refusal):
    assert times_of("45356.75", time_format="excel") == [datetime(2024, 3, 5, 18)]
    assert times_of("1.5", time_format="seconds") == [EPOCH + timedelta(seconds=1.5)]
    assert "too large" in refusal(log(10**18), time_format="seconds")


def test_dates_and_times_of_day_in_two_columns(read):
    rows = "1,c,2024-01-02,08:00\n1,b,2024-01-01,11:00 PM\n1,a,2024-01-01,9:30\n"
    assert read("case,event,date,time\n" + rows)["1"] == list("abc")
    assert read("case,event,day,clock\n" + rows, time=["clock", "day"])["1"] == list("abc")


def test_assumptions_about_times_are_warned_of(read, warned):
    read(log("23:00", "01:00"))
    assert "without dates" in warned()
    read(log("2024-01-01 10:00", "2024-01-01 10:00+01:00"))
    assert "taken as UTC" in warned()


def test_far_years_do_not_overflow(times_of):
    dates = ["1492-10-12", "9999-12-31"]
    assert times_of(*dates) == np.array(dates, "M8[us]").tolist()


@pytest.mark.parametrize(
    ("texts", "order", "expected"),
    [
        (["30012024", "5022024"], "dmy", [(2024, 1, 30), (2024, 2, 5)]),
        (["013024", "020524"], "mdy", [(2024, 1, 30), (2024, 2, 5)]),
        (["20240130", "20240205"], None, [(2024, 1, 30), (2024, 2, 5)]),
        (["20240130103005"], None, [(2024, 1, 30, 10, 30, 5)]),
        (["300120241030"], "dmy", [(2024, 1, 30, 10, 30)]),
        (["20171224-1:2:3:45", "20171224-1:2:3:456"], None,
         [(2017, 12, 24, 1, 2, 3, 45_000), (2017, 12, 24, 1, 2, 3, 456_000)]),
        (["9:5:7", "10:00:00"], None, [(1970, 1, 1, 9, 5, 7), (1970, 1, 1, 10)]),
    ],
)  # fmt: skip
def test_compact_and_unpadded_times(texts, order, expected, times_of):
    assert times_of(*texts, date_order=order) == [datetime(*parts) for parts in expected]


def test_compact_dates_must_all_fit(refusal, read, warned):
    assert "line 3: the date 1302024 cannot be" in refusal(log(30012024, 1302024), date_order="dmy")
    read(log("013024", "020524"))
    assert "--date-order mdy" in warned()


@pytest.mark.parametrize("zone", ["+99:99", "-19:00", "+01:60"])
def test_an_impossible_offset_is_unreadable(zone, read, warned):
    times = "2024-01-01T10:00Z", f"2024-01-01T11:00{zone}", "2024-01-01T12:00+14:00"
    assert read(log(*times))["1"] == ["2", "0"]
    assert "1 row with no readable time" in warned()


@pytest.mark.parametrize("converted", ["3/4/24 10:00", "2024-03-04 10:00"])
def test_dates_that_a_spreadsheet_half_converted(converted, read, warned):
    read(log(converted, "13/04/2024 10:00"))
    assert "swapped their day and month" in warned()
    read(log("03/04/2024 10:00", "13/04/2024 10:00"))
    assert not warned()


def columns(*rows):
    return "case,event,A,B,C\n" + "".join(f"1,{n},{row}\n" for n, row in enumerate(rows))


def test_columns_join_under_a_pattern_or_order_ties(read, warned):
    three = {"time": ["A", "B", "C"]}
    text = columns("Mar,1,00:00:01", "Feb,29,23:00:00", "Feb,3,9:00:00")
    assert read(text, time_format="%b %d %H:%M:%S", **three)["1"] == list("210")
    text = columns("2024-01-01,10:00,10", "2024-01-01,10:00,9", "2024-01-01,9:00,11")
    assert read(text, **three)["1"] == list("210")
    assert read(text, time=["A", "C"], time_format="%Y-%m-%d")["1"] == list("102")
    assert read(columns("2024,2,1", "2024,1,30", "2023,12,31"), **three)["1"] == list("210")
    text = columns("81110,235958,", "81111,3,", "81110,10000,")
    assert read(text, time=["A", "B"], time_format="%y%m%d %H%M%S")["1"] == list("201")
    assert not warned()
    read(columns("12-31,10:00,", "01-01,10:00,"), time=["A", "B"], time_format="%m-%d %H:%M")
    assert "has no year" in warned()


def test_a_tie_breaker_outlasts_shuffling(save, refusal):
    rows = [f"5,{20 - n}," for n in range(20)]
    first = epiminer.read(save(columns(*rows)), time=["A", "B"])
    assert first[0] == tuple(map(str, reversed(range(20))))
    for ties in ("shuffle", "strict"):
        again = epiminer.read(first, ties=ties)
        assert (again[0], again.matching.strict_ties) == (first[0], False)
    assert "leaves 1 tie" in refusal(columns(*rows, rows[0]), time=["A", "B"], ties="strict")
