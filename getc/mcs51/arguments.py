"""Where SDCC puts each argument of a function, and as what bytes."""

import numbers
from collections.abc import Sequence
from typing import Literal, NamedTuple

from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name
from getc.mcs51.c_types import BIT, BOOL, FLOAT, VOID, CType, integer
from getc.mcs51.debug_info import Function, Parameter, Space
from getc.mcs51.symbols import BIT_BANK, Symbols

_GENERIC_POINTER = CType("pointer", 3, "pointer")
_POINTER_TAGS = {"xdata": 0x00, "data": 0x40, "code": 0x80}
_INTEGERS = [integer(size, signed) for size in (1, 2, 4, 8) for signed in (False, True)]
_TYPES = {c_type.name: c_type for c_type in (*_INTEGERS, BOOL, FLOAT, _GENERIC_POINTER)} | {"bit": BIT}
_BIT_BYTES = 0x20
# A function reads only the registers that it needs, so four serve for any integer up to a long.
_ANY_INTEGER = CType("bytes", 4, "4 bytes")


class Argument(NamedTuple):
    place: Space | Literal["registers", "stack"]
    address: int
    data: bytes


def named_type(name: str, *, void_too: bool = False) -> CType:
    types = _TYPES | ({"void": VOID} if void_too else {})
    if not isinstance(name, str) or name not in types:
        raise unknown_name("type", name, types)
    return types[name]


def place_arguments(
    symbols: Symbols,
    name: str,
    function: Function | None,
    values: Sequence[object],
    type_names: Sequence[str] | None,
    reentrant: bool,
) -> list[Argument]:
    if type_names is not None and (isinstance(type_names, str) or len(type_names) != len(values)):
        raise InvalidValue("types must be a list with one name for each argument")
    given = [None] * len(values) if type_names is None else [named_type(each) for each in type_names]
    slots = _Slots(symbols, name, function, reentrant)
    arguments = []
    for number, (value, c_type) in enumerate(zip(values, given, strict=True), 1):
        slot, what = (
            slots.take(number, c_type == BIT, isinstance(value, bool)),
            f"argument {number} of {name}",
        )
        c_type = c_type or slot.type
        if c_type == VOID:
            raise InvalidValue(
                f"the size of {what} is not known; give types=, such as ['uint8_t', 'int16_t']"
            )
        if slot.address is None:
            raise InvalidValue(
                f"the place of {what} is not known; keep SDCC's .map and .rst files with the .cdb"
            )
        arguments.append(Argument(slot.place, slot.address, _encode(symbols, value, c_type, what)))
    if slots.has_more:
        raise InvalidValue(f"{name} takes more than {len(values)} argument{'s' * (len(values) != 1)}")
    return arguments


class _Slots:
    """The parameters that have no argument yet. A type of void is one that is not known."""

    def __init__(self, symbols: Symbols, name: str, function: Function | None, reentrant: bool) -> None:
        self._name, self._reentrant = name, reentrant
        known = function.parameters if function else ()
        self._cells = _cells_in_map(symbols, name, known) | {
            each.number: each for each in known if each.number
        }
        in_cells = {cell.name for cell in self._cells.values()}
        others = [each for each in known if each.name not in in_cells]
        self._stack = sorted(
            (each for each in others if each.place == "stack"), key=lambda each: -(each.address or 0)
        )
        bits = [each for each in others if each.place == "registers" and each.type == BIT]
        self._bit_count, self._bits_taken = len(bits), 0
        self._bit_bank = next((symbol.address for symbol in symbols if symbol.name == BIT_BANK), None)
        # The function may copy this one to a cell, but it arrives in registers.
        first = [each for each in others if each.place != "stack" and each.type != BIT]
        self._needs_first = bool(first)
        self._first: CType | None = first[0].type if len(first) == 1 else _ANY_INTEGER

    @property
    def has_more(self) -> bool:
        return bool(
            self._cells
            or self._stack
            or self._bits_taken < self._bit_count
            or (self._first and self._needs_first)
        )

    def take(self, number: int, said_to_be_bit: bool, is_bool: bool) -> Parameter:
        if number in self._cells:
            return self._cells.pop(number)
        has_bit = self._bits_taken < self._bit_count
        if said_to_be_bit or (is_bool and has_bit):
            bank = self._bit_bank if has_bit or self._reentrant else None
            self._bits_taken += 1
            return Parameter("", "bit", bank and (bank - _BIT_BYTES) * 8 + self._bits_taken - 1, BIT)
        if first := self._first:
            self._first = None
            return Parameter("", "registers", 0, first)
        if self._stack or self._reentrant:
            return self._stack.pop(0) if self._stack else Parameter("", "stack", 0, VOID)
        if has_bit:
            raise InvalidValue(f"give the bit arguments of {self._name} as True or False")
        raise InvalidValue(f"{self._name} has no parameter {number}, as far as its symbols tell")


def _cells_in_map(symbols: Symbols, name: str, known: Sequence[Parameter]) -> dict[int, Parameter]:
    cells = {}
    for symbol in symbols:
        owner, _, number = symbol.name.rpartition("_PARM_")
        if owner == name and number.isdecimal():
            declared = (
                each for each in known if (each.place, each.address) == (symbol.space, symbol.address)
            )
            cells[int(number)] = next(declared, Parameter(symbol.name, symbol.space, symbol.address, VOID))
    return cells


def _encode(symbols: Symbols, value: object, c_type: CType, what: str) -> bytes:
    if isinstance(value, str) and c_type.kind in ("pointer", "bytes"):
        variable = symbols.variable(value)
        if variable.space not in _POINTER_TAGS or variable.address is None:
            raise InvalidValue(f"{what} cannot point to {variable.name}, which is a bit")
        value = variable.address | (_POINTER_TAGS[variable.space] << 16 if c_type.size >= 3 else 0)
    if c_type == _ANY_INTEGER and not isinstance(value, numbers.Real):
        raise InvalidValue(f"{what} takes a number, or a variable's name for a pointer, not {quoted(value)}")
    if c_type.kind == "bytes" and isinstance(value, numbers.Real):
        is_float = not isinstance(value, numbers.Integral) and c_type.size == FLOAT.size
        c_type = FLOAT if is_float else integer(c_type.size, signed=value < 0)
    return c_type.encode(value, what)
