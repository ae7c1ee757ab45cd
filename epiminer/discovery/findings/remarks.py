"""Sentences on a discovery as a whole."""

from collections.abc import Sequence

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.notation import quoted
from epiminer.core.text import counted
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.standing import Standing

_NAMED = 5


def remark_on_bursts(labels: Sequence[str]) -> list[str]:
    named = _listed([*map(quoted, labels)], ", ")
    return [f"In no row, but coming in bursts: {named}."] if labels else []


def remark_on_leftovers(count: int) -> list[str]:
    said = f"Left out: {counted(count, 'pattern')} that only mopped up what these rows leave."
    return [said] if count else []


def remark_on_kinds(board: Board, company: Sequence[Episode]) -> list[str]:
    if not company:
        return []
    sets = dict.fromkeys(" and ".join(map(quoted, dict.fromkeys(e.labels))) for e in company)
    return [
        f"The sequences fall into {counted(int(board.kinds.max()) + 1, 'kind')} that favour "
        f"different labels. That alone explains why these keep company: {_listed([*sets], '; ')}."
    ]


def remark_on_absent(standings: Sequence[Standing]) -> list[str]:
    absent = [str(standing.episode) for standing in standings if not standing.layers]
    if not absent:
        return []
    return [f"No events are left over from chance and the other rows for: {_listed(absent, '; ')}."]


def _listed(names: list[str], separator: str) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return separator.join(names[:_NAMED]) + more
