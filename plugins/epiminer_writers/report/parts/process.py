"""A routine as a process diagram, laid out for several widths. The style sheet shows one."""

import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import ceil, hypot
from typing import NamedTuple

from epiminer import percent
from epiminer_writers.report.parts.markup import Markup, tag
from epiminer_writers.routines.diagram import Arrow, Diagram, Node, Point, diagram_of
from epiminer_writers.routines.outline import outline
from epiminer_writers.routines.parts import Part, Tree
from epiminer_writers.wrapping import cells

_PLANS = ((16, False), (26, True), (12, True))
"""The letters of a line and whether it runs downward, in order of preference."""
_WIDEST_PAGE, _SMALLEST_SCALE = 1158, 0.8
_LINE, _NOTE, _TIP, _MARGIN = 16, 14, 7, 4
_NARROWEST, _NARROWEST_IN_A_LOOP = 40, 72
_PASSES = 12
"""Each carries the flow once more round the loops."""
# Ems, in the fonts that the style sheet names.
_WIDTHS = {
    **dict.fromkeys(" ijlftI.,:;!|'/()[]-r", 0.33),
    **dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZw&", 0.74),
    **dict.fromkeys("mMW@%…", 1.0),
}


class Look(NamedTuple):
    """What a page has to say of a step."""

    notes: Sequence[str] = ()
    alarms: Sequence[str] = ()
    """Notes that stand out."""
    kind: str = ""


def process(part: Part, name: Callable[[str], str], look: Callable[[Tree], Look]) -> Markup:
    """Where no diagram fits, the routine is an outline."""
    drawings, rules, wider = [], [], _WIDEST_PAGE + 1
    for letters, is_downward in _PLANS:
        drawing = _Drawing(part, name, look, letters, is_downward)
        if (needs := ceil(_SMALLEST_SCALE * drawing.width)) < wider:
            drawings.append(tag(f"div.from-{needs}.below-{wider}", drawing.markup()))
            rules.append(f"@container (width<{needs}px){{.from-{needs}{{display:none}}}}")
            rules.append(f"@container (width>={needs}px){{.below-{needs}{{display:none}}}}")
            wider = needs
    gates = f".beside:has(.outline.below-{wider}) .signs :is(.choice,.parallel,.loops)"
    rules.append(f"@container (width<{wider}px){{{gates}{{display:none}}}}")
    listed = tag(f"ul.outline.below-{wider}", _outline(part, name, look))
    return tag("div.process", tag("style", Markup("".join(rules))), drawings, listed)


def _outline(part: Part, name: Callable[[str], str], look: Callable[[Tree], Look]) -> Iterator[str]:
    for line in outline(part, name):
        notes, alarms, kind = look(line.step) if line.step else Look()
        whole = f" of {line.chances:,}" * bool(line.chances)
        taken = [] if line.share is None else [f"taken in {percent(line.share)}{whole}"]
        yield tag(
            f"li.{'step' if line.step else 'heading'}.{kind}.{'branch' * ('-' in line.indent)}",
            tag("bdi", line.text),
            (tag("span.note", note) for note in (*taken, *notes)),
            (tag("span.note.alarm", note) for note in alarms),
            style=f"margin-left:{min(7 * len(line.indent), 140)}px",
            data_step=line.step and line.step.get("number"),
        )


def _width(text: str, size: float) -> float:
    ems = (_WIDTHS.get(char, 0.57 if char.isascii() else 0.3 + cells(char) / 2) for char in text)
    return size * sum(ems)


