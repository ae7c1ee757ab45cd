"""An option of a reader, ranker or writer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, Self, TypeVar, overload

from epiminer.core.errors import UsageError

Value = TypeVar("Value")
YIELDING = (
    "events", "lifecycle_column", "max_events", "merge_repeats", "sequence", "weight", "where",
    "window", "within", "end", "extract", "join", "templates", "each_file", "sample",
    "maximal", "shape",
)  # fmt: skip
"""Options that came after the first release. A plugin that has one of these names keeps it."""
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Option(Generic[Value]):
    """A class attribute that users can set: a flag on the command line, a keyword in Python.

    `parse` turns a given value (text, from the command line) into the one that the plugin sees,
    and raises ValueError to refuse it. By default it is the type of `default`, or `str`. A bool
    makes a pair of flags, `--x` and `--no-x`. With `multiple`, the value is a tuple.

    >>> import epiminer
    >>> class Scaled(epiminer.Ranker):
    ...     factor = Option(1.0, "What to multiply by.")
    >>> Scaled().factor, Scaled(factor="2.5").factor
    (1.0, 2.5)
    """

    def __init__(
        self,
        default: Value,
        help: str = "",
        *,
        parse: Callable[[Any], Any] | None = None,
        choices: Sequence[str] = (),
        multiple: bool = False,
        metavar: str | None = None,
    ) -> None:
        self.default = default
        self.help = help
        self.parse = parse or _parser_for(default)
        self.choices = tuple(choices)
        self.multiple = multiple
        self.metavar = metavar
        self.name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> Value: ...
    def __get__(self, instance: object, owner: type) -> Self | Value:
        # A value that was set lives in the instance's own dictionary, which Python tries first.
        return self if instance is None else self.default

    @property
    def flag(self) -> str:
        """Its spelling on the command line."""
        return flag_of(self.name)

    def convert(self, given: Any) -> Any:
        """The value that the plugin sees for one that a user gave."""
        if given is None:
            return self.default
        if not self.multiple:
            return self._convert_one(given)
        several = isinstance(given, list | tuple | set | frozenset)
        return tuple(map(self._convert_one, given if several else [given]))

    def _convert_one(self, given: Any) -> Any:
        if self.choices and given not in self.choices:
            raise UsageError(f"{self.flag} cannot be {given!r}; use {', '.join(self.choices)}")
        try:
            return self.parse(given)
        except (TypeError, ValueError) as error:
            raise UsageError(f"{self.flag} cannot be {given!r}: {error}") from None


def flag_of(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def _parser_for(default: object) -> Callable[[Any], Any]:
    if isinstance(default, bool):
        return _truth
    if isinstance(default, int):
        return lambda given: int(str(given))  # through text, so that 2.5 is refused and not cut
    return float if isinstance(default, float) else str


def _truth(given: object) -> bool:
    if str(given).lower() not in _TRUTH:
        raise ValueError("use true or false")
    return _TRUTH[str(given).lower()]
