"""What each instruction does: one function for each mnemonic, with its operands in assembly order."""

from collections.abc import Callable

from getc._native import lib
from getc.mcs51.opcodes import MOV_DIRECT_DIRECT, OPCODES, UNDEFINED_OPCODE
from getc.mcs51.reference import interrupts
from getc.mcs51.reference.chip import Chip
from getc.mcs51.reference.names import AC, ACC, CY, OV, PSW, SP, B
from getc.mcs51.reference.operands import Operand, locator

_ACTIONS: dict[str, Callable[..., None]] = {}


def _instruction(*mnemonics: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def register(action: Callable[..., None]) -> Callable[..., None]:
        _ACTIONS.update(dict.fromkeys(mnemonics, action))
        return action

    return register


def _flag(chip: Chip, flag: int) -> int:
    return 1 if chip.sfr[PSW] & flag else 0


def _set_flag(chip: Chip, flag: int, value: object) -> None:
    chip.sfr[PSW] = chip.sfr[PSW] | flag if value else chip.sfr[PSW] & ~flag


def _signed(byte: int) -> int:
    return byte - 0x100 if byte & 0x80 else byte


# ---- arithmetic


def _accumulate(chip: Chip, a: Operand, sign: int, source: Operand, carry: int) -> None:
    left, right = a.read(), source.read()
    result = left + sign * (right + carry)
    _set_flag(chip, CY, not 0 <= result <= 0xFF)
    _set_flag(chip, AC, not 0 <= (left & 0x0F) + sign * ((right & 0x0F) + carry) <= 0x0F)
    _set_flag(chip, OV, not -128 <= _signed(left) + sign * (_signed(right) + carry) <= 127)
    a.write(result & 0xFF)


@_instruction("ADD")
def _add(chip: Chip, a: Operand, source: Operand) -> None:
    _accumulate(chip, a, +1, source, 0)


@_instruction("ADDC")
def _add_with_carry(chip: Chip, a: Operand, source: Operand) -> None:
    _accumulate(chip, a, +1, source, _flag(chip, CY))


@_instruction("SUBB")
def _subtract_with_borrow(chip: Chip, a: Operand, source: Operand) -> None:
    _accumulate(chip, a, -1, source, _flag(chip, CY))


@_instruction("INC")
def _increment(chip: Chip, place: Operand) -> None:
    place.write((place.read_to_modify() + 1) & place.all_ones)


@_instruction("DEC")
def _decrement(chip: Chip, place: Operand) -> None:
    place.write((place.read_to_modify() - 1) & place.all_ones)


@_instruction("MUL")
def _multiply(chip: Chip, _: Operand) -> None:
    sfr = chip.sfr
    sfr[B], sfr[ACC] = divmod(sfr[ACC] * sfr[B], 0x100)
    _set_flag(chip, CY, False)
    _set_flag(chip, OV, sfr[B])


@_instruction("DIV")
def _divide(chip: Chip, _: Operand) -> None:
    sfr = chip.sfr
    _set_flag(chip, CY, False)
    _set_flag(chip, OV, sfr[B] == 0)
    if sfr[B]:
        sfr[ACC], sfr[B] = divmod(sfr[ACC], sfr[B])


@_instruction("DA")
def _decimal_adjust(chip: Chip, a: Operand) -> None:
    """Either addition can set the carry, and neither clears it."""
    value = a.read()
    if value & 0x0F > 9 or _flag(chip, AC):
        value += 0x06
    if value >> 4 > 9 or _flag(chip, CY):
        value += 0x60
    if value > 0xFF:
        _set_flag(chip, CY, True)
    a.write(value & 0xFF)


# ---- logic, on bytes and bits alike


@_instruction("ANL")
def _and(chip: Chip, place: Operand, source: Operand) -> None:
    place.write(place.read_to_modify() & source.read())


@_instruction("ORL")
def _or(chip: Chip, place: Operand, source: Operand) -> None:
    place.write(place.read_to_modify() | source.read())


@_instruction("XRL")
def _exclusive_or(chip: Chip, place: Operand, source: Operand) -> None:
    place.write(place.read_to_modify() ^ source.read())


@_instruction("CPL")
def _complement(chip: Chip, place: Operand) -> None:
    place.write(place.read_to_modify() ^ place.all_ones)


@_instruction("CLR")
def _clear(chip: Chip, place: Operand) -> None:
    place.write(0)


@_instruction("SETB")
def _set(chip: Chip, bit: Operand) -> None:
    bit.write(1)


@_instruction("RL")
def _rotate_left(chip: Chip, a: Operand) -> None:
    a.write((a.read() << 1 | a.read() >> 7) & 0xFF)


@_instruction("RR")
def _rotate_right(chip: Chip, a: Operand) -> None:
    a.write((a.read() >> 1 | a.read() << 7) & 0xFF)


@_instruction("RLC")
def _rotate_left_through_carry(chip: Chip, a: Operand) -> None:
    value = a.read()
    a.write((value << 1 | _flag(chip, CY)) & 0xFF)
    _set_flag(chip, CY, value & 0x80)


@_instruction("RRC")
def _rotate_right_through_carry(chip: Chip, a: Operand) -> None:
    value = a.read()
    a.write(value >> 1 | _flag(chip, CY) << 7)
    _set_flag(chip, CY, value & 0x01)


@_instruction("SWAP")
def _swap_digits(chip: Chip, a: Operand) -> None:
    a.write((a.read() << 4 | a.read() >> 4) & 0xFF)


# ---- moves


@_instruction("MOV", "MOVX")
def _move(chip: Chip, place: Operand, source: Operand) -> None:
    place.write(source.read())


@_instruction("MOVC")
def _move_code(chip: Chip, a: Operand, address: Operand) -> None:
    a.write(chip.code[address.read()])


@_instruction("XCH")
def _exchange(chip: Chip, a: Operand, place: Operand) -> None:
    mine, theirs = a.read(), place.read()
    place.write(mine)
    a.write(theirs)


@_instruction("XCHD")
def _exchange_digit(chip: Chip, a: Operand, place: Operand) -> None:
    mine, theirs = a.read(), place.read()
    place.write(theirs & 0xF0 | mine & 0x0F)
    a.write(mine & 0xF0 | theirs & 0x0F)


@_instruction("PUSH")
def _push(chip: Chip, source: Operand) -> None:
    chip.sfr[SP] = (chip.sfr[SP] + 1) & 0xFF  # before the read, which shows in PUSH SP
    chip.write_iram(chip.sfr[SP], source.read())


@_instruction("POP")
def _pop(chip: Chip, place: Operand) -> None:
    place.write(chip.pop())


# ---- jumps


def _jump_if(chip: Chip, condition: object, target: Operand) -> None:
    if condition:
        chip.pc = target.read()


@_instruction("NOP")
def _do_nothing(chip: Chip) -> None:
    pass


@_instruction("SJMP", "AJMP", "LJMP", "JMP")
def _jump(chip: Chip, target: Operand) -> None:
    chip.pc = target.read()


@_instruction("ACALL", "LCALL")
def _call(chip: Chip, target: Operand) -> None:
    chip.call(target.read(), lib.MCS51_FRAME_CALL)


@_instruction("RET")
def _return(chip: Chip) -> None:
    chip.pc = chip.pop() << 8 | chip.pop()


@_instruction("RETI")
def _return_from_interrupt(chip: Chip) -> None:
    _return(chip)
    interrupts.leave(chip)


@_instruction("JC")
def _jump_if_carry(chip: Chip, target: Operand) -> None:
    _jump_if(chip, _flag(chip, CY), target)


@_instruction("JNC")
def _jump_if_no_carry(chip: Chip, target: Operand) -> None:
    _jump_if(chip, not _flag(chip, CY), target)


@_instruction("JZ")
def _jump_if_zero(chip: Chip, target: Operand) -> None:
    _jump_if(chip, chip.sfr[ACC] == 0, target)


@_instruction("JNZ")
def _jump_if_not_zero(chip: Chip, target: Operand) -> None:
    _jump_if(chip, chip.sfr[ACC] != 0, target)


@_instruction("JB")
def _jump_if_bit(chip: Chip, bit: Operand, target: Operand) -> None:
    _jump_if(chip, bit.read(), target)


@_instruction("JNB")
def _jump_if_no_bit(chip: Chip, bit: Operand, target: Operand) -> None:
    _jump_if(chip, not bit.read(), target)


@_instruction("JBC")
def _jump_if_bit_and_clear(chip: Chip, bit: Operand, target: Operand) -> None:
    if bit.read_to_modify():
        bit.write(0)
        _jump(chip, target)


@_instruction("CJNE")
def _compare_and_jump(chip: Chip, first: Operand, second: Operand, target: Operand) -> None:
    left, right = first.read(), second.read()
    _set_flag(chip, CY, left < right)
    _jump_if(chip, left != right, target)


@_instruction("DJNZ")
def _decrement_and_jump(chip: Chip, counter: Operand, target: Operand) -> None:
    value = (counter.read_to_modify() - 1) & 0xFF
    counter.write(value)
    _jump_if(chip, value != 0, target)


_DECODED = {
    code: (_ACTIONS[opcode.mnemonic], [locator(code, opcode.mnemonic, kind) for kind in opcode.operands])
    for code, opcode in enumerate(OPCODES)
    if code != UNDEFINED_OPCODE
}


def execute(chip: Chip) -> None:
    """Do all the reads and writes of the instruction at PC."""
    opcode = chip.fetch()
    action, locators = _DECODED[opcode]
    operands = [locate(chip) for locate in locators]
    if opcode == MOV_DIRECT_DIRECT:
        operands.reverse()
    action(chip, *operands)
