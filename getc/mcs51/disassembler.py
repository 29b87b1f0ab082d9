"""Machine code to text: one instruction, or a linear listing of an image."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Literal, NamedTuple, Protocol

from getc.mcs51.opcodes import MOV_DIRECT_DIRECT, OPCODES, OPERAND_BYTES, UNDEFINED_OPCODE
from getc.mcs51.registers import BITS, BITS_8032, SFRS, SFRS_8032, VECTORS, VECTORS_8032
from getc.mcs51.symbols import Symbols

Cpu = Literal["8031", "8032"]
Access = Literal["read", "write"]

_BLANK = 0xFF
_NOP = 0x00
_SHORTEST_FOLDED_BLANK = 4  # FF is also MOV R7,A, but no program repeats that
_TARGET_KINDS = ("rel", "addr11", "addr16")
_CALLS = ("ACALL", "LCALL")
_NEVER_FALL_THROUGH = ("AJMP", "LJMP", "SJMP", "JMP", "RET", "RETI")
_PORTS = {SFRS[name] for name in ("P0", "P1", "P2", "P3")}
_DPTR_SHIFTS = {SFRS["DPL"]: 0, SFRS["DPH"]: 8}
_SFR_NAMES = {
    cpu: {address: name for name, address in sfrs.items()}
    for cpu, sfrs in (("8031", SFRS), ("8032", SFRS_8032))
}
# A port pin reads better as P3.5 than as T1, an alternate function that the board may not use.
_BIT_NAMES = {
    cpu: {address: name for name, address in bits.items() if address & 0xF8 not in _PORTS}
    for cpu, bits in (("8031", BITS), ("8032", BITS_8032))
}


class Code(Protocol):
    """Bytes, or a machine's `code`."""

    def __len__(self) -> int: ...
    def __getitem__(self, address: int, /) -> int: ...


class Operand(NamedTuple):
    kind: str  # as in the opcode table
    value: int | None = None  # None for a register; for a jump, the address that it reaches


class Instruction(NamedTuple):
    address: int
    raw: bytes
    mnemonic: str
    operands: tuple[Operand, ...]  # in assembly order
    cycles: int

    @property
    def next_address(self) -> int:
        return (self.address + len(self.raw)) & 0xFFFF

    @property
    def target(self) -> int | None:
        """Where a jump or call goes, if the instruction itself says."""
        return next((value for kind, value in self.operands if kind in _TARGET_KINDS), None)

    @property
    def is_call(self) -> bool:
        return self.mnemonic in _CALLS

    @property
    def falls_through(self) -> bool:
        """Whether execution can go on at next_address, at once or when a call returns."""
        return self.mnemonic not in _NEVER_FALL_THROUGH


class Wiring(NamedTuple):
    """What a board has on the CPU's bus and pins, for comments."""

    # Given an external address and its access, or None where the address is only loaded into DPTR.
    external: Callable[[int, Access | None], str | None]
    pins: Mapping[int, str]  # by bit address


def decode(code: Code, address: int) -> Instruction:
    """The instruction at an address. Addresses wrap at 64 KB, and beyond the end of `code` all is FF."""
    address &= 0xFFFF
    first = _fetch(code, address)
    opcode = OPCODES[first]
    raw = bytes(_fetch(code, (address + offset) & 0xFFFF) for offset in range(opcode.length))
    following = (address + opcode.length) & 0xFFFF
    operands = []
    rest = raw[1:]
    for kind in opcode.operands:
        size = OPERAND_BYTES.get(kind, 0)
        value = int.from_bytes(rest[:size], signed=kind == "rel")
        rest = rest[size:]
        if kind == "rel":
            value = (following + value) & 0xFFFF
        elif kind == "addr11":
            value |= following & 0xF800 | (first >> 5) << 8
        operands.append(Operand(kind, value if size else None))
    if first == MOV_DIRECT_DIRECT:
        operands.reverse()
    return Instruction(address, raw, opcode.mnemonic, tuple(operands), opcode.cycles)


