"""Programs made of the sequences that the threaded loop fuses, as emu/ops.h lists them."""

import subprocess
from functools import cache
from pathlib import Path

from differential.harness import Case
from differential.writer import CHECKSUM, Writer
from support.programs import require

_OPS_HEADER = Path(__file__).parents[2] / "emu" / "ops.h"
_SEQUENCES_PER_PROGRAM = 12

# The instructions that decode to each op. A helper op below dictates its neighbour's `from` or `to`.
_INSTRUCTIONS = {
    **{name: [f"{name} A,{{source}}"] for name in ("ADD", "ADDC", "SUBB", "ANL", "ORL", "XRL")},
    **{name: [f"{name} A"] for name in ("RL", "RR", "RLC", "RRC", "SWAP", "DA")},
    **{name: [f"{name} {{place}}"] for name in ("INC", "DEC")},
    **{name: [f"{name} {{target}}"] for name in ("JC", "JNC", "JZ", "JNZ")},
    **{name: [f"{name} {{from_bit}},{{target}}"] for name in ("JB", "JNB", "JBC")},
    **{name: [name] for name in ("NOP", "RET", "RETI")},
    "LOAD": ["MOV A,{source}"],
    "STORE": ["MOV {to},A", "MOV {register},A"],
    "MOVE": ["MOV {to},{source}", "MOV {register},{from}", "MOV {register},#{byte}"],
    "XCH": ["XCH A,{place}"],
    "LOAD_AT": ["MOV A,{pointer}"],
    "STORE_AT": ["MOV {pointer},A"],
    "FETCH": ["MOV {to},{pointer}"],
    "PUT": ["MOV {pointer},{from}"],
    "PUSH": ["PUSH {from}"],
    "POP": ["POP {to}"],
    "INC_A": ["INC A"],
    "DEC_A": ["DEC A"],
    "MUL": ["MUL AB"],
    "DIV": ["DIV AB"],
    "AND_TO": ["ANL {from},#{byte}", "CLR {from_bit}", "ANL {direct},A"],
    "OR_TO": ["ORL {from},#{byte}", "SETB {from_bit}", "ORL {direct},A"],
    "XOR_TO": ["XRL {from},#{byte}", "CPL {from_bit}", "XRL {direct},A"],
    "CLR_C": ["CLR C"],
    "SET_C": ["SETB C"],
    "CPL_C": ["CPL C"],
    "LOAD_C": ["MOV C,{from_bit}"],
    "STORE_C": ["MOV {from_bit},C"],
    "SET_DPTR": ["MOV DPTR,#{word}"],
    "INC_DPTR": ["INC DPTR"],
    "MOVC_DPTR": ["MOVC A,@A+DPTR"],
    "READ_X": ["MOVX A,@DPTR", "MOVX A,{pointer}"],
    "WRITE_X": ["MOVX @DPTR,A", "MOVX {pointer},A"],
    "JUMP": ["SJMP {target}", "LJMP {target}"],
    "CALL": ["LCALL {target}"],
    "CJNE": ["CJNE {register},#{byte},{target}"],
    "CJNE_A": ["CJNE A,#{byte},{target}", "CJNE A,{from},{target}"],
    "DJNZ": ["DJNZ {place},{target}"],
}
_READS_NEXT = {"SPILL_A": "ACC", "SPILL_PSW": "PSW", "COUNT": "TL0"}
_WROTE_LAST = {"RELOAD_A": "ACC", "RELOAD_PSW": "PSW", "WRITE_SFR": "P1"}


@cache
def fused_sequences() -> list[tuple[str, ...]]:
    source = f'#include "{_OPS_HEADER}"\n#define X(...) @ __VA_ARGS__\nEACH_SEQUENCE(X, X, X, X)'
    expanded = subprocess.run(
        [require("cc"), "-E", "-P", "-"], input=source, capture_output=True, text=True, check=True
    ).stdout
    return [tuple(text.replace(",", " ").split()) for text in expanded.split("@")[1:]]


def _instruction(writer: Writer, ops: tuple[str, ...], position: int, target: str) -> str:
    assert ops[position] in _INSTRUCTIONS, f"add the instructions for op {ops[position]} to _INSTRUCTIONS"
    read = _READS_NEXT.get(ops[position - 1]) if position else None
    written = _WROTE_LAST.get(ops[position + 1]) if position + 1 < len(ops) else None
    fields = {
        "from": read or writer.direct(),
        "from_bit": f"{read}.{writer.rng.randrange(8)}" if read in ("ACC", "PSW") else writer.bit(),
        "to": written or writer.direct(),
    }
    templates = _INSTRUCTIONS[ops[position]]
    return writer.fill(templates[0] if written else writer.rng.choice(templates), target=target, **fields)


def _write_sequence(writer: Writer, ops: tuple[str, ...]) -> None:
    target, middle, end = writer.label(), writer.label(), writer.label()
    positions = [position for position, op in enumerate(ops) if op not in _READS_NEXT | _WROTE_LAST]
    lines = [_instruction(writer, ops, position, target) for position in positions]
    lines.insert(writer.rng.randrange(len(lines)), f"{middle}:")

    writer.emit("MOV {place},A", "MOV {place},#{byte}", "ADD A,#{byte}", "{instruction}", "XRL PSW,#0x18")
    if ops[-1] in ("RET", "RETI"):
        writer.emit(f"MOV SP,#0x50 | LCALL {{body}} | SJMP {end} | {{body}}:")
        writer.emit(" | ".join(["PUSH 0x7F"] * ops.count("POP")))
    writer.emit(f"JB ACC.{writer.rng.randrange(8)},{middle}", "")
    writer.emit(" | ".join(lines))
    writer.emit(f"INC 0x7D | {target}: {CHECKSUM} | {end}:")


def sequence_program(seed: int) -> Case:
    """Consecutive seeds go through the list: first with plain operands, then with ever odder ones."""
    sequences = fused_sequences()
    first = seed * _SEQUENCES_PER_PROGRAM
    writer = Writer(seed, odd_operands=(0.0, 0.15, 0.5)[first // len(sequences) % 3])
    writer.emit("ORG 3 | RETI | ORG 0x0B | RETI | ORG 0x13 | RETI | ORG 0x1B | RETI")
    writer.emit("ORG 0x23 | CLR ES | RETI | ORG 0x2B | CLR ET2 | RETI | ORG 0x300 | start: MOV SP,#0x50")
    # A timer's overflows end the threaded loop's budget in mid-sequence.
    writer.emit("", "MOV TMOD,#0x12 | MOV TH0,#-37 | MOV TL0,TH0 | MOV TCON,#0x50 | MOV IE,#0x82")
    writer.emit("main:")
    for number in range(first, first + _SEQUENCES_PER_PROGRAM):
        _write_sequence(writer, sequences[number % len(sequences)])
    writer.emit("LJMP main")
    return Case(seed, writer.finish(), writer.rng.choice(("8031", "8032")))


def programs_for_one_pass() -> int:
    return -(-len(fused_sequences()) // _SEQUENCES_PER_PROGRAM)
