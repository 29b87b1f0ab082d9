"""A trunked site: up to 20 channel boards and the downlink, with their controllers, radios and console."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple, Self, get_args

from msgspec.structs import replace

from getc._native import lib
from getc.board.analog_links import Feeder
from getc.board.board import Board
from getc.board.profile import CRYSTAL_HZ
from getc.common.checks import one_of
from getc.common.errors import Error, InvalidValue, WaitInterrupted, WaitTimeout
from getc.common.files import StrPath, checked_path
from getc.common.interrupts import ctrl_c_held_back
from getc.common.text import quoted
from getc.common.units import MAX_CYCLES
from getc.mcs51.clock import Clock, Time
from getc.mcs51.events import Event, StopReason
from getc.mcs51.recording import SignalNames
from getc.scenario.actions import read_action
from getc.scenario.model import LONGEST_DURATION, AnyAction, PlaceCall, Scenario
from getc.scenario.reading import ScenarioSource, blaming, read_scenario
from getc.site import saving
from getc.site.building import build_boards, channel_plan
from getc.site.calls import Call
from getc.site.events import EventLog, SiteHook
from getc.site.outside import Outside
from getc.site.rack import Rack
from getc.site.service import Mode
from getc.site.summary import Load, summarise
from getc.site.timebase import TICK_CYCLES
from getc.site.voices import talk_on, with_voices_measured

_LOAD_SAMPLE_CYCLES = 8 * TICK_CYCLES


class SiteStop(NamedTuple):
    """Why a site's run ended. `board` is the one that ended it, if any did."""

    reason: StopReason
    cycle: int
    board: int | None = None


