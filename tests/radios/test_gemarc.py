"""The GE-MARC V PROMs against the tables and examples of LBI-31161B."""

import re
from decimal import Decimal

import pytest
from support import proms
from support.proms import GEMARC, problems, started

import getc
from getc import radios
from getc.radios.gemarc.worksheet import build_set

PERSONALITY = "gemarc-personality"


def by_source(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["source"])


def worksheet(areas, changes=(), rotation=0):
    values = {
        "radio.prom_group": "G4",
        "radio.microcomputer": "P5",
        "radio.model": "CLASSIC",
        "radio.plan": "USA-1",
    }
    values |= {"tones.group_1_hz": 996.8, "tones.collect_hz": 662.3}
    return build_set(
        values | {f"areas.{n}": area for n, area in enumerate(areas, 1)} | dict(changes), rotation
    )


def channels(count, start=1):
    return [816_012_500 + 25_000 * n for n in range(start, start + count)]


@pytest.mark.parametrize(("mode", "group"), [("simplex", "G4"), ("duplex", "G5")])
def test_every_tone(mode, group):
    start = started(PERSONALITY, group=group)
    for tone in GEMARC["tones"]:
        codes = {name: bytes.fromhex(code) for name, code in tone[mode].items() if name != "count"}
        name, address = {
            "acquisition": ("acquisition", 14),
            "busy": ("busy", 16),
            "alternate busy": ("busy", 16),
        }.get(tone["tone"], ("collect", 12))
        prom = start.edit({f"tones.{name}_hz": tone["hz"]})
        assert prom.image[address : address + 2] == codes["system"]
        assert float(prom.values[f"tones.{name}_hz"]) == tone["hz"]
        if "group" in codes:
            changes = {"tones.group_2_hz": tone["hz"], "tones.individual_hz": tone["hz"]}
            image = start.edit(changes | {"tones.individual_call_light": True}).image
            assert (image[2:4], image[10:12]) == (codes["group"], codes["group_call_light"])


@pytest.mark.parametrize("case", GEMARC["carrier_control_timer"], ids=lambda case: case["byte"])
def test_the_timer_is_rounded_as_the_manual_says_but_never_silently(case):
    prom = started(PERSONALITY, {"options.timer_seconds": case["seconds"]})
    assert prom.image[23] == int(case["byte"], 16)
    assert any("is stored as" in str(finding) for finding in prom.findings) == (case["seconds"] != 2.3)


@by_source(GEMARC["personality"])
def test_personality_examples(case):
    given = case["input"]
    values = {
        "radio.prom_group": given["prom"],
        "radio.model": given["model"],
        "tones.special_call_hz": given["special_call_hz"] or "none",
        "options.area_scan": given["area_select_rx_scan"],
        "options.switchable_busy_tone": given["switchable_alternate_busy"],
        "options.timer_seconds": given["cct_seconds"],
        "options.external_alarm": "KA" if given["alarm_individual_only"] else "KB",
        **{f"tones.{key}": given[key] for key in ("collect_hz", "acquisition_hz", "busy_hz")},
        **{f"options.{key}": given[key] for key in ("call_monitor", "control_station", "voter", "alert")},
    }
    named = {f"group_{n}": tone for n, tone in enumerate(given["group_tones"], 1)}
    for name, tone in (named | {"individual": given["individual_tone"]}).items():
        if tone:
            values |= {f"tones.{name}_hz": tone["hz"], f"tones.{name}_call_light": tone["call_light"]}
    if given["control_station"]:
        values |= {f"tones.group_{n}_call_light": True for n in range(1, 6)}
    areas = [channels(size) for size in given["area_channels"] or [given["channels"]]]
    assert worksheet(areas, values).personality.image == bytes.fromhex(case["expected"])


@by_source(GEMARC["personality"])
def test_factory_images_pass_with_a_note_and_keep_their_fb(case):
    image = bytes.fromhex(case["before_addendum_2"])
    prom = radios.read_prom(image, group=case["input"]["prom"], model=case["input"]["model"])
    assert (prom.type, problems(prom), prom.values["raw.25"]) == (PERSONALITY, [], "FB")
    assert prom.values["radio.model"] == case["input"]["model"]
    without = re.sub(r'(?m)^25 = "FB"$', "", radios.sheet(prom))
    assert proms.built(without).image == bytes.fromhex(case["expected"])


