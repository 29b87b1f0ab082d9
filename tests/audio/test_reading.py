"""Audio input. The files are made by sox, or by hand from the WAV layout."""

import os
import shutil
import struct
import subprocess
import threading

import numpy as np
import pytest

import getc
from getc import InputWarning
from getc.audio.reading import open_audio

RATE = 24_000
TONE = np.round(16_000 * np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE)).astype("<i2")
EXPECTED = TONE / 32768


def wav(samples=TONE, *, stated=None, rate=RATE, before=b"", after=b""):
    channels, width = samples.size // len(samples), samples.itemsize
    encoding = 3 if samples.dtype.kind == "f" else 1
    layout = struct.pack(
        "<HHIIHH", encoding, channels, rate, rate * channels * width, channels * width, 8 * width
    )
    size = struct.pack("<I", samples.nbytes if stated is None else stated)
    body = b"WAVEfmt \x10\0\0\0" + layout + before + b"data" + size + samples.tobytes() + after
    return b"RIFF" + struct.pack("<I", len(body)) + body


def converted(tmp_path, name, *options):
    if not shutil.which("sox"):
        pytest.skip("needs sox")
    (tmp_path / "source.wav").write_bytes(wav())
    subprocess.run(["sox", "-D", tmp_path / "source.wav", *options, tmp_path / name], check=True)
    return (tmp_path / name).read_bytes()


def read_path(path, **options):
    with open_audio(path, lowest_rate=8000, **options) as audio:
        blocks = list(audio)
    assert audio.rate == RATE
    assert all(block.dtype == np.float32 and block.ndim == 1 for block in blocks)
    return np.concatenate(blocks)


@pytest.fixture
def from_file(tmp_path):
    def read(data, **options):
        (tmp_path / "in").write_bytes(data)
        return read_path(tmp_path / "in", **options)

    return read


@pytest.fixture
def from_pipe(tmp_path):
    def read(data, **options):
        (tmp_path / "in").write_bytes(data)
        with subprocess.Popen(["cat", tmp_path / "in"], stdout=subprocess.PIPE) as writer:
            return read_path(f"/dev/fd/{writer.stdout.fileno()}", **options)

    return read


