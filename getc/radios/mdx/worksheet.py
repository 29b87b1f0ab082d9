"""A checked worksheet to type into the MDX's programming software."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

from getc.audio.tones import dcs
from getc.audio.tones.tables import CTCSS_HZ
from getc.audio.tones.values import nearest_two
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.common.tables import text_table
from getc.common.text import printable
from getc.common.units import format_mhz
from getc.radios.mdx import scan_rules
from getc.radios.mdx.channels import BANDS_HZ, STEPS_HZ, MdxChannel, as_heard, is_tone, step_of
from getc.radios.mdx.family import MdxFleet
from getc.radios.mdx.programming import Programming, read_programming
from getc.radios.mdx.scan_list import ScanList
from getc.radios.mdx.settings import MdxSettings
from getc.radios.simulation.members import pick_radio
from getc.radios.simulation.running import prepare
from getc.radios.simulation.times import MS, seconds, show_length

_HUM_TONES = {"60": (118.8, 179.9), "50": (100.0, 151.4)}
_SLOWEST_PROMPT_TONE_HZ = 100
_HEADINGS = "Ch;Name;Rx MHz;Tx MHz;Step kHz;Rx CG;Tx CG;CCT;T99;Scan;Quiet;Crowded;Busy"
_NOTICE_LEGEND = """\
The last three columns are the longest that a call can wait to be noticed in scan, in ms:
  Quiet    nothing else is on the air
  Crowded  each other channel with Channel Guard has a carrier with the wrong one
  Busy     the radio is hearing a lesser channel, and the other priority channel is quiet"""


@dataclass(frozen=True)
class MdxWorksheet:
    band: str
    channels: tuple[dict[str, Any], ...]
    """As in the JSON."""
    options: Mapping[str, Any]
    tone_tables: tuple[dict[str, Any], ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        low, high = BANDS_HZ[self.band]
        lines = [
            "MDX VHF worksheet. getc cannot write to an MDX: type this into its software, TQ3346.",
            f"Band: {self.band} split, {low // 10**6} to {high // 10**6} MHz",
            "",
            text_table([_HEADINGS.split(";"), *map(_cells, self.channels)], "><>><<<<<<>>>"),
            "",
            _NOTICE_LEGEND,
            "",
            text_table([(key.replace("_", " "), _shown(value)) for key, value in self.options.items()], "<<"),
        ]
        for number, table in enumerate(self.tone_tables, 1):
            tones = ", ".join(f"{slot.upper()} {hz}" for slot, hz in table["tones_hz"].items())
            lines.append(f"tone table {number}, {table['format']}: {tones} Hz")
        return "\n".join([*lines, "", *([f"Warning: {text}" for text in self.warnings] or ["No warnings."])])


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value)


def _cells(row: Mapping[str, Any]) -> list[str]:
    t99 = row["tone_table"] and f"{row['tone_table']}: {'+'.join(row['calls'])}"
    cells = [
        row["number"],
        printable(row["name"]),
        format_mhz(row["rx_hz"]),
        row["tx_hz"] and format_mhz(row["tx_hz"]),
        "/".join(f"{step / 1000:g}" for step in row["steps_hz"]),
        *(row[key] for key in ("rx_guard", "tx_guard", "timer")),
        t99,
        *(row[key] for key in ("scan", "notice_quiet_ms", "notice_crowded_ms", "notice_busy_ms")),
    ]
    return list(map(_shown, cells))


def mdx_worksheet(
    path: StrPath,
    *,
    radio: str | None = None,
    band: str | None = None,
    p1: int | None = None,
    p2: int | None = None,
    mains: int = 60,
) -> MdxWorksheet:
    """From CHIRP's CSV, with `band`, `p1` and `p2`; or from a `radio` of a scenario, which ends in .toml."""
    mains_hz = one_of("mains frequency", mains, _HUM_TONES)
    if Path(path).suffix.lower() == ".toml":
        if (band, p1, p2) != (None, None, None):
            raise InvalidValue("--band, --p1 and --p2 are for a CSV file; a scenario has its own")
        if not isinstance(fleet := prepare(path, None)._radios, MdxFleet):
            raise InvalidValue('a worksheet needs a scenario with model = "mdx"')
        chosen = pick_radio(fleet.radios, radio)
        return _worksheet(chosen.programming, chosen.settings, mains_hz)
    if radio is not None:
        raise InvalidValue("--radio picks a radio of a scenario, and a CSV file has only one")
    table = {"chirp": path, "scan": {"p1": p1, "p2": p2}} | ({} if band is None else {"band": band})
    return _worksheet(read_programming(table, str, MdxSettings()), MdxSettings(), mains_hz)


