"""Boards that run a window at a time do just what they would in lockstep, watched or not."""

import random
from contextlib import ExitStack

import pytest
from support.assembler import assemble

import getc
from getc.scenario.reading import read_scenario
from getc.site.building import build_boards

CASES = 4

FAILOVER = {
    "channels": 3,
    "traffic": {"calls_per_second": 6, "length": "0.3s", "start": "0.1s", "data": 0.3, "from_console": 0.2},
    "bit_errors": {"inbound": 0.001},
    "event": [{"at": "0.4s", "do": "fail", "what": "site-controllers"}],
}
LENGTH = 1_100_000


def shuffled(scenario, chance):
    settings = read_scenario(scenario)
    boards = list(build_boards(settings).items())
    chance.shuffle(boards)
    site = getc.Site.__new__(getc.Site)
    site._assemble(settings, dict(boards))
    return site


def run_in_slices(site, length, chance):
    while site.cycles < length:
        most = chance.choice([3, 100, length // 20])
        site.run(min(chance.randint(0, most), length - site.cycles))


def test_order_windows_slices_and_observers_change_nothing(case_seed, tmp_path):
    chance, scenario = random.Random(case_seed), FAILOVER | {"seed": case_seed}
    plain, varied = getc.Site(scenario), shuffled(scenario, chance)
    plain.run(LENGTH)
    varied._rack.c.longest_window = chance.choice([37, 480, 13_824])
    one, other, third = chance.sample(list(varied.boards.values()), 3)
    with ExitStack() as observers:
        if case_seed % 2:
            observers.enter_context(one.trace(tmp_path / "one.vcd", ["bsl", "sync_line", "rf_tx"]))
            observers.enter_context(other.coverage())
            observers.enter_context(third.cycle_profile())
            other.on_pc("serial_say", lambda: None)
            third.on_access("sfr", "SBUF", lambda access: None, access="any")
            one.on_signal("txd", lambda edge: None)
        run_in_slices(varied, LENGTH, chance)
    assert plain.mode == "failsoft"
    assert varied.events == plain.events
    assert varied.snapshot() == plain.snapshot()


def test_lockstep_agrees_on_a_busy_backup_serial_link(started):
    site = started("failsoft", traffic={"calls_per_second": 10})
    site.boards[1].wait_for_edge("txd", within_ms=200)
    start = site.snapshot()
    site.run(ms=150)
    in_windows = site.snapshot()
    site.restore(start)
    site._rack.c.longest_window = 1
    site.run(ms=150)
    assert site.snapshot() == in_windows


def quarreller(chance):
    """Code that keeps both shared lines changing, by what it saw on them a few cycles before."""
    steps = [
        "MOV C,P3.4 | RLC A",
        "MOV C,P3.0 | RLC A",
        "JB P3.4,$+5 | CPL P3.1",
        "JNB P3.0,$+4 | INC A",
        "MOV C,ACC.2 | MOV P3.1,C",
        "MOV R1,A | ANL A,#0x10 | ORL A,#0x20 | MOVX @DPTR,A | MOV A,R1",
        "ADD A,R2 | ADD A,#77 | MOV R2,A",
        "MOV B,#3 | MUL AB",
    ]
    body = " | ".join(chance.sample(steps * 2, 2 * len(steps)))
    return assemble(f"MOV DPTR,#0xA800 | MOV A,#0x20 | MOVX @DPTR,A | again: {body} | LJMP again")


def site_of(programs, folder):
    boards = []
    for number, program in enumerate(programs, 1):
        (folder / f"{number}.bin").write_bytes(program.ljust(0x8000, b"\xff"))
        boards.append({"channel": number, "image": folder / f"{number}.bin"})
    return {"channels": len(programs), "downlink": False, "board": boards}


def test_boards_that_answer_each_other_within_cycles(case_seed, tmp_path):
    chance = random.Random(case_seed)
    scenario = site_of([quarreller(chance) for _ in range(3)], tmp_path)
    lockstep, windowed = getc.Site(scenario), shuffled(scenario, chance)
    lockstep._rack.c.longest_window = 1
    lockstep.run(20_000)
    run_in_slices(windowed, 20_000, chance)
    assert windowed.snapshot() == lockstep.snapshot()


def test_a_lone_board_given_the_others_lines_does_what_it_did_in_the_site(case_seed, tmp_path):
    chance = random.Random(case_seed)
    programs = [quarreller(chance) for _ in range(3)]
    site = getc.Site(site_of(programs, tmp_path))
    with ExitStack() as stack:
        mine, *others = [stack.enter_context(its.record(["sync_out", "txd"])) for its in site.boards.values()]
        site.run(12_000)

    lone = getc.Board(programs[0], engine="python")
    for output, pulls_at, line in (("sync_out", 1, "sync_line"), ("txd", 0, "P3.0")):
        changes = sorted((edge.cycle, edge.level == pulls_at) for its in others for edge in its.edges(output))
        pulling = 0
        for cycle, pulls in changes:
            pulling += 1 if pulls else -1
            lone.drive(line, int(not pulling), at=cycle)
    with lone.record(["sync_out", "txd"]) as alone:
        lone.run(12_000)
    assert len(mine.edges()) > 20
    assert alone.edges() == mine.edges()
    assert lone.iram[:] == site.boards[1].iram[:]


def test_opcode_a5_stops_the_site_where_it_would_stop_a_lone_board(tmp_path):
    program = assemble("DJNZ R0,$ | DB 0xA5")
    site = getc.Site(site_of([assemble("SJMP $"), program], tmp_path))
    cycle = getc.Board(program).run(ms=100).cycle
    for _ in range(2):
        assert site.run(ms=100) == ("illegal_opcode", cycle, 2)
    assert site.boards[1].run(ms=100).reason == "illegal_opcode"
    with pytest.raises(getc.Error, match="illegal_opcode in board 2"):
        site.wait_for_mode("trunked", within_ms=100)
    site.boards[2].pc = 0
    assert site.run(100).reason == "cycles"


@pytest.fixture
def busy(started):
    return started("failsoft", traffic={"calls_per_second": 10})


def test_every_way_of_watching_agrees_with_single_steps(busy):
    board = busy.boards[2]
    busy.boards[1].wait_for_edge("txd", within_ms=200)
    start, handler, arrivals, visited = busy.snapshot(), board.address_of("uart_interrupt"), [], set()
    while board.cycles < start.cycles + 8000:
        if board.step().pc == handler:
            arrivals.append(board.cycles)
        visited.add(board.pc)
    end, stepped = busy.cycles, board.snapshot()
    assert len(arrivals) >= 10

    busy.restore(start)
    with board.break_at(handler):
        assert [busy.run(ms=20) for _ in arrivals] == [("breakpoint", cycle, 2) for cycle in arrivals]
        assert all(0 <= its.cycles - busy.cycles <= 3 for its in busy.boards.values())
    busy.restore(start)
    with board.break_at(handler):
        assert busy.boards[3].run(ms=20).reason == "breakpoint"
        assert (board.pc, board.cycles) == (handler, arrivals[0])
    busy.restore(start)
    assert board.run(until_pc=handler) == ("until_pc", handler, arrivals[0])
    board.wait_for_symbol(handler, within_ms=20)
    assert board.cycles == arrivals[1]

    busy.restore(start)
    reads, calls = [], []
    with (
        board.on_access("sfr", "SBUF", reads.append, access="read"),
        board.on_pc(handler, lambda: calls.append(board.cycles)),
        board.cycle_profile() as profile,
    ):
        before = board.cycles
        busy.run(end - busy.cycles)
    assert calls == arrivals
    assert len(reads) == len({read.cycle for read in reads}) >= 10
    assert profile.functions["uart_interrupt"].calls == len(arrivals)
    assert (
        sum(cost.cycles for cost in profile.functions.values()) + profile.idle_cycles == board.cycles - before
    )
    assert board.snapshot() == stepped


def test_coverage_leaves_out_attempts_that_were_undone(tmp_path):
    """Board 1 is tried first, and would take its jump if board 2 were not holding the line by then."""
    listener = assemble("MOV R0,#20 | DJNZ R0,$ | JB P3.4,never | SJMP $ | never: SJMP $")
    holder = assemble("MOV DPTR,#0xA800 | MOV A,#0x10 | MOVX @DPTR,A | SJMP $")
    site = getc.Site(site_of([listener, holder], tmp_path))
    site.boards[1].break_at(listener.labels["never"])
    with site.boards[1].coverage() as coverage:
        assert site.run(ms=10).reason == "cycles"
    assert coverage.missed_addresses()[0] == listener.labels["never"]


def test_two_boards_reach_a_hook_in_the_same_cycle(tmp_path):
    program = assemble("DJNZ R0,$ | here: NOP | SJMP $")
    site, seen = getc.Site(site_of([program] * 3, tmp_path)), []
    for number, board in site.boards.items():
        board.on_pc(program.labels["here"], lambda number=number: seen.append(number))
    site.run(ms=10)
    assert seen == [1, 2, 3]
