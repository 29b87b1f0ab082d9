import gzip
import io
import os
import random
import subprocess
import sys
import zipfile

import pytest
from support.programs import require

from getc.common.errors import Error, FileError, InputWarning
from getc.common.images import load_image

CODE = bytes.fromhex("742A80FE")
D = ":04000000742A80FEE0"
E = ":00000001FF"
HEX = f"{D}\n{E}\n"
D_AT_4 = ":04000400742A80FEDC"
S1 = "S1070000742A80FEDC"
S9 = "S9030000FC"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Load contents from a file whose name gives no hint of the format."""
    monkeypatch.chdir(tmp_path)

    def load(contents, name="fw", **options):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return load_image(name, **options)

    return load


FOUR_BYTES = {
    "plain": HEX,
    "crlf and a blank line": f"{D}\r\n{E}\r\n\r\n",
    "cr": f"{D}\r{E}",
    "lower case": HEX.lower(),
    "bom": "\ufeff" + HEX,
    "utf-16": HEX.encode("utf-16"),
    "utf-16 le without bom": HEX.encode("utf-16-le"),
    "utf-16 be without bom": HEX.encode("utf-16-be"),
    "comments": f"; one\n# two\n  // three\n{D} ; note: four\n;{D_AT_4}\n{E}\n",
    "latin-1 comment": f"; größe\n{HEX}".encode("latin-1"),
    "nul padding": "\0" * 99 + f"{D}\r\n\0\0\0{E}\r\n" + "\0" * 999,
    "ff padding": HEX.encode() + b"\xff" * 999,
    "spaces": f"  {D} \t\n{E}  \n",
    "spaced fields": f":04 0000 00 742A80FE E0\n{E}",
    "ctrl-z": f"{D}\r\n{E}\x1a\x1a",
    "no line ends": D + E,
    "out of order": f":0200020080FE7E\n:02000000742A60\n{E}",
    "identical overlap": f"{D}\n:0200020080FE7E\n{E}",
    "start addresses": f":0400000500000000F7\n:0400000300000000F9\n{HEX}",
    "address in the end record": f"{D}\n:00010001FE",
    "cp/m end record": f"{D}\n:0000000000",
    "s-record": f"S00600004844521B\n{S1}\nS5030001FB\n{S9}\n",
    "s-record in lower case": f"{S1}\n{S9}".lower(),
    "s-record ending in a count": f"{S1}\nS5030001FB\n",
}


@pytest.mark.parametrize("case", FOUR_BYTES)
def test_accepted_forms(load, case):
    image = load(FOUR_BYTES[case])
    assert image.data == CODE + b"\xff" * 0xFFFC
    assert image.used == (range(4),)
    assert image.format == ("srec" if case.startswith("s-record") else "hex")
    assert (image.name, str(image.path)) == ("fw", "fw")


def test_a_segment_record_moves_the_data(load):
    image = load(f":020000020010EC\n{HEX}")
    assert (image.used, image.data[0x100:0x104]) == ((range(0x100, 0x104),), CODE)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (f"; c\r\n\r\n:04000000742A80FE00\r\n{E}", "line 3: bad checksum: the record has 00.* give E0"),
        (f"{D}\n:0100010000FE\n{E}", "line 2: conflicting overlap at 0x0001: 00 here, but 2A on line 1"),
        (f":01000000FF00\n{HEX}", "line 2: conflicting overlap at 0x0000"),
        (f"{D}\n:04000400742A8", "line 2: truncated record"),
        (":0", "line 1: truncated record"),
        (f"{D}00\n{E}", "line 1: record too long"),
        (f":020000040001F9\n{HEX}", "line 2: data at 0x10000 is beyond the address space.*0xFFFF$"),
        (f":02FFFF00000000\n{E}", "line 1: data at 0x10000 is beyond"),
        (f":00000006FA\n{HEX}", "line 1: unknown record type 06"),
        (f":0100000400FB\n{HEX}", "line 1: a type 04 record holds 2 bytes, not 1"),
        (HEX.encode().replace(b"2A", b"2\x9a"), r"line 1: '\\x9a' is not a hexadecimal digit"),
        (b"\xba" + HEX.encode()[1:], "line 1: .* is not an Intel HEX record"),
        (bytes(byte | 0x80 for byte in HEX.encode()), "line 1: .* is not an Intel HEX record"),
        (f"{D}\n;{D_AT_4[1:]}\n{E}", "line 2: .* is not an Intel HEX record"),
        (f"{D}\n{D_AT_4[1:]}\n{E}", "line 2: .* is not an Intel HEX record"),
        (f"{D};{D_AT_4}\n{E}", "line 1: ';' is not a hexadecimal digit"),
        (f"{D}\n{S1}\n{E}", "line 2: .* is not an Intel HEX record"),
        (f"{S1[:-2]}00\n{S9}", "line 1: bad checksum: the record has 00.* give DC"),
        (f"{S1}\nS5030002FA\n{S9}", "line 2: the count record says 2 data records, but there are 1"),
        (f"{S1}\nS604000002F9\n{S9}", "line 2: the count record says 2"),
        (f"{S1}\nS10200FD\n{S9}", "line 2: truncated record"),
        (f"{S1}\nS4030000FC", "line 2: unknown record type 'S4'"),
        (f"{S1}\nS9{S1[2:]}", "line 2: an S9 record ends the file"),
    ],
)
def test_errors_name_file_line_and_cause(load, contents, message):
    with pytest.raises(FileError, match=f"^fw, {message}"):
        load(contents)


@pytest.mark.parametrize(
    ("contents", "message", "length"),
    [
        (D, "fw: no end record", 4),
        (S1, "fw: no end record", 4),
        (f"{HEX}{D_AT_4}\n{E}", "fw, line 3: data after an end record was loaded", 8),
        (f"{HEX}Done.\nBye.\n", "fw, line 3: ignored text after the end record", 4),
        (f"{HEX}\x1a2A80FEE0\n:0400", "fw, line 3: ignored everything from here", 4),
    ],
)
def test_warnings(load, contents, message, length):
    with pytest.warns(InputWarning, match=message) as caught:
        assert load(contents).used == (range(length),)
    assert len(caught) == 1


README = "# Firmware\n\nBurn this into a 27C256 and fit it at U2.\n"


@pytest.mark.parametrize(
    "contents",
    [
        *(README.encode(encoding) for encoding in ("ascii", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *("Прошивка для платы\n два файла\n".encode(encoding) for encoding in ("utf-8", "cp1251", "utf-16")),
        *(README + "\0" * 4000, "Größe der Datei: 32 KB".encode("latin-1"), "hi", "\n", "\ufeff", E),
        f"; made by an assembler, version one\n\x01{D[1:]}\n",
        b"\x01" + D.encode() + b"\x80\xfe" + D_AT_4[1:].encode(),
        *("; nothing\n", "74 2A 80 FE\n", random.Random(1).randbytes(512) + HEX.encode()),
    ],
    ids=lambda contents: ascii(contents[:12]),
)
def test_text_never_loads_as_raw_unless_told_to(load, contents):
    with pytest.raises(FileError):
        load(contents)
    assert load(contents, format="raw").format == "raw"


@pytest.mark.parametrize(
    "contents",
    [
        *(CODE, b"\0", b"\0\0\0\x22", bytes(0x8000), b"\xff" * 0x8000, b"\xff\xfe" + CODE, b"\xd2\xb0\x22"),
        *(b":" + CODE, b"S1" + CODE, CODE + bytes(999), CODE + b"\xff" * 999, CODE + README.encode() * 9),
        *(CODE + b"0123456789ABCDEF", random.Random(1).randbytes(999) + f"{E}\r\n".encode()),
    ],
    ids=lambda contents: contents[:8].hex(),
)
def test_dumps_load_as_raw(load, contents):
    image = load(contents)
    assert (image.format, image.used) == ("raw", (range(len(contents)),))
    assert image.data == contents.ljust(0x10000, b"\xff")


def zipped(text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("fw.hex", text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("contents", "kind"),
    [(b"\x7fELF\1\1\1" + bytes(99), "an ELF"), (zipped(HEX), "a zip"), (gzip.compress(b"x"), "a gzip")],
    ids=["elf", "zip", "gzip"],
)
def test_wrong_files_are_named(load, contents, kind):
    with pytest.raises(FileError, match=f"looks like {kind}"):
        load(contents)
    assert load(contents, format="raw").data.startswith(contents)


def test_sdcc_output_other_than_hex_is_named(tmp_path):
    (tmp_path / "fw.c").write_text("void main(void) { for (;;); }\n")
    subprocess.run([require("sdcc"), "--debug", "fw.c"], cwd=tmp_path, check=True)
    assert load_image(tmp_path / "fw.ihx").data[0] == 0x02
    for name, kind in [("fw.omf", "an OMF-51 object"), ("fw.rel", "an SDCC object")]:
        with pytest.raises(FileError, match=kind):
            load_image(tmp_path / name)


def test_a_hex_file_wiped_to_zeros_is_known_by_its_name(load):
    with pytest.raises(FileError, match=r"named \.HEX but holds no records"):
        load(bytes(512), name="FW.HEX")


@pytest.mark.parametrize(
    "options", ["-intel", "-intel -address-length=3", "-intel -obs=255", "-motorola -address-length=4"]
)
def test_agrees_with_srec_cat(tmp_path, options):
    rom = random.Random(2).randbytes(0x10000)
    (tmp_path / "rom").write_bytes(rom)
    arguments = f"rom -binary -exclude 0x123 0x4567 -o fw {options}".split()
    subprocess.run([require("srec_cat"), *arguments], cwd=tmp_path, check=True)
    image = load_image(tmp_path / "fw")
    assert image.used == (range(0x123), range(0x4567, 0x10000))
    assert image.data == rom[:0x123] + b"\xff" * 0x4444 + rom[0x4567:]


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_bytes_are_code_unless_a_format_is_given(kind):
    assert load_image(kind(HEX.encode())).data.startswith(b":04")
    assert load_image(kind(HEX.encode()), format="Intel-HEX", size=4).data == CODE


def test_raw_code_does_not_import_bincopy():
    script = "import sys, getc.common.images as i; i.load_image(b'1'); print('bincopy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.mark.parametrize(
    ("dump", "half", "data"),
    [
        (b"abcdefgh", "lower", b"abcd"),
        (b"abcdefgh", "UPPER", b"efgh"),
        (b"abcdef", "upper", b"ef\xff\xff"),
        (b"ab", "lower", b"ab\xff\xff"),
        (b"abcdabcd", None, b"abcd"),
        (b"abcd\xff\xff\xff\xff", None, b"abcd"),
    ],
)
def test_halves(dump, half, data):
    image = load_image(dump, size=4, half=half)
    assert (image.data, image.used) == (data, (range(len(data.rstrip(b"\xff"))),))


def test_a_blank_lower_half_gives_the_upper_with_a_warning():
    with pytest.warns(InputWarning, match="upper half was loaded"):
        assert load_image(b"\xff" * 4 + CODE, size=4).data == CODE


def test_records_can_be_halved_too(load):
    with pytest.raises(FileError, match=r"line 1: data at 0x0004 .* choose a half"):
        load(f"{D_AT_4}\n{E}", size=4)
    assert load(f"{D_AT_4}\n{E}", size=4, half="upper").data == CODE


def test_an_image_is_reused_or_resized():
    image = load_image(CODE)
    assert load_image(image) is image
    assert load_image(image, size=5).data == CODE + b"\xff"
    assert load_image(load_image(CODE, size=4)) == image
    with pytest.raises(FileError, match="do not fit"):
        load_image(image, size=3)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (b"abcde", {"size": 4}, r"choose a half: lower or upper \(--half\)"),
        (b"abcdefghi", {"size": 4, "half": "lower"}, "more than twice"),
        (CODE, {"half": "upper"}, "nothing in the upper half"),
        (CODE, {"half": "uper"}, "did you mean 'upper'"),
        (CODE, {"format": "elf"}, "choose from auto, hex, srec, raw"),
        (HEX.encode(), {"format": "srec"}, "line 1: .* is not an S-record"),
        (CODE, {"size": 0}, "socket size"),
        (b"", {}, "is empty"),
        (42, {}, "path or bytes, not int"),
        ("no\nsuch.hex", {}, r"^no\\nsuch.hex: cannot read: no such file"),
        (".", {}, "is a directory"),
        ("/dev/null", {}, "is empty"),
        ("/dev/zero", {}, "limit is 16 MB"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(Error, match=message):
        load_image(source, **options)


def test_a_pipe_loads():
    reader, writer = os.pipe()
    os.write(writer, HEX.encode())
    os.close(writer)
    try:
        assert load_image(f"/dev/fd/{reader}", size=4).data == CODE
    finally:
        os.close(reader)


def test_endless_records_are_refused(load):
    with pytest.raises(FileError, match="line 300001: more than 300,000 records"):
        load(f"{E}\n" * 1_000_000)
