"""Interrupts, and the idle and power-down modes."""

from itertools import combinations

import pytest

# In polling order, with each one's vector.
SOURCES = {"IE0": 0x03, "TF0": 0x0B, "IE1": 0x13, "TF1": 0x1B, "RI": 0x23, "TF2": 0x2B}
SLED = "DB " + ",".join("0" * 200)  # NOPs, so that every cycle ends with a poll


def logging(main, **handlers):
    """A program whose handlers each log their vector from address 40h on, and then do what is given."""
    vectors = "\n".join(f"ORG {vector} | LJMP on_{flag}" for flag, vector in SOURCES.items())
    bodies = "\n".join(
        f"on_{flag}: MOV @R0,#{vector} | INC R0 | {handlers.get(flag, f'CLR {flag}')} | RETI"
        for flag, vector in SOURCES.items()
    )
    return f"LJMP main \n {vectors} \n {bodies} \n main: MOV R0,#40h | {main} | MOV R7,#20 | DJNZ R7,$"


def log(m):
    return list(m.iram[0x40 : m.iram[0]])


def all_pending(enabled, priorities=0):
    return logging(f"MOV TCON,#0AFh | SETB RI | SETB TF2 | MOV IP,#{priorities} | MOV IE,#{enabled}")


@pytest.mark.parametrize(
    "high", [(), *combinations(range(6), 1), (1, 3), (2, 4, 5), tuple(range(6))], ids=str
)
def test_high_priority_first_and_then_polling_order(run, high):
    m = run(all_pending(0xBF, sum(1 << source for source in high)), cpu="8032")
    order = [*high, *(source for source in range(6) if source not in high)]
    assert log(m) == [3 + 8 * source for source in order]


@pytest.mark.parametrize("source", range(6))
def test_each_source_has_its_own_enable(run, source):
    assert log(run(all_pending(0x80 | 1 << source), cpu="8032")) == [3 + 8 * source]


def test_nothing_interrupts_without_ea(run):
    assert log(run(all_pending(0x3F), cpu="8032")) == []


@pytest.mark.parametrize(
    ("flag", "register", "left"),
    [
        ("IE0", "TCON", 0x05),
        ("TF0", "TCON", 0x05),
        ("IE1", "TCON", 0x05),
        ("TF1", "TCON", 0x05),
        ("RI", "SCON", 0x01),
        ("TI", "SCON", 0x02),
    ],
)
def test_entry_clears_every_flag_but_the_serial_ones(run, flag, register, left):
    m = run(f"LJMP 100h | ORG 100h | MOV TCON,#5 | MOV IE,#9Fh | SETB {flag}", SOURCES.get(flag, 0x23))
    assert m.sfr[register] == left


@pytest.mark.parametrize(
    ("priorities", "order"),
    [
        (0x00, [0x0B, 0xEE, 0x1B]),
        (0x08, [0x0B, 0x1B, 0xEE]),
        (0x02, [0x0B, 0xEE, 0x1B]),
        (0x0A, [0x0B, 0xEE, 0x1B]),
    ],
)
def test_only_a_higher_priority_interrupts_a_handler(run, priorities, order):
    main = f"MOV IP,#{priorities} | MOV IE,#8Ah | SETB TF0"
    assert log(run(logging(main, TF0="SETB TF1 | NOP | NOP | MOV @R0,#0EEh | INC R0"))) == order


def test_reti_from_a_nested_handler_leaves_the_outer_one_in_service(run):
    outer = "SETB IE0 | SETB TF1 | NOP | NOP | NOP | MOV @R0,#0EEh | INC R0"
    m = run(logging("SETB IT0 | SETB PT1 | MOV IE,#8Bh | SETB TF0", TF0=outer))
    assert log(m) == [0x0B, 0x1B, 0xEE, 0x03]


def test_ret_does_not_end_a_handler(run):
    assert log(run(logging("MOV IE,#82h | SETB TF0 | NOP | NOP | SETB TF0", TF0="RET"))) == [0x0B]


def test_a_request_withdrawn_while_blocked_is_forgotten(run):
    assert log(run(logging("MOV IE,#8Ah | SETB TF0", TF0="SETB TF1 | NOP | CLR TF1"))) == [0x0B]


def test_entry_takes_two_cycles_and_pushes_only_pc(run):
    m = run("LJMP 123h | ORG 123h | SETB TF0 | MOV IE,#82h | INC A | INC A", 0x0B)
    assert (m.cycles, m.sfr["ACC"], m.sfr["SP"], m.iram[8:10]) == (2 + 1 + 2 + 1 + 2, 1, 9, b"\x29\x01")


