"""The demodulator, on signals made without the package."""

import shutil
import subprocess
from itertools import chain

import numpy as np
import pytest
import soundfile
from edacs.air import FRAMES, as_bits, flipped
from edacs.signals import (
    RATE,
    as_rtl_sdr,
    bits_of,
    carrier,
    filtered,
    frame_bits,
    modulated,
    noisy,
    random_words,
    tally,
    through_fm,
)

import getc
from getc.audio.iq import open_iq
from getc.edacs.receiver import receive_bits, receive_frames

# The first frames are as unbalanced, and as like dotting, as words can be.
WORDS = [(0, 0), (0xFFFFFFF, 0xFFFFFFF), (0x5555555, 0xFC40000), *random_words(97)]
BITS = bits_of(WORDS)
CLEAN = modulated(BITS)
SECONDS = np.arange(len(CLEAN)) / RATE
SITE = (0xFD03055, 0xFC40000)


def decoded(samples, rate=RATE):
    return list(getc.decode_edacs(samples, rate=rate))


def words_in(samples, rate=RATE):
    return [frame.words for frame in decoded(samples, rate)]


def in_blocks(samples, size):
    return (samples[at : at + size].astype(np.float32) for at in range(0, len(samples), size))


@pytest.mark.parametrize("vector", FRAMES.values(), ids=FRAMES)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_lone_frame_of_the_vectors(vector, sign):
    (frame,) = decoded(np.repeat([sign * int(bit) for bit in as_bits(vector["frame"])], 5))
    assert [f"{word:07X}" for word in frame.words] == vector["values"]
    assert (frame.corrected, frame.sync_errors, frame.inverted) == ((0, 0), 0, sign < 0)


@pytest.mark.parametrize("rate", [22_050, 24_000, 28_800, 32_000, 44_100, 48_000, 96_000, 192_000])
@pytest.mark.parametrize("ppm", [-500, 0, 500])
def test_every_frame_and_its_time_at_any_rate(rate, ppm):
    frames = decoded(modulated(BITS[: 288 * 30], rate, ppm=ppm), rate)
    assert [frame.words for frame in frames] == WORDS[:30]
    assert [frame.time for frame in frames] == pytest.approx(np.arange(30) * 0.03 / (1 + ppm / 1e6), abs=3e-5)


IMPAIRMENTS = {
    "inverted": lambda: -CLEAN,
    "faint": lambda: CLEAN * 1e-9,
    "huge": lambda: CLEAN * 2**31,
    "offset": lambda: 0.9 + CLEAN / 500,
    "drift": lambda: CLEAN + 4 * np.sin(2 * np.pi * SECONDS),
    "hum": lambda: CLEAN + np.sin(2 * np.pi * 50 * SECONDS),
    "swelling": lambda: CLEAN * (1.05 + np.sin(2 * np.pi * 3 * SECONDS)),
    "clipped": lambda: np.clip(CLEAN, -0.1, 0.3),
    "narrow shaping": lambda: modulated(BITS, bt=0.25),
    "dull": lambda: filtered(CLEAN, "low", 3000, 2),
    "ringing": lambda: filtered(CLEAN, "low", 4500, 8),
    "droop": lambda: filtered(CLEAN, "high", 200, 1),
    "droop in noise": lambda: noisy(filtered(CLEAN, "high", 300, 2), 12),
    "noise": lambda: noisy(CLEAN, 8),
    "clicks": lambda: CLEAN + 30 * (np.arange(len(CLEAN)) % 1013 == 500),
    "weak carrier": lambda: through_fm(CLEAN, 8),
    "together": lambda: (
        3 - filtered(noisy(filtered(modulated(BITS, ppm=500), "high", 30, 1), 12), "low", 4500, 4)
    ),
}


@pytest.mark.parametrize("name", IMPAIRMENTS)
def test_no_frame_is_lost(name):
    assert words_in(IMPAIRMENTS[name]()) == WORDS


@pytest.mark.parametrize("poles", [1, 2])
@pytest.mark.parametrize("hz", [50, 100, 130, 150, 180, 200, 250, 300, 400, 500])
def test_long_runs_survive_ac_coupling(hz, poles):
    words = [SITE, (0xFC40000, 0xFC40000), (0x000FFFF, 0xFF00001), *WORDS[:10]] * 2
    assert words_in(filtered(modulated(bits_of(words)), "high", hz, poles)) == words


