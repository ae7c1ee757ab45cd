"""A result in pieces, so that a writer never holds all of a large one as text."""

from collections.abc import Iterator

from epiminer import Result

_ROWS = 32768


def blocks(result: Result) -> Iterator[Result]:
    for start in range(0, len(result), _ROWS):
        yield result[start : start + _ROWS]
