"""Moving forwards and backwards. Cycle counts are worked from Intel's instruction timings."""

import pytest

import getc

CALLS = """
    MOV R0,#3 | again: LCALL outer | back: DJNZ R0,again | done: SJMP $
    outer: PUSH ACC | ACALL inner | inner_back: POP ACC | RET
    inner: INC 0x30 | RET
"""
TICKING = """
    LJMP start | ORG 0x0B | handler: INC 0x30 | RETI
    start: MOV TMOD,#2 | MOV TH0,#230 | MOV TL0,#230 | MOV IE,#0x82 | SETB TR0
    loop: INC R1 | LCALL work | {wait} | SJMP loop
    work: INC R2 | RET
"""


def line_of(debugger):
    return debugger.machine.symbols.line_at(debugger.machine.pc).line


def lines_after(debugger, *commands):
    return [debugger.execute(command) and line_of(debugger) for command in commands]


def test_a_stop_shows_time_and_place(debugging, engine):
    debugger = debugging(CALLS, engine=engine, crystal="6MHz")
    assert debugger.execute("step 2").splitlines() == [
        "cycle 3 (6.0 us), 3 cycles (6.0 us) later",
        "0x0009 in outer",
        "   =>  PUSH  ACC",
    ]


def test_next_passes_over_a_call_and_an_empty_line_repeats_it(debugging, engine):
    debugger = debugging(CALLS, engine=engine)
    debugger.execute("n")
    debugger.execute("")
    assert (debugger.machine.pc, debugger.machine.cycles, debugger.machine.iram[0x30]) == (5, 14, 1)
    debugger.execute("print A")
    assert debugger.execute("") == ""


def test_backtrace_finish_and_reverse_finish(debugging, engine):
    debugger = debugging(CALLS, engine=engine)
    debugger.execute("tbreak inner\ncontinue")
    assert debugger.execute("bt").splitlines() == [
        "#0  0x0010 in inner",
        "#1  0x000B in outer+2",
        "#2  0x0002 in again",
    ]
    assert "in inner_back\n" in debugger.execute("finish")
    debugger.execute("reverse-finish")
    assert (debugger.machine.pc, debugger.machine.cycles) == (2, 1)
    with pytest.raises(getc.Error, match="not inside a call"):
        debugger.execute("finish")


def test_until_leaves_a_loop_and_advance_stops_at_a_return(debugging):
    debugger = debugging(CALLS)
    assert "in inner_back\n" in debugger.execute("advance inner\nadvance done")
    assert "in done\n" in debugger.execute("finish\nuntil")
    assert debugger.machine.iram[0x30] == 3


def test_the_first_step_passes_the_reset(debugging, engine):
    debugger = debugging("NOP | NOP", getc.Board, engine=engine)
    assert "5.00 ms  reset released\ncycle 4,608 (5,000.0 us)" in debugger.execute("step")
    assert "cycle 4,609" in debugger.execute("step")
    assert "start of the history\ncycle 0 " in debugger.execute("reverse-step 2")


def test_a_reset_ends_a_wait_for_a_return(debugging):
    debugger = debugging("LCALL never | NOP | never: SJMP $", getc.Board)
    report = debugger.execute("step 2\nfinish")
    assert "2.005 s  reset: the watchdog was not serviced\n" in report
    assert "A reset cut the command short\ncycle 1,847,808 " in report


def test_run_replaces_the_limit(debugging):
    debugger = debugging("SJMP $", crystal="12MHz")
    assert "limit of 5.000 s" in debugger.execute("continue")
    assert "limit of 100.0 us" in debugger.execute("set limit 100us\ncontinue")
    assert "limit" not in debugger.execute("run 7s")
    assert debugger.machine.cycles == 12_000_100
    assert "will never come" in debugger.execute("set limit none\ncontinue")


@pytest.mark.parametrize(
    ("source", "report"), [("NOP | DB 0xA5", "illegal opcode"), ("MOV PCON,#2", "powered down")]
)
def test_a_dead_end_is_named(debugging, source, report):
    debugger = debugging(source)
    assert report in debugger.execute("continue")
    assert report in debugger.execute("step")


