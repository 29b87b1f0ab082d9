"""Calling one function. Cycle counts are worked out from Intel's instruction table."""

import pytest
from support.assembler import assemble
from support.sdcc import built, copy_of

import getc

PROGRAM = """#include <8051.h>
#include <stdbool.h>
#include <stdint.h>
uint8_t base = 100;
volatile uint8_t ticks;
__xdata char in_xram[] = "four";
__code const char in_rom[] = "seven..";
char in_iram[] = "xy";
int32_t sum(int16_t a, int8_t b, int32_t c) { return a + b + c; }
int32_t stacked(int16_t a, uint8_t b, int32_t c) __reentrant { return a * b - c; }
uint8_t skipping(uint8_t a, uint16_t unused, uint8_t c) __reentrant { (void)unused; return a - c; }
__bit choose(__bit a, uint8_t which, __bit b) { return which ? b : a; }
__bit choose_again(__bit a, uint8_t which, __bit b) __reentrant { return which ? b : a; }
bool both(bool a, bool b) { return a && b; }
float scale(float a, float b) { return a * b; }
int64_t wide(int64_t a, int64_t b) { return a - b; }
int8_t negate(int8_t a) { return -a; }
static uint8_t hidden(uint8_t a, uint8_t b) { return base + a - b; }
uint8_t length(const char *text) { uint8_t n = 0; while (*text++) n++; return n; }
uint16_t factorial(uint8_t n) __reentrant { return n ? n * factorial(n - 1) : 1; }
void await_tick(void) { uint8_t then = ticks; while (ticks == then); }
void tick(void) __interrupt(1) __using(1) { ticks++; }
void main(void)
{
    TMOD = 2; TR0 = ET0 = EA = 1;
    for (hidden(1, 1);;) PCON |= 1;
}
"""


@pytest.fixture
def machine():
    return getc.Machine(built("--debug", main=PROGRAM))


@pytest.mark.parametrize("model", ["--model-small", "--model-large", "--stack-auto"])
@pytest.mark.parametrize(
    ("function", "arguments", "value"),
    [
        ("sum", (-300, -5, 1_000_000), 999_695),
        ("stacked", (-3, 200, 70_000), -70_600),
        ("skipping", (9, 0xFFFF, 2), 7),
        ("choose", (True, 0, False), 1),
        ("choose", (True, 1, False), 0),
        ("choose_again", (False, 1, True), 1),
        ("choose_again", (False, 0, True), 0),
        ("both", (True, True), True),
        ("both", (True, False), False),
        ("scale", (1.5, -4), -6.0),
        ("negate", (5,), -5),
        ("hidden", (7, 2), 105),
        ("length", ("in_xram",), 4),
        ("length", ("in_rom",), 7),
        ("length", ("in_iram[1]",), 1),
        ("factorial", (8,), 40_320),
    ],
)
def test_arguments_and_results(model, function, arguments, value):
    result = getc.Machine(built("--debug", model, main=PROGRAM)).call(function, *arguments).value
    assert (result, type(result)) == (value, type(value))


def test_64_bits_need_their_types(machine):
    assert machine.call("wide", 2**40, 2**50, types=["int64_t"] * 2, returns="int64_t").value == 2**40 - 2**50


def test_with_only_a_map_the_caller_gives_the_types(tmp_path):
    machine = getc.Machine(copy_of(built("--debug", main=PROGRAM), tmp_path, ".map"))
    types = ["int16_t", "int8_t", "int32_t"]
    assert machine.call("sum", 1, 2, -70_000, types=types, returns="int32_t").value == -69_997
    assert machine.call("stacked", 2, 3, 10, types=types, returns="int32_t", reentrant=True).value == -4
    assert machine.call("negate", 1).value is None
    with pytest.raises(getc.InvalidValue, match="size of argument 2 of sum is not known"):
        machine.call("sum", 1, 2, 3)


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (("sum", 1, 2), {}, "sum takes more than 2 arguments"),
        (("sum", 1, 2, 3, 4), {}, "sum has no parameter 4"),
        (("stacked", 1, 256, 3), {}, r"argument 2 of stacked \(uint8_t\) holds 0 to 255"),
        (("choose_again", 1, 1, 1), {}, "as True or False"),
        (("negate", 1), {"types": ["uint8"]}, "did you mean 'uint8_t'"),
        (("negate", 1), {"types": []}, "one name for each"),
        (("negate", 1), {"returns": "long"}, "unknown type"),
        (("negate",), {"registers": {"SP": 9}}, "without PC or SP"),
        (("nagate", 1), {}, "did you mean 'negate'"),
    ],
)
def test_a_wrong_call_runs_nothing(machine, call, options, message):
    with pytest.raises(getc.Error, match=message):
        machine.call(*call, **options)
    assert machine.cycles == 0


