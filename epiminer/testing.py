"""A check for plugin authors to call from their tests."""

from __future__ import annotations

import io
import os
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

from epiminer.api import check, contrast, discover, mine, rank, read, run, summarize
from epiminer.core.checks.check import Check
from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import EpiminerError, PluginError
from epiminer.core.files.source import Source
from epiminer.core.messages import log
from epiminer.core.plugin_system.component import blame
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.plugin_system.writer import Writer, writes_checks
from epiminer.core.results.result import Result

__all__ = ["check_plugin"]

_ODD_LABELS = ["=1+1", "<script>", 'a"b', "\x1b[31m", "事件", "log in"]
_SPELT: dict[str, list[Any]] = {
    "ordinary data": 8 * ["abcd", "acbd", "xaby", "bawd", "wzyx", "aab"],
    "a pattern without gaps": 30 * ["abc"] + 30 * ["xyz"],
    "one sequence": ["abca"],
    "one label": ["a", "aa", "aaa"],
    "odd labels": 20 * [_ODD_LABELS, _ODD_LABELS[:2], list("uvwxyz")],
}
# As strings, they would be taken for paths wherever a file has one of those names.
_DATABASES = {case: list(map(list, data)) for case, data in _SPELT.items()}
_EVERYTHING: dict[str, Any] = {"min_support": 1, "max_size": 4, "min_size": 1, "top": "all"}
_OTHER_FORMATS = b"a b c\nb c\n", b"case,activity\n1,a\n1,b\n", b'[["a", "b"]]', bytes(range(256))


def check_plugin(plugin: object, samples: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Try each of a plugin's components on awkward cases, and raise `PluginError` if one fails.

    `plugin` is a module, the path of a `.py` file, or one class or instance. A reader needs
    `samples`, files in its format.

    >>> import epiminer
    >>> class Share(epiminer.Ranker):
    ...     '''The support for each event after the first.'''
    ...     name = "share"
    ...     def score(self, episode, context):
    ...         return context.support(episode) / (len(episode) - 1)
    >>> check_plugin(Share)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    epiminer.core.errors.PluginError: ranker 'share' failed on ...: ZeroDivisionError: ...
    """
    registry, paths = Registry(), list(samples)
    components = registry.add(plugin)
    _require(components, "the plugin offers nothing; return its classes from a hook")
    for component in components:
        _require(component.description, f"{component} needs a docstring, to describe it in lists")
        with _quietly():
            if isinstance(component, Ranker):
                _check_ranker(component)
            elif isinstance(component, Writer):
                _check_writer(component)
            elif isinstance(component, Reader):
                _check_reader(component, paths, registry)


@contextmanager
def _quietly() -> Iterator[None]:
    """The awkward cases set off warnings that say nothing about the plugin."""
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled


@contextmanager
def _naming(case: str) -> Iterator[None]:
    try:
        yield
    except PluginError as error:
        raise PluginError(f"{error} (with {case})") from error


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise PluginError(problem)


def _check_ranker(ranker: Ranker) -> None:
    for case, data in _DATABASES.items():
        with _naming(case):
            whole = run(data, ranker=ranker, **_EVERYTHING)
            part = run(data, ranker=ranker, containing=data[0][-1], **_EVERYTHING)
            rank(data, ["a -> a -> a -> a -> a", "a, absent"], ranker=ranker)
        scores = {row.episode: row.score for row in whole}
        _require(
            all(row.score == scores[row.episode] for row in part),
            f"{ranker} gave one episode two scores (with {case}); a score must depend neither on "
            "chance, nor on earlier runs, nor on the other episodes of its batch",
        )


def _check_writer(writer: Writer) -> None:
    results: list[tuple[str, Result | Check]] = [
        (case, result)
        for case, result in _results(writer.commands)
        if not writer.commands or result.settings["command"] in writer.commands
    ]
    for case, result in [*results, *(_checks() if writes_checks(writer) else ())]:
        with _naming(case):
            text, again = result.to_text(writer), result.to_text(writer)
        _require(text == again, f"{writer} wrote {case} in two ways; make it repeatable")
        _require(text or not result, f"{writer} wrote nothing for {case}; write to `out`")
        _require(
            "\x1b" not in text,
            f"{writer} let a label's escape code through; write str(episode), or pass labels "
            "through epiminer.printable",
        )


def _checks() -> Iterator[tuple[str, Check]]:
    normal = 200 * [_ODD_LABELS]
    broken = [_ODD_LABELS[:3] + _ODD_LABELS[4:], _ODD_LABELS[::-1], ["\x1b[2J"]]
    yield "flagged cases", check(broken, normal)
    yield "no flagged case", check(normal, episode=Episode.serial(_ODD_LABELS))


def _results(commands: Container[str]) -> Iterator[tuple[str, Result]]:
    """Only a writer that names `discover` or `contrast` is held to them, as they came later."""
    odd = _DATABASES["odd labels"]
    if "discover" in commands:
        yield "discovered patterns", discover(odd)
        yield "no patterns", discover(_DATABASES["one sequence"])
    if "contrast" in commands:
        yield "a contrast", contrast(odd, by=[_ODD_LABELS[3 * ("u" in each)] for each in odd])
        yield "no differences", contrast(odd, by=len(odd) // 2 * _ODD_LABELS[:2])
    yield "given episodes", rank(odd, ["u -> v"])
    data = _DATABASES["ordinary data"]
    ranking = run(data, **_EVERYTHING)
    yield "a ranking", ranking
    yield "no rows", ranking[:0]
    yield "rows without scores", mine(data, **_EVERYTHING)
    yield "a ranker without a model", run(data, ranker=_Size, **_EVERYTHING)
    yield "a summary", summarize(_DATABASES["a pattern without gaps"], min_support=2)
    yield "odd labels", run(_DATABASES["odd labels"], **_EVERYTHING)


class _Size(Ranker):
    name = "size"

    def score(self, episode: Any, context: object) -> float:
        return len(episode)


def _check_reader(
    reader: Reader, samples: list[str | os.PathLike[str]], registry: Registry
) -> None:
    _require(samples, f"{reader} cannot be checked without files; pass samples=[path]")
    for content in _OTHER_FORMATS:
        with Source(io.BytesIO(content)) as source, blame(reader, " to detect"):
            sureness = reader.detect(source)
        _require(
            isinstance(sureness, Real) and 0 <= float(sureness) < 0.5,
            f"{reader} answers {sureness!r} for {content[:24]!r}; make detect return 0 for "
            "other formats",
        )
    for sample in samples:
        try:
            once, again = (list(read(sample, plugin=registry, from_=reader.name)) for _ in range(2))
        except EpiminerError as error:
            raise PluginError(f"{reader} cannot read its sample: {error}") from error
        _require(once == again, f"{reader} read {os.fspath(sample)} in two ways; keep no state")
