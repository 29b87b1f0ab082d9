"""Running a Machine, and looking into it."""

from itertools import repeat

import pytest
from support.assembler import assemble

import getc

COUNTING = assemble("again: INC 30h | MUL AB | SJMP again")  # 1 + 4 + 2 cycles


@pytest.fixture
def m(engine):
    return getc.Machine(COUNTING, engine=engine)


def test_a_new_machine(m, engine):
    assert (m.cycles, m.pc, m.cpu, m.engine, m.events) == (0, 0, "8031", engine, [])
    assert (bytes(m.iram), bytes(m.xram), m.code[:5]) == (bytes(128), bytes(0x10000), COUNTING)


def test_an_image_and_symbols_from_files(tmp_path):
    (tmp_path / "fw.hex").write_text(":04000000742A80FEE0\n:00000001FF\n")
    (tmp_path / "names.sym").write_text("0002 halt\n")
    m = getc.Machine(str(tmp_path / "fw.hex"), symbols=tmp_path / "names.sym")
    assert (m.run(until_pc="halt"), m.sfr["ACC"]) == (("until_pc", 2, 1), 0x2A)


@pytest.mark.parametrize(
    ("asked", "taken", "pc"), [(0, 0, 0), (1, 1, 2), (2, 5, 3), (5, 5, 3), (701, 701, 2)]
)
def test_a_run_ends_at_the_first_boundary_at_or_past_its_limit(m, asked, taken, pc):
    assert m.run(cycles=asked) == ("cycles", pc, taken)
    assert (m.cycles, m.pc) == (taken, pc)


def test_cycles_count_from_now(m):
    m.run(7)
    assert m.run(14).cycle == 21


@pytest.mark.parametrize("length", [{"ms": 10}, {"cycles": "10ms"}, {"cycles": 9216.0}])
def test_a_length_as_a_time(engine, length):
    assert getc.Machine(bytes(0x10000), engine=engine).run(**length).cycle == 9216


def test_the_crystal_sets_the_length_of_a_cycle():
    assert getc.Machine(bytes(0x10000), crystal="12MHz").run(ms=1).cycle == 1000


@pytest.mark.parametrize("address", [3, "3", "0x3", "3h"])
def test_until_pc_stops_before_the_instruction_and_then_does_nothing(m, address):
    assert m.run(until_pc=address) == m.run(100, until_pc=address) == ("until_pc", 3, 5)


def test_the_earlier_of_the_two_limits_wins(m):
    assert m.run(1, until_pc=3).reason == "cycles"
    assert m.run(4, until_pc=3).reason == "until_pc"


def test_until_pc_is_forgotten_by_the_next_run(m):
    m.run(700)
    assert m.run(700, until_pc=3).cycle == 705
    assert m.run(700).cycle == 1405


def test_step_runs_one_instruction(m):
    assert [m.step()[1:] for _ in range(4)] == [(2, 1), (3, 5), (0, 7), (2, 8)]


def test_many_short_runs_equal_one_long_one(m, engine):
    whole = getc.Machine(COUNTING, engine=engine)
    whole.run(7000)
    while m.cycles < 7000:
        m.run(min(13, 7000 - m.cycles))
    assert (m.snapshot(), m.iram[0x30]) == (whole.snapshot(), 1000 % 256)


def test_a_run_without_limit_ends_when_nothing_more_can_happen():
    assert getc.Machine(assemble("SJMP $")).run(until_pc=0x62).reason == "stuck"


def test_a_waiting_program_reaches_a_far_limit():
    assert getc.Machine(assemble("SJMP $")).run(10**15) == ("cycles", 0, 10**15)


@pytest.mark.parametrize("space", ["iram", "xram"])
def test_memory_views(m, space):
    memory = getattr(m, space)
    memory[0x40] = 7
    memory[0x41:0x43] = b"ab"
    memory[0x43:0x47:2] = [1, 2]
    assert (memory[0x40], memory[0x40:0x47], memory[0x42:0x40:-1]) == (7, b"\7ab\1\0\2\0", b"ba")
    assert type(memory[0:1]) is bytes


def test_the_program_sees_what_is_assigned(engine):
    m = getc.Machine(assemble("MOVX A,@DPTR | ADDC A,30h | ADD A,R2 | ADD A,B"), engine=engine)
    m.xram[0x1234], m.iram[0x30], m.sfr["B"], m.sfr[0xD0] = 0x10, 0x20, 0x40, 0x08
    m.registers["DPTR"], m.registers["R2"], m.registers["C"] = 0x1234, 2, 1
    m.run(until_pc=6)
    assert (m.sfr["a"], m.registers["A"], m.iram[0x0A], m.sfr["PSW"]) == (0x73, 0x73, 2, 0x09)


def test_assigning_to_an_sfr_acts_as_a_mov(m):
    m.sfr["ACC"], m.sfr["P1"], m.sfr["TCON"] = 1, 0xFE, 0x10
    assert (m.sfr["PSW"], m.signals["p1_0"]) == (1, 0)
    m.run(7)
    assert m.sfr["TL0"] == 7


def test_looking_changes_nothing(m):
    m.sfr["TCON"] = 0x50
    m.run(100)
    before = m.snapshot()
    looks = [dict(m.sfr), dict(m.registers), dict(m.signals), bytes(m.iram), bytes(m.xram), repr(m)]
    assert all(looks)
    assert m.snapshot() == before


def test_views_outlive_their_machine():
    m = getc.Machine(COUNTING, ram_seed=1)
    views = (m.iram, m.xram, m.code)
    contents = [bytes(view) for view in views]
    del m
    others = [getc.Machine(b"\0") for _ in range(10)]
    assert [bytes(view) for view in views] == contents != [bytes(others[0].iram)]


def test_random_ram_follows_its_seed():
    first, again, other = (getc.Machine(COUNTING, ram_seed=seed) for seed in (0, 0, 1))
    assert first.snapshot() == again.snapshot()
    assert bytes(first.iram) != bytes(other.iram)
    assert bytes(first.xram) != bytes(other.xram)


@pytest.mark.parametrize(
    ("space", "where", "value", "message"),
    [
        ("iram", 0x80, 0, "iram has addresses 0x0 to 0x7F, not 0x80"),
        ("xram", -1, 0, "not -0x1"),
        ("xram", 0, 256, "from 0 to 255"),
        ("xram", slice(0, 2), b"abc", "3 bytes cannot fill 2"),
        ("xram", slice(0, 2), 2, "a slice takes bytes"),
        ("xram", slice(0, 2), [1, 256], "a slice takes bytes"),
        ("xram", slice(0, 2), repeat(1, 10**12), "bytes cannot fill 2"),
        ("xram", slice(0xFFFF, 0x10001), b"ab", "2 bytes cannot fill 1"),
        ("code", 0, 0, "read-only"),
        ("sfr", "TMOB", 0, "did you mean 'TMOD'"),
        ("sfr", 0x30, 0, "0x80 to 0xFF"),
        ("registers", "DPTR", 0x10000, "65,535"),
    ],
)
def test_a_refused_assignment_changes_nothing(space, where, value, message):
    m = getc.Machine(COUNTING)
    before = m.snapshot()
    with pytest.raises(getc.Error, match=message):
        getattr(m, space)[where] = value
    assert m.snapshot() == before
