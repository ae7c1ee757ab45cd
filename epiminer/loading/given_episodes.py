"""The episodes that a user names, in any of the accepted forms."""

import os
from collections.abc import Iterable
from typing import Any

from epiminer.episodes.episode import Episode, as_episode
from epiminer.errors import UsageError, did_you_mean
from epiminer.loading.stored_rows import read_episodes
from epiminer.messages import log
from epiminer.results.row import Row
from epiminer.sequences.database import SequenceDatabase
from epiminer.text import counted

_STORED_ENDINGS = (".json", ".jsonl", ".ndjson", ".csv", ".gz")
_LABELS_NAMED = 3


def collect_episodes(stored: Any, named: Any) -> list[Episode]:
    """Those in `stored`, a file of rows or a collection, and those in `named`, each once."""
    if stored is None and not named:
        raise UsageError("there is nothing to rank; give --episodes FILE or --episode 'a -> b'")
    listed = (read_episodes(stored) if _is_file(stored) else _listed(stored)) + _listed(named)
    distinct = list(dict.fromkeys(listed))
    if repeats := len(listed) - len(distinct):
        log.warning(f"the episodes have {counted(repeats, 'repeat')}; each is ranked once")
    return distinct


def _is_file(given: Any) -> bool:
    if isinstance(given, str):
        return given == "-" or given.lower().endswith(_STORED_ENDINGS) or os.path.isfile(given)
    return isinstance(given, os.PathLike) or hasattr(given, "read")


def _listed(given: Any) -> list[Episode]:
    if given is None:
        return []
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    episodes = [item.episode if isinstance(item, Row) else item for item in items]
    for item in episodes:
        if not isinstance(item, Episode | str):
            raise UsageError(f"{item!r} is no episode; give an Episode, or text such as 'a -> b'")
    return list(map(as_episode, episodes))


def absent_labels(labels: Iterable[str], database: SequenceDatabase) -> str:
    """A phrase for those of the labels that the data lacks, with near ones. Empty if none."""
    absent = sorted(set(labels) - set(database.labels))
    named = [f"{label!r}{did_you_mean(label, database.labels)}" for label in absent[:_LABELS_NAMED]]
    more = f" and {len(absent) - len(named):,} more" if len(absent) > len(named) else ""
    return f"the data has no label {', '.join(named)}{more}" if absent else ""
