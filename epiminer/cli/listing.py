"""The command that lists the plugins."""

from typing import Any

import click

from epiminer.cli.flags import PluggedCommand
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.text import printable


def _plugins(registry: Registry, options: dict[str, Any]) -> None:
    """List the rankers, readers and writers, with their origins and options."""
    page = click.HelpFormatter(max_width=100)
    for entry in sorted(registry.entries.values(), key=lambda entry: entry.component.kind):
        component = entry.component
        source = entry.origin if entry.is_built_in else f"from {entry.origin}"
        page.write(printable(f"{component.kind} {component.name}, {source}") + "\n")
        with page.indentation(), page.indentation():
            page.write_text(printable(component.description))
            rows = [
                (option.flag, printable(_with_default(option.help, getattr(component, name))))
                for name, option in component.declared_options().items()
            ]
            if rows:
                page.write_dl(rows)
    click.echo(page.getvalue(), nl=False)


def _with_default(about: str, default: object) -> str:
    is_told = default in (None, ()) or "default" in about.lower()
    return about if is_told else f"{about} Default: {default}.".strip()


plugins = PluggedCommand("plugins", _plugins)
