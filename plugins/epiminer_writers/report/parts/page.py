"""The frame of every page: its style sheet, its scripts and their data, in one file."""

import json
from base64 import b64encode
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from importlib.resources import files
from string import Template
from typing import Any, Generic, TypeVar

from epiminer import counted, printable
from epiminer_writers.report.parts.markup import Markup, joined, tag
from epiminer_writers.report.parts.words import Words

PAGE_BYTES = 150_000
"""Room for all that is not data."""
_SOURCES_LISTED = 5

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode
Key = TypeVar("Key", bound=Hashable)
Fact = tuple[str, list[str]]


def page(
    kind: str, title: str, head: Markup, main: Markup, data: str, scripts: Iterable[str]
) -> str:
    sources = (asset(f"{name}.js") for name in ("common", "events", *scripts))
    script = '\n"use strict";\n' + "\n".join(sources)
    return Template(asset("page.html")).substitute(
        kind=kind,
        title=joined(title),
        head=head,
        main=main,
        data=data,
        style=asset("style.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def asset(name: str) -> str:
    return files("epiminer_writers.report").joinpath("assets", name).read_text(encoding="utf-8")


def script_json(value: object) -> str:
    """JSON without a `<`, so that no text can end the element that holds it."""
    return printable(_encode(value)).replace("<", "\\u003c")


def with_lists(facts: str, lists: Mapping[str, Iterable[str]]) -> str:
    """An object in JSON, and lists whose items are JSON already."""
    listed = "".join(f',\n"{key}":[{",".join(values)}]' for key, values in lists.items())
    return f"{facts[:-1]}{listed}}}"


class Pool(Generic[Key]):
    """Values that are stored once, and numbered in the order of first use."""

    def __init__(self) -> None:
        self.numbers: dict[Key, int] = {}
        self.values: list[str] = []
        self.bytes = 0

    def number(self, key: Key, make: Callable[[], object]) -> int:
        if key not in self.numbers:
            self.numbers[key] = len(self.values)
            self.values.append(script_json(make()))
            self.bytes += len(self.values[-1].encode()) + 1
        return self.numbers[key]


class Labels(Pool[str]):
    """A label that is shortened comes as a pair, with the whole of it second."""

    def __init__(self, words: Words) -> None:
        super().__init__()
        self.words = words

    def __call__(self, label: str) -> int:
        return self.numbers.get(label) or self.number(label, lambda: self._spelt(label))

    def _spelt(self, label: str) -> object:
        short = self.words.short(label)
        return printable(label) if short == label else [printable(short), printable(label)]


def title_of(what: str, sources: Sequence[Mapping[str, Any]], words: Words) -> str:
    if len(sources) > 1:
        return f"{what} {counted(len(sources), 'file')}"
    name = next((source.get("name") for source in sources), None)
    return f"{what} {words.hidden(name or 'the data')}"


def warnings_link(warnings: Sequence[str]) -> Markup | None:
    link = tag("a.warned", f"{counted(len(warnings), 'warning')} about this data", href="#notes")
    return tag("p", link) if warnings else None


def remarks(said: Iterable[str], words: Words) -> Markup:
    paragraphs = (tag("p", words.text(remark)) for remark in said)
    return tag("section.card.padded", paragraphs, id="remarks", aria_label="Remarks")


def notes(warnings: Sequence[str], facts: Iterable[Fact], words: Words) -> Markup:
    def spans(parts: list[str]) -> Markup:
        return Markup(" · ".join(tag("span", words.hidden(part)) for part in parts))

    return tag(
        "section.card.padded",
        tag("h2", "About the data and the method"),
        (tag("p.notice", f"Warning: {words.text(warning)}") for warning in warnings),
        tag("dl", ((tag("dt", term), tag("dd", spans(parts))) for term, parts in facts if parts)),
        id="notes",
    )


def about_sources(sources: Sequence[Mapping[str, Any]]) -> Iterator[Fact]:
    for source in sources[:_SOURCES_LISTED]:
        details = listing({key: value for key, value in source.items() if key != "name"})
        yield "Read", [str(source["name"]), *details] if source.get("name") else details
    if (more := len(sources) - _SOURCES_LISTED) > 0:
        yield "Read", [f"and {counted(more, 'more file')}"]


def listing(values: Mapping[str, Any]) -> list[str]:
    return [f"{key.replace('_', ' ')}: {_value(value)}" for key, value in values.items()]


def _value(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_value, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)


def list_controls(key: str, what: str, example: str) -> tuple[Markup, Markup]:
    """What stands over a list that `Pager` shows, and what stands under it."""
    search = Markup(
        f'<input id="search" type="search" aria-label="Search the {joined(what)}" '
        f'aria-keyshortcuts="/" placeholder="{joined(example)}" '
        'autocomplete="off" spellcheck="false">'
    )
    status = tag("span", id="status", role="status")
    previous, following = (
        tag("button", it, id=it.lower(), type="button") for it in ("Previous", "Next")
    )
    return (
        tag("div.toolbar", tag("p.hint", key, id="key"), status, search),
        tag(
            "nav.toolbar",
            previous,
            tag("span", id="page"),
            following,
            id="pages",
            aria_label="Pages",
        ),
    )
