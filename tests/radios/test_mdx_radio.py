"""The MDX outside scan. Each docstring names its section of the MDX VHF Maintenance Manual."""

import json
from pathlib import Path

import pytest
from support.cli import run_getc
from support.mdx import channels, each, hook, play, press, signal, talk, times

import getc
from getc.radios import run_scenario

GUARDED = channels(2, c1={"guard": 127.3})
GE = {"format": "type99", "code": "123", "c": 667.5}
MOTOROLA = {"format": "motorola", "code": "098", "c": 600.9}


@pytest.mark.parametrize(
    ("own", "sent", "opens"),
    [
        (127.3, 127.3, True),
        (127.3, 131.8, False),
        (127.3, "none", False),
        ("none", 127.3, True),
        ("023", "340", True),
        ("I023", "047", True),
        ("023", "I023", False),
    ],
)
def test_channel_guard(own, sent, opens):
    """Channel Guard, with Table 2's equivalents."""
    run = play(channels(1, c1={"guard": own}), signal(1, 1, 1, guard=sent))
    assert bool(run.find("speaker_opened")) == opens


@pytest.mark.parametrize("events", [[], [hook(0, "off")]])
def test_squelch_tail_elimination(events):
    """Squelch Tail Elimination (STE): 250 ms of mute, on or off hook."""
    run = play(GUARDED, *events, signal(1, 1, 1), signal(2.01, 1, 2, burst=False))
    closed = [(event.seconds, event.squelch_tail) for event in run.find("speaker_closed")]
    assert (closed, times(run, "speaker_opened")[1]) == ([(2, False), (4.01, True)], 2.25)


@pytest.mark.parametrize("action", [hook(2, "off"), press(2, "clr", **{"for": "1s"})])
def test_monitoring(action):
    assert times(play(GUARDED, signal(1, 1, 5, guard=67), action), "speaker_opened") == [2]


def test_carrier_control_timer():
    """Carrier Control Timer (CCT): keying again restarts it, and each channel can do without."""
    events = [talk(1, 12), talk(14, 9), press(24, "up"), talk(25, 20)]
    run = play(channels(2, c2={"timer": False}), *events, timer="10s", duration="50s")
    assert (times(run, "timed_out"), times(run, "transmit_end")) == ([11], [11, 23, 45])
    assert [tone.start / 1e6 for tone in run._stage.tracks["mdx speaker"]] == [11, 11.5, 12, 12.5]


def test_public_address():
    """Public Address Option Operation."""
    events = [press(1, "pa"), talk(2, 1), press(4, "up"), talk(5, 1), press(7, "pa"), press(8, "scan")]
    run = play(channels(2), *events, press(9, "pa"), public_address=True)
    assert each(run, "display", "shows") == ["CH 1", "Pub Addr", "CH 2", "Pub Addr", "CH 2"]
    assert [times(run, kind) for kind in ("public_address", "transmit", "refused")] == [[2], [5], [9]]


def paged(*events, table=1, calls=("individual",), **radio):
    tables = [GE, MOTOROLA, {"format": "type99", "code": "011"}]
    return play(channels(1, c1={"tone_table": table, "calls": calls}), *events, tone_table=tables, **radio)


@pytest.mark.parametrize(
    ("table", "sent", "call"),
    [
        (1, {"type99": "787.5,802.5"}, "individual"),
        (1, {"type99": "787.5,742.5"}, "group"),
        (1, {"type99": "667.5,742.5"}, "super"),
        (1, {"type99": "787.5,817.5"}, None),
        (2, {"motorola": "524.6,879.0"}, "individual"),
        (2, {"motorola": "600.9,879.0"}, "group"),
        (2, {"motorola": "quick:879.0"}, "quick"),
        (2, {"motorola": "349.0,879.0"}, None),
        (3, {"type99": "592.5,742.5"}, "individual"),
    ],
)
def test_two_tone_calls(table, sent, call):
    """Ericsson GE Type 99 Format, with the diagonal tone; Motorola Format."""
    calls = {1: ["individual", "group", "super"], 2: ["individual", "group", "quick"], 3: ["individual"]}
    run = paged(signal(1, 1, 10, **sent), table=table, calls=calls[table])
    assert each(run, "called", "call") == [call] * bool(call)
    assert bool(run.find("speaker_opened")) == bool(call)


