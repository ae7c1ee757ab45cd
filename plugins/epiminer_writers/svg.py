"""A figure of the top episodes, for a paper or a slide."""

import re
from collections.abc import Iterable
from html import escape
from itertools import accumulate
from typing import NamedTuple, TextIO

from epiminer import Option, Result, Row, Writer, counted
from epiminer_writers.columns import number_columns
from epiminer_writers.kinds import durations, edge_texts, is_variant, kind_of, row_numbers
from epiminer_writers.routines.drawing import drawing_of
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.parts import has_branches, parts_of
from epiminer_writers.wording import asides, at_least, footnotes
from epiminer_writers.wrapping import wrapped_prose

_MARGIN = 16
_ROW_PADDING = 9
_NOTE_HEIGHT = 17
_NOTE_LETTERS = 120
_LETTER = 7.4
_INK, _MUTED, _RULE = "#16233a", "#5b6678", "#dde2ea"
_ELEMENT = re.compile(r'<svg [^>]*?width="(\d+)" height="(\d+)"[^>]*>(.*)</svg>', re.DOTALL)


class _Drawing(NamedTuple):
    width: int
    height: int
    content: str


class Svg(Writer):
    """A figure that draws the top episodes beside their supports and scores."""

    name = "svg"
    extensions = (".svg",)
    drawings = Option(50, "The most episodes to draw.", parse=at_least(1), metavar="N")

    def write(self, result: Result, out: TextIO) -> None:
        shown = result[: self.drawings]
        notes = footnotes(shown, list(shown), drawn=True)
        if len(shown) < len(result):
            part = f"first {len(shown):,} of {counted(len(result), 'episode')}"
            self.warn(f"drew the {part}; --drawings N draws more")
            notes.append(f"The {part}.")
        out.write(_Figure(shown).document(_lines(notes)))


class _Figure:
    """A ruled table, built from the top down. `y` is where the next part goes."""

    def __init__(self, result: Result) -> None:
        self.rows, name = list(result), Names(result)
        self.is_ranking = kind_of(result) == "ranking"
        self.numbers = row_numbers(self.rows)
        self.drawings = [_drawing(result, row, name) for row in self.rows]
        self.asides = [
            [f"a variant of {number.partition('.')[0]}"] * is_variant(number)
            + _lines(asides(result, row, name))
            for number, row in zip(self.numbers, self.rows, strict=True)
        ]
        self.columns = number_columns(result, self.rows)
        self.left = _MARGIN + round(_LETTER * max(map(len, self.numbers), default=1)) + 22
        widest = max([60, *(drawing.width for drawing in self.drawings)])
        if not self.is_ranking:
            widest = max([widest, *(6 * len(line) for lines in self.asides for line in lines)])
        steps = (round(column.width * _LETTER) + 20 for column in self.columns)
        self.ends = list(accumulate(steps, initial=self.left + widest + 8))
        self.parts: list[str] = []
        self.y: float = _MARGIN

    def document(self, notes: list[str]) -> str:
        if self.rows:
            self._add_titles()
        for place in range(len(self.rows)):
            self._add_row(place)
        for note in notes:
            self.y += _NOTE_HEIGHT
            self._add_text(_MARGIN, self.y, note, f'font-size="11" fill="{_MUTED}"')
        width = max([self.ends[-1], *(_MARGIN + 6 * len(note) for note in notes)]) + _MARGIN
        height = f"{self.y + _MARGIN:.0f}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-size="13" fill="{_INK}" '
            "font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n"
            f'<rect width="{width}" height="{height}" fill="#fff"/>\n'
            + "".join(f"{part}\n" for part in self.parts)
            + "</svg>\n"
        )

    def _add_titles(self) -> None:
        title = "episode" if self.is_ranking else "pattern"
        self._add_text(self.left, self.y + 10, title, 'font-weight="bold"')
        for column, end in zip(self.columns, self.ends[1:], strict=True):
            self._add_text(end, self.y + 10, column.title, 'text-anchor="end" font-weight="bold"')
        self._add_rule(18, _INK)

    def _add_row(self, place: int) -> None:
        row, drawing = self.rows[place], self.drawings[place]
        top = self.y + _ROW_PADDING
        baseline = top + drawing.height / 2 + 4.5
        number = f'text-anchor="end" fill="{_MUTED}"'
        self._add_text(self.left - 22, baseline, self.numbers[place], number)
        if row.significant and self.is_ranking:
            self._add_text(self.left - 18, baseline, "*", 'font-weight="bold"')
        self.parts.append(f'<g transform="translate({self.left} {top:g})">{drawing.content}</g>')
        for column, end in zip(self.columns, self.ends[1:], strict=True):
            self._add_text(end, baseline, column.texts[place], 'text-anchor="end"')
        for aside in self.asides[place]:
            self.y += _NOTE_HEIGHT
            self._add_text(self.left, self.y + drawing.height + 6, aside, 'font-size="11"')
        self._add_rule(drawing.height + 2 * _ROW_PADDING, _RULE)

    def _add_text(self, x: float, y: float, text: str, attributes: str) -> None:
        self.parts.append(f'<text x="{x:g}" y="{y:g}" {attributes}>{escape(text)}</text>')

    def _add_rule(self, below: float, colour: str) -> None:
        self.y += below
        self.parts.append(f'<path d="M{_MARGIN} {self.y:g}H{self.ends[-1]}" stroke="{colour}"/>')


def _lines(sentences: Iterable[str]) -> list[str]:
    return [line for sentence in sentences for line in wrapped_prose(sentence, _NOTE_LETTERS)]


def _drawing(result: Result, row: Row, name: Names) -> _Drawing:
    if has_branches(row):
        return _Drawing(*drawing_of(parts_of(row), name, durations(result)))
    element = row.episode.to_svg(edge_texts(result, row))
    # Slide programs mishandle one <svg> inside another, so the figure takes just the content.
    width, height, content = _ELEMENT.findall(element)[0]
    return _Drawing(int(width), int(height), content)
