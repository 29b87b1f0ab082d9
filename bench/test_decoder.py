"""`getc edacs decode`: its speed against sox, its memory, and how weak a signal it reads."""

import re
import shutil
import subprocess
import sys
import time

import pytest
import soundfile
from edacs import signals
from edacs.air import MESSAGES
from harness.decoding import peak_of_decoding
from harness.memory import in_new_process
from harness.table import duration, size

import getc

FRAMES_IN_A_MINUTE = 2000
FILLER = 0xFC40000


@pytest.fixture(scope="module")
def record(shortening, tmp_path_factory):
    """Writes the vectors' messages over and over, and gives the file and its number of frames."""
    messages = [[*(int(word, 16) for word in vector["values"]), FILLER][:2] for vector in MESSAGES.values()]
    frames = FRAMES_IN_A_MINUTE // shortening
    minute = signals.modulated(signals.bits_of(messages[n % len(messages)] for n in range(frames)))
    path = tmp_path_factory.mktemp("decoder") / "in.wav"

    def write(minutes, snr_db):
        samples = signals.noisy(minute, snr_db) / 8
        with soundfile.SoundFile(path, "w", signals.RATE, 1) as file:
            for _ in range(minutes):
                file.write(samples)
        return path, minutes * frames

    yield write
    path.unlink()


@pytest.mark.skipif(not shutil.which("sox"), reason="needs sox")
@pytest.mark.parametrize(("options", "snr_db"), [("", 15), (" --json", 15), (" --json", 6)])
def test_speed(best_time, record, table, options, snr_db):
    path, frames = record(10, snr_db)
    sox_times = []

    def make():
        # Turn and turn about, so that both meet the same load on the host.
        start = time.perf_counter()
        subprocess.run(["sox", path, "-n", "lowpass", "3000"], check=True)
        sox_times.append(time.perf_counter() - start)
        return path.with_suffix(".out")

    def decode(output):
        with output.open("w") as file:
            command = [sys.executable, "-m", "getc", "edacs", "decode", path, *options.split()]
            subprocess.run(command, stdout=file, check=True)

    def check(output):
        counted = re.search(r'(?:^|"frames": )(\d[\d,]*)', output.read_text().strip("}\n").splitlines()[-1])
        assert int(counted[1].replace(",", "")) == frames

    seconds = best_time(make, decode, check, 5)
    table.add(
        f"`getc edacs decode{options}`, ten minutes at {snr_db} dB",
        duration(seconds),
        f"{seconds / min(sox_times):.1f}x sox's {duration(min(sox_times))}",
        "at most 5x",
    )


def test_memory(record, table):
    minute, hour = (in_new_process(peak_of_decoding, record(minutes, 15)[0]) for minutes in (1, 60))
    table.add(
        "Peak memory to decode an hour with `--json`", size(hour), f"{size(minute)} for a minute", "equal"
    )


@pytest.mark.parametrize(
    ("channel", "decibels"),
    [
        *(("White noise", db) for db in (8, 6, 5, 4, 3, 2, 1, 0)),
        *(("FM", db) for db in (8, 6, 4, 2)),
        *(("FM fading at 40 Hz", db) for db in (20, 15, 10)),
    ],
)
def test_frames_recovered(shortening, table, channel, decibels):
    words = signals.random_words(FRAMES_IN_A_MINUTE // shortening)
    samples = signals.modulated(signals.bits_of(words), ppm=100)
    if channel == "White noise":
        samples = signals.noisy(samples, decibels)
    else:
        samples = signals.through_fm(samples, decibels, fading_hz=0 if channel == "FM" else 40)
    whole, wrong = signals.tally(words, getc.decode_edacs(samples, rate=signals.RATE))
    assert whole > 0
    table.add(
        f"Frames recovered: {channel}, {decibels} dB",
        f"{100 * whole / len(words):.2f} %",
        f"{wrong} of {2 * len(words):,} words wrong",
    )
