"""Which instructions touch the devices on the bus and the port pins."""

from collections.abc import Iterator
from typing import NamedTuple

from getc.mcs51.disassembler import Access, Instruction, Wiring
from getc.mcs51.known_values import KnownValues
from getc.mcs51.registers import SFRS

UNKNOWN_ADDRESS = "an address that the code does not show"

# P0 and P2 are the bus on a board with external memory, but ordinary ports without.
_PORTS = {SFRS[name]: name for name in ("P0", "P1", "P2", "P3")}
_ONLY_READ = ("PUSH", "CJNE", "JB", "JNB")


class Use(NamedTuple):
    device: str
    access: Access
    place: int
    """For sorting: the external address, and after all those the pins."""


def uses_of(instruction: Instruction, values: KnownValues, wiring: Wiring | None) -> Iterator[Use]:
    if instruction.mnemonic == "MOVX":
        access: Access = "read" if instruction.operands[0].kind == "A" else "write"
        for address in values.addresses(instruction):
            if address is None:
                yield Use(UNKNOWN_ADDRESS, access, 0x20000)
            elif not wiring:
                yield Use("external memory", access, 0)
            else:
                part = wiring.external(address, access) or f"0x{address:04X}, where no part is known"
                yield Use(part.removeprefix(f"{access} "), access, address)
        return
    for place, (kind, value) in enumerate(instruction.operands):
        is_written = (place == 0 and instruction.mnemonic not in _ONLY_READ) or instruction.mnemonic == "XCH"
        access = "write" if is_written else "read"
        if kind == "direct" and value in _PORTS and value:
            yield Use(f"port {_PORTS[value]}", access, 0x10000 + value)
        elif kind.endswith("bit") and value and value & 0xF8 in _PORTS:
            name = wiring.pins.get(value, "") if wiring else ""
            yield Use(f"pin {_PORTS[value & 0xF8]}.{value & 7} {name}".rstrip(), access, 0x10000 + value)
