"""Choosing a writer and running it."""

import json
import os
import shutil
from dataclasses import dataclass
from typing import Any

from epiminer.core.checks.check import Check
from epiminer.core.errors import UsageError
from epiminer.core.explanations.explanation import Explanation
from epiminer.core.files.whole_files import Target, text_output
from epiminer.core.messages import log
from epiminer.core.plugin_system.component import Component, GivenOptions, blame
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.plugin_system.writer import Writer, require_checks
from epiminer.core.results.result import Result
from epiminer.core.text import printable

EXPLANATION_FORMATS = ("table", "json", "html")


def choose_writer(registry: Registry, target: Target, to: object) -> Writer:
    """The writer that `to` names, or that the target's extension suggests, or the table."""
    if to is None and isinstance(target, str | os.PathLike):
        for writer in registry.all(Writer):
            if os.fspath(target).lower().endswith(tuple(writer.extensions)):
                return writer
    return registry.find(Writer, to or "table")


@dataclass(frozen=True)
class Writers:
    """The writers of one run, as its result reaches them."""

    registry: Registry | None = None

    def write(
        self, result: Result | Check, target: Target, to: Any, options: dict[str, Any]
    ) -> None:
        registry = self.registry or Registry.of(None)
        given = GivenOptions(options)
        writer = given.configure(choose_writer(registry, target, to))
        given.refuse_left(registry.all(Component))
        if isinstance(result, Check):
            require_checks(writer)
        with text_output(target) as out, blame(writer):
            if isinstance(result, Check):
                writer.write_check(result, out)
            else:
                writer.write(result, out)

    def write_explanation(
        self, explanation: Explanation, target: Target, to: str | None, examples: int
    ) -> None:
        if to is not None and to not in EXPLANATION_FORMATS:
            raise UsageError(f"an explanation has no format {to!r}; choose table, json or html")
        writer = choose_writer(self.registry or Registry.of(None), target, to)
        if writer.name not in EXPLANATION_FORMATS:
            log.warning(
                f"explain has no {writer.name} form, so the file holds its text; "
                "name it .html or .json for those formats"
            )
        with text_output(target) as out:
            if write := getattr(writer, "write_explanation", None):
                with blame(writer):
                    write(explanation, out, examples)
            elif writer.name == "json":
                out.write(printable(json.dumps(explanation.to_dict(), ensure_ascii=False)) + "\n")
            elif out.isatty():
                width, colour = shutil.get_terminal_size().columns, not os.environ.get("NO_COLOR")
                out.write(explanation.to_text(examples, width, colour))
            else:
                out.write(explanation.to_text(examples))

    def __reduce__(self) -> tuple[type, tuple[()]]:
        # Plugins need not be picklable, so a pickled result falls back on the installed ones.
        return Writers, ()
