"""Reads the kinds of argument that several commands take, and completes them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.debug.expressions import Expression, code_names, known_names
from getc.debug.places import MEMORIES, Place, data_at
from getc.debug.session import Session
from getc.mcs51.machine import Machine

MOST_REPEATS = 1_000_000


def required(text: str, what: str) -> str:
    if not text:
        raise InvalidValue(f"this command needs {what}")
    return text


def count(session: Session, text: str, default: int = 1, highest: int = MOST_REPEATS) -> int:
    if not text:
        return default
    return whole_number("a count", Expression(text, session.machine).integer(session.machine), highest, 1)


def split_style(text: str) -> tuple[str, str]:
    """The "16x" of "/16x main", and the rest."""
    found = re.fullmatch(r"(?:/(\w*))?\s*(.*)", text, re.DOTALL)
    assert found
    return found[1] or "", found[2]


def present_file(machine: Machine) -> str | None:
    """The file of the present line, or else of main."""
    symbols = machine.symbols
    mains = (function.start for function in symbols.functions if function.name == "main")
    line = symbols.line_at(machine.pc) or symbols.line_at(next(mains, -1)) or next(iter(symbols.lines), None)
    return line.file if line else None


def code_address(machine: Machine, text: str) -> int:
    """FILE:LINE, a line of the present file if the program has lines, or an expression."""
    if re.fullmatch(r".+:\s*[0-9]{1,9}", text):
        return machine.address_of(text)
    if re.fullmatch(r"[1-9][0-9]{0,8}", text) and (file := present_file(machine)):
        return machine.address_of(f"{file}:{text}")
    if text in code_names(machine):  # which need not be a name in C
        return machine.address_of(text)
    if re.fullmatch(r"L[0-9A-F]{4}", text):  # as the disassembly names them
        return int(text[1:], 16)
    expression = Expression(text.removeprefix("*"), machine)
    result = expression.evaluate(machine)
    if isinstance(result, Place) and result.space != "pc" and not text.startswith("*"):
        raise InvalidValue(f"{quoted(text)} is not in the code; to stop when it is written, use watch")
    return whole_number("a code address", expression.integer(machine), 0xFFFF)


def place(machine: Machine, text: str) -> Place:
    """An expression that names one, `xram 0x100`, or a bare address, which is in iram if it can be."""
    if found := re.fullmatch(rf"({'|'.join(MEMORIES)})\s+([^\[@][^@]*)(@.*)?", text):
        text = f"{found[1]}[{found[2]}]{found[3] or ''}"
    result = Expression(text, machine).evaluate(machine)
    if not isinstance(result, Place):
        if not re.fullmatch(r"\*.*|[$0-9]\w*", text):
            raise InvalidValue(f"{quoted(text)} is a value, and not a variable, register, signal or memory")
        result = data_at(machine, Expression(text.removeprefix("*"), machine).integer(machine))
    result.read(machine)  # refuses an address that the machine does not have
    return result


def path(text: str) -> str:
    return os.path.expanduser(re.sub(r"""^(["'])(.*)\1$""", r"\2", required(text, "a file's name")))


# ---- completion


def names(session: Session, _word: str) -> Iterable[str]:
    return known_names(session.machine)


def locations(session: Session, _word: str) -> Iterable[str]:
    machine = session.machine
    return [*code_names(machine), *{f"{line.file}:" for line in machine.symbols.lines}]


def signals(session: Session, _word: str) -> Iterable[str]:
    return session.machine.signals


def files(_session: Session, word: str) -> Iterator[str]:
    folder = word[: word.rfind("/") + 1]
    with suppress(OSError, ValueError), os.scandir(os.path.expanduser(folder) or ".") as entries:
        for entry in entries:
            if word != folder or not entry.name.startswith("."):
                yield folder + entry.name + "/" * entry.is_dir()
