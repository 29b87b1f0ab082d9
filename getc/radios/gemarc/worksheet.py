"""The worksheet, from which a radio's personality and frequency PROMs are built to match."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name
from getc.common.toml_table import as_list, at_place
from getc.radios.gemarc import frequencies
from getc.radios.gemarc import personality_fields as fields
from getc.radios.gemarc.frequencies import PLAN, AreaExpander, RfProm
from getc.radios.gemarc.personality import GROUP, MICROCOMPUTER, MODEL, Personality
from getc.radios.gemarc.plans import PLAN_NAMES, PLANS, Plan
from getc.radios.gemarc.radio import check_set
from getc.radios.sheets.codecs import Flag, Value, spelling
from getc.radios.sheets.fields import AUTO
from getc.radios.sheets.layout import Finding, Values, note
from getc.radios.sheets.prom import Prom, encode, layout_for, read_settings
from getc.radios.sheets.writing import Entry, comment, entries, heading, section_lines

WORKSHEET = "gemarc-set"
_EXPANDER, _CODES = "radio.expander", "radio.option_codes"
_COLLECT_LENGTH, _AREA_COUNT = "the collect tone length", "the number of areas"
_MEANING_OF_CODE: dict[str, tuple[str, Value]] = {
    **{code: ("options.alert", code) for code in fields.ALERTS},
    **{code: (_COLLECT_LENGTH, count) for code, count in {"H0": 0, **fields.COLLECT_LENGTHS}.items()},
    **{f"F{n}": (_AREA_COUNT, max(n, 1)) for n in range(frequencies.EXPANDER_AREAS + 1)},
    "JD": ("options.individual_decode", True),
    "J0": ("options.individual_decode", False),
    "KA": ("options.external_alarm", "individual calls"),
    "KB": ("options.external_alarm", "all calls"),
    "B0": ("tones.special_call_hz", AUTO),
}
_SECTIONS = ("radio", "tones", "options", "areas", "prom", "raw")
_SET_BY_CODES = ("alert", "individual_decode", "external_alarm")


@dataclass(frozen=True)
class PromSet:
    """A radio's matching PROMs."""

    personality: Prom
    frequencies: Prom
    """The RF PROM or the area expander."""
    findings: tuple[Finding, ...]


def build_set(given: Mapping[str, object], rotation: int = 0) -> PromSet:
    """Each area's list starts `rotation` channels in, which scatters a fleet over the repeaters."""
    rest = dict(given)
    for key in rest:
        if "." in key and (section := key.partition(".")[0]) not in _SECTIONS:
            raise unknown_name("section", section, _SECTIONS)
        if key.startswith("radio.") and key not in (
            known := (GROUP, MICROCOMPUTER, MODEL, PLAN, _EXPANDER, _CODES)
        ):
            raise unknown_name("key", key, known)
    for key in (GROUP, MODEL, PLAN):
        if key not in rest:
            raise InvalidValue(f"{key} is missing")
    with at_place(PLAN):
        plan = PLANS[PLAN_NAMES.name(rest.pop(PLAN))]
    with at_place(_EXPANDER):
        has_expander = bool(Flag().encode(rest.pop(_EXPANDER, False)))
    with at_place(MODEL):
        model = fields.models("G4").name(rest[MODEL]).removesuffix(" with areas")
    with at_place(_CODES):
        coded = _read_codes(rest.pop(_CODES, []))
    lists = _take_areas(rest, plan)
    if (ordered := coded.pop(_AREA_COUNT, len(lists))) != len(lists):
        raise InvalidValue(f"{_CODES}: option F is for {ordered} areas, but [areas] has {len(lists)}")
    collect_length = int(coded.pop(_COLLECT_LENGTH, 0))
    sizes = (_expander_sizes if has_expander else _rf_sizes)(lists, collect_length)
    areas = [
        list(islice(cycle(area), rotation % len(area), rotation % len(area) + size))
        for area, size in zip(lists, sizes, strict=True)
    ]

    rest[MODEL] = fields.CORONA_WITH_AREAS if model == "CORONA" and len(areas) > 1 else model
    personality = _personality(rest, coded, sizes, has_expander)
    other = _expander(plan, areas) if has_expander else _rf_prom(plan, areas, model)
    findings = [*personality.findings, *other.findings, *check_set(personality, other)]
    # Lists that end on the lowest frequency look short in the bytes, but these were built to length.
    findings = [finding for finding in findings if not re.fullmatch(r"channels|area_[0-9]", finding.key)]
    # Nothing in a worksheet comes from an old PROM, so nothing in it has a claim to be kept.
    if problem := next((finding for finding in findings if finding.is_problem), None):
        raise InvalidValue(str(problem))
    if sizes != [len(area) for area in lists]:
        findings.append(
            note("areas", f"frequencies are repeated to make {', '.join(map(str, sizes))} channels")
        )
    return PromSet(personality, other, tuple(findings))


