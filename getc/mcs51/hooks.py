"""Who wants to hear of what, and the delivery of the C code's log to them."""

import struct
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self

from getc._native import ffi, lib
from getc.mcs51.events import Access, Event
from getc.mcs51.signals import Edge, Signal

KEPT_EVENTS = 4096

LevelChange = tuple[int, int, int, int]
"""cycle, group, the group's levels, the bits that changed"""

_RECORD = struct.Struct("=QIIQ")


class Hook:
    """A callback that a machine has been given. `remove` it, or use it in a `with` statement."""

    def __init__(self, hooks: "Hooks", watch: "Watch") -> None:
        self._hooks = hooks
        self._watch = watch

    def remove(self) -> None:
        self._hooks.remove(self._watch)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.remove()


@dataclass(eq=False)
class PcWatch:
    addresses: frozenset[int]
    callback: Callable[[], object]


@dataclass(eq=False)
class AccessWatch:
    places: range
    accesses: int
    callback: Callable[[Access], object]


@dataclass(eq=False)
class EdgeWatch:
    signal: Signal
    levels: tuple[int, ...]
    callback: Callable[[Edge], object]


@dataclass(eq=False)
class EventWatch:
    """With no kind, every event."""

    kind: str | None
    callback: Callable[[Event], object]


@dataclass(eq=False)
class Recorder:
    """Takes level changes in batches, so the run need not stop at each."""

    signals: Sequence[Signal]
    callback: Callable[[list[LevelChange]], object]


Watch = PcWatch | AccessWatch | EdgeWatch | EventWatch | Recorder

EventDecoder = Callable[[int, int, int, int], Event]
"""Makes an event from a log record's cycle, kind, a and b."""


