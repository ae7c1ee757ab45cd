"""Sequences, or the rows of an event log, in JSON and JSON Lines."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from epiminer import EventLog, InputError, Source
from epiminer_readers.formats.documents import DocumentReader
from epiminer_readers.formats.nesting import flat, lists_on
from epiminer_readers.misfits import OBJECT_CENTRIC
from epiminer_readers.tables.names import roles_in
from epiminer_readers.words import check_line_count

_START = r"""\s*(?:\[\s*(?:[\[\]{"']|-?\d[\d.]*\s*[,\]])|\{\s*["'}])"""
_REMARK = r"(?m)^[ \t]*(?://|```).*"
"""A comment or a code fence. No line of JSON starts that way."""


class JsonReader(DocumentReader):
    """JSON: a list of lists of events, or a list of objects with one event each."""

    name = "json"

    def detect(self, source: Source) -> float:
        return 0.86 if re.match(_START, _bare(source.sample)) else 0.0

    def read(self, source: Source) -> EventLog:
        document = _parsed(_bare(source.text()), source, 1)
        if isinstance(document, dict):
            if document.keys() & {"objectTypes", "ocel:events"}:
                raise source.error(OBJECT_CENTRIC)
            is_root = lists_on(self.paths(source), flat(document))
            document = [document] if is_root else _without_pandas_index(document)
        if isinstance(document, dict):
            lists = [value for value in document.values() if isinstance(value, list)]
            if len(lists) == 1 and lists[0] and isinstance(lists[0][0], list | dict):
                document = lists[0]
            elif self.are_columns(document, source):
                return self.log_of_columns(document, "item", source)
            elif len(lists) == len(document):
                return self.log_of_cases(document, source)
            else:
                document = [document]
        if not isinstance(document, list):
            raise source.error('it holds no list; write sequences as [["a", "b"], ["c"]]')
        if not any(isinstance(value, list | dict) for value in document):
            document = [document]
        return self.log_of_items(lambda: enumerate(document, 1), "item", source)


class JsonLinesReader(DocumentReader):
    """JSON Lines: each line is a list of events, or an object with one event."""

    name = "jsonl"

    def detect(self, source: Source) -> float:
        if not re.match(_START, _bare(source.sample)):
            return 0.0
        # The first line can be longer than the sample.
        lines = list(islice(_filled_lines(source), 2))
        try:
            return 0.88 if len(lines) == 2 and _parsed(lines[0][1], source, 1) is not None else 0.0
        except InputError:
            return 0.0

    def read(self, source: Source) -> EventLog:
        check_line_count(source)

        def items() -> Iterator[tuple[int, Any]]:
            return ((n, _parsed(line, source, n)) for n, line in _filled_lines(source))

        return self.log_of_items(items, "line", source)


def _without_pandas_index(document: dict[str, Any]) -> Any:
    """A list of objects, if the document is a table as `DataFrame.to_json` writes it."""
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        if all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return [dict(zip(map(str, names), row, strict=True)) for row in rows]
    elif document and all(isinstance(value, dict) for value in document.values()):
        inner = next(iter(document.values()))
        if all(map(str.isdecimal, inner)) or len(roles_in(list(document), {})) > 1:
            return [{name: it.get(row) for name, it in document.items()} for row in inner]
        if all(map(str.isdecimal, document)):
            return list(document.values())
    return document


def _filled_lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((n, line) for n, line in enumerate(source.lines(), 1) if _bare(line).strip())


def _bare(text: str) -> str:
    return re.sub(_REMARK, "", text) if "//" in text or "```" in text else text


def _parsed(text: str, source: Source, first_line: int) -> Any:
    import json

    try:
        return _decoder().decode(text)
    except json.JSONDecodeError as error:
        problem = (
            f"it is not valid JSON at column {error.colno} ({error.msg}); correct it or --from"
        )
        raise source.error(problem, first_line + error.lineno - 1) from None
    except KeyError as error:
        problem = f"an object has the key {error.args[0][:60]!r} twice; keep one"
        raise source.error(problem, None if "\n" in text else first_line) from None
    except RecursionError:
        raise source.error("it is nested too deeply; give a list of lists", first_line) from None


@cache
def _decoder() -> Any:
    import json

    # Numbers stay as they are written, like every other label.
    return json.JSONDecoder(
        parse_int=str,
        parse_float=str,
        parse_constant=lambda _: None,
        object_pairs_hook=_without_repeats,
        strict=False,
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        raise KeyError(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return values
