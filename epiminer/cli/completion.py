"""What the shell offers for a value when Tab is pressed."""

from collections.abc import Callable, Sequence

import click
from click.shell_completion import CompletionItem

from epiminer.core.plugin_system.component import Component

Completer = Callable[[click.Context, click.Parameter, str], list[CompletionItem]]


def paths(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    return [CompletionItem(typed, type="file")]


def one_of(words: Sequence[str]) -> Completer:
    return lambda ctx, param, typed: [CompletionItem(w) for w in words if w.startswith(typed)]


def names_of(kind: type[Component]) -> Completer:
    def complete(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
        return one_of([part.name for part in ctx.obj.all(kind)])(ctx, param, typed)

    return complete
