"""The table of a ranking."""

from collections.abc import Iterator, Sequence

from epiminer import Result, Row, printable
from epiminer_writers.columns import Column, column_of, number_columns
from epiminer_writers.table.paint import BOLD, DIM, GAP, GREEN, Paint
from epiminer_writers.wrapping import cells, wrapped

_NARROWEST_EPISODE = 16


class RankingSheet:
    """The columns that fit. What does not goes on further lines under each episode.

    A long episode takes the full width, so that it can be copied whole, and its numbers follow.
    """

    def __init__(self, result: Result, rows: list[Row], width: int) -> None:
        self.rows = rows
        self.width = width
        self.starred = any(row.significant for row in rows)
        self.digits = len(str(len(rows)))
        self.margin = self.digits + len(GAP) + self.starred
        self.episodes = column_of("episode", [str(row.episode) for row in rows])
        self.numbers = number_columns(result, rows)
        self.spilled: list[Column] = []
        while len(self.numbers) > 1 and self._room() < min(self.episodes.width, _NARROWEST_EPISODE):
            self.spilled.insert(0, self.numbers.pop())
        self.models = column_of("best model", [_model(row, result.rankers) for row in rows])
        beside = self.episodes.width + len(GAP) + self.models.width
        self.models_beside = any(self.models.texts) and beside <= self._room()
        self.episode_width = min(self.episodes.width, self._room())

    def _room(self) -> int:
        return self.width - self.margin - sum(len(GAP) + column.width for column in self.numbers)

    def lines(self, paint: Paint) -> Iterator[str]:
        titles = self._aligned("episode", [column.title for column in self.numbers])
        titles += GAP + self.models.title if self.models_beside else ""
        yield paint(f"{'#':>{self.digits}}".ljust(self.margin) + titles, BOLD)
        indent = " " * self.margin
        for place, row in enumerate(self.rows):
            lead = paint(f"{place + 1:>{self.digits}}", DIM)
            lead += f" {paint('*', GREEN)} " if row.significant else indent[self.digits :]
            parts = wrapped(self.episodes.texts[place], self.width - self.margin)
            last = parts.pop() if cells(parts[-1]) <= self.episode_width else ""
            parts.append(self._aligned(last, [column.texts[place] for column in self.numbers]))
            if self.models_beside and self.models.texts[place]:
                parts[-1] += GAP + paint(self.models.texts[place], DIM)
            yield (lead + parts[0]).rstrip()
            yield from ((indent + part).rstrip() for part in parts[1:])
            for aside in self._asides(place):
                for part in wrapped(aside, self.width - self.margin - len(GAP)):
                    yield indent + GAP + paint(part, DIM)

    def _aligned(self, episode: str, numbers: list[str]) -> str:
        padded = [episode + " " * (self.episode_width - cells(episode))]
        padded += [text.rjust(c.width) for text, c in zip(numbers, self.numbers, strict=True)]
        return GAP.join(padded)

    def _asides(self, place: int) -> Iterator[str]:
        if self.spilled:
            yield ", ".join(f"{c.title} {c.texts[place]}" for c in self.spilled if c.texts[place])
        # A line under every row would bury the ranking, so only those that need a reason get one.
        if not self.models_beside and self.models.texts[place] and self.rows[place].is_freerider:
            yield f"explained by: {self.models.texts[place]}"
        if incomplete := self.rows[place].incomplete:
            yield f"incomplete: {incomplete}"


def _model(row: Row, rankers: Sequence[str]) -> str:
    return printable(row.explained_by.get(rankers[0]) or "") if rankers else ""
