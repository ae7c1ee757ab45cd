"""Putting each sequence into its group."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.contrasting.periods import Threshold, Turn, in_periods, is_stream
from epiminer.contrasting.values import aligned
from epiminer.core.errors import InputError, UsageError, did_you_mean
from epiminer.core.options.contrasting import ByColumn, Grouping, date_in, number_in
from epiminer.core.options.durations import Span
from epiminer.core.plugin_system.option import flag_of
from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, duration, moment

MOST_GROUPS = 100
_OPPOSITES = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "=": "!=", "!=": "="}
_YES = {"1", "1.0", "true", "yes", "y"}
_NO = {"0", "0.0", "false", "no", "n"}


class Groups(NamedTuple):
    database: SequenceDatabase
    """The sequences to compare, with their `groups`."""
    names: tuple[str, ...]
    """Of two, the first is the outcome."""
    remarks: tuple[str, ...] = ()
    uncut: SequenceDatabase | None = None
    """The same sequences before they were cut at an event."""
    allows_for_length: bool = True
    """Where the outcome is the duration, more events are an answer and no nuisance."""
    turn: Turn | None = None

    @property
    def numbers(self) -> Integers:
        """For each sequence, the place of its group in `names`."""
        places = {name: place for place, name in enumerate(self.names)}
        return np.array([places[name] for name in _named(self.database)], np.int64)


def _named(database: SequenceDatabase) -> list[str]:
    return [name for name in database.groups or () if name is not None]


def needs_of(grouping: Grouping, data: Any) -> dict[str, Any]:
    """What reading must supply. This refuses all but one way of making groups."""
    given = [name for name in grouping.declared_options() if _is_set(getattr(grouping, name))]
    if len(given) > 1:
        raise UsageError(f"{' and '.join(map(flag_of, given))} each make groups; give only one")
    if not given and not (isinstance(data, SequenceDatabase) and data.groups):
        raise UsageError(
            "contrast needs groups; give --by COLUMN, --by-event LABEL, --by-duration 7d "
            "or --by-file"
        )
    if isinstance(by := grouping.by, ByColumn):
        return {"by_column": by.column, "by_number": bool(by.operator), "by_order": by.is_by_size}
    return {"by_file": grouping.by_file}


def _is_set(value: object) -> bool:
    return value is not None and value is not False


def make_groups(grouping: Grouping, data: Any, database: SequenceDatabase) -> Groups:
    if grouping.by_event is not None:
        return _by_event(database, grouping.by_event)
    if grouping.by_duration is not None:
        return _by_duration(database, grouping.by_duration)
    values: Sequence[str | None] = database.groups or ()
    if grouping.by_file:
        return _by_file(database)
    if grouping.by is None:
        return _by_values(database, values, "the data's groups")
    if not isinstance(grouping.by, ByColumn):
        return _by_values(database, aligned(grouping.by, data, database), "by=")
    if grouping.by.operator is None:
        return _by_values(database, values, f"--by {grouping.by.column!r}")
    # Data that came in sequences has no columns, so its `time` can only be the time.
    is_by_start = all(source.get("by") == "start" for source in database.sources)
    if grouping.by.is_by_size and is_by_start:
        return _by_start(database, grouping.by)
    return _by_test(database, values, grouping.by)


def _by_values(database: SequenceDatabase, values: Sequence[str | None], origin: str) -> Groups:
    database, remarks = _with_values(database, values, origin)
    sizes: Counter[str] = Counter()
    for name, count in zip(_named(database), database.counts.tolist(), strict=True):
        sizes[name] += count
    if len(sizes) == 1:
        raise InputError(
            f"{origin} gives one group only, {next(iter(sizes))!r}, so there is nothing to compare "
            "it with; give something that differs between the cases"
        )
    if len(sizes) > MOST_GROUPS or len(sizes) > max(2, database.total_weight / 2):
        raise UsageError(
            f"{origin} has {len(sizes):,} values in {_cases(database)}, too many to be groups, "
            "as with an id or a measure; give something with few values, or a test such as "
            "--by 'age>=65' or --by 'plan=free'"
        )
    if len(sizes) > 2:
        names = sorted(sizes, key=lambda name: (-sizes[name], name))
    else:
        # The outcome is the one that says yes, or else the rarer one.
        names = sorted(sizes, key=lambda n: (n.lower() in _NO, n.lower() not in _YES, sizes[n], n))
    return Groups(database, tuple(names), remarks)


def _with_values(
    database: SequenceDatabase, values: Sequence[str | None], origin: str
) -> tuple[SequenceDatabase, tuple[str, ...]]:
    """The sequences that have a value, with that as their group, and a remark on the others."""
    known = np.array([value is not None for value in values])
    groups = [value for value in values if value is not None]
    if known.all():
        return replace(database, groups=groups), ()
    if not groups:
        raise InputError(f"{origin} has no value in any case; give something that has values")
    remark = (
        f"Left out: {_cases(database, ~known)} with no value for {origin.removeprefix('--by ')}."
    )
    return replace(database.subset(np.flatnonzero(known)), groups=groups), (remark,)


def _by_test(database: SequenceDatabase, values: Sequence[str | None], test: ByColumn) -> Groups:
    database, remarks = _with_values(database, values, f"--by {test.column!r}")
    texts = _named(database)
    if test.is_by_size:
        sizes = _sizes(database, test)
        is_above = Threshold.of(test, sizes).is_above(sizes)
        return _by_size(database, test, is_above, _span_hint("values", sizes), remarks)
    distinct, bound = dict.fromkeys(texts), number_in(test.operand)
    equal = {t for t in distinct if t == test.operand or bound == number_in(t) is not None}
    near = "" if equal else did_you_mean(test.operand, distinct)
    hint = f"give a value that some cases have and others lack{near}"
    passes = np.array([text in equal for text in texts]) == (test.operator == "=")
    return _two(database, passes, _names(test), hint, remarks)


def _sizes(database: SequenceDatabase, test: ByColumn) -> NDArray[Any]:
    """Each sequence's value, as numbers or as dates. Reading has spelt dates as in ISO."""
    texts = _named(database)
    read = number_in if number_in(texts[0]) is not None else date_in
    sizes = {text: read(text) for text in dict.fromkeys(texts)}
    for text in (text for text, size in sizes.items() if size is None):
        kind = "dates" if number_in(test.operand) is None else "numbers"
        raise InputError(
            f"--by {str(test)!r} needs {kind}, but {database.id_kind} "
            f"{database.ids[texts.index(text)]!r} has {text!r}; correct it, or give "
            f"--by {test.column!r} alone"
        )
    return np.array([sizes[text] for text in texts])


