"""`getc radio` with GE-MARC scenarios: its outputs, and its answers to bad input."""

import dataclasses
import json
import pickle
import re
import shutil
import wave
from pathlib import Path

import numpy as np
import pytest
from support.cli import run_getc
from support.gemarc_model import FOUR, TWO, channel, event, play, radio, scenario
from support.proms import EXAMPLE_2

import getc
from getc.radios import run_scenario
from getc.radios.gemarc_model.settings import Settings

HERE = Path(__file__).parent
DOCS = HERE.parents[1] / "docs"
MANUAL = json.loads((HERE / "data" / "tmx.json").read_text())


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def version_1():
    Path("example-2.bin").write_bytes(EXAMPLE_2)
    Path("example-2-rf.bin").write_bytes(bytes(range(1, 30)) + b"\0\x64\xc7")
    return str(shutil.copy(HERE / "fixtures" / "gemarc-scenario-v1.toml", "s.toml"))


def test_the_story_is_a_scenario_to_start_from():
    Path("s.toml").write_text(run_getc("radio", "story")[1])
    status, out, _ = run_getc("radio", "run")
    assert (status, out.split("\n", 1)[1]) == (0, run_getc("radio", "run", "s.toml")[1])
    assert "behavioural model" in out
    assert "4.440 s  van: individual call 18,12,7,21 on repeater 2: 2-note alert, CALL light" in out


def test_version_1(version_1):
    status, out, err = run_getc("radio", "run", version_1, "--json")
    result = json.loads(out)
    assert (status, err, result["model"], result["seconds"]) == (0, "", "gemarc", 40)
    called = [
        (its["source"], its["call"], its["tones"]) for its in result["events"] if its["kind"] == "called"
    ]
    assert sorted(called) == [
        ("classic", "individual", "23,26"),
        *((f"van {n}", "group", "23,5") for n in (1, 2)),
    ]
    assert result["summary"]["repeaters"]["hill"]["calls"] == result["summary"]["connected"] == 2


def test_for_and_seed():
    Path("s.toml").write_text(run_getc("radio", "story")[1] + "[traffic]\ncalls_per_hour = 900\n")
    first, again, other = (
        run_getc("radio", "run", "s.toml", "--json", "--for", "2min", "--seed", seed)[1] for seed in "112"
    )
    assert first == again != other
    assert json.loads(first)["seconds"] == 120


@pytest.mark.parametrize("code", [TWO, FOUR, "508.6,34", "1,2,33,34"])
@pytest.mark.parametrize("track", ["repeater 1", "a"])
@pytest.mark.parametrize("busy_tone", ["standard", "alternate"])
def test_a_calls_audio_decodes_back(code, track, busy_tone):
    repeaters = [{"frequency": channel(1), "busy_tone": busy_tone}]
    run = play([radio("a", code, busy_tone=busy_tone)], [event(0.2, "call", "a")], repeaters, seconds=3)
    run.write_wav("a.wav", track)
    heard = json.loads(run_getc("tone", "decode", "gemarc", "a.wav", "--json")[1])["calls"]
    busy = {"standard": "busy", "alternate": "alternate-busy"}[busy_tone]
    assert {its["value"] for its in heard} == {code, busy, *["acquisition"] * (track != "a")}
    (call,), (sent,) = [its for its in heard if its["value"] == code], run.find("call_tones", track)
    assert (call["start"], call["length"]) == pytest.approx(
        (sent.seconds, sum(sent.lengths_ms) / 1000), abs=0.03
    )


def sounding(run, track):
    """The 10 ms steps that are not silent, and the strongest frequency."""
    run.write_wav("a.wav", track)
    with wave.open("a.wav") as wav:
        assert (wav.getframerate(), wav.getnframes()) == (48_000, 48_000 * run.seconds)
        samples = np.frombuffer(wav.readframes(wav.getnframes()), "<i2")
    steps = np.flatnonzero(samples.reshape(-1, 480).any(axis=1))
    return steps, np.abs(np.fft.rfft(samples[480 * steps[0] :][:48_000], 48_000)).argmax()


