"""The result of `check`."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any, Protocol, overload

from epiminer.core.checks.flagged import Flagged, Unit
from epiminer.core.checks.marking import Marking
from epiminer.core.checks.overall import CommonReason, Shift, Tally
from epiminer.core.errors import UsageError, import_extra
from epiminer.core.files.whole_files import Target
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.templates.templates import Templates

if TYPE_CHECKING:
    import pandas

_ROWS_SHOWN = 20


class Output(Protocol):
    def write(self, result: Check, target: Target, to: Any, options: dict[str, Any]) -> None: ...


@dataclass(frozen=True, eq=False, repr=False)
class Check(Sequence[Flagged]):
    """The flagged cases, oddest first, and what differs overall. It is a sequence of `Flagged`.

    >>> import epiminer
    >>> result = epiminer.check(["abc", "ac", "xy"], episode="a -> b -> c")
    >>> result.checked, result.flagged, result[0].index, result[0].reasons[0].text
    (2, 1, 1, 'b is missing between a and c')
    """

    rows: Sequence[Flagged]
    headline: str
    """How many are flagged, and how many would be by chance."""
    tallies: Mapping[Unit, Tally]
    """Of the cases, or in a stream of the occurrences and the stretches. `--top` cuts none."""
    alpha: float | None
    """None for a typed routine, which flags every case that breaks it."""
    routines: tuple[Routine, ...] = ()
    commonest: tuple[CommonReason, ...] = ()
    shifts: tuple[Shift, ...] = ()
    remarks: tuple[str, ...] = ()
    input: Mapping[str, Any] = field(default_factory=dict)
    """The numbers of `sequences`, `events` and `labels`, and the `sources`."""
    id_kind: str = "case"
    templates: Templates = field(default_factory=Templates)
    """Empty unless the labels are the templates of a log's messages."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    database: SequenceDatabase | None = None
    """None if the files were read one at a time. So is `marking`."""
    marking: Marking | None = None
    is_cut: bool = False
    """Whether the user has chosen the rows, by `--top` or a slice."""
    output: Output | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Flagged]:
        return iter(self.rows)

    @overload
    def __getitem__(self, place: int) -> Flagged: ...
    @overload
    def __getitem__(self, place: slice) -> Check: ...
    def __getitem__(self, place: int | slice) -> Flagged | Check:
        if isinstance(place, slice):
            return replace(self, rows=self.rows[place], is_cut=True)
        return self.rows[place]

    @property
    def checked(self) -> int:
        return sum(tally.checked for tally in self.tallies.values())

    @property
    def flagged(self) -> int:
        return sum(tally.flagged for tally in self.tallies.values())

    @property
    def expected(self) -> float:
        """The most that chance would flag on average, if all cases were normal."""
        return sum(tally.expected for tally in self.tallies.values())

    @property
    def shown(self) -> Sequence[Flagged]:
        """The rows for people to read: the first 20, unless the user has chosen."""
        return self.rows if self.is_cut else self.rows[:_ROWS_SHOWN]

    def filter(self, keep: Callable[[Flagged], bool]) -> Check:
        """The rows for which `keep` is true, in the same order."""
        return replace(self, rows=[row for row in self if keep(row)])

    def summary(self) -> dict[str, Any]:
        """All but the rows, as `--to json` writes it."""
        return {
            "settings": dict(self.settings),
            "input": dict(self.input),
            "alpha": self.alpha,
            "checked": self.checked,
            "flagged": self.flagged,
            "expected": round(self.expected, 6),
            "units": {unit: tally._asdict() for unit, tally in self.tallies.items()},
            "routines": list(map(str, self.routines)),
            "commonest": [reason._asdict() for reason in self.commonest],
            "shifts": [shift._asdict() for shift in self.shifts],
            "remarks": list(self.remarks),
        }

    def to_columns(self) -> dict[str, list[Any]]:
        """A list for each column of a table with a line for each reason."""
        names = ["case", "index", *(() if "case" in self.tallies else ("unit", "start", "end"))]
        names += ["weight", "score", "p", "kind", "label", "position", "routine", "text"]
        columns: dict[str, list[Any]] = {name: [] for name in names}
        for row in self:
            figures = row.figures() | {"weight": row.weight}
            for reason in row.reasons:
                for name, value in (figures | reason.to_dict()).items():
                    columns[name].append(value)
        if set(columns["weight"]) <= {1}:
            del columns["weight"]
        return columns

    def to_pandas(self) -> pandas.DataFrame:
        """A DataFrame of `to_columns`."""
        frame = import_extra("pandas", "pandas").DataFrame(self.to_columns())
        return frame.astype({"position": "Int64"})

    def write(self, target: Target = None, to: Any = None, **options: Any) -> None:
        """Write to a path (whole or not at all), an open text file, or standard output.

        `to` is a writer or its name; by default the path's extension chooses, or else `table`.
        """
        if self.output is None:
            raise UsageError("this result has no writers; get one from epiminer.check")
        self.output.write(self, target, to, options)

    def to_text(self, to: Any = "table", **options: Any) -> str:
        """What `write` would write, as a string."""
        text = io.StringIO()
        self.write(text, to, **options)
        return text.getvalue()

    def __repr__(self) -> str:
        table = self[:_ROWS_SHOWN].to_text() if self.output else ""
        return f"{table}<Check: {self.flagged:,} of {self.checked:,} flagged>"

    def _repr_html_(self) -> str:
        # The two classes stop Jupyter from typesetting a label that holds dollar signs.
        return f'<pre class="tex2jax_ignore mathjax_ignore">{escape(repr(self))}</pre>'
