"""Whatever holds a value that can be printed, set or watched, and the names that it goes by."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from getc.board.board import Board
from getc.board.memory_map import LATCHES, SWITCH_BUFFERS
from getc.board.switches import NAMES as SWITCH_NAMES
from getc.common.errors import AddressError, InvalidValue
from getc.mcs51.c_types import BIT, UINT8, CType, integer, raw_bytes
from getc.mcs51.debug_info import Variable
from getc.mcs51.machine import Machine
from getc.mcs51.registers import BITS, BITS_8032, SFRS, SFRS_8032

Space = Literal["iram", "xram", "sfr", "code", "pc", "latch", "switches", "signal"]

MEMORIES: dict[str, Space] = {"iram": "iram", "xram": "xram", "sfr": "sfr", "code": "code"}

_UINT16 = integer(2, signed=False)
_LATCH_ADDRESSES = {name: address for address, name in LATCHES.items()}
_BUFFER_ADDRESSES = {name: address for address, name in SWITCH_BUFFERS.items()}
_POINTS_INTO: dict[str, Space] = {"PC": "code", "DPTR": "xram", "SP": "iram", "R0": "iram", "R1": "iram"}
_GENERIC_TAGS = {0x00: "__xdata", 0x40: "__data", 0x60: "__pdata", 0x80: "__code"}
_QUALIFIED_SPACES: dict[str | None, Space] = {
    "__xdata": "xram",
    "__data": "iram",
    "__idata": "iram",
    "__code": "code",
}
_REGISTER_ALIASES = {"A": "ACC", "C": "CY"}


@dataclass(frozen=True)
class Place:
    name: str
    space: Space
    address: int = 0
    type: CType = UINT8
    bit: int | None = None
    """Of the byte at `address`."""

    def read(self, machine: Machine) -> Any:
        if self.space == "signal":
            return machine.signals[self.name]
        data = self.read_bytes(machine)
        return self.type.decode(data) if self.bit is None else data[0] >> self.bit & 1

    def read_bytes(self, machine: Machine) -> bytes:
        span = self._span(machine)
        if self.space == "sfr":
            return bytes(machine.sfr[address] for address in span)
        if self.space == "pc":
            return machine.pc.to_bytes(2, "little")
        if self.space == "latch":
            return bytes([as_board(machine).latches[LATCHES[self.address]]])
        return bytes(getattr(machine, self._memory_name)[span.start : span.stop])

    def write(self, machine: Machine, value: Any) -> None:
        if self.space in ("signal", "switches"):
            instead = "drive or stick" if self.space == "signal" else "flip"
            raise InvalidValue(f"{self.name} cannot be set; use {instead}")
        old = self.read_bytes(machine)
        data = self.type.encode(value, self.name, old)
        if self.bit is not None:
            data = bytes([old[0] & ~(1 << self.bit) | data[0] << self.bit])
        if self.space == "pc":
            machine.pc = value
        elif self.space == "sfr":
            for offset, byte in enumerate(data):
                machine.sfr[self.address + offset] = byte
        else:
            getattr(machine, self._memory_name)[self.address : self.address + len(data)] = data

    @property
    def _memory_name(self) -> str:
        return "xram" if self.space in ("latch", "switches") else self.space

    def _span(self, machine: Machine) -> range:
        span, valid = range(self.address, self.address + self.type.size), addresses_in(machine, self.space)
        if span.start < valid.start or span.stop > valid.stop:
            raise AddressError(f"{self.name} is outside {self.space}: 0x{valid[0]:X} to 0x{valid[-1]:X}")
        return span

    def element(self, index: int) -> "Place":
        element = UINT8 if self.type.kind == "bytes" else self.type.element
        if element is None or not 0 <= index * element.size < self.type.size:
            raise InvalidValue(f"{self.name} ({self.type}) has no element {index}")
        return Place(f"{self.name}[{index}]", self.space, self.address + index * element.size, element)

    def member(self, name: str) -> "Place":
        member = self.type.member(name)
        return Place(f"{self.name}.{name}", self.space, self.address + member.offset, member.type)

    def bit_of(self, number: int) -> "Place":
        if self.type.kind != "int" or self.space == "pc" or number >= 8 * self.type.size:
            raise InvalidValue(f"{self.name} has no bit {number}")
        return Place(f"{self.name}.{number}", self.space, self.address + number // 8, BIT, number % 8)

    def extended(self, length: int) -> "Place":
        """That many bytes from here on."""
        if self.space not in MEMORIES or self.bit is not None or not 1 <= length <= 0x10000:
            raise InvalidValue(f"{self.name} is not the start of {length:,} bytes of memory")
        return replace(self, name=f"{self.name}@{length}", type=raw_bytes(length))

    @property
    def signal(self) -> str | None:
        """The signal that this is, if it is one or a latch's bit."""
        if self.space == "latch" and self.bit is not None:
            return f"{LATCHES[self.address]}_{self.bit}".lower()
        return self.name if self.space == "signal" else None


