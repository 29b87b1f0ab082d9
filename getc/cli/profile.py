"""`getc profile`: the board profile, to copy and correct."""

from pathlib import Path
from typing import Annotated

import typer


def profile(
    check_path: Annotated[
        Path | None,
        typer.Option("--check", metavar="FILE", help="Read a profile, and list where it differs from ours."),
    ] = None,
) -> None:
    """Print the board profile. Save it, correct our guesses, and pass it with --profile."""
    import json

    from getc.board.profile import DEFAULT_PROFILE, Profile, flattened

    if check_path is None:
        print(DEFAULT_PROFILE.read_text(encoding="utf-8"), end="")
        return
    ours, theirs = (flattened(Profile.load(source).as_dict()) for source in (None, check_path))
    changes = [
        f"{key} = {json.dumps(value)}  # ours: {json.dumps(ours[key])}"
        for key, value in theirs.items()
        if value != ours[key]
    ]
    print("\n".join(changes) or "It is the same as ours.")
