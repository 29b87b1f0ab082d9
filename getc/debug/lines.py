"""What stepping needs to know of C lines."""

from getc.debug.stack import frames
from getc.mcs51.machine import Machine


def line_key(machine: Machine, address: int) -> tuple[str, int] | None:
    """The file and line that an address is part of."""
    line = machine.symbols.line_at(address)
    return (line.file, line.line) if line else None


def line_starts(machine: Machine) -> set[int]:
    symbols = machine.symbols
    entries = {function.start for function in symbols.functions if symbols.line_at(function.start)}
    return entries | {line.address for line in symbols.lines}


def line_starts_on_stack(machine: Machine) -> set[int]:
    """Those in the present function and its callers."""
    function_at = machine.symbols.function_at
    active = {function_at(address) for address in (machine.pc, *(frame.origin for frame in frames(machine)))}
    return {address for address in line_starts(machine) if function_at(address) in active}
