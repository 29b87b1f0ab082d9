"""Builds fuzz.c with the address and undefined-behaviour sanitizers, and runs it on seeded input.

For libFuzzer: `PYTHONPATH=tests python tests/native/test_sanitizers.py FOLDER`, then run FOLDER/fuzz.
"""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from differential.harness import seeds
from differential.peripheral_programs import QUICK_PROFILE
from support.programs import require

from getc._native import ffi
from getc.board.profile import Profile
from getc.board.wiring import c_wiring

ROOT = Path(__file__).parents[2]
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def build(compiler, flags, folder):
    wiring = ", ".join(map(str, ffi.buffer(c_wiring(Profile.load(QUICK_PROFILE)))[:]))
    tables = runpy.run_path(str(ROOT / "build_native.py"))["opcode_tables"]()
    generated, program = folder / "generated.c", folder / "fuzz"
    generated.write_text(f"{tables}const unsigned char fuzz_wiring[] = {{{wiring}}};\n")
    sources = [Path(__file__).with_name("fuzz.c"), generated, *ROOT.glob("emu/*.c"), *ROOT.glob("hw/*.c")]
    subprocess.run([compiler, "-std=gnu11", "-g", *flags, "-I", ROOT, *sources, "-o", program], check=True)
    return program


@pytest.fixture
def compiler(tmp_path):
    path = require("cc")
    trial = [path, *SANITIZE, "-x", "c", "-", "-o", tmp_path / "trial"]
    if subprocess.run(trial, input=b"int main(void) { return 0; }", capture_output=True).returncode:
        pytest.skip("needs a C compiler with the sanitizers")
    return path


@pytest.mark.parametrize("dispatch", [[], ["-DMCS51_NO_COMPUTED_GOTO"]], ids=["computed goto", "switch"])
def test_random_code_and_inputs(compiler, dispatch, tmp_path):
    program, wanted = build(compiler, [*SANITIZE, *dispatch], tmp_path), seeds(400)

    run = subprocess.run([program, str(wanted.start), str(len(wanted))], capture_output=True, text=True)

    assert run.returncode == 0, "seed " + run.stderr.rpartition("seed ")[2]
    assert int(run.stdout.split()[0]) > 1000 * len(wanted)


if __name__ == "__main__":
    build("clang", [*SANITIZE, "-O1", "-fsanitize=fuzzer", "-DLIBFUZZER"], Path(sys.argv[1]))
