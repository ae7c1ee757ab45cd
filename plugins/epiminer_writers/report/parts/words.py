"""How one page spells its labels, its times and its word for a case."""

import re
from collections.abc import Collection, Mapping

from epiminer import SequenceDatabase, duration, shortened
from epiminer_writers.kinds import has_plain_times
from epiminer_writers.report.parts.folders import Folders
from epiminer_writers.routines.names import plain_name

_LONGEST_TEMPLATE = 52
# Neither a quoted label nor a piece of an option or a file's name is the word.
_SEQUENCE = re.compile(r'"(?:[^"\\]|\\.)*"|(?<![\w/.-])sequence(s?)(?![\w/-]|\.\w)')


class Words:
    def __init__(
        self,
        noun: str,
        folders: Folders,
        labels: Collection[str],
        samples: Mapping[str, str] | None = None,
        has_plain_times: bool = False,
    ) -> None:
        """With `samples` of a log's lines, or even none, the labels are templates."""
        self.noun, self.hidden, self.samples = noun, folders.hidden, samples or {}
        self._short = {} if samples is None else shortened(labels, _LONGEST_TEMPLATE)
        self._is_a_label = "sequence" in labels or "sequences" in labels
        self._has_plain_times = has_plain_times

    @classmethod
    def of(cls, database: SequenceDatabase, settings: Mapping[str, object]) -> "Words":
        samples = database.templates.samples if database.templates else None
        folders = Folders(database.sources, settings)
        return cls(database.id_kind, folders, database.labels, samples, has_plain_times(database))

    def short(self, label: str) -> str:
        return self._short.get(label, label)

    def name(self, label: str) -> str:
        return plain_name(self.short(label))

    def mention(self, label: str) -> str:
        """In a sentence, where a number or a log's message needs quotes to be seen as a label."""
        name = self.name(label)
        is_unclear = not name.startswith('"') and (label in self._short or not name[0].isalpha())
        return f"“{name}”" if is_unclear else name

    def text(self, said: str) -> str:
        """A sentence that was worded for any data, with this page's word for a sequence."""
        said = str(self.hidden(said))
        if self._is_a_label:
            return said
        return _SEQUENCE.sub(lambda it: it[0] if it[1] is None else self.noun + it[1], said)

    def duration(self, amount: float) -> str:
        return duration(amount, self._has_plain_times)
