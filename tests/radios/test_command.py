"""`getc prom` with files as people have them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import bincopy
import pytest
from support import proms
from support.cli import run_getc
from support.programs import require
from support.proms import EXAMPLE_2, FIGURE_5

from getc import radios

DOCS = Path(__file__).parents[2] / "docs"
DIGICOM = proms.started("digicom-420").image


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, contents):
    Path(name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return name


def records(image, address=0):
    file = bincopy.BinFile()
    file.add_binary(image, address)
    return file.as_ihex()


def rows(form, width, origin=0):
    return "\n".join(
        form.format(at + origin, EXAMPLE_2[at : at + width].hex(" ")) for at in range(0, 32, width)
    )


@pytest.mark.parametrize(
    "text",
    [
        EXAMPLE_2.hex(),
        EXAMPLE_2.hex(",").upper(),
        "\ufeff" + EXAMPLE_2.hex("\n").replace("\n", "\r\n"),
        ", ".join(f"0x{byte:02X}" for byte in EXAMPLE_2),
        "PROM ADDR  DATA HEX\n\n" + rows("{}\t{}", 1, origin=1),
        rows("{:02} {}", 1, origin=1),
        rows("{:02x} {}h", 1),
        rows("{:04X}: {}  # a remark", 8),
        rows("{:08x}  {}  |.k.2 Y|", 16) + "\n00000020",
        rows("{:08x}: {}  .k.2.Y...6...o..", 16),
        rows("{}: {}", 8, origin=1),
        rows("{}. {}", 1, origin=1),
        rows("{}) {}", 1, origin=1),
        rows("{}:{}", 1, origin=1).replace("\n", ", "),
        "\n".join(f"{n + 1:02} {EXAMPLE_2[n]:02X}   {n + 17} {EXAMPLE_2[n + 16]:02X}" for n in range(16)),
        EXAMPLE_2.hex("-"),
        radios.label(radios.read_prom(EXAMPLE_2), serial="3260103"),
    ],
)
def test_typed_bytes(text):
    assert radios.read_prom(saved("label.txt", text)).image == EXAMPLE_2


@pytest.mark.parametrize("image", [EXAMPLE_2, proms.FIGURE_3_RF, FIGURE_5, DIGICOM], ids=len)
@pytest.mark.parametrize("fill", [None, b"\xff", b"\0"])
def test_a_small_prom_read_as_a_larger_one(image, fill):
    prom = radios.read_prom(
        saved("dump.bin", image.ljust(8192, fill) if fill else image * (8192 // len(image)))
    )
    assert prom.image == image
    assert ("padded" if fill else "repeated") in str(prom.findings[0])


@pytest.mark.parametrize("type", ["gemarc-rf", "gemarc-expander", "digicom-420"])
@pytest.mark.parametrize("start", [b"PK\x03\x04", b":00000001FF\n", b"00 11 "])
def test_a_file_of_the_right_size_is_the_image_whatever_it_looks_like(type, start):
    image = start.ljust(len(proms.started(type).image), b" ")
    assert run_getc("prom", "decode", saved("dump", image), "--type", type, "-o", "a.toml").status == 0
    assert run_getc("prom", "build", "a.toml", "-o", "a.bin").status == 0
    assert Path("a.bin").read_bytes() == image


@pytest.mark.parametrize("image", [EXAMPLE_2, FIGURE_5, DIGICOM], ids=len)
@pytest.mark.parametrize(("name", "format"), [("out.HEX", "-intel"), ("out.s19", "-motorola")])
def test_srecord_reads_our_files_and_we_read_its(image, name, format):
    srec_cat = require("srec_cat")
    saved("a.toml", radios.sheet(radios.read_prom(image)))
    assert run_getc("prom", "build", "a.toml", "-o", name).status == 0
    result = subprocess.run([srec_cat, name, format, "-o", "-", "-binary"], capture_output=True, check=True)
    assert (result.stdout, result.stderr) == (image, b"")
    subprocess.run([srec_cat, name, format, "-unfill", "0xFF", "-o", "sparse", format], check=True)
    assert radios.read_prom("sparse").image == image


@pytest.mark.parametrize(
    ("contents", "options", "cause"),
    [
        (EXAMPLE_2[:31], [], "holds 31 bytes"),
        (FIGURE_5, ["--type", "digicom-420"], "PROM has 4,096"),
        (DIGICOM, ["--type", "gemarc-rf"], "PROM has 32"),
        (EXAMPLE_2 + b"\0", [], "holds 33 bytes"),
        (rows("{:02} {}", 1, origin=1)[: 16 * 6], ["--type", "gemarc-rf"], "holds 16 bytes"),
        (
            "\n".join(f"{n:02X} {byte:02X}" for n, byte in enumerate(FIGURE_5[:256])),
            ["--type", "gemarc-expander"],
            "holds 256 bytes",
        ),
        (records(EXAMPLE_2 + bytes(8)), [], "holds 40 bytes; if the rest is erased"),
        (EXAMPLE_2, ["-o", "new.HEX"], "named like a PROM image"),
        (proms.FIGURE_3_RF, ["--csv", "new.bin"], "named like a PROM image"),
        (b"", [], "is empty"),
        (b"\xff" * 32, [], "is blank; give --type gemarc-personality or gemarc-rf"),
        (bytes(2**20 + 1), [], "the limit is 1 MB"),
        (EXAMPLE_2.hex(" ").replace("d8", "dB8"), [], "line 1: 'dB8'"),
        (rows("{} {}", 1, origin=1).replace("\n7 18", ""), [], "line 7: address '8'"),
        (EXAMPLE_2, ["--type", "gemarc-personalty"], "did you mean"),
        (EXAMPLE_2, ["--group", "G4", "--microcomputer", "P4"], "not G4"),
        (DIGICOM, ["--plan", "USA-1"], "--plan does not apply"),
        (EXAMPLE_2, ["--csv", "list.csv"], "holds no frequencies"),
        (proms.FIGURE_3_RF, ["--csv", "dump"], "already used"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_dump_is_one_line_and_writes_nothing(contents, options, cause):
    status, stdout, stderr = run_getc("prom", "decode", saved("dump", contents), "-o", "a.toml", *options)
    assert (status, stdout, stderr.count("\n"), os.listdir()) == (2, "", 1, ["dump"])
    assert cause in stderr


@pytest.mark.parametrize("image", [EXAMPLE_2, FIGURE_5, DIGICOM], ids=len)
@pytest.mark.parametrize("address", [1, 0x100, 0x8000])
def test_records_of_a_whole_prom_may_start_anywhere(image, address):
    prom = radios.read_prom(saved("a.hex", records(image, address)))
    assert prom.image == image
    assert f"start at {address:04X}" in str(prom.findings[0])


def test_a_blank_dump_gets_a_warning():
    status, _, stderr = run_getc("prom", "decode", saved("dump", b"\xff" * 4096), "--type", "digicom-420")
    assert (status, stderr.splitlines()[0].startswith("getc: warning: the dump is blank")) == (0, True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "reads version 1"),
        ("voter =", "votre =", "did you mean 'options.voter'"),
        ("prom_group =", "prom_grup =", "did you mean 'radio.prom_group'"),
        ("[radio]", "[raido]", "'raido'; did you mean 'radio'"),
        ("voter =", "# voter =", "options.voter is missing"),
        ("voter = false", "voter = false\nVoter = true", "given twice"),
        ("= 1628.3", "= 1628", "tones.collect_hz: 1628 is not a tone"),
        ("= 1628.3", "= ", "line "),
    ],
)
def test_a_bad_sheet_is_one_line_and_writes_nothing(old, new, cause):
    saved("a.toml", radios.sheet(radios.read_prom(EXAMPLE_2)).replace(old, new))
    status, _, stderr = run_getc("prom", "build", "a.toml", "-o", "a.bin")
    assert (status, stderr.count("\n"), os.listdir()) == (2, 1, ["a.toml"])
    assert cause in stderr


@pytest.mark.parametrize("image", [EXAMPLE_2, FIGURE_5, DIGICOM], ids=len)
def test_a_sheet_in_capitals_from_windows(image):
    text = radios.sheet(radios.read_prom(image)).upper().replace("= 1628.3", "= 1628,3").replace("\n", "\r\n")
    assert radios.build_prom(saved("a.toml", text.encode("utf-8-sig"))).image == image


@pytest.mark.parametrize("image", [proms.FIGURE_3_RF, proms.TABLE_16, DIGICOM], ids=len)
def test_channels_go_through_a_french_spreadsheet(image):
    prom = radios.read_prom(image)
    text = radios.channels_csv(prom).upper().replace(",", ";").replace(".", ",").replace("\r\n", "\r\n;;\r\n")
    saved("list.csv", f"Fréquences;;\r\n{text}".encode("utf-8-sig"))
    saved("a.toml", radios.new_sheet(prom.type).replace("406.0000", "407.0000"))
    assert radios.build_prom("a.toml", channels="list.csv").image == image


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("area,tx_mhz\n1,820,6875\n", "line 2: '6875' has no heading"),
        ("area,tx_mhz\n1,=A1\n", "line 2: tx_mhz: '=A1'"),
        ("area,tx_mhz\n2,820.6875\n", "area 1 has no channels"),
        ("tx_mhz\n820.6875\n#REF!\n", "line 3: tx_mhz: '#REF!'"),
        ("820.6875\n", "no heading row"),
        ("area,tx_mhz\n1,820.6875\nArea 2,819.6875\n", "line 3: area"),
        ("Aera,tx_mhz\n1,820.6875\n2,819.6875\n", "did you mean 'area'"),
        ("tx_mhz,note\n811,025\n", "'811,025' is split"),
        ("tx_mhz,rx_mhz\n820.6875,865.7125\n", "line 2: rx_mhz: the radio receives 45 MHz above"),
        ("tx_mhz\n" + "820.6875\n" * 30, "room only for 1 to 29"),
    ],
)
def test_a_bad_channel_list(text, cause):
    saved("a.toml", radios.new_sheet("gemarc-rf"))
    status, _, stderr = run_getc(
        "prom", "build", "a.toml", "--channels", saved("list.csv", text), "-o", "a.bin"
    )
    assert (status, cause in stderr, Path("a.bin").exists()) == (2, True, False)


def test_a_table_with_french_headings_and_empty_channels():
    heading = "Canal;Fréquence d'émission;Fréquence de réception\n"
    saved("list.csv", f"{heading}0;;\n{heading}1;406;384,6\n".encode("cp1252"))
    prom = radios.build_prom(saved("a.toml", radios.new_sheet("digicom-420")), channels="list.csv")
    assert prom.image[:8].hex(" ") == "ff ff ff ff 17 13 00 01"


def test_channel_names_are_not_taken_for_the_heading():
    saved("list.csv", "Channel,Tx\nCH1,820.6875\n2,819.6875\n")
    prom = radios.build_prom(saved("a.toml", radios.new_sheet("gemarc-rf")), channels="list.csv")
    assert prom.image[:3].hex(" ") == "bb 93 00"


@pytest.mark.parametrize("typed", ["[820,6875; 819,6875]", "[820,6875, 819,6875]", "[820.6875,819.6875]"])
def test_decimal_commas_in_an_area(typed):
    text = re.sub(r"\[820.*\]", typed, radios.new_sheet("gemarc-set"))
    assert radios.build_fleet(saved("a.toml", text))[0].frequencies.image[:3].hex(" ") == "bb 93 bb"


def test_decimal_commas_in_a_digicom_channel():
    text = radios.new_sheet("digicom-420").replace("406.0000,", "406,0125,").replace("384.6000", "384,6125")
    assert radios.build_prom(saved("a.toml", text)).image[:4].hex(" ") == "17 14 00 02"


def test_a_worksheet_names_a_misspelt_section():
    saved("a.toml", radios.new_sheet("gemarc-set").replace("[areas]", "[area]"))
    assert "did you mean 'areas'" in run_getc("prom", "build", "a.toml", "-o", "a.bin").stderr


@pytest.mark.parametrize(("type", "key"), [("gemarc-rf", "channels.5"), ("gemarc-expander", "area_1.5")])
def test_a_fifth_channel_on_the_lowest_frequency_is_not_lost(type, key):
    prom = radios.read_prom(proms.started(type, {key: "816.0125"}).image)
    assert (prom.problems, radios.channels_csv(prom).endswith("5,816.0125\r\n")) == ((), True)


@pytest.mark.parametrize("position", [3, 5])
def test_a_position_left_out_of_the_first_five_is_a_problem(position):
    saved("a.toml", radios.new_sheet("gemarc-rf").replace(f"\n{position} =", "\n# "))
    status, stdout, _ = run_getc("prom", "check", "a.toml")
    assert status == 1
    assert f"channels.{position}: is left unused, but the radio takes it as 816.0125" in stdout


def test_check_and_compare_end_with_status_1():
    saved("a.bin", EXAMPLE_2)
    saved("b.bin", EXAMPLE_2[:31] + b"\xb4")
    assert [run_getc("prom", "check", name).status for name in ("a.bin", "b.bin")] == [0, 1]
    assert run_getc("prom", "compare", "a.bin", "a.bin").status == 0
    status, stdout, _ = run_getc("prom", "compare", "a.bin", "b.bin")
    assert (status, bool(re.search(r"options.voter +no +yes", stdout))) == (1, True)


def test_the_listing_goes_by_location():
    stdout = run_getc("prom", "list", saved("a.bin", EXAMPLE_2)).stdout
    assert re.search(
        r"13-14 +D6 6F +tones.collect_hz = 1628.3\n(.*\n)*24 +CC +options.timer_seconds = 119.6", stdout
    )


def test_a_fleet_gets_one_personality_and_a_frequency_prom_each():
    saved("a.toml", radios.new_sheet("gemarc-set"))
    assert run_getc("prom", "build", "a.toml", "--fleet", 7, "-o", "van.bin").status == 0
    first_channels = [path.read_bytes()[0] for path in sorted(Path().glob("van-rf-*.bin"))]
    assert bytes(first_channels).hex(" ") == "bb 93 6b 43 1b bb 93"
    assert radios.read_prom("van-personality.bin").problems == ()


def test_new_does_not_overwrite_a_sheet():
    assert run_getc("prom", "new", "gemarc-rf", "-o", saved("a.toml", "my work")).status == 2
    assert Path("a.toml").read_text() == "my work"


def test_other_commands_do_not_import_the_radios():
    code = "import sys, getc.cli.main as cli; cli.main(['run']); sys.exit('getc.radios' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0


def test_the_walk_throughs_run_and_print_what_the_page_shows():
    text = (DOCS / "proms.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(?ms)^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", text)
    assert len(blocks) > 3
    for script, shown in blocks:
        shell = f'getc() {{ "{sys.executable}" -m getc "$@"; }}\n{script}'
        result = subprocess.run(
            ["bash", "-ec", shell], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert result.returncode == 0, result.stdout
        for line in shown.splitlines():
            assert line == "..." or line in result.stdout, result.stdout


def test_the_docs_name_the_whole_python_interface_of_the_radios():
    pages = ("proms.md", "radios.md", "mdx.md", "digicom.md")
    text = "".join((DOCS / page).read_text(encoding="utf-8") for page in pages)
    assert [name for name in radios.__all__ if f"`{name}" not in text] == []