@pytest.mark.parametrize(
    ("instruction", "pauses"),
    [
        *[(write, 1) for write in ("MOV IE,#82h", "SETB EA", "CLR ES", "ORL IE,#0", "CPL ET1", "MOV EX0,C")],
        *[(write, 1) for write in ("MOV IP,#0", "SETB PT1", "XCH A,IP", "INC IP", "POP IP", "MOV IP,R1")],
        *[(read, 0) for read in ("NOP", "MOV B,IE", "MOV C,EA", "PUSH IP", "JBC ET1,$+3")],
    ],
)
def test_one_more_instruction_runs_after_a_write_to_ie_or_ip(run, instruction, pauses):
    m = run(f"LJMP 100h | ORG 100h | MOV IE,#82h | SETB TF0 | {instruction} | INC R2 | INC R2", 0x0B)
    assert m.iram[2] == pauses


def test_clearing_ea_shuts_out_a_request_from_the_cycle_before(run):
    assert log(run(logging("MOV IE,#82h | SETB TF0 | CLR EA"))) == []


@pytest.mark.parametrize(("pin", "enable", "vector"), [("int0", 0x81, 0x03), ("int1", 0x84, 0x13)])
class TestExternal:
    @pytest.mark.parametrize("tcon", [0, 5], ids=["level", "edge"])
    def test_latency(self, load, run, pin, enable, vector, tcon):
        m = load(f"LJMP 100h | ORG 100h | MOV TCON,#{tcon} | MOV IE,#{enable} | {SLED}")
        m.drive(pin, 0, at=100)
        # Sampled in 101, polled in 102, and two cycles of entry.
        assert run(m, vector).cycles == 104

    def test_an_edge_interrupts_once(self, load, run, pin, enable, vector):
        m = load(logging(f"MOV TCON,#5 | MOV IE,#{enable} | {SLED}", IE0="NOP", IE1="NOP"))
        m.drive(pin, 0, at=20, duration=100)
        assert log(run(m)) == [vector]

    @pytest.mark.parametrize(("tcon", "times"), [(0, 0), (5, 1)], ids=["level", "edge"])
    def test_only_an_edge_outlives_its_pulse(self, load, run, pin, enable, vector, tcon, times):
        m = load(logging(f"MOV TCON,#{tcon} | {SLED} | MOV IE,#{enable}"))
        m.drive(pin, 0, at=20, duration=1)
        assert log(run(m)) == [vector] * times

    def test_a_level_lets_one_instruction_run_after_each_reti(self, load, run, pin, enable, vector):
        m = load(logging(f"MOV IE,#{enable} | INC A | INC A | INC A | CLR EA"))
        m.drive(pin, 0)
        assert log(run(m)) == [vector] * 3

    def test_software_cannot_set_a_level_flag_for_long(self, run, pin, enable, vector):
        assert log(run(logging(f"MOV TCON,#0Ah | NOP | MOV IE,#{enable}"))) == []

    def test_the_program_can_pull_its_own_pin(self, run, pin, enable, vector):
        assert log(run(logging(f"MOV TCON,#5 | MOV IE,#{enable} | CLR {pin}"))) == [vector]


def test_an_instruction_is_finished_first(load, run):
    m = load("LJMP 100h | ORG 100h | MOV IE,#81h | MUL AB | MUL AB | MUL AB")
    m.drive("int0", 0, at=7)  # flagged in cycle 8, too late for the poll at the end of the first MUL
    assert run(m, 0x03).cycles == 12 + 2


def test_a_timer_interrupts_at_its_own_rate(load):
    m = load("""
        LJMP main | ORG 0Bh | INC DPTR | RETI
        main: MOV TMOD,#2 | MOV TH0,#-100 | MOV TL0,#-100 | MOV IE,#82h | SETB TR0
    """)
    m.run(30_050)
    assert m.registers["DPTR"] == 300


IDLE = """
    LJMP main | ORG 0Bh | MOV 30h,PCON | MOV 31h,A | RETI
    main: MOV TMOD,#1 | MOV TH0,#0FCh | MOV IE,#{enable} | SETB TR0 | ORL PCON,#0Dh | INC A
"""


def test_idle_waits_for_an_interrupt_with_the_timers_running(load, run):
    m = load(IDLE.format(enable=0x82))
    # The timer starts after cycle 9 and overflows 1024 later. Then come the poll and the entry.
    assert run(m, 0x0B).cycles == 9 + 1024 + 1 + 2
    assert (run(m).iram[0x30:0x32], m.sfr["ACC"]) == (b"\x0c\x00", 1)


def test_idle_ignores_a_disabled_interrupt(load):
    m = load(IDLE.format(enable=0x02))
    assert m.run(3000).cycle == 3000
    assert (m.sfr["ACC"], m.sfr["PCON"], m.sfr["TCON"]) == (0, 0x0D, 0x30)


@pytest.mark.parametrize("pcon", [2, 3])
def test_power_down_stops_everything(load, pcon):
    m = load(f"MOV IE,#81h | SETB TR0 | MOV PCON,#{pcon} | INC A")
    assert m.run(1000) == ("power_down", 8, 5)
    m.drive("int0", 0)
    assert m.run(1000) == ("power_down", 8, 5)
    assert (m.sfr["TL0"], m.sfr["ACC"]) == (2, 0)
