"""Commands that add to this installation, or renew it.

epiminer is on no package index, so none of them asks an index for it by name.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from importlib import metadata, util
from urllib.parse import urlsplit


def extra_advice(extra: str) -> str:
    """How to get the packages of an extra."""
    marker = re.compile(rf"""extra == ["']{re.escape(extra)}["']""")
    try:
        listed = metadata.requires("epiminer") or []
    except metadata.PackageNotFoundError:
        listed = []
    packages = [line.partition(";")[0].strip() for line in listed if marker.search(line)]
    if not packages:
        return f"install it for {sys.executable}"
    return f"run: {_install(*(name for name in packages if not name.startswith('epiminer')))}"


def upgrade_advice() -> str:
    """How to get a newer epiminer from where this one came (PEP 610 records the place)."""
    try:
        origin = json.loads(_record("direct_url.json"))
    except ValueError:
        origin = {}
    url = origin.get("url", "")
    if "vcs_info" in origin:
        source = f"{origin['vcs_info']['vcs']}+{url}"
        if "subdirectory" in origin:
            source += f"#subdirectory={origin['subdirectory']}"
        # Without this, pip keeps what it has if the version number has not changed.
        return f"run: {_install('--force-reinstall', source)}"
    if "dir_info" in origin:
        from urllib.request import url2pathname

        folder = url2pathname(urlsplit(url).path)
        editable = ["--editable"] if origin["dir_info"].get("editable") else []
        return f"update the source in {folder}, then run: {_install(*editable, folder)}"
    return f"get a newer epiminer from where this one came, then run: {_install('ITS_PATH')}"


def _record(name: str) -> str:
    try:
        return metadata.distribution("epiminer").read_text(name) or ""
    except metadata.PackageNotFoundError:
        return ""


def _install(*arguments: str) -> str:
    """A bare `pip` may belong to another Python, and uv's environments have none."""
    words = [sys.executable, "-m", "pip", "install"]
    if _record("INSTALLER").strip() == "uv" and not util.find_spec("pip"):
        words = ["uv", "pip", "install", "--python", sys.executable]
    if os.name != "nt":
        return shlex.join([*words, *arguments])
    return " ".join([subprocess.list2cmdline(words), *(f'"{each}"' for each in arguments)])
