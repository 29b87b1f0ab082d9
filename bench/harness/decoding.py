"""Runs in a new process, which must be able to import it by name."""

import os
from contextlib import redirect_stdout
from pathlib import Path

from getc.cli.main import main
from harness.memory import resident_bytes


def peak_of_decoding(path: Path) -> int:
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere):
        assert main(["edacs", "decode", str(path), "--json"]) == 0
    return resident_bytes(peak=True)
