"""What the user is told of how a table was read."""

from typing import Any

from epiminer_readers.gathering.case_values import pick_for_groups
from epiminer_readers.gathering.ordering import Timing
from epiminer_readers.gathering.rows import Rows


def details_of(
    rows: Rows, case: list[int], about: dict[str, str], timing: Timing
) -> dict[str, Any]:
    details = ({"case": rows.title(case)} if case else {}) | about
    details |= {key: value for key, value in timing.details.items() if key != "times"}
    if by := pick_for_groups(rows):
        details["by"] = by
    if rows.plan.weight:
        details["weight"] = rows.title(rows.plan.weight)
    return {**details, **timing.details, **rows.table.details}
