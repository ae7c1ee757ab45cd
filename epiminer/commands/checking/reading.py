"""Reading new data as the normal data was read, and telling a model from data."""

import io
import os
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from epiminer.checking.model import FORMAT, Model
from epiminer.commands.request import Request
from epiminer.core.errors import InputError, UsageError
from epiminer.core.files.source import Source
from epiminer.core.messages import log
from epiminer.core.options.reading import Reading
from epiminer.core.plugin_system.option import flag_of
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import printable

_OF_ONE_RUN = {"join", "max_events", "max_line", "max_unpacked", "seed"}
_OF_FILES = "from_", "encoding"
_OF_A_DATABASE = "ignore", "within", "window"
_DATE_ORDERS = {"day first": "dmy", "month first": "mdy"}
_A_MODEL = re.compile(rf'\s*\{{(\s*"(format|clock)"\s*:|.*"{FORMAT}")', re.DOTALL)
"""How a model starts, also with its keys sorted, and how other programs' stored files do."""
_LINES_OF_JSON = re.compile(r"\}\s*\n\s*\{")


def how_it_was_read(request: Request, database: SequenceDatabase) -> dict[str, Any]:
    """The options that the user gave, and a guess that one day's file could not make again."""
    options, known = request.options, _reading_options(request)
    given = {
        key: value
        for key, value in options.values.items()
        if key in known and options.was_given(key)
    }
    within, window, strict_ties = database.matching
    given |= {"within": within, "window": window} | ({"ties": "strict"} if strict_ties else {})
    for source in database.sources:
        if order := _DATE_ORDERS.get(str(source.get("times"))):
            given.setdefault("date_order", order)
    return {key: _plain(given[key]) for key in sorted(given) if given[key] is not None}


@contextmanager
def as_learnt(request: Request, stored: Mapping[str, Any], data: Any) -> Iterator[None]:
    """Make a model's options the defaults. An error in reading then says that they were."""
    known = _OF_A_DATABASE if isinstance(data, SequenceDatabase) else _reading_options(request)
    unfit = () if are_files(data) else _OF_FILES
    used = {
        key: value
        for key, value in stored.items()
        if key in known and key not in unfit and not request.options.was_given(key)
    }
    flags = printable(" ".join(_spelt(key, value) for key, value in used.items()))
    if used:
        log.info(f"Reading as the model was learnt: {flags}")
    try:
        request.default_to(used)
        yield
    except (InputError, UsageError) as error:
        if not used:
            raise
        hint = f"the model was learnt with {flags}: give others, or --no-as-learnt for none"
        raise type(error)(f"{error} ({hint})") from None


def model_or_data(against: Any) -> Any:
    """A model if `against` is one or holds one, and else data to learn from."""
    if isinstance(against, list) and len(against) == 1 and are_files(against):
        against = against[0]
    if isinstance(against, Mapping) and against.get("format") == FORMAT:
        return Model.from_dict(against)
    if isinstance(against, list | tuple) and are_files(against):
        for each in filter(lambda each: isinstance(model_or_data(each), Model), against):
            raise UsageError(f"--against has several files, and {each} is a model; give it alone")
    if not (isinstance(against, str | os.PathLike) or hasattr(against, "read")):
        return against
    with Source(against) as source:
        if hasattr(against, "read") or not os.path.isfile(against):  # it can be read only once
            is_text = isinstance(against, io.TextIOBase)
            against = io.StringIO(source.text()) if is_text else io.BytesIO(source.binary().read())
            against.name = source.name
        head = source.head.decode(errors="ignore").replace("\0", "").lstrip("\ufeff")
    is_model = _A_MODEL.match(head) and not _LINES_OF_JSON.search(head)
    return Model.load(against) if is_model else against


def _reading_options(request: Request) -> set[str]:
    readers = request.registry.all(Reader)
    if not isinstance(request.reading.from_, str | None):
        readers.append(request.registry.find(Reader, request.reading.from_))
    return {
        key
        for part in (Reading(), *readers)
        for name in part.declared_options().keys() - _OF_ONE_RUN
        for key in (name, f"{part.name}.{name}")
    }


def are_files(data: Any) -> bool:
    """Unlike a list of texts such as "abc", which spell sequences."""
    if isinstance(data, list | tuple):
        return bool(data) and all(
            are_files(each) and (not isinstance(each, str) or each == "-" or os.path.isfile(each))
            for each in data
        )
    return isinstance(data, str | os.PathLike) or hasattr(type(data), "read")


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | set | frozenset):
        return [*map(_plain, value if isinstance(value, list | tuple) else sorted(value))]
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}".rstrip("0").rstrip(".") + "s"
    if isinstance(value, str | int | float):
        return value
    return (
        os.fspath(value) if isinstance(value, os.PathLike) else getattr(value, "name", str(value))
    )


def _spelt(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag_of(key if value else f"no_{key}")
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag_of(key)} {shlex.quote(str(each))}" for each in values)
