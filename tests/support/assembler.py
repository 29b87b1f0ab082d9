"""A small MCS-51 assembler, so that tests are written in mnemonics and need no SDCC.

    program = assemble("MOV R0,#3 | again: DJNZ R0,again | done: SJMP $")
    program.labels["done"]

Statements are separated by lines or " | ", and ";" starts a comment. ORG fills gaps with FF, and DB takes
numbers and quoted text. A value is a sum or difference of numbers (0x30, 30h, 0b110000, 48, '0'), labels, "$"
and the 8032's register and bit names; P1.3 and 0x20.1 are bits. Only quoted text is case-sensitive.
"""

import re
from typing import NamedTuple

from getc.mcs51.opcodes import MOV_DIRECT_DIRECT, OPCODES, OPERAND_BYTES
from getc.mcs51.registers import BITS_8032, SFRS_8032

_QUOTED = r"""'[^']*'|"[^"]*\""""
_REGISTERS = {kind for opcode in OPCODES for kind in opcode.operands if kind not in OPERAND_BYTES}
_BLANK = 0xFF


class AssemblyError(ValueError):
    """A mistake in a test's source."""


class Program(bytes):
    """Code from address 0, with the address of each label under the name as it was written."""

    labels: dict[str, int]


class _Statement(NamedTuple):
    address: int
    mnemonic: str
    operands: list[str]
    text: str


def assemble(source: str) -> Program:
    statements, labels = _lay_out(source)
    names = _names(labels)
    memory: dict[int, int] = {}
    for statement in statements:
        try:
            for address, byte in enumerate(_encode(statement, names), statement.address):
                if address in memory:
                    raise AssemblyError(f"overlaps earlier code at {address:#06x}")
                memory[_within(address, 0, 0xFFFF)] = byte
        except AssemblyError as error:
            raise AssemblyError(f"{statement.text}: {error}") from None
    program = Program(memory.get(address, _BLANK) for address in range(max(memory, default=-1) + 1))
    program.labels = labels
    return program


def _names(labels: dict[str, int]) -> dict[str, int]:
    return SFRS_8032 | BITS_8032 | {label.upper(): address for label, address in labels.items()}


def _split(text: str, separator: str) -> list[str]:
    """Split at a separator that is not inside quotes."""
    parts, start = [], 0
    for match in re.finditer(f"{_QUOTED}|({re.escape(separator)})", text):
        if match[1]:
            parts.append(text[start : match.start()].strip())
            start = match.end()
    return [*parts, text[start:].strip()]


def _lay_out(source: str) -> tuple[list[_Statement], dict[str, int]]:
    statements: list[_Statement] = []
    labels: dict[str, int] = {}
    address = 0
    for text in (part for line in source.splitlines() for part in _split(_split(line, ";")[0], "|")):
        try:
            rest = _take_labels(text, address, labels)
            if not rest:
                continue
            mnemonic, *tail = rest.split(maxsplit=1)
            statement = _Statement(address, mnemonic.upper(), _split(tail[0], ",") if tail else [], text)
            if statement.mnemonic == "ORG":
                address = _within(_evaluate("".join(tail), _names(labels) | {"$": address}), 0, 0xFFFF)
            else:
                statements.append(statement)
                address += _length(statement)
        except AssemblyError as error:
            raise AssemblyError(f"{text}: {error}") from None
    return statements, labels


def _take_labels(text: str, address: int, labels: dict[str, int]) -> str:
    while match := re.match(r"([A-Za-z_]\w*):\s*", text):
        # A label called t0 or b would silently change what other statements mean.
        if match[1].upper() in _names(labels).keys() | _REGISTERS:
            raise AssemblyError(f"{match[1]} is already a label, register or bit")
        labels[match[1]] = address
        text = text[match.end() :]
    return text


