"""`getc tone decode`: its speed and sensitivity against multimon-ng, and its memory."""

import os
import subprocess
import sys
import time
from contextlib import redirect_stdout

import numpy as np
import pytest
import soundfile
from harness.memory import in_new_process, resident_bytes
from harness.table import duration, size
from tones import signals

from getc.cli.main import main

RATE = 48_000
CALL_SECONDS = 10
VALUES = {"ccir": "12345", "dtmf": "12345", "type99": "123", "gemarc": "18,5", "ctcss": "88.5", "dcs": "023"}


@pytest.fixture(scope="module")
def record(shortening, tmp_path_factory):
    """Writes a call every ten seconds, in noise, and gives the file and its number of calls."""
    path = tmp_path_factory.mktemp("tones") / "in.wav"

    def write(scheme, minutes):
        call = signals.sent(scheme, [VALUES[scheme]], rate=RATE, steady_ms=8000)
        samples = signals.noisy(np.pad(call, (0, CALL_SECONDS * RATE - len(call))), 15, rate=RATE) / 4
        count = max(1, minutes * 60 // CALL_SECONDS // shortening)
        with soundfile.SoundFile(path, "w", RATE, 1) as file:
            for _ in range(count):
                file.write(samples)
        return path, count

    yield write
    path.unlink(missing_ok=True)


@pytest.mark.parametrize("scheme", VALUES)
def test_speed(best_time, record, table, scheme):
    path, count = record(scheme, 10)
    yardstick = "dtmf" if scheme == "dtmf" else "ccir"
    their_times = []

    def make():
        # Turn and turn about, so that both meet the same load on the host.
        start = time.perf_counter()
        signals.multimon(yardstick, path)
        their_times.append(time.perf_counter() - start)
        return path.with_suffix(".out")

    def decode(output):
        with output.open("w") as file:
            subprocess.run(
                [sys.executable, "-m", "getc", "tone", "decode", scheme, path], stdout=file, check=True
            )

    def check(output):
        assert [row.split()[3] for row in output.read_text().splitlines()[1:]] == [VALUES[scheme]] * count

    seconds = best_time(make, decode, check, 3)
    table.add(
        f"`getc tone decode {scheme}`, ten minutes",
        duration(seconds),
        f"{seconds / min(their_times):.1f}x multimon-ng's {duration(min(their_times))} ({yardstick})",
        "at most 3x",
    )


def _peak_of_decoding(path):
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere):
        assert main(["tone", "decode", "all", str(path), "--json"]) == 0
    return resident_bytes(peak=True)


def test_memory(record, table):
    short, long = (in_new_process(_peak_of_decoding, record("ccir", minutes)[0]) for minutes in (1, 20))
    table.add(
        "Peak memory of `getc tone decode all`, 20 minutes", size(long), f"{size(short)} for one", "equal"
    )


@pytest.mark.parametrize("scheme", ["ccir", "zvei1", "dtmf"])
@pytest.mark.parametrize("decibels", [10, 3, 0, -3])
def test_calls_read(tmp_path, shortening, table, scheme, decibels):
    count = 40 // shortening
    ours, theirs = signals.compared(scheme, tmp_path / "a.wav", count, decibels, 0.005)
    assert ours >= theirs
    table.add(
        f"Of {count} {scheme} calls, 0.5 % high at {decibels} dB",
        str(ours),
        f"multimon-ng {theirs}",
        "as many",
    )
