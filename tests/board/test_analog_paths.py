"""What each switch and jumper does to the audio, on boards whose outputs the test sets."""

import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from support.signals import RATE, amplitude, data_signal, random_bits, tone

import getc

DOTTING_FOR_EVER = "again: OUT U4,0x55 | OUT U4+2,0 | SJMP again"
VOICE_PATH = {"ptt": 1, "rus_out": 0, "hsd_select": 0, "lsd_enable": 1, "walsh1": 0, "walsh2": 0}


@pytest.fixture
def wav(tmp_path):
    def write(samples):
        soundfile.write(tmp_path / "in.wav", samples, RATE, "FLOAT")
        return tmp_path / "in.wav"

    return write


@pytest.fixture
def lines(boot, tmp_path, wav):
    """The settled MODULATION and CG HI, with U4 sending dotting and a tone at the receiver."""

    def record(signals, received_hz=1000, **options):
        board = boot(DOTTING_FOR_EVER, **options)
        for name, level in (VOICE_PATH | signals).items():
            board.stick(name, level)
        paths = tmp_path / "m.wav", tmp_path / "c.wav"
        with board.receive_audio(wav(tone(received_hz, 1))), board.record_audio(paths[0], cg_hi=paths[1]):
            board.run(ms=200)
        return [soundfile.read(path)[0][-4800:] for path in paths]

    return record


@pytest.mark.parametrize(
    ("signals", "jumpers", "voice", "low_speed", "data", "cg_hi"),
    [
        ({}, {}, 1, 1, 0, 1),
        ({"rus_out": 1}, {}, 0, 1, 0, 1),
        ({"lsd_enable": 0}, {}, 1, 0, 0, 0),
        ({"hsd_select": 1}, {}, 0, 0, 1, 1),
        ({"ptt": 0}, {}, 0, 0, 0, 1),
        ({"ptt": 0, "hsd_select": 1}, {}, 0, 0, 0, 1),
        ({}, {"J17": "open"}, 1, 0, 0, 0),
        ({}, {"J25": "open"}, 1, 0, 0, 0),
        ({}, {"J22": "open"}, 0, 0, 0, 1),
        ({"hsd_select": 1}, {"J22": "open"}, 0, 0, 1, 1),
    ],
)
def test_switches_and_jumpers_choose_the_path(lines, signals, jumpers, voice, low_speed, data, cg_hi):
    modulation, low_speed_line = lines(signals, jumpers=jumpers)
    assert amplitude(modulation, 1000) == pytest.approx(0.5 * voice, abs=0.04)
    assert modulation.mean() == pytest.approx(0.15 * low_speed, abs=0.005)
    assert amplitude(modulation, 4800) == pytest.approx(0.55 * data, abs=0.02)
    assert low_speed_line == pytest.approx(np.full(4800, 0.15 * cg_hi), abs=0.002)


@pytest.mark.parametrize(("hz", "least_loss_db"), [(4800, 30), (75, 40)])
def test_a_radios_dotting_and_low_speed_data_are_not_repeated(lines, hz, least_loss_db):
    assert amplitude(lines({"lsd_enable": 0}, hz)[0], hz) < 0.5 * 10 ** (-least_loss_db / 20)


@pytest.mark.parametrize(("walsh1", "walsh2", "level"), [(0, 0, -1), (0, 1, -0.4), (1, 0, 0.4), (1, 1, 1)])
def test_the_walsh_bits_are_scaled_and_summed(lines, walsh1, walsh2, level):
    profile = {"exciter": {"inverts_data": False}, "analog": {"low_speed_deviation": "1kHz"}}
    cg_hi = lines({"walsh1": walsh1, "walsh2": walsh2}, profile=profile)[1]
    assert cg_hi.mean() == pytest.approx(0.2 * level, abs=0.001)


@pytest.mark.parametrize(("deviation", "level"), [("1500Hz", 0.3), ("9kHz", 1)])
def test_r31_sets_the_deviation_of_data(lines, deviation, level):
    modulation, _ = lines(
        {"hsd_select": 1, "rf_tx": 1}, profile={"analog": {"high_speed_deviation": deviation}}
    )
    assert modulation.mean() == pytest.approx(level, abs=0.001)


