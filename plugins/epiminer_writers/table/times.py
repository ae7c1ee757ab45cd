"""The table of where the time goes."""

from collections.abc import Iterator
from itertools import accumulate

from epiminer import Result, Row, counted, percent
from epiminer_writers.columns import column_of
from epiminer_writers.kinds import durations
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.parts import Part, Tree, has_branches, parts_of
from epiminer_writers.table.grid import Entry, Grid
from epiminer_writers.table.paint import GAP, Paint

_FEWEST_STEPS, _MOST_STEPS, _MOST_OF_IT = 3, 5, 0.75
_NEARLY_ALL = 0.97
"""A delay is named after the step before it, if that is the same this often."""
_FEWEST_OCCURRENCES = 20
"""Of a later row with fewer, only the whole is worth a line."""
_LONGEST_PAIR, _NOTABLE = 40, 0.005
_TITLES = "median", "90% within", "of the time"


def time_lines(
    result: Result, numbers: list[str], name: Names, width: int, paint: Paint
) -> Iterator[str]:
    spelt, entries, lines = durations(result), list[Entry](), []
    for number, row in zip(numbers, result, strict=True):
        for place, (text, figures) in enumerate(_times(row, name, not entries)):
            entries.append(
                Entry("" if place else number, text, indent=GAP * bool(place), is_prose=True)
            )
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


def _times(row: Row, name: Names, is_first: bool) -> Iterator[tuple[str, Tree]]:
    """The whole, and then the steps that take most of it."""
    if not row.span:
        return
    waits = [wait for wait in row.waits or () if wait["share"]]
    if len(row.episode) == 2 and row.waits and not has_branches(row):
        yield wait_text(row, row.waits[0], name), row.span
        return
    yield "from first step to last", row.span
    if row.span["count"] < _FEWEST_OCCURRENCES and not is_first:
        return
    totals = accumulate(wait["share"] for wait in waits)
    shown = min(max(1 + sum(total < _MOST_OF_IT for total in totals), _FEWEST_STEPS), _MOST_STEPS)
    shown += len(waits) == shown + 1
    yield from ((wait_text(row, wait, name), wait) for wait in waits[:shown])
    if rest := waits[shown:]:
        yield counted(len(rest), "other step"), {"share": sum(it["share"] for it in rest)}
    if waits and (unordered := 1 - sum(wait["share"] for wait in waits)) >= _NOTABLE:
        yield "between steps that can come first", {"share": unordered}


def wait_text(row: Row, wait: Tree, name: Names) -> str:
    after, step, usual = wait["after"], name(wait["label"]), next(iter(wait["after"]))
    later = ", in later rounds" * wait["again"]
    # The row shows what comes before, so a long name can go.
    if after[usual] < _NEARLY_ALL * wait["count"] or len(name(usual) + step) > _LONGEST_PAIR:
        return f"until {step}{later}"
    last = "the last " * _leaves_a_loop(parts_of(row), usual, wait["label"])
    return f"{last}{name(usual)} -> {step}{later}"


def _leaves_a_loop(part: Part, source: str, target: str) -> bool:
    """One of several steps. After a step that merely repeats, delays run from its first event."""
    labels = [step.figures["label"] for step in part.steps()]
    if part.kind == "loop" and labels[1:] and source in labels and target not in labels:
        return True
    return any(_leaves_a_loop(each, source, target) for each in part.parts)
