"""The public Python names."""

import numpy as np
import pytest
import soundfile

import getc


def test_an_array_and_a_stereo_file(tmp_path):
    samples = getc.encode_tones("ccir", 11223, rate=22_050)
    assert (samples.dtype, len(samples)) == (np.float32, 11_025)
    soundfile.write(tmp_path / "a.wav", np.column_stack((samples * 0, samples)), 22_050)
    [heard] = getc.decode_tones("all", tmp_path / "a.wav")
    assert isinstance(heard, getc.Heard)
    assert (heard.scheme, heard.value, heard.end) == ("ccir", "11223", pytest.approx(0.5, abs=0.01))
    assert getc.decode_tones("ccir", tmp_path / "a.wav", audio_channel="left") == []
    assert [heard.value for heard in getc.decode_tones("ccir", list(samples), rate=22_050)] == ["11223"]


def test_settings_reach_both_ends():
    samples = getc.encode_tones("zvei1", "12", settings={"tone_ms": 100})
    [heard] = getc.decode_tones("zvei1", samples, rate=48_000, settings={"fewest_tones": 2})
    assert (len(samples), heard.value) == (9600, "12")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: getc.decode_tones("ccir", [0.0]), "needs its rate"),
        (lambda: getc.decode_tones("ccir", [[0.0], [0.0, 1.0]], rate=8000), "one length"),
        (lambda: getc.decode_tones("ccir", "a.raw", sample_format="f32"), "their rate"),
        (lambda: getc.encode_tones("ccir", "12345", settings={"tone_m": 5}), "tone_ms"),
        (lambda: getc.encode_tones("ccir", "12345", settings=["tone_ms=5"]), "mapping"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(getc.Error, match=message):
        call()
