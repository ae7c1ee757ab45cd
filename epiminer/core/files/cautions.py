"""Warnings about an input, which are logged and also kept for those who see only a report."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from epiminer.core.messages import log


class Cautions:
    def __init__(self) -> None:
        self.messages: list[str] = []
        self.paths: set[str] = set()

    def without_folders(self) -> list[str]:
        messages = self.messages
        for path in sorted(self.paths, key=len, reverse=True):
            messages = [message.replace(path, os.path.basename(path)) for message in messages]
        return messages


# A handler of the logger would miss them all where a program has turned warnings off.
_current: ContextVar[Cautions | None] = ContextVar("cautions", default=None)


@contextmanager
def keeping_cautions() -> Iterator[Cautions]:
    token = _current.set(cautions := Cautions())
    try:
        yield cautions
    finally:
        _current.reset(token)


def caution(message: str) -> None:
    log.warning(message)
    if cautions := _current.get():
        cautions.messages.append(message)


def mention_path(path: str) -> None:
    if cautions := _current.get():
        cautions.paths.add(path)
