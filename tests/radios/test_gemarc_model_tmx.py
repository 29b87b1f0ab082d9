"""The TMX-8415 and its repeaters. Each docstring names the section of LBI-31553 that states the rule."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.gemarc_model import FOUR, TWO, alerts, channel, details, event, light, ms, play, radio

MANUAL = json.loads((Path(__file__).parent / "data" / "tmx.json").read_text())
TIMING = MANUAL["timing_ms"]
LIFT = event(1, "off-hook", "a")


def pair(code=TWO, events=(LIFT,), **keys):
    return play([radio("a", code), radio("b", code)], events, **keys)


def test_modes_of_caller_and_called():
    """Operational Modes; Glossary: ready is entered through wait when calling, directly when called."""
    run = pair()
    assert details(run, "mode", "mode", "a") == ["idle", "wait", "ready", "idle"]
    assert details(run, "mode", "mode", "b") == ["idle", "ready", "idle"]


def test_the_button_starts_a_call_too():
    """Idle Mode, last paragraph."""
    run = pair(events=[event(1, "press", "a")])
    assert ms(run, "transmit", "a") == ms(run, "connected", "a") != []


def test_order_of_the_exchange():
    """System Description; Glossary, Acquisition Tone."""
    run = pair()
    steps = ("busy_burst", "acquisition_tone", "call_tones")
    assert [(its.source, its.kind) for its in run.events if its.kind in steps] == [
        ("a", "busy_burst"),
        ("repeater 1", "acquisition_tone"),
        ("a", "call_tones"),
        ("repeater 1", "call_tones"),
    ]
    assert ms(run, "call_tones", "a")[0] - ms(run, "acquisition_tone")[0] == TIMING["acquisition"]


def test_two_tone_lengths():
    """Glossary, Collection Tone and Group/Individual Tones."""
    run = play([radio("a", collect_length="700ms")], [LIFT])
    assert details(run, "call_tones", "lengths_ms") == [[700, TIMING["two_tone_second"]]] * 2


def test_four_tone_lengths():
    """Glossary, Collection Tone and Group/Individual Tones: the repeater sets the collect tone's length."""
    repeaters = [{"frequency": channel(1), "collect_length": "600ms"}]
    run = play([radio("a", FOUR, collect_length="2s")], [LIFT], repeaters)
    assert details(run, "call_tones", "lengths_ms") == [
        [TIMING["four_tone_each_from_mobile"]] * 4,
        [600, *[TIMING["four_tone_2_to_4_from_repeater"]] * 3],
    ]


@pytest.mark.parametrize(("code", "window"), [(TWO, "two_tone_busy_window"), (FOUR, "four_tone_busy_window")])
def test_a_call_without_our_busy_tone_is_left_after_the_window(code, window):
    """Idle Mode; Programmable Options, Alternate Busy Tone."""
    run = play([radio("a", code), radio("b", code, busy_tone="alternate")], [LIFT])
    (sent,) = run.find("call_tones", "repeater 1")
    assert ms(run, "no_busy_tone", "b") == [sent.microseconds / 1000 + sum(sent.lengths_ms) + TIMING[window]]
    assert details(run, "mode", "mode", "b") == ["idle"]


def test_adjacent_areas_share_a_channel():
    """Programmable Options, Alternate Busy Tone."""
    repeaters = [{"frequency": channel(1)}, {"frequency": channel(1), "busy_tone": "alternate"}]
    radios = [radio("a", count=2), radio("far", count=2, busy_tone="alternate")]
    run = play(radios, [event(1, "call", "a 1"), event(3, "call", "far 1")], repeaters)
    assert [(its.source, its.repeater) for its in run.find("called")] == [
        ("a 2", "repeater 1"),
        ("far 2", "repeater 2"),
    ]


def test_a_caller_without_busy_tone_moves_on():
    """Wait Mode: busy tone must be there within 90 ms of a two-tone call's last tone."""
    run = pair(events=[LIFT, event(1.5, "fail", 1)], repeaters=2)
    (sent, _), (failed,) = run.find("call_tones", "a"), ms(run, "channel_failed")
    assert failed == sent.microseconds / 1000 + sum(sent.lengths_ms) + TIMING["two_tone_busy_window"]
    assert details(run, "connected", "repeater") == details(run, "called", "repeater") == ["repeater 2"]