@pytest.mark.parametrize("cycles", [0, 3, 200, 700])
def test_start_up_code_is_finished_first(machine, cycles):
    machine.run(cycles)
    assert machine.call("hidden", 1, 1).value == 100
    assert machine.pc == machine.address_of("main")


def test_an_assembly_routine(engine):
    code = assemble("SJMP $ | times: MOV B,R2 | MUL AB | DJNZ R7,$ | RET")
    machine = getc.Machine(code, engine=engine)
    registers = {"A": 200, "R2": 3, "R7": 10}
    assert machine.call(2, registers=registers, returns=("B", "A")) == ((2, 88), 2 + 4 + 10 * 2 + 2)
    assert machine.call(2, registers={"R7": 1, "PSW": 0x08}, returns="R7") == (0, 10)
    assert machine.cycles == 38


@pytest.mark.parametrize("moment", range(0, 18, 2))
def test_the_program_goes_on_afterwards(machine, moment):
    """The moments take in idle mode, an interrupt about to be entered, and a handler on bank 1."""
    machine.wait_for_symbol("tick", within_ms=10)
    machine.run(248 + moment)
    before = dict(machine.registers)
    assert machine.call("stacked", 2, 3, 4).value == 2
    assert dict(machine.registers) == before
    machine.run(256)
    ticks = machine.variables["ticks"]
    machine.run(2560)
    assert machine.variables["ticks"] - ticks in (9, 10, 11)


def test_interrupts_wait_unless_asked_for(machine):
    machine.run(5000)
    before = dict(machine.registers)
    with pytest.raises(
        getc.WaitTimeout, match=r"await_tick did not return within 2 ms; it was at .*main\.c:21"
    ):
        machine.call("await_tick", within_ms=2)
    assert dict(machine.registers) == before
    assert machine.call("await_tick", interrupts=True).cycles < 300


def test_a_handler_can_be_called(machine):
    machine.call("tick")
    assert machine.variables["ticks"] == 1


def test_a_breakpoint_ends_the_call(machine):
    machine.break_at("_mulint")
    with pytest.raises(getc.WaitInterrupted, match="stacked to return: breakpoint"):
        machine.call("stacked", 1, 2, 3)


def test_running_off_the_end_is_not_a_return():
    with pytest.raises(getc.WaitInterrupted, match="ran off the end"):
        getc.Machine(b"\0").call(0xFF00)


def test_a_full_stack():
    machine = getc.Machine(b"\x22")
    machine.registers["SP"] = 0x7E
    with pytest.raises(getc.InvalidValue, match="no room on the stack"):
        machine.call(0)


def test_a_board_in_reset_is_started_and_its_devices_answer():
    board = getc.Board()
    board.call("synth_load", 1600)
    assert board.synth.hz == 870_000_000
    board.wait_for_signal("ptt", within_ms=100)
    assert board.synth.hz == 851_012_500


def test_a_reset_ends_the_call_and_the_board_starts_again():
    board = getc.Board()
    board.wait_for_symbol("main", within_ms=100)
    board.press_reset(at=board.cycles + 1000)
    with pytest.raises(getc.WaitInterrupted, match="reset while synth_load ran"):
        board.call("synth_load", 0)
    assert board.wait_for_synth_load(within_ms=100).hz == 851_012_500


def test_history_goes_back_through_a_call(machine):
    with getc.History(machine) as history:
        machine.call("negate", 1)
        assert machine.code[history.last_steps(1)[0].pc] == 0x22  # RET
