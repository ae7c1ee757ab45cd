"""Which column serves what, from the options and the columns' names."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from epiminer import Source
from epiminer_readers.lists import are_bracketed, keys_in
from epiminer_readers.separators import find_arrow
from epiminer_readers.tables import names as usual
from epiminer_readers.tables.names import column_named, guess_columns, key_of, listed, pick_of
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.table import Table
from epiminer_readers.times.spellings import is_clock, is_date

_MOST_RIVALS = 4
_THE_TIME = -1
"""Stands for the column of times, whatever its name, until that is known."""


class Plan(NamedTuple):
    """For each use, the indices of its columns."""

    case: list[int]
    event: list[int]
    time: list[int]
    end: list[int]
    lifecycle: list[int]
    sequence: list[int]
    events: list[int]
    weight: list[int]
    group: list[int]
    where: list[int]
    """One for each condition."""
    field: list[int]
    """Where the labels are new values, the column that says of what."""
    rival_cases: list[int]
    """Read only to see whether they would make better cases."""
    rival_orders: list[int]
    """Read only to see whether they would give another order."""

    def used(self) -> set[int]:
        return {index for indices in self[:-2] for index in indices}

    def as_text(self, reader: TableOptions, source: Source) -> set[int]:
        """The columns whose text is needed. To compare the time, its value will do."""
        tests = zip(self.where, reader.where, strict=True)
        where = [index for index, it in tests if not (it.is_order and index in self.time)]
        group = [i for i in self.group if not (source.group_is_ordered and i in self.time)]
        return self._replace(time=[], end=[], where=where, group=group).used()

    @property
    def has_whole_sequences(self) -> bool:
        return bool(self.sequence or self.events)


def plan_for(reader: TableOptions, table: Table, source: Source) -> Plan:
    names, refuse = table.names, source.error

    def named(flag: str, wanted: Sequence[str | None], of_case: bool = False) -> list[int]:
        columns = (name for name in wanted if name is not None)
        return [i for it in columns for i in column_named(names, it, flag, refuse, of_case)]

    if sum(map(bool, (reader.event, reader.sequence, reader.events))) > 1:
        raise refuse("give only one of --event, --sequence and --events")
    chosen = {
        role: named(f"--{role}", getattr(reader, role))
        for role in ("case", "event", "time")
        if getattr(reader, role)
    }
    if reader.lifecycle_column is not None:
        chosen["lifecycle"] = named("--lifecycle-column", [reader.lifecycle_column])
    if table.case is not None:
        chosen.setdefault("case", [names.index(table.case)])
    sequence = named("--sequence", [reader.sequence])
    events = [index for run in reader.events for index in _run_of(names, run, refuse)]
    weight = named("--weight", [reader.weight], of_case=True)

    def tested(flag: str, wanted: str, is_order: bool) -> list[int]:
        column = pick_of(names, wanted)[1]
        if is_order and column == "time" and not _has_other_time(reader, table):
            return [_THE_TIME]
        return named(flag, [column], of_case=flag == "--by")

    by = source.group_column
    group = [] if by is None else tested("--by", by, source.group_is_ordered)
    where = [i for it in reader.where for i in tested("--where", it.column, it.is_order)]
    if len(where) < len(reader.where):
        raise refuse(f"--where 'none' is no column; choose from {listed(names)}")
    has_events = any(usual.role_of(name)[0] == "event" for name in names)
    if not (reader.event or sequence or events or has_events):
        sequence = _column_of_sequences(table, {*weight, *group})
    end = named("--end", reader.end)
    taken = [*sequence, *events, *weight, *end]
    if sequence or events:
        chosen["event"] = []
        chosen.setdefault("lifecycle", [])
        if not chosen.get("case"):  # then each row is a sequence, and a column only names it
            chosen.setdefault("case", _column_of_ids(names, [*taken, *group]))
            chosen.setdefault("time", [])
    chosen = guess_columns(names, chosen, taken, [] if source.group_is_ordered else group, refuse)
    if reader.templates and not (chosen["event"] or sequence or events):
        chosen["event"] = [i for i, name in enumerate(names) if usual.names_messages(name)][:1]
    if not (chosen["event"] or sequence or events):
        missing = " and ".join(f"--{role}" for role in ("case", "time") if not chosen[role])
        raise refuse(
            f"no column has a usual name for events; name one with --event"
            f"{f' (see also {missing})' if missing else ''}. If a row holds a whole sequence, "
            f"give --sequence COLUMN or --events FIRST..LAST{_hint(table)}. The columns are "
            f"{listed(names)}"
        )
    if _THE_TIME in (*group, *where):
        if not chosen["time"]:
            raise refuse(f"there is no time to compare; give --time one of {listed(names)}")
        group, where = (
            [chosen["time"][0] if i == _THE_TIME else i for i in it] for it in (group, where)
        )
    field = (
        usual.field_beside(names, names[chosen["event"][0]]) if len(chosen["event"]) == 1 else []
    )
    plan = Plan(
        **chosen,
        end=end,
        sequence=sequence,
        events=events,
        weight=weight,
        group=group,
        where=where,
        field=[index for index in field if index not in where],
        rival_cases=[],
        rival_orders=[],
    )
    if not plan.has_whole_sequences:
        plan.rival_cases.extend(_rival_cases(reader, table, plan)[:_MOST_RIVALS])
        plan.rival_orders.extend(_rival_orders(reader, table, plan)[:_MOST_RIVALS])
    return plan


def case_columns(reader: TableOptions, table: Table, source: Source) -> list[int]:
    """Those alone, for when other columns are yet to be added."""
    names = table.names
    if given := reader.case or ([table.case] if table.case else []):
        return [i for name in given for i in column_named(names, name, "--case", source.error)]
    others: dict[str, list[int]] = {"event": [], "time": [], "lifecycle": []}
    return guess_columns(names, others, [], [], source.error)["case"] or _column_of_ids(names, [])


def _has_other_time(reader: TableOptions, table: Table) -> bool:
    """Whether a column is named `time`, and is no copy of `time:timestamp`, as XES often has."""
    cells = {key_of(name): table.first_cells(index) for index, name in enumerate(table.names)}
    return "time" in cells and (bool(reader.time) or cells["time"] != cells.get("timetimestamp"))


def _hint(table: Table) -> str:
    """What the cells suggest, where the names show no column of events."""
    cells = [table.first_cells(index) for index in range(len(table.names))]
    dated = [
        name for name, own in zip(table.names, cells, strict=True) if own and all(map(is_date, own))
    ]
    if len(dated) > 2:
        return (
            f"; for a date in each step's column, that is --events {f'{dated[0]}..{dated[-1]}'!r}"
        )
    if message := next(filter(usual.names_messages, table.names), None):
        return f"; for free text, give --event {message!r} --templates"
    inner = [
        f"{name}.{key}"
        for name, own in zip(table.names, cells, strict=True)
        for key in (keys_in(own[0]) if own and table.follows_paths else ())
    ]
    return f"; --event also takes what is in lists: {listed(inner)}" if inner else ""


def _run_of(names: Sequence[str], run: str, refuse: Callable[[str], Exception]) -> list[int]:
    """The columns that `FIRST..LAST` stands for. Names may hold dots themselves."""
    cuts = [found.start() for found in re.finditer(r"(?=\.\.)", run)]
    if run in names or not cuts:
        return column_named(names, run, "--events", refuse)
    cut = max(cuts, key=lambda at: (run[:at] in names) + (run[at + 2 :] in names))
    ends = run[:cut].strip() or "1", run[cut + 2 :].strip() or str(len(names))
    found = [index for end in ends for index in column_named(names, end, "--events", refuse)]
    if len(found) < 2 or found[0] > found[1]:
        raise refuse(f"--events {run!r} must go from left to right in {listed(names)}")
    return list(range(found[0], found[1] + 1))


def _column_of_sequences(table: Table, taken: set[int]) -> list[int]:
    """The one column whose cells clearly hold sequences, if there is one."""
    found = []
    for index, name in enumerate(table.names):
        cells = table.first_cells(index)
        if index in taken or not cells or not usual.names_sequences(name) or keys_in(cells[0]):
            continue
        # A label of several words seldom has one of them twice.
        repeating = sum(len(words) > len(set(words)) for words in map(str.split, cells))
        if are_bracketed(cells) or find_arrow(cells) or repeating > len(cells) / 2:
            found.append(index)
    return found if len(found) == 1 else []


def _column_of_ids(names: Sequence[str], taken: list[int]) -> list[int]:
    free = [index for index in range(len(names)) if index not in taken]
    ids = [index for index in free if usual.role_of(names[index])[0] == "case"]
    return (ids or [index for index in free if key_of(names[index]) == "id"])[:1]


def _rival_cases(reader: TableOptions, table: Table, plan: Plan) -> list[int]:
    if (
        len(plan.case) != 1
        or table.case is not None
        or usual.names_cases(table.names[plan.case[0]])
    ):
        return []
    taken = {*plan.case, *plan.event, *plan.time}
    free = {index: name for index, name in enumerate(table.names) if index not in taken}
    owners = [index for index, name in free.items() if usual.names_owners(name)]
    if reader.case:
        return owners
    others = [
        index
        for index, name in free.items()
        if index not in owners and usual.names_ids(name)
        if key_of(name) != "id"
        or len(set(table.first_cells(index))) < len(table.first_cells(index))
    ]
    return owners + others


def _rival_orders(reader: TableOptions, table: Table, plan: Plan) -> list[int]:
    if reader.time and not plan.time:
        return []
    has_clock = any(
        ":" in cell or len(cell) > 10 for i in plan.time for cell in table.first_cells(i)
    )

    def could_order(index: int) -> bool:
        name, cells = table.names[index], table.first_cells(index)[:5]
        if usual.start_and_end([*(table.names[i] for i in plan.time), name]):
            return False  # --end is advised for it
        if usual.names_order(name):
            return True
        if not plan.time or name.startswith("case:"):
            return False
        if has_clock:
            return any(map(is_clock, cells))
        return usual.names_times(name) or any(is_clock(it) or is_date(it) for it in cells)

    taken = {*plan.case, *plan.event, *plan.time, *plan.end}
    return [index for index in range(len(table.names)) if index not in taken and could_order(index)]