def test_a_wrong_checksum_is_kept_until_told_otherwise():
    prom = radios.read_prom(proms.EXAMPLE_2[:29] + b"\x8d" + proms.EXAMPLE_2[30:])
    assert problems(prom) == ["prom.checksum"]
    assert prom.edit({"options.voter": True}).image[29] == 0x8D
    assert prom.edit({"prom.checksum": "auto"}).image == proms.EXAMPLE_2


@pytest.mark.parametrize(
    ("key", "location", "bit"),
    [
        ("call_monitor", 13, 0),
        ("area_scan", 15, 0),
        ("switchable_busy_tone", 17, 0),
        ("individual_decode", 31, 5),
        ("control_station", 32, 6),
        ("voter", 32, 5),
    ],
)
def test_single_bit_options_of_table_2(key, location, bit):
    off, on = (started(PERSONALITY, {f"options.{key}": state}).image for state in (False, True))
    assert (off[location - 1] >> bit & 1, on[location - 1] ^ off[location - 1]) == (0, 1 << bit)


def test_alerts_and_option_h_take_the_manuals_codes():
    assert [started(PERSONALITY, {"options.alert": f"m{n}"}).image[31] & 3 for n in range(4)] == [2, 3, 1, 0]
    assert started(PERSONALITY, {"areas.channels": "HD"}).image[30] & 0x1F == 20


@pytest.mark.parametrize(
    ("image", "group"), [(bytes.fromhex(GEMARC["personality"][0]["expected"]), "G3"), (proms.EXAMPLE_2, "G4")]
)
def test_the_group_is_never_guessed_silently(image, group):
    assert f"radio.prom_group: assumed {group}" in radios.sheet(radios.read_prom(image))
    assert "prom_group: assumed" not in radios.sheet(radios.read_prom(image, group=group))


def test_a_duplex_prom():
    image = started(PERSONALITY, group="G5").image
    assert image[23:25] == b"\x00\xf9"
    prom = radios.read_prom(image)
    assert (prom.values["radio.prom_group"], prom.values["tones.collect_hz"]) == ("G5", Decimal("662.3"))


@pytest.mark.parametrize(
    ("microcomputer", "group"), [("P4", "G4"), ("19J700206P4", "G5"), ("P5", "G5"), ("19A703935G1", "G3")]
)
def test_forbidden_pairings(microcomputer, group):
    with pytest.raises(getc.Error, match=f"takes PROM group .*, not {group}"):
        started(PERSONALITY, {"radio.microcomputer": microcomputer}, group=group)


@pytest.mark.parametrize("case", GEMARC["channels"], ids=lambda case: f"{case['plan']}-{case['channel']}")
def test_channel_codes(case):
    prom = started("gemarc-rf", {"channels.1": case["tx_hz"]}, plan=case["plan"])
    assert prom.image[0] == int(case["code"], 16)
    assert prom.image[28] == prom.image[29] == GEMARC["channel_plans"][case["plan"]]["code_offset_and_fill"]
    assert re.search(rf"\n1 = .*channel {case['channel']:03}", radios.sheet(prom))


@by_source(GEMARC["rf_prom"])
def test_rf_examples(case):
    given = case["input"]
    made = worksheet(
        given["areas_tx_hz"], {"radio.plan": given["plan"], "radio.option_codes": ["HD", "F3", "BO"]}
    )
    assert made.frequencies.image == bytes.fromhex(case["expected"])
    radio = radios.GemarcRadio.from_proms(made.personality, made.frequencies)
    assert [len(area) for area in radio.areas_tx_hz] == case["expected_area_channels"]
    assert radios.read_prom(made.frequencies.image).values["radio.plan"] == given["plan"]


@by_source(GEMARC["area_expander"])
def test_expander_examples(case):
    given = case["input"]
    made = worksheet(given["areas_tx_hz"], {"radio.plan": given["plan"], "radio.expander": True})
    assert made.frequencies.image == bytes.fromhex(" ".join(case["expected"].values()))
    assert (made.personality.image[20:23], made.personality.image[30] & 0x1F) == (
        bytes(3),
        given["channels_per_area"],
    )
    dump = radios.read_prom(made.frequencies.image)
    assert (dump.type, dump.values["radio.plan"], problems(dump)) == ("gemarc-expander", given["plan"], [])
    radio = radios.GemarcRadio.from_proms(made.personality, dump)
    assert list(radio.areas_tx_hz[4]) == given["areas_tx_hz"][4]


