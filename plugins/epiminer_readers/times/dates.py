"""Dates whose spelling leaves the order of day, month and year open."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.coding import Integers
from epiminer_readers.times.stamps import DAY, ORDERS, loose_days

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_PLAUSIBLE_DAYS = (-25_567, 47_847)  # 1900 to 2100

Refuse = Callable[[str, int | None], Exception]
"""Makes the error for a problem, in the row with an index or in none."""


def order_of(
    dates: Integers, rows: Integers, given: str | None, only_dots: bool, refuse: Refuse
) -> str:
    """The order of day, month and year that suits all `dates`, first seen in `rows`."""
    days, valid = {}, {}
    for order in ORDERS:
        days[order], valid[order] = loose_days(dates, order)

    def first(among: NDArray[np.bool_]) -> tuple[str, int]:
        index = np.flatnonzero(among)[rows[among].argmin()]
        digits = f"{dates[index]:08}"
        return f"{digits[:2]}/{digits[2:4]}/{int(digits[4:]):02}", int(rows[index])

    likeliest = given or max(ORDERS, key=lambda order: valid[order].sum())
    if not valid[likeliest].all():
        date, row = first(~valid[likeliest])
        why = "--date-order says" if given else "other dates are"
        raise refuse(
            f"the date {date} cannot be {ORDER_NAMES[likeliest]}, as {why}; "
            f"{'check the option' if given else 'write all dates in one way'}",
            row,
        )
    for rival in [] if given else [order for order in ORDERS if valid[order].all()]:
        # Nobody writes month.day.year, and a year of two digits is rarely first.
        if rival == "mdy" and only_dots:
            continue
        if rival == "ymd" and np.ptp(days[rival]) >= np.ptp(days[likeliest]):
            continue
        if (differs := days[rival] != days[likeliest]).any():
            date, row = first(differs)
            raise refuse(
                f"the date {date} can be {ORDER_NAMES[likeliest]} or {ORDER_NAMES[rival]}, "
                f"and so can all others; pass --date-order {likeliest} or --date-order {rival}",
                row,
            )
    return likeliest


def are_half_converted(seconds: Integers, styles: NDArray[np.int8]) -> bool:
    """Whether one spelling has only dates that could be swapped, and another has none of them.

    A spreadsheet that expects the other order leaves just that: it converts the dates that it
    can, with day and month swapped, and keeps the rest as text.
    """
    swappable, settled = False, False
    for style in np.unique(styles):
        days = np.unique(seconds[styles == style] // DAY).view("M8[D]")
        months = days.astype("M8[M]")
        day, month = (days - months).view(np.int64) + 1, months.view(np.int64) % 12 + 1
        swappable |= bool((day <= 12).all() and (day != month).any())
        settled |= bool(style and (day > 12).all())
    return swappable and settled


def may_come_twice(times: NDArray[np.datetime64]) -> NDArray[np.bool_]:
    """Whether each is in the small hours of a Sunday on which clocks go back somewhere.

    That is October's last in Europe, November's first in America, and April's first in the south.
    """
    hour_of_week = (times.astype("M8[h]").view(np.int64) - 3 * 24) % (7 * 24)  # from Sunday on
    found: NDArray[np.bool_] = (hour_of_week >= 1) & (hour_of_week <= 3)
    months = times[found].astype("M8[M]")
    day = (times[found].astype("M8[D]") - months).view(np.int64) + 1
    month = months.view(np.int64) % 12 + 1
    found[found] = np.where(month == 10, day >= 25, np.isin(month, (4, 11)) & (day <= 7))
    return found


def compact_seconds(numbers: Integers, order: str) -> tuple[Integers, NDArray[np.bool_]]:
    """Seconds since 1970 if numbers such as 30012024 or 20240130103000 are dates in `order`."""
    width = len(str(int(np.median(numbers)))) if len(numbers) else 0
    width += width % 2  # a number loses the zero of a day such as 05
    if width not in (6, 8, 12, 14):
        return np.zeros_like(numbers), np.zeros(len(numbers), bool)
    dates, clock = np.divmod(numbers, 10 ** max(width - 8, 0))
    clock *= 100 if width == 12 else 1
    parts = {}
    for part in reversed(order):
        dates, parts[part] = np.divmod(dates, 10**4 if part == "y" and width > 6 else 100)
    days, valid = loose_days(parts["d"] * 10**6 + parts["m"] * 10**4 + parts["y"], "dmy")
    hour, minute, second = clock // 10**4, clock // 100 % 100, clock % 100
    valid &= (dates == 0) & (hour < 24) & (minute < 60) & (second <= 60)
    valid &= (days >= _PLAUSIBLE_DAYS[0]) & (days <= _PLAUSIBLE_DAYS[1])
    valid &= width == 6 or parts["y"] >= 100
    return days * DAY + hour * 3600 + minute * 60 + second, valid
