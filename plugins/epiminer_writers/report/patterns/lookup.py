"""What the page's search needs beyond the rows' own texts."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

import numpy as np

from epiminer import Result, Row, printable
from epiminer_writers.kinds import owned_places
from epiminer_writers.routines.diagram import diagram_of
from epiminer_writers.routines.parts import parts_of

_MOST_ROWS, _MOST_CASES, _MOST_LABELS = 100, 20_000, 2000


def lists_cases(result: Result, room: float) -> bool:
    """Whether the page can tell, for any case's id, which rows it has."""
    database = result.database
    if len(result) > _MOST_ROWS or not 1 < len(database) <= _MOST_CASES or result.sampled:
        return False
    ids = sum(len(name.encode(errors="replace")) + 3 for name in database.ids)
    return ids + len(result) * len(database) / 6 <= room


def case_ids(result: Result) -> list[str] | None:
    """None if they count from 1."""
    ids = result.database.ids
    is_counted = all(name == str(number) for number, name in enumerate(ids, 1))
    return None if is_counted else [*map(printable, ids)]


def cases_having(result: Result, row: Row) -> str:
    """A bit for each case, in base 64."""
    database = result.database
    has = np.zeros(len(database), bool)
    has[database.matches(row.episode).sequences] = True
    if (owned := owned_places(result, row)) is not None:
        has[database.offsets.searchsorted(owned, "right") - 1] = True
    return b64encode(np.packbits(has).tobytes()).decode()


def known_labels(result: Result) -> tuple[str, ...]:
    """A query that is one of these asks for just that label, even if no row has it."""
    labels = result.database.labels
    return tuple(labels) if len(labels) <= _MOST_LABELS else ()


def graph_of(row: Row, number_of: Callable[[str], int]) -> dict[str, Any]:
    """What can come after what in a routine. A gate has no label."""
    diagram = diagram_of(parts_of(row))
    places = {node: place for place, node in enumerate(diagram.nodes)}
    return {
        "labels": [number_of(it.figures["label"]) if it.kind == "step" else None for it in places],
        "edges": [(places[arrow.source], places[arrow.target]) for arrow in diagram.arrows],
    }
