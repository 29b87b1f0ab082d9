import pytest
from support.assembler import assemble

import getc

ECHO = assemble("""
    LJMP main
    ORG 23h | JBC TI,sent | CLR RI | MOV A,SBUF | MOVX @DPTR,A | INC DPTR | MOV SBUF,A | sent: RETI
    main: MOV TMOD,#21h | MOV TH1,#0FDh | MOV TL1,#0FDh | MOV TCON,#50h | MOV SCON,#50h | MOV IE,#90h
    again: INC 30h | SJMP again
""")


def echoing(engine):
    m = getc.Machine(ECHO, engine=engine)
    m.serial.write("abc")
    m.drive("p1_0", 0, at=4000)
    return m


def finish(m):
    m.run(6000 - m.cycles)
    return m.snapshot(), m.serial.read(), m.xram[:4], m.signals["p1_0"]


# Before the first bit, in a byte that is coming in, and in one each way at once.
@pytest.mark.parametrize("cycle", [0, 1400, 2345, 3333])
def test_a_run_goes_on_from_a_snapshot_as_it_did(engine, cycle):
    m = echoing(engine)
    m.run(cycle)
    snapshot = m.snapshot()
    first = finish(m)
    assert first[1:] == (b"abc", b"abc\0", 0)
    for machine in (m, m, getc.Machine(ECHO, engine=engine), getc.Machine(ECHO, skip_idle=False)):
        machine.restore(snapshot)
        assert (machine.cycles, machine.snapshot()) == (snapshot.cycles, snapshot)
        assert finish(machine) == first


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.step(),
        lambda m: m.iram.__setitem__(0x7F, 1),
        lambda m: m.xram.__setitem__(0xFFFF, 1),
        lambda m: m.sfr.__setitem__("B", 1),
        lambda m: m.serial.write("x"),
        lambda m: setattr(m.serial, "baud", 300),
        lambda m: m.drive("t0", 0, at=9999),
        lambda m: m.stick("t0", 0),
    ],
)
def test_restore_undoes_each_kind_of_change(change):
    m = echoing("native")
    before = m.snapshot()
    change(m)
    assert m.snapshot() != before
    m.restore(before)
    assert m.snapshot() == before


def test_hooks_survive_a_restore(engine, edges_of):
    m = echoing(engine)
    start = m.snapshot()
    edges = edges_of(m, "p1_0")
    finish(m)
    m.restore(start)
    finish(m)
    assert edges == [(4000, 0), (4000, 0)]


@pytest.mark.parametrize("other", [{"image": ECHO + b"\0"}, {"cpu": "8032"}, {"crystal": "12MHz"}])
def test_a_snapshot_of_another_build_is_refused(other):
    snapshot = getc.Machine(**{"image": ECHO, **other}).snapshot()
    with pytest.raises(getc.InvalidValue, match="another ROM, CPU, crystal"):
        getc.Machine(ECHO).restore(snapshot)
