"""The two frequency PROMs: the 32-byte RF PROM and the 512-byte area expander."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import ClassVar

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.common.units import format_mhz
from getc.radios.gemarc.personality_fields import FEWEST_CHANNELS, MOST_CHANNELS
from getc.radios.gemarc.plans import PLAN_NAMES, PLANS, RECEIVE_OFFSET_HZ, Plan
from getc.radios.sheets.codecs import Number, OrWord, Value, megahertz, names, read_hz
from getc.radios.sheets.fields import Field
from getc.radios.sheets.layout import Finding, Layout, PromType, Setting, Values, note

PLAN, TEST_LOCATIONS, AREAS = "radio.plan", "radio.test_locations", "radio.areas"
UNUSED = "unused"
USUAL_TESTS, CENTURA_TESTS = "30-32", "6-8"
EXPANDER_AREAS = 7
EXPANDER_MOST_PER_AREA = 20
EXPANDER_MOST_FREQUENCIES = 100
BLOCK = 32
TEST_OFFSET = 29
TEST_KEYS = ("test_low_mhz", "test_middle_mhz", "test_high_mhz")

_INTERFERED_HZ = (816_387_500, 819_587_500)
_PLAN_SETTING = Setting(PLAN, PLAN_NAMES.name, PLAN_NAMES.hint)
_CHANNELS_ABOUT = (
    "Transmit MHz by position. One that is left out is unused. The radio receives 45 MHz higher."
)


def _block_fields(plan: Plan, section: str, start: int, channels: int, test_offset: int) -> Iterator[Field]:
    codec = OrWord(plan, {UNUSED: plan.fill})
    for n in range(channels):
        yield Field(f"{section}.{n + 1}", [start + n], codec, UNUSED, presence="sparse")
    for n, (name, code) in enumerate(zip(TEST_KEYS, plan.test_codes, strict=True)):
        yield Field(
            f"{section}.{name}", [start + test_offset + n], plan, plan.decode(code) or 0, presence="optional"
        )


def channel_lists(values: Values) -> dict[str, list[Value]]:
    """By section, up to the last channel in use."""
    lists: dict[str, list[Value]] = {}
    for key, value in values.items():
        section, _, name = key.partition(".")
        if section != "raw" and name.isdigit():
            lists.setdefault(section, []).append(value)
    for channels in lists.values():
        while channels and channels[-1] == UNUSED:
            channels.pop()
    return lists


def _has_tests(block: bytes, offset: int) -> bool:
    return any(block[offset : offset + 3] == plan.test_codes for plan in PLANS.values())


class _FrequencyProm(PromType):
    def _assume_plan(self, blocks: Sequence[bytes], stated: Values) -> tuple[dict[str, Value], list[Finding]]:
        if PLAN in stated:
            return dict(stated), []

        def evidence(plan: Plan) -> int:
            return sum(BLOCK * (plan.test_codes in block) + block.count(plan.fill) for block in blocks)

        plan = max(PLANS.values(), key=evidence)
        alike = [other.name for other in PLANS.values() if other.fill == plan.fill and other != plan]
        if not evidence(plan):
            reason = "with nothing in the bytes to go by"
        elif alike:
            reason = f"but the same codes serve {' and '.join(alike)}, with other frequencies"
        else:
            reason = "from its fill and test codes"
        return {**stated, PLAN: plan.name}, [
            note(PLAN, f"assumed {plan.name}, {reason}; state it with --plan")
        ]

    def reword(self, values: dict[str, Value]) -> None:
        # The fill is also the lowest frequency, which it must be where a channel follows. Lists are all
        # one length, and at least five, so one that looks a channel short ends on it too.
        lowest = megahertz(PLANS[str(values[PLAN])].lowest_hz)
        lists = channel_lists(values)
        longest = max([FEWEST_CHANNELS, *map(len, lists.values())])
        for section, channels in lists.items():
            if len(channels) == longest - 1:
                channels.append(UNUSED)
            values |= {f"{section}.{n}": lowest for n, value in enumerate(channels, 1) if value == UNUSED}

    def remark(self, key: str, values: Values) -> str:
        if key.endswith(TEST_KEYS[0]):
            return "test frequencies that are left out become the plan's"
        if not isinstance(values[key], Decimal) or key.endswith(TEST_KEYS):
            return ""
        hz, plan = read_hz(values[key]), PLANS[str(values[PLAN])]
        return f"channel {plan.channel_number(hz):03}, receives {format_mhz(hz + RECEIVE_OFFSET_HZ)}"

    def review(self, values: Values, image: bytes) -> Iterator[Finding]:
        plan = PLANS[str(values[PLAN])]
        lowest = megahertz(plan.lowest_hz)
        for section, channels in channel_lists(values).items():
            for name, code in zip(TEST_KEYS, plan.test_codes, strict=True):
                if values[f"{section}.{name}"] != plan.decode(code):
                    yield Finding(f"{section}.{name}", f"the manual has {plan.decode(code)} here")
            if lowest in channels:
                key = f"{section}.{channels.index(lowest) + 1}"
                yield note(key, f"is {lowest} MHz, which is also what a position left unused comes to")
            for hz in _INTERFERED_HZ if plan.name == "USA-1" else ():
                if megahertz(hz) in channels:
                    key = f"{section}.{channels.index(megahertz(hz)) + 1}"
                    yield note(
                        key, f"the radio interferes with itself on {format_mhz(hz)} MHz; USA-1,ZT avoids it"
                    )


class RfProm(_FrequencyProm):
    name = "gemarc-rf"
    title = "GE-MARC V RF frequency PROM"
    size = BLOCK
    counts_from_one = True
    settings = (
        _PLAN_SETTING,
        Setting(
            TEST_LOCATIONS,
            names(USUAL_TESTS, CENTURA_TESTS).name,
            '"30-32", or "6-8" in a five-channel CENTURA',
        ),
    )
    sections: ClassVar = {
        "channels": f"{_CHANNELS_ABOUT} Areas follow one another; the personality has their sizes."
    }

    def assume(self, image: bytes, stated: Values) -> tuple[dict[str, Value], list[Finding]]:
        settings, notes = self._assume_plan([image], stated)
        is_centura = _has_tests(image, FEWEST_CHANNELS) and len(set(image[FEWEST_CHANNELS + 3 :])) == 1
        settings.setdefault(TEST_LOCATIONS, CENTURA_TESTS if is_centura else USUAL_TESTS)
        return settings, notes

    def layout(self, settings: Mapping[str, object], image: bytes) -> Layout:
        plan = PLANS[str(settings[PLAN])]
        channels = FEWEST_CHANNELS if settings[TEST_LOCATIONS] == CENTURA_TESTS else MOST_CHANNELS
        return Layout(
            list(_block_fields(plan, "channels", 0, channels, channels)), bytes([plan.fill] * BLOCK)
        )

    def resembles(self, image: bytes) -> bool:
        is_filled = image[-8:] in (bytes([plan.fill] * 8) for plan in PLANS.values()) and len(set(image)) > 1
        return _has_tests(image, TEST_OFFSET) or is_filled

    def example(self, stated: Values) -> dict[str, Value]:
        values: dict[str, Value] = {PLAN: "USA-1", TEST_LOCATIONS: USUAL_TESTS, **stated}
        return values | _example_channels("channels", values)

    def review(self, values: Values, image: bytes) -> Iterator[Finding]:
        yield from super().review(values, image)
        if (count := len(channel_lists(values)["channels"])) < FEWEST_CHANNELS:
            yield Finding("channels", f"holds {count}, but a radio scans at least 5; repeat frequencies")


def example_frequencies(plan: Value) -> list[Decimal]:
    return [megahertz(PLANS[str(plan)].lowest_hz + 675_000 + n * 1_000_000) for n in (4, 3, 2, 1, 0)]


def _example_channels(section: str, values: Values) -> dict[str, Value]:
    return {f"{section}.{n}": mhz for n, mhz in enumerate(example_frequencies(values[PLAN]), 1)}


class AreaExpander(_FrequencyProm):
    name = "gemarc-expander"
    title = "GE-MARC V area expander PROM"
    size = 512
    settings = (
        _PLAN_SETTING,
        Setting(AREAS, Number(0, EXPANDER_AREAS).encode, "how many are in use, up to 7"),
    )
    sections: ClassVar = {
        "area_1": f"{_CHANNELS_ABOUT} Every area needs the same number, 5 to 20: repeat some."
    }

    def _blocks_in_use(self, image: bytes) -> list[bytes]:
        used = image[BLOCK : BLOCK * (EXPANDER_AREAS + 1)].rstrip(b"\xff")
        return [used[start : start + BLOCK] for start in range(0, len(used), BLOCK)]

    def assume(self, image: bytes, stated: Values) -> tuple[dict[str, Value], list[Finding]]:
        blocks = self._blocks_in_use(image)
        settings, notes = self._assume_plan(blocks, stated)
        return settings | {AREAS: len(blocks)}, notes

    def refuse(self, given: Mapping[str, object]) -> None:
        for key in given:
            if (area := re.match(r"area_([0-9]{1,4})\.", key)) and int(area[1]) > int(str(given[AREAS])):
                raise InvalidValue(
                    f"{quoted(key)}: {AREAS} is {given[AREAS]}, and can be up to {EXPANDER_AREAS}"
                )

    def layout(self, settings: Mapping[str, object], image: bytes) -> Layout:
        plan, areas = PLANS[str(settings[PLAN])], int(str(settings[AREAS]))
        items = [
            item
            for area in range(1, areas + 1)
            for item in _block_fields(plan, f"area_{area}", area * BLOCK, EXPANDER_MOST_PER_AREA, TEST_OFFSET)
        ]
        return Layout(items, (bytes(BLOCK) + bytes([plan.fill]) * BLOCK * areas).ljust(self.size, b"\xff"))

    def resembles(self, image: bytes) -> bool:
        return not any(image[:BLOCK]) and _has_tests(image[BLOCK:], TEST_OFFSET)

    def example(self, stated: Values) -> dict[str, Value]:
        values: dict[str, Value] = {PLAN: "USA-1", AREAS: 1, **stated}
        return values | _example_channels("area_1", values)

    def review(self, values: Values, image: bytes) -> Iterator[Finding]:
        yield from super().review(values, image)
        lists = channel_lists(values)
        if not lists:
            yield Finding(AREAS, "no area is in use")
        longest = max([FEWEST_CHANNELS, *map(len, lists.values())])
        for section, channels in lists.items():
            if len(channels) < longest:
                lowest = format_mhz(PLANS[str(values[PLAN])].lowest_hz)
                message = f"holds {len(channels)} channels of {longest}, so the rest are {lowest} MHz"
                yield Finding(section, message)
        different = len({value for channels in lists.values() for value in channels})
        if different > EXPANDER_MOST_FREQUENCIES:
            yield Finding("", f"holds {different} different frequencies, and the limit is 100")