def test_a_call_opens_the_audio_until_clr():
    """Type 99 Option Operation; Detailed Type 99 Operation; External Alarm Horn Relay Option."""
    calls = [signal(1, 1, 3, type99="123"), signal(5, 1, 1), signal(9, 1, 1), signal(12, 1, 3, type99="123")]
    run = paged(*calls, press(7, "t99"), press(8, "clr"), press(11, "horn"))
    assert times(run, "speaker_opened") == [2.3, 5, 13.3]
    assert each(run, "called", "alert_seconds") == [1.2, 1.2]
    assert each(run, "display", "flashing") == [[], ["T99"], [], ["T99"]]
    assert (times(run, "refused"), times(run, "horn")) == ([7], [13.3])


def test_the_t99_key_shows_and_then_toggles():
    """Type 99 Option Operation: for 2 seconds."""
    run = paged(press(1, "t99"), press(5, "t99"), press(6, "t99"), signal(10, 1, 1))
    shown = [(event.seconds, event.shows) for event in run.find("display")[1:]]
    assert shown == [(1, "T99 ON"), (3, "CH 1"), (5, "T99 ON"), (6, "T99 OFF"), (8, "CH 1")]
    assert times(run, "speaker_opened") == [10]


def test_radios_hear_each_other():
    radios = [{"name": name, "channel": GUARDED} for name in "ab"]
    run = run_scenario(
        {"model": "mdx", "duration": "5s", "radio": radios, "event": [talk(1, 2) | {"radio": "a"}]}
    )
    assert [(event.source, event.seconds) for event in run.find("burst_mute")] == [("b", 3)]


@pytest.mark.parametrize(("scheme", "guard"), [("ctcss", "127.3"), ("dcs", "023")])
def test_its_channel_guard_decodes_back(scheme, guard, tmp_path):
    play(channels(1, c1={"guard": guard}), talk(0.5, 2.013), duration="3s").write_wav(tmp_path / "a.wav")
    heard = run_getc("tone", "decode", scheme, tmp_path / "a.wav").stdout
    assert guard in heard
    assert "burst of 1" in heard


@pytest.mark.parametrize(
    ("radio", "message"),
    [
        ({"timer": "65s"}, "the nearest is 60s or 70s"),
        ({"timer": "5min"}, "the nearest is 250s$"),
        ({"scan": {"hang_time": "0.2s"}}, "the nearest is 300ms$"),
        ({"scan": {"p1": 7}}, "no channel 7; the nearest is 2"),
        ({"band": "low"}, "outside the low split, 136 to 153 MHz; the nearest is 153.0000"),
        ({"tone_table": [GE] * 4}, "the most is 3"),
        ({"settings": {"most_channels": 1}}, "2 channels are too many"),
        ({"channel": channels(1, c1={"mhz": 154.002})}, "the nearest are 154.0000 and 154.0050"),
        ({"channel": channels(1, c1={"guard": "024"})}, "the nearest are 023 and 025"),
        ({"channel": channels(1, c1={"guard": 250.3})}, "203.5 and 210.7"),
        ({"channel": channels(1, c1={"tone_table": 1, "calls": "Quick"}), "tone_table": [GE]}, "type99 call"),
    ],
)
def test_limits(radio, message):
    """Specifications; Carrier Control Timer; scan option 1; Detailed Type 99 Operation."""
    with pytest.raises(getc.Error, match=message):
        play(**{"channel": channels(2), **radio})


def test_calls_in_any_case():
    assert each(paged(signal(1, 1, 3, type99="group:123"), calls="Group"), "called", "call") == ["group"]


def test_an_unknown_key():
    with pytest.raises(getc.Error, match="unknown key 'scna'; did you mean 'scan'"):
        play(GUARDED, press(1, "scna"))


def test_a_version_1_scenario():
    result = run_getc("radio", "run", Path(__file__).parent / "fixtures/mdx-scenario-v1.toml", "--json")
    events = json.loads(result.stdout)["events"]
    assert [event["channel"] for event in events if event["kind"] == "speaker_opened"] == [3, 1, 4]