class Site:
    """A site just switched on. `scenario` is a TOML file or a mapping; keywords replace its top keys.

    Each of `boards` is an ordinary Board, but running one runs them all.
    """

    def __init__(self, scenario: ScenarioSource | None = None, **changes: Any) -> None:
        settings = read_scenario({} if scenario is None else scenario, changes)
        with blaming(scenario):
            boards = build_boards(settings)
            settings = replace(settings, events=with_voices_measured(settings.events))
        self._assemble(settings, boards)

    def _assemble(self, scenario: Scenario, boards: dict[int, Board]) -> None:
        self._scenario = scenario
        self._boards = dict(sorted(boards.items()))
        self._rack = Rack(boards)
        self._log = EventLog()
        self._outside = Outside(scenario, self._boards, channel_plan(scenario), self._log.early.append)
        self._load = Load()
        self._load_marks = dict.fromkeys(boards, (0, 0))
        self._stop: tuple[StopReason, int | None] | None = None
        self._is_running = False
        self._audio_feeders: list[Feeder] = []
        self.clock = Clock(CRYSTAL_HZ)
        for number, board in boards.items():
            for event in board.events:
                self._log.add_from_board(number, event)
            board._rig.hooks.event_tap = partial(self._log.add_from_board, number)
            board._rig.core = partial(self._run_for_board, number)
            board._audio.site_feeders = self._audio_feeders
            board._audio.talker = partial(talk_on, self._outside, number)

    def __repr__(self) -> str:
        return f"<Site of {self._scenario.channels} channels, {self.mode}, cycle {self.cycles:,}>"

    # ---- state

    @property
    def boards(self) -> Mapping[int, Board]:
        """By channel number. 26 is the downlink, and 28 the GETC at the console's end."""
        return MappingProxyType(self._boards)

    @property
    def cycles(self) -> int:
        """Machine cycles since power-on. Each board is at its first instruction boundary from there."""
        return int(self._rack.c.cycles)

    @property
    def duration(self) -> int:
        """The scenario's, in cycles."""
        return self._scenario.duration

    @property
    def mode(self) -> Mode:
        """One of "trunked", "failsoft", "conventional" and "down"."""
        return self._outside.state.service.mode

    @property
    def control_channel(self) -> int | None:
        return self._outside.state.service.control_channel

    @property
    def controller(self) -> str | None:
        """The site controller that the control channel answers to: "master" or "backup"."""
        return self._outside.state.service.controller

    @property
    def calls(self) -> list[Call]:
        """Every call so far, oldest first."""
        return list(self._outside.calls)

    @property
    def events(self) -> list[Event]:
        """The last 10,000 events, oldest first."""
        return list(self._log.kept)

    def summary(self) -> dict[str, Any]:
        """Counts of calls, access times, changeovers, and the CPU time of each role."""
        return summarise(self._outside.state, self._load)

    # ---- making things happen

    def call(self, radio: int | str, **details: Any) -> Call:
        """A radio, or "console", calls now. The details are those of a scenario's call."""
        if "at" in map(str.lower, details):
            raise InvalidValue("call() places a call now; for a later one use do('call', at=...)")
        action = self._action({"do": "call", ("from" if isinstance(radio, str) else "radio"): radio}, details)
        assert isinstance(action, PlaceCall)
        with self._rack.lock:
            return self._outside.place_call(action)

    def fail(self, what: str, channel: int | None = None, *, at: Time | None = None) -> None:
        self.do("fail", at=at, what=what, **({} if channel is None else {"channel": channel}))

    def repair(self, what: str, channel: int | None = None, *, at: Time | None = None) -> None:
        self.do("repair", at=at, what=what, **({} if channel is None else {"channel": channel}))

    def do(self, action: str, *, at: Time | None = None, **details: Any) -> None:
        """Add an event as a scenario would give it, now or at a time counted from power-on."""
        cycle = self.cycles if at is None else self.clock.cycles(at)
        if cycle < self.cycles:
            raise InvalidValue(
                f"time {self.clock.format(cycle)} has passed: it is {self.clock.format(self.cycles)}"
            )
        if cycle > max(LONGEST_DURATION, self.cycles):
            raise InvalidValue(f"time {quoted(at)} is too late; the nearest is the limit, 24h")
        with self._rack.lock:
            self._outside.schedule(self._action({"do": action}, details, cycle))

    def _action(self, table: dict[str, Any], details: dict[str, Any], at: int | None = None) -> AnyAction:
        if twice := {*table, "at"} & set(map(str.lower, details)):
            raise InvalidValue(f"{min(twice)} is given by the method's own arguments, so it is not a detail")
        action = read_action(details | table, self._scenario, self.cycles if at is None else at)
        return with_voices_measured([action])[0]

    def on_event(self, kind: str | None, callback: Callable[[Event], object]) -> SiteHook:
        """Call `callback` for each event of a kind, or with None for all, within 15 ms of emulated time."""
        if not callable(callback):
            raise InvalidValue(f"a hook needs a function to call, not {quoted(callback)}")
        return self._log.add_hook(kind, callback)

    # ---- running

    def run(self, cycles: int | None = None, *, ms: float | None = None) -> SiteStop:
        """Run for that long. With neither, play the scenario to its end, where calls in progress are lost."""
        if cycles is not None and ms is not None:
            raise InvalidValue("give cycles or ms, not both")
        if cycles is not None:
            return self._run(self.cycles + self.clock.cycles(cycles))
        if ms is not None:
            return self._run(self.cycles + self.clock.cycles_in_ms(ms))
        stop = self._run(self.duration)
        if stop.reason == "cycles":
            self._finish()
        return stop

    def _finish(self) -> None:
        self._outside.finish(self.cycles)
        self._log.release(self.cycles)
        self._log.deliver()

    def stop(self) -> None:
        """From a hook or another thread: end the run."""
        self._stop = ("hook", None)

    def wait_for_call(self, call: Call, *, within_ms: float) -> Call:
        """Run until a call has ended, in whatever way."""
        # By what was asked for, since a restore makes new objects.
        same = self._outside.calls[call.number - 1 : call.number] if isinstance(call, Call) else []
        if not same or same[0]._request != call._request:
            raise InvalidValue(f"{quoted(call)} is not one of this site's calls")
        self._wait(f"call {call.number} to end", within_ms, lambda: same[0].outcome)
        return same[0]

    def wait_for_mode(self, mode: Mode, *, within_ms: float) -> None:
        """Run until the site is in a mode, which it may be already."""
        wanted = one_of("mode", mode, get_args(Mode))
        self._wait(f"mode {wanted}", within_ms, lambda: self.mode == wanted)

    def wait_for_event(self, kind: str, *, within_ms: float, **details: object) -> Event:
        """Run until the next event of a kind that has these details."""
        seen: list[Event] = []

        def consider(event: Event) -> None:
            if kind is not None and (missing := details.keys() - event.details.keys()):
                raise InvalidValue(f"a {kind} event has no {quoted(min(missing))}")
            if all(event.details.get(name) == value for name, value in details.items()):
                seen.append(event)

        with self.on_event(kind, consider):
            self._wait(f"a {kind} event{f' with {details}' if details else ''}", within_ms, seen.__len__)
        return seen[0]

    def _wait(self, what: str, within_ms: float, done: Callable[[], object]) -> None:
        stop = self._run(self.cycles + self.clock.cycles_in_ms(within_ms), done)
        if done():
            return
        if stop.reason != "cycles":
            raise WaitInterrupted(f"while waiting for {what}: stopped by {stop.reason} in board {stop.board}")
        now = f"{self.clock.format(self.cycles)}, and the site is {self.mode}"
        raise WaitTimeout(f"waited {float(within_ms):g} ms in vain for {what}; it is now {now}")

    @contextmanager
    def _running(self) -> Iterator[None]:
        with self._rack.lock:
            if self._is_running:
                raise Error("the site is already running, so a hook or another thread cannot run it")
            self._is_running, self._stop = True, None
        try:
            yield
        finally:
            self._is_running = False

    def _run(self, limit: int, done: Callable[[], object] | None = None) -> SiteStop:
        limit = min(limit, MAX_CYCLES // 2)
        with self._running():
            while not self._stop:
                if done and done():
                    return SiteStop("hook", self.cycles)
                if self.cycles >= limit:
                    return SiteStop("cycles", self.cycles)
                self._run_slice(limit)
            return SiteStop(self._stop[0], self.cycles, self._stop[1])

    def _run_for_board(self, number: int, _rig: Any, limit: int) -> int:
        """Takes the place of rig_run, so that a board's own run, step and waits move the whole site."""
        rig = self._boards[number]._rig
        rig.cpu.observer.hit_count = 0
        try:
            with self._running():
                self._run_slice(limit, but_for=number)
        finally:
            rig.cpu.until_pc = -1
        if self._stop:
            rig.stop_request = self._stop[0]
        return self._rack.stop_of(number)

    def _run_slice(self, limit: int, but_for: int | None = None) -> None:
        """To the limit, the next tick or a board's stop. Board `but_for` sees to its own hooks."""
        rack, outside = self._rack, self._outside
        c, tick = rack.c, outside.state.now + TICK_CYCLES
        with rack.lock, ctrl_c_held_back():
            for feed in self._audio_feeders:
                limit = feed(limit)
            lib.site_run(c, min(limit, tick))
            news = rack.numbers_in(c.logged | c.stopped)
            for number in news:
                hooks = self._boards[number]._rig.hooks
                hooks.collect()
                if number != but_for and hooks.watches and number in rack.numbers_in(c.stopped):
                    hooks.collect_stop(rack.stop_of(number) == lib.MCS51_STOP_BREAKPOINT)
            if c.cycles == tick:
                outside.tick(tick, rack.numbers_in(c.on_air), rack.numbers_in(c.heard))
                if tick % _LOAD_SAMPLE_CYCLES == 0:
                    self._load.add(outside.state, self._boards, self._load_marks)
            if self._log.early:
                self._log.release(c.cycles)
        for number in news:
            if number != but_for:
                self._call_hooks_of(number)
        self._log.deliver()

    def _call_hooks_of(self, number: int) -> None:
        rig = self._boards[number]._rig
        if rig.hooks.watches:
            rig.stop_request = None
            rig.hooks.deliver()
            if rig.stop_request and not self._stop:
                self._stop = (rig.stop_request, number)
        if self._rack.c.stopped and self._rack.stop_of(number) == lib.MCS51_STOP_ILLEGAL:
            self._stop = ("illegal_opcode", number)

    # ---- outputs. The files cover a `with` block, and an exception leaves `path` as it was.

    def report(self) -> str:
        """The timeline of `events`, and the summary, as text."""
        from getc.site.text import NewsFilter, event_line, summary_lines

        timeline = map(event_line, filter(NewsFilter(), self.events))
        return "\n".join([*timeline, "", *summary_lines(self.summary())])

    def trace(self, path: StrPath, signals: SignalNames | None = None) -> AbstractContextManager[None]:
        """Stream signals to a VCD file: "txd" of every board, "b3_txd" of one, or a shared wire."""
        from getc.site.trace import trace

        return trace(self, checked_path(path), signals)

    def plot(self, path: StrPath) -> AbstractContextManager[None]:
        """Draw the use of the channels, as PNG or SVG."""
        from getc.site.plot import plotting

        return plotting(self, checked_path(path))

    def record_wav(self, path: StrPath) -> AbstractContextManager[None]:
        """Stream the control channel's bits to a WAV file, as 48 kHz baseband."""
        from getc.site.modulation import recording_wav

        return recording_wav(self, checked_path(path))

    # ---- saving

    def snapshot(self) -> saving.SiteSnapshot:
        return saving.take_snapshot(self)

    def restore(self, snapshot: saving.SiteSnapshot) -> None:
        """Go back, or forward, to a snapshot. Hooks stay, and `calls` then gives new objects."""
        saving.restore_snapshot(self, snapshot)

    def save(self, path: StrPath) -> None:
        """Write the whole site, with its ROMs and what is left of its scenario, for `getc.load`."""
        from getc.mcs51.saving import write_save_file

        write_save_file(checked_path(path), saving.site_to_data(self))

    def __reduce__(self) -> tuple[object, ...]:
        return self._from_data, (saving.site_to_data(self),)

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> Self:
        site = cls.__new__(cls)
        saving.build_from_data(site, data)
        return site
