"""Emulated machine cycles per second, against ucsim in the same run."""

from itertools import product

import pytest
from harness.table import figure, rate

TARGETS = {"cpu": "70x ucsim", "irq": "50x ucsim", "idle": "1,000x ucsim", "delay": "", "getc": "50x ucsim"}
VARIANTS = {
    "plain": ("", ""),
    "breakpoint": ("breakpoint not hit", "80 % of plain"),
    "until_pc": ("`until_pc`", "80 % of plain"),
    "no_skipping": ("`skip_idle=False`", ""),
}


@pytest.fixture(scope="module")
def plain_rates() -> dict[str, float]:
    return {}


@pytest.mark.parametrize(("name", "variant"), list(product(TARGETS, VARIANTS)))
def test_native_engine(name, variant, workloads, best_time, table, plain_rates):
    work = workloads[name]
    cycles, ucsim_rate = work.cycles, work.ucsim.rate
    until_pc = work.until_pc if variant == "until_pc" else None

    def make():
        machine = work.machine(skip_idle=variant != "no_skipping")
        if variant == "breakpoint":
            machine.break_at(work.never_reached)
        return machine

    speed = cycles / best_time(make, lambda machine: machine.run(cycles, until_pc), work.check)

    compared = f"{figure(speed / ucsim_rate)}x ucsim"
    if variant == "plain":
        plain_rates[name] = speed
        if name != "getc":
            table.add(f"{work.title} in ucsim", rate(ucsim_rate))
        table.add(f"**{work.title}**", rate(speed), f"**{compared}**", TARGETS[name])
    else:
        if name in plain_rates:
            compared += f", {figure(round(100 * speed / plain_rates[name], 1))} % of plain"
        description, target = VARIANTS[variant]
        table.add(f"{work.title}, {description}", rate(speed), compared, target)


def test_python_engine(workloads, shortening, best_time, table):
    work = workloads["cpu"]
    cycles = 200_000 // shortening
    native = work.machine()
    native.run(cycles)

    def state(machine):
        return machine.cycles, machine.pc, machine.iram[:], machine.xram[:]

    def check(machine):
        assert state(machine) == state(native)

    seconds = best_time(lambda: work.machine(engine="python"), lambda m: m.run(cycles), check, rounds=3)
    speed = cycles / seconds
    name = f'{work.title}, first {cycles:,} cycles, `engine="python"`'
    table.add(name, rate(speed), f"{figure(speed / work.ucsim.rate)}x ucsim")
