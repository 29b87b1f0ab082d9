"""Runs a program in ucsim, the simulator that comes with SDCC."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from support.programs import require

_CLOCKS_PER_CYCLE = 12


class UcsimRun(NamedTuple):
    cycles: int
    seconds: float
    """ucsim's own timing of the run, which leaves out its start-up and the loading of the image."""
    iram: bytes

    @property
    def rate(self) -> float:
        return self.cycles / self.seconds


def run_in_ucsim(image: Path, until_pc: int) -> UcsimRun:
    # `run` is faster there than stepping a number of instructions.
    commands = f"fill iram 0 0x7f 0\nbreak {until_pc:#x}\nrun\nstate\ndump /h iram 0 0x7f 8\nquit\n"
    output = subprocess.run(
        [require("s51"), "-t", "8031", "-X", "11.0592M", "-b", "-q", "-c", "-", image.name],
        cwd=image.parent,
        input=commands,
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    assert f"Stop at 0x{until_pc:06x}" in output, output
    clocks = re.search(r"Total time since last reset=.*\((\d+) clks\)", output)[1]
    seconds = re.search(r"Host usage: ([\d.]+) sec", output)[1]
    iram = bytes.fromhex("".join(re.findall(r"(?m)^0x[0-7][08] +((?:[0-9a-f]{2} ){8})", output)))
    assert len(iram) == 128, output
    return UcsimRun(int(clocks) // _CLOCKS_PER_CYCLE, float(seconds), iram)
