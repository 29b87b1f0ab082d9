import bincopy
import pytest
from support.assembler import assemble
from support.cli import run_getc

from getc.board import stub

PROGRAM = "LJMP 0x40 | ORG 0x40 | MOV DPTR,#0xA800 | MOVX A,@DPTR | MOVX @DPTR,A | JB P3.5,$ | RET"


def write_hex(path, source):
    image = bincopy.BinFile()
    image.add_binary(assemble(source))
    path.write_text(image.as_ihex())
    return path


@pytest.fixture
def image(tmp_path):
    return write_hex(tmp_path / "fw.hex", PROGRAM)


def listed(*args):
    status, stdout, stderr = run_getc("disasm", "--linear", *args)
    assert (status, stderr) == (0, "")
    return [" ".join(line.split()) for line in stdout.splitlines()]


def test_listing(image):
    assert listed(image) == [
        "reset:",
        "0000 02 00 40 LJMP L0040",
        "0003 FF ... ; blank to 003F (61 bytes)",
        "L0040:",
        "0040 90 A8 00 MOV DPTR,#0xA800 ; read switch buffer U9 / write latch U20",
        "0043 E0 MOVX A,@DPTR ; read switch buffer U9",
        "0044 F0 MOVX @DPTR,A ; write latch U20",
        "L0045:",
        "0045 20 B5 FD JB P3.5,L0045 ; CTS, low is active",
        "0048 22 RET",
    ]


@pytest.mark.parametrize(
    ("address", "loaded", "written"),
    [
        (0x07FF, "", "write RAM U3"),
        (0x0800, "", ""),
        (0xA080, "RF modem U4 register 0", "write RF modem U4 register 0"),
        (0xA083, "", ""),
        (0xA102, "line modem U19 register 2", "write line modem U19 register 2"),
        (0xA1E7, "modem board", "write modem board"),
        (0xB000, "read switch buffer U8 / write latch U21", "write latch U21"),
        (0xB800, "read switch buffer U7 / write latch U38", "write latch U38"),
    ],
)
def test_getc_addresses(tmp_path, address, loaded, written):
    lines = listed(write_hex(tmp_path / "fw.hex", f"MOV DPTR,#{address} | MOVX @DPTR,A"))
    assert [line.partition(" ; ")[2] for line in lines[1:]] == [loaded, written]


def test_bare_has_no_getc_names_and_64_kb(tmp_path):
    image = write_hex(tmp_path / "big.hex", "ORG 0x9000 | MOV DPTR,#0xA800 | SETB TR2")
    assert listed(image, "--bare", "--cpu", "8032", "--from", "0x9000") == [
        "9000 90 A8 00 MOV DPTR,#0xA800",
        "9003 D2 CA SETB TR2",
    ]
    assert run_getc("disasm", image).status == 2


def test_half_of_a_large_dump(tmp_path):
    (tmp_path / "dump.bin").write_bytes(assemble("NOP | ORG 0x8000 | RET").ljust(0x10000, b"\xff"))
    assert listed(tmp_path / "dump.bin", "--half", "upper")[1:] == [
        "0000 22 RET",
        "0001 FF ... ; blank to 7FFF (32767 bytes)",
    ]


def test_format_overrides_the_content(image):
    assert listed(image, "--format", "raw")[1] == "0000 3A ADDC A,R2"  # the colon


@pytest.mark.parametrize("start", ["0x40", "40h", "64", "each", "_each"])
def test_from_and_to(image, start):
    image.with_suffix(".sym").write_text("0040 each\n")
    lines = listed(image, "--from", start, "--to", "0x43")
    assert [line.split()[0] for line in lines] == ["each:", "0040", "0043"]


def test_from_takes_the_listings_own_labels(image):
    assert listed(image, "--from", "L0045")[0] == "L0045:"


def test_symbols_option_replaces_the_file_beside_the_image(image, tmp_path):
    image.with_suffix(".sym").write_text("0040 beside\n")
    (tmp_path / "names.txt").write_text("0040 chosen\n")
    assert listed(image, "--symbols", tmp_path / "names.txt")[1] == "0000 02 00 40 LJMP chosen"


def test_without_an_image_it_lists_the_stub_rom(image, monkeypatch):
    monkeypatch.setattr(stub, "STUB_IMAGE", image)
    image.with_suffix(".map").write_text("0040 main\n")
    assert listed("--from", "main")[0] == "main:"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--from", "rest"], "did you mean 'reset'?"),
        (["--from", "0x8000"], "outside 0x0000 to 0x7FFF"),
        (["--from", "0040"], "write 0x0040"),
        (["--from", "0x44", "--to", "0x40"], "comes before"),
        (["--from", "0x100"], "holds nothing from 0x0100 to 0x7FFF"),
        (["--symbols", "missing.map"], "missing.map"),
    ],
)
def test_bad_arguments(image, arguments, cause):
    status, stdout, stderr = run_getc("disasm", image, *arguments)
    assert (status, stdout) == (2, "")
    assert cause in stderr
