"""The stub ROM fits its board, on every path through the code and not only on those that tests take."""

from functools import cache

import getc
from getc.mcs51.disassembler import decode

PUSH, POP, LCALL, JUMP_BY_TABLE = 0xC0, 0xD0, 0x12, 0x73
RETURN_ADDRESS = 2


def test_the_deepest_possible_stack_has_room():
    board = getc.Board()
    code = bytes(board.code)

    @cache
    def deepest(function):
        depths, waiting, most = {}, [(board.address_of(function), 0)], 0
        while waiting:
            address, depth = waiting.pop()
            if depths.setdefault(address, None) is not None:
                assert depths[address] == depth
                continue
            depths[address], opcode, instruction = depth, code[address], decode(code, address)
            assert opcode != JUMP_BY_TABLE
            depth += (opcode == PUSH) - (opcode == POP)
            most = max(most, depth)
            if opcode == LCALL or opcode & 0x1F == 0x11:
                most = max(most, depth + RETURN_ADDRESS + deepest(instruction.target))
            elif instruction.target is not None:
                waiting.append((instruction.target, depth))
            if instruction.falls_through:
                waiting.append((instruction.next_address, depth))
        return most

    board.run(until_pc="main")
    low_priority = max(map(deepest, ["tick_interrupt", "uart_interrupt", "line_interrupt"]))
    handlers = 2 * RETURN_ADDRESS + low_priority + deepest("rf_interrupt")
    assert board.registers["SP"] + deepest("main") + handlers <= 0x7F - 8


def test_it_uses_no_address_that_the_board_lacks(started, mode, outcome_of):
    site, strays = started(mode), []
    for board in site.boards.values():
        board.on_access("xram", 0x0800, strays.append, access="any", length=0xA080 - 0x0800)
    assert outcome_of(site, "console", group=1).outcome == "completed"
    assert not strays
