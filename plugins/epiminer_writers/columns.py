"""The numbers that the table and the figure show beside each episode."""

from collections.abc import Sequence
from typing import NamedTuple

from epiminer import Result, Row, percent, printable, rounded
from epiminer_writers.kinds import completion, having, holders, kind_of
from epiminer_writers.rates import MOST_GROUPS, Rates, group_sizes
from epiminer_writers.wrapping import cells


class Column(NamedTuple):
    title: str
    texts: list[str]
    width: int
    """Of the widest text or the title, in terminal columns."""


def column_of(title: str, texts: list[str]) -> Column:
    return Column(title, texts, max(map(cells, [title, *texts])))


def number_columns(result: Result, rows: Sequence[Row]) -> list[Column]:
    """The columns that have any value, the most needed first."""
    if (kind := kind_of(result)) == "ranking":
        columns = _supports(rows, result.rankers)
    else:
        columns = _occurrences(result, rows) if kind == "discover" else _rates(result, rows)
    columns += [
        *(column_of(name, _scores([row.scores[name] for row in rows])) for name in result.rankers),
        column_of(
            "absorbs", ["" if row.absorbs is None else str(len(row.absorbs)) for row in rows]
        ),
    ]
    return [column for column in columns if any(column.texts)]


def _supports(rows: Sequence[Row], rankers: Sequence[str]) -> list[Column]:
    expected = [row.expected.get(rankers[0]) for row in rows] if rankers else []
    return [
        column_of("support", [str(row.support) for row in rows]),
        column_of("expected", ["" if value is None else rounded(value) for value in expected]),
    ]


def _occurrences(result: Result, rows: Sequence[Row]) -> list[Column]:
    is_stream = result.totals[0] == 1
    return [
        column_of("times", [f"{row.occurrences or 0:,}" for row in rows]),
        column_of(holders(result), ["" if is_stream else _holders(row) for row in rows]),
        column_of("share", [percent(row.share or 0) for row in rows]),
        column_of(
            "completed", ["" if (it := completion(row)) is None else percent(it) for row in rows]
        ),
    ]


def _holders(row: Row) -> str:
    own = row.sequences or 0
    return f"{own:,} of {having(row):,}" if own < having(row) else f"{own:,}"


def _rates(result: Result, rows: Sequence[Row]) -> list[Column]:
    rates = [Rates(result, row) for row in rows]
    if len(groups := group_sizes(result)) > MOST_GROUPS:
        return [
            column_of("in its group", [str(each.inside) for each in rates]),
            column_of("in the rest", [str(each.outside) for each in rates]),
        ]
    return [
        column_of(printable(name), [str(each.by_group[name]) for each in rates]) for name in groups
    ]


def _scores(scores: list[float]) -> list[str]:
    """One decimal lines the points up, but would wipe out a ranker whose scores are all small."""
    largest = max(map(abs, scores), default=0)
    style = (
        "z.1f" if 10 <= largest < 1e9 or not largest else "z.3f" if 0.1 <= largest < 10 else ".3g"
    )
    return [format(score, style) for score in scores]
