"""Breakpoints and watchpoints, forwards and backwards, and who wrote what."""

import pytest

import getc

COUNTING = "again: INC 0x30 | MOV A,0x30 | here: CPL P1.0 | SJMP again"
BITS = "MOV 0x20,#1 | SETB 0x20.2 | CLR 0x20.1 | ORL 0x20,#8 | ORL 0x20,#2 | MOV C,0x20.1 | SJMP $"
LATCH = """
    MOV DPTR,#0xA800 | MOV A,#0x08 | rise: MOVX @DPTR,A | MOV A,#0x48 | other: MOVX @DPTR,A
    MOVX A,@DPTR | SJMP $
"""


def stops(debugger, command="continue"):
    """The cycles at which it stops for a breakpoint, until it does not."""
    cycles = []
    debugger.execute("set limit 6ms")
    while "point " in debugger.execute(command):
        cycles.append(debugger.machine.cycles)
    return cycles


@pytest.mark.parametrize(
    ("source", "command", "cycles"),
    [
        (COUNTING, "break here if A % 2 && cycles < 30", [2, 12, 22]),
        (COUNTING, "break *0x4 if cycles < 10", [2, 7]),
        (COUNTING, "break p1_0 rising if cycles < 30", [8, 18, 28]),
        (COUNTING, "watch iram[0x30] if iram[0x30] == 3 && cycles < 99", [11]),
        (COUNTING, "rwatch 0x30 if cycles < 8", [1, 2, 6, 7]),
        (COUNTING, "watch A if cycles < 10", [2, 7]),
        (BITS, "watch iram[0x20].1", [4, 8]),
        (BITS, "rwatch iram[0x20].1", [6, 8, 9]),
        (BITS, "watch iram 0x1F@2", [2, 3, 4, 6, 8]),
        (LATCH, "awatch xram[0xA800]", [5, 8, 10]),
        (LATCH, "watch DPTR", [2]),
    ],
)
def test_the_same_stops_both_ways(debugging, engine, source, command, cycles):
    debugger = debugging(source, engine=engine)
    debugger.execute(command)
    assert stops(debugger) == cycles
    assert stops(debugger, "reverse-continue") == cycles[::-1]
    assert debugger.machine.cycles == 0


@pytest.mark.parametrize(
    ("command", "after_reset"),
    [
        ("watch U20", [5, 8]),
        ("watch U20.6", [8]),
        ("break synth_clk", [5]),
        ("rwatch S3", [10]),
        ("rwatch S1", []),
        ("break reset_release", [0]),
        ("break reset falling", [0]),
        ("break 0", [0]),
    ],
)
def test_stops_on_the_board(debugging, command, after_reset):
    debugger = debugging(LATCH, getc.Board)
    debugger.execute(command)
    assert stops(debugger) == [4608 + cycle for cycle in after_reset]
    assert stops(debugger, "rc") == [4608 + cycle for cycle in reversed(after_reset)]


def test_a_watchdog_reset_is_found_both_ways(debugging):
    debugger = debugging("SJMP $", getc.Board)
    assert "Breakpoint 1, reset: the watchdog" in debugger.execute("break watchdog reset\ncontinue")
    assert debugger.machine.cycles == 4608 + 1_843_200
    assert "Breakpoint 1, reset: the watchdog" in debugger.execute("run 1s\nrc")
    assert debugger.machine.cycles == 4608 + 1_843_200


def test_a_watchpoint_names_the_values_and_the_instruction(debugging):
    report = debugging(LATCH, getc.Board).execute("watch U20\ncontinue 2")
    assert (
        "Watchpoint 1, U20 written: 8 -> 72 (0x48)\nby 0x0008 in other: MOVX  @DPTR,A  ; write latch U20"
        in report
    )


def test_watching_c_variables(in_c):
    assert "ready written: 0 -> 1\nby 0x" in in_c.execute("watch ready\ncontinue")
    report = in_c.execute("delete\nwatch queue[2].level\nreverse-continue")
    assert "-> -2 (0xFFFE)" in report
    assert "in main at demo.c:29: MOVX" in report


def test_managing_breakpoints(debugging):
    debugger = debugging(COUNTING)
    debugger.execute("tbreak here\nbreak again\nbreak here\ndisable 2\ncondition 3 A == 4")
    assert debugger.execute("c").startswith("Temporary breakpoint 1\n")
    assert debugger.execute("c").startswith("Breakpoint 3\ncycle 17 ")
    assert debugger.execute("info b").splitlines() == [
        "Breakpoint 2 at 0x0000 in again; 0 hits, disabled",
        "Breakpoint 3 at 0x0004 in here if A == 4; 1 hit",
    ]
    assert "Breakpoint 2\ncycle 20 " in debugger.execute("enable\ncondition 3\nc")
    assert "Breakpoint 3\ncycle 22 " in debugger.execute("c")
    with pytest.raises(getc.Error, match="no breakpoint 9; there are 2, 3"):
        debugger.execute("delete 2 9")
    assert debugger.execute("delete 3\ninfo b").startswith("Breakpoint 2 ")


def test_a_condition_that_fails_stops(debugging):
    report = debugging(COUNTING).execute("break here if 9 / (A - 2) > 0\ncontinue")
    assert "Its condition failed: division by zero\ncycle 7 " in report


def test_last_write(debugging, engine):
    debugger = debugging(LATCH, getc.Board, engine=engine)
    debugger.execute("run 5000 cycles")
    assert debugger.execute("last-write U20.3").splitlines() == [
        "u20_3 rose in cycle 4,613",
        "by 0x0005 in rise: MOVX  @DPTR,A  ; write latch U20",
        "cycle 4,613 (5,005.4 us), 387 cycles (419.9 us) ago; it now holds 1",
    ]
    assert "by 0x0008 in other" in debugger.execute("last-write U20")
    assert debugger.execute("last-write iram[0x40]") == "No instruction has written iram[0x40] since cycle 0"
    assert debugger.machine.cycles == 5000
    assert "\nby a reset\n" in debugger.execute("press reset\nlast-write synth_clk")


def test_last_write_tells_a_port_write_from_input(debugging):
    debugger = debugging("CLR P1.0 | MOV P1,#0xFE | SJMP $")
    debugger.execute("step 2\ndrive p1_1 0")
    assert "by 0x0000: CLR   P1.0" in debugger.execute("last-write p1_0")
    assert "not by an instruction" in debugger.execute("last-write p1_1")


def test_hooks_of_the_machine_keep_working_and_none_are_left(debugging):
    debugger = debugging(COUNTING)
    machine = debugger.machine
    with machine.break_at("here"):
        assert debugger.execute("break again\nadvance here\ncontinue 2").count("Stopped by break_at") == 1
    debugger.close()
    assert machine.run(100).reason == "cycles"
    getc.History(machine).close()
