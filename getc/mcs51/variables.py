"""A machine's C variables by name, as Python values."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from getc.common.errors import AddressError, InvalidValue
from getc.mcs51.debug_info import Variable
from getc.mcs51.memory import Memory

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine

_BIT_BYTES = 0x20


class Variables(Mapping[str, Any]):
    """Globals and file statics, and their parts, as in `variables["queue[2].length"] = 5`."""

    def __init__(self, machine: "Machine") -> None:
        self._machine = machine

    def __getitem__(self, name: str) -> Any:
        variable = self._machine.symbols.variable(name)
        return variable.type.decode(read_variable(self._machine, variable))

    def __setitem__(self, name: str, value: Any) -> None:
        variable = self._machine.symbols.variable(name)
        data = variable.type.encode(value, variable.name, read_variable(self._machine, variable))
        write_variable(self._machine, variable, data)

    def __iter__(self) -> Iterator[str]:
        variables = [variable for variable in self._machine.symbols.variables if variable.address is not None]
        names = [variable.name for variable in self._machine.symbols.variables]
        return (f"{v.module}:{v.name}" if v.module and names.count(v.name) > 1 else v.name for v in variables)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"<{len(self)} variables>"


def read_variable(machine: "Machine", variable: Variable) -> bytes:
    if variable.space == "bit":
        memory, address, mask = _place_of_bit(machine, variable)
        return bytes([bool(memory[address] & mask)])
    memory, span = _place(machine, variable)
    return memory[span]


def write_variable(machine: "Machine", variable: Variable, data: bytes) -> None:
    if variable.space == "bit":
        memory, address, mask = _place_of_bit(machine, variable)
        memory[address] = memory[address] & ~mask | mask * data[0]
    else:
        memory, span = _place(machine, variable)
        memory[span] = data


def _address(variable: Variable) -> int:
    if variable.address is None:
        raise InvalidValue(
            f"the address of bit {variable.name} is only in SDCC's .rst listings; keep them with the .cdb"
        )
    return variable.address


def _place(machine: "Machine", variable: Variable) -> tuple[Memory, slice]:
    memory = {"code": machine.code, "data": machine.iram}.get(variable.space, machine.xram)
    start = _address(variable)
    if start + variable.size > len(memory):
        raise AddressError(
            f"{variable.name}, at 0x{start:X}, does not fit in this machine's {variable.space}"
        )
    return memory, slice(start, start + variable.size)


def _place_of_bit(machine: "Machine", variable: Variable) -> tuple[Any, int, int]:
    address = _address(variable)
    if address >= 0x80:
        return machine.sfr, address & ~7, 1 << address % 8
    return machine.iram, _BIT_BYTES + address // 8, 1 << address % 8