@pytest.fixture(params=["from_file", "from_pipe"])
def read(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize(
    ("name", "options", "tolerance"),
    [
        ("a.wav", "-b 8", 1 / 128),
        ("a.wav", "-b 16", 0),
        ("a.wav", "-b 24", 0),
        ("a.wav", "-b 32", 0),
        ("a.wav", "-b 32 -e float", 0),
        ("a.wav", "-b 64 -e float", 0),
        ("a.wav", "-b 24 -c 2", 0),
        ("a.wav", "-e mu-law", 0.02),
        ("a.wav", "-B", 0),
        ("a.flac", "-b 16", 0),
        ("a.flac", "-b 24 -c 2", 0),
    ],
)
def test_formats(read, tmp_path, name, options, tolerance):
    assert np.abs(read(converted(tmp_path, name, *options.split())) - EXPECTED).max() <= tolerance


@pytest.mark.parametrize("sample_format", ["u8", "s8", "s16", "s24", "s32", "f32", "f64"])
def test_raw_samples(read, tmp_path, sample_format):
    data = converted(tmp_path, f"a.{sample_format}")
    samples = read(data, raw_rate=RATE, raw_format=sample_format, block_samples=1001)
    assert np.abs(samples - EXPECTED).max() <= (1 / 128 if sample_format.endswith("8") else 0)


def test_a_header_outranks_the_given_rate(read):
    with pytest.warns(InputWarning, match="48,000 is ignored"):
        assert np.array_equal(read(wav(), raw_rate=48_000), EXPECTED)


def test_metadata_is_not_audio(read):
    chunk = b"LIST\x0d\0\0\0INFOISFT\x01\0\0\0x\0"
    assert np.array_equal(read(wav(before=chunk, after=chunk)), EXPECTED)


def test_truncated_wav(read):
    with pytest.warns(InputWarning, match=r"cut short.* 0\.50 s"):
        assert np.array_equal(read(wav()[: 44 + RATE + 1]), EXPECTED[: RATE // 2])


def test_truncated_flac(read, tmp_path):
    data = converted(tmp_path, "a.flac")
    with pytest.warns(InputWarning, match="cut short"):
        samples = read(data[: len(data) * 3 // 4])
    assert RATE // 2 < len(samples) < RATE
    assert np.array_equal(samples, EXPECTED[: len(samples)])


def test_flac_of_unknown_length(from_file, tmp_path):
    data = converted(tmp_path, "a.flac")
    assert np.array_equal(from_file(data[:22] + bytes(4) + data[26:]), EXPECTED)


@pytest.mark.parametrize("stated", [0, 1001, 0x7FFFF000, 0xFFFFFFFF])
def test_wrong_length_in_a_file(from_file, stated):
    with pytest.warns(InputWarning, match="wrong length"):
        assert np.array_equal(from_file(wav(stated=stated)), EXPECTED)


@pytest.mark.parametrize("stated", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_a_pipe_need_not_state_its_length(from_pipe, stated):
    assert np.array_equal(from_pipe(wav(stated=stated)), EXPECTED)


@pytest.mark.parametrize("kind", ["<f4", "<f8"])
def test_values_that_are_not_numbers_become_silence(read, kind):
    samples = read(wav(np.array([0.5, np.nan, np.inf, -np.inf, 3e38, -32768], kind)))
    assert samples.tolist() == [0.5, 0, 0, 0, 0, -32768]


@pytest.mark.parametrize(
    ("left", "right"), [(TONE, 0 * TONE), (0 * TONE, TONE), (TONE, -TONE), (0 * TONE + 30_000, TONE)]
)
@pytest.mark.parametrize("block_samples", [100, 65_536])
def test_stereo_gives_the_channel_with_the_signal(from_file, left, right, block_samples):
    assert np.array_equal(from_file(wav(np.stack([left, right], 1)), block_samples=block_samples), EXPECTED)


def test_a_channel_that_starts_late_is_found_whatever_the_blocks(from_file):
    late = np.where(np.arange(RATE) >= 10_000, TONE, 0).astype("<i2")
    data = wav(np.stack([TONE // 1000, late], 1))
    assert np.array_equal(from_file(data)[10_000:], EXPECTED[10_000:])
    assert np.array_equal(from_file(data), from_file(data, block_samples=334))


@pytest.mark.parametrize("channel", ["right", "2", 2])
def test_choosing_a_channel(from_file, channel):
    assert np.array_equal(from_file(wav(np.stack([TONE, TONE // 9], 1)), channel=channel), TONE // 9 / 32768)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "is empty"),
        (b"Dear diary\n" * 20, {}, "not a WAV or FLAC recording; for raw samples"),
        (wav()[:30], {}, "header is damaged"),
        (wav(rate=4000), {}, "4,000 Hz is too low a sample rate; 8,000 is needed"),
        (wav(rate=10**9), {}, "too high"),
        (wav(), {"channel": "right"}, "has no audio channel 2"),
        (wav(), {"channel": "rihgt"}, "did you mean 'right'"),
        (b"abcd", {"raw_rate": 0}, "sample rate must be"),
    ],
    ids=range(8),
)
def test_bad_input(read, data, options, message):
    with pytest.raises(getc.Error, match=message):
        read(data, **options)


def test_paths_that_are_not_files(tmp_path):
    for path, message in ((tmp_path, "is a directory"), (tmp_path / "none", "no such file")):
        with pytest.raises(getc.FileError, match=message):
            read_path(path)


def test_standard_input_gives_samples_before_it_ends(monkeypatch):
    reading, writing = os.pipe()
    with open(reading) as stdin, open(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr("sys.stdin", stdin)
        writer.write(wav(TONE[:500], stated=0))
        rescue = threading.Timer(20, writer.close)
        rescue.start()
        with open_audio("-", lowest_rate=8000) as audio:
            received = 0
            while received < 500:
                received += len(next(audio.blocks))
        rescue.cancel()
        assert audio.is_live
        assert not writer.closed
