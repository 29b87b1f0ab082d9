"""Builds whatever was saved again."""

from typing import Any

from getc.board.loading import machine_from_data
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.mcs51.saving import reading_save_file


def load(path: StrPath, *, engine: str = "native", skip_idle: bool = True) -> Any:
    """Return the Machine, Board or Site that `save` wrote, as it was at that cycle."""
    engine = one_of("engine", engine, ("native", "python"))
    with reading_save_file(path) as content:
        if content["kind"] != "site":
            return machine_from_data(content, engine, skip_idle)
        if engine == "native":
            from getc.site.site import Site

            site = Site._from_data(content)
            for board in site.boards.values():
                board._rig.cpu.skip_idle = bool(skip_idle)
            return site
    raise InvalidValue("a site runs only on the native engine")
