"""Expressions, views, the outside world, and what a mistake does."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import getc
from getc.debug.commands import COMMANDS
from getc.debug.commands.showing import TOPICS
from getc.debug.interpreter import Interpreter
from getc.debug.target import Target

SET_UP = """
    start: MOV PSW,#0x88 | MOV R2,#7 | MOV DPTR,#0x1234 | MOV A,#'A'
    MOVX @DPTR,A | CLR P1.2 | p1_3: SJMP $
"""
ECHO = """
    MOV TMOD,#0x20 | MOV TH1,#0xFD | MOV TL1,#0xFD | MOV SCON,#0x50 | SETB TR1
    again: JNB RI,$ | CLR RI | MOV SBUF,SBUF | SJMP again
"""


@pytest.fixture
def ready(debugging):
    debugger = debugging(SET_UP, crystal="12MHz")
    debugger.execute("step 6")
    return debugger


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("1 + 2 * 3 - 4 - 1", "2"),
        ("1 | 2 == 2 << 1", "1"),
        ("-7 / 2 * 10 + -7 % 2", "-31 (0xFFE1)"),
        ("!0 + ~0 + (3 > 2) + (0 && 1 / 0)", "1"),
        ("0x10 + 10h + $10 + 0b11 + 'A'", "116 (0x74)"),
        ("cycles + 1.5ms", "1509 (0x5E5)"),
        ("r2", "R2 = 7"),
        ("&R2", "10 (0x0A)"),
        ("xram[DPTR] == A && C && RS0 && !P1.2 && !p1_2 && DPTR.12", "1"),
        ("p1_3", "13 (0x0D)"),
        ("$p1_3", "p1_3 = 1"),
        ("/t sfr[0x90]", "sfr[0x90] = 0b11111011"),
        ("/c A", "A = 'A'"),
        ("code[0]@3", "code[0x0000]@3 = {0x75, 0xD0, 0x88}"),
    ],
)
def test_print(ready, expression, shown):
    assert ready.execute(f"print {expression}") == shown


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("brek start", "did you mean 'break'"),
        ("re", "could be"),
        ("break strat", "did you mean 'start'"),
        ("break start if cylces > 3", "did you mean 'cycles'"),
        ("break txd risen", "did you mean 'rising'"),
        ("break 0x10000", "65,535"),
        ("break TMOD", "use watch"),
        ("break a.c:3", "no C lines"),
        ("show signls", "did you mean 'signals'"),
        ("show leds", "bare machine"),
        ("watch iram[0x80]", "outside iram"),
        ("watch 1 + 1", "is a value"),
        ("print __import__('os')", "cannot read"),
        ("print 1 << 9999999999999", "64 bits"),
        ("print 1 << -1", "cannot take"),
        ("print " + "(" * 500, "at most"),
        ("print 0062", "0x0062"),
        ("print A = 3", "compare with =="),
        ("set A = 256", "0 to 255"),
        ("set code[0] = 0", "read-only"),
        ("step 0", "from 1"),
        ("run 5", "needs a unit"),
        ("send hello", "text in quotes"),
        ("load /no/such.getc", "such.getc"),
        ("\x1b[2J\udcff", r"\x1b[2J\xff"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_a_mistake_is_one_line_and_changes_nothing(ready, command, cause):
    before = ready.machine.snapshot()
    with pytest.raises(getc.Error) as error:
        ready.execute(command)
    assert cause in str(error.value)
    assert str(error.value).isprintable()
    assert ready.machine.snapshot() == before
    assert ready.execute("info breakpoints") == "No breakpoints"


_WORDS = f"""
    {" ".join(TOPICS)} main synth.c : 1 0 0xFFFF 0x100 1.5 2ms - * & @ [ ] ( ) . , = if / /4i /x ' " \\ \x1b é
    iram xram sfr code A PC U20 U20.3 S1 S3-8 P1.0 txd reset event signal rising synth latch_shadow lock
