"""The MCS-51 instruction set: the one table of mnemonics, lengths and machine cycles.

The build runs this file by path, before the package exists, so it imports only the standard library.
"""

from typing import NamedTuple


class Opcode(NamedTuple):
    mnemonic: str
    operands: tuple[str, ...]  # kinds in assembly order: a key of OPERAND_BYTES, or a register such as "@R0"
    length: int
    cycles: int


UNDEFINED_OPCODE = 0xA5

# MOV direct,direct is the one instruction whose bytes are not in assembly order: the source comes first.
MOV_DIRECT_DIRECT = 0x85

# The operand kinds that follow the opcode, and how many bytes each takes.
OPERAND_BYTES = {
    "direct": 1,
    "#data": 1,
    "#data16": 2,
    "bit": 1,
    "/bit": 1,
    "rel": 1,
    "addr11": 1,
    "addr16": 2,
}

# By first opcode: instruction and machine cycles. @Ri stands for two opcodes, Rn and addr11 for eight.
_FORMS = {
    0x00: ("NOP", 1),
    0x01: ("AJMP addr11", 2),
    0x02: ("LJMP addr16", 2),
    0x03: ("RR A", 1),
    0x04: ("INC A", 1),
    0x05: ("INC direct", 1),
    0x06: ("INC @Ri", 1),
    0x08: ("INC Rn", 1),
    0x10: ("JBC bit,rel", 2),
    0x11: ("ACALL addr11", 2),
    0x12: ("LCALL addr16", 2),
    0x13: ("RRC A", 1),
    0x14: ("DEC A", 1),
    0x15: ("DEC direct", 1),
    0x16: ("DEC @Ri", 1),
    0x18: ("DEC Rn", 1),
    0x20: ("JB bit,rel", 2),
    0x22: ("RET", 2),
    0x23: ("RL A", 1),
    0x24: ("ADD A,#data", 1),
    0x25: ("ADD A,direct", 1),
    0x26: ("ADD A,@Ri", 1),
    0x28: ("ADD A,Rn", 1),
    0x30: ("JNB bit,rel", 2),
    0x32: ("RETI", 2),
    0x33: ("RLC A", 1),
    0x34: ("ADDC A,#data", 1),
    0x35: ("ADDC A,direct", 1),
    0x36: ("ADDC A,@Ri", 1),
    0x38: ("ADDC A,Rn", 1),
    0x40: ("JC rel", 2),
    0x42: ("ORL direct,A", 1),
    0x43: ("ORL direct,#data", 2),
    0x44: ("ORL A,#data", 1),
    0x45: ("ORL A,direct", 1),
    0x46: ("ORL A,@Ri", 1),
    0x48: ("ORL A,Rn", 1),
    0x50: ("JNC rel", 2),
    0x52: ("ANL direct,A", 1),
    0x53: ("ANL direct,#data", 2),
    0x54: ("ANL A,#data", 1),
    0x55: ("ANL A,direct", 1),
    0x56: ("ANL A,@Ri", 1),
    0x58: ("ANL A,Rn", 1),
    0x60: ("JZ rel", 2),
    0x62: ("XRL direct,A", 1),
    0x63: ("XRL direct,#data", 2),
    0x64: ("XRL A,#data", 1),
    0x65: ("XRL A,direct", 1),
    0x66: ("XRL A,@Ri", 1),
    0x68: ("XRL A,Rn", 1),
    0x70: ("JNZ rel", 2),
    0x72: ("ORL C,bit", 2),
    0x73: ("JMP @A+DPTR", 2),
    0x74: ("MOV A,#data", 1),
    0x75: ("MOV direct,#data", 2),
    0x76: ("MOV @Ri,#data", 1),
    0x78: ("MOV Rn,#data", 1),
    0x80: ("SJMP rel", 2),
    0x82: ("ANL C,bit", 2),
    0x83: ("MOVC A,@A+PC", 2),
    0x84: ("DIV AB", 4),
    0x85: ("MOV direct,direct", 2),
    0x86: ("MOV direct,@Ri", 2),
    0x88: ("MOV direct,Rn", 2),
    0x90: ("MOV DPTR,#data16", 2),
    0x92: ("MOV bit,C", 2),
    0x93: ("MOVC A,@A+DPTR", 2),
    0x94: ("SUBB A,#data", 1),
    0x95: ("SUBB A,direct", 1),
    0x96: ("SUBB A,@Ri", 1),
    0x98: ("SUBB A,Rn", 1),
    0xA0: ("ORL C,/bit", 2),
    0xA2: ("MOV C,bit", 1),
    0xA3: ("INC DPTR", 2),
    0xA4: ("MUL AB", 4),
    0xA5: ("DB", 1),
    0xA6: ("MOV @Ri,direct", 2),
    0xA8: ("MOV Rn,direct", 2),
    0xB0: ("ANL C,/bit", 2),
    0xB2: ("CPL bit", 1),
    0xB3: ("CPL C", 1),
    0xB4: ("CJNE A,#data,rel", 2),
    0xB5: ("CJNE A,direct,rel", 2),
    0xB6: ("CJNE @Ri,#data,rel", 2),
    0xB8: ("CJNE Rn,#data,rel", 2),
    0xC0: ("PUSH direct", 2),
    0xC2: ("CLR bit", 1),
    0xC3: ("CLR C", 1),
    0xC4: ("SWAP A", 1),
    0xC5: ("XCH A,direct", 1),
    0xC6: ("XCH A,@Ri", 1),
    0xC8: ("XCH A,Rn", 1),
    0xD0: ("POP direct", 2),
    0xD2: ("SETB bit", 1),
    0xD3: ("SETB C", 1),
    0xD4: ("DA A", 1),
    0xD5: ("DJNZ direct,rel", 2),
    0xD6: ("XCHD A,@Ri", 1),
    0xD8: ("DJNZ Rn,rel", 2),
    0xE0: ("MOVX A,@DPTR", 2),
    0xE2: ("MOVX A,@Ri", 2),
    0xE4: ("CLR A", 1),
    0xE5: ("MOV A,direct", 1),
    0xE6: ("MOV A,@Ri", 1),
    0xE8: ("MOV A,Rn", 1),
    0xF0: ("MOVX @DPTR,A", 2),
    0xF2: ("MOVX @Ri,A", 2),
    0xF4: ("CPL A", 1),
    0xF5: ("MOV direct,A", 1),
    0xF6: ("MOV @Ri,A", 1),
    0xF8: ("MOV Rn,A", 1),
}


def _variants(first: int, form: str) -> dict[int, str]:
    if "@Ri" in form:
        return {first + i: form.replace("@Ri", f"@R{i}") for i in range(2)}
    if "Rn" in form:
        return {first + n: form.replace("Rn", f"R{n}") for n in range(8)}
    if "addr11" in form:
        return {first + (page << 5): form for page in range(8)}
    return {first: form}


def _build_table() -> tuple[Opcode, ...]:
    table = {}
    for first, (form, cycles) in _FORMS.items():
        for code, instruction in _variants(first, form).items():
            mnemonic, *operands = instruction.replace(",", " ").split()
            length = 1 + sum(OPERAND_BYTES.get(kind, 0) for kind in operands)
            table[code] = Opcode(mnemonic, tuple(operands), length, cycles)
    return tuple(table[code] for code in range(256))


OPCODES = _build_table()