def build_sets(given: Mapping[str, object], radios: int) -> list[PromSet]:
    first = build_set(given)
    # The orders come round again, so a large fleet needs only a few builds.
    period = math.lcm(*(len(as_list(area)) for key, area in given.items() if key.startswith("areas.")))
    different = [first, *(build_set(given, rotation) for rotation in range(1, min(period, radios)))]
    return list(islice(cycle(different), radios))


def _read_codes(codes: object) -> dict[str, Value]:
    meanings: dict[str, Value] = {}
    for typed in re.findall(r"[^\s,]+", codes) if isinstance(codes, str) else as_list(codes):
        # The manual prints the standard option with both a zero and a letter O.
        if (code := spelling(typed).upper().replace("O", "0")) not in _MEANING_OF_CODE:
            known = "B0, F0 to F7, H0, HA to HD, J0, JD, KA, KB and M0 to M3"
            raise InvalidValue(f"unknown code {quoted(typed)}; the manual explains only {known}")
        key, value = _MEANING_OF_CODE[code]
        if meanings.setdefault(key, value) != value:
            raise InvalidValue(f"{code} contradicts another {code[0]} option")
    return meanings


def _take_areas(rest: dict[str, object], plan: Plan) -> list[list[Value]]:
    given = {key: rest.pop(key) for key in list(rest) if key.startswith("areas.")}
    keys = [f"areas.{n}" for n in range(1, len(given) + 1)]
    if not given or set(given) != set(keys):
        raise InvalidValue(
            "[areas] needs lists of frequencies, numbered from 1 without a gap: 1 = [820.6875]"
        )
    lists = []
    for key in keys:
        with at_place(key):
            if not (area := [plan.decode(plan.encode(value)) or 0 for value in as_list(given[key])]):
                raise InvalidValue("has no frequencies")
        lists.append(area)
    return lists


def _limit(what: str, count: int, most: int, where: str) -> None:
    if count > most:
        raise InvalidValue(f"{what}: {count} is too many; {where} has room for {most}")


def _rf_sizes(lists: Sequence[Sequence[Value]], collect_length: int) -> list[int]:
    sizes = [len(area) for area in lists]
    _limit("areas", len(sizes), fields.AREAS, "a radio without the expander")
    most_per_area = fields.MOST_PER_AREA if len(sizes) > 1 else fields.MOST_CHANNELS
    for n, size in enumerate(sizes, 1):
        _limit(f"channels in areas.{n}", size, most_per_area, "an area")
    _limit("channels", sum(sizes), fields.MOST_CHANNELS, "the RF PROM")
    _limit("channels", sum(sizes), collect_length or fields.MOST_CHANNELS, "this option H")
    # As in Figure 3: the last area fills up first, then the one before.
    for n in reversed(range(len(sizes))):
        missing = max(collect_length, fields.FEWEST_CHANNELS, sum(sizes)) - sum(sizes)
        sizes[n] = min(sizes[n] + missing, most_per_area)
    return sizes


