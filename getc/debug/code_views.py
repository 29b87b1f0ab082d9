"""The program as text: where an address lies, source, disassembly, registers, memory and values."""

import re
from collections.abc import Iterator
from typing import Any

from getc.board import memory_map
from getc.board.board import Board
from getc.debug.code import after_instructions, instruction_at
from getc.debug.places import Place
from getc.debug.stack import frames
from getc.mcs51.c_types import CType
from getc.mcs51.disassembler import Cpu, Listing, Wiring, format_instruction
from getc.mcs51.history import next_step_kind
from getc.mcs51.machine import Machine
from getc.mcs51.registers import VECTORS_8032

_FARTHEST_FROM_A_SYMBOL = 0x400
_MOST_ELEMENTS = 64
_FLAGS = ("CY", "AC", "F0", None, None, "OV", "F1", "P")
_INSTRUCTION_LINE = re.compile(r"([0-9A-F]{4})  ")


def microseconds(machine: Machine, cycles: int) -> str:
    return f"{machine.clock.microseconds(cycles):,.1f} us"


def time_text(machine: Machine) -> str:
    return f"cycle {machine.cycles:,} ({microseconds(machine, machine.cycles)})"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def symbol_before(machine: Machine, address: int) -> tuple[str, int] | None:
    """The function or label that an address lies in, and how far into it."""
    if function := machine.symbols.function_at(address):
        return function.name, address - function.start
    nearest = machine.symbols.nearest(address)
    return nearest if nearest and nearest[1] < _FARTHEST_FROM_A_SYMBOL else None


def location(machine: Machine, address: int) -> str:
    """Such as "0x0075 in main at main.c:9"."""
    symbol, line = symbol_before(machine, address), machine.symbols.line_at(address)
    text = f"0x{address:04X}"
    if symbol:
        text += f" in {symbol[0]}" + (f"+{symbol[1]}" if symbol[1] and not line else "")
    return f"{text} at {line}" if line else text


def source_text(machine: Machine, address: int) -> str | None:
    """None also for inline assembly, all of which SDCC counts as its closing line."""
    line = machine.symbols.line_at(address)
    texts = (line and machine.symbols.source_lines(line.file)) or []
    if not line or not 0 < line.line <= len(texts) or texts[line.line - 1].lstrip().startswith("__endasm"):
        return None
    return texts[line.line - 1].expandtabs()


def _cpu(machine: Machine) -> Cpu:
    return "8032" if machine.cpu == "8032" else "8031"


def next_step_text(machine: Machine) -> str:
    """The instruction at PC, or what the CPU will do in its place."""
    match next_step_kind(machine):
        case "reset":
            return "(held in reset)"
        case "idle":
            return "(powered down)" if machine.sfr["PCON"] & 2 else "(in idle mode)"
        case "interrupt":
            return f"(about to take the {list(VECTORS_8032)[machine._rig.state.entering]} interrupt)"
    instruction = instruction_at(machine, machine.pc)
    text = format_instruction(instruction, cpu=_cpu(machine), label_at=machine.symbols.name_at)
    kinds = [operand.kind for operand in instruction.operands]
    if "@DPTR" in kinds and isinstance(machine, Board):
        part = memory_map.describe_external(
            machine.registers["DPTR"], "write" if kinds[0] == "@DPTR" else "read"
        )
        text += f"  ; {part or 'nothing is there'}"
    return text


def position(machine: Machine, *, with_instruction: bool = False) -> Iterator[str]:
    yield location(machine, machine.pc)
    line, text = machine.symbols.line_at(machine.pc), source_text(machine, machine.pc)
    if line and text is not None:
        yield f"{line.line:>5}  {text}"
    is_at_line_start = line and line.address == machine.pc and next_step_kind(machine) == "instruction"
    if with_instruction or text is None or not is_at_line_start:
        yield f"   =>  {next_step_text(machine)}"


