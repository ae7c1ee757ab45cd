"""The figures of known routines in other data."""

from collections.abc import Sequence

from epiminer.core.results.row import Row
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings.databases import database_of
from epiminer.discovery.findings.tally import Pattern, Tally, tally_all
from epiminer.discovery.layers.stream import Stream


def tallies_of(
    rows: Sequence[Row],
    walks: Sequence[Walks],
    stream: Stream,
    database: SequenceDatabase,
    ties_shuffled: bool,
) -> list[Tally]:
    """Each row's walks are in the stream. `with_figures` puts a sum of such tallies in the row."""
    patterns = [
        Pattern(row.routine or Routine.of(row.episode), own, row)
        for row, own in zip(rows, walks, strict=True)
    ]
    return tally_all(patterns, database_of(stream, database), ties_shuffled).tallies
