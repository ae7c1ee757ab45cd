"""Holding a duration that the user gave against the times that the data has."""

from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.core.errors import UsageError
from epiminer.core.options.durations import Span


def timed(
    times: NDArray[Any] | None, span: Span, flag: str, otherwise: str
) -> tuple[NDArray[Any], Span]:
    """The times, and the span in their terms. `otherwise` is what to do without times."""
    if times is None:
        raise UsageError(
            f"{flag} needs times, and this input has none; name their column with --time, or "
            f"{otherwise}"
        )
    dated = times.dtype.kind == "M"
    if not span:
        return times, timedelta() if dated else 0.0
    if dated and isinstance(span, float):
        raise UsageError(f"{flag} needs a unit here, as in {flag} {span:g}min")
    if not dated and isinstance(span, timedelta):
        raise UsageError(
            f"the times are plain numbers, so {flag} cannot be a duration; give a plain number, "
            "or for a table say what they count, as in --time-format seconds"
        )
    return times, span


def longer_than(gaps: NDArray[Any], span: Span) -> NDArray[np.bool_]:
    return np.asarray(gaps > (span if isinstance(span, float) else np.timedelta64(span)))