def test_refusals_sound_low_and_high_for_a_second():
    """LBI-31553, Channel Busy/No Channel Available and Invalid Call Originate Alert."""
    radios = [radio("a"), radio("b", {"tones": TWO, "originate": False})]
    run = play(radios, [event(0, "fail", 1), event(0, "call", "a"), event(0, "call", "b")], seconds=2)
    (low_steps, low), (high_steps, high) = sounding(run, "a speaker"), sounding(run, "b speaker")
    assert 10 * len(low_steps) == MANUAL["timing_ms"]["no_channel_alert"]
    assert 10 * len(high_steps) == MANUAL["timing_ms"]["invalid_originate_alert"]
    assert (low, high) == (400, 2000)


def test_the_timers_alert_pulses_until_the_transmitter_stops():
    """LBI-31553, Audible Alert Tones, Carrier Control Timer."""
    run = play([radio("a", timer="30s")], [event(0, "off-hook", "a"), event(2, "press", "a")], seconds=55)
    steps = sounding(run, "a speaker")[0]
    assert list(steps[steps > 200]) == [step for step in range(3200, 5200) if step % 100 < 50]


def test_plot_and_wav():
    status, out, _ = run_getc("radio", "run", "--plot", "p.svg", "--wav", "a.wav", "--listen", "Van")
    assert (status, out.splitlines()[-1]) == (0, "a.wav has the tones of van.")
    assert {"tow truck", "repeater 2", "retry", "collision"} <= set(
        re.findall(">([^<]+)</text>", Path("p.svg").read_text())
    )


def test_states_cover_the_run_and_events_can_be_pickled():
    run = run_scenario()
    spans = run.states("taxi 1")[:4]
    assert [span.state for span in spans] == ["idle", "wait", "transmit", "idle"]
    assert [span.start for span in spans] == [0, *(span.end for span in spans[:3])]
    assert pickle.loads(pickle.dumps(run.events)) == run.events


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--wav", "s.toml"], "would overwrite a file that the run reads"),
        (["--wav", "example-2.bin"], "would overwrite a file that the run reads"),
        (["--plot", "old.png", "--wav", "old.png"], "would overwrite the file of --plot"),
        (["--plot", "old.png", "--wav", "a.wav", "--listen", "hil"], "did you mean 'hill'?"),
        (["--plot", "old.png", "--wav", "no/a.wav"], "its directory does not exist"),
        (["--plot", "p.gif"], "must end in .png or .svg"),
        (["--listen", "hill"], "needs --wav"),
        (["--model", "gemarc"], "names its own model"),
        (["--for", "5"], "--for: "),
    ],
)
def test_bad_options_damage_nothing(version_1, arguments, message):
    Path("old.png").write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run_getc("radio", "run", version_1, *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", 'version = "1"', "without quotes"),
        ("version = 1", "version = 2", "it reads 1"),
        ('model = "gemarc"', 'model = "gemark"', "did you mean 'gemarc'?"),
        ('duration = "40s"', "duration = 40", "needs a unit"),
        ("seed = 3", "sed = 3", "did you mean 'seed'?"),
        ('scan_dwell = "30ms"', 'scan_dwel = "30ms"', "did you mean 'scan_dwell'?"),
        ('scan_dwell = "30ms"', 'scan_dwell = "0ms"', "the nearest is 1ms"),
        ('frequency = "816.0375"', "frequency = 816.03", "the nearest are 816.0250 and 816.0375"),
        ('frequency = "816.0375"', "frequency = 825", "the nearest is 824.9875"),
        ('frequency = "816.0375"', "frequency = 851", "the nearest is 851.0125"),
        ('timer = "30s"', 'timer = "100s"', "the nearest is 90s"),
        ('timer = "30s"', 'timer = "8min"', "the nearest is 450s"),
        ('individual = "18,12,7,21"', 'individual = "18,12,7"', "two or four tones"),
        ('individual = "18,12,7,21"', 'individual = "18,35"', "1 to 34"),
        ('individual = "18,12,7,21"', "individual = [1304, 740]", "727.1 and 761.3"),
        ("decode_channels = [816.0375]", "decode_channels = [816.075]", "the nearest is 816.0625"),
        ('name = "classic"', 'name = "hill"', "'hill' has been given already"),
        ('personality = "example-2.bin"', 'personality = "x.bin"', "there is no file x.bin"),
        ('do = "off-hook"', 'do = "of-hook"', "did you mean 'off-hook'?"),
        ('radio = "van 1"', 'radio = "van1"', "did you mean 'van 1'?"),
        ("area = 1", "area = 9", "the nearest is 5"),
        ('at = "17s"', 'at = "1min"', "the nearest is the duration, 40s"),
        ('at = "17s"', "seed = 5", "seed belongs at the top"),
    ],
)
def test_a_bad_scenario_gets_one_line_with_its_place(version_1, old, new, message):
    lines = Path(version_1).read_text().split("\n")
    place = lines.index(old)
    Path(version_1).write_text("\n".join([*lines[:place], new, *lines[place + 1 :]]))
    status, out, err = run_getc("radio", "run", version_1)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"getc: s.toml: line {place + 1}: ")
    assert message in err


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channels": [channel(n) for n in range(1, 22)]}, "21 are too many; a TMX-8415 holds 20"),
        ({"groups": [f"{n},9" for n in range(1, 6)]}, "5 collect tones are too many; the limit is 4"),
        ({"groups": [f"9,{n}" for n in range(1, 7)]}, "1 to 5 groups, not 6"),
    ],
)
def test_limits_of_the_tmx(keys, message):
    """LBI-31553, Specifications and Idle Mode."""
    with pytest.raises(getc.Error, match=message):
        run_scenario(scenario([radio("a") | keys]))