def _by_start(database: SequenceDatabase, test: ByColumn) -> Groups:
    times = database.times
    assert times is not None
    threshold = Threshold.of(test, times)
    is_after = threshold.is_above(times)
    if is_stream(database):
        database, width = in_periods(database, threshold, is_after)
        hint = _span_hint("times", times)
        remark = (
            f"The events are cut into periods of {duration(width, times.dtype.kind != 'M')}, and "
            "those with any event count; --split-every or --split-gap cuts otherwise. One long "
            "incident fills many periods, and can pass for a lasting change."
        )
    else:
        hint = _span_hint("starts", times[database.offsets[:-1]])
        hint += ", or cut long cases with --split-every"
        remark = f"A {noun_of(database)} goes by the time of its first event."
    groups = _by_size(database, test, is_after[database.offsets[:-1]], hint, (remark,))
    return groups if threshold.is_daily else groups._replace(turn=Turn(threshold.bound, is_after))


def _by_size(
    database: SequenceDatabase,
    test: ByColumn,
    is_above: NDArray[np.bool_],
    hint: str,
    remarks: tuple[str, ...],
) -> Groups:
    return _two(database, is_above == (test.operator in (">", ">=")), _names(test), hint, remarks)


def _names(test: ByColumn) -> tuple[str, str]:
    return str(test), str(test._replace(operator=_OPPOSITES[test.operator or ""]))


def _span_hint(noun: str, values: NDArray[Any]) -> str:
    ends = f"from {moment(values.min())} to {moment(values.max())}"
    return f"the {noun} run {ends}, so give a threshold between"


def _by_file(database: SequenceDatabase) -> Groups:
    files = list(dict.fromkeys(source["name"] for source in database.sources))
    if len(files) < 2:
        raise UsageError("--by-file makes one group of each file; give two or more different files")
    for file in sorted(set(files) - set(database.groups or ())):
        raise InputError(f"the group of {file} is empty; leave out fewer of its events")
    if len(files) > MOST_GROUPS:
        raise UsageError(f"--by-file takes at most {MOST_GROUPS} files; join some of them")
    # A name loses its folders as far as the files stay distinct, since reports get passed on.
    paths = [PurePath(file).parts for file in files]
    for depth in range(1, max(map(len, paths)) + 1):
        names = [PurePath(*parts[-depth:]).as_posix() for parts in paths]
        if len(set(names)) == len(names):
            break
    else:
        names = files
    name_of = dict(zip(files, names, strict=True))
    groups = [name_of[file] for file in _named(database)]
    return Groups(replace(database, groups=groups), tuple(names))


