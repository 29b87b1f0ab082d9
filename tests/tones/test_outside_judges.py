"""multimon-ng reads what we write and we read what sox writes, so the two halves cannot share a mistake."""

import json
import subprocess

import numpy as np
import pytest
import soundfile
from support.cli import run_getc
from support.programs import require
from tones.signals import VECTORS, compared, multimon


def decoded(scheme, path):
    return [
        call["value"]
        for call in json.loads(run_getc("tone", "decode", scheme, path, "--json").stdout)["calls"]
    ]


@pytest.mark.parametrize(
    ("scheme", "value", "printed"),
    [
        *((scheme, "0123456789GBCDDF", "0123456789ABCDEF") for scheme in ("ccir", "zvei1", "zvei2")),
        ("ccir", "11223", "1E2E3"),
        ("dtmf", "123A456B789C*0#DD", "123A456B789C*0#DD"),
    ],
)
def test_multimon_reads_ours(tmp_path, scheme, value, printed):
    assert run_getc("tone", "encode", scheme, value, "-o", tmp_path / "a.wav").status == 0
    assert "".join(multimon(scheme, tmp_path / "a.wav")) == printed


def selcall(name, symbols):
    table = VECTORS["selcall"][name]
    return [f"{table['tone_ms'] / 1000} sine {table['hz'][int(symbol, 16)]}" for symbol in symbols]


@pytest.mark.parametrize(
    ("scheme", "sounds", "value"),
    [
        ("ctcss", ["2 sine 131.8"], "131.8"),
        ("type99", ["1 sine 787.5", "1.5 sine 802.5"], "123"),
        ("motorola", ["1 sine 524.6", "3 sine 879"], "098"),
        ("motorola", ["8 sine 832.5"], "quick:07"),
        ("gemarc", ["0.3 sine 1304", "0.45 sine 727.1"], "18,5"),
        ("gemarc", [f"0.09 sine {hz}" for hz in (1304, 604.2, 631.5, 2792.4)], "18,1,2,34"),
        ("ccir", selcall("CCIR", "219E8"), "21998"),
        ("zvei1", ["1 sine 1160", *selcall("ZVEI1", "19E8")], "21998"),
        ("zvei2", selcall("ZVEI2", "1E2AE"), "112AA"),
        ("dtmf", ["0.1 sine 852 synth sine mix 1477 pad 0 0.1", "0.1 sine 941 synth sine mix 1209"], "9*"),
    ],
)
def test_we_read_soxs(tmp_path, scheme, sounds, value):
    effects = " : ".join(f"synth {sound} vol 0.5" for sound in sounds).split()
    subprocess.run(
        [require("sox"), "-n", "-r", "48000", "-b", "16", tmp_path / "a.wav", *effects], check=True
    )
    assert decoded(scheme, tmp_path / "a.wav") == [value]


def test_we_read_a_digital_code_that_sox_shaped_and_ac_coupled(tmp_path):
    rows = VECTORS["dcs"][::13]
    bits = [int(row["word"], 16) >> bit & 1 for row in rows for _ in range(10) for bit in range(23)]
    soundfile.write(tmp_path / "bits.wav", np.repeat(np.array(bits) * 0.4 - 0.2, 10), 1344)
    effects = ["rate", "44100", "lowpass", "250", "highpass", "-1", "10"]
    subprocess.run([require("sox"), tmp_path / "bits.wav", tmp_path / "a.flac", *effects], check=True)
    assert decoded("dcs", tmp_path / "a.flac") == [row["code"] for row in rows]


@pytest.mark.parametrize("scheme", ["ccir", "zvei1", "zvei2", "dtmf"])
@pytest.mark.parametrize(("decibels", "error"), [(10, 0.005), (6, -0.005), (4, 0)])
def test_we_read_as_many_as_multimon(tmp_path, scheme, decibels, error):
    ours, theirs = compared(scheme, tmp_path / "a.wav", 15, decibels, error)
    assert ours >= theirs
    assert ours == 15 or decibels < 10
