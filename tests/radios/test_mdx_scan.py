"""Scan. Each docstring names its section of the MDX VHF Maintenance Manual."""

from itertools import pairwise

import pytest
from support.mdx import channels, each, hook, play, press, signal, talk, times

import getc
from getc.radios.mdx.scan_rules import scan_order

GUARD, WRONG = {"guard": 127.3}, {"guard": 156.7}
BOTH = {"p1": 1, "p2": 2}


def scanning(channel, *events, **radio):
    return play(channel, *events, scanning=True, **radio)


def final(run):
    facts = run.summary()["radios"]["mdx"]
    return facts["scan_list"], facts["p1"], facts["p2"]


@pytest.mark.parametrize(
    ("count", "p1", "p2", "expected"),
    [
        (6, 101, 102, [101, 102, 6, 5, 4, 3, 101, 102, 2, 1, 6, 5, 101, 102, 4, 3, 2, 1, 101, 102]),
        (3, 101, 102, [101, 102, 3, 2, 1] * 4),
        (8, 1, 8, [1, 8, 7, 6, 5, 4, 1, 8, 3, 2, 7, 6, 1, 8, 5, 4]),
        (6, None, None, [6, 5, 4, 3, 2, 1, 6]),
    ],
)
def test_order(count, p1, p2, expected):
    """Detailed Scan Operation, its three examples; Receiver Scan Rate for descending order."""
    assert (scan_order(range(1, count + 1), p1, p2) * 4)[: len(expected)] == expected


def test_rates_with_16_channels():
    """Receiver Scan Rate: 11 and 3 samples a second, at 15 ms each."""
    order = scan_order(range(1, 17), 1, 2)
    assert [round(order.count(n) / (len(order) * 0.015)) for n in (1, 2, 9)] == [11, 11, 3]


def test_slots_and_wrong_guard():
    """Detailed Scan Operation: 15 ms without a carrier, and up to 175 ms to check Channel Guard."""
    run = scanning(channels(4, c3=GUARD), signal(0.001, 3, 5, **WRONG), signal(0.001, 1, 5))
    assert times(run, "scan_stopped")[0] == (15 + 175 + 15 + 15) / 1000
    assert each(run, "scan_stopped", "channel") == [1]


def test_an_idle_day_costs_nothing():
    run = scanning(channels(16), signal(86_000, 5, 1), duration="24h")
    assert 0 < times(run, "scan_stopped")[0] - 86_000 <= 17 * 0.015
    assert run._stage.clock.steps < 10


