"""The flagged cases as the page's script reads them, kept within a size."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from epiminer import Check, Flagged, moment, printable
from epiminer_writers.report.parts.occurrences import folded
from epiminer_writers.report.parts.page import Labels, script_json, with_lists
from epiminer_writers.report.parts.words import Words

FAULTS = {
    "missing": "missing",
    "order": "out of order",
    "late": "late",
    "extra": "extra",
    "new": "new",
    "count": "odd count",
}
_LONGEST_WHOLE, _AROUND = 40, 8

Gist = tuple[Any, str | None, str | None]
"""A reason's kind, label and routine."""


class _Event(NamedTuple):
    label: str
    kind: str
    """A fault, `step` or `other`. A missing step that is no reason is `due`, and after the first
    event of an odd `count` the others are `counted`."""
    time: str = ""


class Cases:
    """As many of the oddest as fit in `limit` bytes. Without times, equal cases are one item."""

    def __init__(self, result: Check, words: Words, limit: int) -> None:
        self.result, self.words, self.labels = result, words, Labels(words)
        self.common = {key: place for place, key in enumerate(common_reasons(result))}
        self.notations = {str(routine): place for place, routine in enumerate(result.routines)}
        self.items: dict[Hashable, tuple[str, list[str]]] = {}
        self.rows = used = 0
        for row in result:
            has_twins = row.times is None and row.unit == "case"
            key = (row.events, row.reasons) if has_twins else self.rows
            record = "" if key in self.items else script_json(self._record(row))
            member = script_json([printable(words.hidden(row.case)), row.weight])
            used += len(record.encode()) + len(member.encode()) + 10 * bool(record) + 1
            if used + self.labels.bytes > limit:
                break
            self.items.setdefault(key, (record, []))[1].append(member)
            self.rows += 1

    def to_json(self) -> str:
        facts = {
            "faults": FAULTS,
            "isStream": self.result.input.get("sequences") == 1,
        }
        items = (with_lists(record, {"ids": ids}) for record, ids in self.items.values())
        return with_lists(script_json(facts), {"labels": self.labels.values, "cases": items})

    def _record(self, row: Flagged) -> dict[str, Any]:
        events = self._events(row)

        def chip(place: int) -> object:
            label, kind, time = events[place]
            return self.labels(label) if kind == "other" else [self.labels(label), time, kind]

        marked = [place for place, event in enumerate(events) if event.kind in FAULTS]
        around = len(events) if len(events) <= _LONGEST_WHOLE else _AROUND
        return {
            "where": where(row),
            "reasons": [
                [
                    it.kind,
                    printable(self.words.hidden(it.text)),
                    self.common.get((it.kind, it.label, it.routine)),
                ]
                for it in row.reasons
            ],
            "events": folded(range(len(events)), marked or [0], chip, around),
            "marks": self._marks(row),
        }

    def _events(self, row: Flagged) -> list[_Event]:
        """With each missing step where it was due."""
        kinds, gaps = dict[int, str](), defaultdict[int, list[_Event]](list)
        end = row.start + len(row.events)
        blamed = {(self.notations.get(it.routine or ""), it.step) for it in row.reasons}
        for routine, steps, positions in row.occurrences:
            due = min((it for it in positions if it is not None), default=row.start)
            for step, position in zip(steps, positions, strict=True):
                if position is not None:
                    kinds[position], due = "step", position + 1
                elif (routine, step) not in blamed:
                    gaps[due].append(_Event(self.result.routines[routine].steps[step], "due"))
        counted = {
            reason.label
            for reason in row.reasons
            if reason.kind == "count" and reason.label is not None
        }
        kinds |= {at: "counted" for at, x in enumerate(row.events, row.start) if x in counted}
        kinds |= {row.start + row.events.index(x): "count" for x in counted & {*row.events}}
        for reason in sorted(row.reasons, key=lambda reason: reason.step or 0):
            if reason.position is None or reason.label is None:
                continue
            if reason.kind == "missing":
                gaps[min(max(reason.position, row.start), end)].append(
                    _Event(reason.label, "missing")
                )
            else:
                kinds[reason.position] = reason.kind
        events, is_late = [], "late" in kinds.values()
        for position, label in enumerate(row.events, row.start):
            kind = kinds.get(position, "other")
            is_timed = kind in FAULTS or (is_late and kind == "step")
            time = (
                moment(row.times[position - row.start])
                if is_timed and row.times is not None
                else ""
            )
            events += [*gaps[position], _Event(label, kind, time)]
        return events + gaps[end]

    def _marks(self, row: Flagged) -> dict[int, dict[int, str]]:
        """For each routine that it has or breaks: the steps that it takes, and those at fault."""
        marks: dict[int, dict[int, str]] = defaultdict(dict)
        for routine, steps, positions in row.occurrences:
            pairs = zip(steps, positions, strict=True)
            marks[routine] |= {step: "taken" for step, position in pairs if position is not None}
        for reason in reversed(row.reasons):
            if (routine := self.notations.get(reason.routine or "", -1)) < 0:
                continue
            labels = self.result.routines[routine].steps
            alike = [step for step, label in enumerate(labels) if reason.label in (label, None)]
            marks[routine] |= dict.fromkeys(
                alike if reason.step is None else [reason.step], reason.kind
            )
        return marks


def common_reasons(result: Check) -> dict[Gist, tuple[str, int]]:
    """Each one's text and cases. A case's reason does not tell too often from too seldom, so those
    two are one."""
    alike = defaultdict(list)
    for reason in result.commonest:
        alike[reason.kind, reason.label, reason.routine].append(reason)
    common = {
        key: (
            ", and ".join(f"{it.text} in {it.cases:,}" for it in own) if own[1:] else own[0].text,
            sum(it.cases for it in own),
        )
        for key, own in alike.items()
    }
    return dict(sorted(common.items(), key=lambda item: -item[1][1]))


def where(row: Flagged) -> str:
    """When it begins, and in a stream which of the events it is."""
    end = row.start + len(row.events)
    said = [] if row.unit == "case" else [f"{row.unit} at events {row.start + 1:,} to {end:,}"]
    if row.times is not None and len(row.times):
        said.append(f"from {moment(row.times[0])}")
    return ", ".join(said)