class Hooks:
    def __init__(
        self, rig: Any, lock: Any, event_kinds: Mapping[str, int], decode: EventDecoder | None
    ) -> None:
        self._rig = rig
        self._lock = lock
        self._decode = decode
        self.event_kinds = event_kinds
        self.events: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self.event_tap: Callable[[Event], None] | None = None
        """Gets every event without the run stopping for it."""
        self.watches: list[Watch] = []
        self._calls: deque[tuple[Watch, Callable[[], object]]] = deque()
        self._is_calling = False
        # The observer's tables. C holds only pointers to them.
        self._watched: Any = ffi.NULL
        self.coverage: Any = ffi.NULL
        self.profile: Any = ffi.NULL

    def add(self, watch: Watch) -> Hook:
        self.collect()  # what is already in the log happened before this watch
        self.watches.append(watch)
        self._tell_rig(watch)
        return Hook(self, watch)

    def remove(self, watch: Watch) -> None:
        if watch in self.watches:
            self.watches.remove(watch)
            self._tell_rig(watch)

    def observe(self, *, coverage: Any = None, profile: Any = None) -> None:
        """Give the C code a table to fill, or ffi.NULL to take it away."""
        with self._lock:
            coverage = self.coverage if coverage is None else coverage
            profile = self.profile if profile is None else profile
            lib.mcs51_observe(ffi.addressof(self._rig.cpu), self._watched, coverage, profile)
            self.coverage, self.profile = coverage, profile

    def _tell_rig(self, changed: Watch) -> None:
        rig = self._rig
        with self._lock:
            if isinstance(changed, PcWatch):
                cpu, watches = ffi.addressof(rig.cpu), [w for w in self.watches if isinstance(w, PcWatch)]
                wanted = set().union(*(watch.addresses & changed.addresses for watch in watches))
                for address in changed.addresses:
                    lib.mcs51_set_breakpoint(cpu, address, address in wanted)
            elif isinstance(changed, AccessWatch):
                self._watched = self._watched_places()
                self.observe()
            else:
                rig.traced, rig.stop_on_fall, rig.stop_on_rise = self._signal_masks()
                rig.stop_on_event = self._event_mask()

    def _watched_places(self) -> Any:
        watches = [watch for watch in self.watches if isinstance(watch, AccessWatch)]
        if not watches:
            return ffi.NULL
        table = bytearray(lib.OBSERVE_PLACES)
        for watch in watches:
            places = slice(watch.places.start, watch.places.stop)
            table[places] = table[places].translate(bytes(old | watch.accesses for old in range(256)))
        return ffi.from_buffer("uint8_t[]", table)

    def _signal_masks(self) -> tuple[list[int], list[int], list[int]]:
        traced, falls, rises = ([0] * lib.RIG_GROUPS for _ in range(3))
        for watch in self.watches:
            if isinstance(watch, Recorder):
                for signal in watch.signals:
                    traced[signal.group] |= signal.mask
            elif isinstance(watch, EdgeWatch):
                for level in watch.levels:
                    (rises if level else falls)[watch.signal.group] |= watch.signal.mask
        return traced, falls, rises

    def _event_mask(self) -> int:
        kinds = {watch.kind for watch in self.watches if isinstance(watch, EventWatch)}
        return sum(1 << number for kind, number in self.event_kinds.items() if kind in kinds or None in kinds)

    def collect(self) -> None:
        """Empty the log: keep its events, and queue the calls that it gives rise to."""
        log = self._rig.log
        with self._lock:
            if log.head == log.tail:
                return
            records = list(_RECORD.iter_unpack(ffi.buffer(log.data + log.head, log.tail - log.head)))
            log.head = log.tail = 0
        first_event = lib.RIG_FIRST_EVENT
        for watch in self.watches:
            if isinstance(watch, Recorder):
                changes = [record for record in records if record[1] < first_event]
                self._calls.append((watch, partial(watch.callback, changes)))
        edge_watches = [watch for watch in self.watches if isinstance(watch, EdgeWatch)]
        for cycle, kind, a, b in records:
            if kind >= first_event and self._decode:
                self.collect_event(self._decode(cycle, kind, a, b))
                continue
            for watch in edge_watches:
                signal = watch.signal
                level = int(bool(a & signal.mask))
                if kind == signal.group and b & signal.mask and level in watch.levels:
                    self._calls.append((watch, partial(watch.callback, Edge(cycle, signal.name, level))))

    def collect_event(self, event: Event) -> None:
        self.events.append(event)
        if self.event_tap:
            self.event_tap(event)
        for watch in self.watches:
            if isinstance(watch, EventWatch) and watch.kind in (None, event.kind):
                self._calls.append((watch, partial(watch.callback, event)))

    def collect_stop(self, at_breakpoint: bool) -> None:
        """Queue the calls for the accesses of the last instruction, and for the address reached."""
        cpu = self._rig.cpu
        observer = cpu.observer
        for hit in observer.hits[0 : observer.hit_count]:
            kind: Literal["read", "write"] = "read" if hit.access == lib.OBSERVE_READ else "write"
            access = Access(cpu.state.cycles, observer.pc, *_space_and_address(hit.place), kind, hit.value)
            for watch in self.watches:
                if (
                    isinstance(watch, AccessWatch)
                    and hit.place in watch.places
                    and hit.access & watch.accesses
                ):
                    self._calls.append((watch, partial(watch.callback, access)))
        for watch in self.watches if at_breakpoint else ():
            if isinstance(watch, PcWatch) and cpu.state.pc in watch.addresses:
                self._calls.append((watch, watch.callback))

    def deliver(self) -> None:
        """Make the queued calls. If one raises, the rest are kept for next time."""
        self.collect()
        if self._is_calling:
            return
        self._is_calling = True
        try:
            while self._calls:
                watch, call = self._calls.popleft()
                if watch in self.watches:
                    call()
        finally:
            self._is_calling = False

    def forget_undelivered(self) -> None:
        self._calls.clear()
        self._rig.log.head = self._rig.log.tail = 0


def place_of(space: str, address: int) -> int:
    """The observer's number for an address."""
    return address + {"iram": 0, "sfr": int(lib.MCS51_CELL_SFR) - 0x80, "xram": int(lib.OBSERVE_XRAM)}[space]


def _space_and_address(place: int) -> tuple[Literal["iram", "sfr", "xram"], int]:
    if place >= lib.OBSERVE_XRAM:
        return "xram", place - lib.OBSERVE_XRAM
    return ("sfr", place - lib.MCS51_CELL_SFR + 0x80) if place >= lib.MCS51_CELL_SFR else ("iram", place)
