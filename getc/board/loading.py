"""Builds a saved machine again."""

from typing import Any

from getc.board.board import Board
from getc.common.checks import one_of
from getc.common.errors import FileError
from getc.common.files import StrPath, display_name
from getc.mcs51.machine import Machine
from getc.mcs51.saving import reading_save_file, require

_KINDS: dict[str, type[Machine]] = {"machine": Machine, "board": Board}


def machine_from_data(content: dict[str, Any], engine: str = "native", skip_idle: bool = True) -> Any:
    # A text would be taken for the path of a profile, and the file must stand alone.
    require(isinstance(content["options"].get("profile", {}), dict), "its profile is malformed")
    return _KINDS[content["kind"]]._from_data(content, engine, skip_idle)


def load(path: StrPath, *, engine: str = "native", skip_idle: bool = True) -> Any:
    """Return the Machine or Board that `save` wrote, as it was at that cycle."""
    engine = one_of("engine", engine, ("native", "python"))
    with reading_save_file(path) as content:
        if content["kind"] != "site":
            return machine_from_data(content, engine, skip_idle)
    raise FileError(f"{display_name(path)}: holds a whole site, not one machine")
