"""`getc tone`, as a user meets it."""

import json
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import soundfile
from support.cli import run_getc

from getc.audio.tones.settings import ToneSettings


@pytest.fixture
def wav(tmp_path):
    return tmp_path / "a.wav"


def test_text_and_json(wav):
    result = run_getc("tone", "encode", "DCS", "i023", "-o", wav, "--for", "3s", "--set", "burst_ms=200")
    assert result == (0, "dcs I023, 3.200 s: word 09C7EC for 3000 ms, 134.4 Hz for 200 ms\n", "")
    assert (soundfile.info(wav).samplerate, soundfile.info(wav).duration) == (48_000, 3.6)

    _, row = run_getc("tone", "decode", "all", wav).stdout.splitlines()
    assert re.search(r"dcs +047 .*same as 375 707 I023; squelch-tail burst", row)
    assert json.loads(run_getc("tone", "decode", "dcs", wav, "--json").stdout)["calls"] == [
        {
            "scheme": "dcs",
            "value": "047",
            "start": pytest.approx(0.2, abs=0.02),
            "length": pytest.approx(3, abs=0.02),
            "kind": "code",
            "hz": [pytest.approx(134.4, abs=0.1)],
            "equivalents": ["375", "707", "I023"],
            "squelch_tail": pytest.approx(0.2, abs=0.02),
        }
    ]


def test_an_empty_recording(wav):
    soundfile.write(wav, [], 8000)
    assert run_getc("tone", "decode", "all", wav) == (0, "nothing was found\n", "")
    assert json.loads(run_getc("tone", "decode", "all", wav, "--json").stdout) == {"calls": []}


def test_raw_samples_from_a_pipe(wav):
    run_getc("tone", "encode", "ccir", "11223", "-o", wav, "--rate", 22_050)
    command = [sys.executable, "-m", "getc", "tone", "decode", "ccir", "-", "--rate", "22050"]
    assert b" 11223 " in subprocess.run(command, input=wav.read_bytes()[44:], capture_output=True).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("zvie1 12345", "zvei1"),
        ("ctcss 250.3", "203.5 and 210.7"),
        ("ctcss 88.55", "88.5 and 91.5"),
        ("ctcss nan", "67.0 to 210.7"),
        ("dcs 024", "023 and 025"),
        ("dcs 089", "073 and 074"),
        ("type99 900", "nearest is 800"),
        ("type99 B2,1200", "952.5 and 967.5"),
        ("type99 grup:123", "group"),
        ("motorola B12", "nearest is A12"),
        ("motorola quick:600.9,879.0", "quick:07"),
        ("motorola quick:7", "nearest is 07"),
        ("ctcss 100 --for 0s", "--for must be"),
        ("gemarc 18,35", "1 to 34"),
        ("gemarc 18,508.6", "604.2 and 631.5"),
        ("gemarc 1,2,3", "two or four"),
        ("ccir 12X45", "'X'"),
        ("ccir E1234", "repeat tone"),
        ("dtmf 1E", "'E'"),
        ("dtmf 1 --for 2s", "--set"),
        ("dtmf 1 --rate 100", "8,000"),
        ("dtmf 1 --set tone_m=5", "tone_ms"),
        ("dtmf 1 --set tone_ms=nan", "must be a number"),
        ("dtmf 1 --set tone_ms", "needs a value"),
        ("dtmf 11 --set tone_ms=43200000", "too long"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_file(wav, arguments, message):
    wav.write_text("precious")
    status, stdout, stderr = run_getc("tone", "encode", *arguments.split(), "-o", wav)
    assert (status, stdout, stderr.count("\n"), wav.read_text()) == (2, "", 1, "precious")
    assert message in stderr


def test_a_wav_is_not_written_under_the_name_of_another_format(tmp_path):
    status, _, stderr = run_getc("tone", "encode", "ctcss", "88.5", "-o", tmp_path / "tone.FLAC")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "only WAV is written" in stderr


@pytest.mark.parametrize(
    ("typed", "read"), [("ctcss 88,5", "88.5"), ("dcs N023", "023"), ("motorola 98", "quick:98")]
)
def test_the_summary_says_how_a_value_was_read(wav, typed, read):
    assert run_getc("tone", "encode", *typed.split(), "-o", wav).stdout.split()[1] == f"{read},"


@pytest.mark.parametrize(("typed", "hint"), [("ccir 1234", "fewest_tones=4"), ("gemarc 5,5", "steady tone")])
def test_a_value_that_will_not_decode_is_written_with_a_warning(wav, typed, hint):
    status, _, stderr = run_getc("tone", "encode", *typed.split(), "-o", wav)
    assert (status, stderr.count("\n"), wav.exists()) == (0, 1, True)
    assert hint in stderr


def test_a_dash_pipes_encode_into_decode(tmp_path):
    def piped(arguments, data):
        command = [sys.executable, "-m", "getc", "tone", *arguments.split()]
        return subprocess.run(command, input=data, capture_output=True, cwd=tmp_path, check=True).stdout

    assert b" 90210 " in piped("decode zvei1 -", piped("encode zvei1 90210 -o -", b""))
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_not_audio(wav):
    wav.write_text("not audio")
    status, stdout, stderr = run_getc("tone", "decode", "ccir", wav, "--json")
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)


def test_the_assumptions_name_every_setting():
    page = (Path(__file__).parents[2] / "docs/assumptions.md").read_text(encoding="utf-8")
    assert [field.name for field in fields(ToneSettings) if f"`{field.name}`" not in page] == []
