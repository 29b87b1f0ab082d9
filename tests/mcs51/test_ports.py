"""A port's latch and its pins are different things."""

import pytest


@pytest.fixture
def run_held_down(load, run):
    """Runs code with the low four pins of a port held low."""

    def run_with(port, code):
        m = load(code.replace("Px", port))
        for bit in range(4):
            m.drive(f"{port}.{bit}", 0)
        return run(m)

    return run_with


@pytest.mark.parametrize("port", ["P0", "P1", "P2", "P3"])
@pytest.mark.parametrize(
    ("code", "latch"),
    [
        ("ANL Px,#7Fh", 0x7F),
        ("MOV A,#7Fh | ANL Px,A", 0x7F),
        ("ORL Px,#0", 0xFF),
        ("XRL Px,#81h", 0x7E),
        ("INC Px", 0x00),
        ("DEC Px", 0xFE),
        ("DJNZ Px,$+3", 0xFE),
        ("CPL Px.7", 0x7F),
        ("CPL Px.0", 0xFE),
        ("CLR Px.7", 0x7F),
        ("SETB Px.7", 0xFF),
        ("MOV Px.7,C", 0x7F),
        ("JBC Px.0,done | MOV Px,#0", 0xFE),
        ("MOV Px,Px", 0xF0),  # not read-modify-write, so it copies the pins
    ],
)
def test_read_modify_write_reads_the_latch(run_held_down, port, code, latch):
    assert run_held_down(port, code).sfr[port] == latch


@pytest.mark.parametrize("port", ["P1", "P3"])
@pytest.mark.parametrize(
    ("code", "a"),
    [
        ("MOV A,Px", 0xF0),
        ("CPL Px.7 | MOV A,Px", 0x70),
        ("ADD A,Px", 0xF0),
        ("ORL A,Px", 0xF0),
        ("XCH A,Px", 0xF0),
        ("MOV R5,Px | MOV A,R5", 0xF0),
        ("PUSH Px | POP ACC", 0xF0),
        ("MOV A,#0F0h | CJNE A,Px,done | CLR A", 0),
        ("JB Px.0,done | INC A", 1),
        ("JNB Px.0,done | INC A", 0),
        ("MOV C,Px.0 | RLC A", 0),
        ("ORL C,/Px.0 | RLC A", 1),
    ],
)
def test_other_reads_see_the_pins(run_held_down, port, code, a):
    assert run_held_down(port, code).sfr["ACC"] == a


def test_a_pin_changes_in_the_last_cycle_of_the_write(load, run, edges_of):
    m = load("CLR P1.0 | MOV P1,#0FFh")
    edges = edges_of(m, "P1.0")
    run(m)
    assert edges == [(1, 0), (3, 1)]


@pytest.mark.parametrize(("at", "seen"), [(2, 0xFE), (3, 0xFF)])
def test_a_level_is_seen_from_the_cycle_after_it_is_driven(load, run, at, seen):
    m = load("NOP | MOV 30h,P1")
    m.drive("p1_0", 0, at=at)
    assert run(m).iram[0x30] == seen


def test_the_outside_cannot_raise_a_pin_against_its_latch(load, run):
    m = load("CLR P1.0 | MOV A,P1")
    m.drive("p1_0", 1)
    assert (run(m).sfr["ACC"], m.signals["p1_0"]) == (0xFE, 0)


UART = "MOV TMOD,#20h | MOV TH1,#0FFh | MOV TL1,#0FFh | SETB TR1 | MOV SCON,#40h"


def test_a_cleared_txd_latch_keeps_the_pin_low_through_a_frame(load, run, edges_of):
    m = load(f"CLR P3.1 | {UART} | MOV SBUF,#55h | JNB TI,$")
    edges = edges_of(m, "txd")
    run(m)
    assert (edges, m.sfr["P3"]) == ([(1, 0)], 0xFD)


def test_sending_moves_the_txd_pin_and_not_its_latch(run):
    m = run(f"{UART} | MOV SBUF,#0 | JB TXD,$ | CPL P3.7 | MOV 30h,P3")
    assert (m.iram[0x30], m.sfr["P3"]) == (0x7D, 0x7F)
