"""Matching values that are given in Python to the sequences that they belong to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from epiminer.core.errors import UsageError
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted


def aligned(values: Any, data: Any, database: SequenceDatabase) -> list[str | None]:
    """Each sequence's value as text. Reading drops empty sequences and sorts cases, so go by id."""
    by_id = _by_id(values, data, database)
    texts = []
    for id_ in database.ids:
        whole = id_.rpartition("#")[0]  # the sequence that a part was split from
        texts.append(_text(by_id[id_] if id_ in by_id else by_id.get(whole)))
    if not any(text is not None for text in texts):
        raise UsageError(
            f"by= has no value for any {database.id_kind}; give values under ids such as "
            f"{database.ids[0]!r}"
        )
    return texts


def _by_id(values: Any, data: Any, database: SequenceDatabase) -> dict[str, Any]:
    has_cases = database.id_kind == "case"
    if isinstance(values, Mapping) or (has_cases and _is_indexed_by_case(values, data)):
        return _under_text_keys(values)
    index: Any = getattr(data, "index", None)
    is_indexed = getattr(index, "is_unique", False)
    if is_indexed and hasattr(values, "reindex") and Counter(values.index) == Counter(index):
        values = values.reindex(index)  # as pandas would align them
    listed = list(values)
    ids: Sequence[object] = database.ids
    if isinstance(data, SequenceDatabase):
        ids = data.ids
    elif isinstance(data, Mapping) and not database.sources:
        ids = list(data)
    elif is_indexed and not hasattr(data, "columns"):
        ids = list(index)  # a Series of lists
    elif has_cases:
        raise UsageError(
            "the cases of a log have no order that a list could follow; give by= a column's name, "
            "a dict or Series from case id to value, or read the log first and follow its ids"
        )
    elif isinstance(data, list | tuple) and not database.sources:
        ids = range(1, len(data) + 1)
    if len(listed) != len(ids):
        raise UsageError(
            f"by= has {counted(len(listed), 'value')} for {counted(len(ids), 'sequence')}; "
            "give one for each"
        )
    if len(set(ids)) < len(ids):
        raise UsageError("some sequences share an id, so by= cannot tell them apart; rename them")
    return dict(zip(map(str, ids), listed, strict=True))


def _is_indexed_by_case(values: Any, data: Any) -> bool:
    """Whether it is a Series whose index is neither made up by pandas, nor the log's own."""
    index: Any = getattr(values, "index", None)
    if not hasattr(index, "equals"):
        return False
    is_of_rows = type(index).__name__ == "RangeIndex" or index.equals(getattr(data, "index", None))
    return index.name is not None or not is_of_rows


def _under_text_keys(values: Any) -> dict[str, Any]:
    by_id: dict[str, Any] = {}
    for id_, value in values.items():
        if _text(by_id.setdefault(str(id_), value)) != _text(value):
            raise UsageError(f"by= has two values for {str(id_)!r}; give one for each case")
    return by_id


def _text(value: object) -> str | None:
    try:
        is_missing = value is None or bool(value != value)
    except TypeError:  # pandas.NA is neither equal to itself nor unequal
        is_missing = True
    return None if is_missing or value == "" else str(value)
