"""The keys of a stored row. Dictionaries, flat columns and JSON all take them from here."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from datetime import timedelta
from typing import Any, NamedTuple

from epiminer.core.sequences.matching import Matching


def _same(value: Any) -> Any:
    return value


class Key(NamedTuple):
    name: str
    """Also the attribute of `Row`, unless `source` names another."""
    kind: type
    """The type of its flat cells."""
    plain: Callable[[Any], Any] = _same
    """Makes the attribute's value one that JSON can hold."""
    source: str | None = None
    command: str | None = None
    """The command whose rows all have the key."""
    flat: str | None = None
    """For a value that goes by ranker, what its columns start with."""


def _lags(lags: Any) -> list[dict[str, Any]]:
    return [lag._asdict() | {"edge": list(lag.edge)} for lag in lags]


def _records(records: Any) -> list[dict[str, Any]]:
    return deepcopy(list(records))


REQUIRED = (
    Key("episode", str, str),
    Key("labels", list, lambda episode: list(episode.labels), source="episode"),
    Key("edges", list, lambda episode: list(map(list, episode.edges)), source="episode"),
    Key("support", int),
)
BY_RANKER = (
    Key("scores", float, dict, flat="score"),
    Key("expected", float, dict, flat="expected"),
    Key("explained_by", str, dict, flat="explained_by"),
)
OPTIONAL = (
    Key("log_adjusted_p", float),
    Key("absorbs", list, lambda episodes: list(map(str, episodes)), command="summarize"),
    Key("incomplete", str),
    Key("occurrences", int, command="discover"),
    Key("sequences", int, command="discover"),
    Key("share", float, command="discover"),
    Key("gain", float, command="discover"),
    Key("mean_gap", float, command="discover"),
    Key("repeats", list, list, command="discover"),
    Key("variant_of", str, command="discover"),
    Key("lags", list, _lags),
    Key("groups", dict, lambda groups: {name: dict(of) for name, of in groups.items()}),
    Key("favours", str, command="contrast"),
    Key("routine", str, str, command="discover"),
    Key("tree", dict, deepcopy, command="discover"),
    Key("exceptions", list, _records, command="discover"),
    Key("rule", dict, dict, command="discover"),
    Key("span", dict, dict),
    Key("waits", list, _records),
)
_GROUP_FIGURES = {"support": int, "share": float, "expected": float}
_FLAT = {key.name: key.flat for key in BY_RANKER}


def record_of(row: Any) -> dict[str, Any]:
    """A row's plain values. A key without a value is absent, but a row of `discover` has all."""
    keys = REQUIRED + BY_RANKER if row.scores else REQUIRED
    record = {key.name: key.plain(getattr(row, key.source or key.name)) for key in keys}
    is_discovered = row.occurrences is not None
    for key in OPTIONAL:
        if (value := getattr(row, key.name)) is not None:
            record[key.name] = key.plain(value)
        elif is_discovered and key.command == "discover":
            record[key.name] = [] if key.kind is list else None
    return record


def flattened(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The columns of a record, whose values may be single cells or whole columns."""
    for name, value in record.items():
        if name in _FLAT:
            yield from ((f"{_FLAT[name]}_{ranker}", cell) for ranker, cell in value.items())
        elif name == "groups":
            for group, figures in value.items():
                # A colon keeps a group apart from a ranker of the same name.
                yield from ((f"{figure}:{group}", cell) for figure, cell in figures.items())
        else:
            yield name, value


def flat_types(
    rankers: Iterable[str], groups: Iterable[str], has: Callable[[Key], bool]
) -> dict[str, type]:
    """The columns of rows with these rankers, groups and optional keys."""
    record: dict[str, Any] = {key.name: key.kind for key in REQUIRED}
    record |= {key.name: dict.fromkeys(rankers, key.kind) for key in BY_RANKER}
    for key in OPTIONAL:
        if key.name == "groups":
            record[key.name] = dict.fromkeys(groups, _GROUP_FIGURES)
        elif has(key):
            record[key.name] = key.kind
    return dict(flattened(record))


def matching_record(matching: Matching) -> dict[str, Any]:
    """The limits that are set, which every stored row carries. A duration is in seconds.

    >>> matching_record(Matching(timedelta(hours=1), strict_ties=True))
    {'within': 3600.0, 'ties': 'strict'}
    """
    within = matching.within
    limits = {
        "within": within.total_seconds() if isinstance(within, timedelta) else within,
        "window": matching.window,
        "ties": "strict" if matching.strict_ties else None,
    }
    return {name: value for name, value in limits.items() if value is not None}
