"""Builds a saved machine again."""

from collections.abc import Sequence
from typing import Any

from getc.board.board import Board
from getc.common.checks import one_of
from getc.common.errors import FileError
from getc.common.files import StrPath, display_name
from getc.common.text import quoted
from getc.mcs51.devices import Device
from getc.mcs51.machine import Machine
from getc.mcs51.saving import reading_save_file, require

_KINDS: dict[str, type[Machine]] = {"machine": Machine, "board": Board}


def machine_from_data(
    content: dict[str, Any], engine: str = "native", skip_idle: bool = True, devices: Sequence[Device] = ()
) -> Any:
    # A text would be taken for the path of a profile, and the file must stand alone.
    require(isinstance(content["options"].get("profile", {}), dict), "its profile is malformed")
    return _KINDS[content["kind"]]._from_data(content, engine, skip_idle, devices)


def lacks_devices(path: StrPath, content: dict[str, Any], devices: object) -> FileError | None:
    """A file holds no code, so the caller must bring new objects for its devices."""
    names = [quoted(saved["name"]) for saved in content.get("devices", [])]
    is_list = isinstance(devices, Sequence) and all(isinstance(device, Device) for device in devices)
    if is_list and isinstance(devices, Sequence) and len(devices) == len(names):
        return None
    needs = f"devices=[...] with one for each of {', '.join(names)}" if names else "no devices"
    return FileError(f"{display_name(path)}: getc.load needs {needs}")


def load(path: StrPath, *, engine: str = "native", skip_idle: bool = True) -> Any:
    """Return the Machine or Board that `save` wrote, as it was at that cycle."""
    engine = one_of("engine", engine, ("native", "python"))
    with reading_save_file(path) as content:
        fault = lacks_devices(path, content, ())
        if not fault and content["kind"] != "site":
            return machine_from_data(content, engine, skip_idle)
    raise fault or FileError(f"{display_name(path)}: holds a whole site, not one machine")
