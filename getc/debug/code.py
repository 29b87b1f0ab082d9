"""A machine's code as instructions."""

from getc.mcs51.disassembler import Instruction, decode
from getc.mcs51.machine import Machine


def instruction_at(machine: Machine, address: int) -> Instruction:
    return decode(machine.code, address)


def after_instructions(machine: Machine, address: int, count: int) -> int:
    """The address that many instructions on, or the end of the code space."""
    for _ in range(count):
        address = min(address + len(instruction_at(machine, address).raw), 0x10000)
    return address
