"""Finding the columns that hold cases, events and times."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache

Given = Mapping[str, Sequence[str]]
"""For each role, the columns that the user named."""

# For each role, the usual names as `key_of` spells them. An earlier group beats a later one.
_USUAL = {
    "case": (
        "caseconceptname",
        "case caseid casename casekey casenumber caseno",
        "trace traceid session sessionid user userid sequenceid",
        "userpseudoid",
    ),
    "event": (
        "conceptname ocelactivity",
        "activity activityname event eventname eventtype action actionname actiontype",
        "task taskname activitytype activityid",
    ),
    "time": (
        "timetimestamp oceltimestamp",
        "timestamp time datetime eventtime eventtimestamp",
        "ts createdat occurredat starttime starttimestamp endtime endtimestamp completetime "
        "completetimestamp timestamputc timeutc timestampms",
        "date eventdate",
    ),
    "lifecycle": ("lifecycletransition", "lifecycle", "lifecycleid lifecyclestate"),
}
_NESTED = 10
"""What is added to the rank of a name such as `meta.time`."""

_OWNERS = "user|customer|client|visitor|patient|subject|participant|student|player|member|person"
_VISITORS = "userpseudo|anonymous|distinct|visitor|fullvisitor|client|device|cookie"
_SESSIONS = "session|visit|trip|attempt|round|trial|run|episode|stay"
_SUBJECTS = "order|ticket|claim|incident|invoice|application|encounter|admission|loan|mrn"
_NO_CASES = (
    "event|activity|action|row|line|log|record|message|insert|instance|type|status|category|page"
    "|product|item|lifecycle|resource"
)
_ORDERS = "step|seq|seqno|seqnum|order|position|pos|index|idx|rank|ordinal|ms|millis|msec"
_MESSAGES = "message", "msg", "content", "logmessage", "log", "body", "text"
_BEGINNINGS = "started|start|begin|began"
_ENDINGS = "completed|complete|completion|ended|end|finished|finish|stopped|stop"
_COUNTED = "step|seq|sequence|event|hit|row|line|page|action"


def key_of(name: str) -> str:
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


def role_of(name: str) -> tuple[str, int]:
    """The role that a name usually has, or none, and its rank there."""
    if known := _roles().get(key_of(name)):
        return known
    outer, _, inner = name.rpartition(".")
    role, rank = _roles().get(key_of(inner), ("", 0))
    # The date in `user.created_at` or `birth.date` is not that of an event.
    is_other = re.search(f"{_OWNERS}|account|birth", outer.lower()) or inner.lower() == "date"
    return ("", 0) if not outer or (role != "case" and is_other) else (role, rank + _NESTED)


def _spaced(name: str) -> str:
    """The words of a name, so that `patientID` is `patient id`."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+", name)).lower()


def _ends_with(pattern: str, name: str) -> bool:
    return re.search(rf"\b(?:{pattern})$", _spaced(name)) is not None


def names_cases(name: str) -> bool:
    """Whether it leaves no doubt, unlike `user` or `session`."""
    return role_of(name) in (("case", 0), ("case", 1))


def names_visitors(name: str) -> bool:
    return re.search(f"(?:{_VISITORS})id$", key_of(name)) is not None


def names_owners(name: str) -> bool:
    return names_visitors(name) or _ends_with(
        f"(?:{_OWNERS})(?: ?(?:id|no|key|name|number))?", name
    )


def names_sessions(name: str) -> bool:
    return re.search(rf"\b(?:{_SESSIONS})(?:id)?\b", _spaced(name)) is not None


def names_ids(name: str) -> bool:
    if _ends_with(rf"(?:{_NO_CASES}) \w+", name) or names_order(name):
        return False
    return _ends_with(f"id|key|no|nr|number|(?:{_SUBJECTS}|{_SESSIONS})(?:id)?", name)


def names_order(name: str) -> bool:
    counted = f"(?:{_COUNTED}) ?(?:no|nr|num|number)|(?:step|seq) ?id"
    return _ends_with(f"{_ORDERS}|sequence|{counted}|(?:{_ORDERS}) in .*", name)


def names_times(name: str) -> bool:
    words = "time|timestamp|datetime|date|ts|day|hour|clock|when|epoch|at$"
    return re.search(rf"\b(?:{words})\b", _spaced(name)) is not None


def start_and_end(names: Sequence[str]) -> tuple[str, str] | None:
    """Two names such as `start_time` and `end_time`, which differ in just that word."""
    found: tuple[dict[str, str], ...] = {}, {}
    for name in names:
        for side, words in zip(found, (_BEGINNINGS, _ENDINGS), strict=True):
            rest, count = re.subn(rf"\b(?:{words})(?=\b|time|date)", "", _spaced(name))
            if count and not name.startswith("case:"):
                side.setdefault(key_of(rest), name)
    return next(
        ((name, found[1][rest]) for rest, name in found[0].items() if rest in found[1]), None
    )


