"""Locals cannot be shown, since SDCC does not say when each is in its register. This recognises them."""

import re
from collections.abc import Iterator

from getc.common.errors import InvalidValue
from getc.mcs51.debug_info import Function
from getc.mcs51.machine import Machine


def _parameters(machine: Machine, function: Function) -> list[str]:
    """As declared. SDCC does not record every one, so the source is better where there is one."""
    line = machine.symbols.line_at(function.start)
    heading = " ".join((machine.symbols.source_lines(line.file) or [])[line.line - 1 :]) if line else ""
    if found := re.match(rf"[^(;{{]*\b{re.escape(function.name)}\s*\(([^()]*)\)", heading):
        return [" ".join(part.split()) for part in found[1].split(",") if part.strip() not in ("", "void")]
    return [f"{parameter.type} {parameter.name}" for parameter in function.parameters]


def refuse_parameter(machine: Machine, name: str) -> None:
    """A parameter hides a global or a register of the same name."""
    function = machine.symbols.function_at(machine.pc)
    last_word = rf"\b{re.escape(name)}(\[\w*\])*$"
    if function and any(re.search(last_word, declared) for declared in _parameters(machine, function)):
        raise InvalidValue(f"{name} is local to {function.name}, and locals are not shown; see 'info locals'")


def refuse_if_in_source(machine: Machine, name: str) -> None:
    """The symbols do not list locals, so look for the name in the function's text."""
    symbols = machine.symbols
    function, here = symbols.function_at(machine.pc), symbols.line_at(machine.pc)
    if not function or not here:
        return
    numbers = [
        line.line
        for line in symbols.lines
        if function.start <= line.address < function.end and line.file == here.file
    ] or [here.line]
    text = "\n".join((symbols.source_lines(here.file) or [])[min(numbers) - 1 : max(numbers)])
    if name in re.findall(
        r"(?<![\w.'])(?<!->)\w+", re.sub(r"/\*.*?\*/|//[^\n]*", " ", text, flags=re.DOTALL)
    ):
        raise InvalidValue(
            f"{name} in {function.name} is not a global or static; locals and macros are not shown"
        )


def describe_locals(machine: Machine, address: int) -> Iterator[str]:
    function = machine.symbols.function_at(address)
    if function and (parameters := _parameters(machine, function)):
        yield f"{function.name} takes {', '.join(parameters)}"
    yield "Locals are not shown. SDCC keeps most in R0 to R7: see 'registers' and 'disassemble'."
    yield "On entry to a function, its first argument is in DPL, DPH, B and A, low byte first."
