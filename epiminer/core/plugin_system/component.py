"""What readers, rankers and writers have in common."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from traceback import extract_tb
from typing import Any, ClassVar, TypeVar
from weakref import WeakKeyDictionary

from epiminer.core.errors import EpiminerError, PluginError, UsageError, did_you_mean
from epiminer.core.messages import log
from epiminer.core.plugin_system.option import Option, flag_of

_DECLARED: WeakKeyDictionary[type, dict[str, Option[Any]]] = WeakKeyDictionary()


class Component:
    """A named part with options. The first line of a subclass's docstring describes it."""

    kind: ClassVar[str] = "component"
    name: str = ""

    def __init__(self, **options: Any) -> None:
        declared = self.declared_options()
        for name, value in options.items():
            if name not in declared:
                raise UsageError(f"{self} has no option {name!r}{did_you_mean(name, declared)}")
            setattr(self, name, declared[name].convert(value))

    @classmethod
    def declared_options(cls) -> dict[str, Option[Any]]:
        """The options of this class and its bases, by name."""
        if cls not in _DECLARED:
            found = {name: value for c in reversed(cls.__mro__) for name, value in vars(c).items()}
            _DECLARED[cls] = {name: v for name, v in found.items() if isinstance(v, Option)}
        return dict(_DECLARED[cls])

    @property
    def description(self) -> str:
        """One line on what it does."""
        return (type(self).__doc__ or "").strip().partition("\n")[0]

    def note(self, message: str) -> None:
        """Tell the user something, on standard error (in Python, through `logging`)."""
        log.info(message)

    def warn(self, message: str) -> None:
        """Warn the user, on standard error."""
        log.warning(message)

    def __str__(self) -> str:
        return f"{self.kind} {self.name or type(self).__name__!r}"


Part = TypeVar("Part", bound=Component)


class GivenOptions:
    """The options that a user gave, to be shared out among the components of one run.

    A plain name reaches every component that declares it, and `NAME.option` only that one.
    """

    def __init__(self, values: Mapping[str, Any], defaults: Mapping[str, Any] = {}) -> None:
        """`defaults` are the command's. They fill in for the user, and may go unused."""
        self.values = {**defaults, **values}
        self.taken: set[str] = set()
        self._given = {key for key, value in values.items() if value is not None}

    def was_given(self, name: str, component: Component | None = None) -> bool:
        """Whether the user set this option, by its plain name or for that component alone."""
        alone = component is not None and f"{component.name}.{name}" in self._given
        return alone or name in self._given

    def reserve(self, name: str, owners: Sequence[Component]) -> None:
        """If there are owners, let the user's plain `name` reach them and no other component."""
        if owners and name in self._given:
            self._given.remove(name)
            value = self.values.pop(name)
            for owner in owners:
                self.values.setdefault(f"{owner.name}.{name}", value)
                self._given.add(f"{owner.name}.{name}")

    def configure(self, component: Part) -> Part:
        """A copy of `component` with its options set, so that no run changes another's."""
        configured = copy.copy(component)
        for name, option in component.declared_options().items():
            for key in (name, f"{component.name}.{name}"):
                if key in self.values:
                    setattr(configured, name, option.convert(self.values[key]))
                    self.taken.add(key)
        return configured

    def left(self) -> dict[str, Any]:
        """The user's options that no component has taken."""
        unused = self._given - self.taken
        return {key: value for key, value in self.values.items() if key in unused}

    def refuse_left(self, known: list[Component], waiting_for: Sequence[Component] = ()) -> None:
        """Raise if an option would have no effect, naming the components that do take it.

        The options of those that it is `waiting_for` may yet be taken.
        """
        pending = {
            key
            for part in waiting_for
            for name in part.declared_options()
            for key in (name, f"{part.name}.{name}")
        }
        for key in (key for key in self.left() if key not in pending):
            owners = [str(part) for part in known if key in part.declared_options()]
            if owners:
                raise UsageError(
                    f"{flag_of(key)} belongs to {' and '.join(owners)}, which this run does not "
                    "use; leave it out, or choose with --from, --ranker or --to"
                )
            names = [
                f"{part.name}.{name}" if "." in key else name
                for part in known
                for name in part.declared_options()
            ]
            others = set(names) - {key}
            raise UsageError(f"nothing in this run takes option {key!r}{did_you_mean(key, others)}")


@contextmanager
def blame(culprit: object, doing: object = "") -> Iterator[None]:
    """Turn whatever a plugin's code raises into an error that names the plugin and the line."""
    try:
        yield
    except (EpiminerError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        # A full disk or a closed pipe is no fault of the writer that meets it.
        if isinstance(error, OSError) and error.errno and error.filename is None:
            raise
        raise PluginError(f"{culprit} failed{doing}: {describe(error)}") from error


def describe(error: BaseException) -> str:
    """An exception in one line, with the last line of a plugin's own code that it passed."""
    text = f"{type(error).__name__}: {' '.join(str(error).split())}"
    core = Path(__file__).parents[2]
    frames = [
        frame
        for frame in extract_tb(error.__traceback__)
        if not frame.filename.startswith("<frozen")
        and not Path(frame.filename).is_relative_to(core)
        and not {"importlib", "pluggy", "contextlib.py"} & set(Path(frame.filename).parts)
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f"{text} ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else text
