"""The work that is timed. Each kind makes its machine, says how long to run it, and checks the outcome."""

import subprocess
from functools import cached_property
from pathlib import Path

from support.programs import require

import getc
from harness.ucsim import UcsimRun, run_in_ucsim

CYCLES_PER_SECOND = 921_600

_SOURCES = Path(__file__).parents[1] / "workloads"
_RESULT = slice(0x7C, 0x80)


class Program:
    """A program of bench/workloads, which repeats N times, leaves a result and parks in done()."""

    def __init__(self, name: str, n: int, directory: Path) -> None:
        self.title = f"`{name}.c`"
        self.n = n
        self.image = directory / f"{name}.ihx"
        options = ["-mmcs51", "--iram-size", "128", f"-DN={n}"]
        subprocess.run([require("sdcc"), *options, _SOURCES / f"{name}.c"], cwd=directory, check=True)
        self.until_pc = self.machine().address_of("done")
        self.never_reached = self.until_pc + 1  # the operand of its jump

    def machine(self, **options) -> getc.Machine:
        return getc.Machine(self.image, **options)

    @cached_property
    def ucsim(self) -> UcsimRun:
        return run_in_ucsim(self.image, self.until_pc)

    @cached_property
    def cycles(self) -> int:
        return self.machine().run(until_pc=self.until_pc).cycle

    def check(self, machine: getc.Machine) -> None:
        assert (machine.pc, machine.cycles) == (self.until_pc, self.ucsim.cycles)
        assert machine.iram[:] == self.ucsim.iram


class InterruptProgram(Program):
    """irq.c. ucsim is no judge of it: its interrupt entry is a cycle short and its UART bytes run long.

    The figures follow from SDCC 4.2's listing. Timer 0 ticks every 96 cycles and a bit lasts 48. TI rises
    9 bits into a byte, together with a tick, which is served first and takes 64 cycles. The serial handler
    needs 36 more to reach SBUF, so the next byte starts at the third bit edge: 12 bits, or 6 ticks, a byte.
    """

    TICK_CYCLES = 96
    TICKS_PER_BYTE = 6
    FULL_RING = 63
    START_UP_CYCLES = 1100  # at most

    def machine(self, **options) -> getc.Machine:
        machine = super().machine(**options)
        machine.serial.baud = 19_200
        return machine

    def check(self, machine: getc.Machine) -> None:
        count = self.n // self.TICKS_PER_BYTE
        assert machine.pc == self.until_pc
        assert 0 < machine.cycles - self.n * self.TICK_CYCLES < self.START_UP_CYCLES
        assert int.from_bytes(machine.iram[_RESULT], "little") == count + self.FULL_RING
        assert machine.serial.read() == (b"*" + b"ABCDEFGHIJKLMNOP" * (count // 16 + 1))[:count]


class Transmitting:
    """The GETC with the stub ROM, from power-on. ucsim has no such board, so `yardstick` gives its rate."""

    title = "GETC transmitting"
    until_pc = never_reached = "run_failed"

    FRAME_SYNC = f"{0x555557125555:048b}"
    FRAME_BITS = 288
    BIT_CYCLES = 96
    ON_AIR_WITHIN = CYCLES_PER_SECOND * 70 // 1000  # 60 ms to PTT, and 10 for the transmitter

    def __init__(self, seconds: float, yardstick: Program | None = None) -> None:
        self.cycles = round(seconds * CYCLES_PER_SECOND)
        self._yardstick = yardstick

    def machine(self, **options) -> getc.Board:
        return getc.Board(**options)

    @property
    def ucsim(self) -> UcsimRun:
        return self._yardstick.ucsim

    def check(self, board: getc.Board) -> None:
        (sending,) = (event for event in board.events if event.kind == "sending")
        assert sending.cycle < self.ON_AIR_WITHIN
        assert board.cycles >= self.cycles
        assert abs(board.rf.bits_sent - (board.cycles - sending.cycle) // self.BIT_CYCLES) <= 1
        assert (board.synth.hz, board.synth.locked, board.rf.early_bits) == (851_012_500, True, 0)
        bits = board.rf.read()
        if board.cycles < CYCLES_PER_SECOND:  # it has not yet made itself the control channel
            assert bits.count("01") >= len(bits) // 2 - 1 > 0
            return
        frames = bits[bits.index(self.FRAME_SYNC) :]
        assert frames.count(self.FRAME_SYNC) >= len(frames) // self.FRAME_BITS > 0
