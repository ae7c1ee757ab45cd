"""From the sum of all parts to the result."""

import math
from collections.abc import Collection, Iterator, Sequence

from epiminer.checking.judging import Part, Standard
from epiminer.checking.model import OF_A_STREAM, OF_CASES, Model
from epiminer.checking.rules import Rules
from epiminer.checking.telling.excerpts import Rows
from epiminer.checking.telling.shifts import Comparison
from epiminer.checking.telling.wording import GISTS, named, routine_named
from epiminer.core.checks.check import Check
from epiminer.core.checks.flagged import Unit
from epiminer.core.checks.overall import CommonReason, Tally, plural, units
from epiminer.core.routines.routine import Routine
from epiminer.core.text import moment, percent

_NAMED = 3


def concluded(
    standard: Standard, part: Part, alpha: float, top: int | None, labels: Collection[str]
) -> Check:
    """`labels` are those of all the checked data."""
    part, routines = part.decided(standard, alpha), standard.routines
    commonest = tuple(_commonest(part, routines))
    rows, tallies = Rows.of(part.batches)[:top], _tallies(standard, part, alpha)
    remarks = [*_on_open_cases(part, next(iter(tallies)))]
    if isinstance(standard, Rules):
        headline, level, shifts = _rules_headline(standard, tallies), None, []
    else:
        headline, level = _headline(tallies), alpha
        remarks = [*misreading(standard, labels), *_on_the_model(standard, part, alpha), *remarks]
        plain_times = standard.clock != "dates"
        both = dict(standard.norms), part.totals
        comparison = Comparison(*both, standard.labels, routines, plain_times, alpha)
        shifts = [] if standard.is_tidied else comparison.shifts()
        remarks += _on_new_labels(part, commonest) if shifts else ()
    return Check(
        rows,
        headline,
        tallies,
        level,
        routines,
        commonest,
        (*shifts,),
        (*remarks,),
        id_kind=part.id_kind,
    )


def misreading(model: Model, labels: Collection[str]) -> list[str]:
    if not set(model.labels).isdisjoint(labels):
        return []
    theirs = ", ".join(map(named, sorted(labels)[:_NAMED]))
    ours = ", ".join(
        named(model.labels[code]) for code in (-model.events).argsort(kind="stable")[:_NAMED]
    )
    return [
        f"The data has none of the model's labels, so it was probably read wrongly: it has "
        f"{theirs}, and the model {ours}. Check --event and --from, and the model's file."
    ]


def _commonest(part: Part, routines: Sequence[Routine]) -> Iterator[CommonReason]:
    gists = sorted(part.gists, key=lambda it: (-part.gists[it], it[0], it[1] or "", it[2]))
    for gist, label, number in gists:
        kind, words = GISTS[gist]
        subject = routine_named(routines, number) if label is None else named(label)
        notation = str(routines[number]) if number >= 0 else None
        yield CommonReason(
            kind, label, notation, f"{subject} {words}", part.gists[gist, label, number]
        )


def _tallies(standard: Standard, part: Part, alpha: float) -> dict[Unit, Tally]:
    tallies = {}
    for unit in OF_A_STREAM if standard.is_stream else OF_CASES:
        if isinstance(standard, Model):
            chance = standard.norms[unit].calibration.level(alpha) * part.checked[unit]
            tallies[unit] = Tally(part.checked[unit], part.flagged[unit], round(chance, 6))
        elif unit != "stretch":
            tallies[unit] = Tally(part.checked[unit], part.flagged[unit], 0.0)
    return tallies


def _headline(tallies: dict[Unit, Tally]) -> str:
    shown = {unit: tally for unit, tally in tallies.items() if tally.checked}
    flagged = " and ".join(_of(tally, unit) for unit, tally in shown.items())
    expected = sum(tally.expected for tally in shown.values())
    chance = f"up to {expected:,.0f}" if expected >= 1 else "fewer than 1"
    verb = "is" if [tally.flagged for tally in shown.values()] == [1] else "are"
    return f"{flagged} {verb} flagged. If all were normal, chance would flag {chance}."


def _rules_headline(rules: Rules, tallies: dict[Unit, Tally]) -> str:
    ((unit, tally),) = tallies.items()
    which, it = ("a routine", "one") if rules.routines[1:] else ("the routine", "it")
    if not tally.checked:
        return f"Nothing in the data starts {which}."
    share = f" ({percent(tally.flagged / tally.checked)})" if tally.flagged else ""
    started = f"{units(tally.checked, unit)} start{'s' * (tally.checked == 1)} {which}"
    return f"{started}, and {tally.flagged:,} break{'s' * (tally.flagged == 1)} {it}{share}."


def _of(tally: Tally, unit: Unit) -> str:
    share = f" ({percent(tally.flagged / tally.checked)})" if tally.flagged else ""
    return f"{tally.flagged:,} of {units(tally.checked, unit)}{share}"


def _on_open_cases(part: Part, unit: Unit) -> Iterator[str]:
    if part.open:
        when = "" if isinstance(part.end, str) else f" at {moment(part.end)}"
        yield (
            f"{units(part.open, unit)} may still have been open when the log ended{when}, and so "
            f"miss{'es' * (part.open == 1)} no last step. --log-end none takes all as closed."
        )


def _on_new_labels(part: Part, commonest: Sequence[CommonReason]) -> Iterator[str]:
    flagged = sum(reason.cases for reason in commonest if reason.kind == "new")
    if flagged < sum(totals.new.total() for totals in part.totals.values()):
        yield (
            "A new label alone is not always flagged here, since the normal data too often has one "
            "that comes only once. A higher --alpha flags more."
        )


def _on_the_model(model: Model, part: Part, alpha: float) -> Iterator[str]:
    yield from model.remarks
    yield from too_few(model, alpha)
    if model.clock not in ("no times", part.clock):
        yield f"No delay is checked: the model has {model.clock}, and this data has {part.clock}."


def too_few(model: Model, alpha: float) -> Iterator[str]:
    for unit, norm in model.norms.items():
        size, level = norm.calibration.size, norm.calibration.level(alpha)
        if level > alpha and (model.routines or unit != "occurrence"):
            yield (
                f"With {size:,} normal {unit if size == 1 else plural(unit)}, --alpha {alpha:g} "
                f"cannot be promised; that takes {math.ceil(1 / alpha) - 1:,}. What is odder than "
                f"all of them is flagged: up to {percent(level)} of normal {plural(unit)}."
            )