def _worksheet(programming: Programming, settings: MdxSettings, mains_hz: str) -> MdxWorksheet:
    scan = programming.scan
    priorities = ScanList(programming, settings).priorities(programming.selected, is_scanning=True)
    ranks = dict.fromkeys(programming.scan_list, "S") | {number: rank for rank, number in priorities.items()}
    order = scan_rules.scan_order({*ranks, programming.selected}, priorities.get("P1"), priorities.get("P2"))
    rows = [
        {
            **vars(channel),
            "calls": list(channel.calls) if channel.tone_table else [],
            "steps_hz": _steps(channel),
            "timer": channel.timer and programming.timer > 0,
            "scan": ranks.get(number),
            "notice_quiet_ms": _sweep_notice(number, order, programming, settings, is_crowded=False),
            "notice_crowded_ms": _sweep_notice(number, order, programming, settings, is_crowded=True),
            "notice_busy_ms": _busy_notice(number, priorities, programming, settings),
        }
        for number, channel in programming.channels.items()
    ]
    options = {
        "carrier_control_timer": show_length(programming.timer) if programming.timer else None,
        "scan_hang_time": f"{seconds(scan.hang_time):g}s",
        "hang_time_after_ptt": scan.hang_after_ptt,
        "scan_for_channel_guard": scan.channel_guard,
        "scan_transmit_channel": scan.transmit_on,
        "off_hook_scan": scan.off_hook,
        "p1_programming": scan.p1_method,
        "public_address": programming.public_address,
    }
    # The software takes whole hertz above 1000.
    tables = [
        {
            "format": each.format,
            "tones_hz": {s: round(hz) if hz > 1000 else hz for s, hz in each.tones_hz.items()},
        }
        for each in programming.tone_tables
    ]
    warnings = tuple(_warnings(programming, mains_hz))
    return MdxWorksheet(programming.band, tuple(rows), options, tuple(tables), warnings)


def _steps(channel: MdxChannel) -> list[int | None]:
    """One step that suits both frequencies, or else one for each."""
    shared = [step for step in STEPS_HZ if not any(hz % step for hz in channel.frequencies_hz)]
    return [shared[0]] if shared else [step_of(hz) for hz in channel.frequencies_hz]


def _sweep_notice(
    number: int, order: list[int], programming: Programming, settings: MdxSettings, *, is_crowded: bool
) -> int | None:
    """The call starts just as its slot has begun, so it waits out the longest gap and then its own slot."""
    if number not in order:
        return None

    def slot(channel: int, has_carrier: bool) -> int:
        is_slow = has_carrier and programming.checks_guard(channel)
        return settings.guard_check if is_slow else scan_rules.QUIET_SLOT

    lengths = [slot(channel, is_crowded and channel != number) for channel in order * 2]
    visits = [index for index, channel in enumerate(order * 2) if channel == number]
    return (max(sum(lengths[one:next_one]) for one, next_one in pairwise(visits)) + slot(number, True)) // MS


def _busy_notice(
    number: int, priorities: Mapping[str, int], programming: Programming, settings: MdxSettings
) -> int | None:
    if number not in priorities.values():
        return None
    sampling = scan_rules.priority_sampling(set(priorities), set(), settings)
    intervals = (
        1 + (sampling.other is not None) if priorities[sampling.usual] == number else 1 + sampling.times
    )
    sample = settings.guard_check if programming.checks_guard(number) else scan_rules.PRIORITY_SAMPLE
    return (intervals * sampling.interval + sample) // MS


def _warnings(programming: Programming, mains_hz: str) -> Iterator[str]:
    users: dict[str, list[int]] = {}
    for number, channel in programming.channels.items():
        for guard in dict.fromkeys(filter(None, (channel.rx_guard, channel.tx_guard))):
            users.setdefault(guard, []).append(number)

    def named(guard: str) -> str:
        numbers = ", ".join(map(str, users[guard]))
        return f"{guard}{' Hz' * is_tone(guard)} (channel{'s' * (len(users[guard]) > 1)} {numbers})"

    tones = sorted(filter(is_tone, users), key=float)
    for tone in tones:
        if float(tone) in _HUM_TONES[mains_hz]:
            yield f"{named(tone)}: hum from {mains_hz} Hz mains can open the decoder"
        if float(tone) < _SLOWEST_PROMPT_TONE_HZ:
            yield f"{named(tone)}: a tone below 100 Hz decodes too slowly for EIA RS-220"
        if float(tone) not in CTCSS_HZ:
            below, above = nearest_two(float(tone), CTCSS_HZ)
            yield f"{named(tone)} is not a standard tone; the nearest are {below} and {above}"
    for lower, upper in pairwise(tones):
        if not any(float(lower) < hz < float(upper) for hz in CTCSS_HZ):
            yield f"{named(lower)} and {named(upper)} are adjacent tones: one can open the other's decoder"
    codes = sorted(guard for guard in users if not is_tone(guard))
    for code in codes:
        if code.removeprefix("I") not in dcs.STANDARD_CODES:
            is_listed = code.removeprefix("I") in dcs.CODES
            fact = (
                "is Ericsson's own: other makes may lack it"
                if is_listed
                else f"is the same as {as_heard(code)}"
            )
            yield f"{named(code)} {fact}"
    for one, other in combinations(codes, 2):
        if as_heard(one) == as_heard(other):
            yield f"{named(one)} and {named(other)} are the same signal"
