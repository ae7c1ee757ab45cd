"""The page of `explain`: how often and how soon the rest follows, then the scores and examples."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epiminer import Explanation, counted, percent, rounded
from epiminer_writers.report.parts.markup import Bar, Markup, bars, card, joined, stack, table, tag
from epiminer_writers.report.parts.occurrences import excerpt
from epiminer_writers.report.parts.page import (
    Labels,
    about_sources,
    notes,
    page,
    script_json,
    title_of,
    warnings_link,
    with_lists,
)
from epiminer_writers.report.parts.routines import routine_view, sample_lines, step_table
from epiminer_writers.report.parts.words import Words

_ANYWAY = {"after_other_events": "after any other event", "at_any_moment": "at any moment"}


def explanation_page(explanation: Explanation, examples: int) -> str:
    database = explanation.database
    words = Words.of(database, {})
    answer = [words.text(sentence) for sentence in explanation.answer]
    head = joined(
        tag("p", tag("code.notation", str(explanation.routine))),
        tag("p.lead", answer[0], " ", tag("strong", answer[1:2]), (f" {it}" for it in answer[2:])),
        warnings_link(database.warnings),
    )
    found, labels = _whole_occurrences(explanation), Labels(words)
    excerpts = [excerpt(database, np.sort(places), labels) for places in found[:examples]]
    listed = f"Examples: the first {len(excerpts):,} of {counted(len(found), 'whole occurrence')}"
    facts = [("Data", [words.text(str(database))]), *about_sources(database.sources)]
    main = joined(
        tag("section.cards", _outcomes(explanation, words), _progress(explanation, words)),
        _steps(explanation, words),
        _scores(explanation, words),
        excerpts and card("examples", listed, "", tag("ul.examples")),
        notes(database.warnings, facts, words),
    )
    data = script_json(words.hidden({"idKind": words.noun, "excerpts": excerpts}))
    title = title_of("One pattern in", database.sources, words)
    data = with_lists(data, {"labels": labels.values})
    return page("explain", title, head, main, data, ["explanation"])


def _rule(explanation: Explanation, words: Words) -> tuple[dict[str, int], str]:
    """And those that it counts."""
    rule = explanation.starts or explanation.rule
    if explanation.starts:
        return rule, f"the {counted(rule['started'], 'start')}"
    return rule, f"the {counted(rule['started'], words.noun)} with its first step"


def _outcomes(explanation: Explanation, words: Words) -> Markup | None:
    (rule, whom), is_limited = _rule(explanation, words), explanation.database.matching.limits_span
    if not rule["started"] or not (explanation.progress or rule["late"]):
        return None
    names = {"completed": "in time", "late": "late"} if is_limited else {"completed": "follows"}
    parts = [
        Bar(name, f"{rule[key]:,} ({percent(share)})", share, key)
        for key, name in (names | {"never": "never"}).items()
        for share in [rule[key] / rule["started"]]
    ]
    chances = [
        Bar(_ANYWAY[key], percent(it), it, "never") for key, it in explanation.anyway.items()
    ]
    own = Bar("after a start", percent(parts[0].share), parts[0].share)
    anyway = bool(chances) and (
        tag("h3", "Would it follow anyway?"),
        tag("div", bars([own, *chances])),
    )
    return card("outcomes", "Does the rest follow?", f"Of {whom}", stack(parts), anyway)


def _progress(explanation: Explanation, words: Words) -> Markup | None:
    rule, whom = _rule(explanation, words)
    if len(explanation.progress) < 2 or not rule["started"]:
        return None
    lines = (
        Bar(step["step"], f"{step['count']:,} ({percent(share)})", share)
        for step in explanation.progress
        for share in [step["count"] / rule["started"]]
    )
    in_time = " in time" * explanation.database.matching.limits_span
    hint = f"Of {whom}, those that reach each step{in_time}"
    return card("progress", "How far they get", hint, tag("div", bars(lines)))


def _steps(explanation: Explanation, words: Words) -> Markup:
    row = replace(explanation.row, routine=explanation.routine)
    hint, figures = "", None
    if row.tree:
        late = " in time" * bool(_rule(explanation, words)[0]["late"])
        hint = f"The figures are of the {counted(row.tree['count'], 'occurrence')}{late}."
        figures = step_table(row, words)
    lines = sample_lines(explanation.routine.steps, words)
    return card("steps", "The steps", hint, routine_view(row, words), figures, lines)


def _scores(explanation: Explanation, words: Words) -> Markup | None:
    if not explanation.verdict:
        return None
    said = tag("p", words.text(" ".join(explanation.verdict)))
    titles = "model", "kind", f"expected {words.noun}s", "score"
    models = explanation.has_scores and table("", titles, _models(explanation))
    return card("scores", "Is it more than chance?", "", said, models)


def _models(explanation: Explanation) -> Iterator[list[object]]:
    best = explanation.best
    for model in explanation.models:
        name = [model.name or "no pattern", " ", model is best and tag("span.tag", "best")]
        # A score of 1e-117 is none, and must not read as a p-value.
        yield [name, model.kind, rounded(model.expected), rounded(round(model.score, 2))]


def _whole_occurrences(explanation: Explanation) -> list[np.ndarray]:
    walks = explanation.walks
    if walks is None or not walks.size:
        return []
    is_whole = np.minimum.reduceat(walks.places, walks.offsets[:-1]) >= 0
    all_places = np.split(walks.places, walks.offsets[1:-1])
    return [places for places, kept in zip(all_places, is_whole, strict=True) if kept]
