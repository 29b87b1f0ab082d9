"""Small ROMs with mappings of their own. Each works out 128 N + A in R6 and R7, less 0x10000."""

import json

import pytest
from support.assembler import assemble
from support.cli import run_getc

import getc
from getc.board.stub import STUB_IMAGE

OURS = [f"S1-{n}" for n in range(1, 8)] + [f"S2-{n}" for n in range(1, 5)]
SEND = """
send: MOV A,#0x0C | ACALL byte | MOV A,R7 | RLC A | MOV A,R6 | RLC A | MOV R5,A
    MOV A,#0x82 | ACALL byte | MOV A,R5 | ACALL byte | MOV A,R7 | SETB C | RLC A | ACALL byte
    MOV A,#2 | MOVX @DPTR,A | CLR A | MOVX @DPTR,A | RET
byte: MOV DPTR,#0xA800 | MOV R2,#8
next: RLC A | MOV R3,A | CLR A | MOV ACC.6,C | MOVX @DPTR,A | SETB ACC.3 | MOVX @DPTR,A
    CLR ACC.3 | MOVX @DPTR,A | MOV A,R3 | DJNZ R2,next | RET
"""
READ = "".join(
    f"MOV DPTR,#{address} | MOVX A,@DPTR | MOV {0x20 + number},A\n"
    for number, address in enumerate((0xB800, 0xB000, 0xA800))
)


def rom(body, before=""):
    return assemble(f"{before}\n{READ}{body}\nACALL send | halt: SJMP $\n{SEND}")


def counting(order, *, base=0x09A0, skip="JNB"):
    """0x109A0 steps of 12.5 kHz are 850 MHz."""
    text = f"MOV R6,#{base >> 8} | MOV R7,#{base & 255}\n"
    for bit, position in enumerate(order):
        text += f"{skip} {0x1F + int(position[1]):#x}.{int(position[3]) - 1},past{bit}\n"
        text += (
            f"MOV A,R7 | ADD A,#{1 << bit & 255} | MOV R7,A | MOV A,R6 | ADDC A,#{1 << bit >> 8} | MOV R6,A\n"
        )
        text += f"past{bit}:\n"
    return text


def find(code, **options):
    return getc.find_switch_mapping(code, within="20ms", **options)


@pytest.fixture
def dump(tmp_path):
    def dump(code):
        (tmp_path / "dump.bin").write_bytes(code)
        return "switches", "--image", tmp_path / "dump.bin", "--format", "raw", "--within", "20ms"

    return dump


def test_the_stub_rom_has_our_mapping():
    status, stdout, _ = run_getc("switches", "--image", STUB_IMAGE, "--within", "30ms")
    text = " ".join(stdout.split())
    assert status == 0
    assert "850.0000 MHz, plus: S1-1 open 0.0125 MHz" in text
    assert "S2-4 open 12.8000 MHz Valid range: 850.0000 to 870.0000 MHz, 1,601 frequencies." in text
    assert (
        "447 of the settings load nothing within 30.00 ms: those that would be 870.0125 to 875.5875" in text
    )
    assert "This agrees with our assumption." in text


@pytest.mark.parametrize(
    "order",
    [
        OURS[::-1],
        [position.replace("S1", "S3") for position in OURS],
        [position.replace("S2", "S3").replace("S1", "S2") for position in OURS[::-1]],
    ],
)
def test_another_order_gives_a_profile_that_works(order, tmp_path):
    code = rom(counting(order))
    mapping = find(code)
    assert mapping.weights == {position: (12_500 << bit, "open") for bit, position in enumerate(order)}
    assert not mapping.agrees
    profile = tmp_path / "board.toml"
    profile.write_text("\n".join(mapping.profile_lines))
    assert (
        getc.Board(code, frequency="866.5", profile=profile).wait_for_synth_load(within_ms=20).hz
        == 866_500_000
    )
    assert "agrees with your profile" in str(find(code, profile=profile))


def test_inverted_sense_and_an_offset():
    mapping = find(rom(counting(OURS, base=0x09A0 + 81, skip="JB")))
    assert mapping.base_hz == 851_012_500
    assert (mapping.weights["S1-1"], mapping.weights["S2-4"]) == ((12_500, "closed"), (12_800_000, "closed"))
    assert (mapping.agrees, mapping.profile_lines) == (False, None)
    assert mapping.switches_for("851.025") == getc.Switches(0x7E, 0x8F, 0x01)


