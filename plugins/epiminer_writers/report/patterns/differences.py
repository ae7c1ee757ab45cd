"""What stands above the rows of `contrast`: the groups, and their plain differences."""

from epiminer import Differences, Result
from epiminer_writers.rates import MOST_GROUPS, StepRates, named
from epiminer_writers.report.parts.markup import Bar, Markup, bars, card, joined, table, tag
from epiminer_writers.report.parts.words import Words

_MOST_STEPS, _MOST_HELD = 8, 200


def plain_differences(result: Result, plain: Differences, words: Words) -> Markup:
    groups = card("groups", "The groups", "", _groups(result, words), _changes(plain, words))
    return tag(
        "section.cards", groups, _steps(result, plain, words), aria_label="Plain differences"
    )


def _groups(result: Result, words: Words) -> Markup:
    lines = [
        [
            words.hidden(name),
            f"{group['size']:,}",
            f"{group['median_length']:,g}",
            "median_duration" in group and words.duration(group["median_duration"]),
        ]
        for name, group in result.settings["groups"].items()
    ]
    return table("", ["group", f"{words.noun}s", "median events", "median duration"], lines)


def _steps(result: Result, plain: Differences, words: Words) -> Markup:
    event, outcome = result.settings.get("by_event"), result.settings.get("outcome")
    title = "Steps that differ most" + ("" if event is None else f", before {named(event)}")
    if not plain.steps:
        return card(
            "differences", title, "", tag("p", "No single step differs by more than chance.")
        )
    items = []
    for step in plain.steps[:_MOST_HELD]:
        rates = StepRates(result, step.groups)
        shown, marked = [*rates.by_group.items()], outcome or step.group
        if len(shown) > MOST_GROUPS:
            shown = [
                *zip((step.group, "all others"), rates.against_the_rest(step.group), strict=True)
            ]
        drawn = (
            Bar(
                words.hidden(name),
                str(rate),
                rate.share,
                "outcome" * (name == marked),
                rate.interval,
            )
            for name, rate in shown
        )
        items.append(tag("li", tag("b", words.name(step.label)), tag("div", bars(drawn))))
    hint = f"The share of each group's {words.noun}s that have the step, with its 95% interval"
    rest = _rest(tag("ul.steps", items[_MOST_STEPS:]), len(plain.steps))
    return card("differences", title, hint, tag("ul.steps", items[:_MOST_STEPS]), rest)


def _changes(plain: Differences, words: Words) -> list[Markup]:
    tables = []
    for kind in "new", "gone":
        titles = f"{kind} since {plain.moment}", "events", "first", "last"
        lines = [
            (words.name(change.label), f"{change.events:,}", change.first, change.last)
            for change in plain.changes
            if change.kind == kind
        ]
        if lines:
            rest = _rest(table("dated", titles, lines[_MOST_STEPS:_MOST_HELD]), len(lines))
            tables.append(joined(table("dated", titles, lines[:_MOST_STEPS]), rest))
    return tables


def _rest(content: Markup, total: int) -> Markup | None:
    if total <= _MOST_STEPS:
        return None
    others = total > _MOST_HELD and tag("p.hint", f"--to json lists all {total:,}.")
    return tag(
        "details", tag("summary", f"{min(total, _MOST_HELD) - _MOST_STEPS} more"), content, others
    )
