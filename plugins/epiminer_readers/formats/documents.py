"""Sequences and tables in nested lists and objects, as JSON and Python hold them."""

import copy
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from epiminer import EventLog, InputError, Source
from epiminer_readers.cells import text_of
from epiminer_readers.coding import Numbering, cleaned
from epiminer_readers.formats.nesting import flat, from_pairs, from_timed_pair, lists_on, rows_along
from epiminer_readers.formats.typed_columns import from_values
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.misfits import sign_of_table
from epiminer_readers.tables.names import column_named, guess_columns, listed, pick_of, roles_in
from epiminer_readers.tables.table import BATCH, Batch, Records, Table, table_of_records
from epiminer_readers.times.spellings import is_date
from epiminer_readers.words import Words

Items = Callable[[], Iterable[tuple[int, Any]]]
"""Gives each value with the number of its line or its place in the list, from the start."""

_TRACE = "case:id"
_LISTS = "it holds lists of events, and no columns"


class DocumentReader(TableReader):
    def log_of_items(self, items: Items, noun: str, source: Source) -> EventLog:
        """Each item is a list of events, an object for one event, or one for a sequence."""
        place, first = next((it for it in items() if it[1] != []), (0, None))
        if not place:
            raise source.error("it has no events; give a file with events in it")
        if self._are_pairs(items):
            rows = items

            def items() -> Iterator[tuple[int, Any]]:
                return ((at, from_pairs(value) or value or {}) for at, value in rows())

            first = from_pairs(first)
        if not isinstance(first, Mapping):
            return self._log_of_lists(items, first, noun, source)

        def records() -> Iterator[tuple[int, dict[str, Any]]]:
            return ((at, _record(value, at, noun, source)) for at, value in items())

        key = self._key_of_sequences(_record(first, place, noun, source))
        if key is None or lists_on(self.paths(source), _record(first, place, noun, source)):
            return self.log_of(self._table(records, noun, source), source)
        example = next((it for _, it in records() if it.get(key)), next(records())[1])
        if _are_objects(example[key]) or self.time or _has_times_beside(example, key):
            return self._log_of_traces(
                records, key, self._key_of_ids(example, key, source), noun, source
            )
        if self.sequence or self.weight or self.where or self.join or source.group_column:
            reader = copy.copy(self)
            reader.sequence, reader.event = key, ()
            return reader.log_of(table_of_records(records, noun, source), source)
        self.has_no_columns(source, _LISTS, "case", "event")
        case = self._key_of_ids(example, key, source)
        named = ((n, cleaned(text_of(it.get(case)) or str(n)), it.get(key)) for n, it in records())
        return _sequences(named, noun, "sequence" if case in example else noun, source)

    def paths(self, source: Source) -> list[str]:
        """The columns that were named and have a dot, which may go through lists."""
        named = [name for names in self.given(source).values() for name in names]
        named += [extraction.pattern.partition(":")[0] for extraction in self.extract]
        return [pick_of([], name)[1] for name in named if "." in name]

    def _table(self, records: Records, noun: str, source: Source, **traits: Any) -> Table:
        paths = self.paths(source)

        def rows() -> Iterator[tuple[int, Mapping[str, Any]]]:
            for at, record in records():
                yield from ((at, row) for row in rows_along(paths, dict(record), source.error))

        return table_of_records(
            rows if paths else records, noun, source, follows_paths=True, **traits
        )

    def _are_pairs(self, items: Items) -> bool:
        """Whether each item is one row, spelt as a list of its fields' names and values."""
        some = list(islice((value for _, value in items() if value != []), 2))
        rows = list(map(from_pairs, some))
        if not all(rows) or not set.intersection(*(set(row or ()) for row in rows)):
            return False
        own = {name for name in some[0][0] if str(name).lower() != "value"}
        return not (own & set(self.event)) or bool(own & set(rows[0] or ()))

    def log_of_cases(self, cases: Mapping[str, Any], source: Source) -> EventLog:
        """An object from case ids to lists of events."""
        if any(map(_are_objects, cases.values())):
            traces = [(n, {"id": id_, "": it}) for n, (id_, it) in enumerate(cases.items(), 1)]
            return self._log_of_traces(lambda: traces, "", "id", "item", source)
        self.has_no_columns(source, _LISTS)
        if len(roles_in(list(cases), {})) > 1:
            sizes = ", ".join(f"{name!r} has {len(it):,}" for name, it in islice(cases.items(), 9))
            self.warn(
                f"{source.name}: each list is read as a sequence, though they are named like "
                f"columns; the columns of a table need one length, but {sizes}"
            )
        elif _are_even(cases) and len(cases) <= 40 and _keep_apart(list(cases.values())):
            self.warn(
                f"{source.name}: each of {listed(list(cases))} is read as a sequence, but they "
                "look like the columns of a table; if so, name them with --case, --event and --time"
            )
        named = ((n, *pair) for n, pair in enumerate(cases.items(), 1))
        return _sequences(named, "item", "case", source)

    def are_columns(self, lists: Mapping[Any, Any], source: Source) -> bool:
        """Whether lists under names are the columns of a table, and not sequences under ids."""
        given, names = self.given(source), list(map(str, lists))
        if not _are_even(lists) or any(map(_are_objects, lists.values())):
            return False
        roles = roles_in(names, {})
        return any(given.values()) or "event" in roles or len(roles) > 1

    def log_of_columns(self, lists: Mapping[Any, Any], noun: str, source: Source) -> EventLog:
        columns = list(map(list, lists.values()))

        def batches(wanted: Sequence[int]) -> Iterator[Batch]:
            for start in range(0, len(columns[0]), BATCH):
                cells = [from_values(columns[index][start : start + BATCH]) for index in wanted]
                yield Batch(start + 1 + np.arange(len(cells[0].sizes)), cells)

        preview = [
            list(map(text_of, row)) for row in zip(*(it[:20] for it in columns), strict=True)
        ]
        names = [cleaned(str(name)) for name in lists]
        return self.log_of(Table(names, batches, preview, noun), source)

    def _log_of_lists(self, items: Items, first: Any, noun: str, source: Source) -> EventLog:
        if _are_objects(first):

            def traces() -> Iterator[tuple[int, dict[str, Any]]]:
                return ((place, {"": value}) for place, value in items())

            return self._log_of_traces(traces, "", "id", noun, source)
        if self.event and all(name.isdecimal() for name in self.event):

            def rows() -> Iterator[tuple[int, dict[str, Any]]]:
                for place, value in items():
                    cells = _list(value, place, noun, source)
                    yield place, {str(number): cell for number, cell in enumerate(cells, 1)}

            return self.log_of(table_of_records(rows, noun, source), source)
        self.has_no_columns(source, _LISTS)
        log = _sequences(((n, str(n), value) for n, value in items()), noun, noun, source)
        if sign := sign_of_table(Words(list(log.labels), log.events, log.offsets)):
            self.warn(
                f"{source.name}: each list is read as a sequence, but {sign}; if they are the rows "
                "of a table, number its columns, as in --case 1 --event 2 --time 3"
            )
        return log

    def _log_of_traces(
        self, traces: Items, key: str, case: str, noun: str, source: Source
    ) -> EventLog:
        """As in XES, what an object says of its whole sequence goes by `case:NAME`."""

        def events() -> Iterator[tuple[int, dict[str, Any]]]:
            seen: Counter[str] = Counter()
            for place, trace in traces():
                steps = _list(trace.get(key), place, noun, source)
                name = text_of(trace.get(case)) or str(place)
                seen[name] += 1
                beside = {
                    k: v for k, v in trace.items() if isinstance(v, list) and len(v) == len(steps)
                }
                shared = {f"case:{k}": v for k, v in trace.items() if not isinstance(v, list)}
                shared[_TRACE] = name if seen[name] == 1 else f"{name} ({noun} {place})"
                for number, step in enumerate(steps):
                    if isinstance(step, Mapping):
                        yield place, _record(step, place, noun, source) | shared
                    elif (timed := from_timed_pair(step)) is not None:
                        yield from ((place, event | shared) for event in timed)
                    else:
                        yield place, {k: values[number] for k, values in beside.items()} | shared

        table = self._table(events, noun, source, is_ordered=True, case=_TRACE)
        reader = copy.copy(self)
        reader.sequence = None
        reader.event = tuple(name for name in self.event if name != key)
        if key in table.names:
            reader.event = (key,)
            reader.time = self.time or tuple(_times_beside(table.names, key))
        return reader.log_of(table, source)

    def _key_of_sequences(self, record: dict[str, Any]) -> str | None:
        """The key of the list of events, if each object is a whole sequence."""
        lists = [key for key, value in record.items() if isinstance(value, list | tuple)]
        others = [key for key in record if key not in lists]
        if (named := self.sequence or next(iter(self.event), None)) in lists:
            return named
        if self.sequence or self.events or named in others or "event" in roles_in(others, {}):
            return None
        if named:
            return next((key for key in lists if _are_objects(record[key])), None)
        candidates = [key for key in lists if key not in _times_beside(lists, "")]
        if len(candidates) > 1:
            candidates = [key for key in candidates if _are_objects(record[key])]
        return candidates[0] if len(candidates) == 1 else None

    def _key_of_ids(self, record: dict[str, Any], key: str, source: Source) -> str:
        names = list(map(str, record))
        if self.case and _are_objects(record[key]):
            return "id"  # the table of events takes --case
        found = [i for name in self.case for i in column_named(names, name, "--case", source.error)]
        if len(found) > 1:
            raise source.error("each object is a sequence, so --case only names it; give it once")
        chosen: dict[str, list[int]] = {"event": [], "time": [], "lifecycle": []}
        if not self.case:
            found = guess_columns(names, chosen, [names.index(key)], [], source.error)["case"]
        return names[found[0]] if found else "id"


