"""Builds whatever was saved again."""

from collections.abc import Sequence
from typing import Any

from getc.board.loading import lacks_devices, machine_from_data
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.mcs51.devices import Device
from getc.mcs51.saving import reading_save_file


def load(
    path: StrPath, *, engine: str = "native", skip_idle: bool = True, devices: Sequence[Device] = ()
) -> Any:
    """Return the Machine, Board or Site that `save` wrote, as it was at that cycle.

    If it had Python devices, `devices` are new ones, in the order in which they were attached.
    """
    engine = one_of("engine", engine, ("native", "python"))
    with reading_save_file(path) as content:
        fault = lacks_devices(path, content, devices)
        if not fault and content["kind"] != "site":
            return machine_from_data(content, engine, skip_idle, devices)
        if not fault and engine == "native":
            from getc.site.site import Site

            site = Site._from_data(content)
            for board in site.boards.values():
                board._rig.cpu.skip_idle = bool(skip_idle)
            return site
    raise fault or InvalidValue("a site runs only on the native engine")
