"""Every response is measured from a signal that has passed through."""

import subprocess

import numpy as np
import pytest
import soundfile
from support.cli import run_getc
from support.programs import require

import getc
from getc.audio import filters
from getc.audio.playback import Playback
from getc.board.analog_design import analog_design

RATE = 48_000
FILTERS = ["notch", "low_speed_encode", "voice_reject", "voice_pass", "high_speed", "detector_input"]


def response(name, **changes):
    """The complex gain at each whole hertz, from the spectrum of a click."""
    click = np.zeros(RATE)
    click[0] = 1
    design = analog_design(getc.Profile.load({"analog": changes}))
    return np.fft.rfft(getattr(filters, name)(design).process(click))


def decibels(name, **changes):
    return 20 * np.log10(np.abs(response(name, **changes)) + 1e-12)


def test_the_notch_is_30_db_deep_and_spares_voice():
    gain = decibels("notch")
    assert gain.argmin() == 4800
    assert gain[4800] <= -30
    assert np.abs(gain[300:3001]).max() < 3


def test_each_stage_of_the_notch_has_its_own_centre():
    gain = decibels("notch", notch_centres=["4800Hz", "12kHz"])
    assert gain[[4800, 12_000]] == pytest.approx(-16, abs=1)
    assert gain[8000] > -4


@pytest.mark.parametrize("name", ["low_speed_encode", "voice_reject"])
def test_the_low_speed_filters_pass_150_bit_s_and_stop_voice(name):
    gain = decibels(name)
    assert np.abs(gain[:151]).max() < 1
    assert gain[300:].max() < -45


def test_the_voice_path_stops_low_speed_data():
    gain = decibels("voice_pass")
    assert gain[:151].max() < -45
    assert np.abs(gain[300:3001]).max() < 1


def test_the_transmit_filter_has_constant_delay():
    gain = response("high_speed")
    delay = -np.diff(np.unwrap(np.angle(gain[:4801]))) / (2 * np.pi)
    assert np.ptp(delay) < 0.1 / 9600
    assert 20 * np.log10(np.abs(gain[4800])) == pytest.approx(-3, abs=0.1)
    assert 20 * np.log10(np.abs(gain[3 * 4800])) < -30


@pytest.mark.parametrize(
    ("name", "key", "beyond", "at_corner"),
    [
        ("low_speed_encode", "low_speed", 1300, -0.5),
        ("voice_reject", "voice_reject", 1300, -0.5),
        ("voice_pass", "voice_pass", 770, -0.5),
        ("high_speed", "high_speed", 4000, -3),
        ("detector_input", "detector", 4000, -3),
    ],
)
def test_the_profile_sets_corner_and_order(name, key, beyond, at_corner):
    gentle, steep = (decibels(name, **{f"{key}_corner": "1kHz", f"{key}_order": order}) for order in (2, 6))
    assert [gentle[1000], steep[1000]] == pytest.approx([at_corner] * 2, abs=0.05)
    assert steep[beyond] < gentle[beyond] - 15


@pytest.mark.parametrize("name", FILTERS)
def test_blocks_make_no_difference(name):
    design, noise = analog_design(getc.Profile.load()), np.random.default_rng(1).normal(size=5000)
    whole, cut = (getattr(filters, name)(design) for _ in range(2))
    pieces = [cut.process(piece) for piece in np.split(noise, [0, 1, 1, 8, 1000, 4999])]
    assert np.array_equal(np.concatenate(pieces), whole.process(noise))


@pytest.mark.parametrize("rate", [8000, 22_050, 44_100, 48_000, 192_000])
def test_playback_agrees_with_sox_whatever_the_blocks(rate, tmp_path):
    time = np.arange(rate // 2) / rate
    tones = (0.4 * np.sin(2 * np.pi * 440 * time) + 0.4 * np.sin(2 * np.pi * 2900 * time)).astype(np.float32)
    soundfile.write(tmp_path / "in.wav", tones, rate, "FLOAT")
    subprocess.run([require("sox"), tmp_path / "in.wav", "-r", "48k", tmp_path / "out.wav"], check=True)
    expected = soundfile.read(tmp_path / "out.wav")[0]

    whole, cut = Playback([tones], rate).read(RATE), Playback(np.array_split(tones, 37), rate)
    assert len(whole) == len(expected)
    assert np.abs(whole - expected)[500:-500].max() < 0.002
    assert np.array_equal(np.concatenate([cut.read(999) for _ in range(30)]), whole)


def test_the_command_tabulates_and_plots_a_profile(tmp_path):
    (tmp_path / "p.toml").write_text("version = 1\n[analog]\nnotch_depth_db = 44\n")
    result = run_getc("filters", "--profile", tmp_path / "p.toml", "--plot", tmp_path / "f.svg")
    heading, notch, *_ = result.stdout.splitlines()
    assert notch[heading.index("4800 Hz") :].split()[0] == "-44.0"
    picture = (tmp_path / "f.svg").read_text()
    assert all(part in picture for part in ("U37", "U16", "U17A", "U30", "U33", "U15C", "U34B"))


@pytest.mark.parametrize(
    "line",
    [
        'high_speed_corner = "24kHz"',
        'notch_centres = ["4800Hz", "high"]',
        'notch_centres = ["4800Hz"]',
        "low_speed_order = 0",
        "notch_q = nan",
        'limiter_fast = "0ms"',
    ],
)
def test_a_bad_profile_gets_one_line_and_spares_the_plot(line, tmp_path):
    (tmp_path / "p.toml").write_text(f"version = 1\n[analog]\n{line}\n")
    (tmp_path / "f.png").write_text("old")
    result = run_getc("filters", "--profile", tmp_path / "p.toml", "--plot", tmp_path / "f.png")
    assert (result.status, result.stderr.count("\n")) == (2, 1)
    assert line.split()[0] in result.stderr
    assert (tmp_path / "f.png").read_text() == "old"
