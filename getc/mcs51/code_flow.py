"""Tells a ROM's instructions from its data, by following where execution can go."""

from collections.abc import Iterable, Iterator

from getc.common.images import Image
from getc.mcs51.code_tables import Table, TableReader
from getc.mcs51.disassembler import Cpu, Instruction, decode
from getc.mcs51.opcodes import UNDEFINED_OPCODE
from getc.mcs51.registers import SFRS, VECTORS, VECTORS_8032
from getc.mcs51.symbols import Symbols

_BLANK = b"\xff" * 4  # FF is also MOV R7,A, but no program repeats that
_IE = SFRS["IE"]


def find_instructions(image: Image, symbols: Symbols, executed: Iterable[int]) -> list[Instruction]:
    """All that ran or can be reached from there, from a vector or from a C function, in order of address."""
    found = CodeFlow(image, symbols, executed=executed, cpu="8032").found
    return [found[address] for address in sorted(found)]


class CodeFlow:
    """What can be reached from reset, the vectors in use, C functions, `entries` and what was `executed`."""

    def __init__(
        self,
        image: Image,
        symbols: Symbols,
        *,
        entries: Iterable[int] = (),
        executed: Iterable[int] = (),
        cpu: Cpu = "8031",
    ) -> None:
        self.image, self.symbols, self.cpu = image, symbols, cpu
        self.entries = tuple(entries)
        self.found: dict[int, Instruction] = {}
        self.vectors: dict[int, str] = {}
        self.tables: dict[int, Table] = {}
        """By the address of the jump or call that uses each."""
        self._rom = image.data
        self._ending_at: dict[int, Instruction] = {}
        self._overlapping: set[int] = set()
        self._computed_jumps: list[Instruction] = []
        self._used = {address for used in image.used for address in used}
        self._unclaimed = set(self._used)
        self._code_bytes: set[int] = set()
        self._reader = TableReader(self._rom, self._unclaimed.__contains__, self._may_be_code)
        for variable in symbols.variables:
            if variable.space == "code" and variable.address is not None:
                self._unclaimed.difference_update(range(variable.address, variable.address + variable.size))

        for address in executed:
            self._claim(decode(self._rom, address))
        # All are claimed before any is followed, so that no stray path can take the bytes of one.
        for entry in (decode(self._rom, address) for address in self.entries):
            if self._reads_as_code(entry.address) and self._unclaimed.issuperset(_addresses(entry)):
                self._claim(entry)
        self._follow([address for known in list(self.found.values()) for address in self._explore(known)])
        self._follow([0, *(function.start for function in symbols.functions)])
        self._follow_vectors()

    def successors(self, instruction: Instruction) -> Iterator[int]:
        """Where the routine itself goes on, so for a call only where that returns to."""
        if instruction.target is not None and not instruction.is_call:
            yield instruction.target % len(self._rom)
        if table := self.tables.get(instruction.address):
            yield from (target % len(self._rom) for target in table.targets)
        elif instruction.falls_through:
            yield instruction.next_address % len(self._rom)

    def unresolved_jumps(self) -> list[int]:
        """The computed jumps for which no table was found."""
        jumps = (address for address, each in self.found.items() if each.mnemonic == "JMP")
        return sorted(address for address in jumps if address not in self.tables)

    def _claim(self, instruction: Instruction) -> None:
        self.found[instruction.address] = instruction
        self._ending_at[instruction.next_address] = instruction
        self._unclaimed.difference_update(_addresses(instruction))
        self._code_bytes.update(_addresses(instruction))

    def _may_be_code(self, address: int) -> bool:
        return address in self.found or (address in self._unclaimed and self._reads_as_code(address))

    def _reads_as_code(self, address: int) -> bool:
        return self._rom[address] != UNDEFINED_OPCODE and not self._rom.startswith(_BLANK, address)

    def _follow(self, starts: Iterable[int]) -> None:
        waiting = list(starts)
        while waiting or self._computed_jumps:
            # Tables come last: the code around one is what shows where it ends.
            if not waiting:
                waiting += self._cases(self._computed_jumps.pop())
                continue
            address = waiting.pop() % len(self._rom)
            if address in self.found or address in self._overlapping or not self._reads_as_code(address):
                continue
            instruction = decode(self._rom, address)
            if self._unclaimed.issuperset(_addresses(instruction)):
                self._claim(instruction)
            elif self._code_bytes.intersection(_addresses(instruction)):
                self._overlapping.add(address)  # it cannot be listed, but what it leads to can
            else:
                continue
            waiting += self._explore(instruction)

    def _explore(self, instruction: Instruction) -> list[int]:
        if instruction.mnemonic in ("JMP", "RET"):
            self._computed_jumps.append(instruction)
        if not instruction.is_call or instruction.target is None:
            return list(self.successors(instruction))
        if table := self._reader.after_call(instruction):
            self._add_table(instruction, table)
        return [instruction.target, *self.successors(instruction)]

    def _add_table(self, user: Instruction, table: Table) -> None:
        self.tables[user.address] = table
        for span in table.data:
            self._unclaimed.difference_update(span)

    def _cases(self, jump: Instruction) -> list[int]:
        """Where a computed jump may go: along its table, or else to any line of its function."""
        table = self._reader.of_jump(jump, self._leading_to(jump))
        if not table and jump.mnemonic == "JMP" and (function := self.symbols.function_at(jump.address)):
            lines = [
                line.address for line in self.symbols.lines if jump.address < line.address < function.end
            ]
            table = Table(tuple(lines)) if lines else None
        if table:
            self._add_table(jump, table)
        return list(table.targets) if table else []

    def _leading_to(self, last: Instruction, most: int = 24) -> list[Instruction]:
        run = [last]
        while len(run) < most and (before := self._ending_at.get(run[-1].address)):
            if not before.falls_through or before.is_call:
                break
            run.append(before)
        return run[:0:-1]

    def _follow_vectors(self) -> None:
        if 0 in self.found:
            self.vectors[0] = "reset"
        waiting = list((VECTORS_8032 if self.cpu == "8032" else VECTORS).items())[1:]
        # A handler may enable another interrupt.
        while True:
            enabled, known = self._enabled_interrupts(), len(self.vectors)
            for bit, (name, address) in enumerate(waiting):
                if address not in self.vectors and self._is_vector(address, bool(enabled >> bit & 1)):
                    self.vectors[address] = name
                    self._follow([address])
            if len(self.vectors) == known:
                return

    def _is_vector(self, address: int, is_enabled: bool) -> bool:
        """Programs put other code, and text, over the vectors that they do not use."""
        if not self._may_be_code(address):
            return False
        if address in self.found:
            before = self._ending_at.get(address)
            return is_enabled and not (before and before.falls_through)
        first = decode(self._rom, address)
        if is_enabled:
            return True
        if all(0x20 <= byte < 0x7F for byte in self._rom[address - 1 : address + 2]):
            return self._rom[address : address + 2] == b"22"  # a fill of RETI
        if first.target is None or first.falls_through:
            return first.mnemonic == "RETI"
        return self._may_be_code(first.target % len(self._rom))

    def _enabled_interrupts(self) -> int:
        enabled = 0
        for instruction in self.found.values():
            match instruction.mnemonic, instruction.operands:
                case "MOV" | "ORL" | "XRL", [("direct", sfr), ("#data", int(bits))] if sfr == _IE:
                    enabled |= bits
                case "SETB" | "CPL" | "MOV", [("bit", int(bit)), *_] if bit & 0xF8 == _IE:
                    enabled |= 1 << (bit & 7)
        return enabled


def _addresses(instruction: Instruction) -> range:
    return range(instruction.address, instruction.address + len(instruction.raw))
