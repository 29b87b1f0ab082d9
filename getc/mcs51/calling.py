"""Calls one firmware function, in the middle of whatever the machine was doing."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, NamedTuple

from getc._native import lib
from getc.common.errors import InvalidValue, WaitInterrupted, WaitTimeout
from getc.mcs51.arguments import Argument, named_type, place_arguments
from getc.mcs51.c_types import BIT, VOID, CType, raw_bytes
from getc.mcs51.debug_info import Variable
from getc.mcs51.registers import SFRS
from getc.mcs51.variables import write_variable

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine

_RETURN_ADDRESS = 0xFFFF
_VALUE_REGISTERS = ("DPL", "DPH", "B", "A", "R4", "R5", "R6", "R7")
_START_UP_ROUTINES = ("_sdcc_", "_mcs51_gen")
_START_UP_MS = 1000
_BOTH_PRIORITIES = 0b11
_BANK_BITS = 0x18
_ASLEEP_BITS = 0x03
_PCON_CELL = lib.MCS51_CELL_SFR + SFRS["PCON"] - 0x80


class CallResult(NamedTuple):
    """`cycles` is from the function's first instruction through its RET. An LCALL would add 2."""

    value: Any
    cycles: int


class Convention(NamedTuple):
    """What the caller says of a function, beyond or in place of its symbols."""

    types: Sequence[str] | None
    returns: str | Sequence[str] | None
    registers: Mapping[str, int]
    reentrant: bool


def call(
    machine: "Machine",
    function: int | str,
    values: Sequence[object],
    convention: Convention,
    within_ms: float,
    interrupts: bool,
) -> CallResult:
    types, returns, registers, reentrant = convention
    symbols, address = machine.symbols, machine.address_of(function)
    name = symbols.name_at(address) or f"0x{address:04X}"
    known = next((each for each in symbols.functions if each.start == address), None)
    arguments = place_arguments(symbols, name, known, values, types, reentrant)
    result = (known.returns if known else VOID) if returns is None else _result_wanted(machine, returns)
    longest = machine.clock.cycles_in_ms(within_ms)
    if not isinstance(registers, Mapping) or {"PC", "SP"} & {str(key).upper() for key in registers}:
        raise InvalidValue("registers must be a dict such as {'A': 1, 'R7': 2}, without PC or SP")

    _finish_starting(machine)
    with _borrowing_cpu(machine, name, interrupts) as was_reset:
        _pass(machine, arguments, registers)
        sp, start = machine.registers["SP"], machine.cycles
        _push(machine, _RETURN_ADDRESS.to_bytes(2, "little"))
        machine.pc = address
        if profile := machine._rig.hooks.profile:
            profile.calls[address] += 1
        stop = machine._rig.run(start + longest, _RETURN_ADDRESS, was_reset.__len__)
        if was_reset:
            raise WaitInterrupted(f"the board was reset while {name} ran")
        if stop.reason == "cycles":
            place = symbols.describe(stop.pc)
            raise WaitTimeout(f"{name} did not return within {float(within_ms):g} ms; it was at {place}")
        if stop.pc != _RETURN_ADDRESS:
            raise WaitInterrupted(f"while waiting for {name} to return: {stop}")
        if machine.registers["SP"] != sp:
            raise WaitInterrupted(f"{name} ran off the end of the code space, and did not return")
        return CallResult(read_result(machine, result), machine.cycles - start)


def _result_wanted(machine: "Machine", returns: str | Sequence[str]) -> CType | str | list[str]:
    if isinstance(returns, list | tuple):
        return [machine.registers._name(register) for register in returns]
    if isinstance(returns, str) and returns.upper() in list(machine.registers):
        return returns
    return named_type(str(returns), void_too=True)


def read_result(machine: "Machine", result: CType | str | list[str]) -> Any:
    if isinstance(result, str):
        return machine.registers[result]
    if isinstance(result, list):
        return tuple(machine.registers[register] for register in result)
    if result == BIT:
        return machine.registers["C"]
    names = _VALUE_REGISTERS[: result.size]
    return result.decode(
        bytes((machine.sfr if name[0] == "D" else machine.registers)[name] for name in names)
    )


def _finish_starting(machine: "Machine") -> None:
    """C needs its start-up code to have set the stack pointer and the variables."""
    symbols, rig = machine.symbols, machine._rig
    if rig.cpu.wires.reset:
        machine.wait_for_signal("reset", 0, within_ms=_START_UP_MS)
    nearest = symbols.nearest(machine.pc)
    is_in_start_up = nearest[0].startswith(_START_UP_ROUTINES) if nearest else bool(symbols.functions)
    main = next((symbol.address for symbol in symbols if (symbol.name, symbol.space) == ("main", "code")), 0)
    if main and (machine.pc == 0 or is_in_start_up) and not rig.state.in_service:
        machine.wait_for_symbol("main", within_ms=_START_UP_MS)


@contextmanager
def _borrowing_cpu(machine: "Machine", name: str, interrupts: bool) -> Iterator[list[object]]:
    """Keeps the registers, as a handler would. The list that it yields fills if the board is reset."""
    state, sfr = machine._rig.state, machine.sfr
    if machine._rig._running.locked():
        raise InvalidValue(f"the machine is running, so a hook or another thread cannot call {name}")
    kept = {register: sfr[register] for register in ("A", "B", "DPL", "DPH", "SP", "PSW")}
    pc, bank_0, in_service = machine.pc, machine.iram[:8], state.in_service
    asleep = state.cell[_PCON_CELL] & _ASLEEP_BITS
    state.cell[_PCON_CELL] ^= asleep
    state.entering = 0  # its flag is still set, so it will be accepted again
    if not interrupts:
        state.in_service = _BOTH_PRIORITIES  # unlike clearing EA, the function can neither see nor undo this
    sfr["PSW"] &= ~_BANK_BITS
    resets: list[object] = []
    try:
        with machine.on_signal("reset", resets.append) if "reset" in machine.signals else nullcontext():
            yield resets
    finally:
        if not resets:
            machine.pc, machine.iram[:8], state.in_service = pc, bank_0, in_service
            state.cell[_PCON_CELL] |= 0 if state.entering else asleep
            for register, value in kept.items():
                sfr[register] = value


def _pass(machine: "Machine", arguments: list[Argument], registers: Mapping[str, int]) -> None:
    for place, address, data in reversed(arguments):
        if place == "stack":
            _push(machine, data)
        elif place == "registers":
            for name, byte in zip(_VALUE_REGISTERS, data, strict=False):
                (machine.sfr if name[0] == "D" else machine.registers)[name] = byte
        else:
            write_variable(
                machine, Variable("an argument", place, address, len(data), raw_bytes(len(data))), data
            )
    # PSW first, since it says which bank R0 to R7 are in.
    for name in sorted(registers, key=lambda name: str(name).upper() != "PSW"):
        machine.registers[name] = registers[name]


def _push(machine: "Machine", data: bytes) -> None:
    first = machine.registers["SP"] + 1
    if first + len(data) > len(machine.iram):
        raise InvalidValue(f"there is no room on the stack for a call: SP is 0x{first - 1:02X}")
    machine.iram[first : first + len(data)] = data
    machine.registers["SP"] += len(data)
