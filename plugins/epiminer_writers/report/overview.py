"""The parts of the page that need no script: the answer at its head, and the notes at its foot."""

from collections.abc import Iterator, Mapping
from html import escape
from itertools import islice
from typing import Any

from epiminer import Result, counted, printable
from epiminer_writers.kinds import edge_texts, kind_of
from epiminer_writers.report.folders import Folders
from epiminer_writers.report.sentences import about_data, about_row, about_ties, answer, how_to_read
from epiminer_writers.wording import explained, verdict

_SOURCES_LISTED = 5
_ROWS_WITHOUT_SCRIPT, _MOST_BYTES_WITHOUT_SCRIPT = 20, 40_000
_TITLES = {"summarize": "Summary of", "contrast": "Differences in"}
_SCORES = (
    "Support counts the sequences that have a pattern. Each ranker has a column of scores, and "
    "higher is more surprising. A model's score is −ln of the chance of that much support under it."
)


class Overview:
    def __init__(self, result: Result, folders: Folders) -> None:
        self.result, self.folders = result, folders
        # Rows are made on demand, so all that is counted is counted in one pass.
        self.significant, self.incomplete, self.at_limit = 0, 0, False
        for row in result:
            self.significant += bool(row.significant)
            self.incomplete += bool(row.incomplete)
            self.at_limit |= len(row.episode) == result.settings.get("max_size")

    def _text(self, text: str) -> str:
        return escape(printable(self.folders.hidden(text)))

    def title(self) -> str:
        database = self.result.database
        what = _TITLES.get(self.result.settings.get("command", ""), "Patterns in")
        if len(database.sources) > 1:
            return f"{what} {counted(len(database.sources), 'file')}"
        name = next((source.get("name") for source in database.sources), None)
        return self._text(f"{what} {name or 'the data'}")

    def head(self, shown: int) -> str:
        result = self.result
        said = self._text(about_data(result)), self._text(answer(result, self.significant))
        head = '<p class="lead">{} <strong>{}</strong></p>'.format(*said)
        if warnings := result.database.warnings:
            link = f"{counted(len(warnings), 'warning')} about this data"
            head += f'<p><a class="warned" href="#notes">{link}</a></p>'
        if shown < len(result):
            head += (
                f'<p class="notice">This report shows only the first {shown:,} of '
                f"{len(result):,} patterns, to keep the file small. <code>--report-mb</code> "
                "allows a larger one, and <code>--to csv</code> writes every row.</p>"
            )
        return head

    def key(self) -> str:
        return self._text(how_to_read(self.result))

    def without_script(self) -> str:
        """The first patterns, for a mail program's preview."""
        items, result = "", self.result
        for row in islice((row for row in result if not row.variant_of), _ROWS_WITHOUT_SCRIPT):
            drawing = row.episode.to_svg(edge_texts(result, row))
            said = self._text(about_row(result, row))
            item = f'<li><div class="drawing">{drawing}</div><p class="plain">{said}</p></li>'
            if len((items + item).encode()) > _MOST_BYTES_WITHOUT_SCRIPT:
                break
            items += item
        return items

    def remarks(self) -> str:
        said = [*self.result.remarks, *explained(self.result)]
        return "".join(f"<p>{self._text(remark)}</p>" for remark in said)

    def notes(self) -> str:
        warnings = "".join(
            f'<p class="notice">Warning: {self._text(warning)}</p>'
            for warning in self.result.database.warnings
        )
        items = "".join(
            f"<dt>{term}</dt><dd>{self._spans(parts)}</dd>"
            for term, parts in self._facts()
            if parts
        )
        return f"{warnings}<dl>{items}</dl>"

    def _spans(self, parts: list[str]) -> str:
        return " · ".join(f"<span>{self._text(part)}</span>" for part in parts)

    def _facts(self) -> Iterator[tuple[str, list[str]]]:
        result, database = self.result, self.result.database
        yield "Data", [str(database)]
        for source in database.sources[:_SOURCES_LISTED]:
            details = _listing({key: value for key, value in source.items() if key != "name"})
            yield "Read", [str(source["name"]), *details] if source.get("name") else details
        if (more := len(database.sources) - _SOURCES_LISTED) > 0:
            yield "Read", [f"and {counted(more, 'more file')}"]
        yield "Ties", about_ties(result)
        settings = {key: value for key, value in result.settings.items() if key != "groups"}
        top = settings.get("top")
        yield (
            "Settings",
            _listing(settings | {"top": top or "all"} if "top" in settings else settings),
        )
        if kind_of(result) != "discover":
            found = counted(len(result), "pattern")
            if result.candidates > len(result):
                found += f" of {counted(result.candidates, 'candidate')}"
                found += " (--top all shows the rest)" if top == len(result) else ""
            said = verdict(result, self.significant)
            yield "Result", [f"{found}. {said}" if result else said]
        if result and result.rankers:
            yield "Scores", [_SCORES]
        if self.at_limit:
            limit = settings["max_size"]
            yield "Size limit", [f"Patterns of {limit} events may be parts of longer ones."]
        if self.incomplete:
            too_large = f"{counted(self.incomplete, 'pattern')} too large to rank in full"
            yield "Incomplete", [f'{too_large}. Search for "incomplete" to list them.']


def _listing(values: Mapping[str, Any]) -> list[str]:
    return [f"{key.replace('_', ' ')}: {_value(value)}" for key, value in values.items()]


def _value(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_value, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)
