"""`getc timing`, with its baselines."""

import json
import os
from pathlib import Path

import pytest
from support.cli import run_getc
from timing.roms import delay, frame, good_rom, load, rom, sending

import getc

VERSION_1 = Path(__file__).with_name("fixtures") / "baseline-v1.json"

pytestmark = pytest.mark.usefixtures("in_scratch")


def timing(image, *arguments):
    Path("fw.bin").write_bytes(image)
    return run_getc("timing", "fw.bin", "--for", "150ms", *arguments)


def row(result, name):
    return " ".join(next(line for line in result.stdout.splitlines() if line.startswith(name)).split())


def assert_refused(result, words):
    assert (result.status, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr


def test_a_good_rom_gets_a_table_and_status_0():
    result = timing(good_rom())
    assert (result.status, result.stderr) == (0, "")
    assert row(result, "reset_release") == "reset_release 1 5.000 ms 5.000 ms 5.000 ms 5 ms ±10% 0.0 us pass"
    assert row(result, "sync_period").endswith("absent")
    assert "tolerances (±) are ours" in result.stdout
    assert "shorter than the watchdog's 2 s" in result.stdout


def test_a_violation_is_explained_and_a_tolerance_forgives_it():
    result = timing(good_rom(high=28))
    assert result.status == 1
    assert row(result, "clock_high").startswith("clock_high 32 30.4 us 30.4 us 30.4 us 40 us ±10%")
    assert "clock_high: 32 outside 36 us to 44 us; the worst is 30.4 us, from 5.08" in result.stdout
    assert timing(good_rom(high=28), "--tolerance", "Clock-High=25%").status == 0


def test_an_absent_check_fails_only_if_required():
    result = timing(good_rom(), "--require", "sync_pulse")
    assert (result.status, row(result, "sync_pulse").endswith("not seen")) == (1, True)
    assert timing(rom(load(), sending(frame())), "--require", "frame_period").status == 0


def test_a_wrong_profile_fails():
    Path("board.toml").write_text("version = 1\n[manual]\nbit_rate = 4800\n")
    result = timing(good_rom(), "--profile", "board.toml")
    assert (result.status, row(result, "bit_clock").endswith("FAIL")) == (1, True)


def test_opcode_a5_fails_a_run_that_is_otherwise_good():
    dotting = "MOV DPTR,#0A080h | MOV A,#55h | MOVX @DPTR,A | INC DPTR | INC DPTR | MOVX @DPTR,A"
    image = rom(load(), dotting, delay(2000), "DB 0A5h")
    result = timing(image)
    assert result.status == 1
    assert f"illegal opcode A5 at 0x{len(image) - 1:04X}" in result.stdout
    found = json.loads(timing(image, "--json").stdout)
    assert (found["stop"], found["passed"]) == ("illegal_opcode", False)
    assert {check["status"] for check in found["checks"].values()} == {"pass", "absent"}


@pytest.mark.parametrize("image", [good_rom(high=3, enable=100_000), rom("SJMP $"), b"\xa5"])
def test_the_text_fits_80_columns(image):
    tolerances = ["--tolerance", "bit_clock=12.3456", "--tolerance", "sync_pulse=0.00001234"]
    result = timing(image, "--for", "12s", "--baseline", VERSION_1, *tolerances)
    assert result.status == 1
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_json_is_the_python_report():
    found = json.loads(timing(good_rom(), "--json").stdout)
    assert found == getc.measure_timing(getc.Board("fw.bin"), "150ms").as_dict() | {"baseline": None}
    assert list(found) == ["passed", "duration_us", "stop", "pc", "watchdog_resets", "checks", "baseline"]
    assert found["checks"]["reset_release"] == {
        "status": "pass",
        "manual_us": [5000],
        "tolerance_percent": 10,
        "count": 1,
        "violations": 0,
        "min_us": 5000,
        "mean_us": 5000,
        "max_us": 5000,
        "worst_us": 5000,
        "worst_at_us": 0,
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--tolerance", "5"], "needs NAME=PERCENT"),
        (["--tolerance", "clock_hihg=5"], "did you mean 'clock_high'"),
        (["--tolerance", "watchdog=5"], "has no tolerance"),
        *((["--tolerance", f"clock_high={bad}"], "from 0 to 100") for bad in ("", "-1", "101", "nan", "4us")),
        (["--require", "sync_puls"], "did you mean 'sync_pulse'"),
        (["--drift", "3"], "needs --baseline"),
        (["--baseline", VERSION_1, "--drift", "inf"], "from 0 to 100"),
        (["--baseline", "missing.json"], "cannot read"),
        (["--save-baseline", "missing/b.json"], "directory does not exist"),
        (["--save-baseline", "./fw.bin"], "would overwrite the image"),
        (["--save-baseline", "p.toml", "--profile", "p.toml"], "would overwrite the profile"),
        (["--for", "5"], "needs a unit"),
    ],
)
def test_bad_input_gets_one_line(arguments, words):
    assert_refused(timing(good_rom(), *arguments), words)
    assert (os.listdir(), Path("fw.bin").read_bytes()) == (["fw.bin"], good_rom())


