"""Expressions with C's operators. They can only read the machine, and their size and numbers are bounded."""

import operator
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from getc.board.board import Board
from getc.common.errors import InvalidValue, UnknownName
from getc.common.text import quoted, unknown_name
from getc.debug.local_names import refuse_if_in_source, refuse_parameter
from getc.debug.places import (
    MEMORIES,
    Place,
    byte_at,
    data_at,
    pointed_at,
    register_names,
    register_place,
    variable_place,
)
from getc.mcs51.machine import Machine

Node = Callable[[Machine], Any]
"""Gives a value, or a Place that holds one."""

_MOST_TOKENS = 120
_LARGEST = 2**64
_TOKEN = re.compile(
    r"""\s*(?:(?P<name>(?:\w+(?:\.c)?:)?\$?[A-Za-z_]\w*)
    |(?P<bit>(?<=[\w\]).])\.[0-9]{1,2}\b)
    |(?P<number>\$?[0-9]\w*(?:\.[0-9]\w*)?)
    |(?P<character>'[ -~]')
    |(?P<operator><<|>>|<=|>=|==|!=|&&|\|\||[-+*/%&|^~!<>()\[\].@]))""",
    re.VERBOSE | re.ASCII,
)
_SYNTH_MEMBERS = ("r", "n", "a", "hz", "locked", "clocks", "shift_register")


def _divide(left: Any, right: Any) -> Any:
    """As in C, towards zero."""
    if isinstance(left, float) or isinstance(right, float):
        return left / right
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _shift_left(left: int, right: int) -> int:
    return left << min(right, 64)


_LEVELS: tuple[dict[str, Callable[[Any, Any], Any]], ...] = (
    {"||": operator.or_},
    {"&&": operator.and_},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    {"<<": _shift_left, ">>": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _divide, "%": lambda left, right: left - _divide(left, right) * right},
)
_BINARY = {sign: (level, act) for level, signs in enumerate(_LEVELS) for sign, act in signs.items()}
_UNARY: dict[str, Callable[[Any], Any]] = {
    "-": operator.neg,
    "+": operator.pos,
    "~": operator.invert,
    "!": operator.not_,
}


class Expression:
    """Its names are checked when it is made. It can then be asked of that machine or of a copy."""

    def __init__(self, text: str, machine: Machine) -> None:
        self.text = text.strip()
        self._node = _Parser(self.text, machine).whole()

    def evaluate(self, machine: Machine) -> Any:
        """A value, or the Place that it names."""
        return self._node(machine)

    def value(self, machine: Machine) -> Any:
        return _value(self._node(machine), machine)

    def number(self, machine: Machine) -> int | float:
        return _number(self._node, machine)

    def integer(self, machine: Machine) -> int:
        return _integer(self._node, machine)


def known_names(machine: Machine) -> list[str]:
    symbols = machine.symbols
    own = [variable.name for variable in symbols.variables] + code_names(machine)
    synth = [f"synth.{member}" for member in _SYNTH_MEMBERS] if isinstance(machine, Board) else []
    return list(
        dict.fromkeys([*own, *machine.signals, *register_names(machine), *MEMORIES, "cycles", *synth])
    )


def code_names(machine: Machine) -> list[str]:
    return [symbol.name for symbol in machine.symbols if symbol.space == "code"]


def _value(result: Any, machine: Machine) -> Any:
    return result.read(machine) if isinstance(result, Place) else result


def _number(node: Node, machine: Machine) -> int | float:
    result = node(machine)
    if not isinstance(value := _value(result, machine), int | float):
        what = f"{result.name} ({result.type})" if isinstance(result, Place) else "synth"
        raise InvalidValue(f"{what} is not a number; name a part of it")
    return value


def _integer(node: Node, machine: Machine) -> int:
    if not isinstance(value := _number(node, machine), int):
        raise InvalidValue(f"{value} is not a whole number")
    return int(value)


def _place(node: Node, machine: Machine, sign: str) -> Place:
    if not isinstance(place := node(machine), Place):
        raise InvalidValue(f"{quoted(sign)} needs a variable, a register or memory")
    return place


