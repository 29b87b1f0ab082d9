"""Builds a saved machine again."""

from typing import Any

from getc.board.board import Board
from getc.common.checks import one_of
from getc.common.files import StrPath
from getc.mcs51.machine import Machine
from getc.mcs51.saving import reading_save_file, require

_KINDS: dict[str, type[Machine]] = {"machine": Machine, "board": Board}


def load(path: StrPath, *, engine: str = "native", skip_idle: bool = True) -> Any:
    """Return the Machine or Board that `save` wrote, as it was at that cycle."""
    engine = one_of("engine", engine, ("native", "python"))
    with reading_save_file(path) as content:
        # A text would be taken for the path of a profile, and the file must stand alone.
        require(isinstance(content["options"].get("profile", {}), dict), "its profile is malformed")
        return _KINDS[content["kind"]]._from_data(content, engine, skip_idle)
