import json

import pytest
from support.assembler import assemble
from support.cli import run_getc

# 2 + 2 + 4 + 2 cycles, and then 2 for each turn of the loop.
CODE = assemble("JNZ done | LCALL work | done: SJMP $ | work: MUL AB | RET")


@pytest.fixture
def image(tmp_path):
    (tmp_path / "fw.bin").write_bytes(CODE)
    return tmp_path / "fw.bin"


def test_json(image):
    result = run_getc("run", image, "--bare", "--for", "20 cycles", "--json", "--coverage", "--cycle-profile")
    report = json.loads(result.stdout)
    counts = {name: (count["covered"], count["total"]) for name, count in report["coverage"].items()}
    assert counts == {"instructions": (5, 5), "branches": (1, 2), "lines": (0, 0)}
    assert report["cycle_profile"] == {
        "functions": {"(reset)": {"cycles": 14, "calls": 0}, "0x0007": {"cycles": 6, "calls": 1}},
        "idle_cycles": 0,
        "deepest_stack": {"sp": 9, "pc": 2},
        "longest_interrupts_off": None,
        "longest_handler": None,
    }


def test_a_bare_machine_keeps_standard_output_for_its_serial_port(image):
    result = run_getc("run", image, "--bare", "--coverage", "--cycle-profile")
    assert (result.stdout, "5/5 100%" in result.stderr, "SP 0x09" in result.stderr) == ("", True, True)


def test_the_stub_rom(tmp_path):
    result = run_getc("run", "--coverage", "--cycle-profile", "--lcov", tmp_path / "stub.info")
    assert {"synth.c", "synth_shift", "Total"} <= set(result.stdout.split())
    assert "FNDA:1,synth_shift\n" in (tmp_path / "stub.info").read_text()


@pytest.mark.parametrize(
    ("target", "cause"), [("fw.bin", "overwrite the image"), ("fw.info", "sdcc --debug")]
)
def test_lcov_is_refused_before_the_run(image, target, cause):
    result = run_getc("run", image, "--lcov", image.with_name(target))
    assert (result.status, result.stdout, cause in result.stderr) == (2, "", True)
    assert [path.read_bytes() for path in image.parent.iterdir()] == [CODE]