def test_a_caller_passes_busy_and_dead_channels():
    """Wait Mode; Glossary, Busy Tone: it keeps other radios off the channel."""
    events = [event(0, "fail", 2), event(0, "call", "b"), LIFT]
    run = play([radio("a"), radio("b", "3,27")], events, 3)
    assert details(run, "channel_busy", "channel_hz", "a") == [channel(1)]
    assert details(run, "busy_burst", "channel_hz", "a") == [channel(2), channel(3)]
    assert details(run, "connected", "repeater", "a") == ["repeater 3"]


@pytest.mark.parametrize("used", range(1, 21))
def test_a_call_is_found_on_each_of_twenty_channels(used):
    """Specifications, Frequency Capacity; Idle Mode."""
    run = play([radio("a", originate_channels=[channel(used)]), radio("b", count=10)], [LIFT], 20)
    assert details(run, "called", "repeater") == [f"repeater {used}"] * 10


def test_a_short_collect_tone_is_missed_by_part_of_a_fleet():
    """Glossary, Collection Tone: its length must suit the number of channels."""
    run = play([radio("a", collect_length="225ms"), radio("b", count=400)], [LIFT], 20)
    # After the 25 ms of detection, 200 ms are left of a scan that takes 800.
    assert 70 < len(run.find("called")) < 130
    assert details(run, "missed", "reason") == ["scan"] * (400 - len(run.find("called")))


def test_only_decode_channels_are_scanned():
    """Idle Mode, first paragraph."""
    run = play([radio("a"), radio("b", decode_channels=[channel(2)])], [LIFT], 2)
    assert details(run, "missed", "reason") == ["channel"]


@pytest.mark.parametrize(("other_group", "is_missed"), [("3,27", True), ("4,27", False)])
def test_stopping_for_another_collect_tone_can_lose_a_call(other_group, is_missed):
    """Idle Mode, the note."""
    radios = [radio("a"), radio("b", TWO, other_group), radio("c", "3,20", collect_length="2s")]
    run = play(radios, [event(0.5, "call", "c"), LIFT], 2)
    assert (len(run.find("missed", "b")), len(run.find("called", "b"))) == (is_missed, not is_missed)


@pytest.mark.parametrize(
    ("sent", "programmed"),
    [
        (TWO, "18,6"),
        (TWO, "17,5"),
        (TWO, "18,5,7,9"),
        (FOUR, "18,12"),
        (FOUR, "18,12,8,9"),
        (FOUR, "18,12,7,8"),
    ],
)
def test_other_calls_leave_a_radio_idle_and_scanning(sent, programmed):
    """Idle Mode: every tone must match, and so must the second's length."""
    radios = [radio("a", sent), radio("b", programmed), radio("c", programmed)]
    run = play(radios, [LIFT, event(4, "call", "c")], 2)
    assert details(run, "called", "repeater", "b") == ["repeater 2"]


def test_alert_tones():
    """Audible Alert Tones; Programmable Options, Individual Call Decode."""
    radios = [radio("a"), radio("group"), radio("own", "3,27", individual=TWO)]
    run, notes = play(radios, [LIFT]), MANUAL["alert_tone_count"]
    assert alerts(run, "a") == [("originate", notes["originate"])]
    assert alerts(run, "group") == [("group_call", notes["group_call"])]
    assert alerts(run, "own") == [("individual_call", notes["individual_call"])]


def test_the_alert_can_be_disabled_on_a_channel():
    """Programmable Options, Alert Tone Disable."""
    radios = [radio("a"), *(radio(str(n), silent_channels=[channel(n)]) for n in (1, 2))]
    run = play(radios, [LIFT], 2)
    assert (len(run.find("called")), alerts(run, "1"), alerts(run, "2")) == (2, [], [("group_call", 1)])


def test_a_group_that_may_not_originate():
    """Wait Mode; Invalid Call Originate Alert."""
    run = play([radio("a", {"tones": TWO, "originate": False})], [LIFT])
    assert (alerts(run, "a"), run.find("busy_burst")) == ([("invalid_group", 1)], [])


