"""Names for the routines, jump targets and tables of a ROM, in a form that SDCC's assembler takes."""

import re
from collections.abc import Container, Iterable

from getc.mcs51.code_flow import CodeFlow
from getc.mcs51.opcodes import OPCODES
from getc.mcs51.registers import BITS_8032, SFRS_8032

_LONGEST_NAME = 60
_RESERVED = {
    *SFRS_8032,
    *BITS_8032,
    *(opcode.mnemonic for opcode in OPCODES),
    *(f"{prefix}R{number}" for prefix in ("", "A") for number in range(8)),
    *("A", "AB", "C", "PC", "DPTR", "CALL", "CPRL2", "CT2", "FILL"),
}


class Labels:
    """`starts` holds the addresses at which a line may begin, and `tables` those that MOVC reads."""

    def __init__(self, flow: CodeFlow, starts: Container[int], tables: Iterable[int]) -> None:
        self._flow, size = flow, len(flow.image.data)
        calls = {(each.target or 0) % size for each in flow.found.values() if each.is_call}
        jumps = {each.target % size for each in flow.found.values() if each.target is not None}
        jumps |= {target % size for table in flow.tables.values() for target in table.targets}
        data = {*tables, *(span.start for table in flow.tables.values() for span in table.data)}

        routines = {address: f"sub_{address:04X}" for address in (*calls, *flow.entries)}
        for address, vector in reversed(flow.vectors.items()):
            first = flow.found.get(address)
            if first and first.target is not None and not first.falls_through:
                routines[first.target % size] = "start" if vector == "reset" else f"{vector}_handler"
        routines |= {at: name if name == "reset" else f"{name}_vector" for at, name in flow.vectors.items()}
        symbols = {
            symbol.address: name for symbol in flow.symbols if (name := flow.symbols.name_at(symbol.address))
        }
        wanted = {address: f"data_{address:04X}" for address in data}
        wanted |= {address: f"L{address:04X}" for address in jumps} | routines | symbols

        self.names: dict[int, str] = {}
        taken = set(_RESERVED)
        for address in sorted(wanted, key=lambda address: (address not in symbols, address)):
            if address in starts:
                self.names[address] = _free_name(wanted[address], address, taken)
        self.routines = {at for at in (*routines, *symbols) if at in flow.found and at in self.names}
        self._owners = self._find_owners()

    def routine_of(self, address: int) -> str:
        return self.names.get(self._owners.get(address, -1), "?")

    def _find_owners(self) -> dict[int, int]:
        """Code that routines share goes to the nearest one before it, or else the first to reach it."""
        flow, owners = self._flow, {start: start for start in self.routines}
        for only_onward in (True, False):
            for start in sorted(self.routines, reverse=only_onward):
                waiting, seen = [start], {start}
                while waiting:
                    for address in flow.successors(flow.found[waiting.pop()]):
                        is_new = address in flow.found and address not in seen
                        if is_new and (address > start or not only_onward):
                            seen.add(address)
                            waiting += [address] * (owners.setdefault(address, start) == start)
        return owners


def _free_name(wanted: str, address: int, taken: set[str]) -> str:
    name = re.sub(r"\W|^(?=\d)", "_", wanted[:_LONGEST_NAME], flags=re.ASCII)
    while name.upper() in taken:
        name += f"_{address:04X}"
    taken.add(name.upper())
    return name
