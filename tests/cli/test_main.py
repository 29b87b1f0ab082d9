"""What every command shares: help, errors, warnings and the ways in which it can be cut short."""

import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from support.cli import run_getc

import getc


def python(*args, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, *args],
        cwd=Path(getc.__file__).parents[1],
        env=os.environ | {"PYTHONUNBUFFERED": ""} | environment,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        timeout=60,
    )


def test_no_arguments_prints_help():
    status, stdout, stderr = run_getc()
    assert (status, stderr) == (0, "")
    assert stdout.startswith("Usage: getc")
    assert "disasm" in stdout


def test_version():
    with mock.patch("importlib.metadata.version", {"getc-emu": "1.2.3"}.get):
        assert run_getc("--version") == (0, "getc 1.2.3\n", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["swiches"], "'switches'"),
        (["switches", "--frq", "860"], "--frq"),
        (["switches", "--freq"], "--freq"),
        (["switches", "--freq", "851.01"], "851.0125"),
        (["switches", "--channel", "x"], "--channel"),
        (["switches", "two\nlines\x1b[2J"], "lines"),
        (["disasm", "--cpu", "z80"], "8032"),
        (["disasm", "[bold]no[/red].hex"], "[bold]no[/red].hex"),
        (["disasm", "two\nlines\x1b[2J\udcff.hex"], r"two\nlines\x1b[2J\xff.hex"),
    ],
)
def test_bad_input_is_one_line_and_status_2(arguments, cause):
    status, stdout, stderr = run_getc(*arguments)
    assert (status, stdout) == (2, "")
    assert stderr.startswith("getc: ")
    assert stderr.removesuffix("\n").isprintable()
    assert cause in stderr


def test_a_warning_is_one_line_and_the_command_goes_on(tmp_path):
    (tmp_path / "no_end.hex").write_text(":04000000742A80FEE0\n")
    status, stdout, stderr = run_getc("disasm", tmp_path / "no_end.hex")
    assert status == 0
    assert "A,#0x2A" in stdout
    assert stderr.startswith("getc: warning: ")
    assert stderr.count("\n") == 1


def test_ctrl_c_is_quiet():
    with mock.patch("getc.board.switches.Switches.for_channel", side_effect=KeyboardInterrupt):
        assert run_getc("switches") == (130, "", "")


@pytest.mark.parametrize("command", ["switches", "--help"])
def test_a_closed_pipe_is_quiet(command):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        result = python("-m", "getc", command, stdout=pipe)
    assert (result.returncode, result.stderr) == (141, "")


def test_output_that_cannot_be_written_is_one_line():
    with open(os.devnull, "rb") as read_only:
        result = python("-m", "getc", "switches", stdout=read_only)
    assert result.returncode == 2
    assert result.stderr.startswith("getc: ")
    assert result.stderr.count("\n") == 1


def test_an_ascii_terminal_gets_an_ascii_drawing():
    result = python("-m", "getc", "switches", PYTHONIOENCODING="ascii")
    assert (result.returncode, result.stderr) == (0, "")
    assert "OPEN (off)   | # . . . # . # . |" in result.stdout


def modules_loaded_by(argument):
    program = f"import sys, getc.cli.main; getc.cli.main.main([{argument!r}]); print(*sys.modules)"
    return set(python("-c", program).stdout.split())


def test_start_up_imports_nothing_heavy():
    loaded = modules_loaded_by("--help")
    assert "getc.cli.disasm" in loaded
    assert not loaded & {"bincopy", "rich", "vcd", "getc.mcs51.disassembler"}


def test_a_command_does_not_import_the_others():
    loaded = modules_loaded_by("switches")
    assert "getc.cli.switches" in loaded
    assert "getc.cli.disasm" not in loaded
