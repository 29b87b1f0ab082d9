"""Timers 0 and 1, and the 8032's timer 2. A timer counts from the cycle after the write that starts it."""

import pytest

GATE, COUNTER = 8, 4
both_timers = pytest.mark.parametrize("n", [0, 1])


def set_up(n, mode, value=0):
    return f"MOV TMOD,#{mode << 4 * n} | MOV TH{n},#{value >> 8} | MOV TL{n},#{value & 0xFF}"


def for_cycles(run_bit, cycles):
    """Code that keeps a bit set for that many cycles."""
    turns, nops = divmod(cycles - 2, 2) if cycles > 3 else (0, cycles - 1)
    wait = f"MOV R7,#{turns} | DJNZ R7,$" if turns else ""
    return f"SETB {run_bit} | {wait} | {'NOP | ' * nops} CLR {run_bit}"


def count(m, n):
    return m.sfr[f"TH{n}"] << 8 | m.sfr[f"TL{n}"]


def flag(m, n):
    return m.sfr["TCON"] >> 5 + 2 * n & 1


def pulse(m, pin, times, *, period=10):
    for number in range(times):
        m.drive(pin, 0, at=20 + number * period, duration=period // 2)


@both_timers
@pytest.mark.parametrize(
    ("mode", "start", "cycles", "end", "overflowed"),
    [
        (0, 0x001F, 1, 0x0100, 0),
        (0, 0x00FF, 1, 0x01E0, 0),
        (0, 0x0000, 500, 0x0F14, 0),
        (0, 0xFF1E, 1, 0xFF1F, 0),
        (0, 0xFF1E, 2, 0x0000, 1),
        (0, 0xFF1E, 37, 0x0103, 1),
        (1, 0x00FF, 1, 0x0100, 0),
        (1, 0x1234, 500, 0x1428, 0),
        (1, 0xFF00, 255, 0xFFFF, 0),
        (1, 0xFF00, 256, 0x0000, 1),
        (1, 0xFFFE, 7, 0x0005, 1),
        (2, 0xF0FE, 1, 0xF0FF, 0),
        (2, 0xF0FE, 2, 0xF0F0, 1),
        (2, 0xF0FE, 85, 0xF0F3, 1),
        (2, 0xF000, 255, 0xF0FF, 0),
        (2, 0xFFFF, 9, 0xFFFF, 1),
        (2, 0x00FF, 300, 0x002B, 1),
    ],
)
def test_counting(run, n, mode, start, cycles, end, overflowed):
    m = run(f"{set_up(n, mode, start)} | {for_cycles(f'TR{n}', cycles)} | NOP | NOP")
    assert (count(m, n), flag(m, n), count(m, 1 - n), flag(m, 1 - n)) == (end, overflowed, 0, 0)


@both_timers
def test_a_running_timer_can_be_read_and_written(run, n):
    m = run(f"{set_up(n, 1)} | SETB TR{n} | MOV 30h,TL{n} | MOV A,TL{n} | MOV TL{n},#80h | MOV 31h,TL{n}")
    assert (m.iram[0x30], m.sfr["ACC"], m.iram[0x31]) == (2, 3, 0x82)


@both_timers
def test_a_new_reload_value_waits_for_the_overflow(run, n):
    m = run(f"{set_up(n, 2, 0x10FC)} | SETB TR{n} | MOV TH{n},#80h | MOV A,TL{n} | MOV 30h,TL{n}")
    assert (m.sfr["ACC"], m.iram[0x30]) == (0xFF, 0x81)


@both_timers
def test_a_long_wait_for_the_flag(run, n):
    # The timer starts after cycle 7 and overflows in 4103. The JNBs end on odd cycles.
    assert run(f"{set_up(n, 1, 0xF000)} | SETB TR{n} | JNB TF{n},$").cycles == 4103


@both_timers
@pytest.mark.parametrize("mode", [0, 1, 2])
def test_gate_measures_a_pulse_on_the_pin(load, n, mode):
    m = load(f"{set_up(n, GATE | mode)} | SETB IT{n} | SETB TR{n}")
    m.drive(f"int{n}", 0, duration=100)
    m.drive(f"int{n}", 0, at=127)
    m.run(1000)
    assert count(m, n) == 27  # although the edge flag has been set all along


@both_timers
def test_gate_needs_the_run_bit_too(load, n):
    m = load(set_up(n, GATE | 1))
    m.run(100)
    assert count(m, n) == 0


@both_timers
def test_without_gate_the_pin_is_ignored(load, run, n):
    m = load(f"{set_up(n, 1)} | {for_cycles(f'TR{n}', 20)}")
    m.drive(f"int{n}", 0)
    assert count(run(m), n) == 20


@both_timers
@pytest.mark.parametrize("period", [2, 10])
@pytest.mark.parametrize(("mode", "start", "end"), [(0, 0xFF1E, 0x0003), (1, 0xFFFE, 3), (2, 0x80FE, 0x8083)])
def test_counting_falls_of_the_pin(load, n, period, mode, start, end):
    m = load(f"{set_up(n, COUNTER | mode, start)} | SETB TR{n}")
    pulse(m, f"t{n}", 5, period=period)
    pulse(m, f"t{1 - n}", 9)
    m.run(200)
    assert (count(m, n), flag(m, n)) == (end, 1)


@both_timers
def test_a_counter_sees_the_programs_own_pulses_two_cycles_late(run, n):
    m = run(f"{set_up(n, COUNTER | 1)} | SETB TR{n} | CLR T{n} | MOV A,TL{n} | ADD A,TL{n}")
    assert m.sfr["ACC"] == 0 + 1


@both_timers
def test_gate_applies_to_a_counter(load, n):
    m = load(f"{set_up(n, GATE | COUNTER | 1)} | SETB TR{n}")
    pulse(m, f"t{n}", 8)
    m.drive(f"int{n}", 0, at=46, duration=30)
    m.run(200)
    assert count(m, n) == 5


@pytest.mark.parametrize("mode_of_0", [0, 1, 2])
def test_timer_1_keeps_its_flag_unless_timer_0_is_in_mode_3(run, mode_of_0):
    m = run(f"MOV TMOD,#{0x10 | mode_of_0} | DEC TH1 | DEC TL1 | DEC TH0 | {for_cycles('TR1', 3)}")
    assert (count(m, 1), flag(m, 1), count(m, 0)) == (2, 1, 0xFF00)


@pytest.mark.parametrize(("run_bit", "end", "flags"), [("TR0", 0xFE01, (1, 0)), ("TR1", 0x01FE, (0, 1))])
def test_mode_3_splits_timer_0(run, run_bit, end, flags):
    m = run(f"MOV TMOD,#33h | MOV TH0,#0FEh | MOV TL0,#0FEh | {for_cycles(run_bit, 3)}")
    assert (count(m, 0), (flag(m, 0), flag(m, 1)), count(m, 1)) == (end, flags, 0)


def test_in_mode_3_only_the_low_half_obeys_gate_and_the_pin(load, run):
    m = load(f"MOV TMOD,#3Fh | SETB TR0 | {for_cycles('TR1', 100)}")
    pulse(m, "t0", 6)
    m.drive("int0", 0, at=56)
    assert count(run(m), 0) == 100 << 8 | 4


@pytest.mark.parametrize(("mode", "end"), [(0, 0x00E2), (1, 0x0002), (2, 0xFFFF)])
def test_timer_1_runs_free_and_without_a_flag_while_timer_0_is_in_mode_3(run, mode, end):
    m = run(f"DEC TH1 | DEC TL1 | MOV TMOD,#{mode << 4 | 3} | NOP | MOV TMOD,#33h | NOP")
    assert (count(m, 1), flag(m, 1)) == (end, 0)


def test_timer_1_holds_in_mode_3(run):
    assert count(run(f"{set_up(1, 3, 0x1234)} | {for_cycles('TR1', 50)}"), 1) == 0x1234


# ---- timer 2

TF2, EXF2, RCLK, TCLK, EXEN2, TR2, C_T2, CAPTURE = (1 << bit for bit in range(7, -1, -1))


def timer_2(control, value=0, reload=0xABCD):
    return f"""MOV TH2,#{value >> 8} | MOV TL2,#{value & 0xFF} | MOV RCAP2H,#{reload >> 8}
               MOV RCAP2L,#{reload & 0xFF} | MOV T2CON,#{control}"""


def flags_2(m):
    return m.sfr["T2CON"] & (TF2 | EXF2)


@pytest.mark.parametrize(
    ("control", "cycles", "end", "flags"),
    [
        (0, 15, 0xFFFF, 0),
        (0, 16, 0xABCD, TF2),
        (0, 19, 0xABD0, TF2),
        (CAPTURE, 19, 0x0003, TF2),
        (TCLK, 2, 0xFFFC, 0),
        (TCLK, 3, 0xABCF, 0),
        (RCLK | CAPTURE, 3, 0xABCF, 0),
    ],
)
def test_timer_2_counting(run, control, cycles, end, flags):
    m = run(f"{timer_2(control, 0xFFF0)} | {for_cycles('TR2', cycles)}", cpu="8032")
    assert (count(m, 2), flags_2(m)) == (end, flags)


@pytest.mark.parametrize(
    ("control", "end", "captured", "flags"),
    [
        (TR2 | EXEN2 | CAPTURE, 90, 42, EXF2),
        (TR2 | EXEN2, 0xABCD + 48, 0xABCD, EXF2),
        (TR2 | EXEN2 | TCLK, 540, 0xABCD, EXF2),
        (TR2 | CAPTURE, 90, 0xABCD, 0),
    ],
)
def test_timer_2_and_a_fall_of_t2ex(load, control, end, captured, flags):
    m = load(timer_2(control), cpu="8032")  # it starts after cycle 10, and the fall acts in cycle 52
    m.drive("t2ex", 0, at=50)
    m.run(100)
    assert (count(m, 2), m.sfr["RCAP2H"] << 8 | m.sfr["RCAP2L"], flags_2(m)) == (end, captured, flags)


def test_timer_2_counts_its_pin(load):
    m = load(timer_2(TR2 | C_T2, 0xFFFE), cpu="8032")
    pulse(m, "t2", 5)
    m.run(200)
    assert (count(m, 2), flags_2(m)) == (0xABD0, TF2)


@pytest.mark.parametrize("flag_name", ["TF2", "EXF2"])
def test_timer_2_interrupts_at_2b_and_keeps_its_flags(run, flag_name):
    m = run(f"MOV IE,#0A0h | SETB {flag_name} | SJMP $ | ORG 2Bh", cpu="8032")
    assert flags_2(m) == {"TF2": TF2, "EXF2": EXF2}[flag_name]


def test_an_8031_has_no_timer_2(run):
    m = run(f"MOV IE,#0A0h | {timer_2(TF2 | TR2)} | MOV 30h,TL2 | MOV 31h,T2CON | MOV 32h,RCAP2L")
    assert (m.iram[0x30:0x33], m.sfr["SP"], len(m.iram)) == (b"\xff\xff\xff", 7, 128)
    assert "T2CON" not in m.sfr
    assert "t2ex" not in m.signals
