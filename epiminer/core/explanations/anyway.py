"""The chance that the rest of a pattern would follow without its first step."""

import numpy as np

from epiminer.core.episodes.order import renumbered, transitive_reduction
from epiminer.core.results.keys import matching_record
from epiminer.core.results.lags import elapsed
from epiminer.core.results.rule import ends_from, first_steps, sequences_at, starts_of
from epiminer.core.routines.routine import Routine, ordered
from epiminer.core.sequences.database import SequenceDatabase


def rest_of(needed: Routine) -> Routine | None:
    """What comes after the first steps. None if there is nothing, or it depends on a branch."""
    later = tuple(number for number, earlier in enumerate(needed.predecessors) if earlier)
    firsts = [part for number, part in enumerate(needed.parts) if number not in later]
    if not later or any(first_steps(part) != part for part in firsts):
        return None
    edges = transitive_reduction(renumbered(needed.predecessors, later))
    return ordered([needed.parts[number] for number in later], edges)


def chances_anyway(needed: Routine, database: SequenceDatabase) -> dict[str, float]:
    """Each sequence has a chance of its own, and weighs as much as it has starts.

    Events come in storms, so the chance after one is higher than that at just any moment.
    """
    if (rest := rest_of(needed)) is None:
        return {}
    places = np.arange(len(database.events))
    sequences = sequences_at(database, places)
    limits = database.offsets[sequences + 1]
    starts = np.bincount(sequences[starts_of(needed, database)], minlength=len(database))

    def mean(parts: np.ndarray, wholes: np.ndarray) -> float | None:
        part, whole = (np.bincount(sequences, each) for each in (parts, wholes))
        weights = starts * (whole > 0) * database.counts.astype(float)
        shares = part / np.where(whole > 0, whole, 1)
        return float(weights @ shares / weights.sum()) if weights.any() else None

    ends = ends_from(rest, database, database.after(places))
    follows = (ends < limits) & (database.window_starts.take(ends, mode="clip") <= places)
    is_other = ~np.isin(database.labels, first_steps(needed).steps)[database.events]
    chances = {"after_other_events": mean(follows & is_other, is_other)}
    within, times = matching_record(database.matching).get("within"), database.times
    if within is not None and times is not None and database.matching.window is None:
        # All moments of the pause before an event lead to one end, and the last are in time.
        pauses = elapsed(times, np.maximum(places - 1, database.offsets[sequences]), places)
        ends = ends_from(rest, database, places)
        spare = within - elapsed(times, places, np.minimum(ends, limits - 1))
        chances["at_any_moment"] = mean(np.clip(spare, 0, pauses) * (ends < limits), pauses)
    return {name: chance for name, chance in chances.items() if chance is not None}