# ---- baselines


def test_an_unchanged_build_matches_its_baseline():
    assert timing(good_rom(), "--save-baseline", "b.json").status == 0
    result = timing(good_rom(), "--baseline", "b.json", "--drift", "0")
    assert (result.status, result.stdout.splitlines()[-1]) == (0, "Nothing has moved since the baseline.")


def test_drift_fails_even_within_the_manuals_limit():
    timing(good_rom(), "--save-baseline", "b.json")
    result = timing(good_rom(high=38), "--baseline", "b.json")
    assert result.status == 1
    assert "clock_high max 40.1 us to 41.2 us +2.70% DRIFTED" in " ".join(result.stdout.split())
    result = timing(good_rom(high=38), "--baseline", "b.json", "--drift", "3")
    assert (result.status, "+2.70%  moved" in result.stdout) == (0, True)
    assert timing(good_rom(high=36), "--baseline", "b.json").status == 1


def test_a_vanished_check_fails_and_a_new_one_does_not():
    with_frames = rom(load(), sending(frame()))
    timing(with_frames, "--save-baseline", "frames.json")
    timing(good_rom(), "--save-baseline", "dotting.json")
    for image, path, status, change in (
        (good_rom(), "frames.json", 1, "vanished"),
        (with_frames, "dotting.json", 0, "new"),
    ):
        result = timing(image, "--baseline", path, "--json")
        found = json.loads(result.stdout)
        assert (result.status, found["passed"]) == (status, not status)
        assert [(c["check"], c["status"]) for c in found["baseline"]["changes"]] == [("frame_period", change)]


@pytest.mark.parametrize("image", [good_rom(high=38), good_rom(high=20)], ids=["drift", "violation"])
def test_a_failed_run_does_not_replace_a_baseline(image):
    timing(good_rom(), "--save-baseline", "b.json")
    before = Path("b.json").read_bytes()
    result = timing(image, "--baseline", "b.json", "--save-baseline", "b.json")
    assert (result.status, Path("b.json").read_bytes()) == (1, before)
    assert "b.json is left as it was" in result.stderr


def test_a_failing_rom_can_begin_a_baseline_and_a_passing_one_replace_it():
    for high, status, us in ((20, 1, 21.701), (37, 0, 40.148)):
        assert timing(good_rom(high=high), "--save-baseline", "b.json").status == status
        assert json.loads(Path("b.json").read_text())["checks"]["clock_high"]["max_us"] == us


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_version_1_is_read_for_good_however_it_is_saved(encoding):
    Path("b.json").write_bytes(VERSION_1.read_text().replace("\n", "\r\n").encode(encoding))
    report = getc.measure_timing(getc.Board(good_rom(enable=19_000)), "150ms")
    changes = [(c.figure, c.baseline_us, c.status) for c in report.compare("b.json").changes[:3]]
    assert changes == [(figure, 20_000, "drifted") for figure in ("min", "mean", "max")]
    assert report.compare("b.json", drift_percent=4).passed


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "version 2 is newer"),
        ('"version": 1', '"version": true', "needs a version"),
        ('"checks"', '"cheques"', "needs a version number and its checks"),
        ("getc-timing-baseline", "other", "not a timing baseline"),
        ("clock_high", "clock_hugh", "did you mean 'clock_high'"),
        ("clock_high", "data_hold", "there twice"),
        ("mean_us", "mean", "data_setup needs numbers"),
        *(("20000.0", bad, "load_enable needs numbers") for bad in ("NaN", "1e999", '"20"', "null")),
        ("\n}", "", "is not valid JSON"),
    ],
)
def test_a_damaged_or_newer_baseline_is_refused(old, new, words):
    Path("b.json").write_text(VERSION_1.read_text().replace(old, new))
    assert_refused(timing(good_rom(), "--baseline", "b.json"), words)


@pytest.mark.parametrize("content", [b"", b"[]", b"\x89PNG\0\xff", b"[" * 100_000], ids=len)
def test_a_foreign_baseline_is_refused(content):
    Path("b.json").write_bytes(content)
    assert_refused(timing(good_rom(), "--baseline", "b.json"), "b.json: not a timing baseline")


@pytest.mark.parametrize(("period", "duration", "worst_us"), [("2s", "2.505s", 2.5e6), ("1s", "1.5s", 1e6)])
def test_a_watchdog_warning_is_a_violation(period, duration, worst_us):
    Path("fw.bin").write_bytes(rom("SJMP $"))
    Path("dog.toml").write_text(f'version = 1\n[manual]\nwatchdog = "{period}"\n')
    result = run_getc(
        "timing", "fw.bin", "--watchdog", "warn", "--profile", "dog.toml", "--for", duration, "--json"
    )
    found = json.loads(result.stdout)
    check = found["checks"]["watchdog"]
    assert (check["status"], check["violations"], found["watchdog_resets"]) == ("violation", 1, 0)
    assert check["worst_us"] == pytest.approx(worst_us, abs=5)
