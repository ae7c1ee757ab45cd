"""The messages of reading a file: held back where it is read, and told once for files alike."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from epiminer.core.messages import log
from epiminer.core.text import counted

Message = tuple[int, str]
"""Its level and text."""

_held: ContextVar[list[Message] | None] = ContextVar("held", default=None)
_PARTICULARS = re.compile(r"\d[\d,.]*%?|'[^']*'|\(first: [^)]*\)|s\b")


def _hold(record: logging.LogRecord) -> bool:
    if (held := _held.get()) is not None:
        held.append((record.levelno, record.getMessage()))
    return held is None


log.addFilter(_hold)


@contextmanager
def held_back(level: int) -> Iterator[list[Message]]:
    """`level` is that of the process which will tell them."""
    if not log.isEnabledFor(level):
        log.setLevel(level)
    token = _held.set(held := list[Message]())
    try:
        yield held
    finally:
        _held.reset(token)


def naming(file: str, text: str) -> str:
    return text if file in text else f"{file}: {text}"


class Kinds:
    """Texts that differ only in their file, figures and examples are of one kind."""

    def __init__(self) -> None:
        self._firsts: dict[str, str] = {}
        self._files: dict[str, set[str]] = {}

    def add(self, file: str, texts: Iterable[str]) -> list[str]:
        """Those of a kind that no other file had."""
        new = []
        for text in texts:
            kind = _PARTICULARS.sub("", text.replace(file, ""))
            self._firsts.setdefault(kind, naming(file, text))
            self._files.setdefault(kind, set()).add(file)
            if len(self._files[kind]) == 1:
                new.append(naming(file, text))
        return new

    def held_back(self) -> list[str]:
        return [
            f"{counted(len(files) - 1, 'more file')} gave a warning like this: {self._firsts[kind]}"
            for kind, files in self._files.items()
            if len(files) > 1
        ]
