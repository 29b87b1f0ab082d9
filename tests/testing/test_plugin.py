"""The pytest plugin, as another project meets it."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.sdcc import built, copy_of, line_of

import getc

PROGRAM = """unsigned char seen;
void left(void)
{
    seen = 1;
}
void right(void)
{
    seen = 2;
}
void never(void)
{
    seen = 3;
}
void main(void)
{
    for (;;)
        seen++; /* counting */
}
"""


@pytest.fixture
def run(pytester):
    # In this process, pytester would unload the extension after each run.
    def run_tests(source, *arguments):
        pytester.makepyfile(test_it=f"import getc, pytest\n{source}")
        return pytester.runpytest_subprocess("-p", "getc.testing.plugin", *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # the others take seconds to load
        yield run_tests


@pytest.fixture
def firmware(pytester):
    return copy_of(built("--debug", main=PROGRAM), pytester.path, ".cdb", ".map", ".c")


def test_installing_is_enough_and_costs_other_tests_nothing(pytester):
    pytester.makepyfile(
        """
        import sys
        def test_plain():
            loaded = {name for name in sys.modules if name.split(".")[0] == "getc"}
            assert {name for name in loaded if name.count(".") == 2} == {
                "getc.common.errors", "getc.testing.plugin"
            }
            assert "getc._native" not in loaded
        def test_stub(board):
            assert board.wait_for_synth_load(within_ms=100).hz == 851_012_500
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2)


def test_the_nearest_setting_wins(pytester, run, monkeypatch):
    for number, name in enumerate(("ini", "flag", "marker", "call"), 1):
        (pytester.path / f"{name}.bin").write_bytes(bytes([number, 0, 0x80, 0xFE]))
    pytester.makeini(
        "[pytest]\ngetc_image = ini.bin\ngetc_frequency = 860\ngetc_channel = 2\ngetc_ram_seed = 4"
    )
    source = """
import os
pytestmark = pytest.mark.getc(channel=3)

def test_outside(board, machine):
    image, engine, seed = os.environ["EXPECTED"].split()
    assert (board.code[0], machine.code[0], board.engine, machine.engine) == (int(image),) * 2 + (engine,) * 2
    assert board.iram[:] == getc.Board(ram_seed=int(seed)).iram[:]
    assert (board.switches.hz, board.switches.channel) == (860_000_000, 3)

@pytest.mark.getc(image="marker.bin", channel=4)
class TestMarked:
    def test_class(self, board, make_board, make_machine):
        assert (board.code[0], board.switches.channel) == (3, 4)
        assert (make_board("call.bin").code[0], make_board(channel=9).switches.channel) == (4, 9)
        assert make_machine(crystal="12MHz").clock.crystal_hz == 12_000_000

    @pytest.mark.getc(channel=5)
    @pytest.mark.parametrize("channel", [5, pytest.param(6, marks=pytest.mark.getc(channel=6))])
    def test_function(self, board, channel):
        assert board.switches.channel == channel

    @pytest.mark.getc(switches=(1, 2, 3), image=None)
    def test_switches_displace_a_frequency(self, board):
        assert (board.switches, board.code[:]) == (getc.Switches(1, 2, 3), getc.Board().code[:])
"""
    monkeypatch.setenv("EXPECTED", "1 native 4")
    run(source).assert_outcomes(passed=5)
    monkeypatch.setenv("EXPECTED", "2 python 0")
    monkeypatch.chdir(pytester.mkdir("elsewhere"))
    flags = ("--getc-image=../flag.bin", "--getc-engine=python", "--getc-ram-seed=0")
    run(source, "../test_it.py", *flags).assert_outcomes(passed=5)


def test_a_bad_setting_gets_one_line(run):
    result = run(
        """
@pytest.mark.getc(image="absent.hex")
def test_image(board): pass
@pytest.mark.getc(chanel=3)
def test_name(board): pass
@pytest.mark.getc("fw.hex")
def test_unnamed(board): pass
def test_bare(machine): pass
"""
    )
    result.assert_outcomes(errors=4)
    for message in (
        "getc: *absent.hex*",
        "getc: *did you mean 'channel'?",
        "getc: *only named*",
        "getc: *needs an image*",
    ):
        result.stdout.fnmatch_lines(["*ERROR at setup*", message, "[_=]*"], consecutive=False)
    result.stdout.no_fnmatch_line("E   *")


def test_a_failure_shows_instructions_and_source(run, firmware):
    result = run(
        """
def test_passes(machine):
    machine.run(5000)
def test_fails(machine):
    machine.wait_for_symbol("never", within_ms=10)
""",
        "--getc-image=fw.ihx",
        "--getc-ram-seed=77",
    )
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(
        [
            "E *WaitTimeout: waited 10 ms in vain*",
            "*- getc machine 1 -*",
            "*fw.ihx after 10.00 ms*RAM seed 77",
            "Last instructions:",
            f"  main.c:{line_of(PROGRAM, 'counting')}  seen++; /* counting */",
            "  * 9,2?? * INC   0x08 * main",
            "  * SJMP  main * main+2",
        ]
    )
    result.stdout.no_fnmatch_line("*rig.py*")
    assert len(list(firmware.parent.rglob("*.vcd"))) == 1