def test_a_switch_acts_at_its_sample(boot, tmp_path):
    board = boot()
    board.stick("ptt", 1)
    board.stick("hsd_select", 1, at="305ms", duration="400ms")
    with board.record_audio(tmp_path / "m.wav"):
        board.run(ms=1000)
    samples, rate = soundfile.read(tmp_path / "m.wav")
    assert (rate, len(samples)) == (48_000, 48_000)
    assert list(np.flatnonzero(samples)) == list(range(300 * 48, 700 * 48))


def received_bits(board, path, ms):
    with board.receive_audio(path), board.record("rf_rx") as recording:
        board.run(ms=ms)
    edges = recording.edges()
    return "".join(str(a.level) * ((b.cycle - a.cycle) // 96) for a, b in pairwise(edges))


@pytest.mark.parametrize(("jumper", "is_read"), [("1-2", True), ("open", False)])
def test_the_detector_follows_its_latch_bit_through_j21(boot, wav, jumper, is_read):
    bits, board = random_bits(1200), boot(jumpers={"J21": jumper})
    board.stick("high_acquisition", 1, at="42ms")
    heard = received_bits(board, wav(data_signal(bits, peak=0.2) + 0.7), 150)
    assert bits[200:350] not in heard
    assert (bits[600:1100] in heard) == is_read


@pytest.mark.parametrize(("jumper", "pin"), [("1-2", "p1_1"), ("open", "lsd_in")])
def test_the_limiter_follows_its_latch_bit_and_reaches_the_cpu_through_j18(boot, wav, jumper, pin):
    board = boot(jumpers={"J18": jumper})
    board.stick("lsd_fast", 1, at="130ms")
    with board.receive_audio(wav(tone(75, 0.4, 0.15) + 0.7)), board.record([pin, "p1_1"]) as recording:
        board.run(ms=390)
    falls = [edge.cycle / 921.6 for edge in recording.edges(pin) if not edge.level]
    assert 160 < falls[0] < 200
    assert np.diff(falls)[-5:] == pytest.approx([1000 / 75] * 5, abs=0.1)
    assert bool(recording.edges("p1_1")) == (jumper == "1-2")


def test_the_lengths_of_runs_make_no_difference(boot, wav, tmp_path):
    path = wav(np.random.default_rng(5).normal(0, 0.2, 14_000))

    def outcome(step):
        board = boot(DOTTING_FOR_EVER)
        for name in ("ptt", "high_acquisition", "lsd_fast", "rus_out", "hsd_select"):
            board.stick(name, 1, at=f"{20 * len(name)}ms", duration="260ms")
        with (
            board.record_audio(tmp_path / "m.wav"),
            board.receive_audio(path, at="11ms"),
            board.record(["rf_rx", "lsd_in"]) as recording,
        ):
            while board.cycles < 400_000:
                board.run(min(step, 400_000 - board.cycles))
        return recording.edges(), (tmp_path / "m.wav").read_bytes()

    whole = outcome(400_000)
    assert len(whole[0]) > 500
    assert outcome(997) == whole


@pytest.mark.parametrize("seconds", [0.05, 5])
def test_the_inputs_are_freed_when_the_recording_or_the_block_ends(boot, wav, seconds):
    board = boot()
    with board.receive_audio(wav(np.full(int(seconds * RATE), -0.5))):
        board.run(ms=40)
        assert (board.signals["lsd_in"], board.signals["rf_rx"]) == (0, 0)
        board.run(ms=100)
        assert board.signals["lsd_in"] == (seconds < 0.1)
    board.run(ms=1)
    assert (board.signals["lsd_in"], board.signals["rf_rx"], board.rf.unsent) == (1, 1, 0)


def test_memory_does_not_grow_with_time(boot, wav, tmp_path):
    def peak_bytes(seconds):
        # Its outputs never change, so nothing but the passing time can empty the buffers.
        board, path = boot("again: OUT U4+2,0 | SJMP again"), wav(tone(1000, seconds))
        tracemalloc.start()
        try:
            with board.receive_audio(path), board.record_audio(tmp_path / "m.wav"):
                board.run(ms=1000 * seconds)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak_bytes(0.1)
    short = peak_bytes(3)
    assert peak_bytes(8) < short + 500_000


def test_going_back_is_refused_and_spares_the_file(boot, tmp_path):
    board, path = boot(DOTTING_FOR_EVER), tmp_path / "m.wav"
    path.write_text("old")
    earlier = board.snapshot()

    def go_back():
        with board.record_audio(path):
            board.run(ms=20)
            board.restore(earlier)

    with pytest.raises(getc.Error, match="snapshot"):
        go_back()
    assert path.read_text() == "old"
