"""The DIGICOM 420's PROM against the manual's examples."""

from decimal import Decimal

import pytest
from support.proms import DIGICOM, problems, started

import getc
from getc import radios
from getc.radios.digicom.options import BANDS


def digicom(changes=(), **facts):
    return started("digicom-420", changes, **facts)


def holds(prom, address, expected):
    start, data = int(address, 16), bytes.fromhex(expected)
    return prom.image[start : start + len(data)] == data


def diva(stop_on, pattern, lines):
    return {
        "diva.enabled": True,
        "diva.stop_on": stop_on,
        "diva.pattern": pattern,
        "diva.scanned_lines": lines,
    }


def tuned(slot, channel, tx_hz, rx_hz):
    values = {
        "radio.band": BANDS[slot][0],
        "channels.0.tx_mhz": "forbidden",
        "channels.0.rx_mhz": "forbidden",
    }
    return values | {f"channels.{channel}.tx_mhz": tx_hz, f"channels.{channel}.rx_mhz": rx_hz}


@pytest.mark.parametrize("head", ["keypad", "MINI 20", "mini-10"])
def test_the_starting_sheets_have_no_problem(head):
    assert digicom(head=head).findings == ()


@pytest.mark.parametrize("case", DIGICOM["talons"], ids=lambda case: case["address"])
def test_talons(case):
    lowest = case["code_0001_hz"]
    prom = digicom(tuned(case["index"], 0, lowest, lowest + case["step_hz"]))
    assert holds(prom, case["address"], case["bytes"])
    assert holds(prom, "0", "00 01 00 02")
    assert prom.image[0x465] == case["index"] << 4


def test_channels():
    *cases, forbidden = DIGICOM["channel"]
    for case in cases:
        prom = digicom(tuned(*case["input"].values()))
        assert holds(prom, case["address"], case["expected"])
        assert holds(prom, "4", forbidden["expected"])


def test_the_receive_offset_changes_the_reading_and_not_the_bytes():
    prom = radios.read_prom(digicom().image, rx_offset=-21.4)
    assert prom.values["channels.0.rx_mhz"] == 406
    assert holds(prom.edit({"channels.0.rx_mhz": 406.0125}), "0", "17 13 00 02")


def test_a_talon_in_another_slot_keeps_its_own_step():
    image = bytearray(digicom().image)
    image[0x465], image[0x4AC:0x4AE], image[:2] = 0x60, b"\x2d\x9f", b"\x12\x03"
    prom = radios.read_prom(bytes(image))
    assert prom.values["channels.0.tx_mhz"] == Decimal("161.025")
    assert "assumed 12.5 kHz" in radios.sheet(prom)
    assert radios.read_prom(bytes(image), step="6.25").values["channels.0.tx_mhz"] == Decimal("80.5125")


def test_names_own_number_and_receive_sequences():
    values = {f"line_{case['line']}.name": case["text"].lower() for case in DIGICOM["line_names"]}
    own = DIGICOM["own_number"]
    prom = digicom(
        values | {"calling.own_number": own["input"]["n1"], "radio.lines_used": own["input"]["lines_used"]}
    )
    for case in (*DIGICOM["line_names"], own, *DIGICOM["receive_sequences"]):
        assert holds(prom, case["address"], case["expected"])


@pytest.mark.parametrize("layout", DIGICOM["line_fields_offset_length"])
def test_line_layouts(layout):
    is_long, is_mini = layout == "keypad_100000n3", layout == "mini10"
    line = {"call_number": "1234G", "relay": "21998" if is_long else 75, "channel": 255}
    line |= {"state": "in use"} if is_mini else {"prefix": "16", "telephone": "12-34 56 78"}
    values = {f"line_{n}.{name}": value for n in range(10) for name, value in line.items()}
    prom = digicom(values | {"relay.five_digits": is_long}, head="MINI 10" if is_mini else "keypad")
    expected = {
        "prefix": "01 06 0B 0B 0B 0B 0B",
        "phone": "01 02 03 04 05 06 07 08",
        "as": "01 02 03 04 0C",
        "zeros": "00 00 00",
        "relay": "02 01 09 09 08" if is_long else "07 05",
        "channel": "02 05 05",
    }
    for start in DIGICOM["line_addresses"]["mini10" if is_mini else "keypad"]:
        for name, (offset, length) in DIGICOM["line_fields_offset_length"][layout].items():
            assert prom.image[int(start, 16) + offset :][:length] == bytes.fromhex(expected[name])
    if not is_mini:
        assert all(
            holds(prom, address, expected["as"]) for address in DIGICOM["line_addresses"]["keypad_as_field"]
        )


SINGLE_BYTES = {
    "keypad head, CCIR, with selective call": {},
    "modifiable digits 00101, count 2": {"relay.number_digits": "CE"},
    "rally tone, circular, 7 lines": diva("rally tone", "circular", 7),
    "rally tone, star, 7 lines": diva("rally tone", "star", 7),
    "240 ms": {"timers.carrier_before_ms": 240},
    "350 ms": {"timers.carrier_between_ms": "350 ms"},
    "2 h": {"alarm.delay_seconds": 7200},
    "10 lines scanned": {"diva.scanned_lines": 10},
    "2 lines scanned": {"diva.scanned_lines": 2},
    "1800 ms": diva("rally tone", "star", 2),
    "2400 ms": diva("carrier", "star", 2),
    "carrier, circular, 10 lines": diva("carrier", "circular", 10),
    "carrier, star, 10 lines": diva("carrier", "star", 10),
    "channel 99": {"calling.dedicated_channel": 99},
}