def test_lights():
    """Indicator Lights; To Receive a Message."""
    run = pair(
        events=[LIFT, event(3, "talk", "a", length="1s"), event(5, "off-hook", "b"), event(6, "on-hook", "a")]
    )
    (ready,) = ms(run, "connected")
    assert light(run, "a", "power") == [(0, "on")]
    assert light(run, "a", "ready_wait") == [(1000, "flashing"), (ready, "on"), (6000, "off")]
    assert light(run, "a", "xmit")[-2:] == [(3000, "on"), (4000, "off")]
    assert light(run, "a", "call") == []
    assert light(run, "b", "call") == [(ready, "on"), (5000, "off")]
    assert light(run, "b", "ready_wait")[0] == (ready, "on")


def test_the_repeater_drops_five_seconds_after_the_last_transmission():
    """Channel Disconnect; Ready Mode."""
    run = pair(events=[LIFT, event(6, "talk", "b", length="7s")], settings={"fade_time": "30ms"})
    assert ms(run, "drop") == [13_000 + TIMING["repeater_drop_approx"]]
    assert ms(run, "mode", "a")[-1] == ms(run, "mode", "b")[-1] == 18_030


def test_hanging_up_leaves_the_others_on_the_channel():
    """To Transmit a Message, step 3."""
    run = pair(events=[LIFT, event(3, "on-hook", "a")])
    assert ms(run, "mode", "a")[-1] == 3000
    assert ms(run, "mode", "b")[-1] > ms(run, "drop")[0] > 6000


@pytest.mark.parametrize("code", [TWO, FOUR])
def test_hanging_up_during_the_tones_calls_nobody(code):
    run = pair(code, [LIFT, event(1.5, "on-hook", "a")])
    assert (run.find("called"), run.find("connected"), ms(run, "drop")) == ([], [], [6500])


def blocked(events=(), until=400, **keys):
    radios = [radio("a", **keys), radio("hog", "3,27"), radio("b", channels=[channel(2)])]
    radios[0]["originate_channels"] = [channel(1)]
    return play(radios, [event(0, "call", "hog", length=f"{until}s"), LIFT, *events], 2, seconds=420)


def test_no_channel_without_retry():
    """Wait Mode; Channel Busy/No Channel Available."""
    run = blocked()
    assert alerts(run, "a") == [("no_channel", 1)]
    assert details(run, "mode", "mode", "a") == ["idle", "wait", "idle"]


def test_fifteen_retries_in_five_minutes():
    """Wait Mode; Programmable Options, CALL Retry."""
    run = blocked(retry=True)
    assert ms(run, "retry") == [
        1000 + TIMING["retry_interval_approx"] * (n + 1) for n in range(MANUAL["retries"])
    ]
    assert ms(run, "alert", "a") == [pytest.approx(301_000, abs=100)]


def test_a_retry_takes_a_channel_that_has_come_free():
    """Programmable Options, CALL Retry."""
    run = blocked(until=30, retry=True)
    assert (ms(run, "retry"), alerts(run, "a")) == ([21_000, 41_000], [("originate", 3)])


def test_the_button_resets_the_retry_count():
    """Programmable Options, CALL Retry."""
    run = blocked([event(50, "talk", "a", length="1s")], retry=True)
    assert details(run, "retry", "number") == [1, 2, *range(1, 16)]
    assert ms(run, "retry")[2] == 70_000


def test_calls_are_received_between_retries():
    """Wait Mode."""
    assert len(blocked([event(10, "call", "b")], retry=True).find("called", "a")) == 1


def test_hanging_up_ends_the_retries():
    assert ms(blocked([event(30, "on-hook", "a")], retry=True), "retry") == [21_000]


@pytest.mark.parametrize("limit", MANUAL["cct_seconds"])
def test_carrier_control_timer(limit):
    """Programmable Options and Audible Alert Tones, Carrier Control Timer."""
    events = [LIFT, event(3, "press", "a"), event(490, "release", "a")]
    run = play([radio("a", timer=f"{limit}s")], events, seconds=500)
    warned = 1000 * (3 + limit)
    assert (ms(run, "alert")[-1], alerts(run, "a")[-1]) == (warned, ("timer", None))
    assert light(run, "a", "xmit")[-1] == (warned + TIMING["cct_warning_approx"], "off")
    assert (ms(run, "mode")[-1], details(run, "mode", "mode")[-1]) == (490_000, "idle")


