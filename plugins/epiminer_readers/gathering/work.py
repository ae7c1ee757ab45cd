"""When each event's work began and ended: from lifecycle transitions, or from `--end`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import counted, printable
from epiminer_readers.coding import Codes, Integers
from epiminer_readers.gathering.ordering import Timing
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.tables import names as usual
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import listed
from epiminer_readers.times.column import Times
from epiminer_readers.times.stamps import CLOCK, LOCAL

_STARTS = frozenset(["start", "started", "begin", "began"])
_COMPLETIONS = frozenset(["complete", "completed", "end", "ended", "finish", "finished"])
_ABORTS = frozenset(["ate_abort", "pi_abort", "abort", "aborted", "abort_activity", "abort_case"])
_OTHERS = frozenset(
    [
        "schedule",
        "assign",
        "reassign",
        "suspend",
        "resume",
        "withdraw",
        "unknown",
        "autoskip",
        "manualskip",
    ]
)


class Lifecycle:
    """What `--lifecycle` does. Rows are chosen at once, and paired when their times are known."""

    def __init__(self, rows: Rows, events: Coded) -> None:
        self._rows, self._before = rows, rows.kept.copy()
        indices = rows.plan.lifecycle
        self._column = rows.coded(indices) if indices else Coded([""], np.zeros(0, np.int32))
        self._found = sorted({t.lower() for t in self._column.among(rows.kept)}) if indices else []
        self._has_pairs = all(words & {*self._found} for words in (_STARTS, _COMPLETIONS))
        self.wanted = rows.reader.lifecycle and rows.reader.lifecycle.lower()
        if self.wanted is None and rows.source.wants_activities and self._has_pairs:
            self.wanted = "once"
        self._check()
        if self.wanted == "once":
            is_step = self._are(_STARTS | _COMPLETIONS | {""})
            # An activity that has only other transitions would vanish.
            has_steps = np.bincount(events.codes, is_step & rows.kept)[events.codes] > 0
            self._is_idle = ~is_step & has_steps
            is_odd = self._is_idle & ~self._are(_ABORTS | _OTHERS)
            odd = listed(self._column.among(is_odd & rows.kept)[:5])
            advice = "; --lifecycle label keeps all"
            rows.leave_out(is_odd, f"a transition that is no start or end: {odd}", advice)
            rows.kept &= ~self._is_idle | self._are(_ABORTS)
        elif self.wanted not in (None, "all", "label"):
            rows.kept &= self._are({self.wanted or "", ""})

    def labels(self, events: Coded) -> Coded:
        return events.plus(self._column) if self.wanted == "label" else events

    def paired(self, cases: Coded | None, events: Coded, timing: Timing) -> NDArray[Any] | None:
        """Each row's start and end of work. For `once`, this leaves one row of each pair."""
        rows, times = self._rows, timing.times
        if self.wanted not in {"once", *_STARTS, *_COMPLETIONS}:
            return None
        is_start = self._are(_STARTS)
        usable = self._before & self._are(_STARTS | _COMPLETIONS | _ABORTS)
        if timing.readable is not None:
            usable &= timing.readable
        starts, ends = _pairs(np.flatnonzero(usable), cases, events.codes, times, is_start)
        if self.wanted == "once":
            self._is_idle[ends] = False  # an abort counts if it ends something
            rows.kept &= ~self._is_idle
            rows.kept[starts] = False
            self._tell_of_once(int((rows.kept & is_start).sum()))
        if times is None or not len(starts):
            return None
        work = np.stack([times, times], axis=1)
        work[ends, 0], work[starts, 1] = times[starts], times[ends]
        return work

    def _are(self, words: frozenset[str] | set[str]) -> NDArray[np.bool_]:
        return np.array([text.lower() in words for text in self._column.texts])[self._column.codes]

    def _tell_of_once(self, unfinished: int) -> None:
        rows = self._rows
        if rows.reader.lifecycle is None:
            others = f" (or start, for {unfinished:,} that never ended)" if unfinished else ""
            rows.reader.note(
                f"Each activity in {rows.source.name} counts once, at its end{others}: "
                f"{counted(int(self._before.sum()), 'row')} make "
                f"{counted(int(rows.kept.sum()), 'event')}; --lifecycle label keeps them all"
            )

    def _check(self) -> None:
        rows, found, wanted = self._rows, self._found, self.wanted
        if wanted is None and len(found) > 1:
            example = "complete" if "complete" in found else printable(found[0])
            rows.reader.warn(
                f"{rows.source.name} has several lifecycle transitions ({listed(found)}), so one "
                f"activity counts as several events; keep one with --lifecycle {example}, tell "
                "them apart with --lifecycle label, or accept it with --lifecycle all"
            )
        elif wanted is None and not rows.plan.lifecycle and rows.reader.lifecycle_column is None:
            _point_to_transitions(rows)
        elif wanted == "all" and not found:
            rows.source.has_no_use_for("lifecycle", "it has no lifecycle transitions")
        if wanted in (None, "all"):
            return
        if not found:
            raise rows.error(
                "it has no lifecycle transitions; name their column with --lifecycle-column, or "
                f"leave out --lifecycle. The columns are {listed(rows.table.names)}"
            )
        choices = [*found, *(["once"] if _COMPLETIONS & {*found} else []), "label", "all"]
        if wanted not in choices:
            problem = f"no event has the transition {wanted!r}; give --lifecycle one of"
            raise rows.error(f"{problem} {listed(choices)}")


