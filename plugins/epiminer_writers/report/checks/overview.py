"""The whole first, then the reasons and the routines, and then each flagged case."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from epiminer import Check, Routine, Row, counted, percent
from epiminer_writers.report.checks.cases import FAULTS, Cases, common_reasons, where
from epiminer_writers.report.parts.folders import Folders
from epiminer_writers.report.parts.markup import Bar, Markup, bars, card, joined, stack, tag
from epiminer_writers.report.parts.page import (
    PAGE_BYTES,
    about_sources,
    list_controls,
    listing,
    notes,
    page,
    title_of,
    warnings_link,
)
from epiminer_writers.report.parts.process import Look, process
from epiminer_writers.report.parts.routines import gate_key, sample_lines
from epiminer_writers.report.parts.words import Words
from epiminer_writers.routines.parts import Part, parts_of

_MOST_LISTED, _WITHOUT_SCRIPT = 8, 20
_MOST_ROUTINES_OPEN, _MOST_STEPS_OPEN, _NOTABLE = 2, 20, 0.05
_PLURALS = {"case": "cases", "occurrence": "occurrences", "stretch": "stretches"}
_KEY = "Oddest first, each with its events in order."


def check_page(result: Check, limit: int) -> tuple[str, int]:
    """And how many of the rows it holds."""
    sources, words = result.input.get("sources", ()), _words(result)
    warnings = result.database.warnings if result.database else ()
    parts = [_numbered(routine) for routine in result.routines]
    overall = joined(
        tag("section.cards", _commonest(result, words), _shifts(result, words)),
        _routines(result, parts, words),
    )
    unmarked = joined(tag("template", process(it, words.name, lambda _: Look())) for it in parts)
    cases = Cases(result, words, limit - PAGE_BYTES - len((overall + unmarked).encode()))
    head = joined(
        tag("p.lead", tag("strong", result.headline)),
        _tallies(result),
        (tag("p.remark", words.text(remark)) for remark in result.remarks),
        warnings_link(warnings),
        _part_held(result, cases.rows),
    )
    facts = [*_about_data(result), *about_sources(sources), ("Settings", listing(result.settings))]
    listed = cases.rows > 0 and _case_list(result, words)
    main = joined(overall, listed, unmarked, notes(warnings, facts, words))
    title = title_of("Check of", sources, words)
    return page("check", title, head, main, cases.to_json(), ["cases"]), cases.rows


def _words(result: Check) -> Words:
    """Its sentences say "case" whatever the ids are, so the rest of the page does too."""
    folders, database = Folders(result.input.get("sources", ()), result.settings), result.database
    labels = [label for routine in result.routines for label in routine.steps]
    labels += [*(database.labels if database else ()), *result.templates.texts]
    return Words("case", folders, labels, result.templates.samples if result.templates else None)


def _tallies(result: Check) -> Iterator[Markup]:
    for unit, (checked, flagged, _) in result.tallies.items():
        counts = {"flagged": flagged, "passed": checked - flagged}
        if checked:
            yield stack(
                [
                    Bar(f"{_PLURALS[unit]} {kind}", f"{number:,}", number / checked, kind)
                    for kind, number in counts.items()
                ]
            )


def _part_held(result: Check, held: int) -> Markup | None:
    if held < len(result):
        remedy = "--report-mb allows a larger file, and --to csv writes them all"
    elif result.is_cut and sum(row.weight for row in result) < result.flagged:
        remedy = "--top all lists them all"
    else:
        return None
    listed = sum(row.weight for row in result[:held])
    return tag(
        "p.notice", f"This report lists the oddest {listed:,} of the {result.flagged:,}; {remedy}."
    )


def _first_and_rest(items: list[Markup]) -> Markup:
    shown = _MOST_LISTED + (len(items) == _MOST_LISTED + 1)
    rest = items[shown:] and tag(
        "details", tag("summary", f"{len(items) - shown:,} more"), items[shown:]
    )
    return tag("div.listed", items[:shown], rest)


def _commonest(result: Check, words: Words) -> Markup | None:
    if not result.commonest:
        return None
    buttons = [
        tag(
            "button.reason",
            bars([Bar(words.hidden(text), f"{cases:,} ({percent(share)})", share, kind)]),
            type="button",
            aria_pressed="false",
            data_reason=place,
        )
        for place, ((kind, _, _), (text, cases)) in enumerate(common_reasons(result).items())
        for share in [cases / result.flagged]
    ]
    hint = f"Of the {result.flagged:,} flagged; one can have several. Select a reason to list them."
    return card("reasons", "Commonest reasons", hint, _first_and_rest(buttons))


def _shifts(result: Check, words: Words) -> Markup | None:
    """Each kind has its turn, so that many new labels do not hide a slower step."""
    turns = {shift.kind: count() for shift in result.shifts}
    by_turn = sorted(result.shifts, key=lambda shift: next(turns[shift.kind]))
    first = sorted(by_turn[:_MOST_LISTED], key=result.shifts.index)
    rest = [shift for shift in result.shifts if shift not in first]
    items = [tag("p", words.hidden(shift.text)) for shift in (*first, *rest)]
    hint = "In all that was checked, flagged or not, against the normal data"
    return card("shifts", "What differs overall", hint, _first_and_rest(items)) if items else None


def _routines(result: Check, parts: list[Part], words: Words) -> Markup | None:
    if not parts:
        return None
    faults, listed = Counter[tuple[str | None, int | None, str]](), 0
    for row in result:
        faults.update(
            dict.fromkeys(((it.routine, it.step, it.kind) for it in row.reasons), row.weight)
        )
        listed += row.weight
    alarms = defaultdict(list)
    for (notation, step, kind), number in faults.most_common():
        if step is not None and number >= _NOTABLE * listed:
            alarms[notation, step].append(f"{FAULTS[kind]} in {number:,}")
    broken, items = [*dict.fromkeys(notation for notation, _ in alarms)], []
    for number, (routine, part) in enumerate(zip(result.routines, parts, strict=True), 1):
        own = {step: said for (notation, step), said in alarms.items() if notation == str(routine)}
        is_wanted = len(parts) == 1 or str(routine) in broken[:_MOST_ROUTINES_OPEN]
        title = f"Routine {number}: {counted(len(routine.steps), 'step')}"
        title += f", {len(own)} of them marked" * bool(own)
        absent = (it for it in result.commonest if it[:3] == ("missing", None, str(routine)))
        title += "".join(f"; missing as a whole in {it.cases:,}" for it in absent)
        items.append(
            tag(
                "details",
                tag("summary", title),
                tag("div.routine-view", _with_alarms(part, own, words)),
                tag("p.legend.signs", gate_key(part)),
                sample_lines(routine.steps, words),
                open="" if is_wanted and len(routine.steps) <= _MOST_STEPS_OPEN else None,
            )
        )
    hint = f"A step says how many of the {listed:,} listed break it, if {_NOTABLE:.0%} or more do."
    return card(
        "routines", "The routines" if parts[1:] else "The routine", hint * bool(broken), items
    )


def _with_alarms(part: Part, alarms: Mapping[int, list[str]], words: Words) -> Markup:
    looks = {step: Look(alarms=said, kind="broken") for step, said in alarms.items()}
    return process(part, words.name, lambda step: looks.get(step["number"], Look()))


def _numbered(routine: Routine) -> Part:
    """Each step's figures have its `number` in `routine.steps`."""
    tree, numbers = routine.to_tree(), count()

    def number(part: Any) -> None:
        if "label" in part:
            part["number"] = next(numbers)
        for each in (
            *part.get("parts", ()),
            *part.get("choice", ()),
            part.get("loop"),
            part.get("back"),
        ):
            if each:
                number(each)

    number(tree)
    return parts_of(Row(routine.usual(), 0, routine=routine, tree=tree))


