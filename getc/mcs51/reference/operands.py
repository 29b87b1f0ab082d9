"""The addressing modes: from an operand's kind, as the opcode table names it, to the place that it means."""

from collections.abc import Callable
from functools import partial

from getc.mcs51.reference.chip import Chip
from getc.mcs51.reference.names import ACC, CY, DPH, DPL, P2, PSW, RS0, RS1


class Operand:
    """A bit, byte or word. What `address` counts in depends on the subclass."""

    __slots__ = ("address", "chip")
    all_ones = 0xFF

    def __init__(self, chip: Chip, address: int) -> None:
        self.chip = chip
        self.address = address

    def read(self) -> int:
        raise NotImplementedError

    def read_to_modify(self) -> int:
        """The same, except that a port gives its latch and not its pins."""
        return self.read()

    def write(self, value: int) -> None:
        raise NotImplementedError


class Constant(Operand):
    """Immediate data, or where a jump goes."""

    def read(self) -> int:
        return self.address


class Accumulator(Operand):
    def read(self) -> int:
        return self.chip.sfr[ACC]

    def write(self, value: int) -> None:
        self.chip.sfr[ACC] = value


class Carry(Operand):
    all_ones = 1

    def read(self) -> int:
        return 1 if self.chip.sfr[PSW] & CY else 0

    def write(self, value: int) -> None:
        self.chip.sfr[PSW] = self.chip.sfr[PSW] & ~CY | CY * value


class DataPointer(Operand):
    all_ones = 0xFFFF

    def read(self) -> int:
        return self.chip.read_direct(DPL) | self.chip.read_direct(DPH) << 8

    def write(self, value: int) -> None:
        self.chip.write_direct(DPL, value & 0xFF)
        self.chip.write_direct(DPH, value >> 8)


class InternalRam(Operand):
    def read(self) -> int:
        return self.chip.read_iram(self.address)

    def write(self, value: int) -> None:
        self.chip.write_iram(self.address, value)


class Direct(Operand):
    def read(self) -> int:
        return self.chip.read_direct(self.address)

    def read_to_modify(self) -> int:
        return self.chip.read_direct(self.address, latch=True)

    def write(self, value: int) -> None:
        self.chip.write_direct(self.address, value)


class Bit(Operand):
    __slots__ = ("_position",)
    all_ones = 1

    def __init__(self, chip: Chip, bit_address: int) -> None:
        super().__init__(chip, 0x20 + bit_address // 8 if bit_address < 0x80 else bit_address & 0xF8)
        self._position = bit_address % 8

    def read(self) -> int:
        return self.chip.read_direct(self.address, wanted=1 << self._position) >> self._position & 1

    def read_to_modify(self) -> int:
        return self.chip.read_direct(self.address, latch=True) >> self._position & 1

    def write(self, value: int) -> None:
        others = self.chip.stored_at(self.address) & ~(1 << self._position)
        self.chip.write_direct(self.address, others | value << self._position)


class InvertedBit(Bit):
    def read(self) -> int:
        return super().read() ^ 1


class ExternalRam(Operand):
    def read(self) -> int:
        return self.chip.read_external(self.address)

    def write(self, value: int) -> None:
        self.chip.write_external(self.address, value)


def _register(number: int, chip: Chip) -> Operand:
    return InternalRam(chip, chip.sfr[PSW] & (RS1 | RS0) | number)


def _indirect(number: int, chip: Chip) -> Operand:
    return InternalRam(chip, _register(number, chip).read())


def _external_indirect(number: int, chip: Chip) -> Operand:
    return ExternalRam(chip, chip.sfr[P2] << 8 | _register(number, chip).read())


def _word(chip: Chip) -> Operand:
    return Constant(chip, chip.fetch() << 8 | chip.fetch())


def _relative(chip: Chip) -> Operand:
    offset = chip.fetch()
    return Constant(chip, (chip.pc + offset - (0x100 if offset & 0x80 else 0)) & 0xFFFF)


def _within_page(top_bits: int, chip: Chip) -> Operand:
    low_byte = chip.fetch()
    return Constant(chip, chip.pc & 0xF800 | top_bits << 8 | low_byte)  # the page of the next instruction


def _indexed(chip: Chip, base: int) -> Operand:
    return Constant(chip, (base + chip.sfr[ACC]) & 0xFFFF)


Locator = Callable[[Chip], Operand]
"""Fetches an operand's bytes, if it has any, and follows its pointer."""

_LOCATORS: dict[str, Locator] = {
    "A": lambda chip: Accumulator(chip, ACC),
    "AB": lambda chip: Accumulator(chip, ACC),
    "C": lambda chip: Carry(chip, PSW),
    "DPTR": lambda chip: DataPointer(chip, DPL),
    "direct": lambda chip: Direct(chip, chip.fetch()),
    "bit": lambda chip: Bit(chip, chip.fetch()),
    "/bit": lambda chip: InvertedBit(chip, chip.fetch()),
    "#data": lambda chip: Constant(chip, chip.fetch()),
    "#data16": _word,
    "addr16": _word,
    "rel": _relative,
    "@DPTR": lambda chip: ExternalRam(chip, DataPointer(chip, DPL).read()),
    "@A+DPTR": lambda chip: _indexed(chip, DataPointer(chip, DPL).read()),
    "@A+PC": lambda chip: _indexed(chip, chip.pc),
    **{f"R{number}": partial(_register, number) for number in range(8)},
}


def locator(opcode: int, mnemonic: str, kind: str) -> Locator:
    if kind == "addr11":
        return partial(_within_page, opcode >> 5)
    if kind in ("@R0", "@R1"):
        return partial(_external_indirect if mnemonic == "MOVX" else _indirect, int(kind[-1]))
    return _LOCATORS[kind]
