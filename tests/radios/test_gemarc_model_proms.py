"""GE-MARC V radios from PROM images. Each docstring names the section of LBI-31161 that states the rule."""

import json
from pathlib import Path

import pytest
from support.gemarc_model import alerts, channel, details, event, light, ms, play, radio

import getc
from getc.radios import build_fleet, read_prom, sheet

MANUAL = json.loads((Path(__file__).parent / "data" / "gemarc.json").read_text())
EXAMPLE_1, _, EXAMPLE_2, _, FIGURE_3 = (bytes.fromhex(case["expected"]) for case in MANUAL["personality"])
LIFT = event(1, "off-hook", "v")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def patched(image, changes):
    """By the manual's locations, with the checksum put right."""
    image = bytearray(image)
    for location, value in changes.items():
        image[location - 1] = value
    image[29] = (sum(image) - image[29]) % 256
    return bytes(image)


def from_images(personality, frequencies=None, name="v"):
    """Unless they are given, the RF PROM has channels 2, 3, 4 and so on."""
    count = personality[30] & 0x1F
    Path(f"{name}.bin").write_bytes(personality)
    Path(f"{name}-rf.bin").write_bytes(
        frequencies or bytes(range(1, count + 1)).ljust(29, b"\0") + b"\0\x64\xc7"
    )
    return {"name": name, "personality": f"{name}.bin", "frequencies": f"{name}-rf.bin"}


def on(*numbers):
    return [{"frequency": channel(number), "name": f"r{number}"} for number in numbers]


def calls_to(programmed, code, number=2):
    caller = radio("a", code, channels=[channel(number)], collect_length="1.5s")
    return play([caller, programmed], [event(1, "off-hook", "a")], on(*{2, number}))


def test_example_1_works_with_a_tmx():
    """Example 1; and LBI-31553, General Description: a TMX-8415 takes GE-MARC V codes."""
    radios = [from_images(EXAMPLE_1), radio("a", [662.3, 996.8])]
    run = play(radios, [event(1, "call", "v"), event(12, "call", "a")], on(2))
    assert [its.source for its in run.find("called")] == ["a", "v"]
    assert [state for _, state in light(run, "v", "call")] == ["on"]


@pytest.mark.parametrize(("image", "channels"), [(EXAMPLE_1, 5), (EXAMPLE_2, 29)])
def test_location_31_sets_the_collect_length(image, channels):
    """Radio Channels."""
    run = play([from_images(image)], [LIFT], on(2), settings={"collect_per_channel": "60ms"})
    assert details(run, "call_tones", "lengths_ms", "v") == [[60 * channels, 450]]


def test_areas_divide_the_rf_prom():
    """Area Programming; Example 2, whose areas have 5, 5, 9, 5 and 5 channels."""
    run = play([from_images(EXAMPLE_2)], [event(0, "select", "v", area=3), LIFT], on(2))
    assert details(run, "busy_burst", "channel_hz") == [channel(n) for n in range(12, 21)]
    with pytest.raises(getc.Error, match="area: 6 is outside 1 to 5; the nearest is 5"):
        play([from_images(EXAMPLE_2)], [event(0, "select", "v", area=6)], on(2))


@pytest.mark.parametrize(("location_15", "called"), [(0xD5, 0), (0xD4, 1)])
def test_area_select_receiver_scan(location_15, called):
    """Table 2, option E, as docs/assumptions.md reads it."""
    run = calls_to(from_images(patched(EXAMPLE_2, {15: location_15})), [1628.3, 727.1], 30)
    assert len(run.find("called")) == called


def test_the_expander_has_its_own_areas():
    """Area Expander Programming; Table 16."""
    table_16 = MANUAL["area_expander"][0]
    image = bytes.fromhex(" ".join(table_16["expected"].values()))
    classic = from_images(patched(EXAMPLE_1, {21: 0}), image) | {"prom_group": "G4", "prom_model": "CLASSIC"}
    events = [event(0, "fail", 1), event(0, "select", "v", area=4), LIFT]
    run = play([classic], events, [{"frequency": 820.9875}])
    assert details(run, "busy_burst", "channel_hz") == table_16["input"]["areas_tx_hz"][3]


@pytest.mark.parametrize(
    ("changes", "message"),
    [({31: 0x80 | 30}, "areas.channels"), ({21: 0x65}, "areas.count"), ({13: 0, 14: 0}, "lacks its collect")],
)
def test_a_personality_past_the_limits_is_refused(changes, message):
    """Radio Channels: at most 29. Area Programming: at most five."""
    with pytest.raises(getc.Error, match=message):
        play([from_images(patched(EXAMPLE_1, changes), bytes(range(1, 30)) + b"\0\x64\xc7")], [], on(2))


def test_a_wrong_checksum_is_only_a_warning():
    """Checksum: the radio does not check it."""
    with pytest.warns(getc.InputWarning, match="radio 'v': .*checksum"):
        run = play([from_images(EXAMPLE_1[:29] + b"\0" + EXAMPLE_1[30:])], [LIFT], on(2))
    assert len(run.find("connected")) == 1


