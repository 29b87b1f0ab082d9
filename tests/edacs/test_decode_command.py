"""`getc edacs decode`."""

import json
import signal
import subprocess
import sys
import threading
import tracemalloc
from contextlib import redirect_stdout

import numpy as np
import pytest
import soundfile
from edacs.air import MESSAGES, flipped
from edacs.signals import RATE, as_rtl_sdr, bits_of, carrier, modulated, random_words
from support.cli import run_getc

from getc.cli.main import main
from getc.edacs.messages import decode_frame
from getc.edacs.wording import describe

SITE, CALL, UPDATE = (0xFD03055, 0xFC40000), (0x11E7CD2, 0x1D27CD2), (0xEE384D2, 0xFC40000)
# Two errors in the call's first word and three in the update's second, in two copies of each.
ERRORS = {2 * 288 + 48 + n for n in (3, 9, 43, 49)} | {3 * 288 + 168 + n for n in (0, 1, 2, 40, 41, 42)}
BITS = flipped(bits_of([SITE, SITE, CALL, UPDATE]), ERRORS)


@pytest.fixture
def recording(tmp_path):
    def write(bits=BITS, rate=RATE):
        soundfile.write(tmp_path / "a.wav", modulated(bits, rate) / 2, rate)
        return tmp_path / "a.wav"

    return write


def decode(*arguments):
    result = run_getc("edacs", "decode", *arguments)
    assert (result.status, result.stderr) == (0, "")
    return result.stdout


def test_table(recording):
    assert decode(recording()).splitlines() == [
        "  Time (s)  Word A   Word B   Corrected  Messages",
        "     0.000  FD03055  FC40000             site ID: site 21, control channel 3, delay 0, priority 0,"
        " failsoft; site options: number 0, data 0",
        "     0.060  11E7CD2  1D27CD2  2 + 0      group assignment: group 1234, radio 9193, channel 7,"
        " transmission trunked",
        "     0.090  EE384D2  failed              channel update: group 1234, channel 7",
        "",
        "4 frames, 8 words: 1 corrected, 1 failed; 1 repeat left out (--all lists them)",
    ]
    assert decode(recording(), "--all").count("FD03055") == 2


def test_a_frame_is_listed_again_after_a_second_without_it(recording):
    text = decode(recording(bits_of([CALL, *[SITE] * 30, CALL, *[SITE] * 40, CALL])))
    assert [line.split()[0] for line in text.splitlines()[1:-2]] == ["0.000", "0.030", "2.160"]


def test_json(recording):
    result = json.loads(decode(recording(), "--json"))
    assert result["counts"] == {"frames": 4, "words": 8, "corrected_words": 1, "failed_words": 1}
    assert result["frames"][3]["words"] == ["EE384D2", None]
    assert result["frames"][2] == {
        "time": 0.06,
        "words": ["11E7CD2", "1D27CD2"],
        "messages": [{"type": "group_assignment", **MESSAGES["group_assignment"]["fields"]}],
        "corrected": [2, 0],
        "sync_errors": 0,
        "inverted": False,
    }


def test_no_frames(recording):
    assert decode(recording("01" * 500)) == "0 frames: no control channel was found\n"
    assert json.loads(decode(recording("01" * 500), "--json"))["frames"] == []


def test_bits(recording):
    bits = bits_of(random_words(150))[:-7]
    assert decode(recording(bits), "--bits").splitlines() == [
        bits[n : n + 96] for n in range(0, len(bits), 96)
    ]
    assert json.loads(decode(recording(bits), "--bits", "--json")) == {"bits": bits}


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (
            [0x11FECD2, 0x1D3ECD2],
            "group assignment: group 1234, radio 9193, system busy, transmission trunked",
        ),
        (
            [0xF6290E1, 0xF62A3E9],
            "individual assignment: radio 9193, to radio 4321, channel 5, transmission trunked",
        ),
        ([0xE4250E1], "interconnect assignment: radio 4321, channel 4"),
        ([0xF89C04D], "console: radio 77, channel 7, drop"),
        (
            [0xB52C04D, 0xB32C04D],
            "data assignment: radio 77, channel 5, direction 0, port 43, individual call",
        ),
        ([0xFC0C04D], "cancel regroup: radio 77, knob 3"),
        ([0xFC65123], "channel configuration: channel 5, fcc number 291"),
        ([0xFC90301], "regroup plan map: bank 1, stored plans 3, active plans 1"),
        ([0xFCA54D2], "move to auxiliary: group 1234, control channel 5"),
        ([0xFCEC04D], "radio control: radio 77, enable"),
        ([0xFDE5A00, 0xFDE5A00], "all call: channel 5, digital, transmission trunked"),
        ([0xFE0804D, 0xFE6A4D2], "regroup: group 1234, radio 77, fleet bits 2, plan 3, kind 1, knob 2"),
        ([0x8000000], "unknown"),
    ],
)
def test_wording(words, text):
    assert list(map(describe, decode_frame(*[*words, None][:2]))) == [text]


