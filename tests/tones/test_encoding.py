"""The tables and encoders, against the manuals' tables and worked examples."""

import subprocess
import sys

import numpy as np
import pytest
from tones.signals import VECTORS

from getc.audio.tones import dcs, tables
from getc.audio.tones.encoding import encode
from getc.audio.tones.rendering import render
from getc.audio.tones.segments import Segment
from getc.audio.tones.settings import ToneSettings


def timed(scheme, value, **settings):
    segments = encode(scheme, value, ToneSettings(**settings)).segments
    return [(*segment.hz, round(segment.seconds * 1000)) for segment in segments]


def pitches(scheme, value, **settings):
    return [hz for hz, _ in timed(scheme, value, **settings)]


def test_tables_are_the_manuals():
    assert list(tables.CTCSS_HZ) == VECTORS["ctcss_hz"]
    assert VECTORS["type99"]["tones_hz"] == tables.TYPE99_TONES_HZ
    assert VECTORS["type99"]["hundreds_digit_groups"] == tables.TYPE99_CODE_GROUPS
    assert VECTORS["motorola"]["first_digit_groups"] == tables.MOTOROLA_CODE_GROUPS
    for group, tones in VECTORS["motorola"]["tones_hz"].items():
        assert list(tables.MOTOROLA_GROUPS_HZ[group]) == [tones[digit] for digit in "0123456789"]
    for name, hz in VECTORS["gemarc_hz"].items():
        assert pitches("gemarc", f"1,{name}" if name.isdigit() else name)[-1] == hz


def test_digital_codes_are_table_2s():
    assert list(dcs.CODES) == sorted(row["code"] for row in VECTORS["dcs"])
    for row in VECTORS["dcs"]:
        code = row["code"]
        assert dcs.word_of(code) == int(row["word"], 16)
        assert dcs.other_names(code) == (*sorted(row["equivalents"]), f"I{row['inverted_equals']}")
        assert (code in dcs.STANDARD_CODES) == row["standard"]


@pytest.mark.parametrize(("value", "word"), [("023", 0x763813), ("I023", 0x09C7EC), ("d023i", 0x09C7EC)])
def test_a_code_is_sent_low_bit_first_at_134_4_bits_a_second(value, word):
    middles = render(encode("dcs", value).segments, 13_440)[50::100]
    assert [int(level > 0) for level in middles[:230]] == [word >> bit & 1 for bit in range(23)] * 10


def test_squelch_tail_bursts():
    samples = render(encode("ctcss", 100).segments, 8000)
    assert len(samples) == 2.18 * 8000
    assert samples[16_000:] == pytest.approx(-samples[:1440], abs=1e-6)
    assert timed("dcs", "023")[1] == (134.4, 180)
    assert timed("ctcss", "69.3 Hz", burst_ms=0) == [(69.3, 2000)]


def test_two_tone_examples():
    for example in VECTORS["type99"]["examples"]:
        assert pitches("type99", example["code"]) == example["hz"]
    for example in VECTORS["motorola"]["individual"]:
        assert pitches("motorola", example["code"]) == example["hz"]
    for example in VECTORS["motorola"]["group_call"]:
        assert timed("motorola", f"quick:{example['code']}") == [(example["hz"], 8000)]


@pytest.mark.parametrize(
    ("scheme", "value", "settings", "expected"),
    [
        ("type99", "b2, 802.5", {}, [(787.5, 1000), (802.5, 1500)]),
        ("type99", "group:123", {}, [(787.5, 1000), (742.5, 1500)]),
        ("type99", "super:C4", {"diagonal_hz": 997.5}, [(862.5, 1000), (997.5, 1500)]),
        ("type99", "222", {}, [(787.5, 1000), (742.5, 1500)]),
        ("type99", "222", {"diagonal_replaces": "first"}, [(742.5, 1000), (787.5, 1500)]),
        ("motorola", "group:600.9,098", {}, [(600.9, 1000), (879.0, 3000)]),
        ("motorola", "1153.4,1433.4", {}, [(1153.4, 1000), (1433.4, 3000)]),
        ("motorola", "277", {}, [(832.5, 8000)]),
        ("gemarc", "508.6,5", {"collect_ms": 300}, [(508.6, 300), (727.1, 450)]),
        ("gemarc", "18,1,2,3", {}, [(1304, 90), (604.2, 90), (631.5, 90), (662.3, 90)]),
        (
            "gemarc",
            "18,1,2,3",
            {"sender": "repeater"},
            [(1304, 500), (604.2, 180), (631.5, 180), (662.3, 180)],
        ),
        ("gemarc", "acquisition", {}, [(1962.9, 50)]),
        ("ccir", "1G", {}, [(1124, 100), (2400, 100)]),
        ("dtmf", "1#", {}, [(697, 1209, 100), (100,), (941, 1477, 100)]),
    ],
)
def test_call_formats(scheme, value, settings, expected):
    assert timed(scheme, value, **settings) == expected


@pytest.mark.parametrize("scheme", ["CCIR", "ZVEI1", "ZVEI2"])
def test_five_tone_repeats(scheme):
    table = VECTORS["selcall"][scheme]
    for example in VECTORS["selcall"]["examples"]:
        expected = [(table["hz"][int(symbol, 16)], table["tone_ms"]) for symbol in example["sent"]]
        assert timed(scheme, example["address"]) == expected


def test_the_phase_runs_on_and_lengths_do_not_drift():
    whole = render([Segment(1.0, (1001.0,))], 44_100)
    assert np.abs(render([Segment(0.001, (1001.0,))] * 1000, 44_100) - whole).max() < 1e-5


def test_encoding_needs_no_numpy():
    code = (
        "import sys, getc.audio.tones.encoding as e; e.encode('dcs', 23); assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
