"""The UART on its pins. At 11.0592 MHz a bit at 9600 baud lasts 96 cycles."""

from itertools import pairwise

import pytest

SM2, REN, TB8, RB8, TI, RI = 0x20, 0x10, 0x08, 0x04, 0x02, 0x01
MODE_1, MODE_2, MODE_3 = 0x40, 0x80, 0xC0

ECHO = "again: JNB RI,$ | MOV A,SBUF | MOV C,RB8 | CLR RI | MOV TB8,C | MOV SBUF,A | SJMP again"


def uart(scon, th1=0xFD, smod=0):
    timer = f"MOV TMOD,#20h | MOV TH1,#{th1} | MOV TL1,#{th1} | SETB TR1"
    return f"{timer} | MOV PCON,#{smod << 7} | MOV SCON,#{scon}"


def send(*characters):
    return " | ".join(f"MOV SBUF,#{character} | JNB TI,$ | CLR TI" for character in characters)


def since_first(edges):
    return [(cycle - edges[0][0], level) for cycle, level in edges]


def drive_bits(m, bits, *, start=200, bit_cycles=96):
    for number, bit in enumerate(f"{bits}1"):
        m.drive("rxd", int(bit), at=start + number * bit_cycles)


TIMER_2 = "MOV RCAP2H,#0FFh | MOV RCAP2L,#-36 | MOV TH2,#0FFh | MOV TL2,#-36"


@pytest.mark.parametrize(
    ("set_up", "bit_cycles"),
    [
        (uart(MODE_1), 96),
        (uart(MODE_1, smod=1), 48),
        (uart(MODE_1, 0xFF, smod=1), 16),
        (uart(MODE_1, 0xF4), 384),
        (f"{uart(MODE_1)} | MOV TMOD,#23h | CLR TR1", 96),
        (f"{uart(MODE_1, 0xFF, smod=1)} | {TIMER_2} | MOV T2CON,#14h", 96),
        (f"{uart(MODE_1, 0xFF, smod=1)} | {TIMER_2} | MOV T2CON,#24h", 16),
    ],
    ids=["9600", "SMOD", "57600", "2400", "timer 0 split", "TCLK", "RCLK alone"],
)
def test_mode_1_waveform(load, edges_of, set_up, bit_cycles):
    m = load(f"{set_up} | MOV SBUF,#4Bh", cpu="8032")
    edges = edges_of(m, "txd")
    m.run(40 + 12 * bit_cycles)
    # Start bit, 1101 0010, stop bit.
    changes = [(0, 0), (1, 1), (3, 0), (4, 1), (5, 0), (7, 1), (8, 0), (9, 1)]
    assert since_first(edges) == [(bit * bit_cycles, level) for bit, level in changes]


@pytest.mark.parametrize(
    ("set_up", "low_cycles"),
    [
        (uart(MODE_3), 960),
        (uart(MODE_3 | TB8), 864),
        (uart(MODE_2 | TB8), 48),  # nine bits of 64 clocks
        (uart(MODE_2 | TB8, smod=1), 24),
        (f"MOV SCON,#{MODE_2 | TB8}", 48),
    ],
)
def test_modes_2_and_3_send_tb8_as_a_ninth_bit(load, edges_of, set_up, low_cycles):
    m = load(f"{set_up} | MOV SBUF,#0")
    edges = edges_of(m, "txd")
    m.run(1200)
    assert since_first(edges) == [(0, 0), (low_cycles, 1)]


def test_nothing_is_sent_until_timer_1_runs(load):
    m = load(f"MOV SCON,#{MODE_1} | MOV TMOD,#20h | MOV TH1,#0FDh | MOV SBUF,#'x'")
    m.run(3000)
    assert (m.serial.read(), m.sfr["SCON"] & TI) == (b"", 0)
    m.sfr["TCON"] = 0x40
    assert m.serial.wait_for(1, within_ms=3) == b"x"


