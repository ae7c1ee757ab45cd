"""Reading a batch of times, as far as that can be done without seeing the whole column."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.cells import WIDEST, Cells, Typed
from epiminer_readers.coding import Integers, group_equal
from epiminer_readers.times.spellings import DOT_NET, MONTHS, ZERO_DIGITS, ZONES, spelling_of
from epiminer_readers.vocabulary import Vocabulary

UNREADABLE, LOCAL, ZONED, CLOCK, NUMBER = range(5)
DAY = 86_400
ORDERS = ("dmy", "mdy", "ymd")

Stamps = NDArray[Any]
_NUMBERS = [("whole", "i8"), ("nanos", "i4"), ("loose", "i4"), ("zone", "i2")]
STAMP = np.dtype([*_NUMBERS, ("kind", "i1"), ("style", "i1"), ("width", "i1")], align=True)
"""`whole` is in seconds since 1970, or is a plain number's floor. A date such as 03/04/2024 is left
out of it, and kept as 03042024 in `loose` until the order of day and month is known; `style` tells
its spellings apart. `zone` is in minutes ahead of UTC, and `width` is the number of digits of a
fraction after a colon."""

_FARTHEST_ZONE = 18 * 3600
_YEAR_ONE = -62_135_596_800
_UNREAD = (0, 0, 0, 0, UNREADABLE, 0, 0)
_DIGITS = {"%Y": 4, "%y": 2, "%m": 2, "%d": 2, "%H": 2, "%M": 2, "%S": 2}


def read_stamps(cells: Cells, signs: set[str]) -> Stamps:
    """The times in `cells`. What the spellings tell about the whole column is added to `signs`."""
    stamps = np.zeros(len(cells.sizes), STAMP)
    if not len(stamps):
        return stamps
    letters = np.stack(cells.eights(), axis=1).astype("<u8", copy=False).view(np.uint8)
    shapes = np.frombuffer(letters.tobytes().translate(ZERO_DIGITS), "<u8").reshape(len(stamps), -1)
    if (shapes == shapes[0]).all():
        stamps = _of_one_shape(cells, letters, shapes[0], signs)
    else:
        members, groups = group_equal(list(shapes.T))
        by_shape = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
        for member, rows in zip(members, by_shape, strict=True):
            stamps[rows] = _of_one_shape(cells.take(rows), letters[rows], shapes[member], signs)
    stamps["kind"][cells.sizes > WIDEST] = UNREADABLE
    return stamps


def _of_one_shape(
    cells: Cells, letters: NDArray[np.uint8], shape: NDArray[np.uint64], signs: set[str]
) -> Stamps:
    spelt = shape.tobytes().rstrip(b"\0")
    if spelling := spelling_of(spelt):
        digits = _Digits(letters, spelling)
        return (_numbers if digits.has("whole") else _dates)(digits, signs)
    return read_singly(cells, None) if b"0" in spelt else np.zeros(len(letters), STAMP)


def read_singly(cells: Cells, pattern: str | None) -> Stamps:
    """The slow way, for rare spellings and for a `strptime` pattern."""
    distinct = Vocabulary()
    codes = distinct.codes(cells)
    return np.array([_stamp(text.strip(), pattern) for text in distinct.texts()], STAMP)[codes]


def from_typed(column: Typed, with_zones: bool) -> Stamps:
    times = column.values
    stamps = np.zeros(len(times), STAMP)
    known = ~np.isnat(times)
    seconds = times[known].astype(f"{times.dtype.kind}8[s]")
    stamps["kind"][known] = LOCAL if times.dtype.kind == "M" else CLOCK
    stamps["whole"][known] = seconds.view(np.int64)
    stamps["nanos"][known] = (times[known] - seconds).astype("m8[ns]").view(np.int64)
    if with_zones and column.local:
        stamps["zone"][known] = (column.local() - times)[known].astype("m8[m]").view(np.int64)
    return stamps


def without_zero_times(stamps: Stamps) -> Stamps:
    """Go and .NET write the start of the year 1 where there is no time, also as a number."""
    whole, kind = stamps["whole"], stamps["kind"]
    if len(whole) and whole.min() < _YEAR_ONE + DAY:
        is_zero = np.where(
            kind == NUMBER, np.isin(whole, [_YEAR_ONE, 1000 * _YEAR_ONE]), whole < _YEAR_ONE + DAY
        )
        kind[is_zero] = UNREADABLE
    return stamps


def has_year(pattern: str) -> bool:
    return re.search("%[YyGcx]", pattern) is not None


def loose_days(loose: Integers, order: str) -> tuple[Integers, NDArray[np.bool_]]:
    """Days since 1970 if the parts are in `order`, and whether there is such a date."""
    parts = dict(zip(order, (loose // 10**6, loose // 10**4 % 100, loose % 10**4), strict=True))
    return _days(parts["y"], parts["m"], parts["d"])


class _Digits:
    """Rows of text with one spelling."""

    def __init__(self, letters: NDArray[np.uint8], spelling: re.Match[str]) -> None:
        self.letters = letters
        self.spelling = spelling
        self.words = {part: text for part, text in spelling.groupdict().items() if text}

    def has(self, part: str) -> bool:
        return part in self.words

    def __getitem__(self, part: str) -> Integers:
        """The number in each row's `part`: 0 if there is none, and nanoseconds for a fraction."""
        start, end = self.spelling.span(part) if self.has(part) else (0, 0)
        end = min(end, start + 9) if part == "fraction" else end
        number = np.zeros(len(self.letters), np.int64)
        for place in range(start, end):
            number *= 10
            number += self.letters[:, place] & 15
        return number * 10 ** (9 - (end - start)) if part == "fraction" else number