def names_sequences(name: str) -> bool:
    lists = "events|activities|actions|steps|states|pages|items|channels|touchpoints"
    return _ends_with(f"path|sequence|seq|journey|trace|variant|clickstream|{lists}", name)


def field_beside(names: Sequence[str], new_values: str) -> list[int]:
    """In a history of changes, the column that says what each new value is the value of."""
    outer, _, inner = new_values.rpartition(".")
    if key_of(inner) not in ("tostring", "newvalue", "newstring"):
        return []
    keys = {key_of(f"{outer}.{field}") for field in ("field", "fieldname")}
    return [index for index, name in enumerate(names) if key_of(name) in keys][:1]


def names_messages(name: str) -> bool:
    return key_of(name.rpartition(".")[2]) in _MESSAGES


def names_counts(name: str) -> bool:
    if re.search(r"\b(?:events?|steps?|pages?|length)\b", _spaced(name)):
        return False
    return _ends_with("n|counts?|weight|freq|frequency|conversions|cases|users|sessions", name)


def roles_in(names: Sequence[str], given: Given) -> set[str]:
    """The roles for which a row of names has a column."""
    keys = set(map(key_of, names)) - {""}
    named = {role for role, columns in given.items() if keys & set(map(key_of, _spelt(columns)))}
    return named | {_roles()[key][0] for key in keys & _roles().keys()} - {"lifecycle"}


def _spelt(columns: Sequence[str]) -> list[str]:
    return [column for column in columns if not column.isdecimal() and column != "none"]


def listed(names: Sequence[str]) -> str:
    shown = [repr(name) for name in names if name]
    return ", ".join(shown[:40]) + (f" and {len(shown) - 40} more" if len(shown) > 40 else "")


def guess_columns(
    names: Sequence[str],
    chosen: Mapping[str, list[int]],
    taken: Sequence[int],
    last_resort: Sequence[int],
    refuse: Callable[[str], Exception],
) -> dict[str, list[int]]:
    """The indices of each role's columns: those `chosen`, and the rest by their names."""
    found = dict(chosen)
    busy = {*taken, *(index for indices in chosen.values() for index in indices)}
    known = {index: role_of(name) for index, name in enumerate(names) if index not in busy}
    for role in _USUAL:
        if role in chosen:
            continue
        ranks = {index: rank for index, (own, rank) in known.items() if own == role}
        best = [index for index, rank in ranks.items() if rank == min(ranks.values())]
        best = [index for index in best if index not in last_resort] or best
        if len(best) > 1 and ranks[best[0]] >= _NESTED:
            best = []
        if len(best) > 1 and role != "lifecycle":
            rivals = " or ".join(f"{names[index]!r} (column {index + 1})" for index in best)
            problem = f"the {role} column can be {rivals}; choose with --{role}"
            if role == "time" and (pair := start_and_end([names[index] for index in best])):
                problem += f", or tell work from waiting with --time {pair[0]!r} --end {pair[1]!r}"
            if names[best[0]] == names[best[1]]:
                numbers = " or ".join(str(index + 1) for index in best)
                problem = (
                    f"two columns have the name {names[best[0]]!r}; rename one, or give --{role} "
                    f"the number {numbers}"
                )
            raise refuse(f"{problem}. The columns are {listed(names)}")
        if role == "time" and best and key_of(names[best[0]]) in ("time", "eventtime"):
            best = [index for index in ranks if key_of(names[index]).endswith("date")][:1] + best
        found[role] = best[: 1 if role == "lifecycle" else None]
    return found


def pick_of(names: Sequence[str], wanted: str) -> tuple[str, str]:
    """Whether a column is to give each case its `first` or `last` value, and the column."""
    pick, _, column = wanted.partition(":")
    return (
        (pick, column)
        if pick in ("first", "last") and column and wanted not in names
        else ("", wanted)
    )


def column_named(
    names: Sequence[str],
    wanted: str,
    flag: str,
    refuse: Callable[[str], Exception],
    of_case: bool = False,
) -> list[int]:
    """The index of the column with that name or number, or nothing for `none`.

    A trace's attribute `case:NAME` goes by NAME too, and comes first if one `of_case` is wanted.
    """
    spellings = [wanted, f"case:{wanted}"][:: -1 if of_case else 1]
    found = next(filter(None, ([i for i, n in enumerate(names) if n == s] for s in spellings)), [])
    if not found and wanted.lower() == "none":
        return []
    for key in filter(None, map(key_of, spellings if key_of(wanted) else [])):
        found = found or [index for index, name in enumerate(names) if key_of(name) == key]
    if not found and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        found = [int(wanted) - 1]
    if not found:
        near = get_close_matches(wanted, names, n=1)
        hint = f" (did you mean {near[0]!r}?)" if near else ""
        raise refuse(f"{flag} {wanted!r} is no column; choose from {listed(names)}{hint}")
    if len(found) > 1:
        numbers = " or ".join(str(index + 1) for index in found)
        raise refuse(f"several columns are named {wanted!r}; give {flag} the number {numbers}")
    return found
