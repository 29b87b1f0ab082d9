"""docs/timing.md tells the truth."""

import re
import shlex
from pathlib import Path

from support.cli import run_getc

import getc

PAGE = (Path(__file__).parents[2] / "docs" / "timing.md").read_text(encoding="utf-8")


def test_its_commands_run_and_print_what_it_shows(in_scratch):
    blocks = re.findall(r"```(?:console|sh)\n(.*?)```", PAGE, re.DOTALL)
    commands = [part for block in blocks for part in re.split(r"^\$ ", block, flags=re.MULTILINE) if part]
    assert len(commands) >= 5
    for command, *shown in map(str.splitlines, commands):
        result = run_getc(*shlex.split(command)[1:])
        assert result.status == ("FAILED" in "".join(shown)), command
        assert set(shown) - {"..."} <= set(result.stdout.splitlines()), command


def test_its_tolerances_are_the_profiles():
    listed = re.findall(r"^\| `(\w+)` \|[^|]*\| ([\d.]+) % \|", PAGE, re.MULTILINE)
    assert {name: float(value) for name, value in listed} == getc.Profile.load().as_dict()["tolerances"]
