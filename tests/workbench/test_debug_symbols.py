"""C lines, functions and variables from SDCC's files."""

import pickle
import random

import pytest
from support.sdcc import build_c, built, copy_of, line_of

import getc
from getc import Symbols

MAIN = """#include <stdbool.h>
#include <stdint.h>
struct point { int8_t x; uint16_t y; unsigned low : 3; signed high : 4; };
struct point point = {-2, 0x1234, 5, -3};
__xdata struct { struct point corners[2]; const char *name; } box;
__xdata int16_t grid[2][3] = {{1, 2, 3}, {-4, -5, -6}};
union { uint16_t word; uint8_t bytes[2]; } both = {0xBEEF};
__idata int32_t big = -100000;
__xdata __at(0x0300) uint8_t placed;
__xdata uint8_t *pointer = &placed;
__code const char greeting[] = "hi";
float ratio = 1.5;
bool truth = true;
__bit clear_flag, set_flag;
static uint8_t count = 7;
extern uint8_t table[];
uint8_t other_count(void);
void tick(void) __interrupt(1) { count++; }
static uint8_t twice(uint8_t n) { return n + n; }

void main(void)
{
    set_flag = 1;
    /* no code */
    placed = twice(other_count()) + table[0];
    for (;;)
        box.name = greeting;
}
"""
OTHER = """#include <stdint.h>
static uint8_t count = 9;
__bit other_flag;
uint8_t table[3] = {1, 2, 3};
uint8_t other_count(void)
{
    other_flag = 1;
    return count;
}
"""


@pytest.fixture
def image():
    return built("--debug", main=MAIN, other=OTHER)


@pytest.fixture
def machine(image):
    machine = getc.Machine(image)
    machine.run(10_000)
    return machine


def test_variables_read_as_the_program_set_them(machine):
    nothing = {"x": 0, "y": 0, "low": 0, "high": 0}
    assert dict(machine.variables) == {
        "point": {"x": -2, "y": 0x1234, "low": 5, "high": -3},
        "box": {"corners": [nothing, nothing], "name": 0x800000 + machine.address_of("greeting")},
        "grid": [[1, 2, 3], [-4, -5, -6]],
        "both": {"word": 0xBEEF, "bytes": b"\xef\xbe"},
        "big": -100_000,
        "placed": 19,
        "pointer": 0x300,
        "greeting": b"hi\0",
        "ratio": 1.5,
        "truth": True,
        "clear_flag": 0,
        "set_flag": 1,
        "other_flag": 1,
        "table": b"\1\2\3",
        "main:count": 7,
        "other:count": 9,
    }


@pytest.mark.parametrize(
    ("name", "value", "whole", "data"),
    [
        ("big", -2, "big", "fe ff ff ff"),
        ("ratio", -2, "ratio", "00 00 00 c0"),
        ("point.high", 7, "point", "fe 34 12 3d"),
        ("point", {"y": 1, "low": 0}, "point", "fe 01 00 68"),
        ("table", [9], "table", "09 02 03"),
        ("table[2]", 255, "table", "01 02 ff"),
        ("other.c:count", 1, "other:count", "01"),
    ],
)
def test_assigning_changes_only_what_is_named(machine, name, value, whole, data):
    machine.variables[name] = value
    variable = machine.symbols.variable(whole)
    assert machine.iram[variable.address : variable.address + variable.size].hex(" ") == data


def test_assigning_to_bits_and_to_external_ram(machine):
    machine.variables["clear_flag"], machine.variables["other_flag"] = 1, False
    machine.variables["grid[1][2]"] = 0x0102
    assert machine.iram[0x20] == 0b011
    assert machine.xram[machine.symbols.variable("grid").address + 10] == 2


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("point.x", 128, r"point.x \(int8_t\) holds -128 to 127, not 128"),
        ("point.low", 8, "holds 0 to 7"),
        ("set_flag", 2, "holds 0 to 1"),
        ("big", 1.5, "not 1.5"),
        ("ratio", 1e39, "cannot hold"),
        ("table", bytes(4), "length up to 3"),
        ("point", 1, "takes a dict"),
        ("greeting", b"a", "read-only"),
        ("piont", 0, "did you mean 'point'"),
        ("point.hihg", 0, "did you mean 'high'"),
        ("table[3]", 0, "has no element 3"),
        ("count", 0, "say main:count or other:count"),
    ],
)
def test_a_wrong_assignment_is_refused(machine, name, value, message):
    before = machine.snapshot()
    with pytest.raises(getc.Error, match=message):
        machine.variables[name] = value
    assert machine.snapshot() == before


def test_types_have_c_names(machine):
    names = [str(machine.symbols.variable(name).type) for name in ("grid", "pointer", "point", "set_flag")]
    assert names == ["int16_t[2][3]", "uint8_t __xdata *", "struct point", "__bit"]


