"""What counts as an occurrence, beyond its labels and their order."""

from datetime import timedelta
from typing import NamedTuple


class Matching(NamedTuple):
    """The limits that `--within`, `--window` and `--ties strict` put on an occurrence."""

    within: timedelta | float | None = None
    """The most time from its first event to its last: a number where times are plain numbers."""
    window: int | None = None
    """It lies within this many consecutive events."""
    strict_ties: bool = False
    """Whether an edge needs a strictly later time."""
