"""A cycle-exact emulator of the GE Trunking Card (GETC) and its 8031 processor.

The names in `__all__` are the public interface. The modules that they come from are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from getc.common.errors import (
    AddressError,
    Error,
    FileError,
    InputWarning,
    InvalidValue,
    UnknownName,
    WaitInterrupted,
    WaitTimeout,
)

if TYPE_CHECKING:
    from getc.audio.tones.decoding import decode_tones
    from getc.audio.tones.heard import Heard
    from getc.audio.tones.rendering import encode_tones
    from getc.board.board import Board
    from getc.board.capture.checking import check_capture
    from getc.board.capture.report import CaptureReport
    from getc.board.profile import Profile
    from getc.board.switch_finder import find_switch_mapping
    from getc.board.switch_mapping import SwitchMapping
    from getc.board.switches import Switches
    from getc.board.timing.measuring import measure_timing
    from getc.board.timing.report import TimingReport
    from getc.debug.debugger import Debugger
    from getc.edacs.receiver import EdacsFrame
    from getc.mcs51.calling import CallResult
    from getc.mcs51.coverage import Coverage
    from getc.mcs51.cycle_profile import CycleProfile
    from getc.mcs51.devices import Device
    from getc.mcs51.events import Access, Event, Stop
    from getc.mcs51.history import History, Step
    from getc.mcs51.hooks import Hook
    from getc.mcs51.live.serial_port import LiveSerial
    from getc.mcs51.machine import Machine
    from getc.mcs51.recording import Recording
    from getc.mcs51.signals import Edge
    from getc.mcs51.snapshot import Snapshot
    from getc.mcs51.symbols import Symbols
    from getc.offair.edacs import decode_edacs
    from getc.site.calls import Call
    from getc.site.loading import load
    from getc.site.site import Site

__all__ = [
    "Access",
    "AddressError",
    "Board",
    "Call",
    "CallResult",
    "CaptureReport",
    "Coverage",
    "CycleProfile",
    "Debugger",
    "Device",
    "EdacsFrame",
    "Edge",
    "Error",
    "Event",
    "FileError",
    "Heard",
    "History",
    "Hook",
    "InputWarning",
    "InvalidValue",
    "LiveSerial",
    "Machine",
    "Profile",
    "Recording",
    "Site",
    "Snapshot",
    "Step",
    "Stop",
    "SwitchMapping",
    "Switches",
    "Symbols",
    "TimingReport",
    "UnknownName",
    "WaitInterrupted",
    "WaitTimeout",
    "check_capture",
    "decode_edacs",
    "decode_tones",
    "encode_tones",
    "find_switch_mapping",
    "load",
    "measure_timing",
]

# Imported on first use, so that each command loads only what it needs.
_MODULES = {
    "Access": "mcs51.events",
    "Board": "board.board",
    "Debugger": "debug.debugger",
    "CallResult": "mcs51.calling",
    "Coverage": "mcs51.coverage",
    "CycleProfile": "mcs51.cycle_profile",
    "Device": "mcs51.devices",
    "Edge": "mcs51.signals",
    "Event": "mcs51.events",
    "History": "mcs51.history",
    "Hook": "mcs51.hooks",
    "Machine": "mcs51.machine",
    "Profile": "board.profile",
    "Recording": "mcs51.recording",
    "Snapshot": "mcs51.snapshot",
    "Step": "mcs51.history",
    "Stop": "mcs51.events",
    "SwitchMapping": "board.switch_mapping",
    "find_switch_mapping": "board.switch_finder",
    "Switches": "board.switches",
    "Symbols": "mcs51.symbols",
    "TimingReport": "board.timing.report",
    "Call": "site.calls",
    "Site": "site.site",
    "EdacsFrame": "edacs.receiver",
    "decode_edacs": "offair.edacs",
    "Heard": "audio.tones.heard",
    "decode_tones": "audio.tones.decoding",
    "encode_tones": "audio.tones.rendering",
    "load": "site.loading",
    "CaptureReport": "board.capture.report",
    "check_capture": "board.capture.checking",
    "LiveSerial": "mcs51.live.serial_port",
    "measure_timing": "board.timing.measuring",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("getc-emu")
        if name not in _MODULES:
            raise AttributeError(f"module 'getc' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"getc.{_MODULES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return __all__
