"""The opcode table against ucsim. The assembler's tests check its mnemonics and lengths against sdas8051."""

import re
import subprocess
import sys

from support.programs import require

from getc.mcs51 import opcodes
from getc.mcs51.opcodes import OPCODES

DEFINED = [code for code in range(256) if code != 0xA5]
CLOCKS_PER_CYCLE = 12


def test_cycles_match_ucsim():
    commands = [f"set memory rom 0x100 {code} 0x30 0x31\npc 0x100\nstep\n" for code in DEFINED]
    output = subprocess.run(
        [require("s51"), "-t", "8032", "-b", "-q", "-c", "-"],
        input="set error stack off\nset error memory off\n" + "".join(commands) + "quit\n",
        capture_output=True,
        text=True,
        errors="replace",
        timeout=60,
        check=True,
    ).stdout
    clocks = [int(count) for count in re.findall(r"stepped (\d+) ticks", output)]
    expected = dict(zip(DEFINED, clocks, strict=True))
    assert {code: OPCODES[code].cycles * CLOCKS_PER_CYCLE for code in DEFINED} == expected


def test_the_undefined_opcode_is_one_byte_of_data():
    assert OPCODES[0xA5] == ("DB", (), 1, 1)


def test_the_build_can_run_the_table_without_the_package():
    script = (
        "import runpy, sys; sys.modules['getc'] = None; print(len(runpy.run_path(sys.argv[1])['OPCODES']))"
    )
    output = subprocess.check_output([sys.executable, "-I", "-c", script, opcodes.__file__], text=True)
    assert output == "256\n"
