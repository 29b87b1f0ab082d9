"""Captures of any size: a synthesizer load each second, by the manual's figures, sampled at 1 MHz."""

import time
import zipfile
from pathlib import Path

import numpy as np

import getc
from harness.memory import resident_bytes

KINDS = ("sr", "csv", "vcd")
_WORD = 0x0C8213E3
_NAMES = ("data", "clk", "ld_en", "bit_clock", "rf_tx")


def _one_second() -> np.ndarray:
    samples = np.zeros(1_000_000, np.uint8)
    for bit in range(32):
        start = 10_000 + 120 * bit
        samples[start : start + 120] = _WORD >> 31 - bit & 1
        samples[start + 40 : start + 80] |= 2
    samples[13_850:33_850] = 4
    half_bits = np.arange(1_000_000) * 19_200 // 1_000_000
    return samples | ((half_bits & 1) << 3 | (half_bits >> 2 & 1) << 4).astype(np.uint8)


def write_capture(path: Path, kind: str, size: int) -> int:
    """Return the number of loads."""
    samples = _one_second()
    if kind == "sr":
        seconds = size // len(samples)
        probes = "".join(f"probe{n}={name}\n" for n, name in enumerate(_NAMES, 1))
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("metadata", f"[device 1]\nsamplerate=1 MHz\nunitsize=1\n{probes}")
            for second in range(seconds):
                archive.writestr(f"logic-1-{second + 1}", samples.tobytes())
        return seconds
    if kind == "csv":
        header = f"; Samplerate: 1 MHz\n{','.join(_NAMES)}\n"
        rows = [",".join(f"{word:05b}"[::-1]) + "\n" for word in range(32)]
        text = "".join(rows[word] for word in samples.tolist()).encode()
    else:
        wires = "".join(f"$var wire 1 {chr(65 + n)} {name} $end\n" for n, name in enumerate(_NAMES))
        header = f"$timescale 1 us $end\n{wires}$enddefinitions $end\n#0 0A 0B 0C 0D 0E\n"
        flips = samples ^ np.roll(samples, 1)
        text = "".join(
            f"#@{us:06d}\n"
            + "".join(f"{samples[us] >> n & 1}{chr(65 + n)}\n" for n in range(5) if flips[us] >> n & 1)
            for us in np.flatnonzero(flips)
        ).encode()
    with path.open("wb") as file:
        file.write(header.encode())
        seconds = 0
        while file.tell() < size:
            file.write(text.replace(b"@", b"%d" % seconds))
            seconds += 1
    return seconds


def time_and_peak_of_check(path: Path, loads: int) -> tuple[float, int]:
    start = time.process_time()
    report = getc.check_capture(path)
    measured = time.process_time() - start, resident_bytes(peak=True)
    assert (report.verdict, report.load_count) == ("pass", loads), str(report)
    return measured
