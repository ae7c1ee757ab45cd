"""What a reader offers."""

from collections.abc import Iterable

from epiminer.core.files.cautions import caution
from epiminer.core.files.source import Source
from epiminer.core.plugin_system.component import Component
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.sequences.event_log import EventLog


class Reader(Component):
    r"""Base class of input formats. Set `name` and define `read`; `detect` is optional.

    >>> import epiminer, io
    >>> class Arrows(Reader):
    ...     name = "arrows"
    ...     def detect(self, source):
    ...         return 1.0 if " => " in source.sample else 0.0
    ...     def read(self, source):
    ...         return [line.split(" => ") for line in source.lines() if line]
    >>> list(epiminer.read(io.StringIO("log in => pay\nlog in"), plugin=Arrows))
    [('log in', 'pay'), ('log in',)]
    """

    kind = "reader"

    def detect(self, source: Source) -> float:
        """How sure it is, from 0 to 1, that `source` has this format. The surest reader is used.

        Every run asks every reader, so look only at `source.sample` or `source.head`. The built-in
        readers answer 0.9 at most, and `lines` answers 0.1 for any text.
        """
        return 0.0

    def read(self, source: Source) -> Iterable[Iterable[object]] | EventLog | SequenceDatabase:
        """The sequences as lists of labels, or an `EventLog` if there are case ids or times.

        Refuse bad input with `raise source.error(problem, line)`.
        """
        raise NotImplementedError("define read(self, source)")

    def warn(self, message: str) -> None:
        """Warn the user, on standard error and in the database's `warnings`."""
        caution(message)