def _by_event(database: SequenceDatabase, label: str) -> Groups:
    if label not in database.labels:
        raise InputError(
            f"--by-event: no event is labelled {label!r}{did_you_mean(label, database.labels)}; "
            "give a label as it was read"
        )
    starts, ends = database.offsets[:-1], database.offsets[1:]
    places = np.append(np.flatnonzero(database.events == database.labels.index(label)), ends[-1])
    cuts = np.minimum(places[places.searchsorted(starts)], ends)
    has_event = cuts < ends
    # What is simultaneous with the event did not come before it.
    cuts[has_event] = database.moments[cuts[has_event]]
    kept = np.flatnonzero(cuts > starts)
    remarks = [f"{label} and all that follows it are left out."]
    if len(kept) < len(database):
        remarks.append(f"Left out: {_cases(database, cuts == starts)} with nothing before {label}.")
    if not has_event[kept].any():
        raise InputError(
            f"--by-event: nothing ever comes before {label!r}, so its group is empty; give an "
            "event that comes later"
        )
    uncut = database.subset(kept)
    names = f"with {label}", f"without {label}"
    cut = beginnings(uncut, (cuts - starts)[kept])
    hint = "give an event that only some cases have"
    return _two(cut, has_event[kept], names, hint, tuple(remarks))._replace(uncut=uncut)


def beginnings(database: SequenceDatabase, lengths: Integers) -> SequenceDatabase:
    """Each sequence up to its length, which is at least 1."""
    offsets = offsets_of(lengths)
    places = np.repeat(database.offsets[:-1] - offsets[:-1], lengths) + np.arange(offsets[-1])
    cut = SequenceDatabase.from_codes(database.labels, database.events[places], offsets)
    parts = database.per_event(places)
    return replace(database, labels=cut.labels, events=cut.events, offsets=offsets, **parts)


def _by_duration(database: SequenceDatabase, limit: Span) -> Groups:
    if database.times is None:
        raise UsageError(
            "--by-duration needs times, and this input has none; name them with --time"
        )
    is_plain = database.times.dtype.kind not in "Mm"
    if is_plain and isinstance(limit, timedelta):
        raise UsageError(
            "the times are plain numbers, so --by-duration cannot be a duration; give a plain "
            "number, or for a table say what they count, as in --time-format seconds"
        )
    if not is_plain and not isinstance(limit, timedelta):
        raise UsageError(f"--by-duration needs a unit here, as in --by-duration {limit:g}d")
    bound = limit.total_seconds() if isinstance(limit, timedelta) else limit
    second = 1 if is_plain else np.timedelta64(1, "s")
    firsts, lasts = database.times[database.offsets[:-1]], database.times[database.offsets[1:] - 1]
    spans = (lasts - firsts) / second

    def spelt(span: float) -> str:
        return duration(float(span), plain=is_plain)

    remarks = []
    is_recent = (lasts.max() - firsts) / second <= bound
    # Where all cases start together, times count from each one's start and the log has no end.
    if firsts.min() < firsts.max() and is_recent.any():
        remarks.append(
            f"{_cases(database, is_recent)} began within {spelt(bound)} of the log's end, and "
            "may count as shorter only for being unfinished."
        )
    if database.matching.within is not None:
        remarks.append("A pattern fits --within more easily in a shorter case.")
    names = f"longer than {spelt(bound)}", f"{spelt(bound)} or shorter"
    hint = (
        f"the cases last from {spelt(spans.min())} to {spelt(spans.max())}, and half of them "
        f"over {spelt(np.median(spans))}, so give a duration between"
    )
    groups = _two(database, spans > bound, names, hint, tuple(remarks))
    return groups._replace(allows_for_length=False)


def _two(
    database: SequenceDatabase,
    is_first: NDArray[np.bool_],
    names: tuple[str, str],
    remedy: str,
    remarks: tuple[str, ...],
) -> Groups:
    if is_first.all() or not is_first.any():
        raise InputError(f"the group {names[bool(is_first.all())]!r} is empty; {remedy}")
    groups = [names[not first] for first in is_first.tolist()]
    return Groups(replace(database, groups=groups), names, remarks)


def _cases(database: SequenceDatabase, chosen: NDArray[np.bool_] | slice = slice(None)) -> str:
    return counted(int(database.counts[chosen].sum()), noun_of(database))


def noun_of(database: SequenceDatabase) -> str:
    return database.id_kind if database.id_kind in ("case", "period") else "sequence"
