"""The parts of a board as a test meets them: the synthesizer, the modems' far sides, the serial links."""

import random
from collections.abc import Iterable
from typing import Any

from getc._native import lib
from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.mcs51.clock import Time
from getc.mcs51.memory import Memory
from getc.mcs51.rig import Rig
from getc.mcs51.terminal import Terminal

LINK_BAUD = 19_200
KEPT_BITS = 2**20
MOST_WAITING_BITS = 2**24

Bits = str | bytes | bytearray | Iterable[int]
"""Text of 0 and 1, bytes (most significant bit first), or a list of 0 and 1."""

_DIGITS_TO_BITS = bytes.maketrans(b"01", b"\0\1")


def parse_bits(bits: Bits) -> bytes:
    """One byte, 0 or 1, for each bit."""
    if isinstance(bits, bytes | bytearray):
        bits = f"{int.from_bytes(bits):0{8 * len(bits)}b}" if bits else ""
    if isinstance(bits, str):
        digits = "".join(bits.replace("_", " ").split()).encode(errors="replace")
        if not digits.strip(b"01"):
            return digits.translate(_DIGITS_TO_BITS)
    elif isinstance(bits, Iterable):
        values = [bit for bit, _ in zip(bits, range(MOST_WAITING_BITS + 1), strict=False)]
        if all(bit in (0, 1) for bit in values):
            return bytes(map(int, values))
    raise InvalidValue(f"bits are text such as '0110', bytes, or a list of 0 and 1, not {quoted(bits)}")


class Synthesizer:
    """The exciter's synthesizer. It knows only what the firmware has clocked into it."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._c = rig.owner.state.synth

    @property
    def r(self) -> int:
        return int(self._c.r)

    @property
    def n(self) -> int:
        return int(self._c.n)

    @property
    def a(self) -> int:
        return int(self._c.a)

    @property
    def hz(self) -> int:
        """What its counters ask for, locked or not. 0 before the first load."""
        return int(self._c.hz)

    @property
    def locked(self) -> bool:
        return bool(self._c.locked)

    @property
    def shift_register(self) -> int:
        return int(self._c.shift)

    @property
    def clocks(self) -> int:
        """Bits clocked in since the last load."""
        return int(self._c.clocks)

    def lose_lock(self, *, at: Time | None = None) -> None:
        """Fall out of lock until the next load."""
        self._rig.hold((lib.GETC_INPUT_CONTROLS, lib.GETC_CONTROL_LOSE_LOCK), True, at, 0)

    def refuse_lock(
        self, refuse: bool = True, *, at: Time | None = None, duration: Time | None = None
    ) -> None:
        """Fall out of lock, and let no load bring it back."""
        refuse = bool(whole_number("refuse", refuse, 1))
        self._rig.hold((lib.GETC_INPUT_CONTROLS, lib.GETC_CONTROL_REFUSE_LOCK), refuse, at, duration)


class ModemLink:
    """The far side of a modem: the air for U4, the telephone line for U19.

    It keeps about the last million bits that the board has sent and nobody has read.
    """

    def __init__(self, rig: Rig, number: int) -> None:
        self._rig = rig
        self._c = rig.owner.state.links + number
        self._to_receive: int = lib.GETC_QUEUE_TO_RECEIVE + number
        self._sent: int = lib.GETC_QUEUE_SENT + number
        self._errors = (lib.GETC_CONTROL_RF_ERRORS, lib.GETC_CONTROL_LINE_ERRORS)[number]
        rig.c.queues[self._sent].limit = KEPT_BITS // 8

    @property
    def bits_sent(self) -> int:
        """How many of the board's bits have got through since power-on."""
        return int(self._c.bits_sent)

    @property
    def early_bits(self) -> int:
        """How many were lost, because the transmitter was not up or there was no CTS."""
        return int(self._c.bits_early)

    @property
    def unsent(self) -> int:
        """Bits written that have not reached the board."""
        return self._rig.queue_length(self._to_receive)

    @property
    def unread(self) -> int:
        return 8 * self._rig.queue_length(self._sent) + int(self._c.partial_bits)

    def write(self, bits: Bits, *, error_rate: float = 0, seed: int = 0) -> None:
        """Send bits to the board, one at each tick of its bit clock. When they run out it receives 1s."""
        data = parse_bits(bits)
        if not isinstance(error_rate, int | float) or not 0 <= error_rate <= 1:
            raise InvalidValue(f"error_rate must be from 0 to 1, not {quoted(error_rate)}")
        if len(data) + self.unsent > MOST_WAITING_BITS:
            raise InvalidValue(f"too much is waiting to be sent: the limit is {MOST_WAITING_BITS:,} bits")
        if error_rate:
            noise = random.Random(whole_number("seed", seed, 2**64 - 1))
            data = bytes(bit ^ (noise.random() < error_rate) for bit in data)
        self._rig.push_queue(self._to_receive, data)
        self._rig.settle()

    def corrupt(self, bits: int = 1, *, at: Time | None = None) -> None:
        """A fault: invert the next `bits` bits that the board receives."""
        cycles = whole_number("bits", bits, 2**40) * self._rig.owner.wiring.modem.bit_cycles
        self._rig.hold((lib.GETC_INPUT_CONTROLS, self._errors), True, at, cycles)

    def read(self) -> str:
        """Take the bits that the board has sent, as text of 0 and 1. It does not run the machine."""
        with self._rig.lock:
            data, extra = self._rig.pop_queue(self._sent), self._c.partial_bits
            number = int.from_bytes(b"\1" + data) << extra | self._c.partial
            self._c.partial = self._c.partial_bits = 0
        return f"{number:b}"[1:]

    def wait_for(self, count: int, *, within_ms: float) -> str:
        """Run until `count` bits are unread, and take all that are."""
        count = whole_number("a number of bits", count, KEPT_BITS)
        with self._rig.stopping_at_length(self._sent, count):
            self._rig.wait(f"{count:,} modem bits", within_ms, lambda: self.unread >= count)
        return self.read()


class SerialLink(Terminal):
    """A terminal at the far end of one of the three links of Table 3."""

    def __init__(self, rig: Rig, number: int, dead: int) -> None:
        super().__init__(rig, number, LINK_BAUD)
        self._dead = dead

    def cut(self, dead: bool = True, *, at: Time | None = None, duration: Time | None = None) -> None:
        """A fault: nothing passes either way."""
        dead = bool(whole_number("dead", dead, 1))
        self._rig.hold((lib.GETC_INPUT_CONTROLS, self._dead), dead, at, duration)


class Bus(Memory):
    """External data space as MOVX sees it. Reading has no side effects; assigning acts as a MOVX would."""

    def __init__(self, rig: Rig, ram: Any) -> None:
        super().__init__("xram", ram)
        self._rig = rig

    def __len__(self) -> int:
        return 0x10000

    def _read(self, addresses: range) -> bytes:
        if addresses.step == 1 and addresses.stop <= len(self._buffer):
            return super()._read(addresses)
        return bytes(lib.getc_peek(self._rig.owner, address) for address in addresses)

    def _write(self, addresses: range, data: bytes) -> None:
        rig = self._rig
        with rig.lock:
            for address, byte in zip(addresses, data, strict=True):
                lib.mcs51_bus_write(rig.cpu, address, byte, rig.state.cycles)
                if rig.devices:
                    rig.replayed_until = -1
                    rig.devices.serve()
        rig.hooks.deliver()