@pytest.mark.skipif(not shutil.which("sox"), reason="needs sox")
@pytest.mark.parametrize(
    ("name", "effects"),
    [
        ("a.wav", "rate 22050"),
        ("a.flac", "speed 1.0005 rate 44100 vol -0.01 dcshift 0.3"),
        ("a.wav", "highpass 50 lowpass 4000 2q"),
        ("a.wav", "highpass 180 rate 22050"),
        ("a.wav", "lowpass -1 3000 rate 22050"),
        ("a.wav", "lowpass 3000 rate 22050"),
        ("a.wav", "lowpass 3000 2q rate 22050"),
        ("a.wav", "sinc -4600"),
        ("a.wav", "sinc -5000 tremolo 7 80"),
        ("a.wav", "remix 0 1"),
        ("a.wav", "remix 1 1i"),
    ],
)
def test_after_sox(tmp_path, name, effects):
    soundfile.write(tmp_path / "clean.wav", CLEAN / 4, RATE)
    subprocess.run(["sox", "-R", tmp_path / "clean.wav", tmp_path / name, *effects.split()], check=True)
    assert [frame.words for frame in getc.decode_edacs(tmp_path / name)] == WORDS


@pytest.mark.parametrize("cut", range(301, 1440, 97))
def test_a_recording_that_starts_and_ends_in_mid_frame(cut):
    found = words_in(CLEAN[1440 * 3 + cut : 1440 * 8 + cut])
    # Two copies of the last word are enough.
    assert found == WORDS[4:8] or (cut > 1100 and found == WORDS[4:9])


def test_the_signal_returns_after_a_gap_with_another_phase_and_polarity():
    part = CLEAN[: 1440 * 5]
    for gap in (np.zeros(5003), np.random.default_rng(1).normal(0, 3, 5003), modulated("01" * 500)):
        assert words_in(np.concatenate([gap, part, gap, -part, gap])) == WORDS[:5] * 2


@pytest.mark.parametrize("dropped", [2, 5, 10, 20, 333])
def test_dropped_samples_cost_only_the_frames_beside_them(dropped):
    whole, wrong = tally(WORDS, decoded(np.delete(CLEAN, slice(72_600, 72_600 + dropped))))
    assert whole >= 98
    assert wrong == 0


@pytest.mark.parametrize("places", [(0, 9, 47), (21, 23, 26), (3, 22, 30, 40)])
def test_a_few_wrong_sync_bits(places):
    (frame,) = decoded(modulated(flipped(frame_bits(SITE), places)))
    assert (frame.words, frame.sync_errors) == (SITE, len(places))


def test_more_sync_bits_may_be_wrong_where_a_frame_is_due():
    damaged = flipped(frame_bits(SITE), range(0, 48, 4))
    assert words_in(modulated(damaged)) == []
    assert words_in(modulated(frame_bits(SITE) + damaged)) == [SITE, SITE]


@pytest.mark.parametrize("start", [0, 100])
def test_a_word_that_ends_like_the_sync_does_not_hide_the_next_frame(start):
    words = random_words(2000, seed=3)[1279:1282]
    assert words_in(modulated(bits_of(words)[start:])) == words[bool(start) :]


def with_errors(places):
    return flipped(frame_bits(SITE), {48 + 40 * copy + place for place in places for copy in range(3)})


def test_one_or_two_errors_in_all_three_copies_are_corrected():
    errors = [{one, other} for one in range(40) for other in range(one + 1)]
    frames = decoded(modulated("".join(map(with_errors, errors))))
    assert [(frame.words, frame.corrected) for frame in frames] == [(SITE, (len(e), 0)) for e in errors]


def test_three_errors_fail_the_word_and_not_its_neighbour():
    assert words_in(modulated(with_errors([0, 1, 2]))) == [(None, SITE[1])]


@pytest.mark.parametrize("copy", range(6))
@pytest.mark.parametrize("damage", ["flipped", "silent", "burst"])
def test_a_ruined_copy_is_outvoted(copy, damage):
    samples = modulated(frame_bits(SITE) * 3)
    ruined = samples[1680 + 200 * copy :][:200]
    ruined[:] = {"flipped": -ruined, "silent": 0, "burst": np.random.default_rng(1).normal(0, 5, 200)}[damage]
    assert words_in(samples) == [SITE] * 3


def test_silence_is_not_taken_for_a_run_that_has_sagged():
    samples = modulated(frame_bits(SITE) * 30).reshape(30, 1440)
    for bits, frame in enumerate(samples, 170):
        frame[5 * bits :] = 0
    assert words_in(samples.ravel()) == [(SITE[0], None)] * 30


