"""The paper's rankers. Each score is the smallest that any model of its families gives."""

from epiminer import Ranker, hookimpl
from epiminer_rankers.markov import Markov


class Independence(Ranker):
    """How far the support exceeds what independent events predict."""

    name = "independence"
    families = ()


class PrefixPartition(Ranker):
    """How far the support exceeds what the best split into two unrelated parts predicts."""

    name = "prefix-partition"
    families = ("prefixes",)


class Superepisode(Ranker):
    """How far the support exceeds what the best stricter order of the same events predicts."""

    name = "superepisode"
    families = ("superepisodes",)


class Combined(Ranker):
    """How far the support exceeds what the best split or stricter order predicts."""

    name = "combined"
    families = ("prefixes", "superepisodes")


@hookimpl
def epiminer_rankers() -> list[type[Ranker]]:
    return [Combined, Independence, Markov, PrefixPartition, Superepisode]