def _calculate(sign: str, act: Callable[..., Any], *operands: int | float) -> int | float:
    try:
        result = act(*operands)
    except ZeroDivisionError:
        raise InvalidValue("division by zero") from None
    except (TypeError, ValueError):
        raise InvalidValue(f"{quoted(sign)} cannot take {' and '.join(map(str, operands))}") from None
    if isinstance(result, float):
        return result
    if abs(result) >= _LARGEST:
        raise InvalidValue(f"the result of {quoted(sign)} does not fit in 64 bits")
    return int(result)


def _binary(sign: str, left: Node, right: Node) -> Node:
    if sign == "&&":
        return lambda machine: int(bool(_number(left, machine) and _number(right, machine)))
    if sign == "||":
        return lambda machine: int(bool(_number(left, machine) or _number(right, machine)))
    return lambda machine: _calculate(sign, _BINARY[sign][1], _number(left, machine), _number(right, machine))


def _address(node: Node, machine: Machine) -> int:
    place = _place(node, machine, "&")
    if place.space in ("pc", "signal"):
        raise InvalidValue(f"{place.name} has no address")
    return place.address


def _target(node: Node, machine: Machine) -> Place:
    result = node(machine)
    pointed = pointed_at(machine, result) if isinstance(result, Place) else None
    return pointed or data_at(machine, _integer(node, machine))


def _member(node: Node, name: str, machine: Machine) -> Any:
    if isinstance(whole := node(machine), dict):
        if name not in whole:
            raise unknown_name("member of synth", name, whole)
        return whole[name]
    return _place(lambda _: whole, machine, ".").member(name)


def _synth(machine: Machine) -> dict[str, int]:
    assert isinstance(machine, Board)
    return {member: int(getattr(machine.synth, member)) for member in _SYNTH_MEMBERS}


