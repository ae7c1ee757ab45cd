"""A routine as indented lines, for someone who knows the process and no notation."""

from collections.abc import Callable
from typing import NamedTuple

from epiminer import percent
from epiminer_writers.routines.parts import Part, Tree

_HEADINGS = {
    "parallel": "side by side",
    "tangle": "partly in order",
    "choice": "one of",
    "loop": "repeated",
}
_INDENT, _BULLET = "  ", "- "


class Line(NamedTuple):
    indent: str
    """Spaces, and a dash where a branch begins."""
    text: str
    share: float | None = None
    """For a branch or an optional part: of the times that it could have come."""
    step: Tree | None = None
    """None for a heading."""
    chances: int = 0
    """What the share is of."""


def outline(part: Part, name: Callable[[str], str]) -> list[Line]:
    first, *others = _lines(part, name)
    return [_with_share(first, part) if part.is_optional else first, *others]


def _with_share(line: Line, part: Part) -> Line:
    share = part.figures.get("share")
    return line._replace(share=share, chances=round(part.figures["count"] / share) if share else 0)


def _lines(part: Part, name: Callable[[str], str]) -> list[Line]:
    optional = " (optional)" * part.is_optional
    if part.kind == "step":
        return [Line("", name(part.figures["label"]) + optional, step=part.figures)]
    if part.kind == "loop" and [(it.kind, it.is_optional) for it in part.parts] == [
        ("step", False)
    ]:
        step, often = part.parts[0].figures, part.figures.get("repeated")
        again = "repeated" if often is None else f"repeated in {percent(often)}"
        if part.figures.get("rounds", 0) >= 2:
            again = f"{part.figures['rounds']:,.1f} times on average"
        text = f"{name(step['label'])} ({'optional, ' * part.is_optional}{again})"
        return [Line("", text, step=step)]
    inside = [outline(each, name) for each in part.parts]
    if part.kind == "series" and not part.is_optional:
        return [line for lines in inside for line in lines]
    heading = "optional:" if part.kind == "series" else f"{_HEADINGS[part.kind]}{optional}:"
    if part.kind == "loop":
        heading = f"{heading} {rounds(part.figures)}".rstrip()
        inside[1:] = map(_way_back, inside[1:])
    elif part.kind != "series":
        inside = [_branch(part, place, lines, name) for place, lines in enumerate(inside)]
    return _under(Line("", heading), [line for lines in inside for line in lines])


def rounds(loop: Tree) -> str:
    if "rounds" not in loop:
        return ""
    mean = f"{loop['rounds']:,.{1 if loop['rounds'] >= 1.05 else 2}f}"
    return f"{mean} rounds, more than one in {percent(loop['repeated'])}"


def _under(heading: Line, lines: list[Line]) -> list[Line]:
    return [heading, *(line._replace(indent=_INDENT + line.indent) for line in lines)]


def _way_back(lines: list[Line]) -> list[Line]:
    if len(lines) == 1:
        return [lines[0]._replace(text=f"to go again: {lines[0].text}")]
    return _under(Line("", "to go again:"), lines)


def _branch(whole: Part, place: int, lines: list[Line], name: Callable[[str], str]) -> list[Line]:
    if whole.kind == "choice":
        if lines[0].share is not None:
            lines = _under(Line("", "in turn:"), lines)
        lines[0] = _with_share(lines[0], whole.parts[place])
    if earlier := [whole.parts[source] for source, target in whole.edges if target == place]:
        awaited = " and ".join(_end(part, name) for part in earlier)
        lines = _under(Line("", f"after {awaited}:"), lines)
    return [
        line._replace(indent=(_INDENT if number else _BULLET) + line.indent)
        for number, line in enumerate(lines)
    ]


def _end(part: Part, name: Callable[[str], str]) -> str:
    """What a reader knows the part's end by."""
    if part.kind == "step":
        return name(part.figures["label"])
    if part.kind in ("series", "loop"):
        return _end(part.parts[-1 if part.kind == "series" else 0], name)
    ends = (_end(each, name) for each in part.parts)
    return f"({(' or ' if part.kind == 'choice' else ' and ').join(ends)})"