@pytest.mark.parametrize(("code", "steps"), [(0xBF, 65), (0xCC, 52), (0xFF, 1), (0x98, 104)])
def test_the_timer_counts_steps_of_2_3_seconds(code, steps):
    """Carrier Control Timer (CCT)."""
    events = [LIFT, event(3, "press", "v")]
    run = play([from_images(patched(EXAMPLE_1, {24: code}))], events, on(2), seconds=300)
    assert ms(run, "timed_out") == [3000 + 2300 * steps]


@pytest.mark.parametrize(
    ("bits", "originate", "receive"), [(0, 7, [7]), (1, 7, [2]), (2, 2, [2]), (3, 2, [])]
)
def test_alert_options(bits, originate, receive):
    """Alert Tone Option (Option M)."""
    image = patched(EXAMPLE_1, {32: 4 | bits})
    run = play([from_images(image), from_images(image, name="w")], [LIFT], on(2))
    assert alerts(run, "v") == [("originate", originate)]
    assert details(run, "alert", "notes", "w") == receive


@pytest.mark.parametrize(
    ("changes", "hz", "call", "is_lit", "alarm"),
    [
        ({}, 2447.6, "group", False, False),
        ({}, 1877.5, "individual", True, True),
        ({32: 0x14}, 2447.6, "group", False, True),
    ],
)
def test_call_light_and_external_alarm(changes, hz, call, is_lit, alarm):
    """Call Light; External Alarm Switch (Option K); Individual Tone Decode (Option J); Example 2."""
    run = calls_to(from_images(patched(EXAMPLE_2, changes)), [1628.3, hz])
    assert [(its.call, its.alarm) for its in run.find("called")] == [(call, alarm)]
    assert bool(light(run, "v", "call")) == is_lit


def test_special_call():
    """Table 1, locations 19 and 20; Example 2's base tone."""
    run = play([from_images(EXAMPLE_2)], [event(1, "call", "v", group="special")], on(2))
    assert details(run, "call_tones", "tones_hz", "v") == [(1628.3, 604.2)]
    with pytest.raises(getc.Error, match="'v' has no special call"):
        play([from_images(FIGURE_3)], [event(1, "call", "v", group="special")], on(2))


def test_a_control_station_decodes_only_all_call():
    """Personality PROM Programming, first paragraph; Figure 3."""
    station = from_images(FIGURE_3)
    assert [len(calls_to(station, [1304.0, hz]).find("called")) for hz in (911.5, 1877.5)] == [1, 0]
    run = play([station], [event(1, "call", "v", group=2)], on(2))
    assert details(run, "call_tones", "tones_hz", "v") == [(1304.0, 1877.5)]


def test_switchable_busy_tone():
    """Busy Tone; Table 2, option K."""
    repeaters = [{"frequency": channel(2), "busy_tone": "alternate"}]
    events = [event(1, "call", "v"), event(5, "select", "v", busy_tone="alternate"), event(6, "call", "v")]
    run = play([from_images(patched(EXAMPLE_1, {17: 0x97}))], events, repeaters)
    assert [alert for alert, _ in alerts(run, "v")] == ["no_channel", "originate"]
    with pytest.raises(getc.Error, match="does not have the switchable busy tone"):
        play([from_images(EXAMPLE_1)], events, repeaters)


def test_a_duplex_radio_has_no_timer_and_holds_the_channel():
    """Carrier Control Timer (CCT), last paragraph; Table 5."""
    Path("set.toml").write_text(
        'version = 1\ntype = "gemarc-set"\n'
        '[radio]\nprom_group = "G5"\nmicrocomputer = "G1"\nmodel = "CLASSIC"\nplan = "USA-1"\n'
        "[tones]\ngroup_1_hz = 996.8\ncollect_hz = 662.3\n[areas]\n1 = [816.0375]\n"
    )
    (proms,) = build_fleet("set.toml")
    duplex = from_images(proms.personality.image, proms.frequencies.image)
    run = play([duplex], [LIFT, event(500, "on-hook", "v")], on(2), seconds=600)
    assert (run.find("timed_out"), ms(run, "drop")) == ([], [505_000])


def test_a_sheet_serves_in_place_of_its_image():
    Path("v.toml").write_text(sheet(read_prom(EXAMPLE_1)))
    run = play([from_images(EXAMPLE_2[:30] + EXAMPLE_1[30:]) | {"personality": "v.toml"}], [LIFT], on(2))
    assert details(run, "call_tones", "tones_hz", "v") == [(662.3, 996.8)]


def test_swapped_proms_are_named_as_such():
    swapped = from_images(EXAMPLE_1) | {"personality": "v-rf.bin", "frequencies": "v.bin"}
    with pytest.raises(getc.Error, match=r"frequencies: is a personality PROM.* swapped"):
        play([swapped], [], on(2))


def test_the_keys_of_a_tmx_are_refused():
    with pytest.raises(getc.Error, match="retry: is only for a TMX-8415"):
        play([from_images(EXAMPLE_1) | {"retry": True}], [], on(2))


def test_a_radio_that_reaches_no_repeater_gets_a_warning():
    with pytest.warns(getc.InputWarning, match="no repeater is on any of its channels, such as 816.0375"):
        play([from_images(EXAMPLE_1)], [], on(100))
