"""The serial port. A tick is a sixteenth of a bit."""

from collections.abc import Callable
from typing import Any

from getc.mcs51.reference.names import PCON, RB8, RCLK, REN, RI, SBUF, SCON, SM2, SMOD, TB8, TCLK, TI

RXD_OUT, TXD_OUT = 0x01, 0x02
_BOTH_HIGH = RXD_OUT | TXD_OUT

_TICKS_PER_BIT = 16
_VOTING_PHASES = (7, 8, 9)
# Values of rx_bit. In mode 0, both directions count cycles up to _LAST_CYCLE instead.
_IDLE, _START_BIT, _BIT_AFTER_DATA = 0, 1, 10
_LAST_CYCLE = 10


class Uart:
    """Its fields are those of mcs51_uart_t, which emu/state.h explains."""

    def __init__(self, saved: Any, sfr: memoryview, drive_pins: Callable[[], None]) -> None:
        self._sfr = sfr
        self._drive_pins = drive_pins
        self.tx_shift: int = saved.tx_shift
        self.tx_left: int = saved.tx_left
        self.tx_phase: int = saved.tx_phase
        self.rx_bit: int = saved.rx_bit
        self.rx_phase: int = saved.rx_phase
        self.rx_votes: int = saved.rx_votes
        self.rx_shift: int = saved.rx_shift
        self.rx_last: int = saved.rx_last
        self.half: int = saved.half
        self.outputs: int = saved.outputs

    def store(self, saved: Any) -> None:
        saved.tx_shift, saved.tx_left, saved.tx_phase = self.tx_shift, self.tx_left, self.tx_phase
        saved.rx_bit, saved.rx_phase, saved.rx_votes = self.rx_bit, self.rx_phase, self.rx_votes
        saved.rx_shift, saved.rx_last = self.rx_shift, self.rx_last
        saved.half, saved.outputs = self.half, self.outputs

    def reset(self) -> None:
        self.tx_shift = self.tx_left = self.tx_phase = self.half = 0
        self.rx_bit = self.rx_phase = self.rx_votes = self.rx_shift = self.rx_last = 0
        self.outputs = _BOTH_HIGH

    @property
    def mode(self) -> int:
        return self._sfr[SCON] >> 6

    # ---- what instructions do to it

    def write_sbuf(self, data: int) -> None:
        if self.mode == 0:
            self.tx_shift, self.tx_left = 1 << 8 | data, _LAST_CYCLE
        elif self.mode == 1:
            self.tx_shift, self.tx_left = 1 << 9 | data << 1, 10
        else:
            ninth_bit = 1 if self._sfr[SCON] & TB8 else 0
            self.tx_shift, self.tx_left = 1 << 10 | ninth_bit << 9 | data << 1, 11

    def write_scon(self, value: int) -> None:
        was_shift_register = self.mode == 0
        self._sfr[SCON] = value
        if was_shift_register != (self.mode == 0):
            self.tx_left, self.rx_bit = 0, _IDLE
            self._set_output(_BOTH_HIGH, 1)

    # ---- what it does in a machine cycle

    def run_cycle(self, rxd: int, timer1_overflowed: bool, timer2_overflows: int, t2con: int) -> None:
        doubled = self._sfr[PCON] & SMOD
        timer1_ticks = 0
        if timer1_overflowed:
            self.half ^= 1
            timer1_ticks = 1 if doubled or not self.half else 0

        mode = self.mode
        if mode == 0:
            self._run_mode_0(rxd)
            return
        if mode == 2:
            send_ticks = receive_ticks = 6 if doubled else 3
        else:
            send_ticks = timer2_overflows if t2con & TCLK else timer1_ticks
            receive_ticks = timer2_overflows if t2con & RCLK else timer1_ticks
        for _ in range(send_ticks):
            self._send_tick()
        for _ in range(receive_ticks):
            self._receive_tick(rxd)

    def _send_tick(self) -> None:
        self.tx_phase = (self.tx_phase + 1) % _TICKS_PER_BIT
        if self.tx_phase == 0 and self.tx_left:
            self._shift_out(TXD_OUT)
            self.tx_left -= 1
            if not self.tx_left:
                self._sfr[SCON] |= TI

    def _receive_tick(self, rxd: int) -> None:
        has_fallen = self.rx_last and not rxd
        self.rx_last = rxd
        if self.rx_bit == _IDLE:
            if has_fallen and self._sfr[SCON] & REN:
                self.rx_bit, self.rx_phase, self.rx_votes = _START_BIT, 0, 0
            return
        self.rx_phase = (self.rx_phase + 1) % _TICKS_PER_BIT
        if self.rx_phase in _VOTING_PHASES:
            self.rx_votes += rxd
        if self.rx_phase == _VOTING_PHASES[-1]:
            majority, self.rx_votes = int(self.rx_votes >= 2), 0
            self.rx_bit = self.rx_bit + 1 if self._take_bit(majority) else _IDLE

    def _take_bit(self, bit: int) -> bool:
        """Return whether the frame goes on."""
        if self.rx_bit == _START_BIT:
            return not bit
        if self.rx_bit < _BIT_AFTER_DATA:
            self._shift_in(bit)
            return True
        if self.rx_bit == _BIT_AFTER_DATA:
            sfr = self._sfr
            if not sfr[SCON] & RI and (bit or not sfr[SCON] & SM2):
                sfr[SBUF] = self.rx_shift
                sfr[SCON] = sfr[SCON] & ~RB8 | RB8 * bit | RI
            return self.mode != 1
        return False

    def _run_mode_0(self, rxd: int) -> None:
        sfr = self._sfr
        if self.rx_bit or sfr[SCON] & (REN | RI) == REN:
            self.rx_bit += 1
        elif not self.tx_left:
            return
        send_cycle = _LAST_CYCLE + 1 - self.tx_left if self.tx_left else 0
        receive_cycle = self.rx_bit

        if 1 < send_cycle < _LAST_CYCLE or 1 < receive_cycle < _LAST_CYCLE:
            self._set_output(TXD_OUT, 0)
            self._set_output(TXD_OUT, 1)

        if send_cycle:
            self.tx_left -= 1
            if send_cycle < _LAST_CYCLE:
                self._shift_out(RXD_OUT)
            else:
                sfr[SCON] |= TI

        if 1 < receive_cycle < _LAST_CYCLE:
            self._shift_in(rxd)
        elif receive_cycle == _LAST_CYCLE:
            sfr[SBUF] = self.rx_shift
            sfr[SCON] |= RI
            self.rx_bit = _IDLE

    def _shift_in(self, bit: int) -> None:
        self.rx_shift = bit << 7 | self.rx_shift >> 1

    def _shift_out(self, output: int) -> None:
        self._set_output(output, self.tx_shift & 1)
        self.tx_shift >>= 1

    def _set_output(self, output: int, level: int) -> None:
        self.outputs = self.outputs | output if level else self.outputs & ~output
        self._drive_pins()
