import subprocess

import pytest
from support.cli import run_getc
from support.programs import require
from support.sdcc import users_environment

import getc

MOVED_LOCK = 'version = 1\n[pins]\nsynth_lock = "P1.5"\n[modem]\nsync_word = 0x1ACF\n'


def make(directory, *targets):
    require("sdcc")
    command = [require("make"), "-C", directory, *targets]
    done = subprocess.run(command, env=users_environment(), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warning" not in done.stderr
    return done.stdout


def test_the_project_builds_and_passes_its_tests(tmp_path):
    project = tmp_path / "new folder/my radio"
    result = run_getc("new", project)
    assert (result.status, result.stderr) == (0, "")
    assert f"make -C '{project}' test" in result.stdout
    assert " 7 passed" in make(project, "coverage")
    assert f"SF:{project}/drivers/synth.c\n" in (project / "build/coverage.info").read_text()

    prom = (project / "build/firmware.bin").read_bytes()
    assert (len(prom), prom[0x1000:]) == (32_768, b"\xff" * 0x7000)
    assert prom == getc.Board(project / "build/firmware.hex").code[:0x8000]

    (project / "profile.toml").write_text(MOVED_LOCK)
    assert " 7 passed" in make(project, "test")
    assert "#define PIN_SYNTH_LOCK P1_5\n" in (project / "board.h").read_text()


def test_a_profile_is_copied_and_makes_the_header(tmp_path):
    (tmp_path / "mine.toml").write_text(MOVED_LOCK)
    assert run_getc("new", tmp_path, "--profile", tmp_path / "mine.toml").status == 0
    assert (tmp_path / "profile.toml").read_text() == MOVED_LOCK
    header = run_getc("header", "--profile", tmp_path / "mine.toml").stdout
    assert "#define MODEM_SYNC_WORD 0x1ACF\n" in header
    assert (tmp_path / "board.h").read_text() == header


@pytest.mark.parametrize(("name", "cause"), [("board.h", "exists already"), ("tests", "it is not a folder")])
def test_nothing_is_overwritten_or_left_half_made(tmp_path, name, cause):
    (tmp_path / name).write_text("mine")
    result = run_getc("new", tmp_path)
    assert (result.status, result.stderr.count("\n"), cause in result.stderr) == (2, 1, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_a_bad_profile_makes_nothing(tmp_path):
    assert run_getc("new", tmp_path / "radio", "--profile", tmp_path / "absent.toml").status == 2
    assert not list(tmp_path.iterdir())