QUIET = ("P1 P1 P2 P1 P1 P2 P1", 0.5, {"P1": 32, "P2": 32})
P1_WRONG = ("P1 P2 P2 P2 P2 P1 P2 P2 P2 P2 P1", 1, {"P1": 175, "P2": 32})
P2_WRONG = ("P1 P1 P2" + " P1" * 9 + " P2", 0.5, {"P1": 32, "P2": 175})
ONLY_P1, ONLY_P1_WRONG = ("P1 P1 P1 P1", 0.5, {"P1": 32}), ("P1 P1 P1 P1", 2.5, {"P1": 175})
CONDITIONS = {
    "1a": ("12", "", 3, BOTH, QUIET),
    "1b": ("12", "1", 3, BOTH, P1_WRONG),
    "1c": ("12", "2", 3, BOTH, P2_WRONG),
    "1d": ("12", "12", 3, BOTH, ("P1 P2 P1 P1 P2 P1 P1 P2", 2.5, {"P1": 175, "P2": 175})),
    "1f": ("12", "", 2, BOTH, ONLY_P1),
    "1g": ("12", "1", 2, BOTH, ONLY_P1_WRONG),
    "2a": ("1", "", 3, BOTH, QUIET),
    "2b": ("1", "1", 3, BOTH, P1_WRONG),
    "2d": ("1", "", 2, BOTH, ONLY_P1),
    "2e": ("1", "1", 2, BOTH, ONLY_P1_WRONG),
    "3a": ("2", "", 3, BOTH, QUIET),
    "3b": ("2", "2", 3, BOTH, P2_WRONG),
    "3c": ("2", "", 2, BOTH, ONLY_P1),
    "4a": ("", "", 3, BOTH, QUIET),
    "4b": ("", "", 2, BOTH, ONLY_P1),
    "P1 alone": ("1", "", 3, {"p1": 1}, ONLY_P1),
    "P1 alone, wrong": ("1", "1", 3, {"p1": 1}, ONLY_P1_WRONG),
    "P2 alone": ("2", "", 3, {"p2": 2}, ("P2 P2 P2 P2", 1, {"P2": 32})),
    "P2 alone, wrong": ("2", "2", 3, {"p2": 2}, ("P2 P2 P2 P2", 5, {"P2": 175})),
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_priority_sampling(condition):
    """Scanning (Stopped On A Valid SCAN Channel), Conditions 1 to 4."""
    guarded, wrong, heard, scan, (pattern, interval, lengths) = CONDITIONS[condition]
    others = [signal(0, int(n), 30, **WRONG) for n in wrong]
    run = scanning(channels(3, **{f"c{n}": GUARD for n in guarded}), *others, signal(1, heard, 29), scan=scan)
    samples = run.find("priority_sample")[: len(pattern.split())]
    assert " ".join(sample.priority for sample in samples) == pattern
    assert {round(b.seconds - a.seconds, 6) for a, b in pairwise(samples[1:])} == {interval}
    assert {sample.priority: sample.ms for sample in samples} == lengths


@pytest.mark.parametrize("guards", [{}, {"c1": GUARD}, {"c2": GUARD}, {"c1": GUARD, "c2": GUARD}])
def test_priorities_take_over_and_p1_stops_the_scan(guards):
    """Receiver Scan Rate; Conditions 1e, 2c, 3d and 4c; Channel Indicator."""
    run = scanning(channels(3, **guards), signal(1, 3, 29), signal(5, 2, 25), signal(10, 1, 20), scan=BOTH)
    assert each(run, "speaker_opened", "channel") == [3, 2, 1]
    shown = [(event.shows, event.lit[1]) for event in run.find("display")]
    assert shown == [("CH 1", "P1"), ("CH 3", "S"), ("CH 2", "P2"), ("CH 1", "P1")]
    assert times(run, "priority_sample")[-1] < times(run, "scan_stopped")[-1]


@pytest.mark.parametrize(("scan", "hang"), [({}, 2), ({"hang_time": "0.3s"}, 0.3), ({"hang_time": "5s"}, 5)])
def test_hang_time(scan, hang):
    """Scan option 1. A fade does not resume the scan."""
    run = scanning(channels(3), signal(1, 2, 1), signal(2.2, 2, 0.8), scan=scan)
    assert (len(run.find("scan_stopped")), times(run, "scan_resumed")) == (1, [3 + hang])
    assert not run.find("priority_sample")


def test_priorities_are_sampled_in_the_hang_time():
    """Scan option 1."""
    run = scanning(channels(3), signal(1, 3, 1), signal(2.1, 1, 1), scan={"p1": 1})
    assert each(run, "scan_stopped", "channel") == [3, 1]


@pytest.mark.parametrize(("hangs", "earliest"), [(True, 4), (False, 2)])
def test_hang_time_after_ptt(hangs, earliest):
    """Scan options 2 and 5."""
    scan = {"off_hook": True, "hang_after_ptt": hangs}
    run = scanning(channels(3), hook(0.5, "off"), talk(1, 1), signal(1.5, 2, 9), scan=scan)
    assert earliest < times(run, "scan_stopped")[0] < earliest + 0.1


@pytest.mark.parametrize(("checks", "heard"), [(True, []), (False, [2])])
def test_scan_for_channel_guard(checks, heard):
    """Scan option 3."""
    run = scanning(channels(3, c2=GUARD), signal(1, 2, 2, **WRONG), scan={"channel_guard": checks})
    assert each(run, "speaker_opened", "channel") == heard


@pytest.mark.parametrize("off_hook", [False, True])
@pytest.mark.parametrize(("where", "channel"), [("selected", 1), ("received", 3)])
def test_transmit_channel(off_hook, where, channel):
    """Transmitting While In Scan; scan option 4."""
    events = [signal(1, 3, 3), hook(2, "off"), talk(3, 2), hook(6, "on"), hook(20, "off"), talk(21, 1)]
    run = scanning(channels(3), *events, scan={"off_hook": off_hook, "transmit_on": where})
    assert each(run, "transmit", "channel") == [channel, 1]


def test_off_hook_stops_the_scan():
    """Off-Hook Scan Not Enabled; SCN Indicator."""
    run = scanning(channels(3), hook(1, "off"), signal(2, 3, 9), hook(5, "on"))
    assert [event.seconds for event in run.find("display") if "SCN" in event.flashing] == [1]
    assert times(run, "scan_stopped") == [5.015]


def test_monitor_works_only_in_the_hang_time():
    """Monitor (CLR) Switch Operation In Scan."""
    clr = [press(at, "clr", **{"for": "0.5s"}) for at in (0.2, 1.8, 3)]
    run = scanning(channels(3, c2=GUARD), signal(1, 2, 1), signal(2.5, 2, 3, **WRONG), *clr)
    assert (times(run, "refused"), times(run, "speaker_opened")[1:]) == ([0.2, 1.8], [3])


def test_channel_change():
    """Channel Changes In Scan; The Selected Channel: it is scanned although it is not in the list."""
    events = [signal(1, 3, 2), press(2, "up"), signal(10, 2, 1), press(20, "up"), signal(21, 2, 1)]
    run = scanning(channels(3, c2={"scan": False}), *events)
    assert times(run, "scan_resumed")[0] == 4
    assert each(run, "scan_stopped", "channel") == [3, 2]


@pytest.mark.parametrize("restoring_key", ["scan", "power"])
def test_temporary_deletion(restoring_key):
    """Temporary Channel Deletions."""
    keys = [press(0.5, "add-delete"), press(2, "add-delete"), press(10, restoring_key, times=2)]
    run = scanning(channels(3), signal(1, 3, 15), *keys, signal(20, 2, 5), press(22, "add-delete"), scan=BOTH)
    assert [int(time) for time in times(run, "scan_stopped")] == [1, 10, 20]
    assert (times(run, "refused"), final(run)) == ([0.5, 22], ([1, 2, 3], 1, 2))


@pytest.mark.parametrize(
    ("presses", "expected"),
    [(1, ([1, 2, 3], 1, 2)), (2, ([1, 2, 3], 1, 3)), (3, ([1, 2, 3], 3, 2)), (4, ([1, 2], 1, 2))],
)
def test_add_and_delete(presses, expected):
    """To Program Scan Channels And Select Priority; Delete Scan Channel; Scan Operation for power."""
    keys = [press(1, "down"), press(2, "add-delete", times=presses), press(3, "power", times=2)]
    run = play(channels(3, c3={"scan": False}), *keys, scan=BOTH)
    assert final(run) == expected
    assert each(run, "display", "lit")[-1] == [["S"], ["P2"], ["P1"], []][presses - 1]


def test_fixed_and_selected_p1():
    """Scan option 6, methods 2 and 3."""
    keys = [press(1, "add-delete"), press(2, "up"), press(3, "add-delete", times=2)]
    assert final(play(channels(3), *keys, scan={"p1_method": "fixed", "p1": 1})) == ([1, 3], 1, None)
    assert final(scanning(channels(3), press(1, "up"), scan={"p1_method": "selected"}))[1] == 2


def test_sixteen_channels_at_most():
    """Scan Operation."""
    run = play(channels(17, c17={"scan": False}), press(1, "add-delete"), selected=17)
    assert (len(final(run)[0]), times(run, "refused")) == (16, [1])
    with pytest.raises(getc.Error, match="17 channels are too many to scan; the most is 16"):
        play(channels(17))


def test_the_cost_grows_in_line_with_the_calls():
    def steps(calls):
        signals = [signal(10 * n + 1, 3, 2) for n in range(calls)]
        return scanning(channels(16), *signals, scan={"p1": 1}, duration="1h")._stage.clock.steps

    assert steps(200) == pytest.approx(10 * steps(20), rel=0.05)
