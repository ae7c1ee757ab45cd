"""Getting at the bytes of an input: pipes are stored, and packed files are unpacked."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from tempfile import SpooledTemporaryFile
from typing import IO, Any, cast

_MB = 1 << 20
_PACKERS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
_UNITS = {"": 0, "k": 10, "m": 20, "g": 30, "t": 40}

Refuse = Callable[[str], Exception]


def parse_size(given: object) -> int:
    """A number of bytes.

    >>> parse_size("1.5 KB"), parse_size(20)
    (1536, 20)
    """
    match = re.fullmatch(r"(\d+(?:\.\d+)?) *([kmgt]?)i?b?", str(given).strip().lower())
    if not match or not (size := int(float(match[1]) * 2 ** _UNITS[match[2]])):
        raise ValueError("give a size such as 500MB or 4GB")
    return size


def spell_size(size: int) -> str:
    return f"{size / _MB:,.0f} MB" if size >= _MB else f"{size:,} bytes"


def stored(stream: IO[Any], files: ExitStack, check: Callable[[int], None] | None) -> IO[bytes]:
    """A copy of what is left in `stream`, that can be read more than once."""
    copy = files.enter_context(SpooledTemporaryFile(16 * _MB))  # noqa: SIM115
    while piece := stream.read(_MB):
        copy.write(piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece)
        if check:
            check(copy.tell())
    return cast(IO[bytes], copy)


def unpacked(file: IO[bytes], files: ExitStack, limit: int | None, refuse: Refuse) -> IO[bytes]:
    """The content of `file`. All is unpacked first, so a refusal comes before any parsing."""
    # Real logs pack to no less than about a fiftieth.
    most = limit or min(max(200 * file.seek(0, 2), 256 * _MB), 8192 * _MB)

    def check(size: int) -> None:
        if size > most:
            raise refuse(
                f"it unpacks to more than {spell_size(most)}; if you trust it, raise --max-unpacked"
            )

    for _ in range(2):  # a download is sometimes packed once more on its way
        file.seek(0)
        magic = file.read(10)
        file.seek(0)
        packer = next((name for name, mark in _PACKERS.items() if re.match(mark, magic)), None)
        if not packer and not magic.startswith(b"PK\x03\x04"):
            break
        errors = (import_module("zlib").error, import_module("zipfile").BadZipFile)
        errors += (import_module("lzma").LZMAError,) if packer == "lzma" else ()
        try:
            inner = import_module(packer).open(file) if packer else _member(file, check)
            if inner is None:
                break
            with inner:
                file = stored(inner, files, check)
        except (OSError, EOFError, RuntimeError, *errors) as error:
            raise refuse(f"it cannot be unpacked ({error}); get a whole copy of it") from None
    return file


def _member(file: IO[bytes], check: Callable[[int], None]) -> IO[bytes] | None:
    """The one file in a zip archive, or None for a format that is itself an archive."""
    import zipfile

    archive = zipfile.ZipFile(file)
    check(sum(member.file_size for member in archive.infolist()))
    names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX/" not in n]
    return archive.open(names[0]) if len(names) == 1 else None
