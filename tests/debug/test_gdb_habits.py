"""What someone who knows gdb types without thinking."""

import subprocess

import pytest
from support.assembler import assemble
from support.cli import run_getc
from support.programs import require

import getc

VALUES = """\
signed char small = -5;
long large = -5;
int pair[2] = {-2, 3};
__xdata char buffer[8] = "a\\"\\n\\0b";
const char *greeting = "hello";
__xdata char *cursor = buffer;
signed char negated(signed char a) { return -a; }
long widened(void) { return -70000; }
__bit is_set(void) { return 1; }
void nothing(void) { small++; }
void main(void) { small = negated(5); large = widened(); if (is_set()) nothing(); for (;;); }
"""


@pytest.fixture(scope="module")
def values_image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("values")
    (folder / "values.c").write_text(VALUES)
    subprocess.run([require("sdcc"), "--debug", "values.c"], cwd=folder, check=True, capture_output=True)
    return folder / "values.ihx"


@pytest.fixture
def values(values_image):
    debugger = getc.Debugger(getc.Machine(values_image))
    debugger.execute("start")
    return debugger


@pytest.mark.parametrize(
    ("commands", "ending"),
    [
        ("p small", "small = -5 (0xFB)"),
        ("p large", "large = -5 (0xFFFFFFFB)"),
        ("p/x pair", "pair = {0xFFFE, 0x0003}"),
        ("p/t small", "small = 0b11111011"),
        ("p -5", "-5 (0xFFFB)"),
        ("p -40000", "-40000 (0xFFFF63C0)"),
        ("set *0x30 = 7\np *0x30", "iram[0x30] = 7"),
        ("set *0x130 = 7\np 1 + *0x130 * 2", "15 (0x0F)"),
        ("set DPTR = 0x70\nset xram[0x70] = 4\np *DPTR", "xram[0x0070] = 4"),
        ("p *&small", "small = -5 (0xFB)"),
        ("p/c *greeting", " = 'h'"),
        ("p/c *cursor", " = 'a'"),
        ("x/s greeting", '  "hello"'),
        ("x/s buffer", r'''xram 0001  "a\"\n"'''),
        ("x/2s cursor", 'xram 0005  "b"'),
        ("set iram[0x7F] = 'z'\nx/s iram 0x7F", 'iram 007F  "z"...'),
        ("set $pc = 0x123\nset A = 2\ninfo registers pc $a", "PC = 291 (0x0123)\nA = 2"),
        ("advance negated\nfinish", "negated returned -5 (0xFB)"),
        ("advance widened\nfinish", "widened returned -70000 (0xFFFEEE90)"),
        ("advance is_set\nfinish", "is_set returned 1"),
    ],
)
def test_values(values, commands, ending):
    assert values.execute(commands).endswith(ending)


def test_finish_shows_no_value_unless_one_was_returned(values, in_c):
    assert "returned" not in values.execute("advance nothing\nfinish")
    assert "returned" not in in_c.execute("advance scaled\nbreak 13\nfinish")


def test_locals_are_said_to_be_hidden(values, in_c):
    values.execute("advance negated")
    board = getc.Debugger(getc.Board())
    board.execute("tbreak synth_load\ncontinue")
    for debugger, name in ((values, "a"), (in_c, "i"), (board, "code")):
        with pytest.raises(getc.Error, match=r"locals .*are not shown"):
            debugger.execute(f"print {name}")
    assert values.execute("p $a").startswith("A = ")
    assert board.execute("p code[0]") == "code[0x0000] = 2"
    assert values.execute("info locals").startswith("negated takes signed char a\nLocals are not shown")


def test_frames(in_c):
    in_c.execute("tbreak 21\ncontinue")
    assert in_c.execute("frame").startswith("#0 ")
    assert in_c.execute("up").endswith("   20          room[0] += sum_to(n - 1);")
    assert "in main at demo.c:31" in in_c.execute("up 99")
    assert in_c.execute("list").startswith("    26 ")
    with pytest.raises(getc.Error, match="outermost"):
        in_c.execute("up")
    assert in_c.execute("down\nfinish").endswith("sum_to returned 6")
    assert in_c.execute("info frame").startswith("#0 ")


def test_display(in_c):
    assert in_c.execute("display total\ndisplay/x total + 1") == "1: total = 0\n2: total + 1 = 0x01"
    assert in_c.execute("advance 30").endswith("1: total = 16 (0x0010)\n2: total + 1 = 0x11")
    assert in_c.execute("undisplay 1\ndisplay") == "2: total + 1 = 0x11"
    with pytest.raises(getc.Error, match="no display '1'"):
        in_c.execute("undisplay 2 1")
    assert in_c.execute("rewind").endswith("2: total + 1 = 0x01")
    assert in_c.execute("undisplay\ninfo display") == "No displays"


def test_ignore_clear_and_start(in_c):
    at_main = in_c.machine.cycles
    in_c.execute("break tick\nignore 1 4")
    assert in_c.execute("info breakpoints").endswith("0 hits, ignoring the next 4")
    assert in_c.execute("continue\np ticks").endswith("ticks = 4")
    assert in_c.execute("info breakpoints").endswith("; 5 hits")
    assert in_c.execute("break scaled\nclear").endswith("Breakpoint 1 is deleted")
    assert in_c.execute("clear scaled") == "Breakpoint 2 is deleted"
    with pytest.raises(getc.Error, match="no breakpoint at"):
        in_c.execute("clear scaled")
    in_c.execute("start")
    assert in_c.machine.cycles == at_main


def test_diagnose_with_a_watchdog_that_only_warns(tmp_path):
    (tmp_path / "a.bin").write_bytes(assemble("JB P1.0,$"))
    shown = run_getc(
        "debug", tmp_path / "a.bin", "--watchdog", "warn", "-c", "run 2.1s", "-c", "diagnose"
    ).stdout
    assert "a real board would reset here" in shown
    assert "P1.0" in shown.partition("Worth a look:")[2].partition("This run relied on")[0]
    assert getc.Debugger(getc.Board()).execute("run 100ms\ndiagnose").count("There is no sign") == 1
