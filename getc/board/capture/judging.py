"""Decides what a capture proves, and says why where it proves nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from getc.board.capture.channels import CLOCK, DATA, LOAD, SYNTH_LINES
from getc.board.capture.reading import SLOWEST_DECODED_US, Reading
from getc.board.timing.results import Check
from getc.board.timing.tally import Tally
from getc.board.timing.text import format_us

_SLOWEST_FOR_BITS_US = 13.0  # an eighth of a bit, so that runs of bits are counted rightly

# The signals that each check can use, and the longest sample period that misses none of their pulses.
# No pin shows a request for reset or a service of the watchdog.
_NEEDS: dict[str, tuple[tuple[str, ...], float]] = {
    "data_setup": ((DATA, CLOCK), SLOWEST_DECODED_US),
    "clock_high": ((CLOCK,), SLOWEST_DECODED_US),
    "data_hold": ((DATA, CLOCK), SLOWEST_DECODED_US),
    "load_enable": ((LOAD,), 9000.0),
    "bit_clock": (("rf_tx", "line_tx"), _SLOWEST_FOR_BITS_US),
    "frame_period": (("rf_tx",), _SLOWEST_FOR_BITS_US),
    "sync_period": (("sync_line",), 370.0),
    "sync_pulse": (("sync_line",), 370.0),
}


@dataclass(frozen=True)
class Doubt:
    kind: Literal["starts mid-word", "ends mid-word", "glitches", "gaps", "too slow", "side", "nothing seen"]
    message: str


def is_trusted(reading: Reading, signals: tuple[str, ...]) -> bool:
    is_wrong_side = reading.side != reading.apparent_side and not set(signals).isdisjoint(SYNTH_LINES)
    return not (reading.changes.gaps.count or reading.glitches.keys() & signals or is_wrong_side)


def checks_of(reading: Reading, required: set[str]) -> dict[str, Check]:
    return {
        name: _check(reading, name, tally, name in required) for name, tally in reading.meter.tallies.items()
    }


def _check(reading: Reading, name: str, tally: Tally, is_required: bool) -> Check:
    signals, slowest_us = _NEEDS.get(name, ((), 0.0))
    present = [signal in reading.channels for signal in signals]
    check = Check._of(tally, reading.meter.ticks_per_second, is_required=is_required)
    blank = Check(check.status, check.manual_us, check.tolerance_percent)
    if not any(present) or not (all(present) or name == "bit_clock"):
        return replace(blank, status="not seen" if is_required else "not captured")
    if reading.sample_us > slowest_us:
        return replace(blank, status="too slow")
    if tally.violations and not is_trusted(reading, signals):
        return replace(check, status="undecided", violations=0)
    return replace(check, status="too slow") if tally.undecided and not tally.violations else check


def doubts_about(reading: Reading, checks: dict[str, Check]) -> Iterator[Doubt]:
    def to_time(tick: int) -> str:
        return format_us(tick * reading.us_per_tick)

    decoder = reading.decoder
    if decoder and (decoder.began_in_load or (decoder.loads and decoder.loads[0].status == "cut off")):
        yield Doubt("starts mid-word", "The capture starts in mid-word, so its first load is not decoded.")
    if decoder and decoder.is_in_load:
        yield Doubt("ends mid-word", "The capture ends in mid-word, before a whole pulse of SYNTH LD EN.")
    for signal, flaws in reading.glitches.items():
        count = "a glitch" if flaws.count == 1 else f"{flaws.count:,} glitches"
        where = f"from {to_time(flaws.first_tick)}"
        yield Doubt("glitches", f"{signal} has {count} {where}, left out here. Check the probes.")
    if (gaps := reading.changes.gaps).count:
        yield Doubt("gaps", f"The capture has gaps with no level, the first at {to_time(gaps.first_tick)}.")
    if reading.side != reading.apparent_side:
        yield Doubt("side", f"The lines rest as on the {reading.apparent_side} side, not the one given.")
    if slow := [name for name, check in checks.items() if check.status == "too slow"]:
        yield Doubt(
            "too slow",
            f"Sampled too slowly to judge {', '.join(slow)}: once in {format_us(reading.sample_us)}."
            + (" Loads are not decoded." if reading.sample_us > SLOWEST_DECODED_US else "")
            + ("" if reading.is_rate_stated else " If the rate was higher, give --sample-rate."),
        )
    elif decoder and not decoder.count and not decoder.is_in_load and not decoder.began_in_load:
        yield Doubt("nothing seen", "The capture holds no load. Start it, and then press reset.")
    elif not any(check.count for check in checks.values()):
        yield Doubt("nothing seen", "The capture holds nothing that can be timed.")
