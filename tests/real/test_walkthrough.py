"""Follows docs/real-getc.md: its files are written, its commands run, and their output must be as shown."""

import re
import shlex
from pathlib import Path

from support.cli import run_getc
from support.other_board import DUMP

PAGE = Path(__file__).parents[2] / "docs" / "real-getc.md"


def test_the_other_board_comes_up_as_the_page_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("dump.bin").write_bytes(DUMP)
    outputs = []
    for language, block in re.findall(r"```(toml|console)\n(.*?)```", PAGE.read_text(), re.DOTALL):
        if language == "toml":
            with open("mine.toml", "a") as profile:
                profile.write(block)
            continue
        command, _, shown = block.partition("\n")
        result = run_getc(*shlex.split(command)[2:])
        assert (result.status, result.stderr) == (0, "")
        assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), result.stdout, re.DOTALL)
        outputs.append(result.stdout)
    assert len(outputs) == 5
    assert "stuck" not in outputs[-1]
    assert "reset: the watchdog" not in outputs[-1]
