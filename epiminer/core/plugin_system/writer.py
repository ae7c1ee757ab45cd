"""What a writer offers."""

from collections.abc import Sequence
from typing import TextIO

from epiminer.core.checks.check import Check
from epiminer.core.errors import UsageError
from epiminer.core.plugin_system.component import Component
from epiminer.core.results.result import Result

_METHODS = {"write", "write_check"}


class Writer(Component):
    """Base class of output formats. Set `name` and define `write`."""

    kind = "writer"
    extensions: Sequence[str] = ()
    """The endings of `-o` that choose this writer, such as `(".md",)`."""
    commands: Sequence[str] = ()
    """The only commands whose results it can write, such as `("discover",)`. Empty means all."""

    def write(self, result: Result, out: TextIO) -> None:
        """Write all of `result` to `out`. If this raises, an output file stays as it was."""
        raise NotImplementedError("define write(self, result, out)")

    def write_check(self, result: Check, out: TextIO) -> None:
        """The same for the result of `check`. A writer that does not define it is refused there."""
        raise NotImplementedError("define write_check(self, result, out)")


def writes_checks(writer: Writer) -> bool:
    """A subclass that changes only `write` must not pass its base's output off as its own."""
    definers = (vars(base) for base in type(writer).__mro__ if base is not Writer)
    return "write_check" in next((own for own in definers if own.keys() & _METHODS), ())


def require_checks(writer: Writer) -> None:
    if not writes_checks(writer):
        raise UsageError(
            f"--to {writer.name} writes patterns, and check gives cases; choose table, csv, json, "
            "jsonl, html or events, or give that writer a write_check method"
        )
