"""The files of a new firmware project."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import getc.board
from getc.board.header import c_header
from getc.board.profile import Profile
from getc.board.stub import STUB_SOURCE
from getc.common.errors import FileError
from getc.common.files import display_name, read_text

_TEMPLATE = Path(__file__).with_name("template")
_OUR_PROFILE = Path(getc.board.__file__).with_name("profile.toml")
_FROM_TEMPLATE = (
    *("README.md", "Makefile", ".gitignore", "pytest.ini", "main.c"),
    *("drivers/modem.c", "drivers/modem.h", "tests/test_firmware.py"),
)
_FROM_STUB = ("latches", "switches", "synth", "timer", "watchdog")


def project_files(profile_path: Path | None) -> dict[str, str]:
    # The suffix keeps this project's own tools away from the templates.
    files = {name: read_text(_TEMPLATE / f"{Path(name).name.lstrip('.')}.in") for name in _FROM_TEMPLATE}
    for driver in _FROM_STUB:
        for path in sorted(STUB_SOURCE.glob(f"drivers/{driver}.[ch]")):
            files[f"drivers/{path.name}"] = read_text(path)
    header = c_header(Profile.load(profile_path))
    # In this order, so that make finds the header up to date.
    return files | {"profile.toml": read_text(profile_path or _OUR_PROFILE), "board.h": header}


def write_new_files(directory: Path, files: Mapping[str, str]) -> None:
    """Write all of them or none, and never over anything."""
    for path in (directory / name for name in files):
        if os.path.lexists(path):
            raise FileError(f"{display_name(path)} exists already, so nothing was written")
    made: list[Path] = []
    try:
        for name, text in files.items():
            path = directory / name
            for folder in reversed([folder for folder in path.parents if not folder.is_dir()]):
                if not folder.is_dir():  # making one can bring a path with .. in it into being
                    folder.mkdir()
                    made.append(folder)
            with path.open("x", encoding="utf-8", newline="") as file:
                made.append(path)
                file.write(text)
    except OSError as error:
        for path in reversed(made):
            with suppress(OSError):
                (path.rmdir if path.is_dir() else path.unlink)()
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise FileError(f"{display_name(error.filename or directory)}: cannot write: {cause}") from None
