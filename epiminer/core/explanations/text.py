"""An explanation as text for a terminal."""

import io
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from epiminer.core.episodes.notation import quoted
from epiminer.core.explanations import wording
from epiminer.core.explanations.assessment import Assessment
from epiminer.core.ragged import Integers
from epiminer.core.results.lags import elapsed
from epiminer.core.results.rule import sequences_at
from epiminer.core.routines.walks import MISSING
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, duration, moment, percent, printable, rounded

_LONGEST_STRETCH = 8
"""Of a longer run of unmatched events only the ends are shown, with the count between them."""
_AROUND = 3
"""The events that are shown on each side of an occurrence in a long sequence."""
_NARROWEST_TABLE = 40


def describe(facts: Assessment, examples: int, width: int, colour: bool) -> str:
    out = io.StringIO()
    console = Console(
        file=out,
        width=width,
        force_terminal=colour,
        force_jupyter=False,
        color_system="standard" if colour else None,
    )
    console.print(Text(str(facts.routine), "bold"))
    for sentence in wording.answer(facts):
        console.print(Text(sentence))
    for block in *_figures(facts, width), *_scores(facts), *_examples(facts, examples):
        console.print()
        console.print(block)
    return "".join(line.rstrip() + "\n" for line in out.getvalue().splitlines())


def _figures(facts: Assessment, width: int) -> Iterator[RenderableType]:
    rule = facts.starts or facts.rule
    started, plain = rule["started"], wording.has_plain_times(facts.database)
    if len(facts.progress) > 1 and started:
        title = f"how far they get {wording.limit_of(facts.database)}".strip()
        counts = [(it["step"], it["count"]) for it in facts.progress]
        lines = [(step, f"{count:,}", percent(count / started)) for step, count in counts]
        yield _table((title, "count", f"of {started:,}"), lines)
    if facts.result is not None:
        if facts.row.occurrences:
            yield Text(facts.result.to_text(width=max(width, _NARROWEST_TABLE)).rstrip())
        return

    def spelt(figures: Mapping[str, Any] | None, key: str = "median") -> str:
        return duration(figures[key], plain) if figures else ""

    if waits := facts.row.waits:
        title = f"step, for the {rule['completed']:,} in time" if rule["late"] else "step"
        titles = (title, "median", "90% within", "of the time")[: 3 + (len(waits) > 1)]
        cells = [(_arrow(it), spelt(it), spelt(it, "p90"), percent(it["share"])) for it in waits]
        yield _table(titles, [line[: len(titles)] for line in cells])
    if facts.row.tree and facts.database.work is not None:
        steps = facts.row.tree.get("parts", [facts.row.tree])
        lines = [
            (quoted(it["label"]), spelt(it.get("waiting")), spelt(it.get("work"))) for it in steps
        ]
        yield _table(("step", "median wait before", "median work"), lines)


def _arrow(wait: Mapping[str, Any]) -> str:
    """Of several steps before it, the one that came last starts the wait."""
    before = ", ".join(map(quoted, sorted(wait["after"])))
    return f"{f'({before})' if len(wait['after']) > 1 else before} -> {quoted(wait['label'])}"


def _table(titles: Sequence[str], lines: Sequence[Sequence[str]]) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column(Text(titles[0]), overflow="fold")
    for title in titles[1:]:
        table.add_column(Text(title), justify="right", no_wrap=True)
    for line in lines:
        table.add_row(*map(Text, line))
    return table


def _scores(facts: Assessment) -> Iterator[RenderableType]:
    if sentences := wording.verdict(facts):
        yield Text(" ".join(sentences))
    if not wording.has_scores(facts):
        return
    table, best = _table(("model", "kind", "expected", "score", ""), []), facts.best
    table.columns[1].justify = "left"
    for model in facts.models:
        figures = rounded(model.expected), wording.score_text(model.score)
        mark, style = ("<- best", "bold") if model is best else ("", "")
        cells = model.name or "no pattern", model.kind, *figures, mark
        table.add_row(*map(Text, cells), style=style)
    yield table


def _examples(facts: Assessment, count: int) -> Iterator[RenderableType]:
    """Those of the first occurrences that miss no step."""
    walks, database = facts.walks, facts.database
    if walks is None or not walks.size or not count:
        return
    whole = np.flatnonzero(np.minimum.reduceat(walks.places, walks.offsets[:-1]) != MISSING)
    if not len(whole):
        return
    table = Table.grid(padding=(0, 2))
    table.add_column(overflow="fold", style="dim")
    table.add_column(overflow="fold")
    for occurrence in whole[:count].tolist():
        places = np.sort(walks.places[walks.offsets[occurrence] : walks.offsets[occurrence + 1]])
        table.add_row(*_example(database, places, facts.starts is not None))
    noun = "occurrence" if facts.starts or not facts.routine.is_plain else wording.noun_of(database)
    noun = f"whole {noun}" if len(whole) < walks.size else noun
    noun = noun if database.weights is None else f"weighted {noun}"
    which = f"The first {count} of" if count < len(whole) else "In"
    limit = f", {limit}" if (limit := wording.limit_of(database)) else ""
    ties = "; an arrow needs a later time" if database.matching.strict_ties else ""
    heading = f"{which} {counted(len(whole), noun)} (a match may have gaps{limit}{ties}):"
    yield Group(Text(heading), table)


def _example(database: SequenceDatabase, places: Integers, is_long: bool) -> tuple[Text, Text]:
    number = int(sequences_at(database, places[:1])[0])
    start, end = database.offsets[number : number + 2].tolist()
    name = f"{database.id_kind} {database.ids[number]}"
    name += "" if database.weights is None else f" ×{database.counts[number]:,}"
    if database.prose:
        pieces = database.excerpt(number, places - start)
        text = Text().join(_piece(printable(piece), marked) for piece, marked in pieces)
    else:
        if is_long:
            where = f"event {places[0] - start + 1:,}"
            name = where if len(database) == 1 else f"{name}, {where}"
            start, end = max(start, places[0] - _AROUND), min(end, places[-1] + _AROUND + 1)
        labels = [database.labels[code] for code in database.events[start:end].tolist()]
        marks = np.isin(np.arange(start, end), places).tolist()
        text = Text(" ").join(_events(list(zip(labels, marks, strict=True))))
    if database.times is not None:
        text = Text("\n").join([Text(_when(database, places), "dim"), text])
    return Text(printable(name)), text


def _when(database: SequenceDatabase, places: Integers) -> str:
    """When a match began, and how long it took."""
    assert database.times is not None
    first, last = database.times[places[[0, -1]]]
    if first == last:
        return f"at {moment(first)}"
    took = duration(float(elapsed(database.times, places[:1], places[-1:])[0]))
    is_plain = wording.has_plain_times(database)
    return f"from {moment(first)} to {moment(last)}" + ("" if is_plain else f" ({took})")


def _events(pieces: list[tuple[str, bool]]) -> list[Text]:
    shown = []
    for marked, stretch in groupby(pieces, key=lambda piece: piece[1]):
        texts = [_piece(quoted(label), marked) for label, _ in stretch]
        if not marked and len(texts) > _LONGEST_STRETCH:
            texts[3:-3] = [Text(f"({len(texts) - 6:,} more)", "dim")]
        shown += texts
    return shown


def _piece(text: str, marked: bool) -> Text:
    return Text(f"[{text}]", "bold cyan") if marked else Text(text)