def _expander_sizes(lists: Sequence[Sequence[Value]], collect_length: int) -> list[int]:
    _limit("areas", len(lists), frequencies.EXPANDER_AREAS, "the expander")
    for n, area in enumerate(lists, 1):
        _limit(f"channels in areas.{n}", len(area), frequencies.EXPANDER_MOST_PER_AREA, "an area")
        _limit(f"channels in areas.{n}", len(area), collect_length or len(area), "this option H")
    return [max(collect_length, fields.FEWEST_CHANNELS, *map(len, lists))] * len(lists)


def _personality(given: dict[str, object], coded: Values, sizes: list[int], has_expander: bool) -> Prom:
    kind = Personality()
    settings = read_settings(kind, given)
    by_key = {item.key: item for item in fields.personality_fields(settings[GROUP], None)}
    for key, value in coded.items():
        with at_place(key):
            item, typed = by_key[key], given.get(key, value)
            is_auto = item.is_auto(value), item.is_auto(typed)
            if is_auto == (True, False) or (not any(is_auto) and item.encode(typed) != item.encode(value)):
                raise InvalidValue(f"{quoted(typed)} contradicts {_CODES}")
    has_individual_tone = spelling(given.get("tones.individual_hz", fields.NONE)) != fields.NONE
    values = {"options.individual_decode": has_individual_tone, **coded, **given}
    values["areas.channels"] = sizes[0] if has_expander else sum(sizes)
    is_small_g3 = settings[GROUP] == "G3" and sizes[0] <= fields.MOST_PER_AREA
    if not has_expander and (len(sizes) > 1 or is_small_g3):
        values |= {"areas.count": len(sizes), **{f"areas.area_{n}": size for n, size in enumerate(sizes, 1)}}
    return encode(kind, values, use_defaults=True)


def _rf_prom(plan: Plan, areas: list[list[Value]], model: str) -> Prom:
    channels = [channel for area in areas for channel in area]
    is_small_centura = model.startswith("CENTURA") and len(channels) == fields.FEWEST_CHANNELS
    tests = frequencies.CENTURA_TESTS if is_small_centura else frequencies.USUAL_TESTS
    values = {f"channels.{n}": channel for n, channel in enumerate(channels, 1)}
    return encode(RfProm(), {PLAN: plan.name, frequencies.TEST_LOCATIONS: tests, **values})


def _expander(plan: Plan, areas: list[list[Value]]) -> Prom:
    values = {
        f"area_{a}.{n}": channel for a, area in enumerate(areas, 1) for n, channel in enumerate(area, 1)
    }
    return encode(AreaExpander(), {PLAN: plan.name, frequencies.AREAS: len(areas), **values})


def new_worksheet(stated: Values) -> str:
    kind, stated = Personality(), dict(stated)
    with at_place(PLAN):
        plan = PLAN_NAMES.name(stated.pop(PLAN, "USA-1"))
    example = kind.example(stated | read_settings(kind, stated))
    encode(kind, example, use_defaults=True)
    layout = layout_for(kind, example)
    sections = entries(kind, layout, {item.key: item.default for item in layout.fields} | example)
    sections["radio"] += [
        Entry("plan", {"": plan}, about=PLAN_NAMES.hint),
        Entry("expander", {"": False}, about="the area expander in place of the RF PROM; CLASSIC only"),
        Entry(
            "option_codes",
            {"": "H0 M0 KB"},
            about="HA to HD: 5 to 20 channels; M0 to M3: alerts; KA, KB: "
            "external alarm on individual or all calls; also JD, J0, B0 and F0 to F7",
        ),
    ]
    sections["options"] = [entry for entry in sections["options"] if entry.name not in _SET_BY_CODES]
    lines = heading("GE-MARC V worksheet for a radio's two PROMs", WORKSHEET)
    for name in ("radio", "tones", "options"):
        lines += section_lines(kind, name, sections[name])
    lines += ["", "[areas]", *comment("Each area's transmit MHz, once each. Repeats are added as needed.")]
    return "\n".join([*lines, f"1 = [{', '.join(map(str, frequencies.example_frequencies(plan)))}]", ""])