def test_the_last_channel_of_figure_5s_area_5_is_not_taken_for_the_fill():
    assert "5,20,816.0125" in radios.channels_csv(radios.read_prom(proms.FIGURE_5)).split()


def test_a_five_channel_centura_has_its_test_frequencies_in_6_to_8():
    image = worksheet([channels(2)], {"radio.model": "centura"}).frequencies.image
    assert image == bytes.fromhex("01 02 01 02 01 00 64 C7") + bytes(24)
    assert radios.read_prom(image).values["radio.test_locations"] == "6-8"


def test_a_corona_with_areas_clears_bit_a():
    assert worksheet([channels(3), channels(3)], {"radio.model": "CORONA"}).personality.image[30] >> 6 == 0b01


def test_a_fleet_is_scattered_as_in_figure_1a():
    orders = [list(worksheet([channels(5)], rotation=n).frequencies.image[:5]) for n in (0, 1, 4, 5)]
    assert orders == [[1, 2, 3, 4, 5], [2, 3, 4, 5, 1], [5, 1, 2, 3, 4], [1, 2, 3, 4, 5]]


EXPANDER = {"radio.expander": True}


@pytest.mark.parametrize(
    ("areas", "changes", "cause"),
    [
        ([channels(30)], {}, "30 is too many"),
        ([channels(16), channels(1)], {}, "areas.1: 16 is too many"),
        ([channels(15), channels(15)], {}, "room for 29"),
        ([channels(1)] * 6, {}, "room for 5"),
        ([channels(1)] * 8, EXPANDER, "room for 7"),
        ([channels(21)], EXPANDER, "room for 20"),
        ([channels(17, 1 + 17 * n) for n in range(6)], EXPANDER, "102 different"),
        ([channels(5)], EXPANDER | {"radio.model": "CORONA"}, "only a CLASSIC"),
        ([channels(6)], {"radio.option_codes": "HA"}, "option H has room for 5"),
        ([channels(5)], {"radio.option_codes": "F3"}, "for 3 areas"),
        ([channels(5)], {"radio.option_codes": "M1 M2"}, "contradicts"),
        ([channels(5)], {"radio.option_codes": "M1", "options.alert": "M2"}, "contradicts"),
        ([channels(5)], {"radio.option_codes": "C2"}, "unknown code 'C2'"),
        ([channels(5)] * 2, {"radio.model": "CORONA", "tones.group_2_hz": 604.2}, "either groups or areas"),
        ([[820.69]], {}, "nearest are 820.6875 and 820.7125"),
        ([[865.6875]], {}, "receive frequency, give 820.6875"),
        ([[811.0375]], {}, "it is in plan USA-2"),
        ([channels(5)], {"tones.collect_hz": 660}, "collect_hz.*631.5 and 662.3"),
        ([channels(5)], {"options.votor": True}, "did you mean 'options.voter'"),
        ([channels(5)], {"options.timer_seconds": 241}, "nearest is 240"),
    ],
)
def test_a_worksheet_refuses(areas, changes, cause):
    with pytest.raises(getc.Error, match=cause):
        worksheet(areas, changes)


def test_a_pair_is_checked_against_each_other():
    personality, rf = radios.read_prom(proms.FIGURE_3_PERSONALITY), radios.read_prom(proms.FIGURE_3_RF)
    assert radios.check_set(rf, personality) == []
    assert "holds 20 channels, and the personality has 29" in str(
        radios.check_set(radios.read_prom(proms.EXAMPLE_2), rf)[0]
    )
    assert "areas.count" in [
        item.key for item in radios.check_set(personality, radios.read_prom(proms.FIGURE_5))
    ]


def test_the_interfered_frequency_gets_a_note_in_usa_1_only():
    def is_noted(plan):
        return "interferes" in radios.sheet(started("gemarc-rf", {"channels.1": 819.5875}, plan=plan))

    assert (is_noted("USA-1"), is_noted("ZT")) == (True, False)


def test_the_label_has_the_items_of_figure_4():
    pair = radios.read_prom(proms.FIGURE_3_PERSONALITY), radios.read_prom(proms.FIGURE_4_RF)
    text = " ".join(radios.label(*pair, serial="3260103").split())
    for item in (
        "19A701923G4",
        "19A701922G2",
        "NO. 3260103",
        "GROUP 1 911.5 X",
        "1, 4, 15",
        "6 72 818.8125 3",
        "31 66 818.5125",
    ):
        assert item in text
