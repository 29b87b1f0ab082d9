"""A ROM as source for SDCC's assembler, with code and data apart. Addresses and bytes are in its comments."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator

from getc.common.text import printable
from getc.mcs51.code_flow import CodeFlow
from getc.mcs51.code_labels import Labels
from getc.mcs51.device_uses import UNKNOWN_ADDRESS, Use, uses_of
from getc.mcs51.disassembler import Instruction, Wiring, bit_name, format_instruction
from getc.mcs51.known_values import KnownValues

_BYTES_IN_A_ROW = 8
_WIDTH = 100
_FILL = re.compile(rb"\xff{4,}|(.)\1{15,}", re.DOTALL)
_FILL_MACRO = (".macro fill count,byte", ".rept count", ".db   byte", ".endm", ".endm")
_BITS_UNKNOWN_TO_SDAS = re.compile(r"0x.*|(IE|IP)\.[5-7]|F1|CP_RL2|C_T2")


class AssemblySource:
    def __init__(self, flow: CodeFlow, wiring: Wiring | None = None) -> None:
        self._flow, self._wiring, self._rom = flow, wiring, flow.image.data
        self._values = KnownValues(flow)
        self._starts = {address for used in flow.image.used for address in used}
        self._code: dict[int, Instruction] = {}
        # Instructions that really ran may overlap, or reach beyond the image.
        for address, instruction in sorted(flow.found.items()):
            if self._starts.issuperset(range(address, address + len(instruction.raw))):
                self._code[address] = instruction
                self._starts.difference_update(range(address + 1, address + len(instruction.raw)))
        tables = [
            address
            for each in self._code.values()
            if each.mnemonic == "MOVC" and each.operands[1].kind == "@A+DPTR"
            for address in self._values.addresses(each)
            if address is not None
        ]
        self._labels = Labels(flow, self._starts, tables)
        self.labels = self._labels.names

    def lines(self, first: int = 0, last: int = 0xFFFF) -> list[str]:
        """What starts from `first` to `last`, which assembles by itself too. Empty if there is nothing."""
        code = [each for address, each in self._code.items() if first <= address <= last]
        shown = {at: name for at, name in self.labels.items() if first <= at <= last}
        body = list(self._body(first, last))
        if not body:
            return []
        outside = sorted({each.target for each in code if each.target in self.labels} - shown.keys())
        return [
            *self._summary(code),
            "        .area CODE (ABS,CODE)",
            *(
                f"        {line}"
                for line in _FILL_MACRO
                if any(each.startswith("        fill ") for each in body)
            ),
            *(f"{self.labels[address]} = 0x{address:04X}" for address in outside if address is not None),
            *body,
        ]

    def _summary(self, code: list[Instruction]) -> Iterator[str]:
        yield "; To assemble: sdas8051 -o rom.asm && sdld -i rom.ihx rom.rel"
        addresses = {each.address for each in code}
        if lost := [f"{address:04X}" for address in self._flow.unresolved_jumps() if address in addresses]:
            text = f"Computed jumps not followed: {' '.join(lost)}. Their targets may show as data."
            yield from textwrap.wrap(text, _WIDTH, initial_indent="; ", subsequent_indent="; ")
        users: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
        places: dict[str, int] = {}
        for instruction in code:
            for use in self._uses(instruction):
                places.setdefault(use.device, use.place)
                sites = users[use.device][self._labels.routine_of(instruction.address), use.access]
                sites.append(f"{instruction.address:04X}")
        if users:
            has_brackets = any("[" in device for device in users)
            yield ";"
            yield (
                "; Who touches each device."
                + " Names in [] are the board profile's, not GE's." * has_brackets
            )
        for device in sorted(users, key=lambda device: (places[device], device)):
            yield f"; {device}"
            for (routine, access), sites in users[device].items():
                lead = f";     {routine:<24} {access:<5} "
                text = " ".join(dict.fromkeys(sites))
                yield from textwrap.wrap(
                    text, _WIDTH, initial_indent=lead, subsequent_indent=";".ljust(len(lead))
                )
        yield ""

    def _uses(self, instruction: Instruction) -> list[Use]:
        return list(dict.fromkeys(uses_of(instruction, self._values, self._wiring)))

    def _body(self, first: int, last: int) -> Iterator[str]:
        for used in self._flow.image.used:
            address, stop = max(used.start, first), min(used.stop, last + 1)
            while address < stop and address not in self._starts:
                address += 1
            if address < stop:
                yield f"        .org  0x{address:04X}"
            while address < stop:
                if address in self.labels:
                    yield from [""] * (address in self._labels.routines)
                    yield f"{self.labels[address]}:"
                if instruction := self._code.get(address):
                    yield self._instruction_line(instruction, range(first, last + 1))
                    address += len(instruction.raw)
                    continue
                ends = (at for at in range(address + 1, stop) if at in self._code or at in self.labels)
                end = next(ends, stop)
                yield from _data_lines(address, self._rom[address:end])
                address = end

    def _instruction_line(self, instruction: Instruction, shown: range) -> str:
        notes = list(self._notes(instruction))
        text = format_instruction(instruction, cpu=self._flow.cpu, label_at=self.labels.get)
        target, kinds = instruction.target or 0, [operand.kind for operand in instruction.operands]
        leaves_its_page = (instruction.address ^ instruction.address + len(instruction.raw)) & ~0x7FF
        if instruction.mnemonic == "DB" or ("addr11" in kinds and leaves_its_page):
            # The linker takes the page from the jump itself, and the CPU from the address after it.
            notes.insert(0, "undefined opcode" if instruction.mnemonic == "DB" else " ".join(text.split()))
            text = _db(instruction.raw)
        elif "rel" in kinds:
            distance = int.from_bytes(instruction.raw[-1:], signed=True) + len(instruction.raw)
            # The assembler measures a relative jump only to a label of the same file, and never round 64 KB.
            if target not in self.labels or target not in shown or target != instruction.address + distance:
                name = self.labels.get(target, f"0x{target:04X}")
                text = f"{text.removesuffix(name)}.{distance:+d}"
                notes.insert(0, f"to {name}")
        for kind, value in instruction.operands:
            if kind.endswith("bit") and value is not None:
                name = bit_name(value, self._flow.cpu)
                if _BITS_UNKNOWN_TO_SDAS.fullmatch(name):
                    text = text.replace(name, f"0x{value:02X}", 1)
                    notes.insert(0, f"bit {name}")
        return _line(text, instruction.address, f"{instruction.raw.hex(' ').upper():<8}  {', '.join(notes)}")

    def _notes(self, instruction: Instruction) -> Iterator[str]:
        symbols, names = self._flow.symbols, list[str | None]()
        if instruction.mnemonic == "MOVX":
            uses = [use for use in self._uses(instruction) if self._wiring and use.device != UNKNOWN_ADDRESS]
            names += [f"{use.access} {use.device}" for use in uses]
            names += [
                symbols.name_at(at, "xdata") for at in self._values.addresses(instruction) if at is not None
            ]
        for kind, value in instruction.operands:
            if kind == "@A+DPTR":
                names += [self.labels.get(at) for at in self._values.addresses(instruction) if at is not None]
            elif value is None:
                continue
            elif kind == "direct" and value < 0x80:
                names.append(symbols.name_at(value, "data"))
            elif kind.endswith("bit") and value < 0x80:
                names.append(symbols.name_at(value, "bit"))
            elif kind.endswith("bit") and self._wiring:
                names.append(self._wiring.pins.get(value))
        if table := self._flow.tables.get(instruction.address):
            names += ["data follows" if instruction.is_call else None]
            cases = [self.labels.get(target, f"0x{target:04X}") for target in table.targets]
            names += [
                f"to {' '.join(cases[:8])}{' ...' * (len(cases) > 8)}" if cases else "its end is not known"
            ]
        return (printable(name) for name in names if name)


def _line(text: str, address: int, comment: str) -> str:
    return f"        {text:<29} ; {address:04X}  {comment}".rstrip()


def _db(data: bytes) -> str:
    return ".db   " + ",".join(f"0x{byte:02X}" for byte in data)


def _data_lines(address: int, data: bytes) -> Iterator[str]:
    done = 0
    for fill in _FILL.finditer(data):
        yield from _rows(address + done, data[done : fill.start()])
        count, byte, done = len(fill[0]), fill[0][0], fill.end()
        what = "blank" if byte == 0xFF else "the same"
        yield _line(
            f"fill  {count},0x{byte:02X}", address + fill.start(), f"{what} to {address + done - 1:04X}"
        )
    yield from _rows(address + done, data[done:])


def _rows(address: int, data: bytes) -> Iterator[str]:
    for offset in range(0, len(data), _BYTES_IN_A_ROW):
        row = data[offset : offset + _BYTES_IN_A_ROW]
        text = "".join(chr(byte) if 0x20 <= byte < 0x7F and byte != 0x5C else "." for byte in row)
        yield _line(_db(row), address + offset, f"|{text}|")
