"""Reading the episodes back from stored rows: `jsonl`, `json` or `csv`, told apart by content.

What any release has written must open in every later one, so unknown keys are passed over.
"""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import InputError
from epiminer.core.files.source import Source
from epiminer.core.installation import upgrade_advice
from epiminer.core.routines.routine import Routine
from epiminer.core.text import printable

_NEWEST_VERSION = 1
_REMEDY = "give a file that was written with --to jsonl, json or csv"
_NO_EPISODES = "it holds no episodes; mine again with a lower --min-support"
_LONGEST_CELL = 2**31 - 1
_LIMITS = ("within", "window", "ties")
_NO_VALUE = ("", "none", "nan")

Records = Iterator[tuple[str, Any]]
"""Each row with its place in the file, such as "line 3"."""


class StoredRow(NamedTuple):
    episode: Episode
    """For a routine with branches, its usual way through."""
    routine: Routine | None
    """None in a row that has only an episode."""
    limits: dict[str, Any] | None
    """As `matching_record` gives them. None for a row that does not say how it was counted."""


def read_episodes(path: Any) -> list[Episode]:
    r"""The episode of each row, in order. `path` may also be "-" or an open file.

    >>> import io
    >>> read_episodes(io.StringIO('{"labels": ["b", "a"], "edges": [[0, 1]]}\n'))
    [Episode.parse('b -> a')]
    """
    return [row.episode for row in read_rows(path)]


def read_rows(path: Any) -> list[StoredRow]:
    rows = []
    with _opened(path) as source:
        for place, record in _records(source):
            try:
                rows.append(_row(record))
            except InputError as error:
                raise InputError(f"{source.name}, {place}: {printable(str(error))}") from None
        if not rows:
            raise source.error(_NO_EPISODES)
    return rows


def _opened(path: Any) -> Source:
    try:
        return Source(path)
    except InputError as error:
        # No rows as JSON Lines make an empty file, for which Source would ask for events.
        raise InputError(re.sub("it is empty;.*", _NO_EPISODES, str(error))) from None


def _records(source: Source) -> Records:
    first = next(filter(None, map(str.strip, source.lines())), "")
    if not first.startswith(("{", "[")):
        return _csv_records(source, first) if first else iter(())
    # A document's first line is a fragment, unless a tool has put all of it on one line.
    if first.startswith("{") and first.endswith("}") and not _is_document(first):
        return _line_records(source)
    return _document_records(source)


def _is_document(line: str) -> bool:
    with suppress(ValueError, RecursionError):
        return not {"rows", "format"}.isdisjoint(json.loads(line))
    return False


def _line_records(source: Source) -> Records:
    for number, line in enumerate(source.lines(), 1):
        if line.strip():
            yield f"line {number}", _parsed(source, line, number)


def _document_records(source: Source) -> Records:
    document = _parsed(source, source.text().rstrip(), 1)
    if isinstance(document, dict):
        version = document.get("version", _NEWEST_VERSION)
        if document.get("format", "epiminer") != "epiminer" or not isinstance(version, int):
            raise source.error(f"it is not a result of epiminer; {_REMEDY}")
        if version > _NEWEST_VERSION:
            raise source.error(
                f"it has format version {version}, and this release reads up to "
                f"{_NEWEST_VERSION}; {upgrade_advice()}"
            )
        document = document.get("rows")
    if not isinstance(document, list):
        raise source.error(f"it has no list of rows; {_REMEDY}")
    return ((f"row {number}", record) for number, record in enumerate(document, 1))


def _parsed(source: Source, text: str, first_line: int) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = first_line + getattr(error, "lineno", 1) - 1
        problem = f"it is not valid JSON, or is cut short; correct it, or {_REMEDY}"
        raise source.error(problem, line) from error


def _csv_records(source: Source, header: str) -> Records:
    # A lone column has no delimiter, so a comma in it belongs to the episode.
    delimiter = max("\x1f,;\t", key=header.count)
    lines = csv.reader((f"{line}\n" for line in source.lines()), delimiter=delimiter, strict=True)
    usual_limit = csv.field_size_limit(_LONGEST_CELL)  # a summary's `absorbs` can be long
    try:
        rows = [(lines.line_num, cells) for cells in lines if any(map(str.strip, cells))]
    except csv.Error:
        raise source.error(f"its quotes do not pair up; {_REMEDY}", lines.line_num) from None
    finally:
        csv.field_size_limit(usual_limit)
    columns = [name.strip().lower() for _, names in rows[:1] for name in names]
    if {"episode", "routine"}.isdisjoint(columns) and not {"labels", "edges"} <= set(columns):
        raise source.error(f"it has no column named episode, nor labels and edges; {_REMEDY}", 1)
    for line, cells in rows[1:]:
        if any(cells[len(columns) :]):
            problem = "it has more cells than the header; put double quotes around the episode"
            raise source.error(problem, line)
        yield f"line {line}", _csv_record(dict(zip(columns, cells, strict=False)))


def _csv_record(cells: dict[str, str]) -> dict[str, Any]:
    # pandas writes lists in Python's spelling; the episode's text then says the same.
    with suppress(KeyError, ValueError, RecursionError):
        return cells | {key: json.loads(cells[key]) for key in ("labels", "edges")}
    return cells | {"episode": cells.get("episode") or None, "labels": None}


def _limits(record: dict[str, Any]) -> dict[str, Any] | None:
    texts = {key: str(record.get(key)).strip() for key in _LIMITS}
    limits = {key: _limit(text) for key, text in texts.items() if text.lower() not in _NO_VALUE}
    return limits if limits or "support" in record else None


def _limit(text: str) -> float | str:
    """A number if it is one, with a decimal comma too. Other text matches no run's limit."""
    return float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?(e.\d+)?", text) else text


def _row(record: Any) -> StoredRow:
    fields = record if isinstance(record, dict) else {}
    routine = _routine(fields)
    return StoredRow(_episode(fields, routine), routine, _limits(fields))


def _routine(fields: dict[str, Any]) -> Routine | None:
    """The notation goes first, since that is what people edit."""
    if isinstance(text := fields.get("routine"), str) and text.strip():
        return Routine.parse(text)
    return Routine.from_tree(tree) if isinstance(tree := fields.get("tree"), dict) else None


def _episode(fields: dict[str, Any], routine: Routine | None) -> Episode:
    labels, edges = fields.get("labels"), fields.get("edges")
    if labels is None or edges is None:
        if isinstance(fields.get("episode"), str):
            return Episode.parse(fields["episode"])
        if routine is not None:
            return routine.usual()
    are_lists = isinstance(labels, list) and isinstance(edges, list)
    if are_lists and all(type(label) in (str, int) for label in fields["labels"]):
        return Episode(fields["labels"], fields["edges"])
    raise InputError(
        'the row has no episode; give it "labels" and "edges", such as ["a", "b"] and [[0, 1]], '
        'or an "episode" such as "a -> b"'
    )
