"""A GE-MARC V radio as its two PROMs describe it, and whether they agree."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate

from getc.common.errors import InvalidValue
from getc.radios.gemarc import frequencies
from getc.radios.gemarc.frequencies import BLOCK, AreaExpander, RfProm
from getc.radios.gemarc.personality import GROUP, MODEL, Personality, area_sizes
from getc.radios.gemarc.personality_fields import FEWEST_CHANNELS, GROUP_TONES
from getc.radios.gemarc.plans import PLANS
from getc.radios.sheets.fields import is_raw
from getc.radios.sheets.layout import Finding, note
from getc.radios.sheets.prom import Prom


@dataclass(frozen=True)
class CallTone:
    hz: float
    call_light: bool


@dataclass(frozen=True)
class GemarcRadio:
    """What a personality PROM and a frequency PROM make of a radio. A tone of None is not programmed."""

    model: str
    prom_group: str
    plan: str
    areas_tx_hz: tuple[tuple[int, ...], ...]
    """Each area's channels in scanning order, with repeats. The radio receives 45 MHz higher."""
    channel_count: int
    """Location 31, which sets the length of the collect tone."""
    group_tones: tuple[CallTone, ...]
    individual_tone: CallTone | None
    collect_hz: float | None
    acquisition_hz: float | None
    busy_hz: float | None
    special_call_hz: float | None
    timer_seconds: float | None
    alert: str
    alarm_on_individual_only: bool
    call_monitor: bool
    area_scan: bool
    switchable_busy_tone: bool
    control_station: bool
    voter: bool
    is_duplex: bool

    @classmethod
    def from_proms(cls, personality: Prom, frequency_prom: Prom) -> "GemarcRadio":
        """Raises InvalidValue if a field or channel in use has no known meaning."""
        personality, frequency_prom = as_pair(personality, frequency_prom)
        values, plan = personality.values, PLANS[str(frequency_prom.values[frequencies.PLAN])]
        for key, value in values.items():
            if is_raw(value) and key != "prom.checksum":
                raise InvalidValue(f"{key} is {value}, which has no known meaning")

        def number(key: str) -> float | None:
            return float(value) if isinstance(value := values[key], Decimal) else None

        def call_tone(name: str) -> CallTone | None:
            hz = number(f"tones.{name}_hz")
            return None if hz is None else CallTone(hz, bool(values[f"tones.{name}_call_light"]))

        def channel_hz(address: int) -> int:
            if (hz := plan.hz(frequency_prom.image[address])) is None:
                raise InvalidValue(
                    f"location {frequency_prom._kind.location(address)} is not in plan {plan.name}"
                )
            return hz

        groups = [call_tone(f"group_{n + 1}") for n in range(GROUP_TONES)][: int(values["tones.group_tones"])]
        return cls(
            model=str(values[MODEL]).removesuffix(" with areas"),
            prom_group=str(values[GROUP]),
            plan=plan.name,
            areas_tx_hz=tuple(
                tuple(map(channel_hz, area)) for area in area_addresses(personality, frequency_prom)
            ),
            channel_count=int(values["areas.channels"]),
            group_tones=tuple(tone for tone in groups if tone),
            individual_tone=call_tone("individual") if values["options.individual_decode"] else None,
            collect_hz=number("tones.collect_hz"),
            acquisition_hz=number("tones.acquisition_hz"),
            busy_hz=number("tones.busy_hz"),
            special_call_hz=number("tones.special_call_hz"),
            timer_seconds=number("options.timer_seconds"),
            alert=str(values["options.alert"]),
            alarm_on_individual_only=values["options.external_alarm"] == "individual calls",
            call_monitor=bool(values["options.call_monitor"]),
            area_scan=bool(values["options.area_scan"]),
            switchable_busy_tone=bool(values["options.switchable_busy_tone"]),
            control_station=bool(values["options.control_station"]),
            voter=bool(values["options.voter"]),
            is_duplex=values[GROUP] == "G5",
        )


def as_pair(first: Prom, second: Prom) -> tuple[Prom, Prom]:
    """The personality, then the frequency PROM."""
    for personality, other in ((first, second), (second, first)):
        if personality.type == Personality.name and other.type in (RfProm.name, AreaExpander.name):
            return personality, other
    raise InvalidValue(
        f"a set is a GE-MARC V personality and a frequency PROM, not {first.type} and {second.type}"
    )


def _channel_count(personality: Prom) -> int:
    return personality.image[30] & 0x1F


def area_addresses(personality: Prom, frequency_prom: Prom) -> list[range]:
    """Where each area's channels are in the frequency PROM."""
    channels = _channel_count(personality)
    if frequency_prom.type == AreaExpander.name:
        areas = int(frequency_prom.values[frequencies.AREAS])
        return [range(area * BLOCK, area * BLOCK + channels) for area in range(1, areas + 1)]
    sizes = area_sizes(personality.values)[: personality.image[20] >> 4] or [channels]
    return [range(end - size, min(end, BLOCK)) for size, end in zip(sizes, accumulate(sizes), strict=True)]


def check_set(first: Prom, second: Prom) -> list[Finding]:
    """Check a personality PROM and a frequency PROM, in either order, against each other and the model."""
    personality, other = as_pair(first, second)
    values, wanted = personality.values, _channel_count(personality)
    findings = []
    plan = PLANS[str(other.values[frequencies.PLAN])]
    if other.type == AreaExpander.name:
        if values[MODEL] != "CLASSIC":
            findings.append(
                Finding(MODEL, f"only a CLASSIC takes the area expander, and this is {values[MODEL]}")
            )
        if any(personality.image[20:23]):
            findings.append(Finding("areas.count", "with the area expander, count and areas must be 0"))
    else:
        is_small_centura = str(values[MODEL]).startswith("CENTURA") and wanted == FEWEST_CHANNELS
        right = frequencies.CENTURA_TESTS if is_small_centura else frequencies.USUAL_TESTS
        if other.values[frequencies.TEST_LOCATIONS] != right:
            message = f"a {values[MODEL]} with {wanted} channels has its test frequencies in {right}"
            findings.append(Finding(frequencies.TEST_LOCATIONS, message))
        if values[GROUP] == "G3" and values["areas.count"] == 0 and wanted <= 15:
            findings.append(Finding("areas.count", "with an RF PROM, this G3 needs one area"))
    lowest = plan.decode(plan.fill)
    for section, channels in frequencies.channel_lists(other.values).items():
        held = f"holds {len(channels)} channels, and the personality has {wanted}"
        if len(channels) == wanted - 1:
            findings.append(note(section, f"{held}; that is right only if the last is {lowest} MHz"))
        elif len(channels) != wanted:
            findings.append(Finding(section, held))
    return findings