def test_an_interrupt_shows_in_the_backtrace(debugging):
    debugger = debugging(TICKING.format(wait="ORL PCON,#1"))
    debugger.execute("break handler\ncontinue")
    assert debugger.execute("bt").splitlines() == [
        "#0  0x000B in handler",
        "#1  0x0023 in loop+7, interrupted",
    ]


@pytest.mark.parametrize("wait", ["NOP", "ORL PCON,#1"])
def test_reverse_stepi_retraces_interrupts_idle_mode_and_input(debugging, engine, wait):
    debugger, states = debugging(TICKING.format(wait=wait), getc.Board, engine=engine), []
    machine = debugger.machine
    changes = {20: "set R2 = 99", 30: "drive int0 0 9 cycles", 45: "press reset"}
    for number in range(60):
        debugger.execute(changes.get(number, "#"))
        states.append(machine.snapshot())
        debugger.execute("stepi")
    end = machine.snapshot()
    for state in reversed(states):
        debugger.execute("reverse-stepi")
        assert machine.snapshot() == state
    debugger.execute("stepi 60")
    assert machine.snapshot() == end
    debugger.execute("reverse-stepi 47")
    assert machine.snapshot() == states[13]


def test_nexti_never_stops_in_a_call_or_handler_either_way(debugging):
    debugger = debugging(TICKING.format(wait="NOP"))
    machine = debugger.machine
    debugger.execute("advance loop")
    loop = [0x1C, 0x1D, 0x20, 0x21]
    assert [debugger.execute("nexti") and machine.pc for _ in range(40)] == 10 * [*loop[1:], loop[0]]
    assert machine.iram[0x30] >= 3
    assert [debugger.execute("reverse-nexti") and machine.pc for _ in range(40)] == 10 * loop[::-1]


def test_step_follows_c_lines_past_library_code_and_interrupts(in_c):
    assert lines_after(in_c, *["step"] * 7) == [27, 10, 12, 13, 14, 29, 28]
    assert in_c.machine.variables["total"] == 16
    assert in_c.machine.variables["ticks"] > 0


def test_next_until_and_a_line_that_waits(in_c):
    assert lines_after(in_c, "n", "n", "n", "until", "n", "n", "n") == [27, 29, 28, 30, 31, 32, 33]
    assert in_c.machine.variables["ticks"] == 100


def test_recursion(in_c):
    in_c.execute("break demo.c:19\ncontinue 2\ndelete")
    assert [line.split()[3] for line in in_c.execute("bt").splitlines()] == ["sum_to", "sum_to", "main"]
    assert lines_after(in_c, "next", "next") == [20, 21]
    assert len(in_c.execute("bt").splitlines()) == 3


def test_return_addresses_left_among_locals_are_not_frames(in_c):
    in_c.execute("break 18\ncontinue")
    assert [line.split()[3] for line in in_c.execute("bt").splitlines()] == ["sum_to", "main"]


@pytest.mark.parametrize("command", ["step", "next"])
def test_reverse_retraces_c_lines(in_c, command):
    states = []
    while line_of(in_c) != 33 and len(states) < 100:
        states.append(in_c.machine.snapshot())
        in_c.execute(command)
    assert line_of(in_c) == 33
    for state in reversed(states):
        in_c.execute(f"reverse-{command}")
        assert in_c.machine.snapshot() == state


def test_a_breakpoint_stops_next_in_both_directions(in_c):
    in_c.execute("break 13")
    assert lines_after(in_c, "n", "n", "finish", "n", "n") == [27, 13, 27, 29, 28]
    assert lines_after(in_c, "rn", "rn") == [29, 13]


def test_a_new_change_discards_the_future(debugging):
    debugger = debugging("again: INC 0x30 | SJMP again")
    debugger.execute("run 30 cycles\nset iram[0x31] = 1\nrun 30 cycles\nrewind\nrun 60 cycles")
    assert debugger.machine.iram[0x30:0x33] == bytes([20, 1, 0])
    debugger.execute("rewind 45 cycles\nset iram[0x32] = 2\nrun 45 cycles")
    assert debugger.machine.iram[0x30:0x33] == bytes([20, 0, 2])
