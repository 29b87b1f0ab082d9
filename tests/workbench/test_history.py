"""Going back must give exactly the states that were passed on the way forward."""

import random

import pytest
from support.assembler import assemble

import getc

BUSY = assemble("""
    LJMP start
    ORG 0x03
    INC 0x31 | RETI
    ORG 0x0B
    INC 0x30 | RETI
    ORG 0x40
start:
    MOV TMOD,#0x22 | MOV TH0,#0xD0 | MOV TH1,#0xFD | MOV SCON,#0x50 | MOV TCON,#0x51 | MOV IE,#0x83
loop:
    INC R7 | MOV A,R7 | MOV B,#3 | MUL AB | JNB RI,loop
keep:
    MOV 0x40,SBUF | CLR RI | SJMP loop
""")


def meddle(machine, noise):
    choice = noise.randrange(40)
    if choice == 0:
        machine.drive("int0", noise.randrange(2))
    elif choice == 1:
        machine.iram[7] = noise.randrange(256)
    elif choice == 2:
        machine.serial.write(noise.randbytes(1))


@pytest.mark.parametrize("engine", ["native", "python"])
def test_each_step_back_undoes_one_step_across_interrupts_and_input(engine):
    machine, noise, states = getc.Machine(BUSY, engine=engine), random.Random(1), []
    history = getc.History(machine)
    for _ in range(300):
        meddle(machine, noise)
        states.append(machine.snapshot())
        machine.step()
    assert all(machine.iram[0x30:0x32])  # both handlers have run
    for state in reversed(states):
        assert history.step_back() == 1
        assert machine.snapshot() == state
    assert history.step_back() == 0


def test_running_forward_again_meets_the_same_input():
    board = getc.Board()
    history = getc.History(board)
    board.run(ms=50)
    board.press_reset()
    board.run(ms=20)
    board.synth.lose_lock()
    board.run(ms=60)
    end, events, resets = board.snapshot(), board.events, []
    history.go_to("10ms")
    assert [event.kind for event in board.events].count("reset") == 1
    board.on_event("reset", resets.append)
    board.run(end.cycles - board.cycles)
    assert (board.snapshot(), board.events) == (end, events)
    assert [event.cause for event in resets] == ["button"]


def test_a_change_in_the_past_discards_the_old_future():
    board = getc.Board()
    history = getc.History(board)
    board.run(ms=50)
    board.press_reset()
    board.run(ms=10)
    history.go_to("40ms")
    board.iram[0x7F] = 1
    board.run(ms=30)
    assert [event.cause for event in board.events if event.kind == "reset"] == ["power_on"]


def test_last_write_names_the_instruction_however_long_ago():
    machine = getc.Machine(BUSY)
    history = getc.History(machine)
    machine.serial.write(b"K")
    machine.run(3_000_000)
    write = history.last_write("iram", 0x40)
    assert (write.pc, write.value) == (BUSY.labels["keep"], ord("K"))
    assert history.last_write("iram", 0x41) is None
    assert history.last_write("sfr", "TMOD").pc == BUSY.labels["start"]


def test_last_edge_of_a_latch_bit_is_its_writer_and_not_a_later_write_of_the_same_level():
    program = assemble("MOV DPTR,#0xA800 | MOV A,#0x80 | key: MOVX @DPTR,A | INC A | MOVX @DPTR,A | SJMP $")
    board = getc.Board(program)
    history = getc.History(board)
    board.run(ms=20)
    edge, step = history.last_edge("ptt")
    assert (edge, step.pc) == ((4608 + 5, "ptt", 1), program.labels["key"])
    board.press_reset()
    board.run(ms=1)
    assert history.last_edge("ptt")[1] is None


def test_find_last_leaves_out_the_present_so_that_it_can_be_repeated():
    program = assemble("top: INC R0 | MOV R1,#50 | DJNZ R1,$ | SJMP top")  # 104 cycles a turn
    machine = getc.Machine(program)
    history = getc.History(machine)
    machine.run(520)
    for expected in (416, 312):
        cycle, _ = history.find_last(lambda twin, found: twin.on_pc(0, lambda: found(None)))
        assert cycle == expected
        history.go_to(cycle)


def test_last_steps_tell_entries_from_instructions():
    machine = getc.Machine(BUSY)
    history = getc.History(machine)
    machine.run(until_pc=0x0B)
    machine.step()
    assert [(step.kind, step.pc == 0x0B) for step in history.last_steps(2)] == [
        ("interrupt", False),
        ("instruction", True),
    ]


def test_memory_stays_within_its_bound_and_keeps_the_start_while_it_can():
    machine = getc.Machine(BUSY)
    history = getc.History(machine, limit_bytes=2**20)
    machine.run(40_000_000)
    assert (history.start, history.bytes_used <= 2**20) == (0, True)
    for value in range(40):
        machine.iram[0x50] = value + 1
        machine.run(100)
    assert history.bytes_used <= 2**20
    with pytest.raises(getc.InvalidValue, match="outside the history"):
        history.go_to(0)


def test_restoring_another_time_starts_the_history_afresh():
    machine = getc.Machine(BUSY)
    machine.run(1000)
    early = machine.snapshot()
    history = getc.History(machine)
    machine.run(1000)
    machine.restore(early)
    assert (history.start, history.step_back()) == (early.cycles, 0)


def test_an_endless_wait_is_still_noticed():
    machine = getc.Machine(assemble("SJMP $"))
    with getc.History(machine):
        assert machine.run().reason == "stuck"
