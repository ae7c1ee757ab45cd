"""Durations as users write them, such as `1h30min`."""

import math
import re
from datetime import timedelta

Span = timedelta | float
"""A duration, or a plain number."""

_UNITS = {
    "microseconds": "us|micros(econds?)?",
    "milliseconds": "ms|millis(econds?)?",
    "seconds": "s|secs?|seconds?",
    "minutes": "m|mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "d|days?",
    "weeks": "w|weeks?",
}
_LONGEST = 5e9  # seconds, which still fit 64 bits as nanoseconds
_PART = r"(\d+(?:\.\d+)?) *([a-z]*) *"


def parse_span(given: object) -> Span:
    """A positive duration or number.

    >>> str(parse_span("1h30min")), parse_span("20")
    ('1:30:00', 20.0)
    """
    span = _span(given)
    if not span:
        raise ValueError("give a duration such as 90s, 30min, 2h or 1d, or a number above 0")
    return span


def parse_limit(given: object) -> Span:
    """A duration or number, which may be 0."""
    span = _span(given)
    if span is None:
        raise ValueError("give a duration such as 90s, 30min, 2h or 1d, or a number, 0 or more")
    return span


def parse_period(given: object) -> Span:
    span = parse_span(given)
    if isinstance(span, float) and not span.is_integer():
        raise ValueError("give a whole number of events, or a duration such as 1d")
    return span


def _span(given: object) -> Span | None:
    if isinstance(given, timedelta):
        return given if timedelta() <= given <= timedelta(seconds=_LONGEST) else None
    if isinstance(given, float):
        return float(given) if 0 <= given < math.inf else None
    return _parsed(str(given).strip().lower())


def _parsed(text: str) -> Span | None:
    parts = re.findall(_PART, text)
    if not parts or re.sub(_PART, "", text) or any(len(amount) > 15 for amount, _ in parts):
        return None
    if len(parts) == 1 and not parts[0][1]:
        return float(parts[0][0])
    total = timedelta()
    for amount, word in parts:
        unit = next((unit for unit, words in _UNITS.items() if re.fullmatch(words, word)), None)
        if unit is None or float(amount) * timedelta(**{unit: 1}).total_seconds() > _LONGEST:
            return None
        total += timedelta(**{unit: float(amount)})
    return total