def _case_list(result: Check, words: Words) -> Markup:
    what = " and ".join(_PLURALS[unit] for unit, tally in result.tallies.items() if tally.flagged)
    key = _KEY + f" An id is the number of a {result.id_kind}." * (
        result.id_kind in ("line", "row")
    )
    over, under = list_controls(key, what, "An id, a label or a reason")
    signs = {
        "step": "a step of a routine",
        "due": "missing, as in some normal ones",
        "other": "in no routine",
    }
    legend = tag("p.events.signs", (tag(f"span.{kind}", text) for kind, text in signs.items()))
    still = (
        tag(
            "li",
            tag("h3", words.hidden(f"case {row.case} "), tag("span.id", where(row))),
            (tag("p", words.hidden(reason.text)) for reason in row.reasons[:_MOST_LISTED]),
        )
        for row in result[:_WITHOUT_SCRIPT]
    )
    advice = tag("p.notice", "Open this file in a browser for all of them, with their events.")
    content = tag("h2", f"The flagged {what}"), over, legend, tag("ul", id="cases"), under
    return joined(
        tag("noscript", tag("ul.card.padded.still", still), advice),
        tag("section.card", content, id="list", hidden=""),
    )


def _about_data(result: Check) -> Iterator[tuple[str, list[str]]]:
    nouns = {
        "sequences": "case" if "case" in result.tallies else "stream",
        "events": "event",
        "labels": "label",
    }
    yield (
        "Data",
        [counted(result.input[key], noun) for key, noun in nouns.items() if key in result.input],
    )
