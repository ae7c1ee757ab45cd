"""Commands whose flags come from the options of stages and plugins."""

import glob
import os
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import click

from epiminer.cli import completion
from epiminer.core.errors import UsageError
from epiminer.core.plugin_system.component import Component
from epiminer.core.plugin_system.option import YIELDING, Option
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.plugin_system.writer import Writer

_NAMING: dict[str, type[Component]] = {"ranker": Ranker, "sort_by": Ranker, "from_": Reader}


class Flag(click.Option):
    """An option that is passed on only if it was given, and so leaves its default to its owner."""

    section = ""


def flags_of(owner: type[Component], section: str) -> list[Flag]:
    flags = [_flag(option) for option in owner.declared_options().values()]
    for flag in flags:
        flag.section = section
    return flags


def _flag(option: Option[Any]) -> Flag:
    about = option.help
    if isinstance(option.default, bool):
        return Flag(
            [f"{option.flag}/--no-{option.flag[2:]}", option.name], default=None, help=about
        )
    metavar = option.metavar or "|".join(option.choices) or "VALUE"
    kind = _NAMING.get(option.name)
    return Flag(
        [option.flag, option.name],
        multiple=option.multiple,
        metavar=metavar,
        help=about,
        shell_complete=completion.names_of(kind) if kind else completion.one_of(option.choices),
    )


class PluggedCommand(click.Command):
    """Its callback gets the registry, the options that were given, and its own parameters.

    Plugins are loaded before the arguments are parsed, since their options are flags too.
    """

    def __init__(
        self,
        name: str,
        callback: Callable[..., None],
        params: Sequence[click.Parameter] = (),
        stages: Iterable[type[Component]] = (),
        kinds: Sequence[type[Component]] = (),
    ) -> None:
        staged: dict[str | None, Flag] = {}
        for stage in stages:
            for flag in flags_of(stage, stage.name.capitalize()):
                # One flag serves every stage with that option; the first stage words its help.
                staged.setdefault(flag.name, flag)
        own = [
            *params,
            *staged.values(),
            click.Option(
                ["--plugin"],
                multiple=True,
                metavar="FILE",
                help="Load a plugin from a .py file.",
                shell_complete=completion.paths,
            ),
        ]
        if kinds:
            about = "Set an option of one plugin alone."
            own.append(click.Option(["--set"], multiple=True, metavar="NAME.OPTION=X", help=about))
        super().__init__(name, callback=callback, params=own, help=callback.__doc__)
        self._kinds = tuple(kinds)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        paths = [path for flag, path in pairwise(args) if flag == "--plugin"]
        paths += [arg.partition("=")[2] for arg in args if arg.startswith("--plugin=")]
        # Pressing Tab must neither run a file that is named on the line, nor print warnings.
        ctx.obj = Registry() if ctx.resilient_parsing else Registry.of(list(dict.fromkeys(paths)))
        ctx.meta["flags"] = self._plugin_flags(ctx.obj)
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        added = ctx.meta.get("flags", ())
        yielded = {flag.name for flag in added}
        return [*(own for own in super().get_params(ctx) if own.name not in yielded), *added]

    def _plugin_flags(self, registry: Registry) -> list[Flag]:
        kept = {
            name: part
            for kind in self._kinds
            for part in registry.added(kind)
            for name in part.declared_options()
            if name in YIELDING
        }
        own = [param for param in self.params if param.name not in kept]
        taken = {"--help", *(name for param in own for name in (*param.opts, param.name))}
        flags = []
        for kind in self._kinds:
            parts = registry.all(kind)
            for part in parts:
                for flag in flags_of(type(part), f"Options of {kind.kind}s"):
                    is_free = taken.isdisjoint([*flag.opts, *flag.secondary_opts, flag.name])
                    if is_free and kept.get(flag.name or "", part) is part:
                        taken.update(flag.opts, flag.secondary_opts)
                        owners = [p.name for p in parts if flag.name in p.declared_options()]
                        flag.help = f"({', '.join(owners)}) {flag.help}"
                        flags.append(flag)
        return flags

    def invoke(self, ctx: click.Context) -> None:
        values = dict(ctx.params)
        del values["plugin"]
        flags = [param.name for param in self.get_params(ctx) if isinstance(param, Flag)]
        options = {name: values.pop(name) for name in flags if name}
        options = {name: value for name, value in options.items() if value not in (None, ())}
        for setting in values.pop("set", ()):
            key, equals, value = setting.partition("=")
            plugin, dot, option = key.rpartition(".")
            if not equals:
                raise UsageError(f"--set cannot be {setting!r}; write NAME.OPTION=VALUE")
            options[plugin + dot + option.replace("-", "_")] = value
        assert self.callback
        self.callback(ctx.obj, options, **values)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for param in self.get_params(ctx):
            if isinstance(param, click.Option) and (record := param.get_help_record(ctx)):
                sections.setdefault(getattr(param, "section", "Options"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


FILES = click.Argument(
    ["files"], nargs=-1, required=True, metavar="FILE...", shell_complete=completion.paths
)


def origins(files: tuple[str, ...]) -> list[Path | str]:
    return [name if name == "-" else Path(name) for given in files for name in _expanded(given)]


def _expanded(name: str) -> list[str]:
    """The files that a pattern such as `*.csv` stands for. Windows' shells leave that to us."""
    if name == "-" or os.path.lexists(name):
        return [name]
    # Brackets are common in names, and mean nothing to those shells.
    pattern = os.path.expanduser(name).replace("[", "[[]")
    return sorted(glob.glob(pattern, recursive=True)) or [name]


def output_flag(
    about: str = "Write to this file. Default: standard output.", metavar: str = "PATH"
) -> click.Option:
    return click.Option(
        ["-o", "--output"], metavar=metavar, help=about, shell_complete=completion.paths
    )


def episode_flags(about_stored: str, about_named: str) -> list[click.Option]:
    stored = ["--episodes", "stored"]
    return [
        click.Option(stored, metavar="FILE", help=about_stored, shell_complete=completion.paths),
        click.Option(["--episode", "named"], multiple=True, metavar="TEXT", help=about_named),
    ]


TO = click.Option(
    ["--to"],
    metavar="FORMAT",
    help="The output's format. Default: by -o's extension, else table.",
    shell_complete=completion.names_of(Writer),
)
