"""Finding the columns that hold cases, events and times."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

Given = Mapping[str, Sequence[str]]
"""For each role, the columns that the user named."""

# For each role, the usual names as `_key` spells them. An earlier group beats a later one.
_USUAL = {
    "case": (
        "caseconceptname",
        "case caseid casename casekey casenumber caseno",
        "trace traceid session sessionid user userid sequenceid",
    ),
    "event": (
        "conceptname",
        "activity activityname event eventname eventtype action actionname actiontype",
        "task taskname activitytype activityid",
    ),
    "time": (
        "timetimestamp",
        "timestamp time datetime eventtime eventtimestamp",
        "ts createdat occurredat starttime starttimestamp endtime endtimestamp completetime "
        "completetimestamp timestamputc timeutc timestampms",
        "date eventdate",
    ),
    "lifecycle": ("lifecycletransition", "lifecycle"),
}


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=1)
def _roles() -> dict[str, tuple[str, int]]:
    """The role and the rank of each usual name."""
    return {
        key: (role, rank)
        for role, groups in _USUAL.items()
        for rank, group in enumerate(groups)
        for key in group.split()
    }


def roles_in(names: Sequence[str], given: Given) -> set[str]:
    """The roles for which a row of names has a column."""
    keys = set(map(_key, names)) - {""}
    named = {role for role, columns in given.items() if keys & set(map(_key, _spelt(columns)))}
    return named | {_roles()[key][0] for key in keys & _roles().keys()} - {"lifecycle"}


def _spelt(columns: Sequence[str]) -> list[str]:
    return [column for column in columns if not column.isdecimal() and column != "none"]


def listed(names: Sequence[str]) -> str:
    shown = [repr(name) for name in names if name]
    return ", ".join(shown[:40]) + (f" and {len(shown) - 40} more" if len(shown) > 40 else "")


def choose_columns(
    names: Sequence[str], given: Given, refuse: Callable[[str], Exception]
) -> dict[str, list[int]]:
    """The indices of each role's columns. Only events are sure to have one."""
    chosen = {
        role: [index for name in columns for index in _named(names, name, role, refuse)]
        for role, columns in given.items()
        if columns
    }
    taken = {index for indices in chosen.values() for index in indices}
    known = {index: _roles().get(_key(name)) for index, name in enumerate(names)}
    for role in _USUAL:
        if role in chosen:
            continue
        ranks = {i: it[1] for i, it in known.items() if it and it[0] == role and i not in taken}
        best = [index for index, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1 and role != "lifecycle":
            rivals = " or ".join(f"{names[index]!r} (column {index + 1})" for index in best)
            raise refuse(
                f"the {role} column can be {rivals}; choose with --{role}. "
                f"The columns are {listed(names)}"
            )
        if role == "time" and best and _key(names[best[0]]) in ("time", "eventtime"):
            best = [index for index in ranks if _key(names[index]).endswith("date")][:1] + best
        chosen[role] = best[: 1 if role == "lifecycle" else None]
    if not chosen["event"]:
        missing = " and ".join(f"--{role}" for role in ("case", "time") if not chosen[role])
        raise refuse(
            f"no column has a usual name for events; name one with --event"
            f"{f' (see also {missing})' if missing else ''}. The columns are {listed(names)}"
        )
    return chosen


def _named(
    names: Sequence[str], wanted: str, role: str, refuse: Callable[[str], Exception]
) -> list[int]:
    found = [index for index, name in enumerate(names) if name == wanted]
    if not found and wanted.lower() == "none":
        return []
    if not found and _key(wanted):
        found = [index for index, name in enumerate(names) if _key(name) == _key(wanted)]
    if not found and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        found = [int(wanted) - 1]
    if not found:
        raise refuse(f"--{role} {wanted!r} is no column; choose from {listed(names)}")
    if len(found) > 1:
        numbers = " or ".join(str(index + 1) for index in found)
        raise refuse(f"several columns are named {wanted!r}; give --{role} the number {numbers}")
    return found
