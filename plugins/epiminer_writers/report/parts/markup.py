"""HTML and SVG in which any text that is not `Markup` stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from epiminer import printable


class Markup(str):
    """Elements, whose texts have been escaped."""


def joined(*children: object) -> Markup:
    """Texts, markup and iterables of them. None and False are left out."""
    return Markup("".join(map(_markup, children)))


def _markup(child: object) -> str:
    if isinstance(child, Markup):
        return child
    if isinstance(child, str):
        return escape(printable(child), quote=False)
    return joined(*child) if isinstance(child, Iterable) else ""


def tag(selector: str, /, *children: object, **attributes: object) -> Markup:
    """
    >>> tag("p.hint.", "a < b", tag("b", "c"), data_step=2, title=None)
    '<p class="hint" data-step="2">a &lt; b<b>c</b></p>'
    """
    name, *classes = selector.split(".")
    named = {"class": " ".join(filter(None, classes)) or None} | attributes
    listed = "".join(
        f' {key.replace("_", "-")}="{_value(value)}"'
        for key, value in named.items()
        if value is not None
    )
    return Markup(f"<{name}{listed}>{joined(*children)}</{name}>")


def _value(value: object) -> str:
    return f"{round(value, 1):g}" if isinstance(value, float) else escape(printable(str(value)))


def card(name: str, title: str, hint: str, *content: object) -> Markup:
    return tag(
        "section.card.padded", tag("h2", title), hint and tag("p.hint", hint), content, id=name
    )


def table(kind: str, titles: Sequence[str], lines: Iterable[Sequence[object]]) -> Markup:
    """Names and their figures. A column with nothing in it is left out."""
    lines = list(lines)
    kept = [place for place in range(len(titles)) if any(line[place] for line in lines)]
    head = tag("tr", (tag("th", titles[place], scope="col") for place in kept))
    body = (
        tag("tr", (tag("td", line[place], data_title=titles[place]) for place in kept))
        for line in lines
    )
    return tag(f"table.small.figures.{kind}", head, body)


class Bar(NamedTuple):
    name: object
    text: str
    share: float
    """Of the whole track."""
    kind: str = ""
    interval: tuple[float, float] | None = None


def bars(lines: Iterable[Bar]) -> Markup:
    return joined(
        tag(
            f"div.rate.{bar.kind}",
            tag("bdi.group", bar.name),
            tag("span.value", bar.text),
            tag("div.track", _drawn(bar), aria_hidden="true"),
        )
        for bar in lines
    )


def _drawn(bar: Bar) -> Iterable[Markup]:
    yield tag("i.observed", style=f"width:{bar.share:.2%}")
    if bar.interval:
        low, high = bar.interval
        yield tag("i.interval", style=f"left:{low:.2%};width:{high - low:.2%}")


def stack(parts: Sequence[Bar]) -> Markup:
    """One bar of all the parts, and their key."""
    drawn = (tag(f"i.{it.kind}", style=f"width:{it.share:.2%}") for it in parts if it.share)
    key = (tag(f"span.{it.kind}", it.name, ": ", tag("b", it.text)) for it in parts)
    return joined(tag("div.stack", drawn, aria_hidden="true"), tag("p.legend.parts", key))
