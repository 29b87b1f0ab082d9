import subprocess

import pytest
from support.programs import require

from getc.common.errors import FileError, InputWarning, UnknownName
from getc.mcs51.symbols import Symbol, Symbols

PROGRAM = """
__data unsigned char counter;
__xdata unsigned char buffer[4];
__xdata __at(0xA800) unsigned char latch;
static void quiet(void) { counter = 0x5A; }
void main(void) { quiet(); }
"""


def run(directory, program, *args):
    subprocess.run([require(program), *args], cwd=directory, check=True, stdin=subprocess.DEVNULL, timeout=60)


def compile_program(directory, *flags):
    (directory / "fw.c").write_text(PROGRAM)
    run(directory, "sdcc", "--code-loc", "0x1000", "--xram-loc", "0x200", *flags, "fw.c")
    return directory / "fw.ihx"


def test_sdcc_map_keeps_the_spaces_apart(tmp_path):
    symbols = Symbols.beside(compile_program(tmp_path))
    assert {
        Symbol("counter", 0x08, "data"),
        Symbol("buffer", 0x200, "xdata"),
        Symbol("latch", 0xA800, "absolute"),
    } <= set(symbols)
    assert symbols.address_of("main") == symbols.address_of("_main") > 0x1000
    assert symbols.name_at(symbols.address_of("main")) == "main"
    assert symbols.name_at(0x200) is None
    with pytest.raises(UnknownName):
        symbols.address_of("buffer")


def test_the_linkers_own_names_are_left_out(tmp_path):
    symbols = Symbols.beside(compile_program(tmp_path, "--debug"))
    ours = {symbol.name for symbol in symbols if not symbol.name.startswith("_")}
    assert ours == {"counter", "buffer", "latch", "quiet", "main"}
    # quiet is MOV direct,#data and RET.
    assert symbols.address_of("main") - symbols.address_of("quiet") == 4


def test_map_of_an_assembly_program(tmp_path):
    (tmp_path / "a.asm").write_text(".area CODE (ABS)\n.org 0x40\ngo:: nop\n_go:: nop\ns_box:: nop\n")
    run(tmp_path, "sdas8051", "-o", "a.asm")
    run(tmp_path, "sdld", "-n", "-m", "-i", "a", "a.rel")
    assert list(Symbols.load(tmp_path / "a.map")) == [
        Symbol("go", 0x40),
        Symbol("_go", 0x41),
        Symbol("s_box", 0x42),
    ]


def test_the_assemblers_sym_file_is_not_used(tmp_path):
    image = compile_program(tmp_path)
    (tmp_path / "fw.map").unlink()
    assert len(Symbols.beside(image)) == 0
    with pytest.raises(FileError, match=r"use the linker's \.map"):
        Symbols.load(tmp_path / "fw.sym")


def test_plain_file(tmp_path):
    path = tmp_path / "dump.sym"
    path.write_bytes(b"\xef\xbb\xbf# notes\r\n0100 start\r\n\r\n0x1a0\t_loop ; why\r\n$200 a\r\n0FFFFh end")
    symbols = Symbols.beside(tmp_path / "dump.bin")
    assert [symbol[:2] for symbol in symbols] == [
        ("start", 0x100),
        ("_loop", 0x1A0),
        ("a", 0x200),
        ("end", 0xFFFF),
    ]
    assert symbols.address_of("loop") == 0x1A0


@pytest.mark.parametrize("line", ["main 0100", "10000 main", "0100", "0100 two words", "0100 \x1b[2J"])
def test_a_bad_line_is_named(tmp_path, line):
    (tmp_path / "bad.sym").write_text(f"0000 reset\n{line}\n")
    with pytest.raises(FileError, match=r"bad\.sym.*line 2: expected a hex address") as caught:
        Symbols.load(tmp_path / "bad.sym")
    assert str(caught.value).isprintable()


def test_a_foreign_map_beside_the_image_is_only_a_warning(tmp_path):
    (tmp_path / "fw.map").write_text("BL51 BANKED LINKER/LOCATER\n")
    (tmp_path / "fw.sym").write_text("0100 start\n")
    with pytest.warns(InputWarning, match=r"symbols ignored: .*fw\.map"):
        assert Symbols.beside(tmp_path / "fw.hex").name_at(0x100) == "start"


def test_nothing_beside_the_image(tmp_path):
    assert list(Symbols.beside(tmp_path / "fw.hex")) == []


def test_nearest_looks_back_through_code_symbols_only():
    symbols = Symbols(
        [Symbol("b", 0x20), Symbol("a", 0x10), Symbol("alias", 0x10), Symbol("x", 0x18, "xdata")]
    )
    assert [symbols.nearest(address) for address in (0x0F, 0x10, 0x1F, 0x20, 0xFFFF)] == [
        None,
        ("a", 0),
        ("a", 15),
        ("b", 0),
        ("b", 0xFFDF),
    ]


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(UnknownName, match="did you mean 'synth_load'"):
        Symbols([Symbol("synth_load", 0x80)]).address_of("synth_laod")
