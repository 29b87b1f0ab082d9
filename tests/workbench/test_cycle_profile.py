"""Cycle counts are worked out from Intel's instruction table."""

import pytest
from support.assembler import assemble
from support.sdcc import built

import getc
from getc.mcs51.symbols import Symbol

CODE = assemble(
    """
    LJMP start
    LJMP handler
    start: MOV IE,#0x81 | SETB IT0 | LCALL outer | LCALL inner | SETB IE0 | NOP | NOP | ORL PCON,#1 | SJMP $
    outer: CLR EA | LCALL inner | SETB EA | RET
    inner: MOV R7,#10 | deepest: PUSH ACC | POP ACC | DJNZ R7,deepest | RET
    handler: MUL AB | RETI
    """
)
INNER = 1 + 10 * 6 + 2


def profile_of(**options):
    machine = getc.Machine(CODE, **options)
    with machine.cycle_profile() as profile:
        machine.run(1000)
    machine.run(1000)
    return profile


def test_a_program_worked_by_hand(engine):
    names = ("start", "outer", "inner", "handler")
    profile = profile_of(
        engine=engine, symbols=getc.Symbols(Symbol(name, CODE.labels[name]) for name in names)
    )
    assert list(profile.functions.items()) == [
        ("inner", (2 * INNER, 2)),
        ("start", (12, 0)),
        ("handler", (2 + 2 + 4 + 2, 1)),
        ("outer", (6, 1)),
        ("(reset)", (2, 0)),
    ]
    assert profile.idle_cycles == 1000 - 2 * INNER - 30
    assert profile.deepest_stack == (7 + 2 + 2 + 1, CODE.labels["deepest"])
    assert profile.longest_interrupts_off == (2 + INNER + 1, 8, CODE.labels["outer"])
    assert (profile.longest_handler.cycles, profile.longest_handler.pc) == (10, 3)
    table = profile.table()
    assert "inner        126  12.6%      2\n" in table
    assert "SP 0x0C, 115 bytes to spare" in table
    assert f"Longest handler: 10 cycles (10.9 us), from 0x{CODE.labels['handler']:04X} (handler)" in table


def test_without_symbols_call_targets_stand_for_functions():
    assert profile_of().functions[f"0x{CODE.labels['inner']:04X}"] == (2 * INNER, 2)


def test_statics_of_one_name_are_kept_apart():
    main = "void go(void); static void f(void) { } void main(void) { f(); go(); for (;;); }\n"
    other = "static void f(void) { } void go(void) { f(); f(); }\n"
    machine = getc.Machine(built("--debug", "--no-peep", main=main, other=other))
    with machine.cycle_profile() as profile:
        machine.run(2000)
        machine.call("go")
    assert [profile.functions[name] for name in ("f", "other:f", "go")] == [(2, 1), (8, 4), (12, 2)]


def test_an_empty_profile_and_a_second_one():
    machine = getc.Machine(CODE)
    with machine.cycle_profile() as profile, pytest.raises(getc.InvalidValue, match="already"):
        machine.cycle_profile().__enter__()
    assert profile.table().endswith("Longest with interrupts off: none\nLongest handler: none")