def _numbers(digits: _Digits, signs: set[str]) -> Stamps:
    whole, nanos = digits["whole"], digits["fraction"]
    stamps = np.zeros(len(whole), STAMP)
    stamps["kind"] = NUMBER * (whole >= 0)  # nineteen digits can overflow
    if digits.words.get("sign") == "-":
        whole, nanos = -whole - (nanos > 0), -nanos % 10**9
    stamps["whole"], stamps["nanos"] = whole, nanos
    if digits.words.get("point") != ",":
        signs.add("no comma")
    elif len(digits.words.get("fraction", "")) == 3 and len(digits.words["whole"]) <= 3:
        signs.add("comma in doubt")
    else:
        signs.add("decimal comma")
    return stamps


def _dates(digits: _Digits, signs: set[str]) -> Stamps:
    words = digits.words
    hour, minute, second = digits["hour"], digits["minute"], digits["second"]
    stamps = np.zeros(len(hour), STAMP)
    valid = (minute < 60) & (second <= 60)
    if digits.has("half"):
        valid &= (hour <= 12) | (words["half"] == "p")
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (words["half"] == "p"))
    seconds = hour * 3600 + minute * 60 + second
    kind = CLOCK
    if digits.has("year"):
        kind = ZONED if digits.has("zone") or digits.has("sign") else LOCAL
        valid &= (seconds <= DAY) & ((digits["year"] >= 100) | (len(words["year"]) == 2))
    if digits.has("sign"):
        ahead = digits["zone_hour"] * 60 + digits["zone_minute"]
        valid &= (ahead * 60 <= _FARTHEST_ZONE) & (digits["zone_minute"] < 60)
        stamps["zone"] = ahead if words["sign"] == "+" else -ahead
    elif digits.has("zone"):
        stamps["zone"] = ZONES[words["zone"]]
    if kind == ZONED:
        seconds -= stamps["zone"].astype(np.int64) * 60
    if words.get("point") == ":":
        stamps["width"] = min(len(words["fraction"]), 9)
    if digits.has("first"):
        loose = digits["first"] * 10**6 + digits["second_part"] * 10**4 + digits["year"]
        valid &= np.logical_or.reduce([loose_days(loose, order)[1] for order in ORDERS])
        stamps["loose"] = loose * valid
        stamps["style"] = 1 + "-/.".index(words["mark"]) + 3 * (len(words["year"]) == 2)
        signs.add(words["mark"])
    elif digits.has("year"):
        month = MONTHS.index(words["name"][:3]) + 1 if digits.has("name") else digits["month"]
        days, exists = _days(digits["year"], month, digits["day"])
        seconds += days * DAY
        valid &= exists
    stamps["kind"], stamps["whole"], stamps["nanos"] = kind * valid, seconds, digits["fraction"]
    return stamps


def _days(year: Integers, month: Any, day: Integers) -> tuple[Integers, NDArray[np.bool_]]:
    year = np.where(year < 100, (year + 31) % 100 + 1969, year)  # as POSIX: 69 is 1969, 68 is 2068
    index = year * 12 + month - 1
    days = _month_starts().take(index, mode="clip") + day - 1
    in_month = (day >= 1) & (days < _month_starts().take(index + 1, mode="clip"))
    return days, in_month & (month >= 1) & (month <= 12)


