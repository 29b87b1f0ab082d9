"""Follows chosen signals as a machine runs, and keeps their edges in memory."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from getc.common.errors import Error, InvalidValue
from getc.common.text import quoted
from getc.mcs51.hooks import LevelChange, Recorder
from getc.mcs51.signals import Edge, Signal

if TYPE_CHECKING:
    from getc.mcs51.machine import Machine

MOST_EDGES = 4_000_000
BIT_CLOCK = "bit_clock"

SignalNames = str | Iterable[str]
Change = tuple[int, int, int]
"""cycle, the signal's place in `Probes.names`, its new level"""


class Probes:
    """Some of a machine's signals, from the cycle in which it is made."""

    def __init__(self, machine: "Machine", signals: SignalNames | None, *, clock_by_default: bool) -> None:
        self._machine = machine
        self._bit_cycles = machine._bit_cycles
        if signals is None:
            signals = [name for name in machine._USUAL_SIGNALS if clock_by_default or name != BIT_CLOCK]
        elif isinstance(signals, str) or not isinstance(signals, Iterable):
            signals = [signals]
        self.names = tuple(dict.fromkeys(map(self.spelling, signals)))
        if not self.names:
            raise InvalidValue("name at least one signal, or leave the signals out for the usual ones")
        self.start = self._clock_cycle = machine.cycles
        self.initial = {name: self._level_now(name) for name in self.names}
        self._signals: dict[int, Signal] = {
            place: machine.signals._find(name) for place, name in enumerate(self.names) if name != BIT_CLOCK
        }
        # The same few combinations of bits change again and again.
        self._affected = lru_cache(maxsize=1024)(self._find_affected)

    def spelling(self, name: str) -> str:
        if self._bit_cycles and isinstance(name, str) and name.strip().lower() == BIT_CLOCK:
            return BIT_CLOCK
        return self._machine.signals._find(name).name

    def _level_now(self, name: str) -> int:
        if name == BIT_CLOCK:
            return int(self.start % self._bit_cycles >= self._bit_cycles // 2)
        return self._machine.signals[name]

    @contextmanager
    def feeding(self, take: Callable[[Iterable[Change]], object]) -> Iterator[None]:
        """Hand `take` every change, in order of time and in batches, until the block ends."""
        hooks = self._machine._rig.hooks
        with hooks.add(Recorder(list(self._signals.values()), lambda log: take(self._changes(log)))):
            yield
            hooks.deliver()
            take(self._clock_changes(self._machine.cycles))

    def _changes(self, log: list[LevelChange]) -> Iterator[Change]:
        has_clock = BIT_CLOCK in self.names
        for cycle, group, levels, changed in log:
            if has_clock and cycle > self._clock_cycle:
                yield from self._clock_changes(cycle)
            for place, mask in self._affected(group, changed):
                yield cycle, place, 1 if levels & mask else 0

    def _find_affected(self, group: int, changed: int) -> list[tuple[int, int]]:
        return [
            (place, signal.mask)
            for place, signal in self._signals.items()
            if signal.group == group and signal.mask & changed
        ]

    def _clock_changes(self, until: int) -> Iterator[Change]:
        """The bit clock runs free, so it is worked out here. Data changes as it falls."""
        if BIT_CLOCK not in self.names:
            return
        place, period, after = self.names.index(BIT_CLOCK), self._bit_cycles, self._clock_cycle
        self._clock_cycle = until
        for fall in range(after - after % period, until + 1, period):
            if fall > after:
                yield fall, place, 0
            if after < (rise := fall + period // 2) <= until:
                yield rise, place, 1


class Recording:
    """What some signals did from cycle `start` to cycle `end`. It holds up to 4,000,000 edges, in 36 MB."""

    def __init__(self, machine: "Machine", probes: Probes) -> None:
        self.signals = probes.names
        self.initial = probes.initial
        """The level of each signal at `start`."""
        self.start = probes.start
        self.clock = machine.clock
        self._machine = machine
        self._spelling = probes.spelling
        self._end: int | None = None
        self._cycles = array("Q")
        self._places_and_levels = bytearray()

    def __repr__(self) -> str:
        return f"<Recording: {len(self._cycles):,} edges, cycles {self.start:,} to {self.end:,}>"

    @property
    def end(self) -> int:
        """The cycle at which recording stopped, or the present one while it goes on."""
        return self._machine.cycles if self._end is None else self._end

    def edges(self, *signals: str) -> list[Edge]:
        """The edges of these signals, or of all, oldest first."""
        names, wanted = self.signals, set(map(self._place, signals or self.signals))
        return [
            Edge(cycle, names[packed >> 1], packed & 1)
            for cycle, packed in zip(self._cycles, self._places_and_levels, strict=True)
            if packed >> 1 in wanted
        ]

    def _place(self, signal: str) -> int:
        name = self._spelling(signal)
        if name not in self.signals:
            raise InvalidValue(f"signal {quoted(signal)} was not recorded")
        return self.signals.index(name)

    def _take(self, changes: Iterable[Change]) -> None:
        for cycle, place, level in changes:
            if len(self._cycles) >= MOST_EDGES:
                self._end = self._cycles[-1]
                raise Error(
                    f"the recording is full at {MOST_EDGES:,} edges; record fewer signals, or trace to a file"
                )
            self._cycles.append(cycle)
            self._places_and_levels.append(place << 1 | level)


@contextmanager
def record(machine: "Machine", signals: SignalNames | None) -> Iterator[Recording]:
    probes = Probes(machine, signals, clock_by_default=False)
    recording = Recording(machine, probes)
    try:
        with probes.feeding(recording._take):
            yield recording
    finally:
        recording._end = recording.end
