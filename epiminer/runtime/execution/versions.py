"""Making sure that a cluster's workers run the code that the client does."""

import hashlib
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from epiminer.core.errors import EpiminerError
from epiminer.core.messages import log
from epiminer.version import __version__


def _build() -> str:
    """Two checkouts can share a version number, so the sources count too."""
    digest, package = hashlib.sha256(), Path(__file__).parents[2]
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} (build {digest.hexdigest()[:8]})"


# Taken on import, since a worker goes on with its old code after an upgrade.
BUILD = _build()


def companions() -> dict[str, str]:
    """The versions of the other packages that have a say in scores."""
    owners = [point.dist for point in metadata.entry_points(group="epiminer")]
    found = {owner.name: owner.version for owner in owners if owner and owner.name != "epiminer"}
    return found | {"numba": metadata.version("numba")}


def compare_workers(client: Any) -> None:
    ours = companions()
    differing = set()
    for address, (build, theirs) in sorted(client.run(_reporter()).items()):
        require_same(BUILD, build, f"the Dask worker at {address}")
        differing |= {
            (name, theirs[name]) for name in ours if theirs.get(name, ours[name]) != ours[name]
        }
    for name, version in sorted(differing):
        log.warning(
            f"a Dask worker has {name} {version}, and this machine {ours[name]}, so scores may "
            "differ from those on threads; install the same on both"
        )


def require_same(clients: str, workers: str, worker: str) -> None:
    if clients != workers:
        raise EpiminerError(
            f"{worker} has epiminer {workers}, but this is {clients}, so its scores could differ; "
            "install the same epiminer on all workers and restart them, or leave out --scheduler"
        )


def _reporter() -> Callable[[], tuple[str, dict[str, str]]]:
    # A nested function is sent as code, so it runs on a worker with any epiminer, or none.
    def report() -> tuple[str, dict[str, str]]:
        import importlib

        try:
            package = importlib.import_module("epiminer")
        except ImportError:
            return "not installed", {}
        try:
            versions = importlib.import_module("epiminer.runtime.execution.versions")
        except ImportError:
            return f"{getattr(package, '__version__', '')} (another build)", {}
        return versions.BUILD, versions.companions()

    return report
