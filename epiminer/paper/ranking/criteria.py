"""What to work out for each batch of candidates, and which rows to keep."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.paper.models.limits import UNRANKED
from epiminer.paper.ranking.batches import Batch
from epiminer.paper.ranking.measures import COMBINED, INDEPENDENT, Evidence, Measure
from epiminer.paper.ranking.scored import Scored
from epiminer.paper.ranking.significance import layered_penalties


@dataclass(frozen=True)
class Criteria:
    shown: tuple[Measure, ...] = ()
    """One for each ranker. The first sorts, and with none the support does."""
    tests: tuple[Measure, ...] = ()
    """The smallest of their scores is -ln of the p-value."""
    label_count: int = 1
    penalty: float | None = None
    """ln of the factor that corrects every p-value. By default each layer has its own."""
    alpha: float | None = None
    """If set, only significant rows are kept."""
    top: int | None = None
    min_size: int = 1
    containing: tuple[int, ...] = ()

    @classmethod
    def scoring(cls, shown: Sequence[Measure], label_count: int) -> Criteria:
        """Test by the first ranker that has models, and by independence, with the exact tail.

        A fitted model may expect less than independence does, so only the smaller score keeps the
        guarantee on noise. The paper's approximate tail would not keep it either.
        """
        tests = []
        for number, test in enumerate([cls.tester(shown)._replace(as_paper=False), INDEPENDENT]):
            same = (measure for measure in shown if measure[1:] == test[1:])
            tests.append(next(same, test._replace(key=f"<test {number}>")))
        return cls(tuple(shown), tuple(tests), label_count)

    @staticmethod
    def tester(shown: Sequence[Measure]) -> Measure:
        return next((measure for measure in shown if measure.has_models), COMBINED)

    @property
    def sort_key(self) -> str | None:
        return self.shown[0].key if self.shown else None

    @property
    def runs_python(self) -> bool:
        return any(measure.ranker for measure in self.shown)

    def penalties(self, table: EpisodeTable) -> np.ndarray:
        if self.penalty is None:
            return layered_penalties(table, self.label_count)
        return np.full(table.row_count, self.penalty)

    def test_scores(self, scored: Scored) -> np.ndarray:
        return np.asarray(np.min([scored.columns[test.key].scores for test in self.tests], axis=0))

    def log_adjusted_p(self, scored: Scored) -> np.ndarray:
        return np.asarray(np.minimum(self.penalties(scored.table) - self.test_scores(scored), 0.0))

    def admits(self, table: EpisodeTable) -> np.ndarray:
        """Which rows pass the output filters."""
        admitted = table.sizes >= self.min_size
        for label in self.containing:
            admitted &= table.row_sums(table.labels == label) > 0
        return admitted

    def unfiltered(self) -> Criteria:
        return replace(self, top=None, min_size=min(self.min_size, 2), containing=())

    def without_superepisodes(self) -> Criteria:
        def without(measure: Measure) -> Measure:
            return measure._replace(families=tuple(set(measure.families) - {"superepisodes"}))

        shown, tests = tuple(map(without, self.shown)), tuple(map(without, self.tests))
        return replace(self, shown=shown, tests=tests)

    def do(self, evidence: Evidence, batch: Batch, cutoff: float = -math.inf) -> tuple[Scored, int]:
        """The batch's rows that can still be in the result, and how many were too large to rank.

        Rows that fall out are not scored further. `cutoff` is a score that `top` others reach.
        """
        rows = batch.rows[self.admits(batch.candidates.table)[batch.rows]]
        scored = Scored(batch.candidates.table.take(rows), {})
        gates = {test.key for test in self.tests} if self.alpha else set()
        deciding = gates | {measure.key for measure in self.shown[:1]}
        measures = {measure.key: measure for measure in (*self.shown, *self.tests)}
        unranked = 0
        for key in sorted(measures, key=lambda key: key not in deciding):
            if self.top and key not in deciding and scored.row_count > self.top:
                best = np.sort(scored.best_first(self.sort_key)[: self.top])
                rows, scored = rows[best], scored.take(best)
            cutoffs = np.full(len(rows), cutoff if key == self.sort_key else -math.inf)
            if self.alpha and key in gates:
                cutoffs = np.maximum(cutoffs, self.penalties(scored.table) - math.log(self.alpha))
            column = measures[key].evaluate(evidence, batch.candidates, rows, cutoffs)
            scored.columns[key] = column
            unranked = max(unranked, int(np.sum(column.completeness == UNRANKED)))
            if len(kept := np.flatnonzero(column.scores >= cutoffs)) < len(rows):
                rows, scored = rows[kept], scored.take(kept)
        return scored, unranked