def test_keying_again_during_the_warning_restarts_the_timer():
    """Audible Alert Tones, Carrier Control Timer."""
    events = [LIFT, event(3, "talk", "a", length="40s"), event(44, "talk", "a", length="45s")]
    run = play([radio("a", timer="30s")], events, seconds=100)
    assert (ms(run, "timer_warning"), run.find("timed_out")) == ([33_000, 74_000], [])


def test_the_timer_can_be_disabled():
    """Programmable Options, Carrier Control Timer."""
    run = play([radio("a", timer="off")], [event(1, "press", "a")], seconds=600)
    assert run.states("a")[-1].state == "transmit"


def test_two_that_call_at_once_can_land_on_different_channels():
    """Channel Disconnect, the note."""
    radios = [radio("a"), radio("b", channels=[channel(2), channel(1)])]
    run = play(radios, [LIFT, event(1, "off-hook", "b")], 2)
    assert details(run, "connected", "repeater") == ["repeater 1", "repeater 2"]
    assert (run.find("called"), details(run, "missed", "reason")) == ([], ["busy", "busy"])


@pytest.mark.parametrize(("code", "repeater"), [("3,27", "repeater 1"), (FOUR, "repeater 2")])
def test_only_a_four_tone_caller_notices_that_it_lost_a_collision(code, repeater):
    """Wait Mode: it must hear all four tones come back, and a two-tone caller only busy tone."""
    run = play([radio("a"), radio("b", code)], [LIFT, event(1, "off-hook", "b")], 2)
    assert details(run, "collision", "radios") == [["a", "b"]]
    assert details(run, "connected", "repeater", "b") == [repeater]


@pytest.mark.parametrize(("outcome", "called"), [("capture", 1), ("garble", 0)])
def test_the_outcome_of_a_collision_is_a_setting(outcome, called):
    radios = [radio("a"), radio("b", "3,27"), radio("c")]
    run = play(radios, [LIFT, event(1.01, "off-hook", "b")], settings={"collision": outcome})
    assert len(run.find("called", "c")) == called


def test_a_caller_too_late_for_the_acquisition_tone_moves_on():
    run = play([radio("a"), radio("b", "3,27")], [LIFT, event(1.06, "off-hook", "b")], 2)
    assert details(run, "channel_failed", "reason") == ["no_acquisition"]
    assert details(run, "connected", "repeater", "b") == ["repeater 2"]


def test_a_radio_that_is_off_does_nothing():
    run = pair(events=[event(0.5, "power-off", "b"), LIFT, event(2, "call", "b")])
    assert {its.kind for its in run.events if its.source == "b"} == {"light", "mode"}


def test_idle_radios_cost_nothing():
    run = play([radio("a", count=100)], repeaters=20, seconds=3600)
    assert run._stage.clock.steps == 0


def test_steps_grow_in_line_with_events():
    def busy(seconds):
        radios = [radio(f"fleet {n}", f"{n % 3 + 1},{n + 10}", count=5, retry=True) for n in range(6)]
        return play(radios, repeaters=5, seconds=seconds, traffic={"calls_per_hour": 1500})

    short, long = busy(200), busy(800)
    assert long.summary()["connected"] > 200
    steps_each = [run._stage.clock.steps / len(run.events) for run in (short, long)]
    assert steps_each[1] == pytest.approx(steps_each[0], rel=0.15)
    assert busy(200).events == short.events


ACTIONS = (
    "call",
    "talk",
    "off-hook",
    "on-hook",
    "press",
    "release",
    "power-off",
    "power-on",
    "fail",
    "repair",
)


@settings(max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 150), st.sampled_from(ACTIONS), st.integers(1, 4)), max_size=30),
    st.sampled_from(["capture", "garble"]),
)
def test_whatever_users_do_all_comes_to_rest(moves, collision):
    radios = [radio("1", retry=True), radio("2", timer="30s"), radio("3", FOUR, TWO), radio("4", FOUR)]
    events = [event(at / 50, do, who % 2 + 1 if do in ("fail", "repair") else who) for at, do, who in moves]
    events += [event(60, "on-hook", who) for who in range(1, 5)]
    run = play(radios, events, 2, seconds=66, settings={"collision": collision})
    assert len(run.find("acquisition_tone")) == len(run.find("drop"))
    for name in "1234":
        assert details(run, "mode", "mode", name)[-1] in ("idle", "off")
        assert [state for _, state in light(run, name, "xmit")][-1:] != ["on"]
