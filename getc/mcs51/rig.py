"""The Python side of emu/rig.h: it owns the C memory, and runs it in slices between which Python acts."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol

from getc._native import ffi, lib
from getc.common.errors import Error, InvalidValue, WaitInterrupted, WaitTimeout
from getc.common.units import MAX_CYCLES
from getc.mcs51.clock import Clock, Time
from getc.mcs51.events import Stop, StopReason
from getc.mcs51.hooks import EventDecoder, Hooks

if TYPE_CHECKING:
    from getc.mcs51.devices import Answers, Devices

MOST_SCHEDULED = 1_000_000

_FINAL_STOPS: dict[int, StopReason] = {
    lib.MCS51_STOP_UNTIL_PC: "until_pc",
    lib.MCS51_STOP_ILLEGAL: "illegal_opcode",
    lib.MCS51_STOP_POWER_DOWN: "power_down",
    lib.MCS51_STOP_STUCK: "stuck",
}


class SliceListener(Protocol):
    """Hears of every stretch of running. Between two of them anything may have changed the machine."""

    def before_slice(self, limit: int) -> int:
        """Return `limit`, or an earlier cycle at which to end the slice."""

    def after_slice(self) -> None: ...

    def forget(self) -> None:
        """The machine is no longer built as it was, so its past cannot be replayed."""


class Rig:
    def __init__(
        self,
        owner: Any,
        clock: Clock,
        event_kinds: Mapping[str, int],
        decode_event: EventDecoder | None = None,
        keep: tuple[object, ...] = (),
    ) -> None:
        """`owner` is an initialised C struct that begins with a rig_t. `keep` is what that points to."""
        # Pointers into a struct do not keep it alive, but this one's destructor does.
        self.c = ffi.gc(ffi.cast("rig_t *", owner), lambda rig: (lib.rig_release(rig), owner, keep))
        self.owner = owner
        self.cpu = ffi.addressof(self.c.cpu)
        self.state = self.cpu.state
        self.clock = clock
        # Held while C runs or its heap changes, so that another thread can feed a running machine.
        self.lock = threading.RLock()
        self.hooks = Hooks(self.c, self.lock, event_kinds, decode_event)
        self.core: Callable[[Any, int], int] = lib.rig_run
        self.slice_listener: SliceListener | None = None
        self.stop_request: StopReason | None = None
        self.is_in_site = False
        self.devices: Devices | None = None
        self.answers: Answers | None = None
        self.replayed_until = -1
        """Up to this cycle the machine repeats its history, and its devices have had their say already."""
        self.was_changed = False
        """From outside, since the slice began."""
        self._running = threading.Lock()

    @property
    def is_replaying(self) -> bool:
        return bool(self.state.cycles <= self.replayed_until)

    # ---- running

    def run(self, limit: int, until_pc: int = -1, done: Callable[[], object] | None = None) -> Stop:
        """Run to cycle `limit`. It stops with reason "hook" when `done`, which it asks at each stop."""
        if not self._running.acquire(blocking=False):
            raise Error("the machine is already running, so a hook or another thread cannot run it")
        try:
            self.stop_request = None
            while True:
                code = self._run_slice(min(limit, MAX_CYCLES), until_pc)
                self.hooks.deliver()
                reason = self.stop_request or ("hook" if done and done() else _FINAL_STOPS.get(code))
                if (
                    not reason
                    and code == lib.MCS51_STOP_LIMIT
                    and self.state.cycles >= min(limit, MAX_CYCLES)
                ):
                    reason = "cycles"
                if reason:
                    return Stop(reason, self.state.pc, self.state.cycles)
        finally:
            self._running.release()

    def _run_slice(self, limit: int, until_pc: int) -> int:
        with self.lock:
            listener = self.slice_listener
            if listener:
                limit = listener.before_slice(limit)
            self.cpu.until_pc = until_pc
            code = self.core(self.c, limit)
            self.was_changed = False
            try:
                if self.devices:
                    self.devices.serve()
            finally:
                self.hooks.collect()
                if self.hooks.watches:
                    self.hooks.collect_stop(code == lib.MCS51_STOP_BREAKPOINT)
                if listener:
                    listener.after_slice()
        return code

    def wait(self, what: str, within_ms: float, done: Callable[[], object]) -> None:
        """Run until `done`, for which the caller has arranged a stop."""
        limit = self.state.cycles + self.clock.cycles_in_ms(within_ms)
        if done():
            return
        stop = self.run(limit, done=done)
        if done():
            return
        if stop.reason != "cycles":
            raise WaitInterrupted(f"while waiting for {what}: {stop}")
        now = f"{self.clock.format(stop.cycle)}, PC 0x{stop.pc:04X}"
        raise WaitTimeout(f"waited {float(within_ms):g} ms in vain for {what}; it is now {now}")

    @contextmanager
    def stopping_at_length(self, queue: int, length: int) -> Iterator[None]:
        self.c.stop_at_length[queue] = length
        try:
            yield
        finally:
            self.c.stop_at_length[queue] = 0

    # ---- changes from outside

    def settle(self) -> None:
        """After a change to the state."""
        with self.lock:
            self.was_changed = True
            lib.rig_settle(self.c, self.state.cycles)
        self.hooks.deliver()

    def when(self, at: Time | None) -> int:
        """The cycle for an `at` argument, which counts from power-on. None is now."""
        now: int = self.state.cycles
        cycle = now if at is None else self.clock.cycles(at)
        if cycle < now:
            raise InvalidValue(f"time {self.clock.format(cycle)} has passed: it is {self.clock.format(now)}")
        return cycle

    def require_room(self, changes: int) -> None:
        waiting = self.queue_length(lib.RIG_QUEUE_SCHEDULE) // ffi.sizeof("rig_stimulus_t")
        if waiting + changes > MOST_SCHEDULED:
            raise InvalidValue(
                f"too many changes are waiting for their time: the limit is {MOST_SCHEDULED:,}"
            )

    def set_input(self, number: int, mask: int, value: int, cycle: int) -> None:
        self.require_room(1)
        with self.lock:
            self.was_changed, self.replayed_until = True, -1
            if not lib.rig_schedule(self.c, min(cycle, MAX_CYCLES), number, mask, value):
                raise MemoryError
        self.hooks.deliver()

    def hold(self, input_bits: tuple[int, int], on: bool, at: Time | None, duration: Time | None) -> None:
        """Set or clear bits of an input, and with a duration do the opposite after it."""
        number, mask = input_bits
        start = self.when(at)
        end = None if duration is None else start + self.clock.cycles(duration)
        self.require_room(1 if end is None else 2)
        self.set_input(number, mask, mask if on else 0, start)
        if end is not None:
            self.set_input(number, mask, 0 if on else mask, end)

    # ---- queues

    def queue_length(self, number: int) -> int:
        queue = self.c.queues[number]
        return int(queue.tail - queue.head)

    def peek_queue(self, number: int, skip: int = 0) -> bytes:
        with self.lock:
            queue = self.c.queues[number]
            length = queue.tail - queue.head - skip
            return bytes(ffi.buffer(queue.data + queue.head + skip, length)) if length > 0 else b""

    def pop_queue(self, number: int, most: int | None = None) -> bytes:
        with self.lock:
            queue = self.c.queues[number]
            length = queue.tail - queue.head if most is None else min(most, queue.tail - queue.head)
            data = bytes(ffi.buffer(queue.data + queue.head, length)) if length else b""
            queue.head += length
            return data

    def push_queue(self, number: int, data: bytes) -> None:
        with self.lock:
            if not lib.queue_push(self.c.queues + number, data, len(data)):
                raise MemoryError
