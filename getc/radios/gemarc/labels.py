"""The labels that go inside the radio's covers, with the items of Figures 3 to 5."""

from decimal import Decimal

from getc.common.tables import text_table
from getc.radios.gemarc import frequencies
from getc.radios.gemarc.frequencies import BLOCK, TEST_OFFSET, AreaExpander
from getc.radios.gemarc.personality import GROUP, PART_NUMBER, area_sizes
from getc.radios.gemarc.personality_fields import ALERTS, GROUP_TONES
from getc.radios.gemarc.plans import PLANS
from getc.radios.gemarc.radio import area_addresses
from getc.radios.sheets.fields import hex_bytes
from getc.radios.sheets.prom import Prom
from getc.radios.sheets.reports import plain

_OPTIONS = {
    "CALL MONITOR": "call_monitor",
    "AREA SELECT RECEIVER SCAN": "area_scan",
    "EXTERNAL ALARM": "external_alarm",
    "BASE STATION OPTION": "control_station",
    "VOTER COMPATIBILITY OPTION": "voter",
}


def personality_label(prom: Prom, serial: str) -> str:
    values = prom.values
    tones = [("TONE", "HZ", "CALL LIGHT")]
    groups = [f"group_{n + 1}" for n in range(GROUP_TONES)]
    for name in (*groups, "individual", "collect", "acquisition", "busy", "special_call"):
        light = "X" if values.get(f"tones.{name}_call_light") else ""
        tones.append((name.replace("_", " ").upper(), plain(values[f"tones.{name}_hz"]), light))
    timer = values["options.timer_seconds"]
    alert, sizes = str(values["options.alert"]), [size for size in area_sizes(values) if size]
    facts = [
        (
            "CARRIER CONTROL TIMER",
            f"{timer // 60} min {timer % 60} s" if isinstance(timer, Decimal) else plain(timer),
        ),
        ("ALERT TONES", f"{alert}: {ALERTS[alert]}"),
        *((title, plain(values[f"options.{name}"])) for title, name in _OPTIONS.items()),
        ("CHANNELS", plain(values["areas.channels"])),
        ("CHANNELS BY AREA", ", ".join(map(str, sizes)) or "no areas"),
    ]
    data = [
        (f"{start + 1}-{start + 8}", hex_bytes(prom.image[start : start + 8])) for start in range(0, BLOCK, 8)
    ]
    title = f"PERSONALITY PROM LABEL FOR {PART_NUMBER}{values[GROUP]}\nRADIO SERIAL NO. {serial}"
    tables = text_table(tones, "<><"), text_table(facts, "<<"), text_table([("ADDRESS", "DATA"), *data], "<<")
    return "\n\n".join([title, *tables])


def frequency_label(prom: Prom, serial: str, personality: Prom | None) -> str:
    plan, is_expander = PLANS[str(prom.values[frequencies.PLAN])], prom.type == AreaExpander.name
    lists = frequencies.channel_lists(prom.values).values()
    if personality:
        areas = area_addresses(personality, prom)
    else:
        starts = range(BLOCK, prom._kind.size, BLOCK) if is_expander else [0]
        areas = [range(start, start + len(channels)) for start, channels in zip(starts, lists, strict=False)]
    uses = {}
    for number, area in enumerate(areas, 1):
        for address in area:
            is_repeat = prom.image[address] in prom.image[area.start : address]
            uses[address] = (
                str(number) if personality or is_expander else "?",
                "repeat" if is_repeat else "",
            )
    tests = (item for item in prom._layout.fields if item.key.endswith(frequencies.TEST_KEYS))
    uses |= {item.addresses[0]: ("", "test") for item in tests}
    rows = [("ADDRESS", "DATA", "TX MHZ", "AREA", "")]
    for address in sorted(uses) if is_expander else range(TEST_OFFSET + 3):
        code = prom.image[address]
        mhz = plain(plan.decode(code)) if address in uses else ""
        rows.append((prom._kind.location(address), f"{code:02X}", mhz, *uses.get(address, ("", ""))))
    part = ("19A702785" if is_expander else "19A701922") + ("G2" if plan.name == "USA-1,ZT" else "G1")
    title = f"FREQUENCY PROM LABEL FOR {part}\nFREQUENCY PLAN {plan.name}\nRADIO SERIAL NO. {serial}"
    fill = (
        f"\n\nOTHER LOCATIONS: 00 BEFORE AREA 1, {plan.fill:02X} WITHIN AREAS, FF AFTER THEM"
        if is_expander
        else ""
    )
    return f"{title}\n\n{text_table(rows, '><<<<')}{fill}"