def _are_objects(steps: Any) -> bool:
    """Whether a list's events have more than a label: as objects, or beside a time."""
    if not isinstance(steps, list | tuple) or not steps:
        return False
    return isinstance(steps[0], Mapping) or from_timed_pair(steps[0]) is not None


def _times_beside(names: Sequence[str], key: str) -> list[str]:
    """The name, such as `times`, under which a second list has the time of each event."""
    plain = [name for name in names if name != key and not name.startswith("case:")]
    return [name for name in plain if roles_in([name.removesuffix("s"), name], {}) == {"time"}][:1]


def _has_times_beside(record: dict[str, Any], key: str) -> bool:
    lists = [name for name, value in record.items() if isinstance(value, list)]
    return bool(_times_beside(lists, key))


def _are_even(lists: Mapping[Any, Any]) -> bool:
    if any(isinstance(it, str | Mapping) or not hasattr(it, "__len__") for it in lists.values()):
        return False
    return len(set(map(len, lists.values()))) == 1


def _keep_apart(lists: list[list[Any]]) -> bool:
    """The events of sequences move between them, while the values of columns keep to theirs."""
    sets = [set(map(text_of, values)) for values in lists]
    if any(values and all(map(is_date, values)) for values in sets):
        return True
    return len(sets) > 1 and len(lists[0]) > 3 and sum(map(len, sets)) == len(set().union(*sets))


