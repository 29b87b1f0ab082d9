"""LBI-31858, Table 2."""

import pytest

import getc

SWITCHES = (0x11, 0x22, 0x33)


def test_a_program_reads_every_address(run):
    # It logs each address that does not read FF, from the end of RAM on.
    board = run(
        """
        MOV DPTR,#800h | MOV R0,#30h
        next: MOVX A,@DPTR | INC A | JZ blank | MOV @R0,DPH | INC R0 | MOV @R0,DPL | INC R0
        blank: INC DPTR | MOV A,DPH | JNZ next
        """,
        switches=SWITCHES,
    )
    assert board.iram[0x30 : board.iram[0]].hex(" ", 2) == "a080 a081 a100 a101 a1e7 a800 b000 b800"


def test_writes_elsewhere_change_nothing(boot):
    board = boot()
    before = board.snapshot()
    parts = {*range(0xA080, 0xA083), *range(0xA100, 0xA103), 0xA1E7, 0xA800, 0xB000, 0xB800}
    start = 0x800
    for part in [*sorted(parts), 0x10000]:
        board.xram[start:part] = b"\xff" * (part - start)
        start = part + 1
    assert board.snapshot() == before


@pytest.mark.parametrize(("address", "read"), [(0, 0x5A), (0x07FF, 0x5A), (0x0800, 0xFF), (0x8000, 0xFF)])
def test_ram_is_2_kb(run, address, read):
    board = run(f"OUT {address},5Ah | CLR A | IN {address}")
    assert (board.sfr["ACC"], board.xram[address]) == (read, read)
    assert board.xram[:0x800].count(0x5A) == (read == 0x5A)


def test_movx_through_a_register_needs_p2(run):
    board = run("MOV R0,#34h | MOV A,#1 | MOVX @R0,A | INC A | MOV P2,A | MOVX @R0,A")
    assert (board.xram[0x0034], board.xram[0x0734], board.xram[0x0234]) == (0, 0, 2)


@pytest.mark.parametrize(
    ("address", "latch", "switch"), [(0xA800, "U20", 0x33), (0xB000, "U21", 0x22), (0xB800, "U38", 0x11)]
)
def test_one_address_writes_a_latch_and_reads_a_switch(run, address, latch, switch):
    board = run(f"OUT {address},0C5h | IN {address}", switches=SWITCHES)
    assert (board.sfr["ACC"], board.latches) == (switch, {"U20": 0, "U21": 0, "U38": 0} | {latch: 0xC5})


def test_the_switches_are_reported_once_they_have_all_been_read_and_again_if_they_move(boot, events_of):
    board = boot("again: IN U20 | IN U21 | IN U38 | SJMP again", switches=SWITCHES)
    board.set_switch("S3-8", open=True, at=9000)
    board.run(10_000)
    first, second = events_of(board, "switches", "s1", "s2", "s3")
    assert (first, second[1:]) == ((4608 + 12, *SWITCHES), (0x11, 0x22, 0xB3))
    board.switches = "S1=0x01 S2=0x02 S3=0x03"
    assert board.xram[0xA800:0xC000:0x800] == b"\3\2\1"


def test_default_switches():
    assert getc.Board().switches == getc.Switches(0x51, 0x80, 0x01)
    with pytest.raises(getc.InvalidValue, match="either the switches"):
        getc.Board(channel=1, switches=SWITCHES)


def test_the_modem_board_keeps_and_reports_its_setting(run, events_of):
    board = run("OUT MODEM_BOARD,41h | OUT MODEM_BOARD,41h | OUT MODEM_BOARD,40h | CLR A | IN MODEM_BOARD")
    assert events_of(board, "modem_board", "value", "external_clock") == [
        (4613, 0x41, True),
        (4623, 0x40, False),
    ]
    assert board.sfr["ACC"] == 0x40


@pytest.mark.parametrize(
    ("size", "address", "byte"),
    [(0x8000, 0x2005, 0xFF), (0x8000, 0x8000, 0x90), (0x2000, 0x2005, 0x80), (0x10000, 0x8000, 0xFF)],
)
def test_the_prom_repeats_through_code_space(run, size, address, byte):
    board = run(f"MOV DPTR,#{address} | CLR A | MOVC A,@A+DPTR", profile={"addresses": {"prom_size": size}})
    assert board.sfr["ACC"] == board.code[address] == byte


def test_code_runs_in_the_proms_mirror(boot):
    board = boot("LJMP 8003h | INC A")
    assert (board.run(100).pc, board.sfr["ACC"]) == (0x8004, 1)


def test_an_image_too_large_for_the_prom_is_refused():
    with pytest.raises(getc.Error, match="32"):
        getc.Board(bytes(range(255)) * 200)


def test_mirrors_of_ram(run):
    board = run("OUT 1805h,7 | CLR A | IN 805h", profile={"addresses": {"ram_ignores": 0x1800}})
    assert (board.sfr["ACC"], board.xram[5], board.xram[0x2005]) == (7, 7, 0xFF)


def test_mirrors_of_the_latches_and_switches(run):
    board = run(
        "OUT 0B7FFh,7 | IN 0B801h", switches=SWITCHES, profile={"addresses": {"latch_ignores": 0x07FF}}
    )
    assert (board.latches["U21"], board.sfr["ACC"]) == (7, 0x11)


def test_mirrors_of_the_modems_leave_the_modem_board_alone(run):
    board = run("OUT 0A0FCh,0 | OUT MODEM_BOARD,9", profile={"addresses": {"modem_ignores": 0x007C}})
    assert [board.xram[address] for address in (0xA081, 0xA0FD, 0xA105, 0xA1E7)] == [0, 0, 1, 9]


def test_looking_at_the_bus_changes_nothing(boot):
    board = boot("OUT U4+1,4")
    board.run(2000)
    before = board.snapshot()
    assert len(bytes(board.xram)) == 0x10000
    assert (board.snapshot(), board.xram[0xA081] & 2, board.events[-1].kind) == (before, 2, "reset_release")
