"""A row's routine with its figures: the diagram, where the time goes, and the exceptions."""

from collections.abc import Iterable, Iterator

from epiminer import Row, counted, percent
from epiminer_writers.report.parts.markup import Bar, Markup, bars, joined, table, tag
from epiminer_writers.report.parts.process import Look, process
from epiminer_writers.report.parts.words import Words
from epiminer_writers.routines.parts import Part, Tree, parts_of
from epiminer_writers.wording import exception_text

_SLOW, _RARE, _NOTABLE = 0.2, 0.05, 0.01
_MOST_WAITS, _MOST_EXCEPTIONS = 5, 5


def routine_view(row: Row, words: Words) -> Markup:
    part = parts_of(row)
    looks = {id(step.figures): _look(step.figures, row, part, words) for step in part.steps()}
    drawing = process(part, words.name, lambda step: looks[id(step)])
    key = joined(_key(part, [*looks.values()]))
    panel = joined(
        key and tag("p.legend.signs", key), time_shares(row, words), exceptions(row, words)
    )
    return tag("div.routine-view", tag("div.beside", drawing, panel and tag("div.panel", panel)))


def _look(step: Tree, row: Row, whole: Part, words: Words) -> Look:
    delay, again = step.get("delay"), step.get("again")
    notes = [f"+ {words.duration(delay['median'])}"] if delay else []
    notes += [f"if again + {words.duration(again['median'])}"] if again else []
    share = _time_share(step)
    # Where a few steps take about as long, none of them is the slow one.
    timed = sum("delay" in it.figures or "again" in it.figures for it in whole.steps())
    if share >= _SLOW and share * timed >= 1.25:
        return Look(notes, [f"{percent(share)} of all time"], "slow")
    is_rare = "count" in step and step["count"] < _RARE * (row.occurrences or 0)
    return Look(notes, kind="rare" if is_rare else "")


def _time_share(step: Tree, keys: tuple[str, ...] = ("delay", "again")) -> float:
    return float(sum(step[key]["share"] for key in keys if key in step))


def _key(part: Part, looks: list[Look]) -> Iterator[Markup]:
    kinds = {look.kind for look in looks}
    if "slow" in kinds:
        yield tag("span.slow", "slow")
    if "rare" in kinds:
        yield tag("span.rare", f"rare: in under {_RARE:.0%} of the occurrences")
    yield from gate_key(part, has_figures=True)
    if any(look.notes for look in looks):
        yield tag("span.bare", "+ median time since the step before")


def gate_key(part: Part, has_figures: bool = False) -> Iterator[Markup]:
    inside = [*_all_of(part)]
    if any(each.kind in ("choice", "loop") or each.is_optional for each in inside):
        shares = ", with its share of those that get there" * has_figures
        yield tag("span.choice", f"one way is taken{shares}")
    if any(each.kind in ("parallel", "tangle") for each in inside):
        yield tag("span.parallel", "all ways, in any order")
    if has_figures and any(each.kind == "loop" for each in inside):
        yield tag("span.bare.loops", "loops: the share that go round again, and the mean rounds")


def _all_of(part: Part) -> Iterator[Part]:
    yield part
    for each in part.parts:
        yield from _all_of(each)


def time_shares(row: Row, words: Words) -> Markup | None:
    steps = (part.figures for part in parts_of(row).steps())
    timed = sorted(filter(_time_share, steps), key=_time_share, reverse=True)
    if len(timed) < 2 or not row.span:
        return None
    lines = []
    for step in timed[: _MOST_WAITS + (len(timed) == _MOST_WAITS + 1)]:
        share, again = _time_share(step), _time_share(step, ("again",))
        later = f" ({percent(again)} in later rounds)" * (again >= _NOTABLE)
        lines.append((f"until {words.mention(step['label'])}{later}", share))
    if rest := timed[len(lines) :]:
        lines.append((counted(len(rest), "other step"), sum(map(_time_share, rest))))
    if (unordered := 1 - sum(map(_time_share, timed))) >= _NOTABLE:
        lines.append(("between steps that can come first", unordered))
    count = int(row.span.get("count") or parts_of(row).figures["count"])
    return tag(
        "div.times",
        tag("h3", "Where the time goes"),
        tag(
            "p.hint", f"Of all the time from first step to last, in {counted(count, 'occurrence')}"
        ),
        bars(Bar(name, percent(share), share, "slow") for name, share in lines),
    )


def exceptions(row: Row, words: Words) -> Markup | None:
    if not row.exceptions:
        return None
    said = [tag("li", exception_text(slip, words.mention)) for slip in row.exceptions]
    rarer = said[_MOST_EXCEPTIONS:]
    return tag(
        "div.exceptions",
        tag("h3", f"Exceptions among the {row.occurrences or 0:,}"),
        tag("ul", said[:_MOST_EXCEPTIONS]),
        rarer and tag("details", tag("summary", "Rarer ones"), tag("ul", rarer)),
    )


def step_table(row: Row, words: Words) -> Markup:
    def spelt(figures: Tree | None, key: str = "median") -> str:
        return words.duration(figures[key]) if figures else ""

    lines = []
    for step in (part.figures for part in parts_of(row).steps()):
        delay, count = step.get("delay"), f"{step['count']:,}" if "count" in step else ""
        medians = [spelt(step.get(key)) for key in ("waiting", "work")]
        lines.append(
            [words.name(step["label"]), count, spelt(delay), spelt(delay, "p90"), *medians]
        )
    titles = "step", "times", "median delay", "90% within", "median wait", "median work"
    return table("steps", titles, lines)


def sample_lines(labels: Iterable[str], words: Words) -> Markup | None:
    """For templates: each in full, and a line of the log that has it."""
    lines = [
        joined(tag("dt", label), tag("dd", tag("code", words.samples[label])))
        for label in dict.fromkeys(labels)
        if label in words.samples
    ]
    heading = tag("h3", "Each step in full, with a line of the log")
    return tag("div.lines", heading, tag("dl", lines)) if lines else None
