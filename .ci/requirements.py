"""Prints one group of pyproject.toml's requirements for pip: `run`, or the name of an extra."""

import sys
import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
groups = {
    "run": settings["build-system"]["requires"] + settings["project"]["dependencies"],
    **settings["project"]["optional-dependencies"],
}
print(*dict.fromkeys(groups[sys.argv[1]]), sep="\n")