@pytest.mark.parametrize("edge", MANUAL["band_edges"])
def test_band_edges_by_either_frequency(edge):
    """LBI-31553, Specifications."""
    run = play(
        [radio("a", channels=[edge["tx_hz"]])], [event(0, "call", "a")], [{"frequency": edge["rx_hz"]}]
    )
    assert run.summary()["connected"] == 1


@pytest.mark.parametrize("groups", ["18,5", ["18 5"], [18, 5], [[1304, 727.1]], {"tones": "18-5"}])
def test_ways_to_write_one_group(groups):
    run = play([{"name": "a", "groups": groups}], [event(0, "call", "a")])
    assert run.find("originate")[0].tones == TWO


def test_names_stay_text():
    name = "\u62d6\u8f66 $x$ [b]\x1b"
    story = run_getc("radio", "story")[1].replace('"tow truck"', json.dumps(name))
    Path("s.toml").write_text(story)
    status, out, _ = run_getc("radio", "run", "s.toml", "--plot", "p.svg")
    shown = "\u62d6\u8f66 $x$ [b]\\x1b"
    assert (status, f"{shown}: calls 3,27" in out) == (0, True)
    assert f">{shown}<" in Path("p.svg").read_text(encoding="utf-8")
    assert name in json.loads(run_getc("radio", "run", "s.toml", "--json")[1])["summary"]["radios"]


def test_the_assumptions_give_every_setting_with_its_default():
    page = (DOCS / "assumptions.md").read_text()
    for field in dataclasses.fields(Settings):
        assert f"| `{field.name}` | {field.metadata['typed']} |" in page


def test_the_page_names_every_kind_of_event():
    source = "".join(path.read_text() for path in Path(getc.radios.__file__).parent.glob("gemarc_model/*.py"))
    kinds = set(re.findall(r'report\(\s*(?:self\.[\w.]+,\s*)?"(\w+)"', source))
    assert len(kinds) > 20
    assert [kind for kind in kinds if f"`{kind}`" not in (DOCS / "radios.md").read_text()] == []