def disassembly(machine: Machine, start: int, end: int) -> Iterator[tuple[int | None, str]]:
    """Lines for the instructions that begin from `start` to before `end`, each with its address."""
    stop = start
    while stop < end:
        stop = after_instructions(machine, stop, 1)
    wiring = (
        Wiring(memory_map.describe_external, memory_map.PIN_NAMES) if isinstance(machine, Board) else None
    )
    listing = Listing(
        machine.code[:], [range(start, stop)], cpu=_cpu(machine), symbols=machine.symbols, wiring=wiring
    )
    for text in filter(None, listing.lines()):
        found = _INSTRUCTION_LINE.match(text)
        yield int(found[1], 16) if found else None, text


def start_of_context(machine: Machine, count: int) -> int:
    """Up to `count` instructions before PC. Code can only be read forward, from a symbol."""
    symbol, starts = symbol_before(machine, machine.pc), []
    address = machine.pc - (
        symbol[1] if symbol else machine.pc if machine.pc < _FARTHEST_FROM_A_SYMBOL else 0
    )
    while address < machine.pc:
        starts.append(address)
        address = after_instructions(machine, address, 1)
    return starts[-count:][0] if count and starts and address == machine.pc else machine.pc


def backtrace(machine: Machine) -> Iterator[str]:
    yield f"#0  {location(machine, machine.pc)}"
    for number, frame in enumerate(frames(machine), 1):
        yield f"#{number:<2} {location(machine, frame.origin)}" + ", interrupted" * frame.is_interrupt


def flags(machine: Machine) -> str:
    psw = machine.sfr["PSW"]
    return " ".join([f"bank {psw >> 3 & 3}", *(f for bit, f in enumerate(_FLAGS) if f and psw & 0x80 >> bit)])


def registers(machine: Machine) -> Iterator[str]:
    values = machine.registers
    words = [f"{name}={values[name]:04X}" for name in ("PC", "DPTR")]
    yield "  ".join([*words, *(f"{name}={values[name]:02X}" for name in ("A", "B", "SP", "PSW"))]) + (
        f"  ({flags(machine)})"
    )
    yield "  ".join(f"R{number}={values[f'R{number}']:02X}" for number in range(8))


def memory_dump(space: str, address: int, data: bytes) -> Iterator[str]:
    for offset in range(0, len(data), 16):
        row = data[offset : offset + 16]
        characters = "".join(chr(byte) if 0x20 <= byte < 0x7F else "." for byte in row)
        yield f"{space} {address + offset:04X}  {row.hex(' ').upper():<47}  {characters}"


def value_text(value: Any, style: str = "", c_type: CType | None = None, *, is_part: bool = False) -> str:
    """`style` is gdb's x, d, t or c. With none, a number is shown in decimal and hexadecimal."""
    if isinstance(value, dict):
        parts = (
            f"{name} = {value_text(part, style, c_type and c_type.member(name).type, is_part=True)}"
            for name, part in value.items()
        )
        return f"{{{', '.join(parts)}}}"
    if isinstance(value, bytes | list):
        style, element = style or "x" * isinstance(value, bytes), c_type and c_type.element
        shown = [value_text(part, style, element, is_part=True) for part in value[:_MOST_ELEMENTS]]
        rest = [f"and {len(value) - _MOST_ELEMENTS:,} more"] * (len(value) > _MOST_ELEMENTS)
        return f"{{{', '.join(shown + rest)}}}"
    if not isinstance(value, int):
        return f"{value:.7g}" if isinstance(value, float) else str(value)
    size = c_type.size if c_type else _size_without_type(value)
    bits = value % 256**size if value < 0 else value
    spellings = {"x": f"0x{bits:0{2 * size}X}", "t": f"0b{bits:0{8 * size}b}", "d": f"{value:d}"}
    if style == "c":
        return repr(bytes([value & 0xFF]))[1:]
    if style or is_part or 0 <= value < 10:
        return spellings[style or "d"]
    return f"{value} ({spellings['x']})"


def _size_without_type(value: int) -> int:
    """A negative result is an int of 16 bits, as in SDCC, or the first wider type that holds it."""
    return 1 if value >= 0 else next(size for size in (2, 4, 8, 16) if value >= -(256**size // 2))


def place_text(place: Place, machine: Machine, style: str = "") -> str:
    return value_text(place.read(machine), style, place.type)
