"""What mining, ranking and summarising return."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol, overload

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import UsageError, import_extra
from epiminer.core.files.whole_files import Target
from epiminer.core.results.columns import Columns, columns_of, has_values
from epiminer.core.results.cover import Cover
from epiminer.core.results.differences import Differences
from epiminer.core.results.json_lines import json_lines
from epiminer.core.results.keys import Key, flat_types, matching_record
from epiminer.core.results.notebook import html_table
from epiminer.core.results.row import Row
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, percent

if TYPE_CHECKING:
    import pandas

_ROWS_SHOWN = 30


class Output(Protocol):
    """The writers that a result can reach. They are handed in, since this layer knows no plugin."""

    def write(self, result: Result, target: Target, to: Any, options: dict[str, Any]) -> None: ...


@dataclass(frozen=True, eq=False, repr=False)
class Result(Sequence[Row]):
    """Rows, best first, with the data and settings that gave them. It is a sequence of `Row`.

    >>> import epiminer
    >>> result = epiminer.mine(["abc", "acb", "ab"], min_support=2)
    >>> print(result[0].episode, result[0].support)
    a -> b 3
    >>> result.filter(lambda row: "c" in row.episode.labels).episodes
    [Episode.parse('a -> (b, c)')]
    """

    rows: Sequence[Row]
    database: SequenceDatabase
    rankers: tuple[str, ...] = ()
    """The keys of each row's scores. Empty after `mine`."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The `command`, and the options that decided the rows, with `auto` resolved."""
    candidates: int = 0
    """The number of episodes that the rows were chosen from."""
    alpha: float | None = None
    """The level that `Row.significant` refers to, or None if no ranker tests significance."""
    output: Output | None = None
    cover: Cover | None = None
    """From `discover`: which occurrence owns each event."""
    remarks: tuple[str, ...] = ()
    """Sentences about the result as a whole, for writers to show with the rows."""
    whole: tuple[int, int, int] | None = None
    """If `database` and `cover` are of a sample: the sequences, events and labels of all data."""
    differences: Differences | None = None
    """From `contrast`: the single steps that differ by plain counts, and what is new or gone."""
    rhythms: tuple[dict[str, Any], ...] = ()
    """From `discover`: the `label`, `period` and `count` of each label that comes by the clock."""

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> Result: ...
    def __getitem__(self, place: int | slice) -> Row | Result:
        if isinstance(place, slice):
            return replace(self, rows=self.rows[place])
        return self.rows[place]

    @property
    def episodes(self) -> list[Episode]:
        """The episode of each row."""
        return [row.episode for row in self]

    @property
    def sampled(self) -> bool:
        """Whether `database` is only a part of what the rows count."""
        return self.whole is not None

    @property
    def totals(self) -> tuple[int, int]:
        """How many sequences and events the rows count, each by its weight."""
        database = self.database
        if self.whole:
            return self.whole[:2]
        if database.weights is None:
            return len(database), len(database.events)
        weights = database.weights.astype(object)  # the events can pass 2**63
        return int(weights.sum()), int((weights * database.lengths).sum())

    @property
    def label_count(self) -> int:
        """In all that the rows count."""
        return self.whole[2] if self.whole else len(self.database.labels)

    def filter(self, keep: Callable[[Row], bool]) -> Result:
        """The rows for which `keep` is true, in the same order."""
        return replace(self, rows=[row for row in self if keep(row)])

    def to_columns(self) -> Columns:
        """The flat rows as a list for each column, with tuples for lists and None for no value.

        For many rows this is several times as fast as going through them.

        >>> import epiminer
        >>> epiminer.mine(["ab", "ab"], min_support=2).to_columns()
        {'episode': ['a -> b'], 'labels': [('a', 'b')], 'edges': [((0, 1),)], 'support': [2]}
        """
        limits = matching_record(self.database.matching)
        columns = columns_of(self.rows, [name for name in self.columns() if name not in limits])
        return columns | {name: [value] * len(self) for name, value in limits.items()}

    def to_json_lines(self) -> list[str]:
        """Each row as `--to jsonl` writes it: `Row.to_dict`, and any limit such as `within`."""
        return json_lines(self.rows, matching_record(self.database.matching))

    def to_pandas(self) -> pandas.DataFrame:
        """A DataFrame of `to_columns`.

        >>> import epiminer
        >>> epiminer.mine(["ab", "ab"], min_support=2).to_pandas()
          episode  labels      edges  support
        0  a -> b  (a, b)  ((0, 1),)        2
        """
        return import_extra("pandas", "pandas").DataFrame(self.to_columns())

    def columns(self) -> list[str]:
        """The keys of the flat rows, also where there is no row."""
        return list(self.column_types())

    def column_types(self) -> dict[str, type]:
        """For each of those keys, `int`, `float`, `str` or `list`."""
        command = self.settings.get("command", "")

        def has(key: Key) -> bool:
            is_tested = key.name == "log_adjusted_p" and self.alpha is not None
            return is_tested or key.command == command or has_values(self.rows, key.name)

        groups = self.settings["groups"] if command == "contrast" else ()
        limits = matching_record(self.database.matching)
        return flat_types(self.rankers, groups, has) | {k: type(v) for k, v in limits.items()}

    def write(self, target: Target = None, to: Any = None, **options: Any) -> None:
        """Write to a path (whole or not at all), an open text file, or standard output.

        `to` is a writer or its name; by default the path's extension chooses, or else `table`.
        Further keywords are the writer's options.
        """
        if self.output is None:
            raise UsageError("this result has no writers; get one from a command, such as run")
        self.output.write(self, target, to, options)

    def to_text(self, to: Any = "table", **options: Any) -> str:
        """What `write` would write, as a string.

        >>> import epiminer
        >>> print(epiminer.mine(["ab", "ab"], min_support=2).to_text("jsonl"), end="")
        {"episode": "a -> b", "labels": ["a", "b"], "edges": [[0, 1]], "support": 2}
        """
        text = io.StringIO()
        self.write(text, to, **options)
        return text.getvalue()

    def __repr__(self) -> str:
        table = self[:_ROWS_SHOWN].to_text() if self.output else ""
        return f"{table}<Result: {self._caption()}>"

    def _repr_html_(self) -> str:
        return html_table(self.rows[:_ROWS_SHOWN], self.rankers, self._caption(), self.remarks)

    def _caption(self) -> str:
        shown = f", the first {_ROWS_SHOWN} shown" if len(self) > _ROWS_SHOWN else ""
        explained = f"; {percent(self.cover.share)} of the events explained" if self.cover else ""
        return f"{counted(len(self), 'row')}{shown}{explained}"
