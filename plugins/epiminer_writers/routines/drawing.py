"""A routine's diagram as SVG, in the manner of an episode's: with no style sheet, marker or id."""

import textwrap
from collections.abc import Callable, Iterator
from html import escape
from math import ceil, hypot

from epiminer import percent
from epiminer_writers.routines.diagram import Arrow, Node, Point, diagram_of
from epiminer_writers.routines.parts import Part, Tree
from epiminer_writers.wrapping import cells

_LINE_LETTERS, _LETTER, _LINE, _TIP = 18, 7.4, 16, 7
_EDGE, _FILL, _BORDER, _INK, _MUTED = "#778396", "#edf3fd", "#7396cf", "#16233a", "#5b6678"
_SMALL = f'font-size="11" fill="{_MUTED}"'


def drawing_of(
    part: Part, name: Callable[[str], str], duration: Callable[[float], str]
) -> tuple[int, int, str]:
    """Its width, its height and its elements. Under a step's name stands its delay."""

    def texts(step: Tree) -> tuple[list[str], list[str]]:
        delays = [f"+ {duration(step['delay']['median'])}"] if "delay" in step else []
        return textwrap.wrap(name(step["label"]), _LINE_LETTERS), delays

    def measure(step: Tree) -> Point:
        lines = [line for each in texts(step) for line in each]
        return 2 * ceil(_LETTER * max(map(cells, lines)) / 2) + 20, _LINE * len(lines) + 10

    diagram = diagram_of(part, measure).moved(1, 1)
    elements = [element for arrow in diagram.arrows for element in _arrow(arrow)]
    for node in diagram.nodes:
        elements += _box(node, *texts(node.figures)) if node.kind == "step" else _gate(node)
    content = f'<g text-anchor="middle">{"".join(elements)}</g>'
    return ceil(diagram.width) + 2, ceil(diagram.bottom) + 1, content


def arrow_text(arrow: Arrow) -> str:
    if arrow.loop is not None and "repeated" in arrow.loop:
        return f"again in {percent(arrow.loop['repeated'])}"
    return "" if arrow.share is None else percent(arrow.share)


def _arrow(arrow: Arrow) -> Iterator[str]:
    *way, (x, y) = arrow.points
    length = hypot(x - way[-1][0], y - way[-1][1])
    along, down = _TIP * (x - way[-1][0]) / length, _TIP * (y - way[-1][1]) / length
    line = "L".join(f"{a:g} {b:g}" for a, b in [*way, (x - along, y - down)])
    tip = f"M{x:g} {y:g}l{-along - down / 2:g} {along / 2 - down:g}l{down:g} {-along:g}z"
    yield f'<path d="M{line}" fill="none" stroke="{_EDGE}" stroke-width="1.3"/>'
    yield f'<path d="{tip}" fill="{_EDGE}"/>'
    if text := arrow_text(arrow):
        yield _text(arrow.caption[0], arrow.caption[1] + 4, text, _SMALL)


def _gate(node: Node) -> Iterator[str]:
    half = node.width / 2
    outline = (
        f"M{node.x - half:g} {node.y:g}l{half:g} {-half:g} {half:g} {half:g} {-half:g} {half:g}z"
    )
    cross = f"M{node.x - 3.5:g} {node.y:g}h7m-3.5 -3.5v7" * (node.kind == "parallel")
    yield f'<path d="{outline}{cross}" fill="#fff" stroke="{_EDGE}" stroke-width="1.3"/>'


def _box(node: Node, names: list[str], delays: list[str]) -> Iterator[str]:
    top = node.y - node.height / 2
    yield (
        f'<rect x="{node.x - node.width / 2:g}" y="{top:g}" width="{node.width:g}" '
        f'height="{node.height:g}" rx="6" fill="{_FILL}" stroke="{_BORDER}"/>'
    )
    for place, line in enumerate([*names, *delays]):
        style = f'fill="{_INK}" xml:space="preserve"' if place < len(names) else _SMALL
        yield _text(node.x, top + 17.5 + _LINE * place, line, style)


def _text(x: float, y: float, text: str, attributes: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" {attributes}>{escape(text)}</text>'