def _length(statement: _Statement) -> int:
    if statement.mnemonic == "DB":
        return sum(len(item) - 2 if re.fullmatch(_QUOTED, item) else 1 for item in statement.operands)
    return OPCODES[_find_opcode(statement)].length


def _shape(operand: str) -> str:
    """What an operand or an operand kind looks like: a register's name, "#", "/" or a bare value."""
    register = operand.upper().replace(" ", "")
    if register in _REGISTERS:
        return register
    return operand[0] if operand.startswith(("#", "/")) else "value"


# Reversed, so that AJMP and ACALL find their opcode for page 0.
_OPCODE_BY_SHAPE = {
    (opcode.mnemonic, *map(_shape, opcode.operands)): code
    for code, opcode in reversed(list(enumerate(OPCODES)))
}


def _find_opcode(statement: _Statement) -> int:
    try:
        return _OPCODE_BY_SHAPE[statement.mnemonic, *map(_shape, statement.operands)]
    except KeyError:
        raise AssemblyError("no such instruction") from None


def _encode(statement: _Statement, names: dict[str, int]) -> bytes:
    names = names | {"$": statement.address}
    if statement.mnemonic == "DB":
        return b"".join(_data(item, names) for item in statement.operands)
    code = _find_opcode(statement)
    opcode = OPCODES[code]
    following = (statement.address + opcode.length) & 0xFFFF
    fields = []
    for kind, operand in zip(opcode.operands, statement.operands, strict=True):
        if kind in OPERAND_BYTES:
            value = _evaluate(operand.lstrip("#/"), names)
            fields.append(_field(kind, value, following))
            if kind == "addr11":
                code |= (value >> 8 & 7) << 5
    if code == MOV_DIRECT_DIRECT:
        fields.reverse()
    return bytes([code]) + b"".join(fields)


def _data(item: str, names: dict[str, int]) -> bytes:
    if re.fullmatch(_QUOTED, item):
        return item[1:-1].encode("latin-1")
    return _field("#data", _evaluate(item, names), 0)


def _field(kind: str, value: int, following: int) -> bytes:
    size = OPERAND_BYTES[kind]
    limit = 1 << 8 * size
    if kind == "rel":
        value = _within((value - following + 0x8000) % 0x10000 - 0x8000, -128, 127)
    elif kind == "addr11":
        _within(value, following & 0xF800, following | 0x07FF)
    else:
        _within(value, -limit if kind.startswith("#") else 0, limit - 1)
    return (value % limit).to_bytes(size)


def _within(value: int, lowest: int, highest: int) -> int:
    if not lowest <= value <= highest:
        raise AssemblyError(f"{value} is out of range ({lowest} to {highest})")
    return value


def _evaluate(expression: str, names: dict[str, int]) -> int:
    term = r"\s*([+-]?)\s*('.'|[\w.$]+)\s*"
    if not re.fullmatch(f"{term}(?:(?=[+-]){term})*", expression):
        raise AssemblyError(f"cannot read the value {expression!r}")
    return sum(_term(text, names) * (-1 if sign == "-" else 1) for sign, text in re.findall(term, expression))


def _term(text: str, names: dict[str, int]) -> int:
    if text.startswith("'"):
        return ord(text[1])
    text = text.upper()
    if text in names:
        return names[text]
    if match := re.fullmatch(r"(\w+)\.([0-7])", text):
        return _bit_address(_term(match[1], names), int(match[2]))
    if re.fullmatch(r"\d[\dA-F]*H", text):
        return int(text[:-1], 16)
    try:
        return int(text, 10 if text.isdigit() else 0)
    except ValueError:
        raise AssemblyError(f"unknown name {text}") from None


def _bit_address(byte: int, bit: int) -> int:
    if 0x20 <= byte <= 0x2F:
        return (byte - 0x20) * 8 + bit
    if byte in range(0x80, 0x100, 8):
        return byte + bit
    raise AssemblyError(f"{byte:#04x} is not bit-addressable")
