"""A whole site under busy traffic: its speed, how its cost grows, and how busy each role keeps the 8031."""

import os
import subprocess
import sys

import pytest
from harness.table import duration, figure, rate, size
from harness.workloads import CYCLES_PER_SECOND

import getc

WARM_UP_MS = 3000
HOUR = 3600

# For a new process, where no freed memory lies ready to be used again.
TIME_AND_PEAK = """
import time, getc
site, start = getc.Site({scenario!r}), time.perf_counter()
site.run(ms={ms})
took, status = time.perf_counter() - start, open("/proc/self/status").read()
print(took, status.split("VmHWM:")[1].split()[0], site.summary()["completed"])
"""


def busy_scenario(channels, mode):
    """Calls keep about three quarters of the working channels on the air."""
    traffic = {"calls_per_second": 0.3 * channels, "radios": 1000, "groups": 200, "length": "2s"}
    return {
        "channels": channels,
        "duration": "1h",
        "traffic": traffic | {"to_radio": 0.1, "data": 0.1, "from_console": 0.05},
        "event": [{"at": "0s", "do": "fail", "what": "site-controllers"}] * (mode == "failsoft"),
    }


def seconds_to_run(channels, mode, seconds, best_time):
    def make():
        site = getc.Site(busy_scenario(channels, mode))
        site.run(ms=WARM_UP_MS)
        return site

    sites = []
    took = best_time(make, lambda site: site.run(ms=1000 * seconds), sites.append, rounds=5)
    summary = sites[0].summary()
    assert sites[0].mode == mode
    assert summary["access_ms"]
    assert summary["lost"] + summary["refused"] <= summary["calls"] / 10
    return took, sites[0]


@pytest.mark.parametrize("mode", ["trunked", "failsoft"])
def test_full_site(mode, workloads, shortening, best_time, table):
    seconds = 20 / shortening
    took, site = seconds_to_run(20, mode, seconds, best_time)
    # The GETC at the console's end runs too, but is not counted.
    speed = 21 * seconds * CYCLES_PER_SECOND / took
    compared = (
        f"**{figure(speed / workloads['cpu'].ucsim.rate)}x ucsim**, {figure(seconds / took)}x real time"
    )
    table.add(f"**Site of 21 boards, {mode}**", rate(speed), compared, "35x ucsim")
    for role, percent in site.summary()["cpu_percent"].items():
        table.add(f"8031 time used, {mode}: {role.replace('_', ' ')}", f"{percent} %")


@pytest.mark.parametrize("channels", [5, 10, 20])
def test_cost_against_boards(channels, shortening, best_time, table):
    seconds = 10 / shortening
    took, site = seconds_to_run(channels, "trunked", seconds, best_time)
    each = duration(took / seconds / len(site.boards))
    table.add(f"Site of {channels} channels, per board and emulated second", each, "", "level")


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from Linux's /proc")
def test_cost_and_memory_against_duration(shortening, table):
    """GETC_BENCH_HOUR=1 adds a whole emulated hour, which takes some minutes."""
    for seconds in (20, 80, 320, *[HOUR] * bool(os.environ.get("GETC_BENCH_HOUR"))):
        script = TIME_AND_PEAK.format(
            scenario=busy_scenario(20, "trunked"), ms=max(1000 * seconds / shortening**2, 3000)
        )
        output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
        took, peak_kib, completed = map(float, output.stdout.split())
        assert completed
        each, peak = f"{duration(took / seconds)} a second", f"peak {size(1024 * peak_kib)}"
        table.add(f"Full site for {seconds:,} s", each, peak, "200 MB for an hour")