def test_a_word_lost_in_a_fade_is_not_invented():
    samples = CLEAN.reshape(100, 1440).copy()
    samples[:, 840:] = np.random.default_rng(1).normal(0, 2, (100, 600))
    assert words_in(samples.ravel()) == [(first, None) for first, _ in WORDS]


@pytest.mark.parametrize(
    ("impair", "least_whole"),
    [
        (lambda x: noisy(x, 4), 460),
        (lambda x: noisy(x, 2), 230),
        (lambda x: through_fm(x, 15, fading_hz=40), 470),
    ],
    ids=["4 dB", "2 dB", "fading"],
)
def test_weak_signals_give_most_frames_and_next_to_no_wrong_words(impair, least_whole):
    words = random_words(500)
    whole, wrong = tally(words, decoded(impair(modulated(bits_of(words)))))
    assert whole >= least_whole
    assert wrong <= 3


def test_ten_minutes_of_noise_yield_no_frames():
    random = np.random.default_rng(7)
    blocks = (random.standard_normal(RATE, np.float32) for _ in range(600))
    assert list(chain(*receive_frames(blocks, RATE))) == []


def test_other_sounds_yield_no_frames():
    random = np.random.default_rng(7)
    dotting = modulated("01" * 24_000)
    seconds = np.arange(20 * RATE) / RATE
    sounds = [
        np.zeros(0),
        np.zeros(RATE),
        np.ones(RATE),
        dotting,
        *(noisy(dotting, snr) for snr in (10, 4, 0, -4)),
        modulated("".join(map(str, random.integers(2, size=96_000)))),
        np.sin(2 * np.pi * 150 * seconds**2),
        *(noisy(np.sin(2 * np.pi * hz * SECONDS), 10) for hz in (120, 1000, 4440, 4680, 4790, 4920)),
        filtered(random.normal(size=len(seconds)), "band", (4300, 5300), 2),
    ]
    assert [words_in(sound) for sound in sounds] == [[]] * len(sounds)


@pytest.mark.parametrize("size", [1, 7, 1025])
def test_the_result_does_not_depend_on_the_blocks(size):
    samples = noisy(CLEAN[:20_000], 3)
    for receive in (receive_frames, receive_bits):
        whole = list(chain(*receive(in_blocks(samples, 20_000), RATE)))
        assert len(whole) > 10
        assert list(chain(*receive(in_blocks(samples, size), RATE))) == whole


@pytest.mark.parametrize("ppm", [-500, 500])
def test_bits_of_a_signal_that_has_no_frames(ppm):
    bits = "".join(map(str, (np.random.default_rng(1).random(9600) < 0.8).astype(int)))
    samples = 5 + noisy(modulated(bits, 44_100, ppm=ppm), 20, 44_100)
    assert "".join(receive_bits(in_blocks(samples, 5000), 44_100)) == bits


@pytest.mark.parametrize(("rate", "offset"), [(240_000, 0), (1_024_000, -250_000), (2_400_000, 312_500)])
def test_iq_beside_a_stronger_channel(tmp_path, rate, offset):
    wanted, other = (modulated(bits_of(WORDS[at : at + 5]), rate) for at in (3, 10))
    mistuning = 1500
    iq = 0.05 * carrier(wanted, rate, offset + mistuning) + 0.8 * carrier(other, rate, offset + 25_000)
    path = tmp_path / "a.cu8"
    path.write_bytes(as_rtl_sdr(iq) + b"\x80")
    frames = list(getc.decode_edacs(path, iq=True, rate=rate, offset_hz=offset))
    assert [(frame.words, frame.inverted) for frame in frames] == [(words, False) for words in WORDS[3:8]]

    def audio(block_bytes):
        with open_iq(path, rate=rate, offset_hz=offset, block_bytes=block_bytes) as blocks:
            return np.concatenate(list(blocks))

    assert np.array_equal(audio(1001), audio(2**20))


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        (CLEAN, None, "needs its rate"),
        (CLEAN, 8000, "from 22,050"),
        (CLEAN * 1j, RATE, "real numbers"),
        (np.stack([CLEAN, CLEAN]), RATE, "a column for each channel"),
    ],
)
def test_bad_arrays(samples, rate, message):
    with pytest.raises(getc.InvalidValue, match=message):
        decoded(samples, rate)