def test_ti_rises_with_the_stop_bit(load):
    m = load(f"{uart(MODE_1, smod=1)} | MOV SBUF,#0 | ORL PCON,#1")
    m.wait_for_edge("txd", "falling", within_ms=1)
    m.run(9 * 48 - 1)
    assert (m.signals["txd"], m.sfr["SCON"] & TI) == (0, 0)
    m.step()
    assert (m.signals["txd"], m.sfr["SCON"] & TI) == (1, TI)


def test_promptly_fed_bytes_leave_ten_bits_apart(load, run, edges_of):
    m = load(f"{uart(MODE_1, smod=1)} | {send(0, 0, 0, 0)}")
    edges = edges_of(m, "txd")
    run(m)
    assert [b - a for a, b in pairwise(cycle for cycle, level in edges if not level)] == [480] * 3


@pytest.mark.parametrize(
    ("set_up", "baud", "characters"),
    [
        (uart(MODE_1 | REN), 9600, [0x00, 0xFF, 0x55, 0x81]),
        (uart(MODE_1 | REN, smod=1), 19200, [0x00, 0xFF, 0x55, 0x81]),
        (uart(MODE_3 | REN), 9600, [0x000, 0x1FF, 0x155, 0x0AA]),
        (uart(MODE_2 | REN), 172_800, [0x14B]),
        (uart(MODE_2 | REN), 172_800, [0x0B4]),
        (f"{TIMER_2} | MOV T2CON,#34h | MOV SCON,#{MODE_1 | REN}", 9600, [0x00, 0xFF, 0x55, 0x81]),
    ],
    ids=["mode 1", "SMOD", "mode 3", "mode 2 high", "mode 2 low", "timer 2"],
)
def test_echo(load, set_up, baud, characters):
    m = load(f"{set_up} | {ECHO}", cpu="8032")
    m.serial.baud = baud
    m.serial.data_bits = 9 if baud > 19200 or max(characters) > 0xFF else 8
    m.serial.write(characters)
    m.run(14 * (len(characters) + 2) * 921_600 // baud)
    assert (m.serial.read_words(), m.serial.framing_errors) == (characters, 0)


@pytest.mark.parametrize("baud", [9300, 9900])
def test_three_percent_of_error_does_no_harm(load, run, baud):
    m = load(f"{uart(MODE_1 | REN)} | JNB RI,$ | {send('55h')}")
    m.serial.baud = baud
    m.serial.write(b"\x55")
    assert (run(m).sfr["SBUF"], m.serial.wait_for(1, within_ms=1)) == (0x55, b"\x55")


def test_a_terminal_at_half_the_rate_is_garbled(load, run):
    m = load(f"{uart(MODE_1 | REN)} | JNB RI,$")
    m.serial.baud = 4800
    m.serial.write(b"\x0d")
    # Each bit counts twice, the start bit too: 0 11 00 11 1, least significant first.
    assert run(m).sfr["SBUF"] == 0xE6


def test_a_terminal_at_twice_the_rate_hears_a_framing_error(load):
    m = load(f"{uart(MODE_1)} | MOV SBUF,#0")
    m.serial.baud = 19200
    m.run(1200)
    assert (m.serial.read(), m.serial.framing_errors) == (b"\0", 1)


@pytest.mark.parametrize(("baud", "th1"), [(2400, -24), (9600, -6), (19200, -3)])
def test_a_program_finds_the_baud_rate_from_the_pin(load, baud, th1):
    m = load(f"""
        MOV TMOD,#21h | MOV TL0,#8          ; rounds the division below
        JB RXD,$ | SETB TR0 | JNB RXD,$ | CLR TR0
        MOV A,TL0 | ANL A,#0F0h | ORL A,TH0 | SWAP A | CPL A | INC A
        MOV TH1,A | MOV TL1,A | MOV PCON,#80h | MOV SCON,#{MODE_1} | SETB TR1
        {send("'O'", "'K'")} | SETB REN | {ECHO}
    """)
    m.serial.baud = baud
    m.serial.write("\r")
    assert m.serial.wait_for(2, within_ms=20) == b"OK"
    m.serial.write("hi")
    assert (m.serial.wait_for(2, within_ms=20), m.sfr["TH1"]) == (b"hi", th1 % 256)


def test_ri_rises_in_the_middle_of_the_stop_bit(load):
    m = load(f"{uart(MODE_1 | REN)} | ORL PCON,#1")
    drive_bits(m, "011010010")
    m.run(200 + 9 * 96 + 48)
    assert (m.sfr["SCON"] & RI, m.sfr["SBUF"]) == (0, 0)
    m.run(13)  # up to a tick to see the start bit, and one more to the last sample
    assert (m.sfr["SCON"] & (RI | RB8), m.sfr["SBUF"]) == (RI | RB8, 0x4B)


@pytest.mark.parametrize("mode", [MODE_1, MODE_3])
@pytest.mark.parametrize(
    ("control", "ninth_bit", "accepted"),
    [(REN, 0, True), (REN, 1, True), (REN | SM2, 0, False), (REN | SM2, 1, True), (0, 1, False)],
)
def test_sm2_refuses_a_frame_whose_ninth_bit_is_0(load, mode, control, ninth_bit, accepted):
    m = load(uart(mode | control))
    drive_bits(m, f"011010010{ninth_bit}")
    m.run(1400)
    expected = (RI | RB8 * ninth_bit, 0x4B) if accepted else (0, 0)
    assert (m.sfr["SCON"] & (RI | RB8), m.sfr["SBUF"]) == expected


def test_a_byte_that_finds_ri_set_is_lost(load):
    m = load(uart(MODE_1 | REN))
    m.serial.write("ab")
    m.run(3200)
    assert m.sfr["SBUF"] == ord("a")


def test_a_false_start_bit_is_ignored(load):
    m = load(uart(MODE_1 | REN))
    m.drive("rxd", 0, at=200, duration=30)
    m.run(1400)
    assert m.sfr["SCON"] & RI == 0


@pytest.mark.parametrize(("spike", "wrong"), [(6, {0xFF}), (12, {0xFF, 0xFE})])
def test_each_bit_is_the_majority_of_three_samples(load, spike, wrong):
    m = load(uart(MODE_1 | REN))
    drive_bits(m, "0")
    m.run(290)
    before, heard = m.snapshot(), set()
    for offset in range(30, 66, 6):
        m.restore(before)
        m.drive("rxd", 0, at=296 + offset, duration=spike)
        m.run(900)
        heard.add(m.sfr["SBUF"])
    assert heard == wrong


def test_the_uart_wakes_the_cpu_from_idle(load, run):
    m = load(f"""
        LJMP main | ORG 23h | MOV A,SBUF | CLR RI | RETI
        main: {uart(MODE_1 | REN)} | MOV IE,#90h | ORL PCON,#1 | NOP
    """)
    m.serial.write("z")
    assert run(m).sfr["ACC"] == ord("z")


def test_mode_0_sends_on_rxd_with_its_clock_on_txd(load, edges_of):
    m = load("MOV SBUF,#0A6h | ORL PCON,#1")  # written in cycle 2
    data, clock = edges_of(m, "rxd"), edges_of(m, "txd")
    m.run(11)
    assert data == [(3, 0), (4, 1), (6, 0), (8, 1), (9, 0), (10, 1)]
    assert clock == [(cycle, level) for cycle in range(4, 12) for level in (0, 1)]
    assert m.sfr["SCON"] == 0
    m.step()
    assert m.sfr["SCON"] == TI


def test_mode_0_receives_one_byte_for_each_clearing_of_ri(load, edges_of):
    m = load(f"MOV SCON,#{REN} | ORL PCON,#1")
    drive_bits(m, "11010010", start=3, bit_cycles=1)
    clock = edges_of(m, "txd")
    m.run(11)
    assert m.sfr["SCON"] == REN
    m.step()
    assert (m.sfr["SCON"], m.sfr["SBUF"]) == (REN | RI, 0x4B)
    m.run(100)
    assert len(clock) == 16
