"""Cutting a file into blocks of whole lines."""

from collections.abc import Callable, Iterable, Iterator
from typing import IO


def pieces_of(file: IO[bytes], size: int) -> Iterator[bytes]:
    """All of `file`, wherever other readers of it move its position meanwhile."""
    place = file.seek(0)
    while piece := file.read(size):
        yield piece
        place = file.seek(place + len(piece))


def whole_lines(
    pieces: Iterable[bytes], longest: int, too_long: Callable[[int], Exception]
) -> Iterator[tuple[int, bytes]]:
    """Runs of lines that each end with a line feed, with the number of the first."""
    waiting: list[bytes] = []
    size, line = 0, 1
    for piece in _with_line_feeds(pieces):
        cut = piece.rfind(b"\n") + 1
        if size + (piece.find(b"\n") if cut else len(piece)) > longest:
            raise too_long(line)
        if cut:
            yield line, b"".join([*waiting, piece[:cut]])
            waiting, size, line = [], 0, line + piece.count(b"\n")
        waiting.append(piece[cut:])
        size += len(piece) - cut
    if last := b"".join(waiting).rstrip(b"\x1a"):  # DOS marks the end of a file
        yield line, last + b"\n"


def _with_line_feeds(pieces: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in pieces:
        skip = after_return and piece.startswith(b"\n")
        after_return = piece.endswith(b"\r")
        if b"\r" in piece:
            piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield piece[1:] if skip else piece
