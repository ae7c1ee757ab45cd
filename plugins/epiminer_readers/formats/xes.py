"""Event logs in XES (IEEE 1849)."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count

from epiminer import Source, counted
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.misfits import OBJECT_CENTRIC
from epiminer_readers.tables.table import Table, table_of_records

_CASE = "case:concept:name"
Event = tuple[int, dict[str, str]]


class XesReader(TableReader):
    """An XES event log. Its attributes are the columns, those of a trace with `case:` in front."""

    name = "xes"

    def detect(self, source: Source) -> float:
        if not re.match(r"\s*<", source.sample):
            return 0.0
        if re.search(r"<(?:[\w.-]+:)?log[\s>/]", source.sample):
            return 0.9
        # Other XML is better refused here than read as lines.
        return 0.3 if re.match(r"\s*<(?:\?xml|!DOCTYPE)", source.sample, re.IGNORECASE) else 0.0

    def table(self, source: Source) -> Table:
        passes = count()

        def events() -> Iterator[Event]:
            return self._events(source) if next(passes) == 0 else _Parser(source).events()

        return table_of_records(events, "line", source, is_ordered=True)

    def _events(self, source: Source) -> Iterator[Event]:
        parser = _Parser(source)
        yield from parser.events()
        for lines, what in (
            (parser.empty, "left out {} without events"),
            (parser.renamed, "{} with the name of an earlier one; each stays a case of its own"),
        ):
            if lines:
                traces = what.format(counted(len(lines), "trace"))
                self.warn(f"{source.name}: {traces} (first: line {lines[0]})")


class _Parser:
    """Streams the events. Only attributes right under an event or a trace count."""

    def __init__(self, source: Source) -> None:
        from xml.parsers import expat

        self.source = source
        self.empty: list[int] = []
        self.renamed: list[int] = []
        self._malformed = expat.ExpatError
        # The source has decoded the text, so the encoding that the file declares no longer holds.
        self._expat = expat.ParserCreate("utf-8")
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._open: list[dict[str, str] | None] = []
        """For each open element, where the attributes under it go."""
        self._trace: dict[str, str] | None = None
        self._trace_line = self._traces = 0
        self._in_trace: list[Event] = []
        self._done: list[Event] = []
        self._names: Counter[str] = Counter()

    def events(self) -> Iterator[Event]:
        try:
            for number, block in enumerate(self.source.blocks()):
                self._expat.Parse(block if number else _declaration_first(block), False)
                yield from self._done
                self._done = []
            self._expat.Parse(b"", True)
        except self._malformed as error:
            problem = f"it is not well-formed XML ({str(error).partition(':')[0]}); export it again"
            raise self.source.error(problem, error.lineno) from None
        yield from self._done

    def _doctype(self, name: str, system: str | None, public: str | None, inner: bool) -> None:
        if system or inner:
            raise self.source.error(
                "it has a DOCTYPE, which can define entities, and those are never expanded; "
                "XES needs none, so remove it",
                self._expat.CurrentLineNumber,
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        depth, own = len(self._open), None
        if depth > 1 and "key" in attributes:
            if (parent := self._open[-1]) is not None and "value" in attributes:
                parent[attributes["key"]] = attributes["value"]
        elif depth == 0 and tag.rpartition(":")[2] != "log":
            raise self.source.error(
                f"it is XML, but <{tag[:40]}> is no XES <log>; export XES or CSV"
            )
        elif depth == 1 and tag in ("object-types", "objects", "events"):
            raise self.source.error(OBJECT_CENTRIC)
        elif depth == 1 and tag.rpartition(":")[2] == "trace":
            own = self._trace = {}
            self._trace_line = self._expat.CurrentLineNumber
        elif depth == 1 + (self._trace is not None) and tag.rpartition(":")[2] == "event":
            own = {}
            events = self._done if self._trace is None else self._in_trace
            events.append((self._expat.CurrentLineNumber, own))
        self._open.append(own)

    def _end(self, tag: str) -> None:
        closed = self._open.pop()
        if closed is not None and closed is self._trace:
            self._close_trace({f"case:{key}": value for key, value in closed.items()})

    def _close_trace(self, attributes: dict[str, str]) -> None:
        self._traces += 1
        name = attributes.get(_CASE, "").strip() or f"trace {self._traces}"
        self._names[name] += 1
        if self._names[name] > 1:
            self.renamed.append(self._trace_line)
            name = f"{name} (trace {self._traces})"
        attributes[_CASE] = name
        for _, event in self._in_trace:
            event.update(attributes)
        if not self._in_trace:
            self.empty.append(self._trace_line)
        self._done += self._in_trace
        self._trace, self._in_trace = None, []


def _declaration_first(block: bytes) -> bytes:
    """XML allows nothing before its declaration, but pasted text often has an empty line there."""
    return re.sub(rb"\A(\s+)(<\?xml[^>]*>)", rb"\2\1", block)
