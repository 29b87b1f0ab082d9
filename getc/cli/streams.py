"""Standard input and output as the two ends of a serial line."""

import codecs
import io
import os
import re
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from getc.cli.running import handling
from getc.common.text import printable

_READ_SIZE = 4096
_NOT_LAYOUT = re.compile(r"[^\n\r\t\b]+")


class Input:
    """Reads what standard input has ready, a little at a time, and never waits."""

    def __init__(self, *, use_keyboard: bool) -> None:
        self.is_keyboard = False
        self._descriptor: int | None = None
        self._has_ended = sys.stdin is None or sys.stdin.closed
        if not self._has_ended:
            with suppress(io.UnsupportedOperation):  # a stream in memory
                self._descriptor = sys.stdin.fileno()
        if self._descriptor is not None and os.isatty(self._descriptor):
            self.is_keyboard = use_keyboard and _is_in_foreground(self._descriptor)
            self._has_ended = not self.is_keyboard

    def read(self) -> bytes:
        if self._has_ended:
            return b""
        try:
            if self._descriptor is None:
                data = sys.stdin.buffer.read(_READ_SIZE)
            elif select.select([self._descriptor], [], [], 0)[0]:
                data = os.read(self._descriptor, _READ_SIZE)
            else:
                return b""
        except BlockingIOError:
            return b""
        except OSError:  # such as the write-only input that nohup leaves
            data = b""
        self._has_ended = not data
        return data

    @contextmanager
    def key_by_key(self) -> Iterator[None]:
        """Pass on keys at once and as they are, so that Enter is CR. Ctrl-C and Ctrl-Z keep their meaning."""
        import termios

        keyboard = sys.stdin.fileno()
        usual, direct = termios.tcgetattr(keyboard), termios.tcgetattr(keyboard)
        direct[0] &= ~(termios.ICRNL | termios.IXON)
        direct[3] &= ~(termios.ICANON | termios.ECHO | termios.IEXTEN)
        direct[6][termios.VMIN], direct[6][termios.VTIME] = 1, 0

        def set_mode(mode: list[object]) -> None:
            if _is_in_foreground(keyboard):
                with suppress(termios.error):  # the terminal has gone
                    termios.tcsetattr(keyboard, termios.TCSANOW, mode)  # type: ignore[arg-type]

        try:
            # The shell sets its own mode while a job is suspended.
            with handling("SIGCONT", lambda _: set_mode(direct)):
                set_mode(direct)
                yield
        finally:
            set_mode(usual)


def _is_in_foreground(terminal: int) -> bool:
    """A background job that touches its terminal is stopped."""
    try:
        return os.tcgetpgrp(terminal) == os.getpgrp()
    except OSError:  # not this process's own terminal, so job control does not apply
        return True


class Output:
    """Writes exact bytes, except to a terminal, where those that could command it are shown as escapes."""

    def __init__(self) -> None:
        self.is_terminal = sys.stdout.isatty()
        self._decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")
        self._last_byte = b"\n"

    def write(self, data: bytes) -> None:
        if self.is_terminal:
            self._show(self._decoder.decode(data))
        else:
            sys.stdout.buffer.write(data)
        sys.stdout.flush()
        self._last_byte = data[-1:]

    def finish(self) -> None:
        if self.is_terminal and self._last_byte != b"\n":
            self._show(self._decoder.decode(b"", final=True) + "\n")
            sys.stdout.flush()

    def _show(self, text: str) -> None:
        sys.stdout.write(_NOT_LAYOUT.sub(lambda found: printable(found[0]), text))
