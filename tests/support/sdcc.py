"""Builds small C programs with SDCC, once for each process."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from support.programs import require


def build_c(directory: Path, *flags: str, **sources: str) -> Path:
    """Each keyword is a module, of which the first has main(). The image is fw.ihx."""
    command = [require("sdcc"), *flags]
    for module, source in sources.items():
        (directory / f"{module}.c").write_text(source)
        subprocess.run([*command, "-c", f"{module}.c"], cwd=directory, check=True, timeout=120)
    objects = [f"{module}.rel" for module in sources]
    subprocess.run([*command, *objects, "-o", "fw.ihx"], cwd=directory, check=True, timeout=120)
    return directory / "fw.ihx"


@cache
def built(*flags: str, **sources: str) -> Path:
    """The same, in a folder that tests share and must not change."""
    top = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, top, ignore_errors=True)
    directory = Path(top, "build")  # sources are looked for in its parent too
    directory.mkdir()
    return build_c(directory, *flags, **sources)


def copy_of(image: Path, directory: Path, *suffixes: str) -> Path:
    """The image in another folder, with only those of its other files."""
    for path in image.parent.iterdir():
        if path.suffix in (image.suffix, *suffixes):
            shutil.copy(path, directory)
    return directory / image.name


def users_environment() -> dict[str, str]:
    """For building a project: this Python's commands on PATH, and nothing that an outer make hands down."""
    inherited = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "ARGS")}
    return inherited | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}


def line_of(source: str, text: str) -> int:
    (number,) = (number for number, line in enumerate(source.split("\n"), 1) if text in line)
    return number
