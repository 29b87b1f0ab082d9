"""What the chip remembers, and how its memories and ports answer reads and writes."""

from typing import Any

from getc._native import ffi, lib

from getc.mcs51.reference.names import (  # isort: skip
    ACC, IE, INT0, INT1, IP, P0, P1, P2, P3, PARITY, PORTS, PSW, RXD, SBUF, SCON, SP, T0, T1, T2, T2EX,
)  # fmt: skip
from getc.mcs51.reference.uart import Uart
from getc.mcs51.registers import SFRS, SFRS_8032

_SFR_CELLS = lib.MCS51_CELL_SFR - 0x80
_REGISTERS_8031 = frozenset(SFRS.values())
_REGISTERS_8032 = frozenset(SFRS_8032.values())
_READ, _WRITE = lib.OBSERVE_READ, lib.OBSERVE_WRITE


class Chip:
    """A view of an mcs51_t for one run. Memory is shared with it; `store` puts back the rest."""

    def __init__(self, c: Any) -> None:
        self.c = c
        self.wires = c.wires
        self.is_8032: bool = c.is_8032
        self.counter_pins = T0 | T1 | (T2 | T2EX if self.is_8032 else 0)
        self.sampled_pins = RXD | INT0 | INT1 | self.counter_pins
        self._registers = _REGISTERS_8032 if self.is_8032 else _REGISTERS_8031
        self._is_watched = bool(c.observer.watched)

        state = c.state
        cells = memoryview(ffi.buffer(state.cell))
        self.code = memoryview(ffi.buffer(c.code, 0x10000))
        self._iram = cells[: 256 if self.is_8032 else 128]
        self.sfr = cells[_SFR_CELLS : _SFR_CELLS + 0x100]
        """By address, with no side effects: ports as latches, and PSW with a stale parity bit."""

        # emu/state.h explains these.
        self.cycles: int = state.cycles
        self.pc: int = state.pc
        self.sampled: int = state.sampled
        self.fell: int = state.fell
        self.in_service: int = state.in_service
        self.entering: int = state.entering
        self.uart = Uart(state.uart, self.sfr, self.drive_pins)

        self.outputs = self._port_outputs()
        self._fetched_bits = 0
        self.pins = 0
        """As sampled in this cycle."""
        self.may_poll = True
        """Cleared by an instruction after which no interrupt is accepted."""

    def store(self) -> None:
        state = self.c.state
        state.cycles, state.pc = self.cycles, self.pc
        self.c.fetched_bits |= self._fetched_bits
        state.sampled, state.fell = self.sampled, self.fell
        state.in_service, state.entering = self.in_service, self.entering
        self.uart.store(state.uart)
        self._update_parity()

    def reset(self) -> None:
        sfr = self.sfr
        for address in range(0x80, 0x100):
            if address != SBUF:
                sfr[address] = 0xFF if address in PORTS or address not in self._registers else 0
        sfr[SP] = 7
        self.pc = self.in_service = self.entering = self.fell = 0
        self.sampled = self.sampled_pins
        self.uart.reset()
        self.drive_pins()

    # ---- pins

    def _port_outputs(self) -> int:
        sfr = self.sfr
        return sfr[P0] | sfr[P1] << 8 | sfr[P2] << 16 | (sfr[P3] & (0xFC | self.uart.outputs)) << 24

    def drive_pins(self) -> None:
        outputs = self._port_outputs()
        if outputs != self.outputs:
            self.outputs = outputs
            lib.mcs51_bus_drive(self.c, outputs, self.cycles)

    # ---- code memory

    def fetch(self) -> int:
        byte = self.code[self.pc]
        self._fetched_bits |= self.pc
        self.pc = (self.pc + 1) & 0xFFFF
        return byte

    # ---- internal RAM, as registers, pointers and the stack reach it

    def read_iram(self, address: int) -> int:
        value = self._iram[address] if address < len(self._iram) else 0xFF
        self._report(address, _READ, value)
        return value

    def write_iram(self, address: int, value: int) -> None:
        self._report(address, _WRITE, value)
        if address < len(self._iram):
            self._iram[address] = value

    def push(self, value: int) -> None:
        self.sfr[SP] = (self.sfr[SP] + 1) & 0xFF
        self.write_iram(self.sfr[SP], value)

    def pop(self) -> int:
        value = self.read_iram(self.sfr[SP])
        self.sfr[SP] = (self.sfr[SP] - 1) & 0xFF
        return value

    def call(self, address: int, frame_kind: int) -> None:
        self.push(self.pc & 0xFF)
        self.push(self.pc >> 8)
        self.c.frames[self.sfr[SP]] = frame_kind | self.pc
        self.pc = address

    # ---- direct addresses

    def stored_at(self, address: int) -> int:
        """For a port that is its latch. No watchpoint sees this read."""
        if address == PSW:
            self._update_parity()
        return self._iram[address] if address < 0x80 else self.sfr[address]

    def read_direct(self, address: int, *, latch: bool = False, wanted: int = 0xFF) -> int:
        if address < 0x80:
            return self.read_iram(address)
        reads_pins = address in PORTS and not latch
        if reads_pins:
            self.c.pins_read |= wanted << 8 * PORTS.index(address)
        value = self.pins >> 8 * PORTS.index(address) & 0xFF if reads_pins else self.stored_at(address)
        self._report(_SFR_CELLS + address, _READ, value)
        return value

    def write_direct(self, address: int, value: int) -> None:
        if address < 0x80:
            self.write_iram(address, value)
            return
        self._report(_SFR_CELLS + address, _WRITE, value)
        if address == SBUF:
            self.uart.write_sbuf(value)
        elif address == SCON:
            self.uart.write_scon(value)
        elif address in self._registers:
            self.sfr[address] = value
            if address in PORTS:
                self.drive_pins()
            elif address in (IE, IP):
                self.may_poll = False

    def _update_parity(self) -> None:
        self.sfr[PSW] = self.sfr[PSW] & ~PARITY | self.sfr[ACC].bit_count() & PARITY

    # ---- external data memory

    def read_external(self, address: int) -> int:
        self._take_bus()
        value: int = lib.mcs51_bus_read(self.c, address, self.cycles)
        self._report(lib.OBSERVE_XRAM + address, _READ, value)
        return value

    def write_external(self, address: int, value: int) -> None:
        self._take_bus()
        self._report(lib.OBSERVE_XRAM + address, _WRITE, value)
        lib.mcs51_bus_write(self.c, address, value, self.cycles)

    def _take_bus(self) -> None:
        self.c.state.pc = self.pc
        self.sfr[P0] = 0xFF
        self.drive_pins()

    def _report(self, place: int, access: int, value: int) -> None:
        if self._is_watched:
            lib.mcs51_observe_access(self.c, place, access, value)
