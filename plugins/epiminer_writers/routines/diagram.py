"""A routine as a process diagram: steps, gates, the arrows between them, and where each goes.

It runs along x, from 0. For one that runs downwards, swap the two sides in `measure`, and then
x and y in the result.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from epiminer_writers.routines.parts import Part, Tree

Point = tuple[float, float]
Measure = Callable[[Tree], Point]
"""The width and height of a step's box."""
GATE = 14.0
_GAP, _LANE_GAP, _SHARE_ROOM, _CAPTION = 20.0, 12.0, 46.0, 16.0


@dataclass(eq=False)
class Node:
    kind: Literal["step", "choice", "parallel"]
    """At the gate of a choice one way is taken, and at a parallel one all are."""
    figures: Tree
    width: float = GATE
    height: float = GATE
    x: float = 0
    """Of its middle, as is `y`."""
    y: float = 0


@dataclass(eq=False)
class Arrow:
    source: Node
    target: Node
    bends: list[Point] = field(default_factory=list)
    share: float | None = None
    """Of the times that the source is left."""
    loop: Tree | None = None
    """The loop whose way back it starts."""
    is_back: bool = False
    caption: Point = (0, 0)
    """With a share or a loop: the middle of some room for a few words."""

    @property
    def points(self) -> list[Point]:
        """From the edge of one node to that of the other."""
        way = [(self.source.x, self.source.y), *self.bends, (self.target.x, self.target.y)]
        way = [point for point, last in zip(way, [None, *way], strict=False) if point != last]
        return [_edge(self.source, way[1]), *way[1:-1], _edge(self.target, way[-2])]


def _edge(node: Node, towards: Point) -> Point:
    if towards[0] == node.x:
        return node.x, node.y + node.height / (2 if towards[1] > node.y else -2)
    return node.x + node.width / (2 if towards[0] > node.x else -2), node.y


@dataclass(eq=False)
class Diagram:
    """It is entered at its first node and left at its last, both of them level with each other."""

    nodes: list[Node]
    arrows: list[Arrow]
    width: float
    top: float
    bottom: float

    def moved(self, x: float, y: float, is_mirrored: bool = False) -> "Diagram":
        def to(point: Point) -> Point:
            return x + (self.width - point[0] if is_mirrored else point[0]), y + point[1]

        for node in self.nodes:
            node.x, node.y = to((node.x, node.y))
        for arrow in self.arrows:
            arrow.bends, arrow.caption = [*map(to, arrow.bends)], to(arrow.caption)
            arrow.is_back ^= is_mirrored
        self.top, self.bottom = self.top + y, self.bottom + y
        return self


def diagram_of(part: Part, measure: Measure = lambda step: (GATE, GATE)) -> Diagram:
    diagram = _laid(part, measure)
    return diagram.moved(0, -diagram.top)


def _laid(part: Part, measure: Measure) -> Diagram:
    inside = [_laid(each, measure) for each in part.parts]
    share = part.figures.get("share")
    if part.kind == "step":
        width, height = measure(part.figures)
        step = Node("step", part.figures, width, height, width / 2)
        diagram = Diagram([step], [], width, -height / 2, height / 2)
    elif part.kind == "series":
        diagram = _series(inside)
    elif part.kind == "loop":
        diagram = _loop(part.figures, *inside)
    elif part.kind == "choice":
        diagram = _branches("choice", inside, [it.figures.get("share") for it in part.parts])
    else:
        diagram = _branches("parallel", inside, [None] * len(inside), part.edges)
    return _bypassed(diagram, share) if part.is_optional else diagram


def _joined(parts: list[Diagram], arrows: list[Arrow], width: float, *gates: Node) -> Diagram:
    nodes = [*gates[:1], *(node for part in parts for node in part.nodes), *gates[1:]]
    arrows = [*arrows, *(arrow for part in parts for arrow in part.arrows)]
    return Diagram(nodes, arrows, width, min(p.top for p in parts), max(p.bottom for p in parts))


def _gates(kind: Literal["choice", "parallel"], width: float) -> tuple[Node, Node]:
    return Node(kind, {}, x=GATE / 2), Node(kind, {}, x=width - GATE / 2)


