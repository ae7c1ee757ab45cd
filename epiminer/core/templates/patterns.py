"""Patterns of words, and finding the one that fits a message best."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from epiminer.core.templates.masking import VALUE, Words
from epiminer.core.templates.wording import could_be_name

ANY = "<?>"
"""A place that has held so many different words that it takes any."""
GAPS = frozenset([VALUE, ANY])


def takes_names(pattern: Words, place: int) -> bool:
    """Whether the other words say enough of the event, so that a name at `place` adds nothing."""
    return not GAPS.issuperset(pattern[:place]) and sum(word not in GAPS for word in pattern) >= 2


def outline(pattern: Words) -> Words:
    """Patterns that differ only in their runs of gaps are one template."""
    runs = groupby(pattern, GAPS.__contains__)
    return tuple(word for is_gap, run in runs for word in ([VALUE] if is_gap else run))


class Patterns:
    """A tree of patterns, word by word. Each ends in itself, under the key None."""

    def __init__(self, patterns: Iterable[Words]) -> None:
        self._root: dict[str | None, Any] = {}
        for pattern in patterns:
            node = self._root
            for word in pattern:
                node = node.setdefault(word, {})
            node[None] = pattern

    def best_for(self, words: Words) -> Words | None:
        """Of those that fit, the one with the most words of its own."""
        nodes = [self._root]
        for word in words:
            keys = {word, ANY, VALUE} if could_be_name(word) else {word, ANY}
            nodes = [node[key] for node in nodes for key in keys if key in node]
            if not nodes:
                return None
        fitting = [node[None] for node in nodes if None in node and _fits(node[None], words)]
        return min(fitting, key=_vagueness, default=None)


def _fits(pattern: Words, words: Words) -> bool:
    names = (at for at, own in enumerate(pattern) if own == VALUE and words[at] != VALUE)
    first = next(names, None)
    return first is None or takes_names(pattern, first)


def _vagueness(pattern: Words) -> tuple[int, int, Words]:
    return pattern.count(VALUE) + pattern.count(ANY), pattern.count(ANY), pattern
