"""What must hold whatever fails, in whatever order. GETC_FUZZ_SEED is the first seed."""

import pickle
import random
from itertools import combinations
from typing import get_args

import getc
from getc.scenario.model import Part

CASES = 20
SHARES = {"to_radio": 0.15, "to_telephone": 0.1, "to_console": 0.1, "from_console": 0.15}
SHARES |= {"data": 0.15, "voice_guard": 0.1, "emergency": 0.1}


def random_fault(chance, channels):
    what = chance.choice(get_args(Part))
    may_be_on_one_board = what.endswith("link") or what == "sync-line"
    if what in ("board", "synthesizer") or (may_be_on_one_board and chance.random() < 0.5):
        return {"what": what, "channel": chance.choice([1, *range(1, channels + 1), 26, 28])}
    return {"what": what}


def random_scenario(seed):
    """With the time in ms by which all has been repaired."""
    chance = random.Random(seed)
    channels, events, faults, now = chance.choice([2, 3, 3, 4, 5, 8]), [], [], chance.choice([0, 300, 300])

    def repair():
        events.append({"at": f"{now}ms", "do": "repair", **faults.pop(chance.randrange(len(faults)))})

    for _ in range(chance.randint(1, 10)):
        now += chance.choice([15, chance.randint(0, 200), chance.randint(0, 1200)])
        if faults and chance.random() < 0.35:
            repair()
        else:
            faults.append(random_fault(chance, channels))
            events.append({"at": f"{now}ms", "do": "fail", **faults[-1]})
    now += chance.randint(0, 2500)
    while faults:
        now += chance.choice([0, chance.randint(0, 600)])
        repair()
    traffic = {"calls_per_second": chance.choice([0.5, 2, 5]), "length": "0.6s", "stop": f"{now + 600}ms"}
    return {
        "channels": channels,
        "seed": seed,
        "duration": "2min",
        "trunking": chance.choice(["transmission", "message", "auto"]),
        "bit_errors": dict.fromkeys(["inbound", "outbound", "telephone_line"], chance.choice([0, 0, 0.0005])),
        "traffic": traffic | SHARES,
        "event": events,
    }, now


def keyed(site):
    return [number for number, board in site.boards.items() if board.signals["ptt"]]


def test_any_failures_and_repairs(case_seed, outcome_of, lit):
    scenario, repaired = random_scenario(case_seed)
    site = getc.Site(scenario)
    site.run(ms=repaired / 2)
    site = pickle.loads(pickle.dumps(site))  # no state that a run reaches may pass for damage
    site.run(ms=repaired / 2 + 3000)
    settled = site.cycles
    assert (site.mode, site.controller) == ("trunked", "master")
    # Radios give up after 10 s, and what they left in the queue is then offered in vain for up to 5 more.
    quiet = 0
    while quiet < 2 or not all(call.outcome for call in site.calls):
        assert site.cycles < settled + 15 * 921_600, (keyed(site), site.calls)
        site.run(ms=200)
        quiet = quiet + 1 if keyed(site) == [site.control_channel] else 0
    assert not any(lit(board) & {"L1", "L2"} for board in site.boards.values())
    assert outcome_of(site, 5000, group=999).outcome == "completed"
    assert outcome_of(site, "console", group=998).outcome == "completed"

    events = site.events
    assert not [event for event in events if event.kind == "mode" and event.cycle > settled]
    assert not [event for event in events if event.kind == "watchdog_reset"]
    unlocks = [event for event in events if event.kind == "synth_unlock"]
    for early in (event for event in events if event.kind == "early_bits"):
        assert any(its.board == early.board and 0 <= early.cycle - its.cycle < 5000 for its in unlocks), early
    assert sorted(event.call for event in events if event.kind == "call_ended") == [
        call.number for call in site.calls
    ]
    assert all((call.cause is None) == (call.outcome == "completed") for call in site.calls)
    # A radio is granted a channel by that channel's own bursts, so this is judged from the air.
    for one, other in combinations([call for call in site.calls if call.granted], 2):
        is_apart = one.ended <= other.granted or other.ended <= one.granted
        assert one.channel != other.channel or is_apart, (one, other)
