"""Finding on one part of the data and testing on the other."""

import math
from dataclasses import replace

import numpy as np

from epiminer.core.errors import UsageError
from epiminer.core.messages import log
from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted
from epiminer.paper.dataset import Site
from epiminer.paper.ranking.batches import Batch, whole_batch
from epiminer.paper.ranking.criteria import Criteria
from epiminer.paper.ranking.scoreboard import Scoreboard
from epiminer.paper.ranking.scored import Scored
from epiminer.paper.ranking.significance import holm

_MOST_DEALT = 1 << 23
"""Up to here copies are dealt out as repeated sequences would be. Beyond, each tosses a coin."""


def split(
    database: SequenceDatabase, share: float, seed: int
) -> tuple[SequenceDatabase, SequenceDatabase]:
    """The part to search, and the part held out."""
    total = database.total_weight
    held = _held_copies(database.counts, share, np.random.default_rng(seed))
    if not 0 < held.sum() < total:
        raise UsageError(
            f"--holdout {share} of {counted(total, 'sequence')} leaves one part empty; "
            "give a share nearer to 0.5"
        )
    return _part(database, database.counts - held), _part(database, held)


def _held_copies(counts: Integers, share: float, random: np.random.Generator) -> Integers:
    """How many copies of each sequence are held out."""
    total = int(counts.sum())
    if total > max(_MOST_DEALT, len(counts)):
        return random.binomial(counts, share)
    held = np.zeros(total, bool)
    held[: round(share * total)] = True
    random.shuffle(held)
    starts = offsets_of(counts)[:-1]
    # Summing in a narrow type spares a wide copy of all the flags.
    return np.add.reduceat(held, starts, dtype=np.min_scalar_type(counts.max())).astype(np.int64)


def _part(database: SequenceDatabase, counts: Integers) -> SequenceDatabase:
    part = database.subset(np.flatnonzero(counts))
    return part if database.weights is None else replace(part, weights=counts[counts > 0])


def confirm(
    finding: Site, testing: Site, candidates: Batch, criteria: Criteria
) -> tuple[Scored, np.ndarray, Batch, Criteria]:
    """Retest on held-out data what looks significant, uncorrected, on the rest.

    Gives the confirmed rows with their held-out figures, their adjusted values, the candidates
    with their held-out supports, and the criteria that test any of those at Bonferroni's level.
    """
    assert criteria.alpha
    screening = replace(criteria, shown=criteria.tests[:1], top=None, penalty=0.0)
    alphabet = finding.dataset.alphabet
    promising = set(Scoreboard(finding, screening).finish([candidates]).table.episodes(alphabet))
    held_out = whole_batch(testing.dataset, candidates.candidates.table, count_supports=True)
    wanted = [episode in promising for episode in held_out.candidates.table.episodes(alphabet)]
    held_count = testing.dataset.database.total_weight
    log.info(
        f"Testing {counted(len(promising), 'episode')} on "
        f"{counted(held_count, 'held-out sequence')}, to which all figures refer"
    )
    board = Scoreboard(testing, replace(criteria, top=None, alpha=None))
    scored = board.finish([held_out.only(np.array(wanted, bool))])
    adjusted = holm(criteria.test_scores(scored))
    confirmed = np.flatnonzero(adjusted <= math.log(criteria.alpha))[: criteria.top]
    flat = replace(criteria, penalty=math.log(max(len(promising), 1)))
    return scored.take(confirmed), adjusted[confirmed], held_out, flat
