"""The models outside the boards act once a tick, on all that the boards did in it."""

from getc.scenario.model import CYCLES_PER_SECOND

BIT_CYCLES = 96
TICK_BITS = 144
TICK_CYCLES = TICK_BITS * BIT_CYCLES  # 15 ms: half a frame

# A board ends a tick up to three cycles late, so what is scheduled for it is this far ahead.
MARGIN_CYCLES = 4


def ms(milliseconds: int) -> int:
    return milliseconds * CYCLES_PER_SECOND // 1000
