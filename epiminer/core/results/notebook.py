"""Rows as a table for notebooks."""

from collections.abc import Sequence
from html import escape

from epiminer.core.episodes.notation import quoted
from epiminer.core.results.row import Row
from epiminer.core.text import percent, printable, rounded


def html_table(
    rows: Sequence[Row], rankers: Sequence[str], caption: str, remarks: Sequence[str]
) -> str:
    columns = {"episode": [str(row.episode) for row in rows]}
    columns["support"] = [str(row.support) for row in rows]
    if any(row.occurrences is not None for row in rows):
        if any(row.routine and not row.routine.is_plain for row in rows):
            columns = {"routine": [str(row.routine) for row in rows]} | columns
        columns["occurrences"] = [str(row.occurrences) for row in rows]
        columns["sequences"] = [str(row.sequences) for row in rows]
        columns["share"] = [percent(row.share or 0) for row in rows]
        columns["repeats"] = [", ".join(map(quoted, row.repeats or ())) for row in rows]
        columns["variant of"] = [row.variant_of or "" for row in rows]
    if groups := [row.groups for row in rows if row.groups]:
        for name in groups[0]:
            columns[f"share of {name}"] = [percent(each[name]["share"]) for each in groups]
        columns["favours"] = [row.favours or "" for row in rows]
    for ranker in rankers[:1]:
        expected = (row.expected[ranker] for row in rows)
        columns["expected"] = ["" if value is None else rounded(value) for value in expected]
    for ranker in rankers:
        columns[f"{ranker} score"] = [rounded(row.scores[ranker]) for row in rows]
    if any(row.significant is not None for row in rows):
        columns["significant"] = ["yes" if row.significant else "no" for row in rows]
    if any(row.absorbs is not None for row in rows):
        columns["absorbs"] = [str(len(row.absorbs or ())) for row in rows]
    if any(row.incomplete for row in rows):
        columns["incomplete"] = [row.incomplete or "" for row in rows]
    head = "".join(f"<th>{_text(name)}</th>" for name in columns)
    body = "".join(
        "<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in cells) + "</tr>"
        for cells in zip(*columns.values(), strict=True)
    )
    notes = "".join(f'<tr><td colspan="{len(columns)}">{_text(it)}</td></tr>' for it in remarks)
    foot = f"<tfoot>{notes}</tfoot>" if notes else ""
    # The two classes stop Jupyter from typesetting a label that holds dollar signs.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>{foot}</table>"
    )


def _text(text: str) -> str:
    return escape(printable(text))
