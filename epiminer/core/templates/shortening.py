"""Long labels in a narrow column."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from operator import eq


def shortened(labels: Iterable[str], width: int) -> dict[str, str]:
    """Each label in about `width` characters, such that no two look alike.

    Labels that start alike keep the words where they part, even if that takes more room.

    >>> start = "Received disconnect from <*>: "
    >>> list(shortened([start + "Bye Bye", start + "Closed by user", "Paid"], 28).values())
    ['Received disconnect… Bye Bye', 'Received… Closed by user', 'Paid']
    """
    labels = list(dict.fromkeys(labels))
    short = {label: _cut(label, width) for label in labels}
    for group in _alike(short):
        short.update(_told_apart(group, width))
    while groups := _alike(short):
        short.update({label: label for group in groups for label in group})
    return short


def _alike(short: dict[str, str]) -> list[list[str]]:
    """Labels with one short form, or with one that only adds the mark of a cut to another."""
    groups = defaultdict(list)
    for label, text in short.items():
        groups[text if text == label else text.removesuffix("…")].append(label)
    return [group for group in groups.values() if len(group) > 1]


def _told_apart(labels: list[str], width: int) -> dict[str, str]:
    """As much of the shared start as there is room for, and then the words where they part."""
    first, last = min(labels) + " ", max(labels) + " "
    shared = first[: len(list(takewhile(bool, map(eq, first, last))))]
    parting = shared.rfind(" ") + 1 if " " in shared[-width // 2 :] else len(shared)
    rests = {label[parting:]: label for label in labels}
    tails = {rest: _cut(rest, max(width // 2, len(shared) - parting + 8)) for rest in rests}
    for group in _alike(tails):
        if len(group) < len(labels):
            tails.update(_told_apart(group, width))
    short = {}
    for rest, label in rests.items():
        head = _cut(shared[:parting], max(width - len(tails[rest]) - 1, width // 2))
        gap = " " * (head.endswith("…") and bool(rest))
        short[label] = label if len(label) <= width else head + gap + tails[rest]
    return short


def _cut(text: str, width: int) -> str:
    """At the end of a word, if one is near."""
    if len(text) <= width:
        return text
    space = text.rfind(" ", max(width // 2, width - 12), width)
    return text[: space if space > 0 else max(width - 1, 1)] + "…"
