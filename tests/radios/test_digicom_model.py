"""The DIGICOM 420 model. Docstrings cite addresses and sections of Personnalisation 420, version 3.2."""

import json
from pathlib import Path

import pytest
from support import proms
from support.cli import run_getc
from support.mdx import each, times

import getc
from getc.radios import DigicomRadio, diva_order, line_tones, run_scenario, would_ring

FIXTURES = Path(__file__).parent / "fixtures"
DUMP = FIXTURES / "digicom-420.txt"
EXAMPLE = proms.started("digicom-420")
BASE = {"radio.lines_used": 5, "line_0.call_number": "11223", "calling.local_ring": True}
for n in range(1, 5):
    BASE |= {f"channels.{n}.tx_mhz": 406 + n, f"channels.{n}.rx_mhz": 385 + n, f"line_{n}.channel": n}
    BASE |= {f"line_{n}.kind": "radio", f"line_{n}.call_number": "11223", f"line_{n}.relay": 0}
DIVA = {"diva.enabled": True, "diva.scanned_lines": 5}
DIVA |= dict.fromkeys(("diva.rally_tone_ms", "diva.timer_1_ms", "diva.timer_2_ms"), "auto")
RALLY = {"diva.stop_on": "rally tone", "diva.rally_tone": "9"}
STAR = {"diva.pattern": "star"}
GROUPS = {"calling.decode_group_calls": True, "calling.group_digits": "DE", "calling.group_tone": "G"}
RELAY = {"relay.enabled": True, "relay_codes.1": 0, "relay_numbers.0": "21998", "line_0.relay": 1}
ALARM = {"alarm.line": 1, "line_1.call_number": "55555"}


def on(*names):
    return {name if "." in name else f"calling.{name}": True for name in names}


def radio(changes):
    return DigicomRadio.from_prom(EXAMPLE.edit(BASE | changes))


def act(at, name, key=None, **more):
    return {"at": f"{at}s", "radio": name, **({"do": "press", "key": key} if key else more)}


def talk(at, name, length):
    return act(at, name, do="talk", **{"for": f"{length}s"})


def signal(at, channel, **more):
    return {"at": f"{at}s", "do": "signal", "channel": channel, **more}


def play(changes, *events, duration="40s", line=0):
    radios = [{"name": "a", "line": line}, {"name": "b", "changes": {"calling.own_number": "11223"}}]
    scenario = {"model": "digicom", "duration": duration, "changes": BASE | changes, "radio": radios}
    return run_scenario(scenario | {"event": list(events)})


def sent(run, name):
    return [" ".join(part["sent"] or part["role"] for part in e.parts) for e in run.find("transmit", name)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [240, "1E2E3"]),
        (RELAY | on("send_own_number"), [240, "219E8", 350, "12345", 350, "1E2E3"]),
        (on("send_own_number") | {"calling.order": "N3N2N1"}, [240, "1E2E3", 350, "12345"]),
        (RELAY | {"relay.enabled": False}, [240, "1E2E3"]),
        (RELAY | DIVA, [240, "219E8", 2400, "1E2E3"]),
        (DIVA | RALLY, [240, 1800, "9", 350, "1E2E3"]),
        (GROUPS | {"line_0.call_number": "123GG"}, [240, "123AE"]),
        ({"calling.group_tone": "0", "line_0.call_number": "1234G"}, [240, "12340"]),
        ({"line_0.kind": "telephone", "line_0.telephone": "47"}, [240, "1E2E3", 350, "A4", 350, "A7"]),
        (
            on("controls.dtmf")
            | {"line_0.kind": "telephone with prefix", "line_0.prefix": "16", "line_0.telephone": "47"},
            [240, "1E2E3", 350, "1647"],
        ),
        ({"calling.enabled": False}, []),
    ],
)
def test_what_a_line_sends(changes, expected):
    """468 d7; 469 d3; 46C d5 and d6; 47B to 47D; 486; Table relais; Cas d'un poste sans AS."""
    assert [part.sent or part.ms for part in line_tones(radio(changes), 0)] == expected


@pytest.mark.parametrize(
    ("changes", "number", "call"),
    [
        ({}, "12345", "individual"),
        ({"calling.own_number": "11223"}, "1E2E3", "individual"),
        (GROUPS, "12346", None),
        (GROUPS, "1234", None),
        (GROUPS, "123GG", "group"),
        (GROUPS, "12GGG", None),
        (GROUPS | {"calling.group_digits": "BCDE"}, "G2345", None),
        (GROUPS | {"calling.group_tone": "0"}, "12300", "group"),
        (GROUPS | {"calling.decode_group_calls": False}, "123GG", None),
        ({"calling.enabled": False}, "12345", None),
    ],
)
def test_what_rings(changes, number, call):
    """464 d0; 466 d3-d0; 469 d6; 47D."""
    assert would_ring(radio(changes), number).call == call


