"""Seeing, in bounded memory, whether a case id comes up in two files."""

from itertools import islice
from zlib import crc32

import numpy as np

from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted

_OF_EACH_SORT = 1000
_REMEMBERED = 200_000


def telling_ids(database: SequenceDatabase) -> list[str]:
    """The first cases to start and the last to end, which a log's rotation would cut in two. And
    those with the lowest hashes, which are the same ones in files that share many.
    """
    if database.id_kind != "case":
        return []
    ids = list(database.ids)
    hashes = np.array([crc32(name.encode(errors="replace")) for name in ids])
    order = np.arange(len(ids))
    ends = order if database.times is None else database.times[database.offsets[1:] - 1]
    sorts = order, np.argsort(ends, kind="stable")[::-1], np.argsort(hashes, kind="stable")
    chosen = np.unique(np.concatenate([each[:_OF_EACH_SORT] for each in sorts]))
    return [ids[number] for number in chosen.tolist()]


class CaseIds:
    def __init__(self) -> None:
        self._files: dict[str, str] = {}
        self._repeats, self._first = 0, ""

    def add(self, file: str, ids: list[str]) -> None:
        for name in (name for name in ids if name in self._files):
            self._repeats += 1
            self._first = self._first or f"{name!r} is in {self._files[name]} and in {file}"
        self._files.update(dict.fromkeys(ids, file))
        for oldest in list(islice(self._files, max(0, len(self._files) - _REMEMBERED))):
            del self._files[oldest]

    def warnings(self) -> list[str]:
        if not self._repeats:
            return []
        return [
            f"a case id of one file comes up in another at least {counted(self._repeats, 'time')} "
            f"({self._first}), and --each-file takes those as separate cases; if they are one, "
            "leave it out, or split the log by case"
        ]
