"""Reading the routine notation, which is the episode notation with more inside the brackets.

choice  = episode ("|" episode)*
episode = series ("," series)*
series  = part ("->" part)*
part    = (label | "(" choice [";" choice] ")" ["+"] ["?"]) ["#" number]
        | "{" episode (";" episode)* "}"
"""

import json
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, NamedTuple, NoReturn

from epiminer.core.episodes.parsing import NUMBER, Parser
from epiminer.core.errors import InputError

Tree = dict[str, Any]
DEEPEST = 100


def parse_routine(text: str) -> Tree:
    """The stored form of what `text` spells."""
    parser = _RoutineParser(text)
    shape = parser.choice()
    parser.skip_space()
    if parser.place < len(text):
        parser.fail("'->', ',', '|' or the end")
    return _tree(shape)


class _Part(NamedTuple):
    tree: Tree
    copy: int = 1


class _Group(NamedTuple):
    joint: str
    """`->`, `,`, or `;` for the chains in braces."""
    shapes: list["_Group | _Part"]


class _RoutineParser(Parser):
    is_in_braces = False

    def choice(self) -> _Group | _Part:
        branches = [self.side_by_side()]
        while self.accept("|"):
            branches.append(self.side_by_side())
        return _Part({"choice": [*map(_tree, branches)]}) if branches[1:] else branches[0]

    def side_by_side(self) -> _Group:
        self.depth += 1
        if self.depth > DEEPEST:
            self.fail("fewer nested brackets")
        chains = [_Group("->", [self.piece()])]
        while (is_chained := self.accept("->")) or self.accept(","):
            if not is_chained:
                chains.append(_Group("->", []))
            chains[-1].shapes.append(self.piece())
        self.depth -= 1
        return _Group(",", [*chains])

    def piece(self) -> _Group | _Part:
        if self.accept("{"):
            return self.chains()
        shape = self.brackets() if self.accept("(") else _Part({"label": self.label()})
        if isinstance(shape, _Part) and self.is_in_braces and self.accept("#"):
            return shape._replace(copy=int(self.token(NUMBER, "a copy number")))
        return shape

    def brackets(self) -> _Group | _Part:
        shape = self.choice()
        back = _tree(self.choice()) if self.accept(";") else None
        self.expect(")")
        if self.accept("+"):
            shape = _Part({"loop": _tree(shape), "back": back})
        elif back:
            self.fail("'+', since a ';' in round brackets marks a loop's way back,")
        return _Part(_tree(shape) | {"optional": True}) if self.accept("?") else shape

    def chains(self) -> _Group:
        was_in_braces, self.is_in_braces = self.is_in_braces, True
        chains = [self.side_by_side()]
        while self.accept(";"):
            chains.append(self.side_by_side())
        self.expect("}")
        self.is_in_braces = was_in_braces
        return _Group(";", [*chains])

    def fail(self, wanted: str) -> NoReturn:
        raise InputError(
            f"expected {wanted} at character {self.place + 1}; write a routine like "
            "'a -> (b | c) -> (d)? -> (e; f)+', with double quotes around a label that holds "
            "punctuation"
        )


@dataclass
class _Graph:
    parts: list[Tree] = field(default_factory=list)
    edges: list[tuple[int, int]] = field(default_factory=list)

    def add(self, shape: _Group | _Part, named: dict[str, dict[int, int]] | None) -> list[int]:
        """The shape's vertices. In braces, parts that are spelled alike are one."""
        if isinstance(shape, _Part):
            vertex = len(self.parts)
            if named is not None:
                vertex = named.setdefault(json.dumps(shape.tree), {}).setdefault(shape.copy, vertex)
            if vertex == len(self.parts):
                self.parts.append(shape.tree)
            return [vertex]
        if shape.joint == ";":
            named = {}
        groups = [self.add(each, named) for each in shape.shapes]
        if shape.joint == "->":
            self.edges += (edge for pair in pairwise(groups) for edge in product(*pair))
        elif shape.joint == ";" and named:
            for copies in named.values():
                self.edges += pairwise(copies[number] for number in sorted(copies))
        return sorted({vertex for group in groups for vertex in group})


def _tree(shape: _Group | _Part) -> Tree:
    graph = _Graph()
    graph.add(shape, None)
    if len(graph.parts) == 1 and not graph.edges:
        return graph.parts[0]
    return {"parts": graph.parts, "edges": graph.edges}
