"""Where compiled code is kept between runs."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_KERNEL_SOURCES = ("kernels/*.py", "mining/*.py", "models/*.py", "episodes/table.py")


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all kernel sources, or None if there can be none.

    numba watches only a kernel's own file, so it would keep stale code when a callee changes.
    """
    digest = hashlib.sha256()
    for pattern in _KERNEL_SOURCES:
        for source in sorted(_PACKAGE.glob(pattern)):
            digest.update(source.read_bytes())
    try:
        folder = _cache_home() / "epiminer" / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def _cache_home() -> Path:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            return Path(os.environ[variable])
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
