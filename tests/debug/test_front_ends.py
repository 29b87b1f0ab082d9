"""`getc debug` as a script and at a terminal."""

import os
import pty
import re
import select
import subprocess
import sys

import pytest
from support.assembler import assemble
from support.cli import run_getc

import getc

COMMAND = [sys.executable, "-m", "getc", "debug"]
PATIENCE_SECONDS = 60


def test_commands_then_piped_input():
    status, stdout, stderr = run_getc(
        "debug", "--freq", "860", "-c", "break synth_load", stdin="# why\nc\n\np frequency_code\nquit\nbad"
    )
    assert (status, stderr) == (0, "")
    assert stdout.count("Breakpoint 1\n") == 1
    assert stdout.endswith("frequency_code = 800 (0x0320)\n")


def test_a_script_goes_on_after_a_mistake_and_ends_with_status_2():
    status, stdout, stderr = run_getc("debug", "-c", "break mian", stdin=b"\xff" * 50_000 + b" step\nprint 3")
    assert (status, stdout) == (2, "3\n")
    assert stderr.splitlines() == [
        "getc: unknown symbol, signal or event 'mian'; did you mean 'main'?",
        "getc: a command can be 10,000 characters long at most",
    ]


def test_closed_input_ends_it():
    result = subprocess.run(
        ["sh", "-c", '"$@" <&-', "sh", *COMMAND, "-c", "p 1"], capture_output=True, timeout=PATIENCE_SECONDS
    )
    assert (result.returncode, result.stdout, result.stderr) == (0, b"1\n", b"")


def test_a_script_imports_no_screen_library():
    code = "import sys, getc.cli.main as m; m.main(['debug', '-c', 'step', '-c', 'q']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "getc.debug.session" in loaded
    assert not loaded & {"textual", "prompt_toolkit", "rich"}


def test_a_bare_terminal_follows_the_programs_rate(tmp_path, engine):
    (tmp_path / "a.bin").write_bytes(
        assemble("""MOV TMOD,#0x20 | MOV TH1,#0xF4 | MOV TL1,#0xF4 | MOV SCON,#0x50 | SETB TR1
            MOV SBUF,#'>' | again: JNB RI,$ | CLR RI | MOV SBUF,SBUF | SJMP again""")
    )
    (tmp_path / "names").write_text("0011 echo\n")
    arguments = ("debug", tmp_path / "a.bin", "--bare", "--engine", engine, "--symbols", tmp_path / "names")
    script = "run 9ms\nsend 'ok'\nrun 20ms\nrewind\nrun 29ms"
    status, stdout, _ = run_getc(*arguments, stdin=script)
    assert (status, re.findall("serial: (.*)", stdout)) == (0, [">", "ok", ">ok"])
    assert "0x0011 in echo" in stdout
    assert "serial: >" not in run_getc(*arguments, "--baud", 9600, stdin=script).stdout


def test_a_saved_machine(tmp_path):
    board = getc.Board(frequency="860")
    board.wait_for_edge("synth_clk", within_ms=100)
    board.save(tmp_path / "a.getc")
    assert "= 860.0000 MHz" in run_getc("debug", tmp_path / "a.getc", "-c", "run 10ms").stdout
    assert run_getc("debug", tmp_path / "a.getc", "--freq", "851").status == 2


def test_the_full_screen_view_needs_a_terminal():
    assert run_getc("debug", "--tui") == (2, "", "getc: --tui needs a terminal for both input and output\n")


class Terminal:
    def __init__(self, *arguments):
        self._descriptor, theirs = pty.openpty()
        # Opening a terminal in a new session makes it the one whose Ctrl-C sends a signal.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" <>"$0" >&0 2>&0', os.ttyname(theirs), *COMMAND, *arguments],
            start_new_session=True,
            env=os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"},
        )
        self._theirs = theirs
        self._unread = b""

    def type(self, keys):
        os.write(self._descriptor, keys.encode())

    def expect(self, text):
        while text.encode() not in self._unread:
            assert select.select([self._descriptor], [], [], PATIENCE_SECONDS)[0], self._unread
            self._unread += os.read(self._descriptor, 4096)
        self._unread = self._unread.partition(text.encode())[2]

    def is_quiet(self):
        while select.select([self._descriptor], [], [], 0.5)[0]:
            self._unread += os.read(self._descriptor, 4096)
        return b"cycle" not in self._unread

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._descriptor)
        os.close(self._theirs)


@pytest.fixture
def terminal():
    opened = Terminal()
    yield opened
    opened.close()


def test_the_prompt(terminal, tmp_path):
    def exchange(keys, reply):
        terminal.expect("(getc)")
        terminal.type(keys)
        terminal.expect(reply)

    exchange("tbre\t synth_sh\t\r", "Temporary breakpoint 1 at")
    exchange("clok\r", "did you mean 'clock'")
    exchange("c\r", "in synth_shift")
    exchange("clock\r", "1 of 32 bits")
    exchange("\r", "2 of 32 bits")
    exchange("half typed\x03", "\n")
    exchange("\x1b[A\r", "3 of 32 bits")
    exchange("continue\r", "\n")
    assert terminal.is_quiet()
    terminal.type("\x03")
    terminal.expect("Interrupted")
    exchange("reverse-stepi\r", "earlier")
    terminal.expect("(getc)")
    terminal.type("\x04")
    assert terminal.process.wait(PATIENCE_SECONDS) == 0
    assert "+tbreak synth_shift" in (tmp_path / "state" / "getc" / "debug_history").read_text()
