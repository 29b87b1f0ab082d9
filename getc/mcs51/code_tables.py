"""Recognises the tables behind computed jumps, and the data that some calls carry after them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from getc.mcs51.disassembler import Instruction, decode, dptr_after
from getc.mcs51.registers import SFRS

_MOST_CASES = 256
_LONGEST_READER = 64  # instructions of a routine that reads what follows its call
_LONGEST_TEXT = 1024
_POP_DPTR = bytes([0xD0, SFRS["DPH"], 0xD0, SFRS["DPL"]])
_PUSH_DPTR = bytes([0xC0, SFRS["DPL"], 0xC0, SFRS["DPH"]])
_STORE_DPL = bytes([0xF5, SFRS["DPL"]])
_STORE_DPH = bytes([0xF5, SFRS["DPH"]])
_PUSH_ACC = bytes([0xC0, SFRS["ACC"]])
_INC_DPH = bytes([0x05, SFRS["DPH"]])
_INC_DPTR, _INC_A, _CLR_A, _NOP = b"\xa3", b"\x04", b"\xe4", 0x00
_ADD_DATA, _MOV_A_DATA, _MOVC_PC = 0x24, 0x74, 0x83
_TOP_BIT_OF_A = SFRS["ACC"] + 7
_KEIL_CASE_SIZES = (3, 4, 6)  # an address, and a char, an int or a long


class Table(NamedTuple):
    targets: tuple[int, ...]
    """Where execution goes on."""
    data: tuple[range, ...] = ()
    """The bytes that are not instructions."""


class _Lookup(NamedTuple):
    """A MOVC, by the address that index 0 reads and the instruction after it."""

    base: int
    then: bytes


class TableReader:
    def __init__(
        self, rom: bytes, is_free: Callable[[int], bool], may_be_code: Callable[[int], bool]
    ) -> None:
        self._rom, self._is_free, self._may_be_code = rom, is_free, may_be_code
        self._bodies: dict[int, list[Instruction]] = {}

    # ---- computed jumps

    def of_jump(self, jump: Instruction, before: Sequence[Instruction]) -> Table | None:
        """For JMP @A+DPTR, or a RET to a pushed address. `before` is the straight code that leads to it."""
        is_return = jump.mnemonic == "RET"
        if is_return and sum({"PUSH": 1, "POP": -1}.get(each.mnemonic, 0) for each in before) != 2:
            return None
        dptr, lookups = _lookups([*before, jump])
        if len(lookups) >= 2 and (is_return or dptr is None):
            return self._addresses(lookups[-2], lookups[-1], is_return)
        if dptr is None:
            return None
        if is_return:
            return Table((dptr,)) if b"".join(each.raw for each in before[-2:]) == _PUSH_DPTR else None
        if before[-1].raw == _CLR_A:
            return Table((dptr,))
        if lookups and lookups[-1].base == dptr:
            targets = self._cases((range(at, at + 1), dptr + self._byte(at)) for at in _entries(dptr, 1))
            return Table(targets, (range(dptr, dptr + len(targets)),)) if targets else None
        return self._jumps(dptr)

    def _jumps(self, start: int) -> Table | None:
        """A row of jumps of one kind, perhaps padded with NOPs."""
        cases, targets = [start], set[int | None]()
        entry = first = decode(self._rom, start)
        while entry.target is not None and not entry.falls_through and len(cases) < _MOST_CASES:
            targets.add(entry.target)
            padding = self._byte(entry.next_address) == _NOP
            entry = decode(self._rom, entry.next_address + padding)
            is_alike = len(entry.raw) == len(first.raw) and entry.mnemonic in ("AJMP", "LJMP", "SJMP")
            if entry.address in targets or not is_alike or not self._may_be_code(entry.address):
                break
            cases.append(entry.address)
        return Table(tuple(cases)) if self._may_be_code(start) else None

    def _addresses(self, first: _Lookup, second: _Lookup, is_return: bool) -> Table | None:
        """Words in either byte order, or one row of low bytes and one of high."""
        start, distance = min(first.base, second.base), abs(first.base - second.base)
        # An index that is stepped in a register between the two reads leaves their bases equal.
        one, other = first.base, second.base + (distance == 0)
        is_low_first = first.then == _STORE_DPL or second.then == _STORE_DPH
        if is_return and second.then == _PUSH_ACC:
            is_low_first = True  # RET takes the high byte from the top
        low, high = (one, other) if is_low_first else (other, one)
        if distance <= 1:
            targets = self._cases(
                (range(start + at, start + at + 2), self._byte(high + at) << 8 | self._byte(low + at))
                for at in _entries(0, 2)
            )
            data = [range(start, start + 2 * len(targets))]
        else:
            later = start + distance
            targets = self._cases(
                (range(later + at, later + at + 1), self._byte(high + at) << 8 | self._byte(low + at))
                for at in range(min(distance, _MOST_CASES))
            )
            data = [range(row, row + len(targets)) for row in (start, later)]
        return Table(targets, tuple(data)) if targets else None

    def _cases(self, entries: Iterable[tuple[range, int]]) -> tuple[int, ...]:
        """Targets, until an entry lies in code or points at something that cannot be code."""
        targets: list[int] = []
        for span, target in entries:
            if not self._may_be_code(target) or any(at in targets or not self._is_free(at) for at in span):
                break
            targets.append(target)
        return tuple(targets)

    def _byte(self, address: int) -> int:
        return self._rom[address % len(self._rom)]

    def _word(self, address: int) -> int:
        return self._byte(address) << 8 | self._byte(address + 1)

    # ---- data after a call

    def after_call(self, call: Instruction) -> Table | None:
        """None for an ordinary call. Where the data's end cannot be told, a table with no targets."""
        body, start = self._reader_body((call.target or 0) % len(self._rom)), call.next_address
        if not any(each.mnemonic == "MOVC" for each in body):
            return None
        steps = [len(list(run)) for raw, run in groupby(each.raw for each in body) if raw == _INC_DPTR]
        if not any(not each.is_call and (each.target or 0x10000) <= each.address for each in body):
            return self._fixed_length(start, body, sum(steps))
        if any(each.raw == _STORE_DPL for each in body) and max(steps, default=0) in _KEIL_CASE_SIZES:
            return self._keil_cases(start, max(steps))
        is_last = _end_test(body)
        for address in range(start, min(start + _LONGEST_TEXT, len(self._rom))):
            if is_last and is_last(self._rom[address]):
                return Table((address + 1,), (range(start, address + 1),))
        return Table(())

    def _reader_body(self, start: int) -> list[Instruction]:
        """The instructions of a routine that begins by taking its return address; of any other, none."""
        if start not in self._bodies:
            body: dict[int, Instruction] = {}
            waiting = [start] if self._takes_return_address(start) else []
            while waiting and len(body) < _LONGEST_READER:
                if (address := waiting.pop()) not in body:
                    body[address] = each = decode(self._rom, address)
                    waiting += [each.target] if each.target is not None and not each.is_call else []
                    waiting += [each.next_address] * each.falls_through
            self._bodies[start] = [body[address] for address in sorted(body)]
        return self._bodies[start]

    def _takes_return_address(self, address: int) -> bool:
        for _ in range(6):
            if self._rom.startswith(_POP_DPTR, address):
                return True
            instruction = decode(self._rom, address)
            if (
                instruction.mnemonic == "PUSH"
                or instruction.target is not None
                or not instruction.falls_through
            ):
                break
            address = instruction.next_address
        return False

    def _fixed_length(self, start: int, body: list[Instruction], steps: int) -> Table:
        if body[-1].mnemonic == "JMP" and body[-2].raw[0] == _MOV_A_DATA:
            steps += body[-2].raw[1]
        return Table((start + steps,), (range(start, start + steps),)) if steps else Table(())

    def _keil_cases(self, start: int, size: int) -> Table:
        """Entries of an address and a value, then a zero word and the default's address."""
        targets: list[int] = []
        for address in _entries(start, size):
            if self._word(address) == 0:
                return Table((*targets, self._word(address + 2)), (range(start, address + 4),))
            targets.append(self._word(address))
        return Table(())


