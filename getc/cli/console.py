"""A patient operator at a bare machine's terminal: it matches the program's rate and waits its turn."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from getc.cli.running import LONGEST_STEP_CYCLES
from getc.cli.streams import Input
from getc.mcs51.machine import Machine

_SCON_REN, _SCON_RI = 0x10, 0x01
_TCON_TR1 = 0x40
_T2CON_RCLK, _T2CON_TCLK, _T2CON_TR2, _T2CON_COUNTER = 0x20, 0x10, 0x04, 0x02
_JUMPS_ON_RXD = (b"\x20\xb0", b"\x30\xb0")  # JB and JNB

_SAME_RATE = 0.02
_LONGEST_HOLD = "500ms"
_PACED_STEP = "10ms"
_MOST_SECONDS_BEHIND = 0.25
# Looking at the UART stops the engine. After so many edges with no change, once a step is enough.
_EDGES_WATCHED = 3000


class UartSetting(NamedTuple):
    data_bits: int
    baud: float | None
    """None if the registers do not tell, as when software reloads the timer."""
    is_ticking: bool
    """False until a timer that started far from its reload value has caught up."""


def uart_setting(machine: Machine, *, receiver: bool) -> UartSetting | None:
    """How one half of the UART is set up. None in mode 0, and while it has no clock."""
    sfr, crystal_hz = machine.sfr, machine.clock.crystal_hz
    mode, doubling = sfr["SCON"] >> 6, 2 if sfr["PCON"] & 0x80 else 1
    data_bits = 8 if mode == 1 else 9
    if mode == 0:
        return None
    if mode == 2:
        return UartSetting(data_bits, crystal_hz * doubling / 64, True)
    if machine.cpu == "8032" and (t2con := sfr["T2CON"]) & (_T2CON_RCLK if receiver else _T2CON_TCLK):
        if not t2con & _T2CON_TR2:
            return None
        reload, count = sfr["RCAP2H"] << 8 | sfr["RCAP2L"], sfr["TH2"] << 8 | sfr["TL2"]
        baud = None if t2con & _T2CON_COUNTER else crystal_hz / 32 / (0x10000 - reload)
        return UartSetting(data_bits, baud, count >= reload)
    # With timer 0 split in two, timer 1 runs without TR1.
    if not sfr["TCON"] & _TCON_TR1 and sfr["TMOD"] & 0x03 != 3:
        return None
    if sfr["TMOD"] & 0x70 != 0x20:
        return UartSetting(data_bits, None, True)
    return UartSetting(
        data_bits, crystal_hz * doubling / 384 / (0x100 - sfr["TH1"]), sfr["TL1"] >= sfr["TH1"]
    )


class Console:
    def __init__(
        self, machine: Machine, source: Input, output: Callable[[bytes], object], *, follow_baud: bool
    ) -> None:
        self.other_baud: float | None = None
        """A rate that the program used and the terminal was not allowed to follow."""
        self.bytes_heard = 0
        self._machine = machine
        self._serial = machine.serial
        self._source = source
        self._output = output
        self._follow_baud = follow_baud
        self._cycles_per_second = float(machine.clock.cycles_per_second)
        self._longest_hold = machine.clock.cycles(_LONGEST_HOLD)
        self._paced_step = machine.clock.cycles(_PACED_STEP)
        self._waiting: deque[int] = deque()
        self._line_free_at = 0
        self._receiver: UartSetting | None = None
        self._receiver_last_on = 0
        self._transmitter: UartSetting | None = None
        self._wall_time_of_cycle_0 = time.monotonic()
        self._watch_txd()

    def attend(self) -> int:
        """Pass on what has come from either side, and return the cycles until it is worth doing again."""
        self._pass_on(self._serial.read())
        if not self._edges_to_watch and self._follow_transmitter():
            self._watch_txd()
        if self._source.is_keyboard:
            self._keep_to_real_time()
        if not self._waiting:
            self._waiting.extend(self._source.read())
        longest = self._paced_step if self._source.is_keyboard else LONGEST_STEP_CYCLES
        return min(self._type(), longest) if self._waiting else longest

    def finish(self) -> None:
        self._pass_on(self._serial.read())

    def _pass_on(self, data: bytes) -> None:
        if data:
            self.bytes_heard += len(data)
            self._output(data)

    def _keep_to_real_time(self) -> None:
        ahead = self._wall_time_of_cycle_0 + self._machine.cycles / self._cycles_per_second - time.monotonic()
        if ahead > 0:
            time.sleep(ahead)
        elif ahead < -_MOST_SECONDS_BEHIND:  # as after Ctrl-Z: do not race to catch up
            self._wall_time_of_cycle_0 -= ahead

    # ---- the rate

    def _watch_txd(self) -> None:
        """At the edge of a start bit there is still time to change the rate for that character."""
        self._edges_to_watch = _EDGES_WATCHED
        self._txd_hook = self._machine.on_signal("txd", self._at_txd_edge, edge="falling")

    def _at_txd_edge(self, _edge: object) -> None:
        self._edges_to_watch = _EDGES_WATCHED if self._follow_transmitter() else self._edges_to_watch - 1
        if not self._edges_to_watch:
            self._txd_hook.remove()

    def _follow_transmitter(self) -> bool:
        """True if its setting has changed."""
        previous, self._transmitter = self._transmitter, uart_setting(self._machine, receiver=False)
        self._follow(self._transmitter)
        return self._transmitter != previous

    def _follow(self, setting: UartSetting | None) -> None:
        if setting is None:
            return
        if self._serial.data_bits != setting.data_bits:
            self._serial.data_bits = setting.data_bits
        if setting.baud and setting.baud >= 1 and abs(self._serial.baud / setting.baud - 1) > _SAME_RATE:
            if self._follow_baud:
                self._serial.baud = setting.baud
            else:
                self.other_baud = setting.baud

    # ---- typing

    def _type(self) -> int:
        """Send a byte if the program can take one. Return the cycles until the next try."""
        now = self._machine.cycles
        if now >= self._line_free_at and self._is_listening():
            bits = self._serial.data_bits
            self._serial.write([self._waiting.popleft() | (bits == 9) << 8])  # a second stop bit
            self._line_free_at = now + self._bit_times(bits + 2) + 1
        if now < self._line_free_at:
            return self._line_free_at - now
        return max(self._bit_times(1), (now - self._line_free_at) // 16)

    def _bit_times(self, count: int) -> int:
        return math.ceil(count * self._cycles_per_second / self._serial.baud)

    def _is_listening(self) -> bool:
        machine = self._machine
        scon, previous = machine.sfr["SCON"], self._receiver
        self._receiver = uart_setting(machine, receiver=True) if scon & _SCON_REN else None
        if self._receiver is None:
            # A program that measures the rate, or receives in software, needs input with its receiver off.
            if machine.code[machine.pc : machine.pc + 2] in _JUMPS_ON_RXD:
                return machine.cycles >= self._line_free_at + self._bit_times(2)
            return machine.cycles >= max(
                self._receiver_last_on + self._longest_hold, self._line_free_at + self._bit_times(10)
            )
        self._receiver_last_on = machine.cycles
        # Seen twice, a setting is not one that the program is half-way through making.
        if self._receiver != previous or not self._receiver.is_ticking or scon & _SCON_RI:
            return False
        self._follow(self._receiver)
        return True
