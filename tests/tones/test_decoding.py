"""The decoders, on our own audio spoilt in known ways."""

import tracemalloc
from itertools import repeat

import numpy as np
import pytest
from tones.signals import RATE, VECTORS, VOICES, noisy, sent, speech

from getc.audio.tones.decoding import decode, decode_blocks
from getc.audio.tones.encoding import encode
from getc.audio.tones.rendering import render
from getc.audio.tones.segments import Segment, tone
from getc.audio.tones.settings import ToneSettings

# Every tone of each scheme, mostly beside its neighbour.
EVERY_TONE = {
    "ctcss": [f"{hz:.1f}" for hz in VECTORS["ctcss_hz"]],
    "dcs": [row["code"] for row in VECTORS["dcs"]],
    "type99": [f"{first}{n}{n}" for first in "16" for n in range(10)] + ["222", "366"],
    "motorola": [f"{first}{n}{n}" for first in "37" for n in range(10)]
    + ["A12", "A34", "A56", "A78", "A90", "1122.5,1153.4", "1395.0,1433.4", "quick:07"],
    "gemarc": [f"{n},{n + 1}" for n in range(1, 34, 2)]
    + ["508.6,3", "1,2,3,4", "18,5,5,9", "18,18,7,9", "3,4,4,4", "busy", "alternate-busy", "acquisition"],
    **{scheme: ["12345", "67890", "11223", "99999", "0ABCDF"] for scheme in ("ccir", "zvei1", "zvei2")},
    "dtmf": ["123A456B789C*0#D", "1111"],
}
ONE_OF_EACH = {"ctcss": "88.5", "dcs": "023", "type99": "123", "motorola": "098", "gemarc": "18,5,7,9"}
ONE_OF_EACH |= {"ccir": "12345", "zvei1": "1234A", "zvei2": "1234C", "dtmf": "911"}


def values(scheme, samples, rate=RATE, **settings):
    return [heard.value for heard in decode(scheme, samples, rate, ToneSettings(**settings))]


def all_schemes(rate=RATE):
    return np.concatenate([sent(scheme, [value], rate=rate) for scheme, value in ONE_OF_EACH.items()])


@pytest.mark.parametrize("error", [-0.005, 0.005])
@pytest.mark.parametrize("scheme", EVERY_TONE)
def test_every_tone_off_frequency_in_noise(scheme, error):
    samples = noisy(sent(scheme, EVERY_TONE[scheme], error=error, steady_ms=1000), 10)
    assert values(scheme, samples) == EVERY_TONE[scheme]


@pytest.mark.parametrize(("rate", "gain"), [(8000, 1e-5), (11_025, 30_000), (22_050, 1), (44_100, -0.01)])
def test_all_schemes_at_once_with_starts_and_lengths(rate, gain):
    found = decode("all", (all_schemes(rate) + 0.05) * gain, rate)
    expected = {**ONE_OF_EACH, "dcs": "023" if gain > 0 else "047"}
    assert [(heard.scheme, heard.value) for heard in found] == list(expected.items())
    start = 0.8
    for heard, (scheme, value) in zip(found, ONE_OF_EACH.items(), strict=True):
        seconds = encode(scheme, value).seconds
        assert heard.start == pytest.approx(start, abs=0.015)
        assert heard.length + (heard.squelch_tail or 0) == pytest.approx(seconds, abs=0.02)
        start += seconds + 1.6


@pytest.mark.parametrize("scheme", ONE_OF_EACH)
def test_a_signal_that_fills_the_whole_file(scheme):
    assert values(scheme, sent(scheme, [ONE_OF_EACH[scheme]], pause=0)) == [ONE_OF_EACH[scheme]]


@pytest.mark.parametrize(("corner_hz", "order"), [(20, 1), (30, 1), (10, 2), (20, 2)])
def test_digital_codes_through_a_sound_cards_coupling(corner_hz, order):
    samples = sent("dcs", EVERY_TONE["dcs"], error=0.005, steady_ms=1200, pause=0.4)
    hz = 1j * np.fft.rfftfreq(len(samples), 1 / RATE)
    tilted = np.fft.irfft(np.fft.rfft(samples) * (hz / (hz + corner_hz)) ** order)
    assert values("dcs", noisy(tilted, 10)) == EVERY_TONE["dcs"]


def test_inverted_and_equivalent_codes_are_heard_as_their_primary():
    inverted, equivalent = decode("dcs", sent("dcs", ["I023", "340"]), RATE)
    assert (inverted.value, inverted.equivalents) == ("047", ("375", "707", "I023"))
    assert (equivalent.value, equivalent.equivalents) == ("023", ("340", "766", "I047"))


