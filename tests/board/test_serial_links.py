"""LBI-31858, Table 3, and the jumpers on the three links."""

import pytest

LINKS = ("master", "backup", "bsl")
UART = "MOV TMOD,#20h | MOV TH1,#0FDh | MOV TL1,#0FDh | MOV PCON,#80h | SETB TR1 | MOV SCON,#50h"
LOG = "MOV R0,#30h | again: JNB RI,$ | CLR RI | MOV @R0,SBUF | INC R0 | SJMP again"


def listening(u20_2=0, u38_12=0, u20_15=0, then="NOP"):
    """The names are the latches' pins, as in the table."""
    return f"OUT U20,{u20_2 | u20_15 << 5} | OUT U38,{u38_12 << 4} | {UART} | {then} | {LOG}"


def received(board):
    board.run(ms=2)
    return board.iram[0x30 : board.iram[0]]


def heard_from(board):
    """Each link sends its initial in turn."""
    board.run(100)
    for link, initial in zip(LINKS, "mbl", strict=True):
        getattr(board, link).write(initial)
        board.run(ms=1)
    return received(board).decode()


def reached(board):
    board.run(ms=2)
    return [link for link in LINKS if getattr(board, link).read() == b"U"]


SEND = "MOV SBUF,#'U'"
ROWS = [(0, 1, 0), (1, 0, 0), (0, 0, 0), (1, 1, 0), (0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, 1)]


@pytest.mark.parametrize(
    ("row", "heard"), list(zip(ROWS, ["m", "b", "mb", "", "l", "l", "l", "l"], strict=True))
)
def test_the_receiver_is_steered(boot, row, heard):
    assert heard_from(boot(listening(*row))) == heard


@pytest.mark.parametrize("row", ROWS)
def test_txd_reaches_all_three_links(boot, row):
    assert reached(boot(listening(*row, then=SEND))) == list(LINKS)


def test_two_controllers_at_once_are_tied_together(boot):
    board = boot(listening())
    board.run(100)
    board.master.write([0x3C])
    board.backup.write([0x0F])
    assert received(board) == b"\x0c"


@pytest.mark.parametrize("row", ROWS)
def test_serial_is_on_the_cpus_own_pins(boot, row):
    board = boot(listening(*row))
    board.run(100)
    board.serial.write("s")
    assert received(board) == b"s"


@pytest.mark.parametrize(
    ("jumpers", "echo"), [({}, b"U"), ({"J13": "open"}, b""), ({"J52": "open"}, b""), ({"J53": "open"}, b"")]
)
def test_a_board_hears_itself_on_the_backup_link(boot, jumpers, echo):
    assert received(boot(listening(u20_15=1, then=SEND), jumpers=jumpers)) == echo


@pytest.mark.parametrize("link", LINKS)
def test_a_cut_link_passes_nothing_either_way(boot, link):
    board = boot(listening(u20_15=link == "bsl", then=SEND))
    getattr(board, link).cut(duration="8ms")
    assert reached(board) == [other for other in LINKS if other != link]
    assert heard_from(board) == {"master": "b", "backup": "m", "bsl": ""}[link]
    board.run(ms=2)
    getattr(board, link).write("x")
    assert received(board).endswith(b"x")


@pytest.mark.parametrize(
    ("jumper", "select_bsl", "heard"),
    [
        ("J13", 1, "l"),
        ("J14", 0, "b"),
        ("J15", 0, "m"),
        *[(jumper, 1, "mb") for jumper in ("J16", "J24", "J47", "J48")],
        ("J52", 1, "l"),
        ("J53", 1, ""),
    ],
)
def test_an_open_jumper_and_the_receiver(boot, jumper, select_bsl, heard):
    assert heard_from(boot(listening(u20_15=select_bsl), jumpers={jumper: "open"})) == heard


def test_without_j52_only_the_backup_link_is_silent(boot):
    assert reached(boot(listening(then=SEND), jumpers={"J52": "open"})) == ["master", "backup"]


@pytest.mark.parametrize(
    ("jumpers", "bsl", "rxd"),
    [({}, 1, 1), ({"J52": "1-2"}, 0, 0), ({"J53": "1-2"}, 1, 0), ({"J52": "1-2", "J53": "1-2"}, 0, 1)],
)
def test_the_polarity_jumpers_invert(run, jumpers, bsl, rxd):
    board = run("OUT U20,20h", jumpers=jumpers)
    assert (board.signals["bsl"], board.signals["rxd"]) == (bsl, rxd)
    board.sfr["P3"] = 0xFD
    assert (board.signals["bsl"], board.signals["rxd"]) == (1 - bsl, 1 - rxd)
