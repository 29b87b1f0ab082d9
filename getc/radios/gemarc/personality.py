"""The personality PROM 19A701923: which group it is, and the manual's rules for its contents."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import ClassVar

from getc.common.errors import InvalidValue
from getc.common.toml_table import at_place
from getc.radios.gemarc import personality_fields as fields
from getc.radios.gemarc import tones
from getc.radios.gemarc.personality_fields import NONE
from getc.radios.sheets.codecs import Value, names
from getc.radios.sheets.fields import AUTO
from getc.radios.sheets.layout import Finding, Layout, PromType, Setting, Values, note

PART_NUMBER = "19A701923"
GROUP, MICROCOMPUTER, MODEL = "radio.prom_group", "radio.microcomputer", "radio.model"

_P4, _P5, _DUPLEX = "19J706206P4", "19J706206P5", "19A703935G1"
_MICROCOMPUTERS_OF_GROUP = {"G3": (_P4, _P5), "G4": (_P5,), "G5": (_DUPLEX,)}
_GROUPS = names("G3", "G4", "G5", aliases={f"{PART_NUMBER}G{n}": f"G{n}" for n in (3, 4, 5)})
# The manual gives the P4 under both numbers.
_MICROCOMPUTERS = names(_P4, _P5, _DUPLEX, aliases={"P4": _P4, "19J700206P4": _P4, "P5": _P5, "G1": _DUPLEX})

_MODE_ADDRESS = 24
_SIMPLEX, _DUPLEX_MODE, _OLD_SIMPLEX = 0xF8, 0xF9, 0xFB
_FIXED = bytes.fromhex("29 D1 B2 DA")


def _tones_known(image: bytes, group: str) -> int:
    items = (item for item in fields.personality_fields(group, None) if item.key.endswith("_hz"))
    return sum(isinstance(item.read(image), Decimal) for item in items)


def _likely_group(image: bytes, stated: Values) -> tuple[str, str]:
    if MICROCOMPUTER in stated and stated[MICROCOMPUTER] != _P5:
        return ("G3" if stated[MICROCOMPUTER] == _P4 else "G5"), "the only group for this microcomputer"
    if MICROCOMPUTER not in stated:
        if image[_MODE_ADDRESS] == _DUPLEX_MODE:
            return "G5", "as location 25 says duplex"
        if _tones_known(image, "G5") > _tones_known(image, "G4"):
            return "G5", "as the tones have duplex codes"
    if image[20] >> 4 == 1:
        return "G3", "as only G3 records a single area"
    if stated.get(MODEL) == "CORONA" and image[fields.MODEL_ADDRESS] >> 6 == 0b10:
        return "G3", "as only G3 codes a CORONA like this"
    return "G4", "though the bytes do not prove that it is not G3"


def area_sizes(values: Values) -> list[int]:
    return [int(values[f"areas.area_{area}"]) for area in range(1, fields.AREAS + 1)]


class Personality(PromType):
    name = "gemarc-personality"
    title = "GE-MARC V personality PROM"
    size = 32
    counts_from_one = True
    statable_fields = (MODEL,)
    settings = (
        Setting(GROUP, _GROUPS.name, f'of {PART_NUMBER}: "G3", "G4", or "G5" for a duplex radio'),
        Setting(MICROCOMPUTER, _MICROCOMPUTERS.name, f'"P4" takes G3, "P5" G3 or G4, "{_DUPLEX}" G5'),
    )
    sections: ClassVar = {
        "radio": "Numbers in brackets are the manual's locations and bits.",
        "tones": f"The tones, in Hz: {' '.join(map(str, tones.NUMBERED_HZ))}",
        "areas": "These must agree with the frequency PROM. Without the area option, or with an expander, "
        "count and areas are 0; but a G3 with up to 15 channels and no expander has one area.",
    }

    def assume(self, image: bytes, stated: Values) -> tuple[dict[str, Value], list[Finding]]:
        settings, notes = dict(stated), []
        if MODEL in settings:
            with at_place(MODEL):
                settings[MODEL] = fields.models("G4").name(settings[MODEL])
        if GROUP not in settings:
            settings[GROUP], reason = _likely_group(image, settings)
            notes.append(
                note(GROUP, f"assumed {settings[GROUP]}, {reason}; see the label, and state it with --group")
            )
        allowed = _MICROCOMPUTERS_OF_GROUP[str(settings[GROUP])]
        if MICROCOMPUTER not in settings:
            settings[MICROCOMPUTER] = allowed[0]
            if allowed[1:]:
                notes.append(
                    note(MICROCOMPUTER, "assumed P4, but P5 takes G3 too; state it with --microcomputer")
                )
        bits = image[fields.MODEL_ADDRESS] >> 6
        fitting = [model for model, code in fields.models(settings[GROUP]).codes.items() if code == bits]
        if MODEL not in stated and fitting[1:]:
            others = " or ".join(fitting[1:])
            notes.append(
                note(MODEL, f"assumed {fitting[0]}, whose bits {others} has too; state it with --model")
            )
        elif MODEL in stated and not any(model.startswith(str(settings[MODEL])) for model in fitting):
            notes.append(Finding(MODEL, f"bits A and B of location 31 are not those of a {settings[MODEL]}"))
        return settings, notes

    def refuse(self, given: Mapping[str, object]) -> None:
        allowed = _MICROCOMPUTERS_OF_GROUP[str(given[GROUP])]
        if given[MICROCOMPUTER] not in allowed:
            groups = [
                group for group, parts in _MICROCOMPUTERS_OF_GROUP.items() if given[MICROCOMPUTER] in parts
            ]
            raise InvalidValue(
                f"{MICROCOMPUTER}: {given[MICROCOMPUTER]} takes PROM group {' or '.join(groups)}, "
                f"not {given[GROUP]}"
            )

    def layout(self, settings: Mapping[str, object], image: bytes) -> Layout:
        is_duplex = settings[GROUP] == "G5"
        background = (
            bytes(_MODE_ADDRESS) + bytes([_DUPLEX_MODE if is_duplex else _SIMPLEX]) + _FIXED + bytes(3)
        )
        old = {
            (_MODE_ADDRESS, _OLD_SIMPLEX): "FB is the old factory value, which Addendum 2 changes to F8; kept"
        }
        items = list(fields.personality_fields(settings[GROUP], settings.get(MODEL)))
        return Layout(items, background, {} if is_duplex else old)

    def resembles(self, image: bytes) -> bool:
        return image[25:29] == _FIXED or max(_tones_known(image, "G4"), _tones_known(image, "G5")) >= 3

    def example(self, stated: Values) -> dict[str, Value]:
        group = _likely_group(bytes(self.size), stated)[0] if GROUP not in stated else str(stated[GROUP])
        values: dict[str, Value] = {
            GROUP: group,
            MICROCOMPUTER: _MICROCOMPUTERS_OF_GROUP[group][-1],
            **stated,
        }
        values |= {"tones.group_1_hz": Decimal("996.8"), "tones.collect_hz": Decimal("662.3")}
        return values | ({"areas.count": 1, "areas.area_1": 5} if group == "G3" else {})

    def remark(self, key: str, values: Values) -> str:
        if key == "options.alert":
            return f"{values[key]} is {fields.ALERTS[str(values[key])]}"
        if key == "tones.special_call_hz" and NONE != values[key] == values["tones.group_1_hz"]:
            return 'now the same; "auto" keeps it so'
        if key.endswith("_hz") and values[key] in tones.NUMBERED_HZ:
            return f"now tone {tones.NUMBERED_HZ.index(values[key]) + 1}"
        return ""

    def review(self, values: Values, image: bytes) -> Iterator[Finding]:
        if values["prom.checksum"] != AUTO:
            stored, right = image[fields.CHECKSUM_ADDRESS], fields.checksum(image)
            yield Finding(
                "prom.checksum", f'is {stored:02X}, but the bytes sum to {right:02X}; "auto" corrects it'
            )
        yield from _review_tones(values)
        yield from _review_areas(values)
        if values[GROUP] == "G5":
            if values["options.timer_seconds"] != NONE:
                yield Finding("options.timer_seconds", 'a duplex radio has no timer; it must be "none"')
            if values["options.call_monitor"]:
                yield Finding("options.call_monitor", "must be off in a duplex radio")
        elif values["options.timer_seconds"] == NONE:
            yield Finding("options.timer_seconds", "a simplex radio needs 2.3 to 240 s")


def _review_tones(values: Values) -> Iterator[Finding]:
    for name in ("collect", "acquisition", "busy"):
        if values[f"tones.{name}_hz"] == NONE:
            yield Finding(f"tones.{name}_hz", "every radio needs this tone")
    count = values["tones.group_tones"]
    for n in range(1, fields.GROUP_TONES + 1) if isinstance(count, int) else ():
        is_set = values[f"tones.group_{n}_hz"] != NONE
        if is_set != (n <= int(count)):
            state = "is set" if is_set else "is not set"
            yield Finding("tones.group_tones", f'is {count}, but group tone {n} {state}; "auto" counts them')
            break
    if values["options.individual_decode"] != (values["tones.individual_hz"] != NONE):
        yield Finding("options.individual_decode", "must be on exactly when there is an individual tone")
    if values["options.external_alarm"] == "individual calls" and not values["options.individual_decode"]:
        yield note("options.external_alarm", "will never sound, as individual calls are not decoded")
    if values["options.switchable_busy_tone"] and values["tones.busy_hz"] != tones.BUSY_HZ:
        yield Finding("tones.busy_hz", f"must be {tones.BUSY_HZ} with the switchable busy tone")
    lights = [values[f"tones.group_{n}_call_light"] for n in range(1, fields.GROUP_TONES + 1)]
    if values["options.control_station"] and lights[0] and not all(lights):
        yield Finding(
            "tones.group_1_call_light", "in a control station, this needs all five group call lights on"
        )


def _review_areas(values: Values) -> Iterator[Finding]:
    count, channels, sizes = values["areas.count"], values["areas.channels"], area_sizes(values)
    if not isinstance(count, int) or not isinstance(channels, int):
        return
    if not all(sizes[:count]) or any(sizes[count:]):
        yield Finding("areas.count", f"is {count}, but the areas hold {', '.join(map(str, sizes))} channels")
    elif count and max(sum(sizes), fields.FEWEST_CHANNELS) != channels:
        yield Finding("areas.channels", f"is {channels}, but the areas add up to {sum(sizes)}")
    model = values[MODEL]
    if values[GROUP] != "G3" and count == 1:
        yield Finding("areas.count", f"a {values[GROUP]} without the area option has count and areas 0")
    if values[GROUP] == "G3" and not count and channels <= fields.MOST_PER_AREA:
        message = "a G3 with up to 15 channels needs one area that holds them, unless it has an expander"
        yield Finding("areas.count", message, is_problem=model != "CLASSIC")
    if model == "CORONA" and count > 1:
        yield Finding(MODEL, f'with {count} areas, a CORONA must be "{fields.CORONA_WITH_AREAS}"')
    if model == fields.CORONA_WITH_AREAS:
        if count < 2:
            yield Finding(MODEL, 'without areas, it must be "CORONA"')
        if values["tones.group_2_hz"] != NONE and not values["options.control_station"]:
            yield Finding(MODEL, "a CORONA selects either groups or areas, and this has several of both")
