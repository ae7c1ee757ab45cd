"""The table of where the time goes."""

from collections.abc import Iterator

from epiminer import Episode, Result, Row, counted, percent
from epiminer_writers.columns import column_of
from epiminer_writers.kinds import durations
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.parts import Tree, has_branches
from epiminer_writers.table.grid import Entry, Grid
from epiminer_writers.table.paint import GAP, Paint

_MOST_STEPS = 3
_NEARLY_ALL = 0.97
"""A step is named with those before it that make up this share, if two do."""
_TITLES = "median", "90% within", "of the time"


def time_lines(
    result: Result, numbers: list[str], name: Names, width: int, paint: Paint
) -> Iterator[str]:
    spelt, entries, lines = durations(result), [], []
    for number, row in zip(numbers, result, strict=True):
        for place, (text, figures) in enumerate(_times(row, name)):
            entries.append(Entry("", text, indent=GAP) if place else Entry(number, text))
            lines.append(
                [spelt(figures[key]) if key in figures else "" for key in ("median", "p90")]
            )
            lines[-1].append(percent(figures["share"]) if "share" in figures else "")
    if entries:
        columns = [
            column_of(title, [*texts]) for title, *texts in zip(_TITLES, *lines, strict=True)
        ]
        columns = [column for column in columns if any(column.texts)]
        digits = max(map(len, numbers))
        yield ""
        yield from Grid("where the time goes", entries, columns, digits, width).lines(paint)


def _times(row: Row, name: Names) -> Iterator[tuple[str, Tree]]:
    """The whole, and then the steps that take most of it."""
    if not row.span:
        return
    waits = row.waits or ()
    if len(row.episode) == 2 and not has_branches(row):
        yield str(name.episode(row.episode)), row.span
        return
    yield "from first step to last", row.span
    if not any(wait["share"] for wait in waits):
        return
    shown = len(waits) if len(waits) == _MOST_STEPS + 1 else _MOST_STEPS
    yield from ((_step(row, wait, name), wait) for wait in waits[:shown])
    if rest := waits[shown:]:
        yield counted(len(rest), "other step"), {"share": sum(it["share"] for it in rest)}


def _step(row: Row, wait: Tree, name: Names) -> str:
    def spelt(label: str) -> str:
        return str(name.episode(Episode([label])))

    labels, counts = [*wait["after"]], [*wait["after"].values()]
    needed = next(
        n for n in range(1, len(counts) + 1) if sum(counts[:n]) >= _NEARLY_ALL * sum(counts)
    )
    before = " or ".join(map(spelt, labels[:needed])) if needed <= 2 else "the step before"
    if len(labels) > 1 and not has_branches(row):
        before = f"({', '.join(map(spelt, sorted(labels)))})"
    return f"{before} -> {spelt(wait['label'])}{', in later rounds' * wait['again']}"
