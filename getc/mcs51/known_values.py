"""Works out which external addresses each MOVX can reach, from the constants that flow to it."""

from collections import defaultdict
from typing import NamedTuple

from getc.mcs51.code_flow import CodeFlow
from getc.mcs51.disassembler import Instruction, Operand
from getc.mcs51.registers import BITS, SFRS

_MOST_POINTERS = 16  # more than this is a loop that steps DPTR
_LONGEST_PLAIN_CALL = 24

_BANK = tuple(f"R{number}" for number in range(8))
_SFR_NAMES = {SFRS["ACC"]: "A", SFRS["P2"]: "P2", SFRS["DPL"]: "DPL", SFRS["DPH"]: "DPH"}
_EVERYTHING = frozenset({*_BANK, *_SFR_NAMES.values()})
_ONLY_READ = ("PUSH", "CJNE", "JB", "JNB", "JMP")

_Pointer = tuple[int | None, int | None]  # DPH and DPL


class _State(NamedTuple):
    constants: dict[str, int]
    pointers: frozenset[_Pointer] | None
    """All that DPTR may hold, so that a routine for several devices counts for each. None is too many."""


_NO_POINTER = frozenset[_Pointer]({(None, None)})
_UNKNOWN = _State({}, _NO_POINTER)


class KnownValues:
    def __init__(self, flow: CodeFlow) -> None:
        self._flow = flow
        self._states: dict[int, _State] = {}
        self._changed_from = self._find_changes()
        self._spread([*flow.vectors, *flow.entries])
        for address in sorted(flow.found):
            if address not in self._states:
                self._spread([address])

    def addresses(self, instruction: Instruction) -> list[int | None]:
        """What its @DPTR, @A+DPTR or MOVX @Ri stands for. None is for any that the code does not show."""
        constants, pointers = self._states[instruction.address]
        for kind, _ in instruction.operands:
            if kind in ("@R0", "@R1"):
                pointers = frozenset({(constants.get("P2"), constants.get(kind[1:]))})
        found = {
            None if high is None or low is None else high << 8 | low for high, low in pointers or _NO_POINTER
        }
        return sorted(found, key=lambda address: (address is None, address))

    def _callee(self, instruction: Instruction) -> list[int]:
        return [(instruction.target or 0) % len(self._flow.image.data)] * instruction.is_call

    def _find_changes(self) -> dict[int, frozenset[str]]:
        """For each address, the registers that may change between there and the routine's return."""
        found, unresolved = self._flow.found, set(self._flow.unresolved_jumps())
        changes, leading_to = {}, defaultdict(list)
        for address, instruction in found.items():
            onward = [*self._flow.successors(instruction), *self._callee(instruction)]
            is_lost = address in unresolved or any(each not in found for each in onward)
            changes[address] = _EVERYTHING if is_lost else _written(instruction)
            for each in onward:
                leading_to[each].append(address)
        waiting = sorted(found)
        while waiting:
            address = waiting.pop()
            for earlier in leading_to[address]:
                if not changes[address] <= changes[earlier]:
                    changes[earlier] |= changes[address]
                    waiting.append(earlier)
        return changes

    def _spread(self, starts: list[int]) -> None:
        waiting = [(address, _UNKNOWN) for address in starts]
        while waiting:
            address, state = waiting.pop()
            if not (instruction := self._flow.found.get(address)):
                continue
            if earlier := self._states.get(address):
                state = _either(earlier, state)
                if state == earlier:
                    continue
            self._states[address] = state
            for callee in self._callee(instruction):
                waiting.append((callee, state))
                state = self._after_call(callee, state)
            state = _after(instruction, state)
            waiting += [(each, state) for each in self._flow.successors(instruction)]

    def _after_call(self, callee: int, state: _State) -> _State:
        address, inside = callee, state
        for _ in range(_LONGEST_PLAIN_CALL):
            instruction = self._flow.found.get(address)
            if instruction and instruction.mnemonic == "RET" and address not in self._flow.tables:
                return inside
            if not instruction or instruction.target is not None or not instruction.falls_through:
                break
            address, inside = instruction.next_address, _after(instruction, inside)
        return _assign(state, dict.fromkeys(self._changed_from.get(callee, _EVERYTHING)))


def _either(one: _State, other: _State) -> _State:
    constants = dict(one.constants.items() & other.constants.items())
    if one.pointers is None or other.pointers is None:
        return _State(constants, None)
    pointers = one.pointers | other.pointers
    return _State(constants, pointers if len(pointers) <= _MOST_POINTERS else None)


def _register(operand: Operand) -> str | None:
    kind, value = operand
    if kind == "direct" and value is not None:
        return _BANK[value] if value < len(_BANK) else _SFR_NAMES.get(value)
    return kind if kind in _EVERYTHING else None


def _written(instruction: Instruction) -> frozenset[str]:
    mnemonic, operands = instruction.mnemonic, instruction.operands
    written: set[str | None] = set()
    for operand in () if mnemonic in _ONLY_READ else operands[: 2 if mnemonic == "XCH" else 1]:
        kind, value = operand
        written |= {"DPTR": {"DPL", "DPH"}, "AB": {"A"}}.get(kind, {_register(operand)})
        if kind == "bit" and value is not None:
            written |= set(_BANK) if value in (BITS["RS0"], BITS["RS1"]) else {_SFR_NAMES.get(value & 0xF8)}
        elif kind == "direct" and value == SFRS["PSW"]:
            written |= set(_BANK)
        elif kind == "direct" and value is not None and value < 0x20:
            written.add(_BANK[value & 7])  # its bank may be the one in use
    return frozenset(filter(None, written))


def _after(instruction: Instruction, state: _State) -> _State:
    values: dict[str, int | None] = dict.fromkeys(_written(instruction))
    if not values:
        return state
    destination = _register(instruction.operands[0])
    match instruction.mnemonic, instruction.operands:
        case "MOV", [("DPTR", _), (_, int(address))]:
            values = {"DPH": address >> 8, "DPL": address & 0xFF}
        case "INC", [("DPTR", _)]:
            return state._replace(pointers=state.pointers and frozenset(map(_stepped, state.pointers)))
        case "INC" | "DEC", _ if destination == "DPL" and state.pointers:
            step = 1 if instruction.mnemonic == "INC" else -1
            stepped = ((high, None if low is None else low + step & 0xFF) for high, low in state.pointers)
            return state._replace(pointers=frozenset(stepped))
        case "INC" | "DEC", _ if destination in state.constants and destination:
            values[destination] = (
                state.constants[destination] + (1 if instruction.mnemonic == "INC" else -1) & 0xFF
            )
        case "CLR", [("A", _)]:
            values["A"] = 0
        case "MOV", [_, source] if destination:
            is_constant = source.kind == "#data"
            values[destination] = (
                source.value if is_constant else state.constants.get(_register(source) or "")
            )
    return _assign(state, values)


def _stepped(pointer: _Pointer) -> _Pointer:
    high, low = pointer
    if low is None:
        return None, None
    return None if high is None else high + (low == 0xFF) & 0xFF, low + 1 & 0xFF


def _assign(state: _State, values: dict[str, int | None]) -> _State:
    constants = {
        name: value
        for name, value in (state.constants | values).items()
        if value is not None and name not in ("DPL", "DPH")
    }
    if "DPL" not in values and "DPH" not in values:
        return _State(constants, state.pointers)
    pointers = (
        (values.get("DPH", high), values.get("DPL", low)) for high, low in state.pointers or _NO_POINTER
    )
    return _State(constants, frozenset(pointers))
