"""All that a user's program can lean on, as facts that can be stored and compared.

`python -m tests.interface.surface > tests/interface/COMMIT.json` records a release.
"""

import importlib
import importlib.metadata
import inspect
import json
import re
import typing

import click

import epiminer
from epiminer.cli.program import program
from epiminer.core.plugin_system import hooks

_PROTOCOLS = {"__len__", "__iter__", "__getitem__", "__enter__", "__exit__", "__get__"}
_PROTOCOLS |= {"_repr_html_", "_repr_svg_"}
_POSITIONAL = {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}


def surface():
    """Each fact by its name. A callable's value is its parameters."""
    facts = {}
    for name in epiminer.__all__:
        _describe(facts, f"epiminer.{name}", getattr(epiminer, name))
    testing = importlib.import_module("epiminer.testing")
    _describe(facts, "epiminer.testing.check_plugin", testing.check_plugin)
    for name, hook in vars(hooks).items():
        if name.startswith("epiminer_"):
            _describe(facts, f"hook {name}", hook)
    for point in importlib.metadata.distribution("epiminer").entry_points:
        facts[f"entry point {point.group} {point.name}"] = point.value
        if point.group == "epiminer":
            for part in getattr(point.load(), point.value)():
                _describe_plugin(facts, part() if inspect.isclass(part) else part)
    _describe_command(facts, "epiminer", program)
    return facts


def _describe(facts, name, thing):
    if not inspect.isclass(thing):
        facts[name] = {"parameters": _parameters(thing)} if callable(thing) else "value"
        return
    is_made = not issubclass(thing, Exception) and not getattr(thing, "_is_protocol", False)
    facts[name] = {"parameters": _parameters(thing)} if is_made else "class"
    ours = [base for base in thing.__mro__ if base.__module__.startswith("epiminer")]
    for base in thing.__mro__[1:]:
        if base is not typing.Generic:
            facts[f"{name} is a {base.__name__}"] = True
    for base in ours:
        members = {**dict.fromkeys(inspect.get_annotations(base)), **vars(base)}
        members |= dict.fromkeys(_assigned(base))
        for member, value in members.items():
            if member in _PROTOCOLS or not member.startswith("_"):
                method = getattr(value, "__func__", value)
                described = inspect.isfunction(method) and {"parameters": _parameters(method)}
                facts.setdefault(f"{name}.{member}", described or "attribute")
    if issubclass(thing, tuple):
        facts[f"{name} unpacks to"] = ", ".join(thing._fields)


def _assigned(cls):
    """The attributes that `__init__` sets."""
    try:
        return re.findall(r"self\.(\w+)(?=[^=\n(]* = )", inspect.getsource(vars(cls)["__init__"]))
    except (KeyError, OSError, TypeError):
        return []


def _parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _describe_plugin(facts, part):
    facts[f"{part.kind} {part.name}"] = True
    for extension in getattr(part, "extensions", ()):
        facts[f"{part.kind} {part.name} takes {extension}"] = True
    for name, option in part.declared_options().items():
        facts[f"{part.kind} {part.name} option {name}"] = repr(option.default)
        facts |= {f"{part.kind} {part.name} option {name}={c}": True for c in option.choices}


def _describe_command(facts, name, command):
    facts[f"command {name}"] = True
    for word, below in getattr(command, "commands", {}).items():
        _describe_command(facts, f"{name} {word}", below)
    if isinstance(command, click.Group):
        return
    context = command.make_context(name, [], resilient_parsing=True)
    for param in command.get_params(context):
        default = param.default if isinstance(param.default, str | int) else None
        for spelling in (*param.opts, *param.secondary_opts):
            repeats = param.multiple or param.nargs < 0
            facts[f"{name} {spelling}"] = f"default {default}, required {param.required}"
            if repeats:
                facts[f"{name} {spelling} repeats"] = True
            words = getattr(param.type, "choices", None) or (param.metavar or "").split("|")
            facts |= {f"{name} {spelling} {word}": True for word in words if word.islower()}


def breaks(released, current):
    """What a program that was written against `released` would miss in `current`."""
    problems = []
    for name, was in released.items():
        now = current.get(name)
        if now is None:
            problems.append(f"{name} is gone")
        elif isinstance(was, dict) and isinstance(now, dict):
            problems += [
                f"{name}: {p}" for p in _calls_broken(was["parameters"], now["parameters"])
            ]
        elif now != was:
            problems.append(f"{name} was {was}, and is {now}")
    return problems


def _calls_broken(was, now):
    for place, parameter in enumerate(was):
        if parameter not in (now[place : place + 1] if parameter[1] in _POSITIONAL else now):
            yield f"{parameter[0]} is gone, has moved, or has another default"
    for name, kind, default in now:
        if default is None and not kind.startswith("VAR") and [name, kind, default] not in was:
            yield f"{name} is required"


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(fact)}" for name, fact in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
