"""Views of a machine's memories and registers. Reading them never changes the machine."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, overload

from getc._native import lib
from getc.common.checks import whole_number
from getc.common.errors import AddressError, InvalidValue
from getc.common.text import quoted, unknown_name
from getc.mcs51.registers import SFRS, SFRS_8032
from getc.mcs51.rig import Rig

_SFR_CELLS = lib.MCS51_CELL_SFR - 0x80
_LARGEST_SLICE = 0x10000
_BANK_BITS = 0x18
_CARRY = 0x80


class Memory:
    """An index gives an int, and a slice gives bytes. Both can be assigned to."""

    def __init__(self, name: str, buffer: Any, owner: object = None) -> None:
        self._name = name
        self._buffer = memoryview(buffer)
        self._owner = owner  # keeps the C memory alive

    def __len__(self) -> int:
        return len(self._buffer)

    def __iter__(self) -> Iterator[int]:
        return iter(self[:])

    def __bytes__(self) -> bytes:
        return self[:]

    def __repr__(self) -> str:
        return f"<{self._name}: {len(self):,} bytes>"

    @overload
    def __getitem__(self, where: int) -> int: ...
    @overload
    def __getitem__(self, where: slice) -> bytes: ...
    def __getitem__(self, where: int | slice) -> int | bytes:
        data = self._read(self._addresses(where))
        return data if isinstance(where, slice) else data[0]

    def __setitem__(self, where: int | slice, value: int | Iterable[int]) -> None:
        if self._buffer.readonly:
            raise InvalidValue(f"{self._name} is read-only; load another image to change it")
        addresses = self._addresses(where)
        data = _as_bytes(value) if isinstance(where, slice) else bytes([whole_number("a byte", value, 0xFF)])
        if len(data) != len(addresses):
            count = f"over {_LARGEST_SLICE:,}" if len(data) > _LARGEST_SLICE else f"{len(data):,}"
            raise InvalidValue(f"{count} bytes cannot fill {len(addresses):,} addresses of {self._name}")
        self._write(addresses, data)

    def _addresses(self, where: object) -> range:
        if isinstance(where, slice):
            try:
                return range(len(self))[where]
            except (TypeError, ValueError):
                raise AddressError(f"{quoted(where)} is not a slice of {self._name} addresses") from None
        if not isinstance(where, numbers.Integral) or not 0 <= int(where) < len(self):
            shown = hex(where) if isinstance(where, int) and abs(where) < 2**64 else quoted(where)
            raise AddressError(f"{self._name} has addresses 0x0 to 0x{len(self) - 1:X}, not {shown}")
        return range(int(where), int(where) + 1)

    def _read(self, addresses: range) -> bytes:
        if addresses.step == 1:
            return bytes(self._buffer[addresses.start : addresses.stop])
        return bytes(self._buffer[address] for address in addresses)

    def _write(self, addresses: range, data: bytes) -> None:
        for address, byte in zip(addresses, data, strict=True):
            self._buffer[address] = byte


def _as_bytes(value: Any) -> bytes:
    try:
        return bytes(islice(value, _LARGEST_SLICE + 1))  # it may be endless
    except (TypeError, ValueError):
        raise InvalidValue(f"a slice takes bytes, or numbers from 0 to 255, not {quoted(value)}") from None


class Sfrs(Mapping[str, int]):
    """The special function registers, by name or address.

    A port reads as its latch; `signals` has the pins. Assigning acts as a MOV would, so SBUF sends.
    """

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._addresses = SFRS_8032 if rig.cpu.is_8032 else SFRS

    def __getitem__(self, register: str | int) -> int:
        return int(self._rig.state.cell[_SFR_CELLS + self._address(register)])

    def __setitem__(self, register: str | int, value: int) -> None:
        address, byte = self._address(register), whole_number("a byte", value, 0xFF)
        with self._rig.lock:
            lib.mcs51_poke_sfr(self._rig.cpu, address, byte)
        self._rig.hooks.deliver()

    def __iter__(self) -> Iterator[str]:
        return iter(self._addresses)

    def __len__(self) -> int:
        return len(self._addresses)

    def __repr__(self) -> str:
        return " ".join(f"{name}={value:02X}" for name, value in self.items())

    def _address(self, register: str | int) -> int:
        if isinstance(register, numbers.Integral):
            if not 0x80 <= int(register) <= 0xFF:
                raise AddressError(f"SFRs have addresses 0x80 to 0xFF, not {quoted(register)}")
            return int(register)
        name = register.strip().upper() if isinstance(register, str) else ""
        address = self._addresses.get("ACC" if name == "A" else name)
        if address is None:
            raise unknown_name("SFR", register, self._addresses)
        return address


class Registers(Mapping[str, int]):
    """The programmer's registers. R0 to R7 are those of the selected bank, and C is the carry."""

    _NAMES = ("PC", "A", "B", "PSW", "SP", "DPTR", "C", *(f"R{number}" for number in range(8)))

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._sfr = Sfrs(rig)

    def __getitem__(self, register: str) -> int:
        name, sfr = self._name(register), self._sfr
        if name == "PC":
            return int(self._rig.state.pc)
        if name == "DPTR":
            return sfr["DPH"] << 8 | sfr["DPL"]
        if name == "C":
            return int(bool(sfr["PSW"] & _CARRY))
        return int(self._rig.state.cell[self._cell(name)]) if name[0] == "R" else sfr[name]

    def __setitem__(self, register: str, value: int) -> None:
        name, sfr = self._name(register), self._sfr
        value = whole_number(name, value, {"PC": 0xFFFF, "DPTR": 0xFFFF, "C": 1}.get(name, 0xFF))
        if name == "PC":
            with self._rig.lock:
                self._rig.state.pc = value
        elif name == "DPTR":
            sfr["DPH"], sfr["DPL"] = divmod(value, 0x100)
        elif name == "C":
            sfr["PSW"] = sfr["PSW"] & ~_CARRY | value * _CARRY
        elif name[0] == "R":
            self._rig.state.cell[self._cell(name)] = value
        else:
            sfr[name] = value

    def __iter__(self) -> Iterator[str]:
        return iter(self._NAMES)

    def __len__(self) -> int:
        return len(self._NAMES)

    def __repr__(self) -> str:
        digits = {"PC": 4, "DPTR": 4, "C": 1}
        return " ".join(f"{name}={value:0{digits.get(name, 2)}X}" for name, value in self.items())

    def _name(self, register: str) -> str:
        name = register.strip().upper() if isinstance(register, str) else ""
        if name not in self._NAMES:
            raise unknown_name("register", register, self._NAMES)
        return name

    def _cell(self, name: str) -> int:
        return (self._sfr["PSW"] & _BANK_BITS) + int(name[1])