def _fetch(code: Code, address: int) -> int:
    return code[address] if address < len(code) else _BLANK


def format_instruction(
    instruction: Instruction, *, cpu: Cpu = "8031", label_at: Callable[[int], str | None] | None = None
) -> str:
    """Assembly text that names SFRs, bits and, through `label_at`, the targets of jumps."""
    if instruction.mnemonic == "DB":
        operands = [f"0x{byte:02X}" for byte in instruction.raw]
    else:
        operands = [_format_operand(operand, cpu, label_at) for operand in instruction.operands]
    return f"{instruction.mnemonic:<5} {','.join(operands)}".rstrip()


def _format_operand(operand: Operand, cpu: Cpu, label_at: Callable[[int], str | None] | None) -> str:
    kind, value = operand
    if value is None:
        return kind
    if kind in _TARGET_KINDS:
        return (label_at(value) if label_at else None) or f"0x{value:04X}"
    if kind == "direct":
        return _byte_name(value, cpu)
    if kind.endswith("bit"):
        return kind.removesuffix("bit") + bit_name(value, cpu)
    return f"#0x{value:0{2 * OPERAND_BYTES[kind]}X}"


def _byte_name(address: int, cpu: Cpu) -> str:
    return _SFR_NAMES[cpu].get(address, f"0x{address:02X}")


def bit_name(address: int, cpu: Cpu) -> str:
    byte = address & 0xF8 if address >= 0x80 else 0x20 + address // 8
    return _BIT_NAMES[cpu].get(address, f"{_byte_name(byte, cpu)}.{address & 7}")