@cache
def _month_starts() -> Integers:
    return np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").view(np.int64)


def _stamp(text: str, pattern: str | None) -> tuple[int, ...]:
    if len(text) > (4 * WIDEST if pattern else WIDEST):
        return _UNREAD
    if not pattern and (milliseconds := DOT_NET.fullmatch(text)):
        whole, rest = divmod(int(milliseconds[1]), 1000)
        return whole, rest * 10**6, 0, 0, ZONED, 0, 0
    if not pattern and re.fullmatch(r"[-+]?\d+(?:[.,]\d+)?[eE][-+]?\d{1,2}", text):
        whole, nanos = divmod(int(Decimal(text.replace(",", ".")).scaleb(9)), 10**9)
        return (whole, nanos, 0, 0, NUMBER, 0, 0) if abs(whole) < 2**63 else _UNREAD
    try:
        time = _by_pattern(text, pattern) if pattern else _worded(text)
        since = time.replace(tzinfo=time.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    except (ValueError, OverflowError, LookupError):
        return _UNREAD
    ahead = int((time.utcoffset() or timedelta()).total_seconds())
    if abs(ahead) > _FARTHEST_ZONE:
        return _UNREAD
    kind = ZONED if time.tzinfo else LOCAL
    return since // timedelta(seconds=1), since.microseconds * 1000, 0, ahead // 60, kind, 0, 0


def _by_pattern(text: str, pattern: str) -> datetime:
    if "%Z" in pattern:
        return _with_named_zone(text, pattern)
    widths, with_year = _shape_of(pattern)
    if any(widths) and len(words := text.split()) == len(widths):
        # A column of numbers loses the zeros of 081110, which strptime would take for 81-1-10.
        pairs = zip(words, widths, strict=True)
        text = " ".join(word.zfill(width) if word.isdecimal() else word for word, width in pairs)
    if pattern.endswith(":%f"):  # a count of milliseconds, and no fraction
        start, _, count = text.rpartition(":")
        text = f"{start}:{count.zfill(3)}" if count else text
    if with_year:
        return datetime.strptime(text, pattern)
    return datetime.strptime(f"1904 {text}", f"%Y {pattern}")  # a leap year has every date


def _with_named_zone(text: str, pattern: str) -> datetime:
    """strptime knows only the names of this computer's zone, and even those it ignores."""
    for name in reversed(re.findall(r"[A-Za-z]+(?:/[\w/-]+)?", text)):
        if "%z" in pattern or "/" in name or name.lower() in ZONES:
            with suppress(ValueError, LookupError, OSError):
                time = _by_pattern(text, pattern.replace("%Z", name))
                return time if time.tzinfo else time.replace(tzinfo=_zone(name))
    raise ValueError(text)


def _zone(name: str | None, offset: int | None = None) -> tzinfo | None:
    if offset is not None:
        return timezone(timedelta(seconds=offset))
    if name is None:
        return None
    if "/" in name:
        from zoneinfo import ZoneInfo

        return ZoneInfo(name)
    return timezone(timedelta(minutes=ZONES[name.lower()]))


@cache
def _shape_of(pattern: str) -> tuple[list[int], bool]:
    """The width of each word that is a run of numbers, else 0; and whether there is a year."""
    runs = [re.findall("%.|.", word) for word in pattern.split()]
    is_run = [len(run) > 1 and all(part in _DIGITS for part in run) for run in runs]
    widths = [
        sum(_DIGITS[it] for it in run) if fits else 0
        for run, fits in zip(runs, is_run, strict=True)
    ]
    return widths, has_year(pattern)


def _worded(text: str) -> datetime:
    """A whole date with a month's name. Given anything less, dateutil would make up the rest."""
    if not re.search("|".join(MONTHS), text.lower()) or not re.search(r"(?!00)\d{4}", text):
        raise ValueError(text)
    from dateutil.parser import parse

    text = re.sub(r"(?:GMT|UTC)(?=[-+])", "", text)  # dateutil takes GMT+1 as an hour behind
    # Given a table of zones, it would look for other names in this computer's own.
    time: datetime = parse(text, default=datetime(2000, 1, 1), tzinfos=_zone)
    if time != parse(text, default=datetime(2004, 3, 2), tzinfos=_zone):
        raise ValueError(text)
    return time
