"""Counts the bytes sent to a CPU that its program never took from SBUF."""

from getc.mcs51.hooks import Hook
from getc.mcs51.machine import Machine
from getc.mcs51.terminal import Terminal

_SCON_RI = 0x01


class UartLosses:
    """A watch on SBUF turns the engine's shortcuts off, so it is there only while bytes are under way."""

    def __init__(self, machine: Machine, terminal: Terminal) -> None:
        self._machine, self._terminal = machine, terminal
        self._hook: Hook | None = None
        self._settled = self._sent = self._reads = 0
        self._idle_since: int | None = None
        self._time_to_read = machine.clock.cycles("100ms")

    @property
    def count(self) -> int:
        """A lower bound: a program may read one byte twice, or hear another link too."""
        on_the_line = self._terminal.unsent + bool(self._terminal._c.send_due)
        in_sbuf = self._hook is not None
        return self._settled + max(self._sent - on_the_line - in_sbuf - self._reads, 0)

    def note(self, newly_sent: int) -> None:
        if newly_sent and not self._hook:
            self._hook = self._machine.on_access("sfr", "SBUF", self._note_read, access="read")
        self._sent += newly_sent
        now = self._machine.cycles
        if not self._hook or self._terminal._c.send_due:
            self._idle_since = None
        elif self._idle_since is None:
            self._idle_since = now
        elif now - self._idle_since > self._time_to_read:
            self.stop()

    def stop(self) -> None:
        if self._hook:
            is_idle = not (self._terminal._c.send_due or self._machine.sfr["SCON"] & _SCON_RI)
            self._settled = self.count + (is_idle and self._sent > self._reads)
            self._hook.remove()
            self._hook, self._sent, self._reads = None, 0, 0

    def _note_read(self, _access: object) -> None:
        self._reads += 1
