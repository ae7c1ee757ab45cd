"""An episode as SVG, left to right.

It uses no style sheet, marker or id, so any number of drawings can share a page, and editors
and slide programs show them as browsers do. The colours suit light and dark backgrounds.
"""

import textwrap
import unicodedata
from collections.abc import Sequence
from html import escape
from itertools import accumulate, pairwise
from math import ceil

from epiminer.core.episodes.layout import Layout, lay_out, split
from epiminer.core.episodes.order import Edge
from epiminer.core.text import printable

_FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_FONT_SIZE = 13
_LINE_HEIGHT = 16
_LINE_LETTERS = 24
_PADDING_X, _PADDING_Y = 10, 5
_LANE_GAP = 8
_ARROW = 7
_EDGE, _FILL, _BORDER, _INK = "#778396", "#edf3fd", "#7396cf", "#16233a"
_EDGE_INK = "#66748a"
_NARROW, _WIDE = " !'(),-./:;I[\\]`fijlrt{|}", "%@MWmwÆæŒœЖШЩЫЮМФжшщыюфм"


def draw(labels: Sequence[str], edges: Sequence[Edge], edge_texts: Sequence[str] = ()) -> str:
    """An `<svg>` element with a box for each label and an arrow for each edge."""
    count = len(labels)
    size, links = split(count, edges) if edge_texts else (count, tuple(edges))
    layout = lay_out(size, links)
    texts = [*map(_lines, labels), *([printable(text)] for text in edge_texts)]
    grid = _Grid(layout, texts, count)
    arrows = (
        _arrow(grid, layout.layers[source], route, has_tip=target < count)
        for (source, target), route in zip(links, layout.routes, strict=True)
    )
    places = zip(layout.layers, layout.lanes, texts, strict=True)
    boxes = ((_box if v < count else _edge_text)(grid, *place) for v, place in enumerate(places))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{grid.width}" height="{grid.height}" '
        f'viewBox="0 0 {grid.width} {grid.height}" class="tex2jax_ignore mathjax_ignore">'
        f'<g font-family="{_FONT}" font-size="{_FONT_SIZE}" text-anchor="middle">'
        f"{''.join(arrows)}{''.join(boxes)}</g></svg>"
    )


class _Grid:
    """Layers and lanes in pixels. The boxes of a layer share a width, and all share a height."""

    def __init__(self, layout: Layout, texts: list[list[str]], boxes: int) -> None:
        """The texts after the first `boxes` stand on edges."""
        self.box_height = max(map(len, texts)) * _LINE_HEIGHT + 2 * _PADDING_Y
        self.widths = [0] * (max(layout.layers) + 1)
        for vertex, (layer, lines) in enumerate(zip(layout.layers, texts, strict=True)):
            needed = ceil(max(map(_text_width, lines))) + (2 * _PADDING_X if vertex < boxes else 0)
            self.widths[layer] = max(self.widths[layer], needed)
        drops = [abs(one - other) for route in layout.routes for one, other in pairwise(route)]
        gap = (26 if len(texts) == boxes else 12) + round(14 * min(max(drops, default=0), 6))
        self.lefts = list(accumulate((width + gap for width in self.widths), initial=1))
        self.width = self.lefts[-1] - gap + 1
        lowest = max(map(max, (layout.lanes, *layout.routes)))
        self.height = ceil(self.middle(lowest) + self.box_height / 2) + 1

    def right(self, layer: int) -> int:
        return self.lefts[layer] + self.widths[layer]

    def middle(self, lane: float) -> float:
        return 1 + self.box_height / 2 + lane * (self.box_height + _LANE_GAP)


def _arrow(grid: _Grid, first: int, route: tuple[float, ...], has_tip: bool) -> str:
    """It bends only between layers, and runs straight along its own lane within one."""
    last = first + len(route) - 1
    steps = [f"M{grid.right(first)} {grid.middle(route[0]):g}"]
    for layer, (before, lane) in enumerate(pairwise(route), first + 1):
        end = grid.lefts[layer] - (_ARROW if layer == last and has_tip else 0)
        half, y = (grid.right(layer - 1) + end) / 2, grid.middle(lane)
        steps.append(f"C{half:g} {grid.middle(before):g} {half:g} {y:g} {end} {y:g}")
        if layer < last:
            steps.append(f"L{grid.right(layer)} {y:g}")
    tip = f"M{grid.lefts[last]} {grid.middle(route[-1]):g}l-{_ARROW} -3.5v7z"
    line = f'<path d="{"".join(steps)}" fill="none" stroke="{_EDGE}" stroke-width="1.3"/>'
    return f'{line}<path d="{tip}" fill="{_EDGE}"/>' if has_tip else line


def _edge_text(grid: _Grid, layer: int, lane: float, lines: list[str]) -> str:
    """The edge runs on through the layer, under its text."""
    left, width, y = grid.lefts[layer], grid.widths[layer], grid.middle(lane)
    return (
        f'<path d="M{left} {y:g}h{width}" stroke="{_EDGE}" stroke-width="1.3"/>'
        f'<text x="{left + width / 2:g}" y="{y - 3:g}" fill="{_EDGE_INK}" font-size="11">'
        f"{escape(lines[0])}</text>"
    )


def _box(grid: _Grid, layer: int, lane: float, lines: list[str]) -> str:
    left, width, middle = grid.lefts[layer], grid.widths[layer], grid.middle(lane)
    baseline = middle - (len(lines) - 1) * _LINE_HEIGHT / 2 + 4.5
    texts = (
        f'<text x="{left + width / 2:g}" y="{baseline + place * _LINE_HEIGHT:g}" fill="{_INK}" '
        f'xml:space="preserve">{escape(line)}</text>'
        for place, line in enumerate(lines)
    )
    return (
        f'<g><rect x="{left}" y="{middle - grid.box_height / 2:g}" width="{width}" '
        f'height="{grid.box_height}" rx="6" fill="{_FILL}" stroke="{_BORDER}"/>{"".join(texts)}</g>'
    )


def _lines(label: str) -> list[str]:
    text = printable(label)
    if len(text) <= _LINE_LETTERS:
        return [text]
    return textwrap.wrap(text, _LINE_LETTERS, break_long_words=len(text) > 40) or [text]


def _text_width(text: str) -> float:
    """An estimate that errs on the wide side, as the viewer's font is not known."""
    return _FONT_SIZE * sum(map(_ems, unicodedata.normalize("NFC", text)))


def _ems(char: str) -> float:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    if char >= "\u0900":  # past the European, Hebrew and Arabic alphabets
        return 1.3 if unicodedata.category(char) == "So" else 1.05
    if char in _NARROW:
        return 0.33
    if char in _WIDE:
        return 1 if char.upper() == char else 0.85
    return 0.76 if char.isupper() else 0.58 if char.isascii() else 0.65