def test_raw_samples_and_iq(tmp_path, recording):
    (tmp_path / "raw").write_bytes(modulated(BITS, 22_050).astype("<f4").tobytes())
    (tmp_path / "iq").write_bytes(as_rtl_sdr(0.5 * carrier(modulated(BITS, 250_000), 250_000, -50_000)))
    expected = decode(recording())
    assert decode(tmp_path / "raw", "--rate", "22.05k", "--sample-format", "f32") == expected
    assert decode(tmp_path / "iq", "--iq", "--rate", "250e3", "--offset", "-50kHz") == expected


def test_a_truncated_file_decodes_with_a_warning(recording):
    path = recording()
    path.write_bytes(path.read_bytes()[:7000])
    status, stdout, stderr = run_getc("edacs", "decode", path, "--json")
    assert (status, len(json.loads(stdout)["frames"])) == (0, 2)
    assert stderr == f"getc: warning: {path}: is cut short or damaged after 0.07 s; reading that much\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "16,000 Hz is too low a sample rate; 22,050 is needed"),
        ("--rate fast", "--rate 'fast' is not a frequency"),
        ("--sample-format s16", "need their rate"),
        ("--offset 5k", "only to an IQ recording"),
        ("--iq", "needs its sample rate"),
        ("--iq --rate 1M", "is a WAV or FLAC file"),
        ("--iq --rate 1M --offset 851M", "outside the 500,000 Hz"),
        ("--iq --rate 1M --sample-format f32", "unsigned 8-bit"),
    ],
)
def test_bad_input(recording, options, message):
    status, stdout, stderr = run_getc("edacs", "decode", recording(rate=16_000), "--json", *options.split())
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert message in stderr


def test_a_live_pipe_shows_frames_as_they_come_and_ctrl_c_completes_the_json():
    command = [sys.executable, "-m", "getc", "edacs", "decode", "-", "--rate", "48000", "--json"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        rescue = threading.Timer(60, process.kill)
        rescue.start()
        process.stdin.write((modulated(bits_of([SITE] * 10)) * 9000).astype("<i2").tobytes())
        early = b"".join(process.stdout.readline() for _ in range(4))
        process.send_signal(signal.SIGINT)
        rest = process.stdout.readall()
        process.wait()
        rescue.cancel()
    assert early.count(b"FD03055") == 2
    assert json.loads(early + rest)["counts"]["frames"] >= 2
    assert process.returncode == 130


def test_heavy_modules_are_imported_only_when_needed(recording):
    script = (
        "import sys; from getc.cli.main import main; main(sys.argv[1:]);"
        "print(sorted({'numpy', 'scipy', 'soundfile'} & set(sys.modules)))"
    )

    def imported(*arguments):
        return subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).splitlines()[-1]

    assert imported("run") == "[]"
    assert imported("edacs", "decode", recording()) == "['numpy', 'soundfile']"


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_memory_does_not_grow_with_new_frames(tmp_path, options):
    def peak(frames):
        levels = np.frombuffer(bits_of(random_words(frames, frames)).encode(), np.uint8)
        (tmp_path / "raw").write_bytes(np.repeat(levels, 3).tobytes())
        arguments = [str(tmp_path / "raw"), "--rate", "28800", "--sample-format", "u8", *options]
        with open(tmp_path / "out", "w") as output, redirect_stdout(output):
            tracemalloc.start()
            assert main(["edacs", "decode", *arguments]) == 0
            _, most = tracemalloc.get_traced_memory()
            tracemalloc.stop()
        assert len((tmp_path / "out").read_text().splitlines()) > frames
        return most

    assert peak(2200) + 300_000 > peak(5500)


def test_what_a_site_transmits(tmp_path):
    scenario = tmp_path / "site.toml"
    scenario.write_text(
        'site_id = 21\nchannels = 3\nduration = "2s"\n'
        '[[event]]\nat = "1s"\ndo = "call"\nradio = 9193\ngroup = 1234\n'
    )
    assert run_getc("site", "run", scenario, "--wav", tmp_path / "site.wav").status == 0
    text = decode(tmp_path / "site.wav")
    assert "site ID: site 21" in text
    assert "group assignment: group 1234, radio 9193" in text
    assert "0 corrected, 0 failed" in text
