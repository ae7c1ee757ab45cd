"""`learn` and `check`."""

import sys
from pathlib import Path
from typing import Any

import click

from epiminer.cli import completion
from epiminer.cli.flags import FILES, TO, PluggedCommand, episode_flags, origins, output_flag
from epiminer.commands.checking.options import CHECK, LEARN
from epiminer.commands.output import choose_writer
from epiminer.commands.request import Request
from epiminer.core.errors import UsageError
from epiminer.core.files.whole_files import check_writable
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.plugin_system.writer import Writer

_FLAGGED = 3


def _learn(
    registry: Registry,
    options: dict[str, Any],
    files: tuple[str, ...],
    output: str | None,
    stored: str | None,
    named: tuple[str, ...],
) -> None:
    """Learn what is normal, and store it as a model for `check`."""
    request = Request(LEARN, registry, options)
    if output is None and sys.stdout.isatty():
        raise UsageError("a model is not for reading; name its file, as in -o normal.json")
    check_writable(output)
    from epiminer.commands.checking.learn import learn

    learn(request, origins(files), _path(stored), named).save(output)


def _check(
    registry: Registry,
    options: dict[str, Any],
    files: tuple[str, ...],
    against: tuple[str, ...],
    stored: str | None,
    named: tuple[str, ...],
    exit_code: bool,
    output: str | None,
    to: str | None,
) -> None:
    """List the cases that break the routines, and how.

    Without --against or --episode, those are the data's own routines.
    """
    request = Request(CHECK, registry, options, choose_writer(registry, output, to))
    check_writable(output)
    if [*files, *against, stored].count("-") > 1:
        raise UsageError("standard input can be read only once; give - once")
    from epiminer.commands.checking.check import check

    result = check(request, origins(files), origins(against) or None, _path(stored), named)
    result.write(output, request.writer)
    if exit_code and result.flagged:
        raise click.exceptions.Exit(_FLAGGED)


def _path(name: str | None) -> Path | str | None:
    return Path(name) if name and name != "-" else name


COMMANDS = [
    PluggedCommand(
        "learn",
        _learn,
        [
            FILES,
            *episode_flags(
                "Take these stored rows as the routines, and search for nothing.",
                "Take this routine, such as 'a -> (b | c)'.",
            ),
            output_flag("The model's file, such as normal.json."),
        ],
        LEARN.stages,
        [Reader],
    ),
    PluggedCommand(
        "check",
        _check,
        [
            FILES,
            click.Option(
                ["--against"],
                multiple=True,
                metavar="FILE",
                help="A model from `learn`, or normal data; repeat it for several files of data.",
                shell_complete=completion.paths,
            ),
            *episode_flags(
                "Check against the routines of these stored rows.",
                "Flag the cases that start this routine and break it, or exceed --within.",
            ),
            click.Option(["--exit-code"], is_flag=True, help="Exit with 3 if anything is flagged."),
            output_flag(),
            TO,
        ],
        CHECK.stages,
        [Reader, Writer],
    ),
]