@pytest.mark.parametrize(("scheme", "other"), [("ctcss", "dcs"), ("dcs", "ctcss")])
def test_one_kind_of_channel_guard_is_not_taken_for_the_other(scheme, other):
    assert values(other, sent(scheme, EVERY_TONE[scheme], pause=0)) == []


@pytest.mark.parametrize(("scheme", "listed"), [("ctcss", ["67.0", "71.9", "74.4"]), ("dcs", ["023", "025"])])
def test_channel_guard_that_changes_without_a_pause(scheme, listed):
    assert values(scheme, sent(scheme, listed, pause=0, burst_ms=0)) == listed


@pytest.mark.parametrize(("scheme", "value"), [("ctcss", "67.0"), ("ctcss", "210.7"), ("dcs", "754")])
@pytest.mark.parametrize(("ms", "degrees"), [(0, 180), (180, 180), (150, 120), (250, 240)])
def test_squelch_tail(scheme, value, ms, degrees):
    [heard] = decode(scheme, noisy(sent(scheme, [value], burst_ms=ms, burst_degrees=degrees), 10), RATE)
    assert heard.length == pytest.approx(2, abs=0.04)
    assert heard.squelch_tail == (pytest.approx(ms / 1000, abs=0.04) if ms else None)


def test_unlisted_tones_are_given_as_measured():
    assert values("ctcss", sent("ctcss", ["69.3", "165.5"])) == ["69.3", "165.5"]
    assert values("type99", sent("type99", ["990.0,B2"])) == ["990.0,787.5"]
    assert values("gemarc", sent("gemarc", ["554,3"])) == ["554.0,3"]


def test_a_gemarc_exchange():
    repeater = ToneSettings(sender="repeater")
    calls = ["18,5", "5,5", "18,5,5,5", "18,18,18,9", "1,2,3,4"]
    for call in calls:
        opening = [Segment(0.1), tone(3051.9, 60), *encode("gemarc", "acquisition").segments]
        segments = [*opening, *encode("gemarc", call, repeater).segments, *encode("gemarc", "busy").segments]
        assert values("gemarc", noisy(render(segments, RATE), 10)) == ["busy", "acquisition", call, "busy"]


def test_a_steady_tone_is_a_gemarc_call_only_straight_after_the_acquisition_tone():
    segments = [tone(1962.9, 50), Segment(0.15), tone(727.1, 700)]
    assert values("gemarc", render(segments, RATE)) == ["acquisition"]


def test_short_sequences_need_a_setting():
    samples = sent("ccir", ["BD"])
    assert (values("ccir", samples), values("ccir", samples, fewest_tones=2)) == ([], ["BD"])


def test_the_fastest_dtmf():
    assert values("dtmf", noisy(sent("dtmf", ["1155D"], tone_ms=40, gap_ms=40), 10)) == ["1155D"]


@pytest.fixture(scope="module")
def talk(tmp_path_factory):
    directory = tmp_path_factory.mktemp("speech")
    return [speech(directory, voice, 600 // len(VOICES)) for voice in VOICES]


def test_ten_minutes_of_speech_yield_nothing(talk):
    assert decode("all", np.concatenate(talk), RATE) == []


def test_ten_minutes_of_noise_yield_nothing():
    assert decode("all", np.random.default_rng(1).normal(0, 0.2, 600 * RATE), RATE) == []


@pytest.mark.parametrize(
    ("scheme", "listed"),
    [("ctcss", ["97.4", "100.0", "203.5"]), ("dcs", ["023", "754"]), ("gemarc", ["busy", "alternate-busy"])],
)
def test_under_speech_that_no_filter_has_kept_out_of_the_band(talk, scheme, listed):
    samples = sent(scheme, listed, error=0.005, steady_ms=3000)
    for voice in talk:
        assert values(scheme, samples + voice[: len(samples)]) == listed


def test_the_size_of_blocks_does_not_matter():
    samples = noisy(all_schemes(), 20)
    whole = list(decode_blocks("all", [samples], RATE))
    assert len(whole) == len(ONE_OF_EACH)
    for size in (7, 4001):
        blocks = (samples[at : at + size] for at in range(0, len(samples), size))
        assert list(decode_blocks("all", blocks, RATE)) == whole


def test_memory_does_not_grow_while_signals_go_on():
    block = render([tone(100, 1000, 0.15)], RATE) + render([tone(1124, 100), tone(1197, 100)] * 5, RATE)

    def peak(seconds):
        tracemalloc.start()
        try:
            assert sum(1 for _ in decode_blocks("all", repeat(block, seconds), RATE)) >= 2
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(70) < 1.1 * peak(15)