def test_a_map_alone_gives_bytes(image, tmp_path):
    machine = getc.Machine(copy_of(image, tmp_path, ".map"))
    machine.run(10_000)
    assert (machine.variables["ratio"], machine.variables["table[1]"]) == (b"\0\0\xc0\x3f", 2)
    with pytest.raises(getc.InvalidValue, match="sdcc --debug"):
        machine.address_of("main.c:23")


def test_bits_need_the_listings(image, tmp_path):
    with pytest.raises(getc.InvalidValue, match=r"bit set_flag is only in SDCC's \.rst"):
        getc.Machine(copy_of(image, tmp_path, ".map", ".cdb")).variables["set_flag"]


def test_running_to_a_line(image):
    machine, comment = getc.Machine(image), line_of(MAIN, "no code")
    machine.run(10_000, until_pc=f"src/main.c:{comment}")
    assert (machine.variables["set_flag"], machine.variables["other_flag"]) == (1, 0)
    line = machine.symbols.line_at(machine.pc + 1)
    assert line == ("main.c", comment + 1, machine.pc)
    assert machine.symbols.source_lines(line.file)[line.line - 1].startswith("    placed = twice(")


def test_functions(machine):
    symbols = machine.symbols
    assert [(each.name, each.interrupt, str(each.returns)) for each in symbols.functions] == [
        ("tick", 1, "void"),
        ("twice", None, "uint8_t"),
        ("main", None, "void"),
        ("other_count", None, "uint8_t"),
    ]
    last = symbols.functions[-1]
    assert last.end - last.start == 6  # SETB bit, MOV DPL,direct and RET
    assert [symbols.function_at(address) for address in (0, last.end - 1, last.end)] == [None, last, None]
    assert symbols.line_at(last.end) is None


def test_a_function_on_one_line_begins_that_line(machine):
    assert machine.address_of(f"main.c:{line_of(MAIN, 'n + n')}") == machine.address_of("twice")


@pytest.mark.parametrize(
    ("where", "message"), [("mian.c:3", "did you mean 'main.c'"), ("other.c:99", "its last is at line 9")]
)
def test_a_wrong_line(machine, where, message):
    with pytest.raises(getc.Error, match=message):
        machine.address_of(where)


def test_sources_are_found_above_the_build(image, tmp_path):
    for folder in ("build", "src"):
        (tmp_path / folder).mkdir()
    (tmp_path / "src/other.c").write_bytes(b"one\x0c\r\ntwo\r\n")
    symbols = Symbols.load(copy_of(image, tmp_path / "build", ".cdb").with_suffix(".cdb"))
    assert (symbols.source_lines("other.c"), symbols.source_lines("absent.c")) == (["one\x0c", "two"], None)


def test_a_file_name_that_sdcc_respells(tmp_path):
    machine = getc.Machine(build_c(tmp_path, "--debug", **{"my-main": "void main(void)\n{\nfor (;;);\n}\n"}))
    line = machine.symbols.line_at(machine.address_of("my-main.c:3"))
    assert machine.symbols.source_lines(line.file)[2] == "for (;;);"


def test_a_cdb_left_by_an_earlier_build_is_ignored(image, tmp_path):
    copy_of(image, tmp_path, ".cdb")
    with pytest.warns(getc.InputWarning, match=r"fw\.cdb is of another build"):
        symbols = Symbols.beside(build_c(tmp_path, main="void main(void) { }\n"))
    assert symbols.lines == ()


def test_a_pickled_machine_keeps_them(machine):
    copy = pickle.loads(pickle.dumps(machine))
    assert (copy.variables["point.y"], copy.symbols.source_lines("other.c")[2]) == (
        0x1234,
        "__bit other_flag;",
    )


def test_the_stub_rom_has_them():
    board = getc.Board(frequency="850.125", channel=7)
    board.wait_for_symbol("synth_load", within_ms=100)
    assert (board.variables["frequency_code"], board.variables["channel_number"]) == (10, 7)
    assert all(variable.address is not None for variable in board.symbols.variables)
    assert "synth_shift" in "".join(board.symbols.source_lines(board.symbols.line_at(board.pc).file))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no addresses"),
        ("M:a\nS:G$x$0_0$0({1}SC:U),E,0,0\n", "no addresses"),
        ("M:a\nL:G$x", "line 2: not a record"),
    ],
)
def test_a_bad_cdb(tmp_path, text, message):
    (tmp_path / "bad.cdb").write_text(text)
    with pytest.raises(getc.FileError, match=message):
        Symbols.load(tmp_path / "bad.cdb")


def test_a_damaged_cdb_gives_only_our_errors(image, machine, tmp_path):
    lines = [
        line for line in image.with_suffix(".cdb").read_text().splitlines() if not line.startswith("L:A")
    ]
    noise, refused = random.Random(1), 0
    for _ in range(300):
        text = list("\n".join(lines))
        for _ in range(2):
            text[noise.randrange(len(text))] = noise.choice("0019$,DSTAB")
        (tmp_path / "fw.cdb").write_text("".join(text))
        try:
            machine.symbols = Symbols.load(tmp_path / "fw.cdb")
            dict(machine.variables)
        except getc.Error:
            refused += 1
    assert 0 < refused < 300
