"""The commands for synthetic data and experiments."""

from contextlib import ExitStack
from typing import Any

import click

from epiminer.cli.flags import FILES, PluggedCommand, origins, output_flag
from epiminer.core.files.whole_files import text_output
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Mining, Ranking, Running
from epiminer.core.plugin_system.component import Component
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.experiments.findings import prepare_folder
from epiminer.experiments.running import experiment
from epiminer.experiments.synthetic.generating import generate, write_lines, write_truth
from epiminer.experiments.synthetic.recipes import RECIPES, Recipe
from epiminer.experiments.trial import Repeating


def _generate(
    registry: Registry, options: dict[str, Any], name: str, output: str | None, truth: str | None
) -> None:
    """Write the paper's Plant (default), Plant2 or Gap, or other synthetic data, as lines."""
    data = generate(name, **options)
    with ExitStack() as files:
        if truth:
            write_truth(data, files.enter_context(text_output(truth)))
        write_lines(data, files.enter_context(text_output(output)))


def _experiment_command(
    name: str, about: str, stages: list[type[Component]], *params: click.Parameter
) -> PluggedCommand:
    def callback(
        registry: Registry,
        options: dict[str, Any],
        output: str | None,
        figures: str,
        files: tuple[str, ...] = (),
        generator: str | None = None,
    ) -> None:
        if output:
            prepare_folder(output, figures)
        findings = experiment(name, origins(files) or generator, plugin=registry, **options)
        if output:
            findings.save(output, figures)
        click.echo(findings)

    callback.__doc__ = about
    common = [
        output_flag("Write the numbers as CSV, and the figures, to this folder.", "DIR"),
        click.Option(
            ["--figures"],
            type=click.Choice(["svg", "png", "none"]),
            default="svg",
            help="The figures' format. Default: svg.",
        ),
    ]
    kinds = [Ranker, Reader] if Reading in stages else [Ranker]
    return PluggedCommand(name, callback, [*params, *common], [Ranking, *stages, Running], kinds)


COMMANDS: list[click.Command] = [
    PluggedCommand(
        "generate",
        _generate,
        [
            click.Argument(["name"], type=click.Choice(RECIPES), default="plant"),
            output_flag(),
            click.Option(["--truth"], metavar="PATH", help="Write what was planted, as jsonl."),
        ],
        [Recipe],
    ),
    click.Group(
        "experiment",
        help="Run one of the paper's experiments, or recovery, on any rankers.",
        commands=[
            _experiment_command(
                "plant",
                "Rank three planted episodes among noise. --min-support defaults to 10.",
                [Repeating, Recipe, Mining],
            ),
            _experiment_command(
                "plant2",
                "Rank two episodes whose labels are also noise. --min-support defaults to 10.",
                [Repeating, Recipe, Mining],
            ),
            _experiment_command(
                "gap", "Follow an episode and its echoes as its gaps grow.", [Repeating, Recipe]
            ),
            _experiment_command(
                "compare", "Compare rankers on any data.", [Mining, Reading], FILES
            ),
            _experiment_command(
                "recovery",
                "Count the planted episodes that discover, summarize and each ranker find, and "
                "their false rows, on dense (default) or other generated data.",
                [Repeating, Recipe, Mining],
                click.Argument(["generator"], type=click.Choice(RECIPES), default="dense"),
            ),
        ],
    ),
]
