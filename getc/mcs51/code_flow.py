"""Tells a ROM's instructions from its data, by following where execution can go."""

from collections.abc import Iterable, Iterator

from getc.common.images import Image
from getc.mcs51.disassembler import Instruction, decode
from getc.mcs51.opcodes import UNDEFINED_OPCODE
from getc.mcs51.registers import VECTORS_8032
from getc.mcs51.symbols import Symbols

_BLANK = b"\xff" * 4  # FF is also MOV R7,A, but no program repeats that
_MOV_DPTR = 0x90


def find_instructions(image: Image, symbols: Symbols, executed: Iterable[int]) -> list[Instruction]:
    """All that ran or can be reached from there, from a vector or from a C function, in order of address."""
    flow = _Flow(image, symbols)
    ran = [decode(image.data, address) for address in executed]
    for instruction in ran:
        flow.claim(instruction)
    flow.follow(address for instruction in ran for address in flow.successors(instruction))
    flow.follow([0, *(function.start for function in symbols.functions)])
    # Programs put other things over the vectors that they do not use, so only a jump there is believed.
    flow.follow(vector for vector in VECTORS_8032.values() if _is_plain_jump(decode(image.data, vector)))
    return [flow.found[address] for address in sorted(flow.found)]


def _is_plain_jump(instruction: Instruction) -> bool:
    return instruction.target is not None and not instruction.falls_through


class _Flow:
    def __init__(self, image: Image, symbols: Symbols) -> None:
        self.found: dict[int, Instruction] = {}
        self._rom, self._symbols = image.data, symbols
        self._unclaimed = {address for used in image.used for address in used}
        for variable in symbols.variables:
            if variable.space == "code" and variable.address is not None:
                self._unclaimed.difference_update(range(variable.address, variable.address + variable.size))

    def claim(self, instruction: Instruction) -> None:
        self.found[instruction.address] = instruction
        self._unclaimed.difference_update(_addresses(instruction))

    def follow(self, starts: Iterable[int]) -> None:
        waiting = list(starts)
        while waiting:
            address = waiting.pop() % len(self._rom)
            instruction = decode(self._rom, address)
            is_code = instruction.raw[0] != UNDEFINED_OPCODE and not self._rom.startswith(_BLANK, address)
            if is_code and self._unclaimed.issuperset(_addresses(instruction)):
                self.claim(instruction)
                waiting += self.successors(instruction)

    def successors(self, instruction: Instruction) -> Iterator[int]:
        if instruction.target is not None:
            yield instruction.target
        if instruction.falls_through:
            yield instruction.next_address
        elif instruction.mnemonic == "JMP":
            yield from self._cases(instruction)

    def _cases(self, jump: Instruction) -> Iterator[int]:
        """Where JMP @A+DPTR may go: along a table of jumps that follows it, or to a line of its function."""
        entry = first = decode(self._rom, jump.next_address)
        if (
            bytes([_MOV_DPTR]) + first.address.to_bytes(2)
            in self._rom[max(jump.address - 16, 0) : jump.address]
        ):
            while (
                _is_plain_jump(entry) and entry.mnemonic == first.mnemonic and entry.address >= first.address
            ):
                yield entry.address
                entry = decode(self._rom, entry.next_address)
        if function := self._symbols.function_at(jump.address):
            yield from (
                line.address for line in self._symbols.lines if jump.address < line.address < function.end
            )


def _addresses(instruction: Instruction) -> range:
    return range(instruction.address, instruction.address + len(instruction.raw))
