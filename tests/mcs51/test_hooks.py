"""Hooks, waits, and driving pins from outside."""

import pytest
from support.assembler import assemble

import getc

# A turn takes 10 cycles. The write ends in its cycle 1, the MOVX in 4, the CPL in 5 and the read in 7.
LOOP = assemble("""
    again: INC 30h | MOV A,30h | MOVX @DPTR,A
    flip: CPL P1.0 | MOV B,31h | NOP | SJMP again
""")
FLIP = LOOP.labels["flip"]


@pytest.fixture
def m(engine):
    return getc.Machine(LOOP, engine=engine)


def test_a_breakpoint_stops_each_arrival_until_it_is_removed(m):
    with m.break_at(FLIP):
        assert [m.run(100), m.run(100)] == [("breakpoint", FLIP, 4), ("breakpoint", FLIP, 14)]
        assert m.code[: len(LOOP)] == LOOP
    assert m.run(100).reason == "cycles"


def test_a_breakpoint_in_code_that_has_already_run(m):
    m.run(1000)
    m.break_at(FLIP)
    assert m.run(100).cycle == 1004


def test_hooks_at_one_address_are_separate_and_in_order(m):
    calls = []
    first = m.on_pc(FLIP, lambda: calls.append(("first", m.cycles)))
    m.on_pc(FLIP, lambda: calls.append(("second", m.cycles)))
    m.run(10)
    first.remove()
    first.remove()
    m.run(10)
    assert calls == [("first", 4), ("second", 4), ("second", 14)]


@pytest.mark.parametrize(
    ("space", "address", "options", "expected"),
    [
        ("iram", 0x30, {}, [(1, 0, "iram", 0x30, "write", 1)]),
        ("iram", 0x31, {}, []),
        ("iram", 0x31, {"access": "read"}, [(7, 7, "iram", 0x31, "read", 0)]),
        ("iram", 0x2F, {"length": 2}, [(1, 0, "iram", 0x30, "write", 1)]),
        ("xram", 0, {"access": "any"}, [(4, 4, "xram", 0, "write", 1)]),
        ("sfr", "P1", {}, [(5, 5, "sfr", 0x90, "write", 0xFE)]),
    ],
)
def test_access_hooks(m, space, address, options, expected):
    accesses = []
    m.on_access(space, address, accesses.append, **options)
    m.run(10)
    assert accesses == expected


@pytest.mark.parametrize(
    ("edge", "cycles"), [("falling", [5, 25]), ("rising", [15]), ("either", [5, 15, 25])]
)
def test_signal_hooks_are_called_straight_after_the_edge(m, edge, cycles):
    calls = []
    m.on_signal("P1.0", lambda edge: calls.append((edge.cycle, m.cycles)), edge=edge)
    m.run(30)
    assert calls == [(cycle, cycle) for cycle in cycles]


def test_a_hook_can_change_the_machine_and_stop_it(m):
    def meddle():
        m.iram[0x30] += 10
        if m.iram[0x30] > 30:
            m.stop()

    m.on_pc(FLIP, meddle)
    assert (m.run(1000), m.iram[0x30]) == (("hook", FLIP, 24), 33)


def test_an_error_in_a_hook_reaches_the_caller_and_the_machine_goes_on(m):
    with m.on_pc(FLIP, lambda: 1 / 0), pytest.raises(ZeroDivisionError):
        m.run(100)
    assert (m.cycles, m.run(96).cycle) == (4, 100)


def test_a_hook_cannot_run_the_machine(m):
    m.on_pc(FLIP, m.step)
    with pytest.raises(getc.Error, match="already running"):
        m.run(100)


def test_hooks_do_not_change_the_result(m, engine):
    plain = getc.Machine(LOOP, engine=engine)
    m.on_pc(FLIP, lambda: None)
    m.on_signal("p1_0", lambda _: None)
    m.on_access("iram", 0, lambda _: None, access="any", length=128)
    assert m.run(1003) == plain.run(1003)
    assert m.snapshot() == plain.snapshot()


def test_waits(m):
    m.wait_for_signal("p1_0", within_ms=0)
    assert m.cycles == 0
    m.wait_for_signal("p1_0", 0, within_ms=1)
    assert m.cycles == 5
    assert m.wait_for_edge("p1_0", "falling", within_ms=1) == (25, "p1_0", 0)
    for arrival in (34, 44):
        m.wait_for_symbol(FLIP, within_ms=1)
        assert m.cycles == arrival


WAITS = {
    "p1_1 to fall": lambda m: m.wait_for_signal("p1_1", 0, within_ms=1),
    "p1_1 to change": lambda m: m.wait_for_edge("p1_1", within_ms=1),
    "PC to reach 0x0100": lambda m: m.wait_for_symbol(0x100, within_ms=1),
    "2 serial bytes": lambda m: m.serial.wait_for(2, within_ms=1),
    "serial bytes b'OK'": lambda m: m.serial.wait_for("OK", within_ms=1),
}


@pytest.mark.parametrize("what", WAITS)
def test_a_wait_gives_up_when_its_time_is_over(m, what):
    with pytest.raises(getc.WaitTimeout, match=f"1 ms in vain for {what}"):
        WAITS[what](m)
    assert m.cycles == 922


@pytest.mark.parametrize("what", WAITS)
def test_a_breakpoint_interrupts_a_wait(m, what):
    m.break_at(FLIP)
    with pytest.raises(getc.WaitInterrupted, match="breakpoint at 0x0005"):
        WAITS[what](m)


def test_a_serial_wait_takes_no_more_than_was_asked_for(engine):
    sender = """
        MOV TMOD,#20h | MOV TH1,#0FDh | SETB TR1 | MOV SCON,#40h | MOV A,#'a'
        again: MOV SBUF,A | INC A | JNB TI,$ | CLR TI | SJMP again
    """
    m = getc.Machine(assemble(sender), engine=engine)
    assert (m.serial.wait_for("cd", within_ms=10), m.serial.unread) == (b"abcd", 0)
    m.run(5 * 960)
    now = m.cycles
    assert m.serial.wait_for(b"f", within_ms=0) + m.serial.wait_for(1, within_ms=0) == b"efg"
    assert (m.serial.read(1), m.serial.read(), m.serial.read(), m.cycles) == (b"h", b"i", b"", now)


def test_drives_take_effect_in_order_of_time(m, edges_of):
    edges = edges_of(m, "int0")
    m.drive("int0", 0, at="1ms", duration="100us")
    m.drive("P3.2", 0, at=50, duration=3)
    m.drive("int0", 0, duration=7)
    m.run(2000)
    assert edges == [(0, 0), (7, 1), (50, 0), (53, 1), (922, 0), (922 + 93, 1)]


def test_a_time_that_has_passed_is_refused(m):
    m.run(100)
    with pytest.raises(getc.InvalidValue, match="has passed"):
        m.drive("int0", 0, at=99)


def test_a_stuck_pin_ignores_the_program_until_it_is_freed(m, edges_of):
    edges = edges_of(m, "p1_0")
    m.stick("p1_0", 0, at=2)
    m.stick("p1_0", None, at=38)
    m.run(50)
    assert edges == [(2, 0), (38, 1), (45, 0)]


def test_a_pin_cannot_be_stuck_high(m):
    with pytest.raises(getc.InvalidValue, match="only at 0"):
        m.stick("p1_0", 1)