""".split()
_COMMAND = st.builds(
    lambda name, words, gap: f"{name} {gap.join(words)}",
    st.sampled_from(sorted(COMMANDS.keys() - {"save"})),
    st.lists(st.sampled_from(_WORDS), max_size=4),
    st.sampled_from([" ", ""]),
)


@settings(max_examples=150, deadline=None, database=None)
@given(st.lists(_COMMAND, min_size=4, max_size=12))
def test_any_command_gives_printable_text_or_an_error(commands):
    interpreter = Interpreter(Target(getc.Board()))
    interpreter.execute("run 6ms")
    # Counts and times can be huge, so play an impatient user.
    patience = iter(range(200))
    interpreter.session.on_progress = lambda: next(patience, None) is None and interpreter.interrupt()
    for command in commands:
        interpreter.execute("set limit 2ms")
        interpreter.completions(command)
        try:
            assert "".join(interpreter.execute(command)).isprintable()
        except getc.Error as error:
            assert str(error).isprintable()  # noqa: PT017


def test_registers_memory_and_disassembly(ready):
    assert ready.execute("registers").splitlines() == [
        "PC=000D  DPTR=1234  A=41  B=00  SP=07  PSW=88  (bank 1 CY)",
        "R0=00  R1=00  R2=07  R3=00  R4=00  R5=00  R6=00  R7=00",
        "cycle 9 (9.0 us)",
    ]
    for command in ("x/2 DPTR", "x/2xb 0x1234", "memory xram 0x1234 2", "x xram[0x1234]@2"):
        assert ready.execute(command).split() == ["xram", "1234", "41", "00", "A."]
    assert ready.execute("x iram 0x7F").split() == ["iram", "007F", "00", "."]
    assert ready.execute("disassemble 0xB, p1_3").splitlines() == [
        "   000B  C2 92     CLR   P1.2",
        "   p1_3:",
        "=> 000D  80 FE     SJMP  p1_3",
    ]


def test_set(ready):
    ready.execute(
        "set R2 = R2 + 1\nset var C = 0\nset P1.2 = 1\nset xram[5] = 6\nset DPTR = 0xBEEF\nset $pc = 3"
    )
    machine = ready.machine
    assert (machine.iram[10], machine.sfr["PSW"], machine.signals["p1_2"], machine.xram[5]) == (8, 8, 1, 6)
    assert (machine.sfr["DPH"], machine.sfr["DPL"], machine.pc) == (0xBE, 0xEF, 3)


def test_c_variables_and_source(in_c):
    in_c.execute("advance 30\nset queue[0].kind = 'k'")
    assert in_c.execute("print queue") == (
        "queue = {{kind = 107, level = 0}, {kind = 0, level = -1}, {kind = 0, level = -2}}"
    )
    assert in_c.execute("print queue[total - 14].level * 2") == "-4 (0xFFFC)"
    listing = in_c.execute("list").splitlines()
    assert listing[2] == r"    27      total = scaled(5); /* [bold]\x1b[2J */"
    assert listing[5] == "=>  30      ready = 1;"
    assert in_c.execute("") == "    35  }"
    with pytest.raises(getc.Error, match=r"did you mean 'demo\.c'"):
        in_c.execute("list deno.c:3")


def test_serial_both_ways_without_disturbing_the_history(debugging):
    debugger = debugging(ECHO)
    debugger.execute(r'send "hi\r\n\e[2J" 0xFF 33')
    echoed = "serial: hi\nserial: \\x1b[2J\\xff!\n"
    assert debugger.execute("run 20ms").startswith(echoed)
    assert "serial" not in debugger.execute("run 20ms\nrewind")
    assert debugger.execute("run 20ms").startswith(echoed)
    assert debugger.machine.serial.read() == b"hi\r\n\x1b[2J\xff!"


def test_the_outside_of_the_board():
    debugger = getc.Debugger(board := getc.Board())
    assert "R 800, N 531, A 113" in debugger.execute("tbreak synth_lock\ncontinue")
    assert "Breakpoint 2, synthesizer lost lock" in debugger.execute("break synth_unlock\ndrop lock")
    assert "S3=10000001" in debugger.execute("flip s3-8")
    assert "S3=10000001" in debugger.execute("flip S3-8 open")
    assert "L2  lit  failure" in debugger.execute("stick l2 1\nshow leds")
    assert debugger.execute("drive sync_line 0") == "sync_line = 0"
    debugger.execute("send bsl 1 2 3 4")
    assert (board.master.unsent, board.bsl.unsent > 0) == (0, True)
    pressed = board.cycles
    debugger.execute("delete\npress reset 10ms\nstep")
    assert board.cycles - pressed == 9216 + 4608


def test_waves(debugging):
    debugger = debugging("again: CPL P1.0 | NOP | SJMP again")
    debugger.execute("run 32 cycles")
    assert debugger.execute("show waves 64 cycles p1_0").endswith(" " * 32 + "-" + (4 * "____----")[:-1])
    assert debugger.execute("run 1ms\nshow waves 640 cycles").endswith(" " + 64 * "|")


def test_save_and_load(debugging, tmp_path):
    debugger = getc.Debugger(board := getc.Board())
    debugger.execute(f"clock 3\nsave '{tmp_path}/a b.getc'\nbreak synth_ld_en\ncontinue")
    debugger.execute(f"load {tmp_path}/a b.getc")
    assert (debugger.machine, board.synth.clocks) == (board, 3)
    assert "Breakpoint 1" in debugger.execute("continue")

    other = debugging("here: NOP")
    assert "breakpoints are deleted" in other.execute(f"break here\nload {tmp_path}/a b.getc")
    assert "4 of 32 bits" in other.execute("clock")


@pytest.mark.parametrize(
    ("typed", "choices"),
    [
        ("disa", ["disable", "disassemble"]),
        ("b synth_sh", ["synth_shift"]),
        ("b synth.", ["synth.c:"]),
        ("break watchdog_", ["watchdog_reset", "watchdog_service", "watchdog_warning"]),
        ("p 1+(tmo", ["TMOD"]),
        ("info sw", ["switches"]),
        ("load ", ["folder/"]),
        ("load folder/", ["folder/a.getc"]),
        ("nonsense ma", []),
    ],
)
def test_completion(typed, choices, tmp_path, monkeypatch):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "a.getc").touch()
    monkeypatch.chdir(tmp_path)
    assert Interpreter(Target(getc.Board())).completions(typed)[1] == choices
