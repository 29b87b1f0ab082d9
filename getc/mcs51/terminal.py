"""A serial terminal on a machine's pins."""

import numbers
from array import array
from collections.abc import Iterable
from fractions import Fraction

from getc._native import lib
from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.mcs51.rig import Rig

KEPT_CHARACTERS = 2**21
MOST_WAITING_CHARACTERS = 2**24

_CHARACTER_BYTES = 2
_ONE_CYCLE = 1 << lib.TERMINAL_FRACTION_BITS


class Terminal:
    """It sends and listens bit by bit at its own baud rate, so a wrong rate garbles as a real one would.

    It keeps the last 2,097,152 characters that have not been read.
    """

    def __init__(self, rig: Rig, number: int, baud: float) -> None:
        self._rig = rig
        self._c = rig.c.state.terminals + number
        self._to_send: int = lib.RIG_QUEUE_TO_SEND + number
        self._heard: int = lib.RIG_QUEUE_HEARD + number
        rig.c.queues[self._heard].limit = KEPT_CHARACTERS * _CHARACTER_BYTES
        # A very slow crystal must not make the default rate an error.
        self._c.bit_time = max(int(rig.clock.crystal_hz * _ONE_CYCLE / 12 / baud + 0.5), 2 * _ONE_CYCLE)

    @property
    def baud(self) -> float:
        return float(f"{self._rig.clock.crystal_hz * _ONE_CYCLE / 12 / self._c.bit_time:.6g}")

    @baud.setter
    def baud(self, baud: float) -> None:
        cycles_per_second = self._rig.clock.cycles_per_second
        if not isinstance(baud, numbers.Real) or not 1 <= baud <= cycles_per_second / 2:
            raise InvalidValue(
                f"baud must be a number from 1 to {cycles_per_second // 2:,}, not {quoted(baud)}"
            )
        with self._rig.lock:
            self._c.bit_time = round(cycles_per_second * _ONE_CYCLE / Fraction(float(baud)))
        self._rig.settle()

    @property
    def data_bits(self) -> int:
        """7, 8, or 9 for the UART's modes 2 and 3. There is one stop bit and no parity."""
        return int(self._c.data_bits)

    @data_bits.setter
    def data_bits(self, bits: int) -> None:
        with self._rig.lock:
            self._c.data_bits = whole_number("data_bits", bits, 9, 7)
        self._rig.settle()

    @property
    def unsent(self) -> int:
        """Characters written that have not begun to leave."""
        return self._rig.queue_length(self._to_send) // _CHARACTER_BYTES

    @property
    def unread(self) -> int:
        return self._rig.queue_length(self._heard) // _CHARACTER_BYTES

    @property
    def dropped(self) -> int:
        """Characters that made way for newer ones because nobody read them."""
        return int(self._rig.c.queues[self._heard].dropped) // _CHARACTER_BYTES

    @property
    def framing_errors(self) -> int:
        """Characters heard with a 0 for their stop bit. They are read like the others."""
        return int(self._c.framing_errors)

    def write(self, data: bytes | bytearray | memoryview | str | Iterable[int]) -> None:
        """Send characters back to back as the machine runs. Text goes as UTF-8; numbers may have 9 bits."""
        if isinstance(data, str):
            data = data.encode(errors="replace")
        characters = array("H")
        room = MOST_WAITING_CHARACTERS - self.unsent
        try:
            characters.extend(character for character, _ in zip(data, range(room + 1), strict=False))
            fits = max(characters, default=0) <= (0x1FF if self.data_bits == 9 else 0xFF)
        except (TypeError, OverflowError):
            fits = False
        if not fits:
            raise InvalidValue(f"{quoted(data)} is not bytes, text or a list of {self.data_bits}-bit numbers")
        if len(characters) > room:
            raise InvalidValue(
                f"too much is waiting to be sent: the limit is {MOST_WAITING_CHARACTERS:,} bytes"
            )
        with self._rig.lock:
            self._rig.push_queue(self._to_send, characters.tobytes())
            # At power-on the line idles for a character's time, in which a program can set up its UART.
            now = self._rig.state.cycles
            lib.terminal_start(self._c, now + 1 if now else 10 * self._c.bit_time // _ONE_CYCLE)
        self._rig.settle()

    def read(self, count: int | None = None) -> bytes:
        """Take what has been heard, or the first `count` bytes of it. It does not run the machine."""
        return _low_bytes(self._take(count))

    def read_words(self, count: int | None = None) -> list[int]:
        """Like `read`, with each character's ninth bit."""
        return self._take(count).tolist()

    def wait_for(self, wanted: int | bytes | str, *, within_ms: float) -> bytes:
        """Run until that many bytes, or those bytes, have been heard. Take everything up to there."""
        if isinstance(wanted, str):
            wanted = wanted.encode(errors="replace")
        if not isinstance(wanted, bytes | bytearray):
            count = whole_number("a number of bytes", wanted, KEPT_CHARACTERS)
            with self._rig.stopping_at_length(self._heard, count * _CHARACTER_BYTES):
                self._rig.wait(f"{count:,} serial bytes", within_ms, lambda: self.unread >= count)
            return self.read(count)

        pattern, searched, found_at = bytes(wanted), 0, -1

        def has_come() -> bool:
            nonlocal searched, found_at
            if found_at < 0:
                start = max(min(searched, self.unread - 1) - len(pattern), 0)
                tail = _low_bytes(array("H", self._rig.peek_queue(self._heard, start * _CHARACTER_BYTES)))
                searched = self.unread
                if pattern in tail:
                    found_at = start + tail.index(pattern)
            return found_at >= 0

        with self._rig.stopping_at_length(self._heard, 1):
            self._rig.wait(f"serial bytes {quoted(pattern)}", within_ms, has_come)
        return self.read(found_at + len(pattern))

    def _take(self, count: int | None) -> "array[int]":
        most = None if count is None else whole_number("a number of bytes", count, 2**62) * _CHARACTER_BYTES
        with self._rig.lock:
            self._take_ending_character()
        return array("H", self._rig.pop_queue(self._heard, most))

    def _take_ending_character(self) -> None:
        """TI is set as the stop bit begins, so a program may be done before that bit has been sampled."""
        c = self._c
        if c.heard_bit > c.data_bits + 1 and c.heard_level:
            self._rig.push_queue(self._heard, array("H", [c.heard_shift]).tobytes())
            c.heard_bit = 0


def _low_bytes(characters: "array[int]") -> bytes:
    return bytes(character & 0xFF for character in characters)
