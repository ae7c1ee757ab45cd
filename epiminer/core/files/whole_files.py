"""Writing a file whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO, cast

from epiminer.core.errors import EpiminerError

Target = str | os.PathLike[str] | TextIO | None


@contextmanager
def whole_file(path: str | os.PathLike[str], binary: bool = False) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` only once the block has ended well."""
    check_writable(path)
    mode: dict[str, Any] = {"mode": "wb"}
    if not binary:
        mode = {"mode": "w", "encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, **mode) as device:  # a device or a pipe cannot be replaced
                yield device
        else:
            yield from _replacing(Path(path).resolve(), mode)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _cannot_write(path, error.strerror or str(error)) from error


def _replacing(final: Path, mode: dict[str, Any]) -> Iterator[IO[Any]]:
    draft = final.with_name(f".{final.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        with open(draft, **mode) as out:
            yield out
            out.flush()
            os.fsync(out.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def text_output(target: Target) -> Iterator[TextIO]:
    """A path as a whole file, an open file as it is, and standard output for None or `-`."""
    if target is None or target == "-":
        yield sys.stdout
    elif isinstance(target, str | os.PathLike):
        with whole_file(target) as out:
            yield cast(TextIO, out)
    else:
        yield target


def check_writable(path: str | os.PathLike[str] | None) -> None:
    """Refuse a hopeless output path. Commands ask before their work starts, too."""
    if path is None or path == "-":
        return
    if os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)):
        raise _cannot_write(path, "it is a folder")
    if not os.path.exists(path) and not Path(path).resolve().parent.is_dir():
        raise _cannot_write(path, "its folder does not exist")


def _cannot_write(path: str | os.PathLike[str], reason: str) -> EpiminerError:
    return EpiminerError(
        f"cannot write {os.fspath(path)}: {reason}; nothing was changed, so fix that or "
        "choose another place with -o"
    )
