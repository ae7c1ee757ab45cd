"""The commands that read data."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from epiminer.cli.flags import FILES, TO, PluggedCommand, episode_flags, origins, output_flag
from epiminer.commands.contrast import CONTRAST, contrast
from epiminer.commands.discover import DISCOVER, discover
from epiminer.commands.explain import EXPLAIN, explain
from epiminer.commands.mine import MINE, mine
from epiminer.commands.output import EXPLANATION_FORMATS, choose_writer
from epiminer.commands.rank import RANK, rank
from epiminer.commands.request import Command, Request
from epiminer.commands.run import RUN, run
from epiminer.commands.summarize import SUMMARIZE, summarize
from epiminer.core.files.whole_files import check_writable
from epiminer.core.plugin_system.component import Component
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.plugin_system.writer import Writer
from epiminer.core.results.result import Result
from epiminer.loading.given_episodes import routine_of


def _rows_command(
    command: Command,
    steps: Callable[..., Result],
    about: str,
    kinds: list[type[Component]],
    *params: click.Parameter,
) -> PluggedCommand:
    def callback(
        registry: Registry,
        options: dict[str, Any],
        files: tuple[str, ...],
        output: str | None,
        to: str | None,
        **given: Any,
    ) -> None:
        request = Request(command, registry, options, choose_writer(registry, output, to))
        check_writable(output)
        if stored := given.get("stored"):
            given["stored"] = stored if stored == "-" else Path(stored)
        steps(request, origins(files), **given).write(output, request.writer)

    callback.__doc__ = about
    return PluggedCommand(
        command.name, callback, [FILES, *params, output_flag(), TO], command.stages, kinds
    )


def _explain(
    registry: Registry,
    options: dict[str, Any],
    files: tuple[str, ...],
    text: str,
    output: str | None,
    to: str | None,
    examples: int,
) -> None:
    """Show how often and how soon one pattern completes, and where.

    EPISODE is any strict episode, such as 'a -> (b, c) -> d', or a routine, such as
    'a -> (b | c)+ -> (d)?'. An episode also gets its scores. Unless it is serial, the data is mined
    for those as for `run`, to find the stricter orders that might explain it.
    """
    request, episode = Request(EXPLAIN, registry, options), routine_of(text)
    check_writable(output)
    explain(request, origins(files), episode).write(output, to, examples)


COMMANDS: list[click.Command] = [
    _rows_command(
        DISCOVER,
        discover,
        "Find the patterns in the data, each whole and once.",
        [Reader, Ranker, Writer],
        *episode_flags(
            "Fit these stored rows, and search for nothing.", "Fit this one, such as 'a -> b'."
        ),
    ),
    _rows_command(
        CONTRAST,
        contrast,
        "Find the patterns that tell groups of sequences apart.",
        [Reader, Ranker, Writer],
    ),
    _rows_command(RUN, run, "Mine episodes, and rank them.", [Reader, Ranker, Writer]),
    _rows_command(
        SUMMARIZE,
        summarize,
        "Give the few significant episodes that do not explain each other.",
        [Reader, Ranker, Writer],
    ),
    PluggedCommand(
        "explain",
        _explain,
        [
            FILES,
            click.Argument(["text"], metavar="EPISODE"),
            output_flag(),
            click.Option(
                ["--to"],
                type=click.Choice(EXPLANATION_FORMATS),
                help="json lists every supporting sequence. Default: by -o's extension.",
            ),
            click.Option(
                ["--examples"],
                type=click.IntRange(min=0),
                default=5,
                metavar="N",
                help="How many supporting sequences the table or the page shows. Default: 5.",
            ),
        ],
        EXPLAIN.stages,
        [Reader],
    ),
    _rows_command(MINE, mine, "List the closed episodes and their supports.", [Reader, Writer]),
    _rows_command(
        RANK,
        rank,
        "Score given episodes, which are then the candidates.",
        [Reader, Ranker, Writer],
        *episode_flags("Rows stored as jsonl, json or csv.", "One, such as 'a -> b'."),
    ),
]
