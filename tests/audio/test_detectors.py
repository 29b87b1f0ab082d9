import numpy as np
import pytest
from support.signals import RATE, as_text, data_signal, random_bits, tone

import getc
from getc.audio.detectors import HighSpeedDetector, LowSpeedLimiter
from getc.board.analog_design import analog_design

DESIGN = analog_design(getc.Profile.load())
DOTTING = "01" * 8


def detect(samples, *, fast=True):
    return as_text(HighSpeedDetector(DESIGN).process(np.append(samples, np.zeros(50)), fast=fast))


@pytest.mark.parametrize("ppm", [-500, 0, 500])
def test_a_burst_after_noise_is_read_at_any_phase(ppm):
    noise = np.random.default_rng(2)
    for number in range(40):
        bits = random_bits(256, number)
        burst = data_signal(DOTTING + bits, 9600 * (1 + ppm / 1e6), delay=(100 + number / 40) / 9600)
        assert bits in detect(burst + noise.normal(0, 0.12, len(burst)))


@pytest.mark.parametrize("peak", [0.001, 1])
def test_the_level_does_not_matter(peak):
    assert random_bits(500) in detect(data_signal(DOTTING + random_bits(500), peak=peak))


def test_a_sender_that_runs_away_loses_few_bits():
    bits = random_bits(20_000)
    heard = detect(data_signal(DOTTING + bits, 9600 * 1.0005))
    # It gains 10 bits, which go two at a time.
    assert 3 <= sum(bits[at : at + 100] not in heard for at in range(0, len(bits), 100)) <= 6


def test_only_the_high_rate_catches_a_radio_that_is_off_frequency():
    bits = random_bits(4000)
    signal = data_signal(bits, peak=0.3) + 0.5
    assert bits[300:] in detect(signal, fast=True)
    assert bits[300:600] not in detect(signal, fast=False)
    assert bits[3500:] in detect(signal, fast=False)


def test_only_the_low_rate_holds_through_a_long_run():
    bits = DOTTING + "0" * 400
    signal = data_signal(bits) + np.random.default_rng(3).normal(0, 0.1, len(data_signal(bits)))
    assert "0" * 395 in detect(signal, fast=False)
    assert "0" * 395 not in detect(signal, fast=True)


def limit(samples, *, fast):
    """The limiter's level in the middle of each bit, allowing for the filter's delay."""
    return as_text(LowSpeedLimiter(DESIGN).process(samples, fast=fast)[160 + 190 :: 320])


def test_the_limiter_finds_data_under_a_loud_tone():
    bits = random_bits(150)
    data = data_signal(bits, 150, peak=0.15)
    assert limit(data + tone(300, len(data) / RATE, 0.8), fast=False).startswith(bits)


def test_the_limiter_acquires_at_two_rates():
    bits = "0110" * 75
    signal = data_signal(bits, 150, peak=0.15) + 0.5
    assert limit(signal, fast=True)[20:300] == bits[20:]
    assert limit(signal, fast=False)[20:50] == "1" * 30
    assert limit(signal, fast=False)[200:300] == bits[200:]


@pytest.mark.parametrize("make", [HighSpeedDetector, LowSpeedLimiter])
def test_silence_reads_as_ones(make):
    assert make(DESIGN).process(np.zeros(5000), fast=True)[10:].all()


@pytest.mark.parametrize("make", [HighSpeedDetector, LowSpeedLimiter])
def test_blocks_make_no_difference(make):
    signal = data_signal(random_bits(3000), 9603)
    signal += np.random.default_rng(4).normal(0, 0.4, len(signal))
    cut = make(DESIGN)
    pieces = [cut.process(piece, fast=True) for piece in np.split(signal, [0, 1, 2, 2, 9, 13, 1001, 7777])]
    assert np.array_equal(np.concatenate(pieces), make(DESIGN).process(signal, fast=True))
