"""Programs that nobody would write: random bytes, started from a random state."""

import random
from typing import Any

from differential.harness import Case
from differential.peripheral_programs import wiggle_pins

from getc.mcs51.opcodes import OPCODES, UNDEFINED_OPCODE
from getc.mcs51.registers import SFRS_8032

_CHANGES_FLOW = bytes(
    code
    for code, opcode in enumerate(OPCODES)
    if {"rel", "addr11", "addr16"} & set(opcode.operands) or opcode.mnemonic in ("RET", "RETI", "JMP")
)
_PCON = SFRS_8032["PCON"]


def random_bytes(seed: int) -> Case:
    rng = random.Random(seed)
    code = rng.randbytes(0x10000)
    if seed % 8:  # most of them should not end early
        code = code.translate(bytes.maketrans(bytes([UNDEFINED_OPCODE, _PCON]), b"\xe0\xd0"))
    return Case(seed, code, rng.choice(("8031", "8032")), _scramble)


def _scramble(machine: Any, rng: random.Random) -> None:
    for name in machine.sfr:
        if rng.random() < 0.7:
            machine.sfr[name] = rng.randrange(256) & (0xFC if name == "PCON" else 0xFF)
    machine.pc = rng.choice((0, 0x07F0, 0xFFF0, rng.randrange(0x10000)))
    wiggle_pins(machine, rng, 600, 10)


def straight_through_all_code(seed: int) -> Case:
    """64 KB that run from end to end, in the next register bank each time: more than any cache holds."""
    rng = random.Random(seed)
    opcodes = [code for code in range(256) if code not in _CHANGES_FLOW and code != UNDEFINED_OPCODE]
    operands = (0x00, 0x01, 0x09, 0x12, 0x1B, 0x20, 0x30, 0x31, 0xE0, 0xF0)
    code = bytearray()
    while len(code) < 0xFFE0:
        opcode = rng.choice(opcodes)
        code += bytes([opcode, *rng.choices(operands, k=OPCODES[opcode].length - 1)])
        if rng.random() < 0.02:
            code += b"\x70\x01\x04"  # JNZ over INC A
    next_bank = bytes.fromhex("E5D0 2408 5418 F5D0")  # PSW = (PSW + 8) & 18h
    return Case(seed, bytes(code + next_bank).ljust(0x10000, b"\0"), rng.choice(("8031", "8032")))