def _turning_off(fork: Node, first: Node, share: float | None) -> Arrow:
    caption = fork.x + _SHARE_ROOM / 2 + 2, first.y - _CAPTION / 2
    return Arrow(fork, first, [(fork.x, first.y)], share, caption=caption)


def _series(parts: list[Diagram]) -> Diagram:
    x = 0.0
    for part in parts:
        x += part.moved(x, 0).width + _GAP
    return _joined(parts, [Arrow(a.nodes[-1], b.nodes[0]) for a, b in pairwise(parts)], x - _GAP)


def _branches(
    kind: Literal["choice", "parallel"],
    parts: list[Diagram],
    shares: list[float | None],
    edges: tuple[tuple[int, int], ...] = (),
) -> Diagram:
    """Each has a lane to itself. Arrows between them change lanes only between two columns."""
    columns = [0] * len(parts)
    for source, target in sorted(edges):
        columns[target] = max(columns[target], columns[source] + 1)
    lefts = [GATE + (_SHARE_ROOM if kind == "choice" else _GAP)]
    for column in range(max(columns) + 1):
        widest = max(part.width for part, own in zip(parts, columns, strict=True) if own == column)
        lefts.append(lefts[-1] + widest + 3 * _GAP)
    width, y = lefts[-1] - 2 * _GAP + GATE, 0.0
    for part, column in zip(parts, columns, strict=True):
        y = part.moved(lefts[column], y - part.top).bottom + _LANE_GAP
    middle = (parts[0].nodes[0].y + parts[-1].nodes[0].y) / 2
    # A lane that all but meets the gates would start inside them.
    middle = next((y for part in parts if abs((y := part.nodes[0].y) - middle) < GATE), middle)
    fork, join = _gates(kind, width)
    arrows = []
    for place, (part, share) in enumerate(zip(parts, shares, strict=True)):
        first, last = part.moved(0, -middle).nodes[0], part.nodes[-1]
        if not columns[place]:
            arrows.append(_turning_off(fork, first, share))
        if all(source != place for source, _ in edges):
            arrows.append(Arrow(last, join, [(join.x, last.y)]))
    for source, target in edges:
        last, first, left = parts[source].nodes[-1], parts[target].nodes[0], lefts[columns[target]]
        arrows.append(Arrow(last, first, [(left - 2.5 * _GAP, last.y), (left - _GAP / 2, first.y)]))
    return _joined(parts, arrows, width, fork, join)


def _bypassed(part: Diagram, share: float | None) -> Diagram:
    width = 2 * GATE + _SHARE_ROOM + part.width + _GAP
    (fork, join), y = _gates("choice", width), part.top - _LANE_GAP
    part.moved(GATE + _SHARE_ROOM, 0)
    arrows = [
        _turning_off(fork, part.nodes[0], share),
        Arrow(part.nodes[-1], join),
        Arrow(fork, join, [(fork.x, y), (join.x, y)]),
    ]
    diagram = _joined([part], arrows, width, fork, join)
    diagram.top = y
    return diagram


def _loop(figures: Tree, body: Diagram, back: Diagram | None = None) -> Diagram:
    """The way back runs underneath, with room below it for a line on the rounds."""
    parts = [body] if back is None else [body, back]
    width = max(part.width for part in parts) + 2 * (GATE + _GAP)
    begin, end = _gates("choice", width)
    body.moved((width - body.width) / 2, 0)
    y = body.bottom + _LANE_GAP - (0 if back is None else back.top)
    arrows = [Arrow(begin, body.nodes[0]), Arrow(body.nodes[-1], end)]
    again = Arrow(end, begin, [(end.x, y), (begin.x, y)], loop=figures, is_back=True)
    if back is not None:
        back.moved((width - back.width) / 2, y, is_mirrored=True)
        arrows.append(Arrow(back.nodes[-1], begin, [again.bends.pop()], is_back=True))
        again.target = back.nodes[0]
    diagram = _joined(parts, [*arrows, again], width, begin, end)
    diagram.bottom = max(diagram.bottom, y) + _CAPTION
    again.caption = width / 2, diagram.bottom - _CAPTION / 2
    return diagram