def _pairs(
    rows: Integers,
    cases: Coded | None,
    labels: Codes,
    times: NDArray[Any] | None,
    is_start: NDArray[np.bool_],
) -> tuple[Integers, Integers]:
    """The rows of starts, and of their ends. An end closes its activity's oldest open start."""
    activities = labels[rows].astype(np.int64)
    if cases is not None:
        activities |= cases.codes[rows].astype(np.int64) << 32
    order = np.lexsort(
        [activities] if times is None else [~is_start[rows], times[rows], activities]
    )
    rows, is_first = rows[order], np.diff(activities[order], prepend=-1) != 0
    opens, runs = is_start[rows], np.cumsum(is_first) - 1
    # An end finds nothing open just where the balance sinks to a new low. Each run starts far
    # below the one before it, so that one running minimum serves them all.
    after = np.cumsum(np.where(opens, 1, -1)) - runs * len(rows)
    lowest_before = np.minimum.accumulate(after - np.where(opens, 1, -1))
    closes = ~opens & (after >= lowest_before)
    opened: Integers = np.cumsum(opens) - opens
    turns: Integers = opened - opened[is_first][runs]
    is_closed = opens & (turns < np.bincount(runs[closes], minlength=len(rows))[runs])
    return rows[is_closed], rows[closes]


def _point_to_transitions(rows: Rows) -> None:
    used = rows.plan.used()
    for index in range(len(rows.table.names)):
        words = {cell.lower() for cell in rows.table.first_cells(index)}
        are_known = words <= _STARTS | _COMPLETIONS | _ABORTS | _OTHERS
        if index not in used and are_known and words & _STARTS and words & _COMPLETIONS:
            title = rows.title([index])
            rows.warn(
                f"{title!r} holds lifecycle transitions ({listed(sorted(words))}), so one activity "
                f"counts as several events; give --lifecycle-column {title!r} --lifecycle once, "
                "or else --lifecycle-column none"
            )
            return


def until_ends(rows: Rows, timing: Timing) -> NDArray[Any]:
    """Each row's time, and its time in the column of `--end`."""
    title, starts = rows.title(rows.plan.end), timing.times
    if starts is None:
        raise rows.error("--end needs the time at which each event began; name it with --time")
    ends = _end_times(rows)
    if not ends.readable[rows.kept].any():
        raise rows.error(f"{title!r} has no readable times; give --end another column")
    values = ends.values
    if ends.kind == CLOCK and rows.times[0][1].kind == LOCAL:
        values = starts.astype("M8[D]") + (values - np.datetime64(0, "s"))
        values += (values < starts) * np.timedelta64(1, "D")
    elif ends.kind != rows.times[0][1].kind:
        raise rows.error(
            f"{title!r} and {rows.title(rows.plan.time)!r} hold different kinds of time; give "
            "--end the time at which each event ended, and not how long it took"
        )
    is_early = ends.readable & (values < starts)
    if (rows.kept & is_early).sum() > rows.kept.sum() / 2:
        raise rows.error(
            f"most rows are earlier in {title!r} than in {rows.title(rows.plan.time)!r}; give "
            "--time the start and --end the end",
            int((rows.kept & is_early).argmax()),
        )
    for faulty, fault in (
        (~ends.readable, "no readable time"),
        (is_early, "an end before the start"),
    ):
        if (faulty := faulty & rows.kept).any():
            rows.warn(
                f"{title!r} has {fault} in {counted(int(faulty.sum()), 'row')} (first: "
                f"{rows.place(int(faulty.argmax()))}); those count as taking no time"
            )
    return np.stack([starts, np.where(ends.readable & ~is_early, values, starts)], axis=1)


def _end_times(rows: Rows) -> Times:
    title = rows.title(rows.plan.end)
    rows.ends.follow(rows.times[0][1])
    (_, ends), *others = rows.ends.resolved(title)
    if others:
        raise rows.error(f"{title!r} are not a date and a time of day; give --end one column")
    return ends


def point_to_ends(rows: Rows) -> None:
    if rows.reader.end or len(rows.plan.time) != 1:
        return
    table, title = rows.table, rows.title(rows.plan.time)
    pair = usual.start_and_end(table.names)
    if not pair and "start_timestamp" in table.names:  # as pm4py names them
        starts, ends = map(
            table.first_cells, (table.names.index("start_timestamp"), *rows.plan.time)
        )
        pair = ("start_timestamp", title) if starts != ends else None
    if pair and title in pair:
        rows.warn(
            f"each event has a start and an end, but only {title!r} is used; "
            f"to tell work from waiting, give --time {pair[0]!r} --end {pair[1]!r}, or else "
            "--end none"
        )
