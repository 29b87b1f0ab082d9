"""Audio into and out of the stub ROM."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from scipy import signal
from support.cli import run_getc
from support.programs import require
from support.signals import RATE, amplitude, as_text, data_signal, tone

import getc
from getc.site.formats import Burst, CallId, burst_to_bits

CALL = CallId(0, 9193, 1234)


def word(id):
    return f"11100100{id:016b}"


def read(path):
    return soundfile.read(path)[0]


def written(path, samples, rate=RATE):
    soundfile.write(path, samples, rate, "FLOAT")
    return path


def low_speed_bits(samples):
    """What a radio reads, at each of four phases of its clock."""
    data = signal.sosfiltfilt(signal.butter(4, 130, fs=RATE, output="sos"), samples)
    return " ".join(as_text(data[phase::320] > 0) for phase in range(0, 320, 80))


def frames_in(path):
    return json.loads(run_getc("edacs", "decode", path, "--json").stdout)["frames"]


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    """As a radio sends it: from 300 to 3000 Hz, and up to 3750 Hz of deviation."""
    path = tmp_path_factory.mktemp("speech") / "raw.wav"
    command = [require("espeak-ng"), "-w", path, "Engine five, respond to a fire on Main Street"]
    # It hangs if a sanitizer's library is preloaded.
    subprocess.run(command, check=True, timeout=60, env=os.environ | {"LD_PRELOAD": ""})
    samples, rate = soundfile.read(path)
    samples = signal.resample_poly(samples, RATE, rate)
    samples = signal.sosfilt(signal.butter(4, [300, 3000], "bandpass", fs=RATE, output="sos"), samples)
    return 0.75 * samples / np.abs(samples).max()


def likeness(sent, original):
    """The correlation of their loudness, 20 ms at a time."""
    count = min(len(sent), len(original)) // 960 * 960
    above_data = signal.butter(6, 400, "highpass", fs=RATE, output="sos")
    loudness = [
        signal.sosfilt(above_data, its[:count]).reshape(-1, 960).std(axis=1) for its in (sent, original)
    ]
    return np.corrcoef(loudness)[0, 1]


@pytest.mark.parametrize("is_open", [True, False])
def test_s2_8_inverts_both_kinds_of_data(is_open, tmp_path):
    board = getc.Board(channel=1)
    board.set_switch("S2-8", open=is_open)
    board.run(ms=1000)
    with board.record_audio(tmp_path / "m.wav"):
        board.run(ms=100)
    sync = f"{0x555557125555:048b}"
    heard = " ".join(as_text((read(tmp_path / "m.wav")[phase::5] > 0) == is_open) for phase in range(5))
    assert sync in heard

    board = getc.Board(jumpers={"J13": "open"})
    board.set_switch("S2-8", open=is_open)
    board.write_low_speed(word(0x1555) * 6, at="1s")
    with board.record_audio(cg_hi=tmp_path / "c.wav"):
        board.run(ms=2000)
    assert 2 * word(0x1555) in low_speed_bits(read(tmp_path / "c.wav") * (1 if is_open else -1))


@pytest.mark.parametrize(
    ("rate", "peak", "assigned"), [(48_000, 0.6, True), (22_050, 0.6, True), (48_000, 0, False)]
)
def test_a_noisy_request_gets_an_assignment(rate, peak, assigned, tmp_path):
    site = getc.Site(channels=2, downlink=False)
    site.run(ms=400)
    site.boards[1].wait_for_signal("sync_out", 1, within_ms=50)
    slot = site.cycles + 27_648
    # Its clock is 200 ppm fast and its carrier 500 Hz off, and before it the receiver hisses.
    request = data_signal(burst_to_bits(Burst.REQUEST, CALL), 9602, peak=peak, delay=0.0203, rate=rate)
    request[int(0.02 * rate) :] += 0.1
    request += np.random.default_rng(6).normal(0, 0.15, len(request))
    path = written(tmp_path / "request.wav", request, rate)
    with (
        site.boards[1].receive_audio(path, at=slot - 18_432),
        site.boards[1].record_audio(tmp_path / "m.wav"),
    ):
        site.run(ms=300)
    # Group assignment: the top 8 bits of the caller, channel 2, transmission trunked, the group.
    assignment = f"{9193 >> 6 << 17 | 2 << 12 | 1 << 11 | 1234:07X}"
    assert (assignment in [frame["words"][0] for frame in frames_in(tmp_path / "m.wav")]) == assigned
    assert site.boards[2].signals["ptt"] == assigned


@pytest.mark.parametrize(("code", "is_repeated"), [(0x1555, True), (0x1556, False)])
def test_low_speed_data_under_speech_opens_a_repeater(speech, code, is_repeated, tmp_path):
    received = speech + data_signal(word(code) * 30, 150, peak=0.15)[: len(speech)]
    path = written(tmp_path / "in.wav", received + np.random.default_rng(7).normal(0, 0.02, len(speech)))
    options = ["--jumper", "J13=open", "--for", "4.8s", "--json", "--receive-at", "1s"]
    result = run_getc("run", *options, "--receive", path, "--modulation", tmp_path / "m.wav")
    keying = [
        (its["cycle"] / 921_600, its["on"])
        for its in json.loads(result.stdout)["events"]
        if its["kind"] == "ptt"
    ]
    keying = [(seconds - 1, on) for seconds, on in keying if seconds > 1]
    sent = read(tmp_path / "m.wav")[RATE:]
    if is_repeated:
        (keyed, _), (dropped, _) = keying
        assert keyed < 0.2
        assert dropped > len(speech) / RATE
        assert likeness(sent[RATE // 5 :], speech[RATE // 5 :]) > 0.97
        assert 10 * word(0x1555) in low_speed_bits(sent)
    else:
        assert not keying
        assert not sent.any()


@pytest.mark.parametrize("offset", [0, 0.25])
def test_a_working_channel_is_held_by_low_speed_data_under_speech(speech, offset, tmp_path):
    site = getc.Site(channels=2, downlink=False)
    site.run(ms=400)
    site.call(9193, group=1234)
    board = site.boards[2]
    board.wait_for_signal("ptt", 1, within_ms=500)
    # From here the recording takes the radio's place. Without its words, the call would fade after 1 s.
    key = data_signal(burst_to_bits(Burst.KEY, CALL), delay=0.06)
    talk = speech[: 2 * RATE] + data_signal(word(9193) * 13, 150, peak=0.15)[: 2 * RATE]
    path = written(tmp_path / "in.wav", np.concatenate((key, talk)) + offset)
    with board.receive_audio(path), board.record("lsd_in") as recording:
        site.run(ms=2000)
    assert (board.signals["ptt"], board.signals["rus_out"]) == (1, 0)
    assert sum(edge.cycle < recording.start + 0.3 * 921_600 for edge in recording.edges()) > 10


def test_a_scenarios_call_carries_its_voice(speech, tmp_path):
    soundfile.write(tmp_path / "voice.flac", speech[: 3 * RATE // 2 : 6], 8000)
    (tmp_path / "call.toml").write_text(
        'channels = 3\nduration = "2.6s"\n'
        '[[event]]\nat = "0.4s"\ndo = "call"\nradio = 9193\ngroup = 1234\nvoice = "voice.flac"\n'
    )
    modulation, cg_hi, idle = (tmp_path / name for name in ("m.wav", "c.wav", "idle.wav"))
    options = ["--modulation", f"2={modulation}", "--cg-hi", f"2={cg_hi}", "--modulation", f"3={idle}"]
    report = json.loads(run_getc("site", "run", tmp_path / "call.toml", "--json", *options).stdout)
    assert report == json.loads(run_getc("site", "run", tmp_path / "call.toml", "--json").stdout)

    (call,) = report["calls"]
    assert (call["outcome"], call["channel"], call["length"]) == ("completed", 2, 1.5 * 921_600)
    start, sent = call["granted"] * RATE // 921_600, read(modulation)
    assert len(sent) == 2.6 * RATE
    assert likeness(sent[start:][4800 : 3 * RATE // 2], speech[4800:]) > 0.97
    assert 5 * word(1234) in low_speed_bits(sent)
    assert 5 * word(1234) in low_speed_bits(read(cg_hi))
    assert amplitude(sent[: np.flatnonzero(sent)[-1]][-1200:-400], 4800) > 0.5  # the drop's dotting
    assert not read(idle)[start:].any()


def test_a_recording_can_begin_in_a_restored_call(tmp_path):
    voice = written(tmp_path / "voice.wav", np.concatenate((tone(500, 0.4), tone(1500, 0.4))))
    site = getc.Site(channels=2, downlink=False)
    site.call(1, group=2, voice=voice)
    site.wait_for_event("call_granted", within_ms=2000)
    site.run(ms=500)
    site.save(tmp_path / "site.getc")
    site = getc.load(tmp_path / "site.getc")
    with site.boards[2].record_audio(tmp_path / "m.wav"):
        site.run(ms=200)
    sent = read(tmp_path / "m.wav")
    assert (amplitude(sent, 500), amplitude(sent, 1500)) == pytest.approx((0, 0.375), abs=0.03)


def test_multimon_reads_the_identification(tmp_path):
    site = getc.Site(channels=2, downlink=False, call_sign="KA1GE")
    site.run(ms=400)
    site.do("identify")
    with site.boards[2].record_audio(tmp_path / "id.wav"):
        site.run(ms=5000)
    require("sox")  # multimon-ng reads WAV files through it
    command = [require("multimon-ng"), "-q", "-a", "MORSE_CW", "-t", "wav", tmp_path / "id.wav"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == ["KA1GE"]


def test_raw_samples_are_received_like_a_wav_file(tmp_path):
    samples = (32_767 * data_signal(word(0x1555) * 2, 150, peak=0.15, rate=8000)).astype("<i2")
    (tmp_path / "in.raw").write_bytes(samples.tobytes())
    options = [
        "--jumper",
        "J13=open",
        "--for",
        "1.4s",
        "--json",
        "--receive-at",
        "1s",
        "--receive-rate",
        "8000",
    ]
    events = json.loads(run_getc("run", *options, "--receive", tmp_path / "in.raw").stdout)["events"]
    assert [its["on"] for its in events if its["kind"] == "ptt" and its["cycle"] > 921_600] == [True]


def test_a_recording_cut_short_plays_with_a_warning(tmp_path):
    path = written(tmp_path / "in.wav", tone(1000, 0.1))
    path.write_bytes(path.read_bytes()[:5000])
    result = run_getc("run", "--receive", path)
    assert (result.status, result.stderr.count("\n")) == (0, 1)
    assert "cut short" in result.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run --modulation old.wav --receive text.wav", "text.wav: is not a WAV"),
        ("run --modulation old.wav --receive slow.wav", "too low"),
        ("run --modulation old.wav --receive none.wav", "none.wav: cannot read"),
        ("run --modulation old.wav --receive old.wav", "would overwrite"),
        ("run --vcd old.wav --receive old.wav", "would overwrite"),
        ("run --modulation old.wav --cg-hi old.wav", "would overwrite"),
        ("run --modulation old.wav --cg-hi none/c.wav", "cannot write"),
        ("run --modulation old.wav --for 13h", "too long"),
        ("run --receive-at 1s", "need --receive"),
        ("run --bare rom.bin --modulation old.wav", "no audio"),
        ("site run --modulation old.wav", "such as 2=call.wav"),
        ("site run --modulation 9=old.wav", "no board 9"),
        ("site run --modulation 1=old.wav --modulation 1=b.wav", "twice"),
        ("site run --modulation 1=old.wav --wav old.wav", "would overwrite"),
        ("site run old.toml --modulation 2=old.wav", "would overwrite"),
        ("site run text.toml", "text.wav: is not a WAV"),
        ("site run none.toml", "there is no file"),
    ],
)
def test_bad_input_gets_one_line_and_spares_files(command, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = written(tmp_path / "old.wav", tone(1000, 0.01)).read_bytes()
    written(tmp_path / "slow.wav", np.zeros(10), 4000)
    (tmp_path / "text.wav").write_text("This is not audio.")
    (tmp_path / "rom.bin").write_bytes(b"\x80\xfe")
    for name in ("old", "text", "none"):
        event = f'[[event]]\nat = "1s"\ndo = "call"\nradio = 1\ngroup = 1\nvoice = "{name}.wav"\n'
        (tmp_path / f"{name}.toml").write_text(event)
    before = set(tmp_path.iterdir())
    result = run_getc(*command.split())
    assert (result.status, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert ((tmp_path / "old.wav").read_bytes(), set(tmp_path.iterdir())) == (old, before)


def test_runs_without_audio_import_none_of_its_libraries():
    code = (
        "import sys; from getc.cli.main import main\n"
        "assert main(['run']) == main(['site', 'run', '--for', '0.1s']) == 0\n"
        "assert not {'numpy', 'scipy', 'soundfile'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
