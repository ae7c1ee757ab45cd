"""Rankers' columns for rows that were chosen in another way."""

from dataclasses import replace

from epiminer.commands.request import Request
from epiminer.core.results.row import Row
from epiminer.core.sequences.database import SequenceDatabase

_COLUMNS = "scores", "expected", "explained_by", "incomplete"


def with_ranker_columns(request: Request, database: SequenceDatabase, rows: list[Row]) -> list[Row]:
    """As `rank` would score them. The rows stay in their order, and keep their own stars."""
    if not (rows and request.rankers):
        return rows
    from epiminer.commands.analysis import started

    episodes = [row.episode for row in rows]
    with started(request, database, episodes) as analysis:
        ranked = {row.episode: row for row in analysis.score(analysis.count(episodes)).rows}
    return [
        replace(row, **{key: getattr(ranked[row.episode], key) for key in _COLUMNS}) for row in rows
    ]
