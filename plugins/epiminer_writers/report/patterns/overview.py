"""The page around the rows: the answer at its head, and the notes at its foot."""

from collections.abc import Iterator
from itertools import islice

from epiminer import Episode, Result, Row, counted
from epiminer_writers.kinds import edge_texts, kind_of
from epiminer_writers.report.parts import page as frame
from epiminer_writers.report.parts.markup import Markup, joined, tag
from epiminer_writers.report.parts.routines import routine_view
from epiminer_writers.report.parts.words import Words
from epiminer_writers.report.patterns.content import Content
from epiminer_writers.report.patterns.differences import plain_differences
from epiminer_writers.report.patterns.sentences import (
    about_data,
    about_row,
    about_ties,
    answer,
    how_to_read,
)
from epiminer_writers.routines.parts import has_branches
from epiminer_writers.wording import explained, verdict

_ROWS_WITHOUT_SCRIPT, _MOST_BYTES_WITHOUT_SCRIPT = 20, 40_000
_SCRIPTS = [
    "rows",
    "drawing",
    "scatter",
    "examples",
    "details",
    "views",
    "strips",
    "search",
    "table",
    "main",
]
_TITLES = {"summarize": "Summary of", "contrast": "Differences in"}
_SCORES = (
    "Support counts the sequences that have a pattern. Each ranker has a column of scores, and "
    "higher is more surprising. A model's score is −ln of the chance of that much support under it."
)


def patterns_page(result: Result, limit: int) -> tuple[str, int]:
    """And how many of the rows it holds."""
    database = result.database
    words = Words.of(database, result.settings)
    overview = _Overview(result, words)
    main = joined(
        result.differences and plain_differences(result, result.differences, words),
        overview.table(),
        frame.remarks([*result.remarks[bool(result.differences) :], *explained(result)], words),
        tag("section.cards", id="strips", aria_label="Where the patterns occur"),
        tag("section.cards", id="charts", aria_label="Charts"),
        frame.notes(database.warnings, overview.facts(), words),
    )
    content = Content(result, words, limit - frame.PAGE_BYTES - len(main.encode()))
    what = _TITLES.get(result.settings.get("command", ""), "Patterns in")
    title, head = frame.title_of(what, database.sources, words), overview.head(len(content.rows))
    return frame.page(kind_of(result), title, head, main, content.to_json(), _SCRIPTS), len(
        content.rows
    )


class _Overview:
    def __init__(self, result: Result, words: Words) -> None:
        self.result, self.words = result, words
        # Rows are made on demand, so all that is counted is counted in one pass.
        self.significant, self.incomplete, self.at_limit = 0, 0, False
        for row in result:
            self.significant += bool(row.significant)
            self.incomplete += bool(row.incomplete)
            self.at_limit |= len(row.episode) == result.settings.get("max_size")

    def head(self, shown: int) -> Markup:
        result = self.result
        said = self.words.hidden(answer(result, self.significant))
        part = (
            f"This report shows only the first {shown:,} of {len(result):,} patterns, to keep the "
            "file small. --report-mb allows a larger one, and --to csv writes every row."
        )
        return joined(
            tag("p.lead", about_data(result), " ", tag("strong", said)),
            frame.warnings_link(result.database.warnings),
            shown < len(result) and tag("p.notice", part),
        )

    def table(self) -> Markup:
        result, key = self.result, how_to_read(self.result)
        over, under = frame.list_controls(
            f"{key} Select a pattern for examples.", "patterns", "Labels, a → b, or an id"
        )
        length = "" if "by_duration" in result.settings else "length and "
        heading = result.differences and tag("h2", f"Patterns, allowing for {length}each other")
        table = tag("table", tag("thead", tag("tr")), tag("tbody"), id="table")
        advice = "Open this file in a browser for all patterns, their examples and the charts."
        still = tag("ul.card.padded.still", self._without_script())
        return joined(
            tag("noscript", heading, tag("p.hint", key), still, tag("p.notice", advice)),
            tag(
                "section.card",
                heading,
                over,
                table,
                under,
                id="list",
                aria_label="Patterns",
                hidden="",
            ),
        )

    def _without_script(self) -> Iterator[Markup]:
        """The first patterns, for a mail program's preview."""
        room = _MOST_BYTES_WITHOUT_SCRIPT
        for row in islice((row for row in self.result if not row.variant_of), _ROWS_WITHOUT_SCRIPT):
            if room <= 0:
                return
            said = tag("p.plain", self.words.hidden(about_row(self.result, row, self.words)))
            room -= len((item := tag("li", self._still(row), said)).encode())
            yield item

    def _still(self, row: Row) -> Markup:
        if has_branches(row):
            return routine_view(row, self.words)
        episode, texts = row.episode, edge_texts(self.result, row)
        short = Episode(map(self.words.short, episode.labels), episode.edges)
        # Shortening can renumber the vertices, and with them the edges.
        is_alike = short.labels == tuple(map(self.words.short, episode.labels))
        return tag("div.drawing", Markup(short.to_svg(texts if is_alike else [])))

    def facts(self) -> Iterator[frame.Fact]:
        result, database, text = self.result, self.result.database, self.words.text
        yield "Sample" if result.sampled else "Data", [text(str(database))]
        yield from frame.about_sources(database.sources)
        yield "Ties", about_ties(result)
        settings = {key: value for key, value in result.settings.items() if key != "groups"}
        if "top" in settings:
            settings["top"] = settings["top"] or "all"
        yield "Settings", frame.listing(settings)
        if kind_of(result) != "discover":
            found = counted(len(result), "pattern")
            if result.candidates > len(result):
                found += f" of {counted(result.candidates, 'candidate')}"
                found += " (--top all shows the rest)" * (settings.get("top") == len(result))
            said = text(verdict(result, self.significant))
            yield "Result", [f"{found}. {said}" if result else said]
        if result and result.rankers:
            yield "Scores", [text(_SCORES)]
        if self.at_limit:
            limit = settings["max_size"]
            yield "Size limit", [f"Patterns of {limit} events may be parts of longer ones."]
        if self.incomplete:
            too_large = f"{counted(self.incomplete, 'pattern')} too large to rank in full"
            yield "Incomplete", [f'{too_large}. Search for "incomplete" to list them.']
