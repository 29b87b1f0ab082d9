"""What reading a logic analyser's file costs. GETC_CAPTURE_MB sets the size."""

import os

import pytest
from harness.captures import KINDS, time_and_peak_of_check, write_capture
from harness.memory import in_new_process
from harness.table import figure


@pytest.mark.parametrize("kind", KINDS)
def test_reading_a_capture(shortening, table, tmp_path, kind):
    megabytes, path = int(os.environ.get("GETC_CAPTURE_MB", "40")), tmp_path / f"capture.{kind}"
    loads = write_capture(path, kind, max(megabytes // shortening, 1) * 10**6)
    try:
        seconds, peak = in_new_process(time_and_peak_of_check, path, loads)
    finally:
        path.unlink()
    assert peak < 200e6
    table.add(
        f"Checking a {megabytes} MB capture, .{kind}",
        f"{figure(seconds)} s, {figure(peak / 1e6)} MB",
        target="under 200 MB",
    )
