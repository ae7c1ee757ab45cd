"""Print pip constraints that hold each dependency at the lowest version pyproject.toml allows."""

import re
import sys
import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
extras = settings["project"]["optional-dependencies"]
requirements = [*settings["build-system"]["requires"], *settings["project"]["dependencies"]]
requirements += [each for name in extras if name not in ("all", "dev") for each in extras[name]]
for requirement in requirements:
    if not (bound := re.fullmatch(r"([\w.-]+)>=([\d.]+)", requirement)):
        sys.exit(
            f"pyproject.toml: write {requirement!r} as NAME>=VERSION, so that it can be tested"
        )
    print(f"{bound[1]}=={bound[2]}")