class _Drawing:
    def __init__(
        self,
        part: Part,
        name: Callable[[str], str],
        look: Callable[[Tree], Look],
        letters: int,
        is_downward: bool,
    ) -> None:
        self.name, self.look, self.letters, self.is_downward = name, look, letters, is_downward
        self.looped = {id(step.figures) for step in _steps_in_loops(part)}
        self.diagram = diagram_of(part, self._measure).moved(_MARGIN, _MARGIN)
        self.flows = _flows(self.diagram, part.figures.get("count"))
        # Downward, the rounds of a last loop stand under its end.
        ends_in_a_loop = any(
            a.loop and a.source is self.diagram.nodes[-1] for a in self.diagram.arrows
        )
        length = self.diagram.width + 2 * _MARGIN + 20 * (is_downward and ends_in_a_loop)
        self.width, self.height = self._turned((length, self.diagram.bottom + _MARGIN))

    def _turned(self, point: Point) -> Point:
        x, y = point
        return (float(y), float(x)) if self.is_downward else (float(x), float(y))

    def _lines(self, step: Tree) -> list[str]:
        name = self.name(step["label"])
        longest_word = min(max(map(len, name.split())), 2 * self.letters)
        return textwrap.wrap(name, max(self.letters, longest_word), break_on_hyphens=False)

    def _measure(self, step: Tree) -> Point:
        lines, (notes, alarms, _) = self._lines(step), self.look(step)
        widths = [_width(it, 13) for it in lines] + [_width(it, 11.5) for it in (*notes, *alarms)]
        least = _NARROWEST_IN_A_LOOP if id(step) in self.looped else _NARROWEST
        width = max(2 * ceil(max(widths) / 2) + 14, least)
        return self._turned((width, _LINE * len(lines) + _NOTE * (len(notes) + len(alarms)) + 10))

    def markup(self) -> Markup:
        arrows, nodes = self.diagram.arrows, self.diagram.nodes
        steps = [self.name(node.figures["label"]) for node in nodes if node.kind == "step"]
        return tag(
            "svg.routine",
            map(self._arrow, arrows),
            (self._box(node) if node.kind == "step" else self._gate(node) for node in nodes),
            map(self._caption, arrows),
            width=self.width,
            height=self.height,
            viewBox=f"0 0 {self.width:g} {self.height:g}",
            role="img",
            aria_label=f"A diagram of the steps {', '.join(steps)}",
        )

    def _arrow(self, arrow: Arrow) -> Iterator[Markup]:
        *way, (x, y) = map(self._turned, arrow.points)
        length = hypot(x - way[-1][0], y - way[-1][1]) or 1
        along, down = _TIP * (x - way[-1][0]) / length, _TIP * (y - way[-1][1]) / length
        line = "L".join(f"{a:g} {b:g}" for a, b in [*way, (x - along, y - down)])
        tip = f"M{x:g} {y:g}l{-along - down * 0.6:g} {along * 0.6 - down:g}"
        thickness = 0.7 + 2.5 * self.flows[arrow] if self.flows else 1.3
        yield tag("path.edge", d=f"M{line}", stroke_width=thickness)
        yield tag("path.tip", d=f"{tip}l{down * 1.2:g} {-along * 1.2:g}z")

    def _caption(self, arrow: Arrow) -> Iterator[Markup]:
        x, y = self._turned(arrow.caption)
        if arrow.share is not None:
            # Downward, it stands on its arrow.
            x = float(arrow.target.y) if self.is_downward else x
            if self.is_downward:
                yield tag("path.clearing", d=f"M{x:g} {y - 7:g}v14")
            yield tag("text.taken", percent(arrow.share), x=x, y=y + 3.5)
        if arrow.loop and "rounds" in arrow.loop:
            rounds = arrow.loop["rounds"]
            said = (
                f"{percent(arrow.loop['repeated'])} again",
                f"{rounds:,.{1 + (rounds < 1.05)}f} rounds",
            )
            if not self.is_downward:
                yield tag("text.rounds", ", ".join(said), x=x, y=y + 4)
                return
            x, top = self._turned((arrow.source.x, arrow.source.y))
            top += 12 if top > y else -16
            for place, text in enumerate(said):
                yield tag("text.rounds.beside", text, x=x + 9, y=top + 11 * place)

    def _gate(self, node: Node) -> Markup:
        (x, y), half = self._turned((node.x, node.y)), node.width / 2 + 1
        diamond = f"M{x - half:g} {y:g}l{half:g} {-half:g} {half:g} {half:g} {-half:g} {half:g}z"
        plus = f"M{x - 4:g} {y:g}h8m-4 -4v8" * (node.kind == "parallel")
        return tag("path.gate", d=diamond + plus)

    def _box(self, node: Node) -> Markup:
        (x, y), (width, height) = map(self._turned, ((node.x, node.y), (node.width, node.height)))
        notes, alarms, kind = self.look(node.figures)
        parts = [tag("rect", x=x - width / 2, y=y - height / 2, width=width, height=height, rx=6)]
        y += 1.5 - height / 2
        for selector, texts in (
            ("", self._lines(node.figures)),
            ("note", notes),
            ("note.alarm", alarms),
        ):
            for text in texts:
                y += _NOTE if selector else _LINE
                parts.append(tag(f"text.{selector}", text, x=x, y=y))
        return tag(f"g.step.{kind}", parts, data_step=node.figures.get("number"))


def _steps_in_loops(part: Part) -> Iterator[Part]:
    """Those that must be wide enough for the loop's caption, as no branch widens it."""
    if part.kind == "loop" and all(each.kind == "step" for each in part.parts[0].parts):
        yield from part.parts[0].steps()
    yield from (step for each in part.parts for step in _steps_in_loops(each))


def _flows(diagram: Diagram, occurrences: int | None) -> dict[Arrow, float]:
    """About how many of the occurrences take each arrow, from 0 to 1. It sets the thickness."""
    if not occurrences:
        return {}
    entering: dict[Node, list[Arrow]] = defaultdict(list)
    leaving: dict[Node, list[Arrow]] = defaultdict(list)
    for arrow in diagram.arrows:
        entering[arrow.target].append(arrow)
        leaving[arrow.source].append(arrow)
    flows = dict.fromkeys(diagram.arrows, 0.0)
    for node in diagram.nodes * _PASSES:
        inflows = [flows[arrow] for arrow in entering[node]] + [float(node is diagram.nodes[0])]
        flow = max(inflows) if node.kind == "parallel" else sum(inflows)
        if node.kind == "step":
            flow = node.figures["count"] / occurrences
        shares = {arrow: _share(arrow) for arrow in leaving[node]}
        rest = 1 - sum(filter(None, shares.values()))
        flows |= {arrow: flow * (rest if it is None else it) for arrow, it in shares.items()}
    return {arrow: min(max(flow, 0), 1) for arrow, flow in flows.items()}


def _share(arrow: Arrow) -> float | None:
    return 1 - 1 / float(arrow.loop.get("rounds", 1)) if arrow.loop else arrow.share