def _entries(start: int, size: int) -> range:
    return range(start, start + size * _MOST_CASES, size)


def _lookups(run: Sequence[Instruction]) -> tuple[int | None, list[_Lookup]]:
    """What DPTR holds at the last instruction, and the tables read on the way."""
    dptr, offset, lookups = None, 0, []
    for instruction, following in pairwise(run):
        if instruction.mnemonic == "MOVC":
            base = instruction.next_address if instruction.raw[0] == _MOVC_PC else dptr
            if base is not None:
                lookups.append(_Lookup(base + offset, following.raw))
        if instruction.raw == _INC_A:
            offset += 1
        elif instruction.raw[0] == _ADD_DATA:
            offset = instruction.raw[1]
        elif instruction.mnemonic != "PUSH" and instruction.raw[0] & 0xF0 != 0xF0:  # these keep A
            offset = offset if instruction.operands[:1] == (("DPTR", None),) else 0
        if instruction.raw != _INC_DPH:  # Keil's carry out of three times the index
            dptr = dptr_after(instruction, dptr)
    return dptr, lookups


def _end_test(body: list[Instruction]) -> Callable[[int], bool] | None:
    """How a routine that prints the text after its call knows the last byte."""
    first_read = next(place for place, each in enumerate(body) if each.mnemonic == "MOVC")
    for instruction in body[first_read:]:
        match instruction.mnemonic, instruction.operands:
            case "JZ" | "JNZ", _:
                return lambda byte: byte == 0
            case "CJNE", [("A", _), ("#data", int(end)), _]:
                return end.__eq__
            case "JB" | "JNB" | "JBC", [("bit", bit), _] if bit == _TOP_BIT_OF_A:
                return lambda byte: byte >= 0x80
    return None
