"""The ways in which times are written.

A spelling is recognised from its shape, the text with every digit turned into 0. A column has few
shapes, so each is matched once, and its digits are then read for all its rows together.
"""

import re
from functools import lru_cache

ZERO_DIGITS = bytes.maketrans(b"123456789", b"000000000")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONES_BY_HOUR = {
    -10: "hst",
    -9: "akst",
    -8: "pst akdt",
    -7: "pdt mst",
    -6: "mdt cst",
    -5: "cdt est",
    -4: "edt",
    -3.5: "nst",
    -3: "adt brt art",
    -2.5: "ndt",
    -2: "brst",
    0: "z ut utc gmt wet",
    1: "west bst cet mez wat",
    2: "cest eet mesz sast cat",
    3: "eest msk eat idt",
    5: "pkt",
    7: "wib ict",
    8: "awst hkt sgt pht",
    9: "jst kst",
    9.5: "acst",
    10: "aest",
    10.5: "acdt",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
}
ZONES = {name: int(60 * hours) for hours, names in _ZONES_BY_HOUR.items() for name in names.split()}
"""Minutes ahead of UTC. IST is not among them, as India, Ireland and Israel each have one."""
DOT_NET = re.compile(r"\\?/Date\((-?\d{1,15})(?:[-+]\d{4})?\)\\?/")
"""Milliseconds since 1970 in UTC. An offset after them only says where they were noted."""

# Each stands in for as many bytes as it has, so that places in the shape stay places in the text.
_STAND_INS = {"\xa0": "  ", "\u202f": "   ", "年": "-  ", "月": "-  ", "日": "   "}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = (
    r"(?P<name>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DATES = (
    r"(?P<year>0000)[-/.] *(?P<month>00?)[-/.] *(?P<day>00?)\.?",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second_part>00?)(?P=mark) ?(?P<year>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]*{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ]+(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000)",
)
_FRACTION = r"(?:(?P<point>[.,:])(?P<fraction>0+))?"
_CLOCK = (
    rf"(?P<hour>00?)(?P<colon>[:.-])(?P<minute>00?)(?:(?P=colon)(?P<second>00?){_FRACTION})?"
    r"(?: *(?P<half>[ap])\.?m\.?)?"
)
_ZONE = (
    rf" *(?P<zone>{'|'.join(ZONES)})? *(?:(?P<sign>[-+])(?P<zone_hour>00?):?(?P<zone_minute>00)?)?"
    r"(?(sign) *(?:\[.*\]|\(.*\)|[a-z]{3,4})?|(?(zone)(?:\[.*\])?))"
)
_DATE_HINT = rf"\d[-/.] *\d+[-/.] *\d|\d年|\d{{8}}[-t_ ]\d|(?:{'|'.join(MONTHS)}).*\d\d"
_SPELLINGS = (
    *(rf"{_WEEKDAY}{date}(?:(?:[-t_:]|,? +(?:at +|- )?){_CLOCK}{_ZONE})?" for date in _DATES),
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)[-t_ ](?=00?:){_CLOCK}{_ZONE}",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)[-t_ ](?P<hour>00):?(?P<minute>00):?(?P<second>00)?"
    + _FRACTION
    + _ZONE,
    r"(?P<hour>0{1,6}):(?P<minute>00?)(?::(?P<second>00?)"
    + _FRACTION
    + r")?(?: *(?P<half>[ap])m)?",
    r"(?P<sign>[-+])?(?P<whole>0{1,19})(?:(?P<point>[.,])(?P<fraction>0*))?",
)


@lru_cache(maxsize=4096)
def spelling_of(shape: bytes) -> re.Match[str] | None:
    """A match whose named groups lie where the parts of the time do."""
    if b"0" not in shape:
        return None
    if not shape.isascii():
        for mark, stand_in in _STAND_INS.items():
            shape = shape.replace(mark.encode(), stand_in.encode())
    text = shape.decode("latin-1").lower().rstrip()
    start = len(text) - len(text.lstrip(" \t'["))
    end = len(text) - (text.endswith("]") and "[" in text[:start])
    matches = (re.compile(spelling).fullmatch(text, start, end) for spelling in _SPELLINGS)
    return next(filter(None, matches), None)


def is_date(text: str) -> bool:
    """Whether a cell is spelt as a date, with or without a time of day."""
    if text.endswith("/"):
        return DOT_NET.fullmatch(text) is not None
    # The quick test spares most files the compiling of the patterns.
    if len(text) > 96 or not re.search(_DATE_HINT, text.lower()):
        return False
    spelling = spelling_of(text.encode(errors="replace").translate(ZERO_DIGITS))
    return spelling is not None and "year" in spelling.groupdict()


def is_clock(text: str) -> bool:
    """Whether a cell is spelt as a time of day alone."""
    return re.fullmatch(r"\d\d?:\d\d(?::\d\d?(?:[.,:]\d+)?)? *(?:[ap]m)?", text.lower()) is not None
