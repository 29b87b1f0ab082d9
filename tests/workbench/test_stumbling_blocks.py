"""Things that a user may well try, which must work or be refused, and never quietly do nothing."""

import shutil

import pytest
from support.assembler import assemble
from support.cli import run_getc

import getc
from getc.board.stub import STUB_IMAGE


@pytest.mark.parametrize("name", ["frequency", "channel", "baud", "iram", "xram", "sfr", "serial", "master"])
def test_an_assignment_that_would_do_nothing_is_refused(name):
    with pytest.raises(getc.InvalidValue, match=name):
        setattr(getc.Board(), name, 4)


@pytest.mark.parametrize(
    "switches",
    [
        "100010100000000111000001",
        [[1, 0, 0, 0, 1, 0, 1, 0], [0] * 7 + [1], [1, 1, 0, 0, 0, 0, 0, 1]],
        [mark == "1" for mark in "100010100000000111000001"],
        {"S3-2": 1, "s3-8": True},
    ],
)
def test_switch_positions_in_any_natural_form(switches):
    assert getc.Board(switches=switches).switches == getc.Switches(0x51, 0x80, 0x83)


def test_a_channel_as_text():
    assert getc.Board(channel="3").switches.channel == 3


@pytest.mark.parametrize("path", [None, 3, True])
def test_what_is_not_a_path_is_refused(path):
    for use in (getc.load, getc.Symbols.load, getc.Board().save):
        with pytest.raises(getc.InvalidValue, match="not the path of a file"):
            use(path)


def test_the_last_byte_can_be_read_as_soon_as_the_program_sees_ti():
    program = assemble("""
        MOV TMOD,#0x20 | MOV TH1,#0xFD | MOV SCON,#0x40 | SETB TR1 | MOV SBUF,#'K' | JNB TI,$
        done: SJMP $
    """)
    machine = getc.Machine(program)
    machine.run(until_pc=program.labels["done"])
    assert machine.serial.read() == b"K"
    machine.run(2000)
    assert (machine.serial.read(), machine.serial.framing_errors) == (b"", 0)


@pytest.fixture
def image(tmp_path):
    for suffix in (".hex", ".map", ".cdb", ".rst"):
        shutil.copy(STUB_IMAGE.with_suffix(suffix), tmp_path / f"a{suffix}")
    return tmp_path / "a.hex"


def test_symbols_of_another_build_give_a_warning(image):
    assert getc.Machine(image).symbols.functions  # its own do not
    image.write_text(":04000000742A80FEE0\n:00000001FF\n")
    with pytest.warns(getc.InputWarning, match="another build"):
        assert getc.Machine(image).symbols


def test_a_saved_machine_keeps_its_lines_and_types(image, tmp_path):
    machine = getc.Machine(image)
    machine.variables["frequency_code"] = 1234
    machine.save(tmp_path / "a.getc")
    for file in image.parent.glob("a.[cmr]*"):
        file.unlink()
    again = getc.load(tmp_path / "a.getc")
    assert again.variables["frequency_code"] == 1234
    assert (again.symbols.lines, again.symbols.functions) == (
        machine.symbols.lines,
        machine.symbols.functions,
    )
    assert "a saved machine" in run_getc("run", tmp_path / "a.getc").stderr


def test_bytes_are_not_taken_for_a_pointer():
    with pytest.raises(getc.InvalidValue, match="argument 1"):
        getc.Board().call("crc_add", b"ab")
