"""Rows as JSON text: what `Row.to_dict` encodes to, but for many rows a column at a time."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from json.encoder import encode_basestring
from typing import Any

from epiminer.core.results.columns import Columnar
from epiminer.core.results.row import Row
from epiminer.core.text import json_text, printable

_encode_lines = json.JSONEncoder(
    separators=("\n", ": "), ensure_ascii=False, allow_nan=False, check_circular=False
).encode


def json_lines(rows: Sequence[Row], shared: Mapping[str, Any]) -> list[str]:
    """The `json_text` of each row, with the keys of `shared` at its end."""
    if not (rows and isinstance(rows, Columnar)):
        return [json_text(row.to_dict() | dict(shared)) for row in rows]
    (first, column), *others = rows.to_record().items()
    pieces = [repeat(f'{{"{first}": '), _encoded(column)]
    for key, value in others:
        pieces += _by_ranker(key, value) if isinstance(value, dict) else _unless_null(key, value)
    pieces.append(repeat(f", {json_text(dict(shared))[1:]}" if shared else "}"))
    lines = map("".join, zip(*pieces, strict=False))
    # In ASCII, JSON's own escapes leave only one control character.
    return [line if line.isascii() and "\x7f" not in line else printable(line) for line in lines]


def _by_ranker(key: str, columns: dict[str, list[Any]]) -> list[Iterable[str]]:
    pieces: list[Iterable[str]] = []
    for ranker, column in columns.items():
        lead = ", " if pieces else f', "{key}": {{'
        pieces += [repeat(f"{lead}{encode_basestring(ranker)}: "), _encoded(column)]
    return [*pieces, repeat("}")]


def _unless_null(key: str, column: list[Any]) -> list[Iterable[str]]:
    lead, nulls = f', "{key}": ', column.count(None)
    if nulls == len(column):
        return []
    if not nulls:
        return [repeat(lead), _encoded(column)]
    return [["" if text == "null" else lead + text for text in _encoded(column)]]


def _encoded(column: list[Any]) -> Iterable[str]:
    """The JSON of each cell. Those of a column are all texts, all numbers or all tuples."""
    if not isinstance(column[0], tuple):
        # One call encodes them all, since JSON leaves no line end inside any.
        return _encode_lines(column)[1:-1].split("\n")
    if isinstance(next(chain.from_iterable(column), None), str):
        return map("[%s]".__mod__, map(", ".join, map(map, repeat(encode_basestring), column)))
    return map({cell: json_text(cell) for cell in set(column)}.__getitem__, column)