class _Parser:
    def __init__(self, text: str, machine: Machine) -> None:
        self._text = text
        self._machine = machine
        self._tokens: list[tuple[str, str]] = []
        position = 0
        while position < len(text):
            token = _TOKEN.match(text, position)
            if token is None or token.lastgroup is None:
                rest = text[position:].strip()
                hint = "; compare with ==, and assign with set" if rest.startswith("=") else ""
                raise InvalidValue(f"cannot read {quoted(rest)} in an expression{hint}")
            if len(self._tokens) == _MOST_TOKENS:
                raise InvalidValue(f"an expression can have {_MOST_TOKENS} names, numbers and signs at most")
            self._tokens.append((token.lastgroup, token[token.lastgroup]))
            position = token.end()
        self._tokens.reverse()

    def whole(self) -> Node:
        node = self._binary()
        if self._accept("@"):
            start, length = node, self._binary()
            node = lambda machine: _place(start, machine, "@").extended(_integer(length, machine))  # noqa: E731
        if self._tokens:
            raise self._expected("an operator")
        return node

    def _next(self) -> tuple[str, str]:
        return self._tokens[-1] if self._tokens else ("end", "")

    def _accept(self, sign: str) -> bool:
        return self._next() == ("operator", sign) and bool(self._tokens.pop())

    def _expected(self, what: str) -> InvalidValue:
        where = f"before {quoted(self._next()[1])} in" if self._tokens else "at the end of"
        return InvalidValue(f"expected {what} {where} {quoted(self._text)}")

    def _binary(self, lowest: int = 0) -> Node:
        node = self._unary()
        while (sign := self._next()[1]) in _BINARY and _BINARY[sign][0] >= lowest:
            self._tokens.pop()
            node = _binary(sign, node, self._binary(_BINARY[sign][0] + 1))
        return node

    def _unary(self) -> Node:
        sign = self._next()[1]
        if self._accept("*"):
            return self._dereferenced()
        if sign not in (*_UNARY, "&"):
            node = self._primary()
            while part := self._part_of(node):
                node = part
            return node
        self._tokens.pop()
        operand = self._unary()
        if sign == "&":
            return lambda machine: _address(operand, machine)
        return lambda machine: _calculate(sign, _UNARY[sign], _number(operand, machine))

    def _dereferenced(self) -> Node:
        """An address is only a number, so its memory is told from how it is written."""
        if self._accept("&"):
            named = self._unary()
            return lambda machine: _place(named, machine, "&")
        is_code = self._next()[1] in code_names(self._machine)
        address = self._unary()
        if is_code:
            return lambda machine: byte_at("code", _integer(address, machine))
        return lambda machine: _target(address, machine)

    def _part_of(self, node: Node) -> Node | None:
        if self._accept("["):
            index = self._closed_by("]")
            return lambda machine: _place(node, machine, "[").element(_integer(index, machine))
        if self._next()[0] == "bit":
            number = int(self._tokens.pop()[1][1:])
            return lambda machine: _place(node, machine, ".").bit_of(number)
        if not self._accept("."):
            return None
        if self._next()[0] != "name":
            raise self._expected("a member's name or a bit's number")
        name = self._tokens.pop()[1]
        return lambda machine: _member(node, name, machine)

    def _closed_by(self, sign: str) -> Node:
        node = self._binary()
        if not self._accept(sign):
            raise self._expected(quoted(sign))
        return node

    def _primary(self) -> Node:
        if self._accept("("):
            return self._closed_by(")")
        if self._next()[0] not in ("name", "number", "character"):
            raise self._expected("a name or a number")
        kind, text = self._tokens.pop()
        if kind == "name":
            return self._name(text)
        constant = ord(text[1]) if kind == "character" else self._constant(text)
        return lambda _: constant

    def _constant(self, text: str) -> int | float:
        """A duration such as 20ms counts as its cycles."""
        spelling = text.lower()
        if found := re.fullmatch(r"(?:0x|\$)([0-9a-f]{1,16})|([0-9a-f]{1,16})h", spelling):
            return int(found[1] or found[2], 16)
        if re.fullmatch(r"0b[01]{1,64}|0|[1-9][0-9]{0,18}", spelling):
            return int(spelling, 0)
        if re.fullmatch(r"[0-9]{1,19}\.[0-9]{1,19}", spelling):
            return float(spelling)
        if re.fullmatch(r"[0-9.]+(us|ms|s)", spelling):
            return self._machine.clock.cycles(spelling)
        if re.fullmatch(r"[0-9a-f]{1,8}", spelling):
            raise InvalidValue(f"{quoted(text)} looks hexadecimal; if it is, write 0x{text.upper()}")
        raise InvalidValue(f"{quoted(text)} is not a number that fits in 64 bits")

    def _name(self, text: str) -> Node:
        """The program's own names come first, and $ passes over them."""
        machine, name = self._machine, text.removeprefix("$")
        if text == name and not (name in MEMORIES and self._next() == ("operator", "[")):
            refuse_parameter(machine, name)
        if text == name and (own := self._program_name(name)):
            return own
        if name in MEMORIES:
            if not self._accept("["):
                refuse_if_in_source(machine, text)
                raise InvalidValue(f"{name} needs an address, as in {name}[0x30]")
            address = self._closed_by("]")
            return lambda machine: byte_at(MEMORIES[name], _integer(address, machine))
        if name == "cycles":
            return lambda machine: machine.cycles
        if name == "synth" and isinstance(machine, Board):
            return _synth
        # RXD is the bit of port 3's latch, and rxd is the pin.
        is_register = register_place(machine, name) is not None
        if name.lower() in machine.signals and (name.islower() or not is_register):
            return lambda _: Place(name.lower(), "signal")
        if is_register:
            if text.islower():  # a local b must not pass for register B
                refuse_if_in_source(machine, text)
            return lambda machine: register_place(machine, name)
        refuse_if_in_source(machine, text)
        raise unknown_name("name", name, known_names(machine))

    def _program_name(self, name: str) -> Node | None:
        symbols = self._machine.symbols
        if ":" in name or any(name in (known.name, f"_{known.name}") for known in symbols.variables):
            place = variable_place(symbols.variable(name))
            return lambda _: place
        if name in (names := code_names(self._machine)) or name.removeprefix("_") in names:
            with suppress(UnknownName):
                address = symbols.address_of(name)
                return lambda _: address
        return None
