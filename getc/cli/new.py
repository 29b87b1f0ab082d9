"""`getc new` and `getc header`: a firmware project to start from, and its view of the board."""

from pathlib import Path
from typing import Annotated

import typer

from getc.cli import options


def new(
    directory: Annotated[Path, typer.Argument(metavar="DIRECTORY", show_default=False, readable=False)],
    profile_path: options.ProfileOption = None,
) -> None:
    """Write a small firmware project for SDCC, with drivers, tests and a Makefile."""
    import shlex

    from getc.cli.project import project_files, write_new_files
    from getc.common.files import display_name
    from getc.common.text import printable

    files = project_files(profile_path)
    write_new_files(directory, files)
    print(f"Wrote {len(files)} files in {display_name(directory)}. To build it and run its tests:")
    print(f"  make -C {printable(shlex.quote(str(directory)))} test")


def header(profile_path: options.ProfileOption = None) -> None:
    """Print the board's addresses, latch bits and pins as a C header for SDCC."""
    from getc.board.header import c_header
    from getc.board.profile import Profile

    print(c_header(Profile.load(profile_path)), end="")
