"""The rows that are held in nested objects and lists."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from epiminer_readers.cells import text_of
from epiminer_readers.tables.headers import is_number
from epiminer_readers.times.spellings import is_date

Record = dict[str, Any]
_GROUPS = list, tuple, set, frozenset
_NAMING = "field", "key", "name"


def flat(record: Record) -> Record:
    """An object, with the keys of the objects in it spelt as `outer.inner`."""
    while nested := [key for key, inner in record.items() if isinstance(inner, dict)]:
        plain = {key: inner for key, inner in record.items() if not isinstance(inner, dict)}
        record = plain | {f"{key}.{name}": it for key in nested for name, it in record[key].items()}
    return record


def lists_on(paths: Collection[str], record: Record) -> list[str]:
    """The keys of the lists that some dotted path goes through."""
    lists = [key for key, value in record.items() if isinstance(value, list | tuple)]
    return [key for key in lists if any(path.startswith(f"{key}.") for path in paths)]


def rows_along(
    paths: Collection[str], record: Record, refuse: Callable[[str], Exception]
) -> Iterator[Record]:
    """A row for each object in the innermost list on the paths, with all that is around it."""
    pending = [record]
    while pending:
        row = pending.pop()
        if not (keys := lists_on(paths, row)):
            yield row
            continue
        around = {name: value for name, value in row.items() if name not in keys}
        if named := {key: it for key in keys if (it := _as_fields(row[key], key, paths))}:
            pending.append(flat({key: row[key] for key in keys} | named | around))
        elif len(keys) > 1:
            raise refuse(
                f"{keys[0]!r} and {keys[1]!r} are separate lists, so their items make no rows "
                "together; name columns in one of them only"
            )
        else:
            items = reversed(row[keys[0]] or [None])
            pending += [around | flat({keys[0]: item}) for item in items]


def _as_fields(items: Sequence[Any], key: str, paths: Collection[str]) -> Record | None:
    """A path such as `tags.name` asks for a row a pair, and `tags.user` for the pair of `user`."""
    inner = {path[len(key) + 1 :].split(".")[0] for path in paths if path.startswith(f"{key}.")}
    return None if {name.lower() for name in inner} & {*_NAMING, "value"} else from_pairs(items)


def from_pairs(items: Any) -> Record | None:
    """The object that a list such as `[{"field": "a", "value": 1}]` spells, if it is one."""
    fields: Record = {}
    for item in items if isinstance(items, list | tuple) else ():
        if not isinstance(item, Mapping) or len(item) != 2:
            return None
        pair = {str(key).lower(): value for key, value in item.items()}
        name = next((text_of(pair[key]) for key in _NAMING if key in pair), "")
        if not name or name in fields or "value" not in pair:
            return None
        fields[name] = pair["value"]
    return fields or None


def from_timed_pair(step: Any) -> list[Record] | None:
    """The events of a step such as `[5, ["a", "b"]]`, which may have its time last."""
    if not isinstance(step, list | tuple) or len(step) != 2:
        return None
    time, labels = step if isinstance(step[1], _GROUPS) else step[::-1]
    if not isinstance(labels, _GROUPS) or not (is_number(text_of(time)) or is_date(text_of(time))):
        return None
    listed = labels if isinstance(labels, list | tuple) else sorted(labels, key=text_of)
    return [{"event": label, "time": time} for label in listed]
