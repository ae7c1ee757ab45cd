"""Sequences, or the rows of an event log, in JSON and JSON Lines."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from typing import Any

from epiminer import EventLog, InputError, Source
from epiminer_readers.coding import Numbering, cleaned
from epiminer_readers.tables.names import choose_columns, roles_in
from epiminer_readers.tables.reader import TableReader
from epiminer_readers.tables.table import table_of_records

_START = r"""\s*(?:\[\s*(?:[\[\]{"']|-?\d[\d.]*\s*[,\]])|\{\s*["'}])"""
_REMARK = r"(?m)^[ \t]*(?://|```).*"
"""A comment or a code fence. No line of JSON starts that way."""
Item = tuple[int, Any]
"""A value with the number of its line, or of its place in the list."""


class _JsonReader(TableReader):
    def _log(self, items: Iterator[Item], noun: str, source: Source) -> EventLog:
        first = next(items, None)
        if first is None:
            raise source.error("it has no events; give a file with events in it")
        items = chain([first], items)
        if not isinstance(first[1], dict):
            return _sequences(((n, str(n), value) for n, value in items), noun, noun, source)
        records = ((place, _record(value, place, noun, source)) for place, value in items)
        example = _record(first[1], first[0], noun, source)
        if key := self._key_of_sequences(example):
            names = list(example)
            cases = choose_columns(names, {**self.given, "event": [key]}, source.error)["case"]
            case = names[cases[0]] if cases else "id"
            named = ((n, cleaned(str(it.get(case) or n)), it.get(key)) for n, it in records)
            return _sequences(named, noun, "sequence" if case in example else noun, source)
        return self.log_of(table_of_records(records, noun, source), source)

    def _key_of_sequences(self, record: dict[str, Any]) -> str | None:
        """The key of the list of events, if each object is a whole sequence."""
        lists = [key for key, value in record.items() if isinstance(value, list)]
        if self.event:
            return self.event[0] if self.event[0] in lists else None
        others = [key for key in record if key not in lists]
        return lists[0] if len(lists) == 1 and "event" not in roles_in(others, {}) else None


class JsonReader(_JsonReader):
    """JSON: a list of lists of events, or a list of objects with one event each."""

    name = "json"

    def detect(self, source: Source) -> float:
        return 0.86 if re.match(_START, _bare(source.sample)) else 0.0

    def read(self, source: Source) -> EventLog:
        document = _parsed(_bare(source.text()), source, 1)
        if isinstance(document, dict):
            lists = [value for value in document.values() if isinstance(value, list)]
            if len(lists) == 1 and lists[0] and isinstance(lists[0][0], list | dict):
                document = lists[0]
            elif len(lists) == len(document):
                named = ((n, *pair) for n, pair in enumerate(document.items(), 1))
                return _sequences(named, "item", "case", source)
            else:
                document = [document]
        if not isinstance(document, list):
            raise source.error('it holds no list; write sequences as [["a", "b"], ["c"]]')
        if not any(isinstance(value, list | dict) for value in document):
            document = [document]
        return self._log(enumerate(document, 1), "item", source)


class JsonLinesReader(_JsonReader):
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
        items = ((n, _parsed(line, source, n)) for n, line in _filled_lines(source))
        return self._log(items, "line", source)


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


def _record(value: Any, place: int, noun: str, source: Source) -> dict[str, Any]:
    """An object, with the keys of the objects in it spelt as `outer.inner`."""
    if not isinstance(value, dict):
        raise InputError(f"{source.name}, {noun} {place}: it is no object, unlike the first one")
    while nested := [key for key, inner in value.items() if isinstance(inner, dict)]:
        for key in nested:
            value |= {f"{key}.{name}": inner for name, inner in value.pop(key).items()}
    return value


def _sequences(
    items: Iterable[tuple[int, str, Any]], noun: str, id_kind: str, source: Source
) -> EventLog:
    """A log from lists of events. A list within one holds simultaneous events."""
    numbering: Numbering[str] = Numbering()
    events, times, offsets, ids = array("i"), array("i"), [0], []
    simultaneous = False
    for place, name, sequence in items:
        if not isinstance(sequence, list):
            problem = 'it has no list of events; write a sequence as ["a", "b"]'
            raise InputError(f"{source.name}, {noun} {place}: {problem}")
        for time, step in enumerate(sequence):
            simultaneous = simultaneous or isinstance(step, list)
            for label in step if isinstance(step, list) else [step]:
                if not isinstance(label, str) or not label.strip():
                    problem = f"event {time + 1} is no text or number; give it a label or remove it"
                    raise InputError(f"{source.name}, {noun} {place}: {problem}")
                events.append(numbering[label])
                times.append(time)
        offsets.append(len(events))
        ids.append(name)
    return EventLog(
        events,
        times=times if simultaneous else None,
        labels=[cleaned(label.encode(errors="backslashreplace").decode()) for label in numbering],
        offsets=offsets,
        ids=ids,
        id_kind="sequence" if id_kind == "item" else id_kind,
    )
