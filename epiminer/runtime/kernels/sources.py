"""The source files that a kernel's machine code depends on.

numba watches only a kernel's own file, so it would keep stale code when a callee changes.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(rb"^ *from (epiminer[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_DECORATORS = _ROOT / "epiminer" / "runtime" / "kernels" / "jit.py"


def sources_of(path: Path) -> set[Path]:
    """A file and what it imports, followed on through its own folder and all compiled code."""
    found, waiting = {path}, [path]
    while waiting:
        for imported in _imports(waiting.pop()) - found:
            found.add(imported)
            if imported.parent in (path.parent, _DECORATORS.parent) or _is_compiled(imported):
                waiting.append(imported)
    return found


@cache
def source_digest(path: Path) -> str:
    """It depends on the files' content alone, so all installations of one version share it."""
    contents = sorted(map(_content, sources_of(path)))
    return hashlib.sha256(b"".join(contents)).hexdigest()


def _is_compiled(path: Path) -> bool:
    return _DECORATORS in _imports(path)


@cache
def _imports(path: Path) -> frozenset[Path]:
    files: list[Path] = []
    for module, names in _IMPORT.findall(_content(path)):
        place = _ROOT.joinpath(*module.decode().split("."))
        if place.is_dir():
            files += [place / f"{name.decode()}.py" for name in re.findall(rb"\w+", names)]
        else:
            files.append(place.with_suffix(".py"))
    return frozenset(filter(Path.is_file, files))


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()
