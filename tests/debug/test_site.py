"""The debugger on a whole site."""

import pytest
from support.cli import run_getc

import getc
from getc.debug import panels
from getc.scenario.reading import STORY


@pytest.fixture
def site():
    return getc.Site(channels=3)


@pytest.fixture
def do(site):
    return getc.Debugger(site).execute


def test_a_breakpoint_in_one_board_stops_them_all(site, do):
    assert do("board 3\nbreak synth_load").endswith("in board 3")
    assert "Breakpoint 1\nboard 3, cycle" in do("board 26\ncontinue")
    assert site.boards[3].pc == site.boards[3].address_of("synth_load")
    assert site.boards[3].cycles == site.cycles
    assert all(0 <= board.cycles - site.cycles <= 3 for board in site.boards.values())
    assert "\n*  3" in do("board")


def test_debugging_does_not_change_the_run():
    plain, debugged = getc.Site(STORY), getc.Site(STORY)
    plain.run()
    with getc.Debugger(debugged) as debugger:
        debugger.execute(
            "run 1s\nboard 2\nwatch SBUF\nboard 1\ncontinue 20\nnext 5\nboard 28\nstepi 50\ndelete"
        )
    debugged.run()
    assert debugged.snapshot() == plain.snapshot()


def test_a_watchpoint_names_the_writer(do):
    report = do("watch SBUF\ncontinue")
    assert "SBUF written; it is now" in report
    assert "\nby 0x" in report


def test_the_scenarios_actions(site, do):
    report = do("run 500ms\ncall 9193 group=12 length=200ms emergency\nrun 1s")
    assert "call 1: radio 9193 calls group 12 (emergency)" in report
    assert site.calls[0].outcome == "completed"
    assert "failsoft: channel" in do("fail site controllers\nrun 1s")
    assert "FAILED: synthesizer (board 3)" in do("fail synthesizer 3\nrun 20ms")
    assert "group 2 is in patch 9" in do("repair site-controllers\ndo patch patch=9 groups=1, 2\nrun 3s")
    assert site.mode == "trunked"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *((line, "keeps no history") for line in ("rs", "rsi", "rc", "rewind", "last-write A", "show waves")),
        ("board 9", "the nearest is 3"),
        ("board two", "expected a whole number"),
        ("fail", "needs a part"),
        ("fail bord 2", "did you mean 'board'"),
        ("call 5", "a call needs one of"),
        ("call 5 group 3", "expected KEY=VALUE"),
        ("do identify at=1ms", "has passed"),
        ("do patch patch=1", "groups is missing"),
    ],
)
def test_a_refusal_changes_nothing(site, do, line, message):
    do("run 20ms")
    before = site.snapshot()
    with pytest.raises(getc.Error, match=message):
        do(line)
    assert site.snapshot() == before


def test_site_commands_need_a_site():
    with pytest.raises(getc.Error, match="--site"):
        getc.Debugger(getc.Board()).execute("fail board 1")


def test_save_and_load(site, do, tmp_path):
    do(f"run 300ms\nsave {tmp_path}/a.getc")
    saved = site.snapshot()
    do(f"run 100ms\nload {tmp_path}/a.getc")
    assert site.snapshot() == saved
    status, stdout, _ = run_getc("debug", tmp_path / "a.getc", "-c", "board")
    assert (status, stdout.splitlines()[0]) == (0, "The site is trunked, under the master site controller")

    getc.Site(channels=1).save(tmp_path / "other.getc")
    assert "board 1, cycle 0" in do(f"board 3\nload {tmp_path}/other.getc")
    getc.Board().save(tmp_path / "board.getc")
    with pytest.raises(getc.Error, match="holds one machine"):
        do(f"load {tmp_path}/board.getc")


def test_opcode_a5_selects_its_board(tmp_path):
    (tmp_path / "a5.hex").write_text(":01000000A55A\n:00000001FF\n")
    site = getc.Site(board=[{"channel": 4, "image": tmp_path / "a5.hex"}])
    assert "illegal opcode A5\nboard 4," in getc.Debugger(site).execute("continue")


def test_the_full_screen_view_has_no_waves(site):
    assert "no history" in panels.waves(getc.Debugger(site)._interpreter.session, 80, 9).plain


def test_the_command_line():
    status, stdout, _ = run_getc("debug", "--site", "--board", 2, "-c", "break ptt", "-c", "continue")
    assert status == 0
    assert "\nboard 2, cycle" in stdout
    for args, message in ((["--board", 2], "needs --site"), (["--site", "--freq", 860], "from its scenario")):
        status, _, stderr = run_getc("debug", *args)
        assert status == 2
        assert message in stderr
