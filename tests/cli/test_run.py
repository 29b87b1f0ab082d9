"""`getc run` on the GETC."""

import json
import os
import signal
from unittest import mock

import pytest
from support.assembler import assemble
from support.cli import run_getc

import getc
from getc.cli.timeline import Timeline

# U38 bit 6 is L2.
BLINK = assemble("MOV DPTR,#0xB800 | again: XRL A,#0x40 | MOVX @DPTR,A | SJMP again")


@pytest.fixture(autouse=True)
def images(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop.bin").write_bytes(assemble("NOP | SJMP $"))
    (tmp_path / "a5.bin").write_bytes(assemble("LJMP 0x123 | ORG 0x123 | DB 0xA5"))
    (tmp_path / "blink.bin").write_bytes(BLINK)
    (tmp_path / "slow.toml").write_text('version = 1\n[manual]\nreset_release = "10ms"\n')


def run_json(*arguments):
    status, stdout, stderr = run_getc("run", "--json", *arguments)
    assert (status, stderr) == (0, "")
    return json.loads(stdout)


def events_of(result, kind):
    return [event for event in result["events"] if event["kind"] == kind]


def test_no_arguments_boots_the_stub():
    status, stdout, stderr = run_getc("run")
    assert (status, stderr) == (0, "")
    story = ["not GE's", "power-on", "5.00 ms  reset released", "switches", "R 800, N 531, A 113 = 851.0125"]
    story += ["locked", "PTT on", "LEDs lit: L7", "010101", "Ran 100.00 ms", "times real time"]
    places = [stdout.index(words) for words in story]
    assert places == sorted(places)


def test_json_of_a_boot():
    result = run_json("--freq", "870", "--channel", 3)
    assert set(result) == {"cycles", "stop", "pc", "leds", "modems", "events", "findings", "assumptions"}
    assert result["findings"] == []
    assert result["stop"] == "cycles"
    assert 92_160 <= result["cycles"] < 92_164
    assert result["events"][0] == {"cycle": 0, "kind": "reset", "cause": "power_on"}
    [load] = events_of(result, "synth_load")
    assert (load["r"], 128 * load["n"] + load["a"], load["hz"]) == (800, 69_600, 870_000_000)
    assert events_of(result, "switches")[0]["s3"] == 3
    assert result["leds"]["L7"] is True
    assert result["modems"]["rf"]["bits_sent"] > 0


def test_json_is_the_same_from_both_engines():
    assert run_json("--for", "12ms", "--engine", "python") == run_json("--for", "12ms")


def test_json_has_more_events_than_a_machine_keeps():
    changes = events_of(run_json("blink.bin"), "leds")
    # One in each 5 cycles, from the first MOVX after the 5 ms reset.
    assert [event["cycle"] for event in changes] == list(range(4608 + 5, 92_160 + 1, 5))


def test_options_reach_the_board():
    assert events_of(run_json("--switches", "0x52 0x80 0x01"), "synth_load")[0]["hz"] == 851_025_000
    assert not events_of(run_json("--jumper", "J13=open", "--jumper", "j26 = open"), "ptt")
    assert events_of(run_json("--profile", "slow.toml"), "reset_release")[0]["cycle"] == 9216


def test_until():
    result = run_json("--until", "main")
    assert (result["stop"], result["pc"]) == ("until_pc", getc.Board().address_of("main"))
    assert "Did not reach 0x0100" in run_getc("run", "loop.bin", "--until", "100h").stdout


def test_a_rom_that_does_nothing():
    stdout = run_getc("run", "loop.bin", "--for", "1min").stdout
    assert "nothing visible. PC ended at 0x0001" in stdout
    assert stdout.count("watchdog") == 1
    assert "28 more times" in stdout  # 29 resets, 2 s apart
    assert "--json has every event" in stdout


def timeline_of(texts):
    timeline = Timeline(str)
    for cycle, text in enumerate(texts):
        timeline.add(cycle, str(text))
    return [" ".join(line.split()) for line in timeline.finish()]


def test_timeline_folds_repeats_and_loses_nothing_after_them():
    folded = "... the 2 lines above, 3 more times until 8"
    assert timeline_of("xababababayy") == ["0 x", "1 a", "2 b", folded, "9 a", "10 y", "11 y"]


def test_timeline_leaves_out_the_middle():
    lines = timeline_of(range(1000))
    assert (lines[0], lines[-1]) == ("0 0", "999 999")
    assert f"... {1000 - (len(lines) - 1)} left out" in lines
    assert len(lines) < 40


def test_timeline_never_refers_to_lines_that_it_left_out():
    lines = timeline_of([*range(50), *"abcdef" * 4, *range(10)])
    assert "... 54 left out" in lines
    assert not any("above" in line for line in lines)


def test_opcode_a5():
    status, stdout, stderr = run_getc("run", "a5.bin", "--json")
    assert (status, stderr) == (1, "getc: illegal opcode A5 at 0x0123\n")
    assert (json.loads(stdout)["stop"], json.loads(stdout)["pc"]) == ("illegal_opcode", 0x123)


def signalled_at_ptt(number):
    def describe(event):
        if event.kind == "ptt":
            signal.raise_signal(number)
        return event.kind

    return mock.patch("getc.board.events.describe_event", describe)


@pytest.fixture
def ctrl_c_is_live():
    """A test run in the background inherits SIGINT as ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.usefixtures("ctrl_c_is_live")
def test_ctrl_c_reports_the_run_so_far_and_completes_the_vcd(tmp_path):
    with signalled_at_ptt(signal.SIGINT):
        status, stdout, stderr = run_getc("run", "--for", "10s", "--vcd", "run.vcd")
    assert (status, stderr) == (130, "")
    assert "ptt\n\n" in stdout
    assert "Interrupted at 0x" in stdout
    board = getc.Board()
    with board.trace("expected.vcd"):
        board.wait_for_event("ptt", within_ms=100)
    assert (tmp_path / "run.vcd").read_text() == (tmp_path / "expected.vcd").read_text()


def test_being_terminated_leaves_the_old_vcd(tmp_path):
    (tmp_path / "run.vcd").write_text("old")
    before = set(os.listdir())
    with signalled_at_ptt(signal.SIGTERM), pytest.raises(SystemExit, match="143"):
        run_getc("run", "--vcd", "run.vcd")
    assert ((tmp_path / "run.vcd").read_text(), set(os.listdir())) == ("old", before)


def test_a_failure_in_the_run_prints_no_json():
    with mock.patch("vcd.writer.VCDWriter.close", side_effect=getc.FileError("disk full")):
        assert run_getc("run", "--json", "--vcd", "run.vcd") == (2, "", "getc: disk full\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--bare", "needs an IMAGE"),
        ("--half upper", "needs an IMAGE"),
        ("loop.bin --bare --freq 860", "--freq"),
        ("loop.bin --bare --channel 0", "--channel"),
        ("loop.bin --bare --jumper J13=open", "--jumper"),
        ("loop.bin --bare --baud 0", "baud"),
        ("--baud 9600", "--baud needs --bare"),
        ("--crystal 12", "--crystal needs --bare"),
        ("--switches 0x51,0x80,0x01 --channel 2", "--channel"),
        ("--jumper J13", "J13=open"),
        ("--jumper J13=open --jumper j13=1-2", "two places"),
        ("--for 100", "needs a unit"),
        ("--until mian", "'main'"),
        ("missing.hex", "missing.hex"),
        ("loop.bin --vcd ./loop.bin", "overwrite the image"),
        ("--profile slow.toml --vcd slow.toml", "overwrite the profile"),
        ("--vcd nowhere/run.vcd", "directory does not exist"),
        ("--vcd .", "is a directory"),
    ],
)
def test_bad_input_is_one_line_before_the_run(tmp_path, arguments, cause):
    (tmp_path / "old.vcd").write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with mock.patch("getc.Machine.run", side_effect=AssertionError):
        status, stdout, stderr = run_getc("run", "--vcd", "old.vcd", *arguments.split())
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert cause in stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
