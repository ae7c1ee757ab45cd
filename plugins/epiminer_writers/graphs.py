"""Graph formats. Each file is one graph with a part for each row, as many tools open only one."""

import re
from collections.abc import Iterator
from html import escape
from itertools import zip_longest
from math import isqrt
from typing import Any, TextIO

from epiminer import Result, Row, Writer, printable, rounded
from epiminer_writers.blocks import blocks
from epiminer_writers.columns import number_columns
from epiminer_writers.kinds import durations, edge_texts, kind_of, row_numbers
from epiminer_writers.routines.diagram import diagram_of
from epiminer_writers.routines.drawing import arrow_text
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.parts import has_branches, parts_of
from epiminer_writers.wording import asides

_LONGEST_LINE, _LONGEST_STRING = 300, 3000
_LAG_FIGURES = ("median", "p90")
_DOT_SMALL = "fontname=Helvetica, fontsize=10"
_DOT_GATE = "shape=diamond, style=solid, fixedsize=true, width=0.3, height=0.3"
_XML_TYPES = {int: "int", float: "double", str: "string"}
_ID = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Dot(Writer):
    """A Graphviz graph with a framed cluster for each episode."""

    name = "dot"
    extensions = (".dot", ".gv")

    def write(self, result: Result, out: TextIO) -> None:
        out.write(
            "digraph episodes {\n"
            '  graph [rankdir=LR, fontname=Helvetica, fontsize=11, labeljust=l, color="#c9d0db"];\n'
            '  node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=12,\n'
            '    width=0.4, height=0.32, fillcolor="#edf3fd", color="#7396cf"];\n'
            '  edge [color="#778396", arrowsize=0.7];\n'
        )
        # Graphviz stacks the parts from the bottom up, in the order in which it first meets them.
        out.writelines(f"  {_node(number, 0)};\n" for number in range(len(result), 0, -1))
        is_discovered, label_names = kind_of(result) == "discover", Names(result)
        names = row_numbers(result) if is_discovered else map(str, range(1, len(result) + 1))
        for number, (name, row) in enumerate(zip(names, result, strict=True), 1):
            lines = [f"label={_dot_text(f'{name}. {_caption(result, row, label_names)}')}"]
            lines += (_dot_routine if has_branches(row) else _dot_episode)(result, row, number)
            body = "".join(f"    {line};\n" for line in lines)
            out.write(f"  subgraph cluster_{number} {{\n{body}  }}\n")
        out.write("}\n")


def _dot_episode(result: Result, row: Row, number: int) -> Iterator[str]:
    for vertex, label in enumerate(row.episode.labels):
        yield f"{_node(number, vertex)} [label={_dot_text(label)}]"
    for (source, target), lag in zip_longest(row.episode.edges, edge_texts(result, row)):
        style = f" [label={_dot_text(lag)}, {_DOT_SMALL}]" if lag else ""
        yield f"{_node(number, source)} -> {_node(number, target)}{style}"


def _dot_routine(result: Result, row: Row, number: int) -> Iterator[str]:
    diagram, spelt = diagram_of(parts_of(row)), durations(result)
    ids = {node: _node(number, place) for place, node in enumerate(diagram.nodes)}
    for node, name in ids.items():
        if node.kind != "step":
            yield f'{name} [label="{"+" * (node.kind == "parallel")}", {_DOT_GATE}]'
            continue
        delay = node.figures.get("delay")
        below = f' + "\\n+ {spelt(delay["median"])}"' if delay else ""
        yield f"{name} [label={_dot_text(node.figures['label'])}{below}]"
    for arrow in diagram.arrows:
        # A way back is laid out forwards and drawn in reverse, so that it stays beside its loop.
        source, target = (ids[arrow.source], ids[arrow.target])[:: -1 if arrow.is_back else 1]
        style = f"label={_dot_text(arrow_text(arrow))}, {_DOT_SMALL}" + ", dir=back" * arrow.is_back
        yield f"{source} -> {target} [{style}]"


