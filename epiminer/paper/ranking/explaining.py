"""Scoring one episode under each of its models."""

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.notation import format_partition
from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.explanations.assessment import Model
from epiminer.core.explanations.explanation import Explanation
from epiminer.core.options.stages import USUAL_ALPHA
from epiminer.paper.dataset import Dataset
from epiminer.paper.models.calls import automaton_of, judge
from epiminer.paper.models.limits import PREFIX, SUPEREPISODE
from epiminer.paper.ranking.batches import Batch, whole_batch
from epiminer.paper.ranking.criteria import Criteria
from epiminer.paper.ranking.measures import COMBINED, INDEPENDENT, Evidence, Measure
from epiminer.paper.ranking.rows import Rows
from epiminer.runtime.execution.workers import Stop, interruptibly, withdraw


def explained(
    dataset: Dataset, episode: Episode, superepisodes: list[Episode], as_paper: bool
) -> Explanation:
    database = dataset.database
    table = EpisodeTable.of([episode, *superepisodes], dataset.codes)
    batch = whole_batch(dataset, table, count_supports=True)
    episodes = list(batch.candidates.table.episodes(database.labels))
    batch = batch.only(np.array([episodes.index(episode)]))
    shown = [each._replace(as_paper=as_paper) for each in (COMBINED, INDEPENDENT)]
    criteria, stop = Criteria.scoring(shown, len(database.labels)), Stop()
    evidence = Evidence(dataset, dataset.sample, None, stop.flag)
    try:
        scored, _ = interruptibly(lambda: criteria.do(evidence, batch))
        models = interruptibly(lambda: _models(evidence, batch, episodes, shown[0]))
    finally:
        withdraw(stop)
    keys = tuple(measure.key for measure in shown)
    row = Rows(scored, database.labels, keys, criteria.log_adjusted_p(scored), USUAL_ALPHA)[0]
    if (expected := row.expected[INDEPENDENT.key]) is not None:
        models.insert(0, Model("independence", None, expected, row.scores[INDEPENDENT.key]))
    return Explanation(row, tuple(models), database.matches(episode), database, USUAL_ALPHA)


def _models(
    evidence: Evidence, batch: Batch, episodes: list[Episode], measure: Measure
) -> list[Model]:
    """The partition models, the likeliest first."""
    episode = episodes[batch.rows[0]]
    room = len(episodes) + len(episode) + len(automaton_of(episode.predecessors).states)
    verdicts = judge(
        evidence.sample, batch.candidates, batch.rows, measure.plan, evidence.stop, 0.0, room
    )
    models = []
    for (kind, winner), (score, expected) in zip(
        verdicts.listed_models.tolist(), verdicts.listed_figures.tolist(), strict=True
    ):
        if kind == PREFIX:
            name = format_partition(episode.labels, episode.predecessors, winner % (1 << 64))
            models.append(Model("prefix", name, expected, score))
        elif kind == SUPEREPISODE:
            models.append(Model("superepisode", str(episodes[winner]), expected, score))
    return sorted(models, key=lambda model: model.score)
