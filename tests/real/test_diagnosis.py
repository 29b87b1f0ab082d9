"""What a run says of a ROM that does not fit our guesses."""

import json

import pytest
from support.assembler import assemble
from support.cli import run_getc

import getc


def board_after(source, ms=20, **options):
    board = getc.Board(assemble(source), **options)
    board.run(ms=ms)
    return board


def found(board, kind):
    return [finding for finding in board.diagnose() if finding.kind == kind]


@pytest.mark.parametrize("channel", [1, 20, 26, 28, 31, 0])
@pytest.mark.parametrize("ms", [3, 30, 100, 1500])
def test_the_stub_rom_gives_no_findings(channel, ms):
    board = getc.Board(channel=channel)
    board.run(ms=ms)
    before = board.snapshot()
    assert board.diagnose() == []
    assert board.snapshot() == before


@pytest.mark.parametrize(("byte", "cause"), [(b"\xff", "all FF"), (b"\0", "all 00")])
def test_a_blank_dump(byte, cause):
    (finding,) = getc.Board(byte * 0x8000).diagnose()
    assert (finding.kind, cause in finding.text) == ("blank_rom", True)


@pytest.mark.parametrize("size", [0x800, 0x2000, 0x4000])
def test_a_smaller_prom_repeated(size):
    prom = assemble("SJMP $").ljust(size - 1, b"\xff") + b"\1"
    (finding,) = found(getc.Board(prom * (0x8000 // size)), "repeated_rom")
    assert f"{size // 1024} KB, {0x8000 // size} times" in finding.text
    assert not found(getc.Board(prom), "repeated_rom")


@pytest.mark.parametrize("engine", ["native", "python"])
def test_unmodelled_addresses_are_listed_by_instruction(engine):
    source = """
        MOV DPTR,#0x0800 | MOV R0,#16
        more: MOVX A,@DPTR | INC DPTR | DJNZ R0,more
        MOV DPTR,#0xA801 | MOV A,#0x5A | store: MOVX @DPTR,A
        MOV DPTR,#0x07FF | MOVX A,@DPTR | SJMP $
    """
    board, labels = board_after(source, ms=6, engine=engine), assemble(source).labels
    board.xram[0xC000] = 1  # not the ROM's doing
    read, write = found(board, "unmodelled_address")
    assert (read.pc, "reads 0800-080F" in read.text, read.keys) == (
        labels["more"],
        True,
        ("addresses.ram_ignores",),
    )
    assert (write.pc, "writes 5A to A801" in write.text) == (labels["store"], True)
    assert write.keys == ("addresses.latch_ignores",)


def test_the_list_of_unmodelled_addresses_is_bounded():
    findings = found(
        board_after("MOV DPTR,#0xC000 | " + "MOVX A,@DPTR | " * 100 + "SJMP $"), "unmodelled_address"
    )
    assert (len(findings), "only the first 32" in findings[-1].text) == (33, True)


@pytest.mark.parametrize(
    ("source", "words", "keys"),
    [
        ("JB P1.5,$", "pin P1.5, which reads 1 and is wired to nothing", ("pins",)),
        ("JB P1.0,$", "pin P1.0, which reads 1 and in our profile is lock detect", ("pins.synth_lock",)),
        ("top: MOV A,P3 | ANL A,#0x10 | JNZ top", "pin P3.4", ("pins.sync_in",)),
        ("MOV DPTR,#0xA081 | top: MOVX A,@DPTR | JNB ACC.7,top", "bit 7 is unused", ("modem.status_bits",)),
        (
            "MOV DPTR,#0xA101 | top: MOVX A,@DPTR | RRC A | JC top",
            "bit 0 is tx_ready",
            ("modem.status_bits",),
        ),
        ("MOV DPTR,#0xA080 | top: MOVX A,@DPTR | JZ top", "status in register 1", ("modem.status_register",)),
        ("MOV DPTR,#0xC000 | top: MOVX A,@DPTR | JNZ top", "C000 (nothing modelled), which reads FF", ()),
        ("top: ACALL look | JC top | look: MOV C,P1.6 | RET", "pin P1.6", ("pins",)),
        ("MOV DPTR,#0xA082 | top: MOVX @DPTR,A | JB P1.5,top", "pin P1.5", ("pins",)),
        (
            "top: ACALL d | JB P1.5,top | d: MOV R1,#36 | e: DJNZ R2,$ | DJNZ R1,e | RET",
            "pin P1.5",
            ("pins",),
        ),
        ("JNB RI,$", "waiting on RI", ()),
        ("MOV IE,#0x81 | JNB 0x20.0,$", "INT0 on P3.2", ("pins.rf_interrupt", "modem.control_bits")),
        ("SJMP $", "reads no pin or device", ()),
    ],
)
def test_being_stuck_names_the_place_the_input_and_the_assumption(source, words, keys):
    (finding,) = found(board_after(source), "stuck")
    assert words in finding.text
    assert finding.keys == keys
    assert f"stuck at {finding.pc:04X}" in finding.text


def test_a_wait_is_found_under_a_busy_interrupt():
    source = """
        LJMP go | ORG 0x0B | INC R0 | RETI
        go: MOV TMOD,#2 | MOV TH0,#0xF0 | SETB TR0 | MOV IE,#0x82 | w: JB P1.5,$
    """
    assert found(board_after(source), "stuck")[0].pc == assemble(source).labels["w"]


@pytest.mark.parametrize(
    "source",
    [
        "MOV TMOD,#1 | SETB TR0 | top: JNB TF0,$ | CLR TF0 | CPL P1.7 | SJMP top",  # the timer will come
        "top: DJNZ R0,top | DJNZ R1,top | DJNZ R2,top | SJMP top",  # a long delay
        "top: MOV DPTR,#0xA081 | MOVX A,@DPTR | JNB ACC.0,top | DEC DPL | MOVX @DPTR,A | SJMP top",  # sending
        "top: CPL P1.7 | JB P1.5,top",
    ],
)
def test_a_wait_that_will_end_is_not_stuck(source):
    assert not found(board_after(source), "stuck")


def test_reloading_a_locked_synthesizer_points_at_the_lock_pin():
    board = getc.Board(profile={"pins": {"synth_lock": "P1.6"}})
    board.run(ms=120)
    assert found(board, "reloading")[0].keys == ("pins.synth_lock",)
    assert "P1.0" in found(board, "unwired_pin")[0].text


def test_latch_bits_without_a_use():
    (finding,) = found(
        board_after("MOV DPTR,#0xB000 | MOV A,#0x83 | MOVX @DPTR,A | SJMP $"), "unnamed_output"
    )
    assert "U21.1, U21.7," in finding.text


@pytest.mark.parametrize("engine", ["native", "python"])
@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("NOP", []),
        ("SJMP over | JB P1.0,$ | over: JZ skip | JB P1.1,$ | skip: NOP", []),  # never reached
        ("MOV C,P1.0 | CPL P1.1", ["pins.synth_lock"]),
        ("MOV A,P1", ["pins.synth_lock", "pins.lsd_in"]),
        ("MOV DPTR,#0xB800 | MOVX A,@DPTR", ["switches"]),
        ("MOV DPTR,#0xB800 | MOV A,#0x40 | MOVX @DPTR,A", [None, "latch_bits.l2"]),
        ("MOV DPTR,#0xA082 | MOVX @DPTR,A", ["modem.watchdog_register"]),
        ("MOV DPTR,#0xA081 | MOV A,#1 | MOVX @DPTR,A", ["modem.control_bits", "pins.rf_interrupt"]),
        ("LJMP 0x8003", ["addresses.prom_size"]),
    ],
)
def test_assumptions_are_only_those_relied_on(source, keys, engine):
    board = board_after(f"{source} | SJMP $", ms=6, engine=engine)
    assert [assumption.key for assumption in board.assumptions()] == keys


def test_the_watchdog_can_warn_instead(tmp_path):
    (tmp_path / "a.bin").write_bytes(assemble("INC R7 | SJMP $").ljust(64, b"\xff"))
    result = run_getc("run", tmp_path / "a.bin", "--for", "4.1s", "--watchdog", "warn", "--json")
    events = [
        (event["kind"], event["cycle"])
        for event in json.loads(result.stdout)["events"]
        if "dog" in event["kind"]
    ]
    assert events == [("watchdog_warning", 4608 + 1_843_200), ("watchdog_warning", 4608 + 2 * 1_843_200)]


def test_the_printed_profile_can_be_edited_and_passed_back(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(run_getc("profile").stdout)
    assert run_getc("profile", "--check", path).stdout == "It is the same as ours.\n"
    path.write_text(path.read_text().replace('"15ms"\nlowest', '"5ms"\nlowest'))
    assert run_getc("profile", "--check", path).stdout == 'exciter.lock_time = "5ms"  # ours: "15ms"\n'
    events = {
        event["kind"]: event["cycle"]
        for event in json.loads(run_getc("run", "--profile", path, "--json").stdout)["events"]
    }
    assert events["synth_lock"] - events["synth_load"] == 4608


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modem": {"status_bits": {"tx_ready": 1}}}, "tx_ready and rx_ready are both bit 1"),
        ({"pins": {"synth_lock": "p3.4"}}, "synth_lock and sync_in are both P3.4"),
        ({"pins": {"lsd_in": "P3.3"}}, "lsd_in and line_interrupt are both P3.3"),
    ],
)
def test_a_profile_cannot_put_two_inputs_in_one_place(changes, message):
    with pytest.raises(getc.InvalidValue, match=message):
        getc.Profile.load(changes)


def test_the_two_interrupts_may_share_a_pin():
    assert getc.Profile.load({"pins": {"line_interrupt": "P3.2"}}).pins.line_interrupt == "P3.2"