class GraphMl(Writer):
    """GraphML for networkx, Gephi or yEd. Each node carries its label and its row's values."""

    name = "graphml"
    extensions = (".graphml",)

    def write(self, result: Result, out: TextIO) -> None:
        kinds = {"label": str, "row": int} | result.column_types()
        kinds = {name: kind for name, kind in kinds.items() if kind in _XML_TYPES}
        # A group's name can hold what an id cannot.
        ids = {name: name if _ID.fullmatch(name) else f"_{n}" for n, name in enumerate(kinds)}
        out.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        out.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        # GraphML's int has 32 bits, which weights can pass.
        types = _XML_TYPES | ({int: "long"} if result.totals[1] >= 2**31 else {})
        out.writelines(_key(ids[name], "node", name, types[kinds[name]]) for name in kinds)
        if "lags" in result.columns():
            out.writelines(_key(name, "edge", name, "double") for name in _LAG_FIGURES)
        routines = {}
        if kind_of(result) == "discover":
            routines = {number: row for number, row in enumerate(result, 1) if has_branches(row)}
        if routines:
            out.write(
                _key("gate", "node", "gate", "string") + _key("taken", "edge", "taken", "double")
            )
            out.writelines(
                _key(f"delay_{it}", "node", f"delay_{it}", "double") for it in _LAG_FIGURES
            )
        out.write('  <graph id="episodes" edgedefault="directed">\n')
        for number, values in enumerate(_flat_rows(result), 1):
            values["row"] = number
            present = (name for name in kinds if values.get(name) is not None)
            shared = "".join([_data(ids[name], values[name]) for name in present])
            if number in routines:
                out.writelines(_xml_routine(routines[number], number, shared))
                continue
            for vertex, label in enumerate(values["labels"]):
                data = _data("label", label) + shared
                out.write(f'    <node id="{_node(number, vertex)}">{data}</node>\n')
            lags = {tuple(lag["edge"]): lag for lag in values.get("lags") or ()}
            out.writelines(_edge(number, edge, lags.get(edge)) for edge in values["edges"])
        out.write("  </graph>\n</graphml>\n")


def _xml_routine(row: Row, number: int, shared: str) -> Iterator[str]:
    diagram = diagram_of(parts_of(row))
    ids = {node: _node(number, place) for place, node in enumerate(diagram.nodes)}
    for node, name in ids.items():
        data = _data("label", node.figures["label"]) if node.figures else _data("gate", node.kind)
        if delay := node.figures.get("delay"):
            data += "".join(_data(f"delay_{key}", delay[key]) for key in _LAG_FIGURES)
        yield f'    <node id="{name}">{data}{shared}</node>\n'
    for arrow in diagram.arrows:
        data = "" if arrow.share is None else _data("taken", arrow.share)
        yield f'    <edge source="{ids[arrow.source]}" target="{ids[arrow.target]}">{data}</edge>\n'


def _flat_rows(result: Result) -> Iterator[dict[str, Any]]:
    for block in blocks(result):
        columns = block.to_columns()
        for cells in zip(*columns.values(), strict=True):
            yield dict(zip(columns, cells, strict=True))


def _node(number: int, vertex: int) -> str:
    return f"e{number}_{vertex}"


def _caption(result: Result, row: Row, name: Names) -> str:
    if kind_of(result) == "ranking":
        parts = [f"support {row.support}"]
        parts += [f"{ranker} {rounded(score)}" for ranker, score in row.scores.items()]
    else:
        parts = [f"{column.title} {column.texts[0]}" for column in number_columns(result, [row])]
    return ", ".join([*parts, *asides(result, row, name)])


def _dot_text(text: str) -> str:
    """Graphviz refuses a string past 16 KB and a box past 65,535 points, so long text wraps."""
    text = printable(text)
    if len(text) <= _LONGEST_LINE:
        return f'"{_dot_escaped(text)}"'
    width = min(max(_LONGEST_LINE // 2, isqrt(2 * len(text))), _LONGEST_STRING)
    lines = (_dot_escaped(text[start : start + width]) for start in range(0, len(text), width))
    return " + ".join(f'"{line}\\l"' for line in lines)


def _dot_escaped(text: str) -> str:
    # Graphviz expands both backslash sequences and HTML entities in a plain label.
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _key(key: str, owner: str, name: str, kind: str) -> str:
    attributes = f'attr.name="{escape(printable(name))}" attr.type="{kind}"'
    return f'  <key id="{key}" for="{owner}" {attributes}/>\n'


def _edge(number: int, edge: tuple[int, int], lag: dict[str, Any] | None) -> str:
    ends = f'source="{_node(number, edge[0])}" target="{_node(number, edge[1])}"'
    if lag is None:
        return f"    <edge {ends}/>\n"
    return f"    <edge {ends}>{''.join(_data(name, lag[name]) for name in _LAG_FIGURES)}</edge>\n"


def _data(key: str, value: object) -> str:
    text = escape(str(value), quote=False)
    if not text.isprintable():
        # XML has no way to hold some characters. They are spelled out; `episode` stays exact.
        text = _NOT_IN_XML.sub(lambda found: printable(found[0]), text)
        text = "".join(char if char.isprintable() else f"&#{ord(char)};" for char in text)
    return f'<data key="{key}">{text}</data>'
