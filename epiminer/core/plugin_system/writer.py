"""What a writer offers."""

from collections.abc import Sequence
from typing import TextIO

from epiminer.core.plugin_system.component import Component
from epiminer.core.results.result import Result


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