@pytest.mark.parametrize("case", DIGICOM["single_bytes"], ids=lambda case: case["input"])
def test_single_bytes(case):
    assert holds(digicom(SINGLE_BYTES[case["input"]]), case["address"], case["expected"])


def test_the_polarity_of_the_option_bytes():
    assert holds(digicom(), "466", "00 00 70 08 00 00 FF FF FF")
    keys = (
        "relay.enabled",
        "controls.dtmf",
        "controls.line_names",
        "calling.forwarding",
        "access.code_at_power_on",
    )
    assert holds(digicom(dict.fromkeys(keys, True)), "466", "00 80 70 00 00 40 BF FD FF")


def test_relays_line_kinds_cells_and_the_access_code():
    values = {"relay.enabled": True, "line_0.relay": 20, "relay_codes.20": 15, "relay_numbers.15": "21998"}
    prom = digicom(
        values | {"line_9.kind": "telephone with prefix", "line_9.cell": 3, "access.code": "012345"}
    )
    assert (prom.image[0x414], list(prom.image[0x4BF:0x500:16])) == (15, [2, 1, 9, 9, 8])
    assert holds(prom, "475", "01 00 0C")
    assert holds(prom, "809", "03")
    assert holds(prom, "6E1", "00 01 02 03 04 05")
    radio = radios.DigicomRadio.from_prom(prom)
    assert (radio.lines[0].relay_number, list(radio.lines), radio.channels[0].tx_hz) == (
        "21998",
        [0, 9],
        406_000_000,
    )
    assert radio.receive_sequences["ptt_release"] == (("P", 110), ("Q", 210))


@pytest.mark.parametrize(
    ("head", "changes", "key"),
    [
        ("MINI 10", {"calling.forwarding": True}, "calling.forwarding"),
        ("MINI 10", {"line_0.kind": "telephone"}, "line_0.kind"),
        ("MINI 10", {"controls.call_digits": "CDE"}, "controls.call_digits"),
        ("keypad", {"controls.crypto": "MICA", "controls.dtmf": True}, "controls.crypto"),
        ("keypad", {"calling.enabled": False, "calling.send_hang_up": True}, "calling.send_hang_up"),
        ("keypad", {"calling.standard": "ZVEI1", "calling.ptt_tones": True}, "calling.ptt_tones"),
        ("keypad", {"diva.follow_call": True}, "diva.follow_call"),
        ("keypad", diva("carrier", "star", 1) | {"diva.timer_2_ms": 50}, "diva.timer_2_ms"),
        ("keypad", {"access.code_at_power_on": True}, "access.code_at_power_on"),
        ("keypad", {"line_0.channel": 9}, "line_0.channel"),
        ("keypad", {"relay.enabled": True, "line_0.relay": 1}, "line_0.relay"),
        ("keypad", {"alarm.alarm_call": True, "alarm.delay_seconds": 30}, "alarm.alarm_call"),
        ("keypad", {"alarm.distress_call": True, "alarm.line": 3}, "alarm.line"),
        (
            "keypad",
            diva("carrier", "star", 2)
            | dict.fromkeys(("diva.rally_tone_ms", "diva.timer_1_ms", "diva.timer_2_ms"), "auto")
            | {"radio.lines_used": 2},
            "diva.scanned_lines",
        ),
        ("MINI 10", {"line_4.call_number": "12345"}, "line_4.call_number"),
        (
            "keypad",
            {"relay.enabled": True, "radio.lines_used": 2}
            | {"line_1.kind": "radio", "line_1.call_number": "12345", "line_1.channel": 0},
            "line_1.relay",
        ),
    ],
)
def test_forbidden_combinations(head, changes, key):
    assert problems(digicom(changes, head=head)) == [key]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"channels.0.tx_mhz": 406.01}, "nearest are 406.0000 and 406.0125"),
        ({"channels.0.tx_mhz": 156}, "nearest is 384.6000"),
        ({"channels.256.tx_mhz": 406}, "room only for 0 to 255"),
        ({"timers.call_limit_seconds": 100}, "nearest are 90 and 120"),
        ({"line_0.name": "BUREAU 12"}, "line_0.name: expected up to 8"),
        ({"calling.own_number": 1234}, "5 digits"),
        (diva("rally tone", "star", 8), "the most is 7"),
        ({"radio.head": "MINI 10"}, "line_0.prefix: a MINI 10's lines have no prefix"),
        ({"line_0.state": "in use"}, "a keypad's lines have no state"),
        ({"raw.464": "42"}, "belongs to"),
        ({"radio.head": "raw: 0F"}, "bits are F0"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(getc.Error, match=cause):
        digicom(changes)
