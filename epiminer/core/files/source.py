"""One input, as a reader sees it."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from typing import IO, Any, Self

from epiminer.core.errors import InputError
from epiminer.core.files import chunking, decoding
from epiminer.core.files.cautions import caution, mention_path
from epiminer.core.files.unpacking import spell_size, stored, unpacked
from epiminer.core.templates.templates import Templates
from epiminer.core.text import counted, printable

_HEAD = 1 << 16
_BLOCK = 1 << 18
MAX_LINE = 256 << 20
MAX_EVENTS = 50_000_000


class Source:
    r"""A file, unpacked and decoded, that can be read any number of times.

    `origin` is a path, "-" for standard input, an open file or a data frame. Text comes without a
    byte-order mark, and with every line end as "\n".

    >>> with Source(io.BytesIO("a b\r\nç".encode("utf-16"))) as source:
    ...     list(source.lines())
    ['a b', 'ç']
    """

    def __init__(
        self,
        origin: Any,
        *,
        encoding: str | None = None,
        max_line: int = MAX_LINE,
        max_unpacked: int | None = None,
        max_events: int = MAX_EVENTS,
    ) -> None:
        self.name = printable(_name_of(origin))
        """What to call it in messages."""
        self.frame: Any = origin if hasattr(origin, "columns") else None
        """The data frame, list of dicts or dict of columns, if it is one and not a file."""
        self.head = b""
        """Its first 64 KB, unpacked but not decoded."""
        self.group_column: str | None = None
        """The column that a contrast asks for. Its values go into an `EventLog` as `groups`."""
        self.group_is_ordered = False
        """Whether its values are to be compared by size, so that dates need ISO's spelling."""
        self.wants_activities = False
        """Whether an activity's start and end make one event, unless the user says otherwise."""
        self.is_format_guessed = True
        """False if the user named the format, and so needs no hint that it may be another."""
        self.templates = Templates()
        """Those known beforehand. A reader that labels messages puts its extended ones here."""
        self.idle_options: dict[str, str] = {}
        """For each option that `has_no_use_for` was told of, the reason."""
        self._max_line, self._max_events = max_line, max_events
        mention_path(self.name)
        self._file: IO[bytes] = io.BytesIO()
        with ExitStack() as files:
            if self.frame is None:
                self._file = unpacked(self._open(origin, files), files, max_unpacked, self.error)
                self.head = self.binary().read(_HEAD)
                if not self.head:
                    raise self.error("it is empty; give a file with events in it")
            self._files = files.pop_all()
        if isinstance(origin, io.TextIOBase):
            if encoding not in (None, "utf-8"):
                self.has_no_use_for("encoding", "it was opened as text, and is decoded already")
            encoding = "utf-8"
        marked = decoding.marked_encoding(self.head)
        if marked and encoding and marked[:6].rstrip("-") != encoding[:6].rstrip("-"):
            self.has_no_use_for("encoding", f"its first bytes show that it is {marked}")
        self._encoding = marked or encoding or "utf-8"
        self._settled = bool(marked or encoding)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._files.close()

    @cached_property
    def sample(self) -> str:
        """The start of the text, for `detect`: whole lines where they fit. Empty if not text."""
        text = self.head.decode(self._encoding, "replace").encode(errors="replace")
        if decoding.is_binary(text):
            return ""
        start = b""
        for block in self.blocks():
            start += block
            if len(start) > _HEAD:
                start = start[: start.rfind(b"\n", _HEAD // 2, _HEAD) + 1 or _HEAD]
                break
        return start.decode(errors="ignore")

    def lines(self) -> Iterator[str]:
        """Each line, without its end. Empty ones are included, so that they can be counted."""
        for block in self.blocks():
            yield from block[:-1].decode().split("\n")

    def text(self) -> str:
        """All of the text."""
        return b"".join(self.blocks()).decode()

    def blocks(self) -> Iterator[bytes]:
        """The text as UTF-8, in pieces of whole lines that each end with a line end."""
        for line, block in chunking.whole_lines(self._pieces(), self._max_line, self._too_long):
            if not block.isascii():
                block = self._as_utf8(block, line).replace(codecs.BOM_UTF8, b"")
            if b"\0" in block:
                place = line + block.count(b"\n", 0, block.index(b"\0"))
                raise self.error(
                    "it has a zero byte, as no text does; remove it, or check --from", place
                )
            yield block

    def binary(self) -> IO[bytes]:
        """The unpacked bytes as an open file, at its start. Do not close it."""
        self._file.seek(0)
        return self._file

    def error(self, problem: str, line: int | None = None) -> InputError:
        """An error to raise, that names this input and the line."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {problem}")

    def check_count(self, count: int, noun: str = "event") -> None:
        """Refuse more events or rows than `--max-events`. Call it before they fill the memory."""
        if count > self._max_events:
            raise self.error(
                f"it has over {counted(self._max_events, noun)}, the limit; read a part of it, or "
                "if there is memory for all, raise --max-events"
            )

    def has_no_use_for(self, option: str, reason: str) -> None:
        """Say why an option cannot act here. To give one that no input uses is an error."""
        self.idle_options[option] = reason

    def _open(self, origin: Any, files: ExitStack) -> IO[bytes]:
        try:
            if not isinstance(origin, str | os.PathLike):
                return stored(origin, files, None)
            if origin == "-":
                return stored(getattr(sys.stdin, "buffer", sys.stdin) or io.BytesIO(), files, None)
            if os.path.isdir(origin):
                raise self.error("it is a folder; name the files in it")
            file = files.enter_context(open(origin, "rb"))  # noqa: SIM115
            return file if file.seekable() else stored(file, files, None)
        except FileNotFoundError:
            raise self.error("there is no such file; check the path") from None
        except OSError as error:
            raise self.error(f"it cannot be read: {error.strerror or error}") from None

    def _pieces(self) -> Iterator[bytes]:
        """The bytes, in an encoding that agrees with ASCII on line ends."""
        pieces = chunking.pieces_of(self._file, min(_BLOCK, self._max_line))
        if not self._is_wide():
            yield from pieces
            return
        try:
            yield from map(str.encode, codecs.iterdecode(pieces, self._encoding))
        except UnicodeError:
            raise self._undecodable(None) from None

    def _too_long(self, line: int) -> InputError:
        limit = spell_size(self._max_line)
        return self.error(f"it is over {limit} long; if that is right, raise --max-line", line)

    def _is_wide(self) -> bool:
        return self._encoding.startswith(("utf-16", "utf-32", "iso2022"))

    def _as_utf8(self, block: bytes, line: int) -> bytes:
        if self._is_wide():
            return block
        try:
            text = block.decode(self._encoding)
        except UnicodeDecodeError as error:
            line += block.count(b"\n", 0, error.start)
            if self._settled:
                raise self._undecodable(line) from None
            self._choose_legacy(block, line)
            return self._as_utf8(block, line - block.count(b"\n", 0, error.start))
        self._settled = True
        return text.encode()

    def _choose_legacy(self, block: bytes, line: int) -> None:
        """Leave UTF-8. All before this block was ASCII, and so stays as it was read."""
        from epiminer.core.files.code_pages import likely_encodings

        declared = decoding.declared_encoding(self.head)
        likely = [declared] if declared else likely_encodings(block)
        if not likely:
            raise self._undecodable(line)
        encoding, *rivals = likely
        self._encoding, self._settled = encoding, True
        if not declared:
            caution(
                f"{self.name} is not UTF-8, so it is read as {encoding}: line {line} then has "
                f"{_foreign_word(block, encoding)!r}; if that is wrong, pass --encoding"
                + "".join(
                    f" ({rival} fits as well, and gives {_foreign_word(block, rival)!r})"
                    for rival in rivals[:3]
                )
            )

    def _undecodable(self, line: int | None) -> InputError:
        problem = (
            f"it is not valid {self._encoding}; name the right --encoding, or save it as UTF-8"
        )
        return self.error(problem, line)


def _foreign_word(block: bytes, encoding: str) -> str:
    word = re.search(r"\w{0,15}[^\0-\x7f]\w{0,15}", block.decode(encoding, "replace"))
    return word[0] if word else ""


def _name_of(origin: Any) -> str:
    if isinstance(origin, str | os.PathLike):
        return "standard input" if origin == "-" else os.fsdecode(origin)
    if hasattr(origin, "columns"):
        return "the data" if isinstance(origin, list | dict) else "the data frame"
    return name if isinstance(name := getattr(origin, "name", None), str) else "the open file"
