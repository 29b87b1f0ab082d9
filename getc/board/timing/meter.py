"""Takes named edges in order of time, on any time base, and tallies every check as they pass."""

from collections.abc import Callable, Mapping
from functools import partial

from getc.board.timing.limits import WATCHDOG, Limit
from getc.board.timing.modem_data import BitClock, FrameFinder
from getc.board.timing.pulses import Period, SetupAndHold, Width
from getc.board.timing.resets import Resets
from getc.board.timing.tally import Tally

# Edges of one tick are taken in this order. So a line that a reset clears is not a short pulse, and data
# that changes with the clock's rise has no set-up time.
SIGNALS = (
    *("reset", "ptt", "synth_data", "synth_clk", "synth_ld_en"),
    *("watchdog_service", "sync_line", "rf_tx", "line_tx", "bit_clock"),
)
_RANKS = {name: rank for rank, name in enumerate(SIGNALS)}

_Handler = Callable[[int, int], None]


class Meter:
    """`levels` are those at tick `start`. Any of `SIGNALS` may be missing.

    `sample_ticks` is the sample period of a capture; 0 means that the edges are exact.
    """

    def __init__(
        self,
        limits: Mapping[str, Limit],
        ticks_per_second: float,
        levels: Mapping[str, int],
        start: int,
        *,
        sample_ticks: float = 0,
    ) -> None:
        self.ticks_per_second = ticks_per_second
        self.tallies = tallies = {
            name: Tally(limit, ticks_per_second, sample_ticks) for name, limit in limits.items()
        }
        self._in_reset = bool(levels.get("reset"))
        self._tick = start
        self._pending: list[tuple[str, int]] = []

        self.resets = Resets(tallies["reset_release"], tallies[WATCHDOG], self._in_reset, start)
        self._setup_and_hold = SetupAndHold(tallies["data_setup"], tallies["data_hold"])
        self._bit_clock = BitClock(tallies["bit_clock"], ticks_per_second)
        self._frame_period = Period(tallies["frame_period"])
        self._sync_period = Period(tallies["sync_period"])
        self._widths = clock_high, load_enable, sync_pulse = (
            Width(tallies["clock_high"], 1, levels.get("synth_clk"), start),
            Width(tallies["load_enable"], 1, levels.get("synth_ld_en"), start),
            Width(tallies["sync_pulse"], 0, levels.get("sync_line"), start),
        )
        frames = FrameFinder(self._frame_period)
        self._handlers: dict[str, tuple[_Handler, ...]] = {
            "reset": (self._reset_edge, self.resets.reset_edge),
            "ptt": (self._ptt_edge,),
            "synth_data": (self._setup_and_hold.data_edge,),
            "synth_clk": (self._setup_and_hold.clock_edge, clock_high.edge),
            "synth_ld_en": (lambda *_: self._setup_and_hold.end_word(), load_enable.edge),
            "watchdog_service": (self.resets.service_edge,),
            "sync_line": (self._sync_edge, sync_pulse.edge),
            "rf_tx": (partial(self._bit_clock.data_edge, "rf_tx"), frames.data_edge),
            "line_tx": (partial(self._bit_clock.data_edge, "line_tx"),),
            "bit_clock": (self._bit_clock.clock_edge,),
        }

    def edge(self, tick: int, signal: str, level: int) -> None:
        if tick != self._tick:
            self._take_pending()
            self._tick = tick
        self._pending.append((signal, level))

    def reset_request(self, tick: int, level: int) -> None:
        """The supply, S4 or J7-3 begins (1) or ceases (0) to ask for a reset. Due before that reset ends."""
        if tick > self._tick:
            self._take_pending()
        self.resets.request_edge(tick, level)

    def finish(self, end: int) -> None:
        self._take_pending()
        self._cut(end)
        self._bit_clock.finish()
        self.resets.finish(end)

    def _take_pending(self) -> None:
        pending, self._pending = self._pending, []
        if len(pending) > 1:
            pending.sort(key=lambda edge: _RANKS[edge[0]])
        for signal, level in pending:
            if not self._in_reset or signal in ("reset", "bit_clock"):
                for handler in self._handlers[signal]:
                    handler(self._tick, level)

    def _reset_edge(self, tick: int, level: int) -> None:
        self._in_reset = bool(level)
        self._cut(tick)

    def _cut(self, tick: int) -> None:
        for width in self._widths:
            width.cut(tick)
        self._setup_and_hold.end_word()
        self._bit_clock.cut()
        self._frame_period.cut()
        self._sync_period.cut()

    def _ptt_edge(self, _tick: int, _level: int) -> None:
        """A channel that leaves the air, as for a reload of the synthesizer, begins its frames afresh."""
        self._frame_period.cut()
        self._sync_period.cut()

    def _sync_edge(self, tick: int, level: int) -> None:
        if not level:
            self._sync_period.mark(tick)
