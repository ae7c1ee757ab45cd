"""From the significant episodes to the few that do not explain each other.

The selection follows Webb's self-sufficient itemsets: an episode stays only if it is significant
among the sequences that its kept relatives leave uncovered.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from operator import or_

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.paper.dataset import Dataset
from epiminer.paper.ranking.batches import Batch
from epiminer.paper.ranking.criteria import Criteria
from epiminer.paper.ranking.rows import Rows
from epiminer.paper.ranking.scored import Scored
from epiminer.paper.selection.retesting import Retester
from epiminer.runtime.execution.progress import Progress
from epiminer.runtime.execution.workers import Stop

_LEAST_OWN_SHARE = 0.05
"""In a process log a few unfinished cases make each beginning of the process significant too."""
_DOMINANT_SHARE = 0.75
"""Where wholes cover this much of a part, their rarer orders give it no life of its own either."""


@dataclass(eq=False)
class _Kept:
    episode: Episode
    vertices: int
    cover: int
    row: Scored
    log_adjusted_p: float
    merged: bool
    absorbs: list[Episode] = field(default_factory=list)


class _VertexSets(dict[tuple[str, ...], int]):
    """An episode's labels as a mask, with a bit for each copy of each label."""

    def __init__(self) -> None:
        self._bits: dict[tuple[str, int], int] = {}

    def __missing__(self, labels: tuple[str, ...]) -> int:
        copies = [(label, vertex - labels.index(label)) for vertex, label in enumerate(labels)]
        self[labels] = sum(1 << self._bits.setdefault(copy, len(self._bits)) for copy in copies)
        return self[labels]


def summarised(significant: Rows, dataset: Dataset, candidates: Batch, criteria: Criteria) -> Rows:
    """`significant` is best first, and `criteria` is what tested it."""
    if not significant:
        return replace(significant, absorbs=np.empty(0, object))
    retester, vertex_sets = Retester(dataset, candidates, criteria, Stop().flag), _VertexSets()
    episodes = list(significant.scored.table.episodes(dataset.alphabet))
    kept = _select(significant, episodes, retester, vertex_sets, criteria)
    kept = _without_parts(kept, retester)
    _assign(episodes, kept, retester, vertex_sets)
    absorbs = np.fromiter((tuple(each.absorbs) for each in kept), object, len(kept))
    rows = replace(
        significant,
        scored=Scored.join([each.row for each in kept]),
        log_adjusted_p=np.array([each.log_adjusted_p for each in kept]),
        absorbs=absorbs,
    )
    return rows.take(rows.scored.best_first(criteria.sort_key))


def _select(
    significant: Rows,
    episodes: list[Episode],
    retester: Retester,
    vertex_sets: _VertexSets,
    criteria: Criteria,
) -> list[_Kept]:
    """Keep what the better episodes that overlap it do not explain. Its own parts cannot."""
    assert significant.log_adjusted_p is not None
    kept: list[_Kept] = []
    with Progress("Summarising") as progress:
        for place, episode in enumerate(episodes):
            progress.update(place / len(episodes))
            vertices, cover = vertex_sets[episode.labels], retester.cover(episode)
            removed = 0
            for other in kept:
                shared = other.vertices & vertices
                is_part = shared == other.vertices and shared != vertices
                removed |= other.cover if shared.bit_count() >= 2 and not is_part else 0
            if not retester.survives(episode, cover, removed):
                continue
            row, log_p = (
                significant.scored.take(np.array([place])),
                significant.log_adjusted_p[place],
            )
            if merger := retester.merger(episode):
                episode, row = merger
                cover, log_p = retester.cover(episode), criteria.log_adjusted_p(row)[0]
                kept = [other for other in kept if not other.episode.is_superepisode_of(episode)]
            kept.append(_Kept(episode, vertices, cover, row, log_p, merger is not None))
    return kept


def _without_parts(kept: list[_Kept], retester: Retester) -> list[_Kept]:
    """Drop what is significant only as a part of longer episodes that stay."""
    staying: list[_Kept] = []
    for part in sorted(kept, key=lambda each: -len(each.episode)):
        wholes = [
            whole
            for whole in staying
            if whole.vertices & part.vertices == part.vertices != whole.vertices
        ]
        removed = reduce(or_, (whole.cover for whole in wholes), 0)
        support = retester.size(part.cover)
        if retester.size(part.cover & removed) >= _DOMINANT_SHARE * support:
            removed = reduce(or_, (retester.cover(_unordered(whole.episode)) for whole in wholes))
        has_own = retester.size(part.cover & ~removed) > _LEAST_OWN_SHARE * support
        if has_own and retester.survives(part.episode, part.cover, removed, part.merged):
            staying.append(part)
    return [each for each in kept if each in staying]


def _unordered(episode: Episode) -> Episode:
    pairs = enumerate(pairwise(episode.labels))
    return Episode(episode.labels, [(v, v + 1) for v, (one, other) in pairs if one == other])


def _assign(
    episodes: list[Episode], kept: list[_Kept], retester: Retester, vertex_sets: _VertexSets
) -> None:
    """Give each dropped episode to the kept one that shares most events, then most sequences."""
    staying = {each.episode for each in kept}
    for episode in episodes:
        if episode in staying:
            continue
        vertices = vertex_sets[episode.labels]
        shared = [(each.vertices & vertices).bit_count() for each in kept]
        most = max(shared)
        nearest = [each for each, count in zip(kept, shared, strict=True) if count == most]
        cover = retester.cover(episode) if len(nearest) > 1 else 0
        max(nearest, key=lambda each: retester.size(each.cover & cover)).absorbs.append(episode)
