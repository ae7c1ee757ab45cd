"""Styles for a terminal."""

from collections.abc import Callable

BOLD, DIM, GREEN = 1, 2, 32
GAP = "  "

Paint = Callable[[str, int], str]


def plain(text: str, style: int) -> str:
    return text


def coloured(text: str, style: int) -> str:
    return f"\x1b[{style}m{text}\x1b[0m"
