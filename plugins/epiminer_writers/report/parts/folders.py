"""A report names files, but not the folders that they lie in."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any


class Folders:
    def __init__(self, sources: Sequence[Mapping[str, Any]], settings: Mapping[str, Any]) -> None:
        read = [str(source["name"]) for source in sources if source.get("name")]
        others = filter(os.path.isfile, _texts([settings, sources]))
        names = {path: os.path.basename(path) for path in (*read, *others)}
        if len({names[path] for path in read}) < len(set(read)):
            # Files of one name keep what tells them apart.
            whole = {path: os.path.abspath(path) for path in read}
            with suppress(ValueError):  # on Windows, they may share no drive
                shared = os.path.commonpath(list(map(os.path.dirname, whole.values())))
                names |= {path: os.path.relpath(whole[path], shared) for path in read}
        changes = ((path, name) for path, name in names.items() if name and name != path)
        self.changes = sorted(changes, key=lambda change: -len(change[0]))

    def hidden(self, value: Any) -> Any:
        """Any plain value, without the folders in its texts."""
        if isinstance(value, str):
            for path, name in self.changes:
                value = value.replace(path, name)
            return value
        if isinstance(value, Mapping):
            return {self.hidden(key): self.hidden(part) for key, part in value.items()}
        return list(map(self.hidden, value)) if isinstance(value, list | tuple) else value


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(part)
