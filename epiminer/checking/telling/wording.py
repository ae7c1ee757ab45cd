"""A slip in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epiminer.checking.evidence.steps import spans_of_parts
from epiminer.checking.families.slips import KINDS, Form, Slip, Slips
from epiminer.core.checks.flagged import Kind, Occurrence, Reason, Unit
from epiminer.core.checks.overall import plural
from epiminer.core.episodes.notation import quoted
from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import Routine
from epiminer.core.text import counted, duration, percent

GISTS: tuple[tuple[Kind, str], ...] = (
    ("missing", "is missing"),
    ("order", "is out of order"),
    ("extra", "is extra"),
    ("new", "is new"),
    ("late", "is late"),
    ("count", "comes too often"),
    ("count", "comes too seldom"),
)


def named(label: str) -> str:
    """In quotes, unless it is one word that cannot be taken for a number."""
    text = quoted(label)
    return text if text[0] == '"' or text[0].isalpha() else f'"{text}"'


def routine_named(routines: Sequence[Routine], number: int) -> str:
    routine = routines[number]
    return f"the routine {routine}" if len(str(routine)) <= 40 else f"routine {number + 1}"


def gists_of(slips: Slips) -> Integers:
    """For each, its place in `GISTS`."""
    kinds = [kind for kind, _ in GISTS]
    gists = np.array([kinds.index(kind) for kind in KINDS])[slips["form"]]
    return np.asarray(gists + (gists == kinds.index("count")) * (slips["value"] < slips["usual"]))


@dataclass(frozen=True)
class Wording:
    labels: Sequence[str]
    routines: Sequence[Routine]
    unit: Unit
    plain_times: bool
    of_all: bool
    """Whether the shares of slips are those of the checked data itself."""

    def reason(self, slip: Slip, position: int | None, way: Occurrence | None) -> Reason:
        form, routine = Form(slip.form), self.routines[slip.routine] if slip.routine >= 0 else None
        return Reason(
            KINDS[form],
            self.labels[slip.label] if slip.label >= 0 else None,
            position,
            None if routine is None else str(routine),
            self._text(form, slip, way),
            slip.step if slip.step >= 0 else None,
        )

    def _text(self, form: Form, slip: Slip, way: Occurrence | None) -> str:
        label, noun = self._name(slip.label), plural(self.unit)
        match form:
            case Form.NEW:
                again = f" ({_times(slip.value)})" if slip.value > 1 else ""
                return f"{label} is {'rare' if self.of_all else 'new'}{again}; {self._few(slip)} it"
            case Form.MISSING:
                subject = self._choice(slip, way) or label
                return f"{subject} is missing{self._place(slip)}{self._have(slip, 'it')}"
            case Form.MOVED:
                passed = (
                    f"before {self._name(slip.before)}"
                    if slip.value
                    else f"after {self._name(slip.after)}"
                )
                due = "after" if slip.value else "before"
                return (
                    f"{label} came {passed}, and belongs {due} it{self._have(slip, 'it in order')}"
                )
            case Form.ABSENT:
                name = routine_named(self.routines, slip.routine)
                return f"{name} is missing{self._have(slip, 'it')}"
            case Form.STRAY | Form.MISPLACED:
                where = " outside a routine" if slip.usual > slip.share else ""
                what = "extra" if form == Form.STRAY else "out of order"
                return f"{label} is {what}{self._place(slip)}; {self._few(slip)} it{where}"
            case Form.UNLIKE:
                usual = f"it {_times(slip.usual)}" if slip.usual else "none"
                return f"{label} {_comes(slip.value)}; normal {noun} like this one have {usual}"
            case Form.MANY:
                usual = f"{_most(slip.share, slip.total)} normal {noun} with it have"
                return f"{label} {_comes(slip.value)}; {usual} at most {slip.usual:,.0f}"
            case Form.FEW:
                usual = f"{slip.usual:,.0f} or more" if slip.usual > 1 else "it"
                return f"{label} {_comes(slip.value)}{self._have(slip, usual)}"
            case Form.SLOW | Form.OVERDUE:
                came = f"came {self._lasting(slip.value)} after {self._name(slip.before)}"
                usual = f"{_most(slip.share, slip.total)} take at most"
                usual = usual if form == Form.SLOW else "the limit is"
                return f"{label} {came}; {usual} {self._lasting(slip.usual)}"
            case Form.SPREAD:
                far = f"{counted(int(slip.value), 'event')} after {self._name(slip.before)}"
                return f"{label} came {far}; the window holds {slip.usual:,.0f}"

    def _name(self, code: int) -> str:
        return named(self.labels[code]) if code >= 0 else ""

    def _lasting(self, amount: float) -> str:
        return duration(amount, self.plain_times)

    def _place(self, slip: Slip) -> str:
        before, after = self._name(slip.before), self._name(slip.after)
        if before and after:
            return f" between {before} and {after}"
        return f" after {before}" if before else f" before {after}" if after else ""

    def _have(self, slip: Slip, what: str) -> str:
        """How many normal cases do not slip so. A typed routine has none to compare with."""
        if slip.total <= 0:
            return ""
        share, noun = 1 - max(slip.share, 0) / slip.total, plural(self.unit)
        is_part = slip.form in (Form.MISSING, Form.MOVED) and slip.total < slip.usual
        whom = f"{self._whom(slip)} {noun}{' that take this way' * is_part}"
        return f"; {'all' if share == 1 else f'{percent(share)} of'} {whom} have {what}"

    def _whom(self, slip: Slip) -> str:
        return "the" if self.of_all and slip.form != Form.FEW else "normal"

    def _few(self, slip: Slip) -> str:
        if slip.share <= 0:
            return f"no normal {self.unit} has"
        return f"{percent(slip.share / slip.total)} of {self._whom(slip)} {plural(self.unit)} have"

    def _choice(self, slip: Slip, way: Occurrence | None) -> str:
        """The branches of a choice of which none came: the missing step is only the likeliest."""
        pairs = zip(way.steps, way.positions, strict=True) if way else ()
        came = {step for step, position in pairs if position is not None}
        for node, spans in spans_of_parts(self.routines[slip.routine]):
            within = range(spans[0].start, spans[-1].stop) if node.kind == "choice" else range(0)
            is_first = any(slip.step == span.start for span in spans)
            if is_first and slip.step in within and came.isdisjoint(within):
                parts = zip(node.parts, spans, strict=True)
                others = [part.steps[0] for part, span in parts if slip.step not in span]
                return f"{self._name(slip.label)} (or {', '.join(map(named, others))})"
        return ""


def _times(count: float) -> str:
    return {1: "once", 2: "twice"}.get(int(count), f"{count:,.0f} times")


def _comes(count: float) -> str:
    return f"comes {_times(count)}" if count else "never comes"


def _most(share: float, total: float) -> str:
    return "9 in 10" if share < 0.99 else "99 in 100" if total >= 100 else f"all {total:.0f}"
