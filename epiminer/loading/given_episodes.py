"""The episodes or routines that a user names, in any of the accepted forms."""

import os
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import InputError, UsageError, did_you_mean
from epiminer.core.messages import log
from epiminer.core.results.keys import matching_record
from epiminer.core.results.result import Result
from epiminer.core.results.row import Row
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, printable
from epiminer.loading.stored_rows import StoredRow, read_rows

_STORED_ENDINGS = (".json", ".jsonl", ".ndjson", ".csv", ".gz")
_LABELS_NAMED = 3
_UNITS = {"d": 86400, "h": 3600, "min": 60}
_Pattern = TypeVar("_Pattern", bound=Episode | Routine)
_Item = Episode | Routine | Row | StoredRow | str


class Given(list[_Pattern]):
    """The patterns, and the limits on an occurrence under which the stored ones were counted."""

    def __init__(self, patterns: Iterable[_Pattern], limits: Iterable[dict[str, Any]]) -> None:
        super().__init__(patterns)
        self.limits = [dict(each) for each in dict.fromkeys(tuple(one.items()) for one in limits)]

    def warn_of_other_limits(self, database: SequenceDatabase) -> None:
        now = matching_record(database.matching)
        in_seconds = database.times is None or database.times.dtype.kind in "Mm"
        for then in self.limits:
            if then != now:
                before, after = (_as_options(limits, in_seconds) for limits in (then, now))
                only = " only" if set(now) - set(then) else ""
                remedy = f"give {before}{only}" if then else f"leave out {after}"
                log.warning(
                    f"the stored rows were counted with {before or 'no limit on an occurrence'}, "
                    f"but this run has {after or 'none'}, so their figures differ; "
                    f"to count as before, {remedy}"
                )


def _as_options(limits: dict[str, Any], in_seconds: bool) -> str:
    options = (
        f"--{name} {_spelt(value, in_seconds and name == 'within')}"
        for name, value in limits.items()
    )
    return printable(" ".join(options))


def _spelt(value: float | str, is_duration: bool) -> str:
    if isinstance(value, str):
        return value
    whole = ((unit, size) for unit, size in _UNITS.items() if value and value % size == 0)
    unit, size = next(whole, ("s", 1)) if is_duration else ("", 1)
    return f"{value / size:.6f}".rstrip("0").rstrip(".") + unit


GivenEpisodes = Given[Episode]
GivenRoutines = Given[Routine]


def collect_episodes(stored: Any, named: Any) -> GivenEpisodes:
    """Those in `stored`, a file of rows or a collection, and those in `named`, each once.

    A row with a routine gives its usual way through. A typed routine is refused.
    """
    return _collected(stored, named, _episode_of)


def collect_routines(stored: Any, named: Any) -> GivenRoutines:
    """The same for a command that takes routines, in the given order. Episodes are plain ones."""
    return _collected(stored, named, routine_of)


def routine_of(given: _Item) -> Routine:
    """From a row, an episode or text."""
    if isinstance(given, Row | StoredRow):
        return given.routine or Routine.of(given.episode)
    return Routine.parse(given) if isinstance(given, str) else Routine.of(given)


def _episode_of(given: _Item) -> Episode:
    if isinstance(given, Row | StoredRow):
        return given.episode
    if isinstance(given, str):
        try:
            return Episode.parse(given)
        except InputError as error:
            try:
                given = Routine.parse(given)
            except InputError:
                raise error from None
    if isinstance(given, Routine) and not given.is_plain:
        raise UsageError(
            f"{given} has optional steps, choices or loops, which only discover, explain and check "
            f"take; give one way through it, such as {given.usual()}"
        )
    return given.usual() if isinstance(given, Routine) else given


def _collected(stored: Any, named: Any, pattern_of: Callable[[_Item], _Pattern]) -> Given[_Pattern]:
    if stored is None and not named:
        raise UsageError("there is nothing to rank; give --episodes FILE or --episode 'a -> b'")
    rows: list[StoredRow] = read_rows(stored) if _is_file(stored) else []
    listed = [pattern_of(item) for item in (*(rows or _listed(stored)), *_listed(named))]
    limits = [row.limits for row in rows if row.limits is not None]
    if isinstance(stored, Result):
        limits.append(matching_record(stored.database.matching))
    distinct = list(dict.fromkeys(listed))
    if repeats := len(listed) - len(distinct):
        log.warning(f"the episodes have {counted(repeats, 'repeat')}; each is ranked once")
    return Given(distinct, limits)


def _is_file(given: Any) -> bool:
    if isinstance(given, str):
        return given == "-" or given.lower().endswith(_STORED_ENDINGS) or os.path.isfile(given)
    return isinstance(given, os.PathLike) or hasattr(given, "read")


def _listed(given: Any) -> list[_Item]:
    if given is None:
        return []
    items = [*given] if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for item in items:
        if not isinstance(item, _Item):
            raise UsageError(f"{item!r} is no episode; give an Episode, or text such as 'a -> b'")
    return items


def absent_labels(labels: Iterable[str], database: SequenceDatabase) -> str:
    """A phrase for those of the labels that the data lacks, with near ones. Empty if none."""
    wanted = set(labels)
    absent = sorted(wanted.difference(database.labels)) if wanted else []
    named = [f"{label!r}{did_you_mean(label, database.labels)}" for label in absent[:_LABELS_NAMED]]
    more = f" and {len(absent) - len(named):,} more" if len(absent) > len(named) else ""
    return f"the data has no label {', '.join(named)}{more}" if absent else ""
