"""Judging rankings by what was planted."""

from collections import Counter
from collections.abc import Collection, Sequence
from statistics import fmean

from epiminer.core.episodes.episode import Episode
from epiminer.core.results.row import Row
from epiminer.experiments.findings import Record

KINDS = ("planted", "part", "mixed", "freerider", "noise")
KINDS_EXPLAINED = (
    "A part has only events of one planted episode, a mixed episode has labels of two, and a "
    "freerider adds another event to two or more of one."
)


def kind_of(episode: Episode, planted: Collection[Episode]) -> str:
    """
    >>> planted = [Episode.parse("a -> b -> c"), Episode.parse("d -> e")]
    >>> [kind_of(Episode.parse(text), planted) for text in ("a, c", "a, d", "a -> b -> x", "a, x")]
    ['part', 'mixed', 'freerider', 'noise']
    """
    touched = [each for each in planted if not set(episode.labels).isdisjoint(each.labels)]
    if not touched:
        return "noise"
    if episode in touched:
        return "planted"
    shared = max((Counter(episode.labels) & Counter(each.labels)).total() for each in touched)
    if shared == len(episode):
        return "part"
    if len({label for each in touched for label in each.labels} & set(episode.labels)) > shared:
        return "mixed"
    return "freerider" if shared >= 2 else "noise"


def ranked_by(ranker: str, rows: Sequence[Row]) -> list[Row]:
    """Ties fall to the support and then the text, so that no other ranker breaks them."""
    return sorted(rows, key=lambda row: (-row.scores[ranker], -row.support, str(row.episode)))


def accuracy(ranking: Sequence[Row], planted: Collection[Episode]) -> Record:
    """How near the top the planted episodes are. One that is not ranked counts as missed."""
    ranks = [rank for rank, row in enumerate(ranking, 1) if row.episode in planted]
    precisions = [found / rank for found, rank in enumerate(ranks, 1)]
    return {
        "precision": sum(rank <= len(planted) for rank in ranks) / len(planted),
        "average precision": sum(precisions) / len(planted),
        "last planted rank": ranks[-1] if len(ranks) == len(planted) else None,
    }


def mean_accuracy(records: list[Record]) -> list[Record]:
    table = []
    for ranker in dict.fromkeys(record["ranker"] for record in records):
        own = [record for record in records if record["ranker"] == ranker]
        lasts = [record["last planted rank"] for record in own]
        table.append(
            {
                "ranker": ranker,
                **{
                    key: f"{fmean(record[key] for record in own):.2f}"
                    for key in ("precision", "average precision")
                },
                "worst rank of a planted episode": "missed" if None in lasts else max(lasts),
            }
        )
    return table
