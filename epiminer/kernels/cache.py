"""Where compiled code is kept between runs. A cache that fails in any way only costs time."""

import hashlib
import os
import sys
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

_DIGEST_SIZE = hashlib.sha256().digest_size


def cache_folder() -> Path | None:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            return Path(os.environ[variable], "epiminer")
    try:
        return (
            Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "epiminer"
        )
    except RuntimeError:
        return None


def is_writable() -> bool:
    if (folder := cache_folder()) is None:
        return False
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(bytes(1 << 12))
    except OSError:
        return False
    return True


def read_entry(name: str) -> bytes | None:
    """What was stored, unless it is missing or damaged: broken machine code would crash."""
    if (folder := cache_folder()) is None:
        return None
    try:
        stored = (folder / name).read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
    return content if digest == hashlib.sha256(content).digest() else None


def write_entry(name: str, content: bytes) -> None:
    if (folder := cache_folder()) is None:
        return
    draft = folder / f"{uuid.uuid4().hex}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(folder / name)
    except OSError:
        with suppress(OSError):
            draft.unlink()
