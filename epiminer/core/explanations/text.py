"""An explanation as text for a terminal."""

import io
from itertools import groupby

import numpy as np
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from epiminer.core.episodes.notation import quoted
from epiminer.core.episodes.order import topological
from epiminer.core.explanations.assessment import Assessment
from epiminer.core.results.keys import matching_record
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, duration, moment, printable, rounded

_LONGEST_STRETCH = 8
"""Of a longer run of unmatched events only the ends are shown, with the count between them."""


def describe(explanation: Assessment, examples: int, width: int, colour: bool) -> str:
    row, out = explanation.row, io.StringIO()
    console = Console(
        file=out,
        width=width,
        force_terminal=colour,
        force_jupyter=False,
        color_system="standard" if colour else None,
    )
    console.print(Text(str(row.episode), "bold"))
    sentence = row.sentence()
    console.print(Text(f"{sentence[0].upper()}{sentence[1:]}. {_verdict(explanation)}"))
    if explanation.models:
        console.print(Padding(_model_table(explanation), (1, 0, 0, 0), expand=False))
    if row.lags:
        console.print(Text("\nHow long each step takes, to the next event of its label:"))
        console.print(_lag_table(explanation))
    supporting = len(explanation.matches.sequences)
    if shown := min(examples, supporting):
        which = f"The first {shown} of" if shown < supporting else "In"
        weighted = "" if explanation.database.weights is None else "weighted "
        rules = _rules(explanation.database)
        heading = f"{which} {counted(supporting, f'{weighted}sequence')} ({rules}):"
        console.print(Text(f"\n{heading}"))
        console.print(_example_table(explanation, shown))
    return "".join(line.rstrip() + "\n" for line in out.getvalue().splitlines())


def _verdict(explanation: Assessment) -> str:
    row = explanation.row
    if explanation.best is None:
        return "Its machine is too large to score."
    verdict = (
        f"The score is {rounded(row.score)}, which is {'' if row.significant else 'not '}"
        f"significant at {explanation.alpha:g} over all possible episodes."
    )
    return verdict + (" It is too large to try every model." if row.incomplete else "")


def _model_table(explanation: Assessment) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column("model", overflow="fold")
    table.add_column("kind", no_wrap=True)
    table.add_column("expected", justify="right", no_wrap=True)
    table.add_column("score", justify="right", no_wrap=True)
    table.add_column("", no_wrap=True)
    best = explanation.best
    for model in explanation.models:
        cells = (
            model.name or "no pattern",
            model.kind,
            rounded(model.expected),
            rounded(model.score),
        )
        mark, style = ("<- best", "bold") if model is best else ("", "")
        table.add_row(*map(Text, (*cells, mark)), style=style)
    return table


def _has_plain_times(database: SequenceDatabase) -> bool:
    return database.times is None or database.times.dtype.kind not in "Mm"


def _rules(database: SequenceDatabase) -> str:
    limits, spans = matching_record(database.matching), []
    if "within" in limits:
        plain = _has_plain_times(database)
        spans.append(f"{'a time of ' if plain else ''}{duration(limits['within'], plain)}")
    if "window" in limits:
        spans.append(counted(limits["window"], "event"))
    within = f", within {' and '.join(spans)}" if spans else ""
    ties = "; an arrow needs a later time" if "ties" in limits else ""
    return f"a match may have gaps{within}{ties}"


def _lag_table(explanation: Assessment) -> Table:
    episode, plain = explanation.row.episode, _has_plain_times(explanation.database)
    labels, order = episode.labels, list(topological(episode.predecessors))
    names = [
        quoted(label) + (f"#{vertex - labels.index(label) + 1}" if labels.count(label) > 1 else "")
        for vertex, label in enumerate(labels)
    ]
    table = Table(box=None, pad_edge=False)
    table.add_column("step", overflow="fold")
    table.add_column("median", justify="right", no_wrap=True)
    table.add_column("90% within", justify="right", no_wrap=True)
    for lag in sorted(explanation.row.lags or (), key=lambda lag: [*map(order.index, lag.edge)]):
        step = " -> ".join(names[vertex] for vertex in lag.edge)
        table.add_row(*map(Text, (step, duration(lag.median, plain), duration(lag.p90, plain))))
    return table


def _when(database: SequenceDatabase, number: int, positions: np.ndarray) -> str:
    """When a match began, and how long it took."""
    assert database.times is not None
    first, last = database.times[database.offsets[number] + np.sort(positions)[[0, -1]]]
    if first == last:
        return f"at {moment(first)}"
    plain = _has_plain_times(database)
    took = float(last - first if plain else (last - first) / np.timedelta64(1, "s"))
    return f"from {moment(first)} to {moment(last)}" + ("" if plain else f" ({duration(took)})")


def _example_table(explanation: Assessment, count: int) -> Table:
    database, (sequences, positions) = explanation.database, explanation.matches
    table = Table.grid(padding=(0, 2))
    table.add_column(overflow="fold", style="dim")
    table.add_column(overflow="fold")
    for number, matched in zip(sequences[:count].tolist(), positions, strict=False):
        pieces = database.excerpt(number, matched)
        if database.prose:
            text = Text().join(_piece(printable(piece), marked) for piece, marked in pieces)
        else:
            text = Text(" ").join(_events(pieces))
        if database.times is not None:
            text = Text("\n").join([Text(_when(database, number, matched), "dim"), text])
        copies = f" ×{database.counts[number]:,}" if database.weights is not None else ""
        table.add_row(Text(printable(f"{database.id_kind} {database.ids[number]}{copies}")), text)
    return table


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
