"""The bare machine: an 8031 or 8032 with 64 KB of code, 64 KB of external RAM and a serial terminal."""

import os
import random
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

from getc._native import ffi, lib
from getc.common.checks import one_of, whole_number
from getc.common.errors import InputWarning, InvalidValue
from getc.common.files import StrPath
from getc.common.images import Image, ImageSource, load_image
from getc.common.text import quoted
from getc.common.units import MAX_CYCLES, Quantity, parse_address, parse_crystal_hz
from getc.mcs51.clock import Clock, Time
from getc.mcs51.devices import Device, Devices, attach_device, attach_saved_devices
from getc.mcs51.events import Access, Event, Stop
from getc.mcs51.hooks import AccessWatch, EdgeWatch, EventWatch, Hook, PcWatch, Recorder, place_of
from getc.mcs51.memory import Memory, Registers, Sfrs
from getc.mcs51.recording import Recording, SignalNames, record
from getc.mcs51.rig import Rig
from getc.mcs51.signals import PINS, PINS_8032, PORT_PINS, Edge, Signal, Signals
from getc.mcs51.snapshot import Snapshot, restore_snapshot, take_snapshot
from getc.mcs51.symbols import Symbols
from getc.mcs51.terminal import Terminal
from getc.mcs51.variables import Variables

if TYPE_CHECKING:
    from getc.mcs51.calling import CallResult
    from getc.mcs51.coverage import Coverage
    from getc.mcs51.cycle_profile import CycleProfile

EdgeKind = Literal["rising", "falling", "either"]

ADDRESS_SPACE = 0x10000

_SET_ELSEWHERE = {"baud": "serial.baud", "frequency": "a board's switches", "channel": "a board's switches"}
_LEVELS_AFTER = {"rising": (1,), "falling": (0,), "either": (0, 1)}
_ACCESSES = {
    "read": lib.OBSERVE_READ,
    "write": lib.OBSERVE_WRITE,
    "any": lib.OBSERVE_READ | lib.OBSERVE_WRITE,
}


