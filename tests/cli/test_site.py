"""`getc site run`."""

import json
import signal
import wave
from pathlib import Path

import pytest
from support.cli import run_getc

import getc

EXAMPLE = """site_id = 21
channels = 5          # boards 1 to 5
duration = "4s"

[[event]]
at = "1s"
do = "call"
radio = 9193
group = 1234

[[event]]
at = "2s"
do = "fail"
what = "site-controllers"
"""
BUSY = 'channels = 8\nduration = "20s"\n[traffic]\ncalls_per_second = 3\n'


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(EXAMPLE)
    Path("busy.toml").write_text(BUSY)
    Path("a5.bin").write_bytes(b"\0\0\xa5")
    Path("own.toml").write_text('[[board]]\nchannel = 2\nimage = "a5.bin"')


def as_json(*args):
    status, stdout, stderr = run_getc("site", "run", *args, "--json")
    assert (status, stderr) == (0, "")
    return json.loads(stdout)


def test_the_story():
    status, text, _ = run_getc("site", "run")
    assert status == 0
    assert max(map(len, text.splitlines())) <= 100
    assert "power-on" not in text
    for fact in (
        "built-in story",
        "FAILED: backup controller",
        "failsoft:",
        "call 4: completed",
        "4 completed",
        "Access time",
        "master controller failed at",
        "8031 busy",
        "real time",
    ):
        assert fact in text
        text = text.partition(fact)[2]


def test_json_is_what_python_gives():
    site = getc.Site("s.toml")
    site.run()
    assert site.mode == "failsoft"
    assert site.calls[0].outcome == "completed"
    assert as_json("s.toml") == {
        "cycles": 4 * 921_600,
        "stop": "cycles",
        "summary": site.summary(),
        "calls": [call.as_dict() for call in site.calls],
        "events": [event.as_dict() for event in site.events],
    }


def test_json_has_more_events_than_a_site_keeps(monkeypatch):
    whole = as_json("s.toml")
    monkeypatch.setattr("getc.site.events.KEPT_EVENTS", 5)
    assert as_json("s.toml") == whole


def test_for_ends_a_scenario_early():
    report = as_json("s.toml", "--for", "1.5s")
    assert (report["cycles"], report["calls"][0]["cause"]) == (1_382_400, "the run ended")
    assert as_json("--for", "0", "--wav", "a.wav", "--vcd", "a.vcd", "--plot", "a.png")["calls"] == []


def test_seeds_and_outputs():
    def run(seed, *more):
        return as_json("busy.toml", "--for", "2s", "--seed", seed, *more)

    assert run(1) == run(1, "--wav", "a.wav", "--vcd", "a.vcd", "--plot", "a.png") != run(2)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "\n#2000000\n" in Path("a.vcd").read_text()
    assert Path("a.wav").stat().st_size == 44 + 2 * 96_000


def test_a_long_run_stays_short():
    text = run_getc("site", "run", "busy.toml").stdout
    assert len(text.splitlines()) < 80
    assert "--json has every event" in text


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["none.toml"], "none.toml: cannot read"),
        (["--for", "5"], "--for: duration '5' needs a unit"),
        (["--seed", "-1"], "getc: seed: -1 is outside"),
        (["s.toml", "--wav", "./s.toml"], "would overwrite the scenario"),
        (["own.toml", "--vcd", "a5.bin"], "would overwrite the image of board 2"),
        (["--vcd", "x", "--wav", "x"], "would overwrite the file of --vcd"),
        (["--wav", "busy.toml", "--vcd", "no/x"], "its directory does not exist"),
        (["--wav", "busy.toml", "--plot", "x.jpg"], "must end in .png or .svg"),
        (["--wav", "busy.toml", "--for", "13h"], "the limit is 12h"),
    ],
)
def test_refused_before_the_run(args, message, monkeypatch):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.delattr(getc.Site, "run")
    status, stdout, stderr = run_getc("site", "run", *args)
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert message in stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_opcode_a5():
    status, stdout, stderr = run_getc("site", "run", "own.toml", "--vcd", "a.vcd")
    assert status == 1
    assert stderr.endswith("getc: board 2: illegal opcode A5 at 0x0002\n")
    assert "a5.bin is in board 2" in stdout
    assert Path("a.vcd").exists()


def test_ctrl_c_still_gives_whole_outputs(monkeypatch):
    run = getc.Site.run

    def interrupted(site, cycles):
        if site.cycles > 1_000_000:
            signal.raise_signal(signal.SIGINT)
        return run(site, cycles)

    monkeypatch.setattr(getc.Site, "run", interrupted)
    status, stdout, _ = run_getc("site", "run", "s.toml", "--json", "--wav", "a.wav")
    report = json.loads(stdout)
    assert (status, report["stop"], report["summary"]["in_progress"]) == (130, "interrupted", 1)
    with wave.open("a.wav") as file:
        assert file.getnframes() == report["cycles"] * 5 // 96