def test_the_waveforms_are_those_of_the_failed_run(pytester, run):
    result = run(
        """
def test_fails(make_board):
    for channel in range(1, 10):
        board = make_board(channel=channel)
    with board.trace("live.vcd"):
        board.run(ms=60)
        board.synth.lose_lock()
        board.master.write(b"hello")
        board.run(ms=3)
    assert False
"""
    )
    result.stdout.fnmatch_lines(["*- getc board 9 -*", "Last events:", "*60.00 ms  synthesizer lost lock"])
    paths = re.findall(r"Waveforms from 0.0 us: (.*)", result.stdout.str())
    assert re.findall(r"- getc board (\d) -", result.stdout.str()) == ["6", "7", "8", "9"]
    replayed, live = (Path(path).read_text().split("#") for path in (paths[-1], pytester.path / "live.vcd"))
    assert [sorted(moment.split()) for moment in replayed] == [sorted(moment.split()) for moment in live]


def test_an_exception_in_a_hook_fails_the_test(run):
    result = run(
        """
def test_hook(board):
    board.on_signal("synth_clk", lambda edge: 1 / 0)
    board.run(ms=100)
"""
    )
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["E *ZeroDivisionError*", "*MOVX  @DPTR,A * synth_shift+*"])


@pytest.mark.getc(history=False)
def test_a_test_can_keep_its_own_history(board):
    with getc.History(board) as history:
        board.run(ms=10)
        assert history.step_back(3) == 3


def test_boards_run_in_threads(make_board):
    def tuned(megahertz):
        return make_board(frequency=megahertz).wait_for_synth_load(within_ms=100).hz

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(tuned, range(850, 871))) == list(range(850_000_000, 871_000_000, 1_000_000))


@pytest.mark.parametrize("workers", [(), ("-p", "xdist.plugin", "-n2")], ids=["alone", "xdist"])
def test_coverage_adds_up_over_tests(run, firmware, workers):
    source = """
@pytest.mark.parametrize("name", ["left", "right"])
def test_call(machine, name, request):
    open(f"ran-in-{getattr(request.config, 'workerinput', {}).get('workerid')}", "w").close()
    with machine.coverage():
        machine.call(name)
    machine.run(10)
"""
    result = run(source, "--getc-image=fw.ihx", "--getc-lcov=fw.info", *workers)
    assert len(list(firmware.parent.glob("ran-in-*"))) == (2 if workers else 1)
    result.stdout.fnmatch_lines(["*firmware coverage: fw.ihx*", "main.c * 6/8  75% * 12-13", "Wrote fw.info"])
    records = set(firmware.with_suffix(".info").read_text().splitlines())
    assert {"FNDA:1,left", "FNDA:1,right", "FNDA:0,never", f"SF:{firmware.with_name('main.c')}"} <= records


@pytest.mark.parametrize(
    ("target", "message"), [("absent/fw.info", "*absent/fw.info*"), ("fw.ihx", "*overwrite*")]
)
def test_an_lcov_file_that_cannot_be_written_fails_the_run(run, firmware, target, message):
    result = run("def test_it(machine): pass", "--getc-image=fw.ihx", f"--getc-lcov={target}")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stdout.fnmatch_lines([f"getc: {message}"])


def test_a_board_and_a_bare_machine_share_one_roms_table(run, firmware):
    source = (
        "def test_it(board, machine):\n    board.call('left')\n    machine.call('right')\n    machine.run(10)"
    )
    result = run(source, "--getc-image=fw.ihx", "--getc-cov")
    assert result.stdout.str().count("firmware coverage") == 1
    result.stdout.fnmatch_lines(["main.c * 6/8  75% * 12-13"])


@pytest.mark.parametrize("name", ["nope.hex", "damaged.hex"])
def test_an_image_that_no_test_could_load_is_one_usage_error(pytester, run, name):
    (pytester.path / "damaged.hex").write_text(":0200000080FE00\n")
    result = run("def test_a(board): pass\ndef test_b(board): pass", "--getc-image", name)
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    [line] = filter(None, result.errlines)
    assert re.match(f"ERROR: --getc-image: .*{name}", line)


def test_a_failure_shows_the_boards_findings(run):
    result = run(
        "def test_it(make_board):\n    make_board(bytes([0x20, 0x90, 0xFD])).run(ms=50)\n    assert 0"
    )
    result.stdout.fnmatch_lines(["*- getc board 1 -*", "Worth a look:", "- *P1.0*", "Last instructions:"])
