"""Carries bytes between a terminal of a machine and a port, between steps of the run."""

import time
from typing import Self

from getc.common.checks import one_of
from getc.common.errors import Error, InvalidValue
from getc.common.text import quoted
from getc.common.units import MAX_CYCLES
from getc.mcs51.events import Stop
from getc.mcs51.live.ports import Port, PseudoTerminal, TcpPort
from getc.mcs51.live.uart_losses import UartLosses
from getc.mcs51.machine import Machine
from getc.mcs51.terminal import Terminal

LINKS = ("serial", "master", "backup", "bsl")

_MOST_BACKLOG = 2**21  # room for a client that writes a megabyte before it reads the echo
_KEPT_FOR_NEXT_CLIENT = 4096
_MOST_UNSENT = 4096
_STEP_CYCLES = 2**16
_PACED_STEP = "2ms"
_MOST_SECONDS_BEHIND = 0.25
_SECONDS_IN_A_WAIT = 0.02
_SCON_REN = 0x10
_LONGEST_START_UP = "500ms"


class LiveSerial:
    """A machine's serial port as a pseudo-terminal or, with `tcp`, as a TCP port or "HOST:PORT".

    `link` is "serial" for the CPU's pins, or a board's "master", "backup" or "bsl". When a client falls
    2 MB behind, the run waits for it, unless it has read nothing for `patience` seconds.
    `watch_uart=False` gives up `uart_lost`, which takes time for each byte.
    """

    def __init__(
        self,
        machine: Machine,
        *,
        tcp: int | str | None = None,
        link: str = "serial",
        realtime: bool = False,
        patience: float = 2.0,
        watch_uart: bool = True,
    ) -> None:
        if not isinstance(machine, Machine):
            raise InvalidValue(f"a live serial port needs a Machine or a Board, not {quoted(machine)}")
        name = one_of("link", link, LINKS)
        if not hasattr(machine, name):
            raise InvalidValue(f"only the GETC has a {name} link; a bare machine has serial")
        if not isinstance(patience, int | float) or not patience >= 0:
            raise InvalidValue(f"patience must be a number of seconds, not {quoted(patience)}")
        self.bytes_in = 0
        """Taken from clients."""
        self.bytes_out = 0
        """Handed to clients."""
        self.overrun = 0
        """Sent by the machine and dropped, because its client did not read them."""
        self.unheard = 0
        """Sent by the machine and dropped, because there was no client."""
        self._machine = machine
        self._terminal: Terminal = getattr(machine, name)
        self._realtime, self._patience, self._watch_uart = realtime, patience, watch_uart
        self._step = machine.clock.cycles(_PACED_STEP) if realtime else _STEP_CYCLES
        self._started_up_by = machine.clock.cycles(_LONGEST_START_UP)
        self._losses = UartLosses(machine, self._terminal)
        self._backlog = bytearray()
        self._last_progress = time.monotonic()
        self._wall_time_of_cycle_0: float | None = None
        self._is_closed = self._is_stopping = False
        self._port: Port = PseudoTerminal() if tcp is None else TcpPort(tcp)
        self.address = self._port.address
        """The device's path, or "socket://HOST:PORT". pyserial's `serial_for_url` takes either."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def uart_lost(self) -> int:
        """At least this many bytes from clients were never read from SBUF."""
        return self._losses.count

    def run(self, cycles: int | None = None, *, ms: float | None = None) -> Stop:
        """Run the machine and serve the port: for that long, or else until `stop`, a breakpoint or Ctrl-C."""
        machine = self._machine
        if cycles is not None and ms is not None:
            raise InvalidValue("give cycles or ms, not both")
        if ms is not None:
            cycles = machine.clock.cycles_in_ms(ms)
        limit = MAX_CYCLES if cycles is None else machine.cycles + machine.clock.cycles(cycles)
        while True:
            stop = machine.run(min(self._attend(), limit - machine.cycles))
            if self._is_stopping or stop.reason != "cycles" or machine.cycles >= limit:
                self._is_stopping = False
                self._pass_out()
                return stop

    def stop(self) -> None:
        """From a hook or another thread: end the run that is under way, or else the next, after its step."""
        self._is_stopping = True

    def close(self) -> None:
        """Let a client that is still reading finish, and then close the port."""
        if self._is_closed:
            return
        self._is_closed = True
        try:
            self._pass_out()
            while self._backlog and self._is_worth_waiting():
                self._port.wait_for_room(_SECONDS_IN_A_WAIT)
                self._pass_out()
            self._drop_beyond(0)
            self._wait_for_last_read()
            self._losses.stop()
        finally:
            self._port.close()

    def _wait_for_last_read(self) -> None:
        while self._port.has_client() and (unread := self._port.lost_by_closing()):
            if not self._is_worth_waiting():
                self.overrun += unread
                return
            time.sleep(_SECONDS_IN_A_WAIT)

    def _attend(self) -> int:
        """Pass on what has come from either side, and return the cycles to run before doing so again."""
        if self._is_closed:
            raise Error("the live serial port is closed")
        if self._realtime:
            self._keep_to_real_time()
        self._pass_out()
        self._pass_in()
        if len(self._backlog) > _MOST_BACKLOG and self._is_worth_waiting():
            self._port.wait_for_room(_SECONDS_IN_A_WAIT)
            return 0
        self._drop_beyond(_MOST_BACKLOG if self._port.has_client() else _KEPT_FOR_NEXT_CLIENT)
        return self._step

    def _pass_out(self) -> None:
        self._backlog += self._terminal.read()
        if not (self._port.has_client() and self._backlog):
            self._last_progress = time.monotonic()
        elif written := self._port.write(self._backlog):
            del self._backlog[:written]
            self.bytes_out += written
            self._last_progress = time.monotonic()

    def _pass_in(self) -> None:
        """What is not taken stays with the operating system, which holds the client back."""
        machine, terminal, data = self._machine, self._terminal, b""
        is_up = machine.cycles >= self._started_up_by or (machine.cycles and machine.sfr["SCON"] & _SCON_REN)
        if is_up and terminal.unsent < _MOST_UNSENT and (data := self._port.read(_MOST_UNSENT)):
            # A ninth bit of 1 is a second stop bit.
            terminal.write([byte | 0x100 for byte in data] if terminal.data_bits == 9 else data)
            self.bytes_in += len(data)
        if self._watch_uart:
            self._losses.note(len(data))

    def _is_worth_waiting(self) -> bool:
        return self._port.has_client() and time.monotonic() - self._last_progress < self._patience

    def _drop_beyond(self, kept: int) -> None:
        if (excess := len(self._backlog) - kept) > 0:
            del self._backlog[:excess]
            if self._port.has_client():
                self.overrun += excess
            else:
                self.unheard += excess

    def _keep_to_real_time(self) -> None:
        now, emulated = time.monotonic(), self._machine.clock.microseconds(self._machine.cycles) / 1e6
        ahead = None if self._wall_time_of_cycle_0 is None else self._wall_time_of_cycle_0 + emulated - now
        # After a pause or a jump in emulated time, neither race nor stand still to make it good.
        if ahead is None or abs(ahead) > _MOST_SECONDS_BEHIND:
            self._wall_time_of_cycle_0 = now - emulated
        elif ahead > 0:
            time.sleep(ahead)
