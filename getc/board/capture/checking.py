"""Checks a capture from beginning to end."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal, cast

from msgspec.structs import asdict

from getc.board.board import Board
from getc.board.capture.channels import SYNTH_LINES
from getc.board.capture.comparing import emulated_loads, first_difference
from getc.board.capture.judging import checks_of, doubts_about, is_trusted
from getc.board.capture.reading import Reading
from getc.board.capture.report import CaptureReport
from getc.board.capture.source import read_rate
from getc.board.capture.survey import Side
from getc.board.timing.limits import check_name, limits_with
from getc.board.timing.results import to_ns
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.common.images import ImageSource
from getc.common.text import quoted
from getc.common.units import format_mhz
from getc.mcs51.clock import Time


def check_capture(
    path: StrPath,
    image: ImageSource | None = None,
    *,
    signals: Mapping[str, str | int | None] | None = None,
    side: str | None = None,
    sample_rate: float | str | None = None,
    tolerances: Mapping[str, float | str] | None = None,
    require: str | Iterable[str] = (),
    duration: Time = "2.5s",
    **board_options: Any,
) -> CaptureReport:
    """Decode and time a logic analyser's file, and compare its loads with those of `image` or the stub ROM.

    `signals` maps a signal to its channel, and `side` is "latch" or "j6"; both are found if left out. The
    ROM runs for `duration` on a `Board` with `board_options`, set to the captured frequency unless they say.
    """
    if not isinstance(path, str | os.PathLike):
        raise InvalidValue(f"{quoted(path)} is not the path of a file")
    if not isinstance(signals, Mapping | None):
        raise InvalidValue(f"signals map a signal's name to a channel, unlike {quoted(signals)}")
    stated_side = None if side is None else cast(Side, one_of("side", side, ("latch", "j6")))
    rate = None if sample_rate is None else read_rate(str(sample_rate))
    if rate is None and sample_rate is not None:
        raise InvalidValue(f"the sample rate must be such as 1MHz or 500000, not {quoted(sample_rate)}")
    names = [require] if isinstance(require, str) or not isinstance(require, Iterable) else require
    required = set(map(check_name, names))
    board = Board(image, **board_options)
    limits = limits_with(asdict(board.profile.tolerances), {} if tolerances is None else tolerances)
    cycles = board.clock.cycles(duration)

    reading = Reading(path, signals or {}, stated_side, rate)
    reading.measure(limits, board._rig.owner.wiring.synth.reference_hz)

    def tuned(hz: int | None) -> Board:
        if hz and board_options.get("frequency") is None and board_options.get("switches") is None:
            with suppress(InvalidValue):  # no switches give it, and the comparison will show that
                options: dict[str, Any] = {**board_options, "frequency": format_mhz(hz)}
                return Board(image, **options)
        return board

    return _report(reading, required, tuned, cycles)


def _report(
    reading: Reading, required: set[str], tuned: Callable[[int | None], Board], cycles: int
) -> CaptureReport:
    checks, decoder = checks_of(reading, required), reading.decoder
    doubts = tuple(doubts_about(reading, checks))
    loads = tuple(decoder.loads) if decoder else ()
    switches = difference = None
    if decoder and any(load.status != "cut off" for load in loads):
        board = tuned(next((load.hz for load in loads if load.hz), None))
        switches = str(board.switches)
        difference = first_difference(decoder, emulated_loads(board, cycles), reading.sample_us)
    # Two ROMs may differ in timing and both keep to the manual.
    differs = difference and difference.kind != "timing" and is_trusted(reading, SYNTH_LINES)
    verdict: Literal["pass", "fail", "inconclusive"] = "inconclusive" if doubts else "pass"
    if differs or any(check.status in ("violation", "not seen") for check in checks.values()):
        verdict = "fail"
    return CaptureReport(
        verdict=verdict,
        format=reading.format,
        channels=reading.channels,
        side=reading.side,
        sample_period_us=round(reading.sample_us, 6),
        duration_us=to_ns((reading.changes.end - reading.changes.start) * reading.us_per_tick),
        load_count=decoder.count if decoder else 0,
        loads=loads,
        checks=checks,
        doubts=doubts,
        emulated_switches=switches,
        difference=difference,
    )
