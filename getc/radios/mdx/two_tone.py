"""The tone tables of the Type 99 option, and the calls that each one answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from getc.audio.tones import values
from getc.audio.tones.tables import TYPE99_DIAGONAL_HZ
from getc.common.errors import InvalidValue
from getc.common.toml_table import at_place, choice, read_table
from getc.radios.mdx.settings import MdxSettings

MOST_TABLES = 3
# The slots of each call's tones.
CALL_FORMATS = {
    "type99": {"individual": "ab", "group": "ad", "super": "cd"},
    "motorola": {"individual": "ab", "group": "cb", "quick": "b"},
}


@dataclass(frozen=True)
class ToneTable:
    format: str
    tones_hz: dict[str, float]
    """By slot: a, b, c and d."""

    def check(self, call: str) -> None:
        slots = CALL_FORMATS[self.format][
            choice(f"{self.format} call", list(CALL_FORMATS[self.format]))(call)
        ]
        if missing := [slot for slot in slots if slot not in self.tones_hz]:
            raise InvalidValue(f"a {call} call needs tone {missing[0]} in its tone table")

    def call_hz(self, call: str, settings: MdxSettings) -> list[float]:
        tones = [self.tones_hz[slot] for slot in CALL_FORMATS[self.format][call]]
        if len(set(tones)) > 1:
            return tones
        if self.format == "motorola":
            return tones[:1]
        tones[settings.diagonal_replaces == "second"] = self.tones_hz["d"]
        return tones

    def answered_call(
        self, calls: Sequence[str], heard: Sequence[float], settings: MdxSettings
    ) -> str | None:
        tolerance = settings.tone_tolerance_percent / 100
        for call in calls:
            wanted = self.call_hz(call, settings)
            errors = (abs(hz / own - 1) for hz, own in zip(heard, wanted, strict=True))
            if len(wanted) == len(heard) and max(errors) <= tolerance:
                return call
        return None


def read_tone_table(table: Any) -> ToneTable:
    readers = {"format": choice("format", list(CALL_FORMATS)), **dict.fromkeys(("code", *"abcd"), str)}
    given = read_table(table, readers, ["format"])
    is_ge = (name := given.pop("format")) == "type99"
    tones = {"d": TYPE99_DIAGONAL_HZ} if is_ge else {}
    if "code" in given:
        tones["a"], tones["b"] = values.code_tones(name, given.pop("code"))
    if "d" in given and not is_ge:
        raise InvalidValue("a Motorola table has tones a, b and c, and no d")
    for slot, text in given.items():
        with at_place(slot):
            tones[slot] = (values.parse_type99_tone if is_ge else values.parse_motorola_tone)(text)
    return ToneTable(name, dict(sorted(tones.items())))