def test_a_look_up_table():
    body = "MOV A,0x20 | ANL A,#3 | JZ halt | MOV DPTR,#table | MOVC A,@A+DPTR | MOV R7,A | MOV R6,#0x0A"
    mapping = find(rom(f"{body} | JB 0x20.2,other | SJMP go | table: DB 0,8,80,16 | other: MOV R7,#0 | go:"))
    assert (mapping.base_hz, mapping.weights) == (None, {})
    assert "S1=010xxxx0 S2=xxxx0001 S3=10000000  852.2000 MHz" in str(mapping)
    assert "512 of the settings load nothing" in str(mapping)


def test_one_frequency_for_all_invalid_settings():
    mapping = find(rom(counting(OURS) + "JNB 0x21.3,go | JNB 0x21.2,go | MOV R6,#0x0A | MOV R7,#0 | go:"))
    assert list(mapping.weights) == OURS
    assert "512 of the settings break that rule:\n  all load 851.2000 MHz" in str(mapping)


def test_a_fixed_first_load_is_passed_over():
    park = "MOV R6,#0x0A | MOV R7,#0 | ACALL send\n"
    assert find(rom(counting(OURS), before=park)).agrees
    assert find(rom(park + counting(OURS))).agrees
    assert "loads 851.2000 MHz and no other" in str(find(rom("MOV R6,#0x0A | MOV R7,#0")))


def test_a_position_that_must_be_moved_before_anything_loads():
    mapping = find(rom("JB 0x22.6,go | SJMP $ | go:" + counting(OURS)), channel=5)
    assert mapping.switches_for("850") == getc.Switches(0, 0x80, 0x45)


def test_freq_draws_the_roms_own_setting(dump):
    arguments = (*dump(rom(counting(OURS[::-1]))), "--freq", "850.0125", "--channel", 3)
    stdout = run_getc(*arguments).stdout
    assert "Positions: S1=00000000 S2=00010001 S3=11000000" in stdout
    assert "850.0125 MHz on this ROM" in stdout
    assert "The mapping is this ROM's own. Still assumed" in stdout
    report = json.loads(run_getc(*arguments, "--json").stdout)
    assert (report["hz"], report["switches"]) == (850_012_500, {"S1": 0, "S2": 0x88, "S3": 3})
    assert report["mapping"]["weights"]["S2-4"] == {"hz": 12_500, "when": "open"}
    assert len(report["mapping"]["table"]) == 2048


@pytest.mark.parametrize(
    ("code", "cause"), [("SJMP $", "neither reads"), (f"{READ}SJMP $", "reads the switches, but")]
)
def test_a_rom_that_never_loads(dump, code, cause):
    status, stdout, stderr = run_getc(*dump(assemble(code)))
    assert (status, stdout, stderr.count("\n")) == (1, "", 1)
    assert cause in stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--freq", "900"], "the nearest is 875.5875 MHz"),
        (["--positions", "0x00 0x00 0x00"], "tries every setting"),
        (["--within", "0"], "more than 0"),
    ],
)
def test_bad_arguments(dump, arguments, cause):
    status, stdout, stderr = run_getc(*dump(rom(counting(OURS))), *arguments)
    assert (status, stdout) == (2, "")
    assert cause in stderr


def test_a_profiles_order_is_used_wherever_a_frequency_is_shown(tmp_path):
    profile = tmp_path / "board.toml"
    profile.write_text(f"version = 1\nswitches.frequency_code = {OURS[::-1]}")
    assert getc.Board(frequency="850.0125", profile=profile).switches.hz == 850_012_500
    assert "switches read: 850.0125 MHz" in run_getc("run", "--freq", "850.0125", "--profile", profile).stdout
    assert (
        "S1=00000000 S2=00010001" in run_getc("switches", "--freq", "850.0125", "--profile", profile).stdout
    )
    assert (
        "850.0125 MHz" in run_getc("switches", "--positions", "0x00 0x88 0x01", "--profile", profile).stdout
    )
