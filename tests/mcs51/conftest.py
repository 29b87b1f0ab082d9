from functools import cache

import pytest
from support.assembler import assemble

import getc
from getc.mcs51.symbols import Symbol

# The native engine has three ways through an instruction, and each could be wrong alone.
CORES = {
    "native-default": {"engine": "native", "skip_idle": True, "predecode": True},
    "native-threaded": {"engine": "native", "skip_idle": False, "predecode": True},
    "native-plain": {"engine": "native", "skip_idle": False, "predecode": False},
    "python": {"engine": "python", "skip_idle": True, "predecode": True},
}

assemble_once = cache(assemble)


@pytest.fixture(params=CORES)
def load(request):
    """Makes a machine from raw code, or from source that it ends with `done: SJMP $` and keeps labels of."""
    core = CORES[request.param]

    def make(program, **options):
        if isinstance(program, str):
            program = assemble_once(f"{program}\ndone: SJMP $")
            options["symbols"] = getc.Symbols(
                Symbol(name, address, "code") for name, address in program.labels.items()
            )
        machine = getc.Machine(program, engine=core["engine"], skip_idle=core["skip_idle"], **options)
        machine._rig.cpu.predecode = core["predecode"]
        return machine

    return make


@pytest.fixture
def run(load):
    """Runs source, or a machine from `load`, to a label."""

    def run_to(program, label="done", **options):
        machine = load(program, **options) if isinstance(program, str) else program
        assert machine.run(200_000, until_pc=label).reason == "until_pc"
        return machine

    return run_to