class Listing:
    """A linear listing of the used parts of an image. It does not tell code from data."""

    def __init__(
        self,
        code: bytes,
        used: Iterable[range],
        *,
        cpu: Cpu = "8031",
        symbols: Symbols | None = None,
        wiring: Wiring | None = None,
    ) -> None:
        self._code = code
        self._used = tuple(used)
        self._cpu = cpu
        self._symbols = symbols or Symbols()
        self._wiring = wiring
        instructions = list(self._sweep(0, 0xFFFF))
        self._entry_points = self._name_entry_points(instructions)
        targets = {each.target for each in instructions}
        self.labels = {
            each.address: f"L{each.address:04X}" for each in instructions if each.address in targets
        }
        self.labels |= self._entry_points

    def lines(self, first: int = 0, last: int = 0xFFFF) -> Iterator[str]:
        """The text of the instructions that start from `first` to `last`."""
        for count, (block, after_gap) in enumerate(self._blocks(first, last)):
            address = block[0].address
            if count and (after_gap or address in self._entry_points):
                yield ""
            if address in self.labels:
                yield f"{self.labels[address]}:"
            yield from self._block_lines(block)

    def _blocks(self, first: int, last: int) -> list[tuple[list[Instruction], bool]]:
        """Split where execution may arrive from anywhere: at labels, and after gaps, which are flagged."""
        blocks: list[tuple[list[Instruction], bool]] = []
        expected = None
        for instruction in self._sweep(first, last):
            after_gap = instruction.address != expected
            if after_gap or instruction.address in self.labels:
                blocks.append(([], after_gap))
            blocks[-1][0].append(instruction)
            expected = instruction.next_address
        return blocks

    def _block_lines(self, block: list[Instruction]) -> Iterator[str]:
        dptr = None
        for is_blank, group in groupby(block, _is_blank):
            run = list(group)
            if is_blank and len(run) >= _SHORTEST_FOLDED_BLANK:
                yield f"{run[0].address:04X}  FF ...    ; blank to {run[-1].address:04X} ({len(run)} bytes)"
                dptr = None
                continue
            for instruction in run:
                yield self._line(instruction, dptr)
                dptr = dptr_after(instruction, dptr)

    def _sweep(self, first: int, last: int) -> Iterator[Instruction]:
        for used in self._used:
            address = max(used.start, first)
            while address < used.stop and address <= last:
                instruction = decode(self._code, address)
                # Data can put the sweep out of step; a symbol is a known start, and brings it back.
                for length in range(1, len(instruction.raw)):
                    if address + length == used.stop or self._symbols.name_at(address + length):
                        instruction = Instruction(address, instruction.raw[:length], "DB", (), 0)
                        break
                yield instruction
                address += len(instruction.raw)

    def _name_entry_points(self, instructions: list[Instruction]) -> dict[int, str]:
        # Programs put ordinary code over the vectors that they do not use. A vector that the code before
        # runs into is taken to be one of those.
        entries = {each.address for each in instructions if not _is_blank(each)}
        entries -= {
            each.next_address
            for each in instructions
            if each.falls_through and each.raw[0] not in (_BLANK, _NOP) and each.next_address != 0
        }
        vectors = VECTORS_8032 if self._cpu == "8032" else VECTORS
        # The code before may lie outside the ranges that are listed.
        entries -= {
            used.start
            for used in self._used
            if used.start in vectors.values() and self._is_run_into(used.start)
        }
        names = {
            address: name if name == "reset" else f"{name}_vector"
            for name, address in vectors.items()
            if address in entries
        }
        for symbol in self._symbols:
            if name := self._symbols.name_at(symbol.address):
                names[symbol.address] = name
        return names

    def _is_run_into(self, address: int) -> bool:
        before, at = None, 0
        while at < address:
            before = decode(self._code, at)
            at += len(before.raw)
        return before is not None and (
            at > address or (before.falls_through and before.raw[0] not in (_BLANK, _NOP))
        )

    def _line(self, instruction: Instruction, dptr: int | None) -> str:
        text = format_instruction(instruction, cpu=self._cpu, label_at=self.labels.get)
        line = f"{instruction.address:04X}  {instruction.raw.hex(' ').upper():<8}  {text}"
        comment = ", ".join(filter(None, self._comments(instruction, dptr)))
        return f"{line:<43} ; {comment}" if comment else line

    def _comments(self, instruction: Instruction, dptr: int | None) -> Iterator[str | None]:
        if instruction.raw[0] == UNDEFINED_OPCODE:
            yield "undefined opcode"
        for place, (kind, value) in enumerate(instruction.operands):
            if kind == "@A+DPTR" and dptr is not None:
                yield self._symbols.name_at(dptr)
            elif kind == "@DPTR" and dptr is not None:
                if self._wiring:
                    yield self._wiring.external(dptr, "write" if place == 0 else "read")
                yield self._symbols.name_at(dptr, "xdata")
            elif self._wiring and value is not None:
                if kind == "#data16":
                    yield self._wiring.external(value, None)
                elif kind.endswith("bit"):
                    yield self._wiring.pins.get(value)


def _is_blank(instruction: Instruction) -> bool:
    return instruction.raw[0] == _BLANK


def dptr_after(instruction: Instruction, dptr: int | None) -> int | None:
    """What DPTR holds at the next address, or None if straight-line code does not say."""
    if instruction.is_call or not instruction.falls_through:
        return None
    match instruction.mnemonic, instruction.operands:
        case "MOV", [("DPTR", _), (_, address)]:
            return address
        case "INC", [("DPTR", _)] if dptr is not None:
            return (dptr + 1) & 0xFFFF
        case "MOV", [("direct", int(sfr)), ("#data", int(byte))] if sfr in _DPTR_SHIFTS and dptr is not None:
            return dptr & ~(0xFF << _DPTR_SHIFTS[sfr]) | byte << _DPTR_SHIFTS[sfr]
        case "PUSH", _:
            return dptr
        case (_, [("direct", sfr), *_]) | ("XCH", [_, ("direct", sfr)]) if sfr in _DPTR_SHIFTS:
            return None
    return dptr
