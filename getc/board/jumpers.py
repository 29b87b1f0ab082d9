"""The jumpers of LBI-31858's Table 1 and of its addendum for the G2 shelf."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from getc._native import lib
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.text import quoted

OPEN = "open"


class Jumper(NamedTuple):
    standard: str
    when_open: int = 0
    """The GETC_JUMPER_ bits for no jumper, and for any other place unless `when_moved` says otherwise."""
    when_moved: int = 0


JUMPERS = {
    "J11": Jumper("1-2", lib.GETC_JUMPER_NO_LINE_RX),
    "J12": Jumper("1-2", lib.GETC_JUMPER_NO_CTS),
    "J13": Jumper("1-2", lib.GETC_JUMPER_NO_BSL_ECHO),
    "J14": Jumper("1-2", lib.GETC_JUMPER_NO_MASTER),
    "J15": Jumper("1-2", lib.GETC_JUMPER_NO_BACKUP),
    "J16": Jumper("1-2", lib.GETC_JUMPER_NO_BSL_SELECT),
    "J17": Jumper("1-2", lib.GETC_JUMPER_NO_LSD_OUT),
    "J18": Jumper("1-2", lib.GETC_JUMPER_NO_LSD_IN),
    "J20": Jumper("1-2"),
    "J21": Jumper("1-2", lib.GETC_JUMPER_NO_FAST_DETECTOR),
    "J22": Jumper("1-2"),
    "J24": Jumper("1-2", lib.GETC_JUMPER_NO_BSL_SELECT),
    "J25": Jumper("1-2", lib.GETC_JUMPER_NO_LSD_OUT),
    "J26": Jumper("1-2", lib.GETC_JUMPER_NO_LOCK),
    "J28": Jumper("1-2", lib.GETC_JUMPER_NO_SYNC_IN),
    "J29": Jumper("1-2"),
    "J30": Jumper("2-3 4-5", lib.GETC_JUMPER_NO_CLOCK),
    "J44": Jumper("2-3"),
    "J45": Jumper("1-2"),
    "J46": Jumper("2-3"),
    "J47": Jumper("1-2", lib.GETC_JUMPER_NO_BSL_SELECT),
    "J48": Jumper("1-2", lib.GETC_JUMPER_NO_BSL_SELECT),
    "J50": Jumper("1-2"),
    "J51": Jumper("2-3"),
    "J52": Jumper("2-3", lib.GETC_JUMPER_NO_BSL_TX, lib.GETC_JUMPER_INVERT_BSL_TX),
    "J53": Jumper("2-3", lib.GETC_JUMPER_NO_BSL_RX, lib.GETC_JUMPER_INVERT_BSL_RX),
}

JumperChanges = Mapping[str, str | bool | None]


def jumper_settings(changes: JumperChanges | None) -> dict[str, str]:
    """Every jumper's place: the manual's, with `changes` such as {"J13": "open", "J52": "1-2"}."""
    if not isinstance(changes, Mapping | None):
        raise InvalidValue(f"jumpers are a mapping such as {{'J13': 'open'}}, not {quoted(changes)}")
    settings = {name: jumper.standard for name, jumper in JUMPERS.items()}
    for typed, place in (changes or {}).items():
        name = one_of("jumper", typed, JUMPERS)
        settings[name] = JUMPERS[name].standard if place is True else _place(name, place)
    return settings


def _place(name: str, typed: str | bool | None) -> str:
    text = typed.strip().lower() if isinstance(typed, str) else typed
    if text in (None, False, OPEN, "off", "out", "removed"):
        return OPEN
    pins = re.sub(r"[-&, ]", "", text) if isinstance(text, str) else ""
    places = [JUMPERS[name].standard, "1-2", "2-3"]
    for place in places:
        if pins == re.sub(r"\D", "", place):
            return place
    choices = ", ".join(quoted(place) for place in dict.fromkeys(places))
    raise InvalidValue(f"jumper {name} can be at {choices} or 'open', not {quoted(typed)}")


def jumper_input(settings: Mapping[str, str]) -> int:
    bits = 0
    for name, place in settings.items():
        jumper = JUMPERS[name]
        if place != jumper.standard:
            bits |= jumper.when_moved if place != OPEN and jumper.when_moved else jumper.when_open
    return bits
