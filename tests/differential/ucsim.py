"""Runs a program on SDCC's simulator, an 8051 that others wrote."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import bincopy
from support.programs import require


class Result(NamedTuple):
    cycles: int
    iram: bytes
    xram: bytes


XRAM_BYTES = 0x800


def run_on_ucsim(code: bytes, end: int, folder: Path) -> Result:
    """From reset, with RAM zeroed, until PC is `end`."""
    image = bincopy.BinFile()
    image.add_binary(code)
    path = folder / "ucsim.hex"
    path.write_text(image.as_ihex())
    commands = [
        "fill iram 0 0x7f 0",
        f"fill xram 0 {XRAM_BYTES - 1:#x} 0",
        f"break {end:#x}",
        "step 100000000",
        "state",
        "dump /h iram 0 0x7f 16",
        f"dump /h xram 0 {XRAM_BYTES - 1:#x} 16",
        "quit",
    ]
    output = subprocess.run(
        [require("s51"), "-t", "8031", "-b", "-q", "-c", "-", str(path)],
        input="\n".join(commands) + "\n",
        capture_output=True,
        text=True,
        check=True,
        timeout=300,
    ).stdout
    clocks = re.search(r"Total time since last reset=.*\((\d+) clks\)", output)
    memory = bytes.fromhex("".join(re.findall(r"(?m)^0x[0-9a-f]+\s+((?:[0-9a-f]{2} ){16})", output)))
    assert clocks, output
    assert len(memory) == 0x80 + XRAM_BYTES, output
    return Result(int(clocks[1]) // 12, memory[:0x80], memory[0x80:])