def as_board(machine: Machine) -> Board:
    if not isinstance(machine, Board):
        raise InvalidValue("that is part of the GETC, and this is a bare machine")
    return machine


def addresses_in(machine: Machine, space: Space) -> range:
    return {"iram": range(len(machine.iram)), "sfr": range(0x80, 0x100)}.get(space, range(0x10000))


def byte_at(space: Space, address: int) -> Place:
    digits = 2 if space in ("iram", "sfr") else 4
    return Place(f"{space}[{'-' * (address < 0)}0x{abs(address):0{digits}X}]", space, address)


def data_at(machine: Machine, address: int) -> Place:
    return byte_at("iram" if address < len(machine.iram) else "xram", address)


def pointed_at(machine: Machine, pointer: Place) -> Place | None:
    """The byte that a C pointer or an address register points at. None for anything else."""
    if pointer.name in _POINTS_INTO:
        return byte_at(_POINTS_INTO[pointer.name], pointer.read(machine))
    if pointer.type.kind != "pointer":
        return None
    tag, address = divmod(pointer.read(machine), 0x10000)
    qualifier = _GENERIC_TAGS.get(tag) if pointer.type.size == 3 else pointer.type.name.split()[-2]
    if qualifier == "__pdata":
        return byte_at("xram", machine.sfr["P2"] << 8 | address & 0xFF)
    if qualifier not in _QUALIFIED_SPACES:
        raise InvalidValue(f"{pointer.name} points into no memory: its tag is 0x{tag:02X}")
    space = _QUALIFIED_SPACES[qualifier]
    return byte_at(space, address & 0xFF if space == "iram" else address)


def variable_place(variable: Variable) -> Place:
    name, address = variable.name, variable.address
    if address is None:
        raise InvalidValue(f"the address of {name} is only in SDCC's .rst listings; keep them with the .cdb")
    if variable.space == "bit":
        return _bit_place(name, address)
    spaces: dict[str, Space] = {"code": "code", "data": "iram"}
    return Place(name, spaces.get(variable.space, "xram"), address, variable.type)


def _bit_place(name: str, address: int) -> Place:
    if address >= 0x80:
        return Place(name, "sfr", address & ~7, BIT, address % 8)
    return Place(name, "iram", 0x20 + address // 8, BIT, address % 8)


def register_place(machine: Machine, name: str) -> Place | None:
    """A register, SFR, SFR bit, latch or DIP switch, in any case. R0 to R7 are of the present bank."""
    name = name.upper()
    known = _REGISTER_ALIASES.get(name, name)
    sfrs, bits = _sfrs_and_bits(machine)
    if known in sfrs:
        return Place(name, "sfr", sfrs[known])
    if known in bits:
        return _bit_place(name, bits[known])
    if name in ("PC", "DPTR"):
        return Place(name, "pc", 0, _UINT16) if name == "PC" else Place(name, "sfr", SFRS["DPL"], _UINT16)
    if re.fullmatch("R[0-7]", name):
        return Place(name, "iram", (machine.sfr["PSW"] & 0x18) + int(name[1]))
    if isinstance(machine, Board) and name in _LATCH_ADDRESSES:
        return Place(name, "latch", _LATCH_ADDRESSES[name])
    if isinstance(machine, Board) and name in SWITCH_NAMES:
        return Place(name, "switches", _BUFFER_ADDRESSES[getattr(machine.profile.switches, name.lower())])
    return None


def register_names(machine: Machine) -> list[str]:
    sfrs, bits = _sfrs_and_bits(machine)
    board = (*_LATCH_ADDRESSES, *SWITCH_NAMES) if isinstance(machine, Board) else ()
    return list(dict.fromkeys([*machine.registers, *sfrs, *bits, *board]))


def _sfrs_and_bits(machine: Machine) -> tuple[dict[str, int], dict[str, int]]:
    return (SFRS_8032, BITS_8032) if machine.cpu == "8032" else (SFRS, BITS)
