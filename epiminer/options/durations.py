"""Durations as users write them, such as `1h30min`."""

import re
from datetime import timedelta

Span = timedelta | float
"""A duration, or a plain number."""

_UNITS = {
    "milliseconds": "ms|millis(econds?)?",
    "seconds": "s|secs?|seconds?",
    "minutes": "m|mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "d|days?",
    "weeks": "w|weeks?",
}
_PART = r"(\d+(?:\.\d+)?) *([a-z]*) *"


def parse_span(given: object) -> Span:
    """A positive duration or number.

    >>> str(parse_span("1h30min")), parse_span("20")
    ('1:30:00', 20.0)
    """
    span = given if isinstance(given, timedelta) else _parsed(str(given).strip().lower())
    if not span or (isinstance(span, timedelta) and span < timedelta()):
        raise ValueError("give a duration such as 90s, 30min, 2h or 1d, or a number above 0")
    return span


def parse_period(given: object) -> Span:
    span = parse_span(given)
    if isinstance(span, float) and not span.is_integer():
        raise ValueError("give a whole number of events, or a duration such as 1d")
    return span


def _parsed(text: str) -> Span | None:
    parts = re.findall(_PART, text)
    if re.sub(_PART, "", text) or any(len(amount) > 15 for amount, _ in parts):
        return None
    if len(parts) == 1 and not parts[0][1]:
        return float(parts[0][0])
    total = timedelta()
    for amount, word in parts:
        unit = next((unit for unit, words in _UNITS.items() if re.fullmatch(words, word)), None)
        if unit is None or float(amount) * timedelta(**{unit: 1}).total_seconds() > 5e9:
            return None
        total += timedelta(**{unit: float(amount)})
    return total
