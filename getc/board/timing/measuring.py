"""Connects a meter to an emulated board."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from msgspec.structs import asdict

from getc.board.board import Board
from getc.board.timing.limits import ONLY_ON_CONTROL_CHANNEL, WATCHDOG, check_name, limits_with
from getc.board.timing.meter import SIGNALS, Meter
from getc.board.timing.report import TimingReport
from getc.board.timing.results import Check, to_ns
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.mcs51.clock import Time
from getc.mcs51.events import Event
from getc.mcs51.recording import Change, Probes


def measure_timing(
    board: Board,
    duration: Time = "2.5s",
    *,
    tolerances: Mapping[str, float | str] | None = None,
    require: str | Iterable[str] = (),
) -> TimingReport:
    """Run a board on from its present state, and judge its signals by the manual's timings.

    `tolerances` are percentages by check, in place of the profile's. `require` names checks that may
    not be absent.
    """
    measurement = Measurement(board, {} if tolerances is None else tolerances, require)
    with measurement.listening():
        stop = board.run(board.clock.cycles(duration))
    return measurement.report(stop.reason)


class Measurement:
    def __init__(
        self, board: Board, tolerances: Mapping[str, float | str], require: str | Iterable[str]
    ) -> None:
        if not isinstance(board, Board):
            raise InvalidValue(f"the manual's timings need a Board, not {quoted(board)}")
        names = [require] if isinstance(require, str) or not isinstance(require, Iterable) else require
        self._optional = set(ONLY_ON_CONTROL_CHANNEL) - set(map(check_name, names))
        self._board = board
        self._probes = probes = Probes(board, SIGNALS, clock_by_default=False)
        limits = limits_with(asdict(board.profile.tolerances), tolerances)
        self._meter = Meter(limits, float(board.clock.cycles_per_second), probes.initial, probes.start)

    @contextmanager
    def listening(self) -> Iterator[None]:
        board = self._board
        latest = next((event for event in reversed(board.events) if event.kind.endswith("reset")), None)
        # Of an older press, nothing shows how long it was held.
        if latest and board.signals["reset"] and (latest.cause == "power_on" or latest.cycle == board.cycles):
            self._note_request(latest)
        warnings: list[Event] = []
        with (
            self._probes.feeding(self._take),
            board.on_event("reset", self._note_request),
            board.on_event("watchdog_warning", warnings.append),
        ):
            yield
        self._meter.finish(board.cycles)
        # No signal shows a warning, so the meter misses one that comes within the manual's 2 s.
        tally, period = self._meter.tallies[WATCHDOG], board.clock.cycles(board.profile.manual.watchdog)
        for warning in [] if tally.violations else warnings:
            tally.add(warning.cycle - period, period, is_violation=True)

    def _take(self, changes: Iterable[Change]) -> None:
        edge, names = self._meter.edge, self._probes.names
        for cycle, place, level in changes:
            edge(cycle, names[place], level)

    def _note_request(self, event: Event) -> None:
        """No signal shows when a held button is let go, so only power-on and a tap can be timed."""
        if event.kind == "reset":
            self._meter.reset_request(event.cycle, 1)
            if not self._board._rig.owner.state.reset_sources:
                self._meter.reset_request(event.cycle, 0)

    def report(self, stop: str) -> TimingReport:
        board, meter = self._board, self._meter
        checks = {
            name: Check._of(tally, meter.ticks_per_second, is_required=name not in self._optional)
            for name, tally in meter.tallies.items()
        }
        duration_us = to_ns(board.clock.microseconds(board.cycles - self._probes.start))
        return TimingReport(checks, duration_us, meter.resets.watchdog_resets, stop, board.pc)