def _list(value: Any, place: int, noun: str, source: Source) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        problem = 'it has no list of events; write a sequence as ["a", "b"]'
        raise InputError(f"{source.name}, {noun} {place}: {problem}")
    return value


def _record(value: Any, place: int, noun: str, source: Source) -> dict[str, Any]:
    if not isinstance(value, dict):
        if not isinstance(value, Mapping):
            problem = "it is no object, unlike the first one"
            raise InputError(f"{source.name}, {noun} {place}: {problem}")
        value = dict(value)
    return flat(value)


def _sequences(
    items: Iterable[tuple[int, str, Any]], noun: str, id_kind: str, source: Source
) -> EventLog:
    """A log from lists of events. A list within one holds simultaneous events."""
    numbering: Numbering[str] = Numbering()
    events, times, offsets, ids = array("i"), array("i"), [0], []
    simultaneous = False
    for place, name, sequence in items:
        for time, step in enumerate(_list(sequence, place, noun, source)):
            is_list = isinstance(step, list | tuple)
            simultaneous = simultaneous or is_list
            for label in step if is_list else [step]:
                if source.frame is not None and not (label := text_of(label)):
                    continue  # in Python, None and NaN are padding
                if not isinstance(label, str) or not label.strip():
                    problem = f"event {time + 1} is no text or number; give it a label or remove it"
                    raise InputError(f"{source.name}, {noun} {place}: {problem}")
                events.append(numbering[label])
                times.append(time)
        offsets.append(len(events))
        ids.append(name)
        source.check_count(len(events))
    return EventLog(
        events,
        times=times if simultaneous else None,
        labels=[cleaned(label.encode(errors="backslashreplace").decode()) for label in numbering],
        offsets=offsets,
        ids=ids,
        id_kind="sequence" if id_kind == "item" else id_kind,
    )
