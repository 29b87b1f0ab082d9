"""Counts what the Python core meets, so that a test can show that its random programs reach everything."""

from collections import Counter

from getc.mcs51.reference import names
from getc.mcs51.reference.chip import Chip
from getc.mcs51.reference.steps import take_step, will_fetch


class Census(Counter):
    def take_step(self, chip: Chip) -> None:
        """Stands in for the core's own."""
        before = bytes(chip.sfr)
        sending, receiving = chip.uart.tx_left, chip.uart.rx_bit
        if will_fetch(chip):
            self["opcode", chip.code[chip.pc]] += 1
        elif chip.wires.reset:
            self["reset", "from power-down" if before[names.PCON] & names.PD else "from running"] += 1
        elif chip.entering:
            self["interrupt", chip.entering - 1, "nested" if chip.in_service else "alone"] += 1
        was_idle = before[names.PCON] & names.IDL

        take_step(chip)

        sfr = chip.sfr
        if was_idle and chip.entering:
            self["woken by", chip.entering - 1] += 1
        if sending == 1 and not chip.uart.tx_left:
            self["sent", chip.uart.mode, _baud_timer(chip, names.TCLK)] += 1
        if receiving and sfr[names.SCON] & ~before[names.SCON] & names.RI:
            self["received", chip.uart.mode, _baud_timer(chip, names.RCLK)] += 1
        for timer, low in enumerate((names.TL0, names.TL1)):
            if (sfr[low] - before[low]) % 256 == 1:
                self["timer", timer, before[names.TMOD] >> 4 * timer & 0x0F] += 1
        if (sfr[names.TL2] - before[names.TL2]) % 256 in (1, 6):
            baud = before[names.T2CON] & (names.RCLK | names.TCLK)
            mode = "baud" if baud else "capture" if before[names.T2CON] & names.CP_RL2 else "reload"
            self["timer", 2, mode, bool(before[names.T2CON] & names.C_T2)] += 1

    def lacks(self, wanted: list[tuple[object, ...]]) -> list[tuple[object, ...]]:
        return [key for key in wanted if not self[key]]


def _baud_timer(chip: Chip, direction: int) -> int | None:
    if chip.uart.mode in (0, 2):
        return None
    return 2 if chip.is_8032 and chip.sfr[names.T2CON] & direction else 1