class Machine:
    """Runs any 8051 program. `image` is the path of Intel HEX, S-records or a dump, or raw code as bytes.

    RAM starts as zeros, or as random bytes from `ram_seed`. `skip_idle=False` and `engine="python"` change
    only the speed. Symbols are looked for beside the image unless `symbols` names a file.
    """

    _KIND = "machine"
    _OPTIONS = frozenset({"cpu", "crystal"})
    _USUAL_SIGNALS: tuple[str, ...] = ("rxd", "txd", *(pin.name for pin in PORT_PINS))
    """Those that are traced and recorded unless others are named."""
    _bit_cycles = 0
    """The period of a board's bit clock."""
    _saves_debug_info = True

    xram: Memory
    """External data memory."""
    serial: Terminal
    """A terminal on the RXD and TXD pins."""

    def __init__(
        self,
        image: ImageSource,
        cpu: str = "8031",
        engine: str = "native",
        skip_idle: bool = True,
        *,
        crystal: Quantity = "11.0592MHz",
        format: str | None = None,
        half: str | None = None,
        symbols: Symbols | StrPath | None = None,
        ram_seed: int | None = None,
    ) -> None:
        clock = Clock(parse_crystal_hz(crystal))
        loaded = load_image(image, size=ADDRESS_SPACE, format=format, half=half)
        code, xram = ffi.from_buffer("uint8_t[]", loaded.data), ffi.new("uint8_t[]", ADDRESS_SPACE)
        c = ffi.new("rig_t *")
        lib.rig_init(c, is_8032(cpu), code, xram, ADDRESS_SPACE)
        c.cpu.stop_on_power_down = True
        rig = Rig(c, clock, {}, keep=(code, xram))
        self._attach(rig, loaded, loaded.data, {}, engine, skip_idle, symbols, ram_seed)
        self.xram = Memory("xram", ffi.buffer(xram))
        self.serial = Terminal(rig, 0, 9600)

    def _attach(
        self,
        rig: Rig,
        image: Image,
        code: bytes,
        more_signals: Mapping[str, Signal],
        engine: str,
        skip_idle: bool,
        symbols: Symbols | StrPath | None,
        ram_seed: int | None,
    ) -> None:
        """What a bare machine and a board have in common."""
        cpu = rig.cpu
        cpu.skip_idle = bool(skip_idle)
        self._rig = rig
        self._image = image
        self._image_path = image.path and os.path.abspath(image.path)
        self._engine = one_of("engine", engine, ("native", "python"))
        if self._engine == "python":
            from getc.mcs51.reference.core import run_rig

            rig.core = run_rig
        if symbols is not None:
            self.symbols = symbols if isinstance(symbols, Symbols) else Symbols.load(symbols)

        self.clock = rig.clock
        self.code = Memory("code", code)
        self.iram = Memory("iram", ffi.buffer(cpu.state.cell, 256 if cpu.is_8032 else 128), rig.c)
        self.sfr = Sfrs(rig)
        self.registers = Registers(rig)
        pins = {signal.name: signal for signal in (PINS_8032 if cpu.is_8032 else PINS)}
        self.signals = Signals(rig.c, {**more_signals, **pins})

        self._build: tuple[object, ...] = (code, self.cpu, self.clock.crystal_hz)
        self._parts: dict[str, Any] = {
            "cpu": ffi.buffer(ffi.addressof(cpu.state)),
            "rig": ffi.buffer(ffi.addressof(rig.c.state)),
            "xram": ffi.buffer(cpu.xram, cpu.xram_size),
            "frames": ffi.buffer(cpu.frames),
        }
        if ram_seed is not None:
            noise = random.Random(whole_number("ram_seed", ram_seed, 2**64 - 1))
            self.iram[:] = noise.randbytes(len(self.iram))
            self._parts["xram"][:] = noise.randbytes(cpu.xram_size)

    def __setattr__(self, name: str, value: object) -> None:
        """Refuse the assignments that look as if they would do something."""
        if name in _SET_ELSEWHERE:
            raise InvalidValue(f"{name} cannot be assigned here; set {_SET_ELSEWHERE[name]}")
        if isinstance(vars(self).get(name), Memory | Sfrs | Registers | Signals | Terminal):
            raise InvalidValue(f"{name} cannot be replaced; assign to a part of it, as in iram[0x30] = 1")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._image.name} at 0x{self.pc:04X}, cycle {self.cycles:,}>"

    # ---- state

    @property
    def cpu(self) -> str:
        return "8032" if self._rig.cpu.is_8032 else "8031"

    @property
    def engine(self) -> str:
        return self._engine

    @property
    def cycles(self) -> int:
        """Machine cycles since power-on. Each is 12 periods of the crystal."""
        return int(self._rig.state.cycles)

    @property
    def pc(self) -> int:
        return int(self._rig.state.pc)

    @pc.setter
    def pc(self, address: int) -> None:
        self.registers["PC"] = address

    @property
    def events(self) -> list[Event]:
        """The last 4,096 events, oldest first. A bare machine has none."""
        self._rig.hooks.collect()
        return list(self._rig.hooks.events)

    @cached_property
    def symbols(self) -> Symbols:
        symbols = Symbols.beside(self._image_path) if self._image_path else Symbols()
        if not symbols._fit(self._image.data):
            doubt = f"the symbols beside {self._image.name} seem to be of another build"
            warnings.warn(doubt, InputWarning, stacklevel=3)
        return symbols

    @property
    def variables(self) -> Variables:
        """The firmware's C variables by name, to read and assign."""
        return Variables(self)

    def address_of(self, where: int | str) -> int:
        """The code address for a number, a number as text, a symbol, or a C line such as "synth.c:42"."""
        if isinstance(where, str) and (line := re.fullmatch(r"(.+):\s*([0-9]{1,9})", where.strip())):
            return self.symbols.addresses_of_line(line[1], int(line[2]))[0]
        if isinstance(where, str) and not where.lstrip().startswith((*"0123456789", "$")):
            return self.symbols.address_of(where.strip())
        return parse_address(where)

    # ---- running

    def run(
        self, cycles: int | None = None, until_pc: int | str | None = None, *, ms: float | None = None
    ) -> Stop:
        """Run for that many more cycles or milliseconds, to the first instruction boundary at or past them.

        It stops sooner, before executing it, at `until_pc`, a breakpoint or opcode A5.
        """
        if cycles is not None and ms is not None:
            raise InvalidValue("give cycles or ms, not both")
        if ms is not None:
            cycles = self.clock.cycles_in_ms(ms)
        # A length beyond the end of time is as good as none, but must not turn into a stop for being stuck.
        limit = MAX_CYCLES if cycles is None else min(self.cycles + self._length(cycles), MAX_CYCLES - 1)
        return self._rig.run(limit, -1 if until_pc is None else self.address_of(until_pc))

    def _length(self, cycles: int) -> int:
        return MAX_CYCLES if isinstance(cycles, int) and cycles > MAX_CYCLES else self.clock.cycles(cycles)

    def step(self) -> Stop:
        """Run one instruction, or the entry to an interrupt, or one cycle of idle mode or reset."""
        return self._rig.run(self.cycles + 1)

    def stop(self) -> None:
        """From a hook or another thread: end the run at the next instruction boundary."""
        self._rig.stop_request = "hook"

    # ---- the outside world

    def drive(self, signal: str, level: int, *, at: Time | None = None, duration: Time | None = None) -> None:
        """Pull a pin or input line low (0) or let it go (1), now or at a time counted from power-on."""
        found = self.signals._find(signal)
        if found.pulled_low_by is None:
            raise InvalidValue(f"{found.name} is not an input; to force it, use stick()")
        self._rig.hold(found.pulled_low_by, not whole_number("a level", level, 1), at, duration)

    def stick(
        self, signal: str, level: int | None, *, at: Time | None = None, duration: Time | None = None
    ) -> None:
        """A fault: hold a signal at 0 or 1 whatever drives it. None frees it."""
        found = self.signals._find(signal)
        faults = (found.stuck_low_by, found.stuck_high_by)
        fault = None if level is None else faults[whole_number("a level", level, 1)]
        if level is not None and fault is None:
            raise InvalidValue(f"{found.name} is a CPU pin, which can be stuck only at 0")
        if level is None and duration is not None:
            raise InvalidValue("freeing a signal takes no duration")
        if fault:
            self._rig.hold(fault, True, at, duration)
        for other in faults:
            if other and other != fault:
                self._rig.hold(other, False, at, None)

    def attach(
        self, device: Device, addresses: range | int | None = None, *, pins: str | Sequence[str] | None = None
    ) -> None:
        """Put a Python device at external addresses or on CPU pins, in place of whatever of ours is there.

        It also hears of any other signals among `pins`, such as latch outputs.
        """
        attach_device(self, device, addresses, pins)

    # ---- hooks: each is called between instructions, straight after its cause

    def break_at(self, where: int | str) -> Hook:
        """Stop every run before the instruction at an address or symbol."""
        rig = self._rig
        return self.on_pc(where, lambda: setattr(rig, "stop_request", "breakpoint"))

    def on_pc(self, where: int | str, callback: Callable[[], object]) -> Hook:
        """Call `callback` whenever a run arrives at an address or symbol."""
        return self._rig.hooks.add(PcWatch(frozenset({self.address_of(where)}), _checked(callback)))

    def on_access(
        self,
        space: Literal["iram", "sfr", "xram"],
        address: int | str,
        callback: Callable[[Access], object],
        *,
        access: Literal["read", "write", "any"] = "write",
        length: int = 1,
    ) -> Hook:
        """Call `callback` after each instruction that reads or writes there."""
        name = one_of("memory", space, ("iram", "sfr", "xram"))
        end = {"iram": len(self.iram), "sfr": 0x100, "xram": ADDRESS_SPACE}[name]
        start = self.sfr._address(address) if name == "sfr" else parse_address(address, limit=end)
        first = place_of(name, start)
        places = range(first, first + whole_number("length", length, end - start, 1))
        accesses = _ACCESSES[one_of("access", access, _ACCESSES)]
        return self._rig.hooks.add(AccessWatch(places, accesses, _checked(callback)))

    def on_signal(
        self, signal: str, callback: Callable[[Edge], object], *, edge: EdgeKind = "either"
    ) -> Hook:
        levels = _LEVELS_AFTER[one_of("edge", edge, _LEVELS_AFTER)]
        return self._rig.hooks.add(EdgeWatch(self.signals._find(signal), levels, _checked(callback)))

    def on_event(self, kind: str | None, callback: Callable[[Event], object]) -> Hook:
        """Call `callback` at each event of a kind, or with None at every event."""
        hooks = self._rig.hooks
        name = None if kind is None else one_of("event", kind, hooks.event_kinds)
        return hooks.add(EventWatch(name, _checked(callback)))

    # ---- waits: each raises WaitTimeout once its emulated time is up

    def wait_for_signal(self, signal: str, level: int = 1, *, within_ms: float) -> None:
        """Run until a signal has a level, which it may have already."""
        level = whole_number("a level", level, 1)
        self.clock.cycles_in_ms(within_ms)  # a bad limit is an error even with no need to wait
        if self.signals[signal] != level:
            self.wait_for_edge(signal, "rising" if level else "falling", within_ms=within_ms)

    def wait_for_edge(self, signal: str, edge: EdgeKind = "either", *, within_ms: float) -> Edge:
        seen: list[Edge] = []
        with self.on_signal(signal, seen.append, edge=edge):
            change = {"rising": "rise", "falling": "fall"}.get(edge, "change")
            self._rig.wait(f"{self.signals._find(signal).name} to {change}", within_ms, seen.__len__)
        return seen[0]

    def wait_for_event(self, kind: str, *, within_ms: float, **details: object) -> Event:
        """Run until the next event of a kind that has these details."""
        seen: list[Event] = []

        def consider(event: Event) -> None:
            if missing := details.keys() - event.details.keys():
                raise InvalidValue(f"a {event.kind} event has no {quoted(min(missing))}")
            if all(event.details[name] == value for name, value in details.items()):
                seen.append(event)

        with self.on_event(kind, consider):
            self._rig.wait(f"a {kind} event{f' with {details}' if details else ''}", within_ms, seen.__len__)
        return seen[0]

    def wait_for_symbol(self, where: int | str, *, within_ms: float) -> None:
        """Run until the next arrival at a symbol or address."""
        arrivals: list[None] = []
        with self.on_pc(where, lambda: arrivals.append(None)):
            name = quoted(where) if isinstance(where, str) else f"0x{where:04X}"
            self._rig.wait(f"PC to reach {name}", within_ms, arrivals.__len__)

    # ---- measuring firmware

    def call(
        self,
        function: int | str,
        *arguments: object,
        within_ms: float = 1000,
        types: Sequence[str] | None = None,
        returns: str | Sequence[str] | None = None,
        registers: Mapping[str, int] | None = None,
        reentrant: bool = False,
        interrupts: bool = False,
    ) -> "CallResult":
        """Run one function by SDCC's calling convention, and return its value and its cycles.

        A machine that is still starting runs to `main` first. Interrupts wait unless `interrupts` is set.
        Afterwards PC, SP and the registers are as before; memory, devices and time have moved on.
        `types`, `returns` and `reentrant` stand in for a .cdb, and `registers` is for assembly routines.
        """
        from getc.mcs51.calling import Convention, call

        convention = Convention(types, returns, {} if registers is None else registers, reentrant)
        return call(self, function, arguments, convention, within_ms, interrupts)

    def coverage(self) -> "AbstractContextManager[Coverage]":
        """Note the instructions, branches and C lines that run during a `with` block."""
        from getc.mcs51.coverage import measure_coverage

        return measure_coverage(self)

    def cycle_profile(self) -> "AbstractContextManager[CycleProfile]":
        """Count cycles and calls by function during a `with` block, which runs without shortcuts."""
        from getc.mcs51.cycle_profile import measure_cycles

        return measure_cycles(self)

    # ---- waveforms

    def trace(self, path: StrPath, signals: SignalNames | None = None) -> AbstractContextManager[None]:
        """Stream signals to a VCD file during a `with` block. An exception leaves `path` as it was."""
        from getc.mcs51.trace import trace

        return trace(self, path, signals)

    def record(self, signals: SignalNames | None = None) -> AbstractContextManager[Recording]:
        """Keep the edges of signals during a `with` block. The run raises Error at over 4,000,000."""
        return record(self, signals)

    # ---- snapshots

    def snapshot(self) -> Snapshot:
        snapshot, devices = take_snapshot(self._rig, self._build, self._parts), self._rig.devices
        return replace(snapshot, _devices=devices.states()) if devices else snapshot

    def restore(self, snapshot: Snapshot) -> None:
        """Go back, or forward, to a snapshot. Hooks stay as they are."""
        if self._rig.is_in_site:
            raise InvalidValue("this board runs with the others of its site; restore the whole site")
        self._check_restorable(snapshot)
        restore_snapshot(self._rig, snapshot, self._parts)
        if self._rig.devices:
            self._rig.devices.set_states(snapshot._devices)

    def _check_restorable(self, snapshot: Snapshot) -> None:
        if not isinstance(snapshot, Snapshot):
            raise InvalidValue(f"restore takes what snapshot() returned, not {quoted(snapshot)}")
        if snapshot._build != self._build:
            raise InvalidValue(
                "the snapshot is of a machine with another ROM, CPU, crystal, profile or jumpers"
            )
        if any(isinstance(watch, Recorder) for watch in self._rig.hooks.watches):
            raise InvalidValue("a snapshot cannot be restored while signals are being recorded")

    def save(self, path: StrPath) -> None:
        """Write the whole machine, with its ROM, to a file for `getc.load`. Hooks are not saved."""
        from getc.mcs51.saving import write_save_file

        write_save_file(path, self._to_data())

    def __reduce__(self) -> tuple[object, ...]:
        devices = self._rig.devices.objects() if self._rig.devices else []
        how = (self._to_data(), self._engine, bool(self._rig.cpu.skip_idle), devices)
        return self._from_data, how, {"symbols": self.symbols}

    def _options(self) -> dict[str, Any]:
        """As plain data, the arguments that build another machine like this one."""
        return {"cpu": self.cpu, "crystal": f"{self.clock.crystal_hz}Hz"}

    def _twin(self) -> Self:
        """A new machine on the fast engine, for this one's snapshots."""
        # Symbols are slow to read, so if this one has not needed them yet, nor does the twin.
        twin = type(self)(self._image, symbols=vars(self).get("symbols"), **self._twin_options())
        twin._image_path = self._image_path
        if self._rig.devices:
            twin._rig.devices = Devices(twin._rig)
            twin._rig.devices.stand_in_for(self._rig.devices)
        return twin

    def _twin_options(self) -> dict[str, Any]:
        return self._options()

    def _to_data(self) -> dict[str, Any]:
        from getc.mcs51 import saving

        return {
            "kind": self._KIND,
            "options": self._options(),
            "image": saving.image_to_data(self._image),
            "symbols": [list(symbol[:3]) for symbol in self.symbols],
            "debug": saving.debug_info_to_data(self.symbols) if self._saves_debug_info else None,
            "devices": self._rig.devices.to_data() if self._rig.devices else [],
            "state": saving.state_to_data(self.snapshot()),
        }

    @classmethod
    def _from_data(
        cls, data: dict[str, Any], engine: str, skip_idle: bool, devices: Sequence[Device] = ()
    ) -> Self:
        from getc.mcs51 import saving

        saving.require(data["options"].keys() == cls._OPTIONS, "its options are not those of its kind")
        machine = cls(
            saving.image_from_data(data["image"]), engine=engine, skip_idle=skip_idle, **data["options"]
        )
        if not machine.symbols:
            machine.symbols = saving.symbols_from_data(data["symbols"], data.get("debug"))
        attach_saved_devices(machine, data.get("devices", []), devices)
        snapshot = saving.state_from_data(data["state"], machine.snapshot())
        machine._require_possible(data["state"])
        machine.restore(snapshot)
        return machine

    def _require_possible(self, state: dict[str, Any]) -> None:
        """For a board to check its own part of a saved state."""


def is_8032(cpu: str) -> bool:
    return one_of("cpu", cpu, ("8031", "8032")) == "8032"


def _checked(callback: Callable[..., object]) -> Callable[..., object]:
    if not callable(callback):
        raise InvalidValue(f"a hook needs a function to call, not {quoted(callback)}")
    return callback
