"""What stands above the rows of `contrast`: the groups, and their plain differences."""

from collections.abc import Iterator, Sequence

from epiminer import Differences, Episode, Result, counted, duration, printable
from epiminer_writers.kinds import has_plain_times
from epiminer_writers.rates import MOST_GROUPS, StepRates, group_sizes, named
from epiminer_writers.table.paint import BOLD, DIM, GAP, Paint
from epiminer_writers.wrapping import cells, wrapped_prose

_MOST_LINES, _NARROWEST_NAME = 8, 16


def plain_lines(result: Result, plain: Differences, width: int, paint: Paint) -> Iterator[str]:
    """Each table with an empty line after it, and then the heading of the rows."""
    yield from _aligned(_groups(result), width, paint)
    yield ""
    if not plain.steps:
        yield from wrapped_prose("No single step differs by more than chance.", width)
        yield ""
    for table in _steps(result, plain), _changes(plain, "new"), _changes(plain, "gone"):
        if len(table) > 1:
            yield from _aligned(table[: 1 + _MOST_LINES], width, paint)
            if (more := len(table) - 1 - _MOST_LINES) > 0:
                yield paint(f"and {counted(more, 'other')}, which --to json lists", DIM)
            yield ""
    if result:
        length = "" if "by_duration" in result.settings else "length and "
        yield from wrapped_prose(f"Patterns, allowing for {length}each other:", width)


def _groups(result: Result) -> list[list[str]]:
    kind, groups = result.database.id_kind, result.settings["groups"]
    titles = ["group", f"{kind}s" if kind in ("case", "period") else "sequences", "median length"]
    table = []
    for name, group in groups.items():
        table.append([printable(name), f"{group['size']:,}", f"{group['median_length']:,g}"])
        if "median_duration" in group:
            table[-1].append(duration(group["median_duration"], has_plain_times(result.database)))
    return [[*titles, "median duration"][: len(table[0])], *table]


def _steps(result: Result, plain: Differences) -> list[list[str]]:
    event, sizes = result.settings.get("by_event"), group_sizes(result)
    title = "steps that differ most" + ("" if event is None else f", before {named(event)}")
    is_many = len(sizes) > MOST_GROUPS
    table = [[title, *(["group", "in it", "in the rest"] if is_many else map(printable, sizes))]]
    for step in plain.steps:
        rates = StepRates(result, step.groups)
        figures = [*rates.by_group.values()]
        if is_many:
            figures = [*rates.against_the_rest(step.group)]
        group = [printable(step.group)] if is_many else []
        table.append([str(Episode([step.label])), *group, *map(str, figures)])
    return table


def _changes(plain: Differences, kind: str) -> list[list[str]]:
    return [
        [f"{kind} since {plain.moment}", "events", "first", "last"],
        *(
            [str(Episode([change.label])), f"{change.events:,}", change.first, change.last]
            for change in plain.changes
            if change.kind == kind
        ),
    ]


def _aligned(table: Sequence[Sequence[str]], width: int, paint: Paint) -> Iterator[str]:
    """Names wrap beside their figures. Where those leave no room, they go under the name."""
    names, *columns = (max(map(cells, column)) for column in zip(*table, strict=True))
    room = min(names, width - sum(len(GAP) + column for column in columns))
    if room < min(names, _NARROWEST_NAME):
        (title, *titles), *lines = table
        yield from (paint(line, BOLD) for line in wrapped_prose(title, width))
        for name, *figures in lines:
            yield from wrapped_prose(name, width)
            for pair in zip(titles, figures, strict=True):
                yield from (GAP + it for it in wrapped_prose(": ".join(pair), width - len(GAP)))
        return
    for number, (name, *figures) in enumerate(table):
        first, *others = wrapped_prose(name, room)
        padded = (" " * (size - cells(it)) + it for size, it in zip(columns, figures, strict=True))
        for line in GAP.join([first + " " * (room - cells(first)), *padded]), *others:
            yield line if number else paint(line, BOLD)
