"""Writes random assembly language from templates such as "MOV {place},#{byte}"."""

import random
import re

from support.assembler import assemble

from getc.mcs51.opcodes import OPCODES, UNDEFINED_OPCODE

# All the code space that a program leaves free holds LJMP 0202, so a stray jump starts it again.
_FILLER, _RESTART = 0x02, 0x0202

_EDGE_BYTES = (0x00, 0x01, 0x02, 0x09, 0x0F, 0x10, 0x7F, 0x80, 0x81, 0x99, 0xF0, 0xFE, 0xFF)
_RAM = ("0", "1", "2", "7", "8", "9", "0x10", "0x19", "0x20", "0x21", "0x30", "0x31")
_CPU_REGISTERS = ("ACC", "ACC", "PSW", "PSW", "B", "DPL", "DPH")
# 0xFF and 0xD8 are no registers. PCON is left out, as half of all values would power down.
_OTHER_REGISTERS = (
    *("SP", "SP", "P0", "P1", "P2", "P3", "TL0", "TH0", "TL1", "TH1", "TL2", "TH2", "RCAP2L"),
    *("TCON", "TMOD", "T2CON", "SCON", "SBUF", "IE", "IP", "0xFF"),
)
_OTHER_BIT_REGISTERS = ["P0", "P1", "P2", "P3", "TCON", "T2CON", "SCON", "IE", "IP", "0xD8"]

_JUMPS_AWAY = ("AJMP", "LJMP", "SJMP", "JMP", "ACALL", "LCALL", "RET", "RETI")
_FIELDS = {
    "direct": "{direct}",
    "#data": "#{byte}",
    "#data16": "#{word}",
    "bit": "{bit}",
    "/bit": "/{bit}",
    "rel": "{ahead}",
}
_ORDINARY = [
    f"{opcode.mnemonic} {','.join(_FIELDS.get(kind, kind) for kind in opcode.operands)}"
    + (" | INC 0x31 | {ahead}:" if "rel" in opcode.operands else "")
    for code, opcode in enumerate(OPCODES)
    if code != UNDEFINED_OPCODE and opcode.mnemonic not in _JUMPS_AWAY
]
_OFF_THE_STACK = [template for template in _ORDINARY if not template.startswith(("PUSH", "POP"))]

CHECKSUM = "MOV 0x7E,PSW | ADD A,0x7F | RL A | ADD A,0x7E | MOV 0x7F,A"
"""Keeps a trace of A and the flags, which would soon be overwritten."""


class Writer:
    """A field is filled by the method of its name, afresh each time. Any other field is a new label.

    A field that ends in a digit, such as {place1}, has one value throughout its template.
    """

    def __init__(self, seed: int, odd_operands: float = 0.0) -> None:
        self.rng = random.Random(seed)
        self.odd_operands = odd_operands
        self._lines: list[str] = []
        self._labels = 0

    def fill(self, template: str, **given: object) -> str:
        def value(match: re.Match[str]) -> str:
            name = match[1]
            method = getattr(self, name.rstrip("0123456789"), None)
            if name not in given and method and not name[-1].isdigit():
                return str(method())
            if name not in given:
                given[name] = method() if method else self.label()
            return str(given[name])

        return re.sub(r"\{(\w+)\}", value, template)

    def emit(self, *templates: str, **given: object) -> None:
        """Add one of the templates."""
        self._lines.append(self.fill(self.rng.choice(templates), **given))

    def finish(self, size: int = 0x10000) -> bytes:
        """The lines so far, whose label `start` must be at 0300 or later."""
        code = assemble("\n".join(["LJMP start", f"ORG {_RESTART} | LJMP start", *self._lines]))
        return bytes(code).ljust(size, bytes([_FILLER]))

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def label(self) -> str:
        self._labels += 1
        return f"label{self._labels}"

    # ---- fields

    def byte(self) -> int:
        return self.rng.choice(_EDGE_BYTES) if self.chance(0.4) else self.rng.randrange(256)

    def word(self) -> int:
        return self.rng.choice((0, 0, 1, 7, 0xFF)) << 8 | self.byte()

    def few(self) -> int:
        return self.rng.randint(1, 6)

    def register(self) -> str:
        return f"R{self.rng.choice((0, 1, 2, 7))}"

    def pointer(self) -> str:
        return self.rng.choice(("@R0", "@R1"))

    def direct(self) -> str:
        if not self.chance(self.odd_operands):
            return self.rng.choice(_RAM)
        return self.rng.choice(_CPU_REGISTERS if self.chance(0.6) else _OTHER_REGISTERS)

    def bit(self) -> str:
        registers = ("ACC", "PSW", "B") if self.chance(0.6) else _OTHER_BIT_REGISTERS
        byte = self.rng.choice(registers if self.chance(self.odd_operands) else ("0x20", "0x21"))
        return f"{byte}.{self.rng.randrange(8)}"

    def place(self) -> str:
        return self.register() if self.chance(0.4) else self.direct()

    def source(self) -> str:
        return f"#{self.byte()}" if self.chance(0.25) else self.place()

    def instruction(self) -> str:
        """Any that comes out at its end and leaves the stack alone."""
        return self.fill(self.rng.choice(_OFF_THE_STACK))