@pytest.mark.parametrize(
    ("changes", "selected", "expected"),
    [
        ({}, 0, [0, 1, 2, 3, 4]),
        (STAR, 0, [0, 1, 0, 2, 0, 3, 0, 4]),
        ({"diva.scanned_lines": 2}, 0, [0, 1]),
        (on("diva.multi_cell"), 3, [3, 4]),
        (on("diva.multi_cell") | STAR, 2, [0, 1, 0, 2]),
    ],
)
def test_diva_order(changes, selected, expected):
    """46A d1; 46C d3; 485; DIVA multi-cellules."""
    cells = {f"line_{n}.cell": (n + 1) // 2 for n in range(1, 5)}
    assert diva_order(radio(DIVA | cells | changes), selected) == expected


@pytest.mark.parametrize("changes", [{}, STAR, RALLY, RALLY | STAR])
def test_diva_finds_a_call_whenever_it_starts(changes):
    """46A d2; 47A; 486; 487."""
    calls = [act(round(1 + 16.13 * n, 2), "a", "call") for n in range(12)]
    run = play(DIVA | changes, *calls, line=4, duration="200s")
    assert (each(run, "scan_stopped", "line"), len(run.find("ring", "b"))) == ([4] * 12, 12)


def test_diva_waits_and_moves_on():
    """486 and 487, then our sequence_wait; 46A d2 for the rally tone."""
    busy = signal(1, 2, **{"for": "7s"})
    run = play(DIVA, busy)
    assert times(run, "scan_stopped", "b")[0] == 1.2
    assert times(run, "scan_resumed", "b") == [pytest.approx(1.2 + 2.4 + 0.4 + 3), 8]
    assert not play(DIVA | RALLY, busy).find("scan_stopped")


@pytest.mark.parametrize(("follows", "lines"), [(True, [3]), (False, [])])
def test_following_a_call(follows, lines):
    """46A d3."""
    events = [signal(1, 2, tones="11223", **{"for": "1s"}), signal(4, 3, **{"for": "2s"})]
    assert each(play(DIVA | {"diva.follow_call": follows}, *events), "followed", "line") == lines


def test_acknowledgement():
    """466 d7 and d6: N1 and one tone. A group call has none."""
    both = on("send_acknowledgement", "decode_acknowledgement")
    run = play(both, act(1, "a", "call"))
    assert (sent(run, "b"), each(run, "acknowledged", "number")) == (["1E2E3C"], ["11223"])
    run = play(on("decode_acknowledgement"), act(1, "a", "call"))
    assert run.find("call_ended", "a")[0].reason == "no acknowledgement"
    run = play(both | GROUPS | {"line_0.call_number": "112GG"}, act(1, "a", "call"))
    assert (each(run, "ring", "call"), sent(run, "b")) == (["group"], [])
    assert "no acknowledgement" not in each(run, "call_ended", "reason")


@pytest.mark.parametrize(
    ("options", "end"), [(("send_hang_up", "decode_hang_up"), 3.44), (("send_hang_up",), 9.44), ((), 7.74)]
)
def test_hanging_up(options, end):
    """466 d5 and d4: GR, or the 6 s timer."""
    assert times(play(on(*options), act(1, "a", "call"), act(3, "a", "hang-up")), "call_ended", "b") == [end]


def test_call_time_limit():
    """469 d5; 478."""
    limit = {"timers.limit_calls": True, "timers.call_limit_seconds": 30}
    run = play(limit, act(1, "a", "call"), talk(3, "a", 35))
    assert (times(run, "call_ended", "a"), times(run, "transmit_end", "a")[-1]) == ([31], 31)


@pytest.mark.parametrize(("dedicated", "channel"), [(False, 0), (True, 4)])
def test_forwarding(dedicated, channel):
    """467 d7; 46C d7; Canal dédié."""
    changes = on("forwarding") | {"calling.forward_on_dedicated_channel": dedicated}
    changes |= {"calling.dedicated_channel": 4, "line_0.call_number": "98765"}
    run = play(changes, signal(1, 0, tones="11223"), act(10, "b", "forward"), signal(11, 0, tones="11223"))
    assert (sent(run, "b"), each(run, "transmit", "channel")) == (["98765"], [channel])


@pytest.mark.parametrize(("events", "expected"), [([], [31]), ([act(9, "a", "hang-up")], [])])
def test_alarm(events, expected):
    """469 d0; 483; 484."""
    changes = ALARM | on("alarm.alarm_call") | {"alarm.delay_seconds": 30}
    assert times(play(changes, act(1, "a", "call"), *events, line=1), "transmit") == expected


@pytest.mark.parametrize(("transfer", "expected"), [("off", []), ("automatic", [2.59]), ("manual", [5])])
def test_distress(transfer, expected):
    """469 d1; 483; 467 d6 for R0100; 46B d1 and d0."""
    changes = ALARM | on("alarm.distress_call", "decode_status") | {"alarm.distress_transfer": transfer}
    assert sent(play(changes, act(1, "a", "distress")), "a") == ["5E5E5 E010E"]
    run = play(changes, signal(1, 0, tones=["11223", "R0100"]), act(5, "b", "transfer"))
    assert (times(run, "distress"), times(run, "transmit")) == ([2.59], expected)


@pytest.mark.parametrize(
    ("option", "key", "expected"),
    [
        ("nothing", "priority-call", []),
        ("priority call", "call", []),
        ("priority call", "priority-call", ["1E2E3"]),
        ("presence tone", "call", ["C"]),
    ],
)
def test_a_busy_channel(option, key, expected):
    """465 d3 and d2. The other carrier spoils the tones."""
    run = play({"calling.on_busy_channel": option}, signal(1, 0, **{"for": "5s"}), act(2, "a", key))
    assert (sent(run, "a"), run.find("ring")) == (expected, [])


def test_ptt():
    """465 d7, and d1 and d0 with their 500 ms."""
    changes = on("ptt_tones") | {"calling.ptt_monitor": "monitor and priority"}
    run = play(changes, talk(1, "a", 0.2), talk(2, "a", 2))
    assert (times(run, "monitor"), times(run, "transmit"), sent(run, "a")) == ([1], [2.5], ["B speech BD"])


def test_horn_and_ring():
    """468 d2 and d1; 46C d0."""
    changes = GROUPS | on("horn_on_group_call") | {"calling.local_ring": False}
    run = play(changes, signal(1, 0, tones="11223"), signal(20, 0, tones="112GG"))
    assert (times(run, "horn"), sent(run, "b")) == ([20.74], ["ring"])


def test_it_switches_off_after_8_hours():
    """469 d4."""
    assert times(play(on("timers.off_after_8_hours"), duration="9h"), "power", "a") == [8 * 3600]


@pytest.mark.parametrize("standard", ["CCIR", "ZVEI1", "ZVEI2"])
def test_audio_decodes_back(standard, tmp_path):
    changes = on("send_own_number", "send_acknowledgement") | {"calling.standard": standard}
    play(changes, act(0.2, "a", "call"), duration="3.5s").write_wav(tmp_path / "call.wav")
    heard = run_getc("tone", "decode", standard, tmp_path / "call.wav").stdout
    assert [line.split()[3] for line in heard.splitlines()[1:]] == ["12345", "11223", "11223C"]


def test_lines_command(tmp_path):
    result = run_getc("radio", "digicom", "lines", DUMP, "--line", 0, "--wav", tmp_path / "a.wav", "--json")
    assert json.loads(result.stdout)["lines"][0]["parts"][1]["tones_hz"] == [1197, 1124, 1860, 2110, 1747]
    heard = run_getc("tone", "decode", "ccir", tmp_path / "a.wav").stdout
    assert [line.split()[3] for line in heard.splitlines()[1:]] == ["21998", "12300"]
    assert "the nearest in use is 0" in run_getc("radio", "digicom", "lines", DUMP, "--line", 3).stderr


@pytest.mark.parametrize(
    ("arguments", "status"),
    [("12345", 0), ("12346", 1), ("12x45", 2), ("12345 --tone-ms 110", 0), ("12345 --tone-ms 120", 1)],
)
def test_rings_command(arguments, status):
    """Table des séquences réception, for the tones' length."""
    assert run_getc("radio", "digicom", "rings", DUMP, *arguments.split()).status == status


@pytest.mark.parametrize("prom", [DUMP, FIXTURES / "digicom-420-v1.toml"])
def test_a_scenario_takes_a_dump_or_a_sheet(prom):
    scenario = {"model": "digicom", "duration": "5s", "radio": [{"name": "a", "prom": prom}]}
    assert sent(run_scenario(scenario | {"event": [act(1, "a", "call")]}), "a") == ["219E8 1230E"]
    with pytest.raises(getc.Error, match="did you mean 'hang-up'"):
        run_scenario(scenario | {"event": [act(1, "a", "hangup")]})


def test_a_version_1_scenario():
    run = run_scenario(FIXTURES / "digicom-scenario-v1.toml")
    assert [(event.source, event.caller) for event in run.find("ring")] == [("base", "12345")]
