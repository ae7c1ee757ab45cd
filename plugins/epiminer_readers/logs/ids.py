"""Finding what could serve as the case in a log: a header's cell, or an id in the messages."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from epiminer import counted, percent, printable

ANY_ID = "if the lines have an id, give --extract 'id=REGEX' --case id, or else --case none"
_MOST_SHOWN = 3
_MOST_TRIED = 12
_LEAST_SHARE = 0.05
_UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_UNNAMED = {
    "uuid": _UUID,
    "address": r"\b\d{1,3}(?:\.\d{1,3}){3}\b",
    "hash": r"\b(?=\d*[a-f])[0-9a-f]{12,64}\b",
}
# An id is known by what stands before it: a key, a prefix of its own, or a noun.
_MARKED = re.compile(
    r"(?<![\w.-])(?:(?P<key>[A-Za-z][A-Za-z_.-]{0,30})(?P<mark>=\"?|\": ?\"?)(?=\w)"
    r"|(?P<prefix>[A-Za-z]{1,20}[-_])(?=-?[0-9a-f]{0,8}\d)"
    r"|(?P<noun>[A-Za-z_]{2,20})(?P<space>:? #?)(?=\d))"
)
_NAMES_THINGS = re.compile(
    r"(?i:session|request|order|job|task|transaction|txn?|connection|conn|trace|user|client|cart"
    r"|customer|account|ticket|batch|stage|child|worker|process|thread|[ptu]?id|\w+_id)|\w+(?:Id|ID)"
)


class Id(NamedTuple):
    options: str
    share: float
    """Of the lines that have it."""
    cases: int
    steps: float
    """The different labels in a typical case."""
    is_named: bool

    @property
    def merit(self) -> float:
        """An id should cover the log, with many cases that each tell a story."""
        return self.share * min(self.cases, 20) * (min(self.steps, 4) - 1) * (1 + self.is_named)


def advice_on_ids(
    lines: Sequence[str], labels: Sequence[str], header: Mapping[str, Sequence[str]]
) -> str:
    """The options for the best ids in some entries, or how to go on if there are none."""
    found = [_judged(f"--case {name}", cells, labels, True) for name, cells in header.items()]
    for name, pattern, is_named in _patterns(lines):
        name += "_id" if name in (*header, "time", "event", "message", "line", "none") else ""
        cells = [
            it[it.lastindex or 0] if it else "" for it in map(re.compile(pattern).search, lines)
        ]
        options = f"--extract {shlex.quote(f'{name}={pattern}')} --case {name}"
        found.append(_judged(options, cells, labels, is_named))
    ids: dict[tuple[float, int, float], Id] = {}
    for it in sorted(filter(None, found), key=lambda it: -it.merit):
        ids.setdefault((it.share, it.cases, it.steps), it)  # two ways to the same cases
    if not ids:
        return ANY_ID
    best = [
        f"{printable(it.options)} ({counted(it.cases, 'case')} in {percent(it.share)} of "
        f"{len(lines):,} lines)"
        for it in list(ids.values())[:_MOST_SHOWN]
    ]
    return f"for cases, add {' or '.join(best)}; --case none accepts the stream"


def _judged(options: str, cells: Sequence[str], labels: Sequence[str], is_named: bool) -> Id | None:
    steps = defaultdict(set)
    for cell, label in zip(cells, labels, strict=True):
        steps[cell].add(label)
    steps.pop("", None)
    share = sum(map(bool, cells)) / len(cells)
    mean = sum(map(len, steps.values())) / max(len(steps), 1)
    if len(steps) < 2 or share < _LEAST_SHARE or mean == 1:
        return None
    return Id(options, share, len(steps), mean, is_named)


def _patterns(lines: Sequence[str]) -> Iterator[tuple[str, str, bool]]:
    """A column's name, its pattern, and whether the name is that of an id."""
    some = lines[:: len(lines) // 1000 + 1]
    counts = Counter(it for line in some for it in dict.fromkeys(_marked_in(line)))
    for (name, pattern, is_named), count in counts.most_common(_MOST_TRIED):
        if count >= _LEAST_SHARE * len(some):
            yield re.sub(r"\W", "_", name.lower()), pattern, is_named
    for name, pattern in _UNNAMED.items():
        if sum(map(bool, map(re.compile(pattern).search, some))) >= _LEAST_SHARE * len(some):
            yield name, pattern, False


def _marked_in(line: str) -> Iterator[tuple[str, str, bool]]:
    for found in _MARKED.finditer(line):
        if key := found["key"]:
            pattern = rf"\b{key.replace('.', '[.]')}{found['mark']}([\w.@-]+)"
            yield key, pattern, bool(_NAMES_THINGS.fullmatch(key))
        elif prefix := found["prefix"]:
            yield prefix[:-1], rf"\b{prefix}-?[0-9a-f][\w-]*", True
        elif _NAMES_THINGS.fullmatch(noun := found["noun"]):
            yield noun, rf"\b{noun}{found['space']}(\d(?:[\w.-]*\w)?)", True
