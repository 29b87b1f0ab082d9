"""What timers 0, 1 and 2 do in one machine cycle.

`pins` is this cycle's sample, and `fell` holds the falls that the cycle before sampled.
"""

from getc.mcs51.reference.names import (  # isort: skip
    C_T, C_T2, CP_RL2, EXEN2, EXF2, GATE, INT0, INT1, M0, M1, RCAP2H, RCAP2L, RCLK, T0, T1, T2, T2CON, T2EX,
    TCLK, TCON, TF0, TF1, TF2, TH0, TH1, TH2, TL0, TL1, TL2, TMOD, TR0, TR1, TR2,
)  # fmt: skip

_MODE = M1 | M0
_THIRTEEN_BITS, _SIXTEEN_BITS, _AUTO_RELOAD, _SPLIT = range(4)
_STATES_PER_CYCLE = 6


def count_timer0(sfr: memoryview, pins: int, fell: int) -> None:
    settings = sfr[TMOD] & 0x0F
    mode = settings & _MODE
    if sfr[TCON] & TR0 and _has_pulse(settings, pins & INT0, fell & T0) and _count(sfr, mode, TL0, TH0):
        sfr[TCON] |= TF0
    if mode == _SPLIT and sfr[TCON] & TR1 and _increment(sfr, TH0):
        sfr[TCON] |= TF1


def count_timer1(sfr: memoryview, pins: int, fell: int) -> bool:
    """Return whether it overflowed."""
    settings = sfr[TMOD] >> 4
    mode = settings & _MODE
    has_lent_its_bits = sfr[TMOD] & _MODE == _SPLIT  # TH0 has TR1 and TF1
    is_running = mode != _SPLIT and (has_lent_its_bits or sfr[TCON] & TR1)
    if not (is_running and _has_pulse(settings, pins & INT1, fell & T1) and _count(sfr, mode, TL1, TH1)):
        return False
    if not has_lent_its_bits:
        sfr[TCON] |= TF1
    return True


def count_timer2(sfr: memoryview, fell: int) -> int:
    """Return how many times it overflowed."""
    control = sfr[T2CON]
    makes_baud_rate = control & (RCLK | TCLK)
    captures = control & CP_RL2 and not makes_baud_rate

    if not control & TR2:
        pulses = 0
    elif control & C_T2:
        pulses = 1 if fell & T2 else 0
    else:
        pulses = _STATES_PER_CYCLE if makes_baud_rate else 1

    overflows = 0
    for _ in range(pulses):
        if _increment(sfr, TL2) and _increment(sfr, TH2):
            overflows += 1
            if not captures:
                sfr[TL2], sfr[TH2] = sfr[RCAP2L], sfr[RCAP2H]
            if not makes_baud_rate:
                sfr[T2CON] |= TF2

    if control & EXEN2 and fell & T2EX:
        sfr[T2CON] |= EXF2
        if captures:
            sfr[RCAP2L], sfr[RCAP2H] = sfr[TL2], sfr[TH2]
        elif not makes_baud_rate:
            sfr[TL2], sfr[TH2] = sfr[RCAP2L], sfr[RCAP2H]
    return overflows


def _has_pulse(settings: int, gate_is_high: int, input_fell: int) -> bool:
    if settings & GATE and not gate_is_high:
        return False
    return bool(input_fell) if settings & C_T else True


def _count(sfr: memoryview, mode: int, low: int, high: int) -> bool:
    """Count one pulse, and return whether the timer overflowed."""
    if mode == _THIRTEEN_BITS:
        prescaler = (sfr[low] + 1) & 0x1F
        sfr[low] = sfr[low] & 0xE0 | prescaler
        return prescaler == 0 and _increment(sfr, high)
    if mode == _SIXTEEN_BITS:
        return _increment(sfr, low) and _increment(sfr, high)
    overflowed = _increment(sfr, low)
    if overflowed and mode == _AUTO_RELOAD:
        sfr[low] = sfr[high]
    return overflowed


def _increment(sfr: memoryview, register: int) -> bool:
    """Return whether it carried."""
    sfr[register] = (sfr[register] + 1) & 0xFF
    return sfr[register] == 0
