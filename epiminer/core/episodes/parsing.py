"""Reading the episode notation.

episode = series ("," series)*
series  = part ("->" part)*
part    = label ["#" number] | "(" episode ")" | "{" episode (";" episode)* "}"
"""

import json
import re
from collections import defaultdict
from itertools import pairwise, product
from typing import NoReturn

from epiminer.core.episodes.order import Edge
from epiminer.core.errors import InputError

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"', re.DOTALL)
_BARE = re.compile(r'(?:(?!->)[^(),;{}"#|])+')
NUMBER = re.compile(r"[0-9]{1,6}")
DEEPEST = 100


def parse_episode(text: str) -> tuple[list[str], list[Edge]]:
    """The labels and edges that `text` spells."""
    parser = Parser(text)
    parser.episode()
    parser.skip_space()
    if parser.place < len(text):
        parser.fail("'->', ',' or the end")
    return parser.labels, parser.edges


class Parser:
    """Each rule returns the vertices that it read."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.place = 0
        self.depth = 0
        self.labels: list[str] = []
        self.edges: list[Edge] = []
        # Inside braces: label -> copy number -> vertex. Outside, each mention is a new vertex.
        self.named: dict[str, dict[int, int]] | None = None

    def episode(self) -> list[int]:
        self.depth += 1
        if self.depth > DEEPEST:
            self.fail("fewer nested brackets")
        vertices = self.series()
        while self.accept(","):
            vertices += self.series()
        self.depth -= 1
        return vertices

    def series(self) -> list[int]:
        parts = [self.part()]
        while self.accept("->"):
            parts.append(self.part())
            self.edges += product(parts[-2], parts[-1])
        return [vertex for part in parts for vertex in part]

    def part(self) -> list[int]:
        if self.accept("("):
            vertices = self.episode()
            self.expect(")")
            return vertices
        if self.named is None and self.accept("{"):
            return self.braces()
        return [self.vertex(self.label())]

    def braces(self) -> list[int]:
        self.named = defaultdict(dict)
        vertices = self.episode()
        while self.accept(";"):
            vertices += self.episode()
        self.expect("}")
        for copies in self.named.values():
            self.edges += pairwise(copies[number] for number in sorted(copies))
        self.named = None
        return sorted(set(vertices))

    def vertex(self, label: str) -> int:
        vertex = len(self.labels)
        if self.named is not None:
            number = int(self.token(NUMBER, "a copy number")) if self.accept("#") else 1
            vertex = self.named[label].setdefault(number, vertex)
        if vertex == len(self.labels):
            self.labels.append(label)
        return vertex

    def label(self) -> str:
        self.skip_space()
        if not self.text.startswith('"', self.place):
            return self.token(_BARE, "a label").strip()
        start = self.place
        spelled = self.token(_QUOTED, "a label with a closing quote")
        try:
            return str(json.loads(spelled, strict=False))
        except ValueError:
            self.place = start
            self.fail("a label whose backslashes are JSON escapes")

    def token(self, pattern: re.Pattern[str], wanted: str) -> str:
        found = pattern.match(self.text, self.place)
        if not found:
            self.fail(wanted)
        self.place = found.end()
        return found.group()

    def skip_space(self) -> None:
        while self.text[self.place : self.place + 1].isspace():
            self.place += 1

    def accept(self, mark: str) -> bool:
        self.skip_space()
        found = self.text.startswith(mark, self.place)
        self.place += len(mark) if found else 0
        return found

    def expect(self, mark: str) -> None:
        if not self.accept(mark):
            self.fail(repr(mark))

    def fail(self, wanted: str) -> NoReturn:
        raise InputError(
            f"expected {wanted} at character {self.place + 1}; write an episode like "
            "'a -> (b, c) -> d', with double quotes around a label that holds punctuation"
        )
