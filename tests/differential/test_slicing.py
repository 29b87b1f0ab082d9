"""The result never depends on how a run is cut up, or on who is watching it."""

import random

import pytest
from differential.harness import Outcome, assert_same, observe, record_signals, run_to, seeds
from differential.loop_programs import loop_program
from differential.peripheral_programs import board_program, peripheral_program
from differential.random_programs import random_bytes
from differential.sequence_programs import sequence_program

pytestmark = pytest.mark.parametrize(
    "write_case", [random_bytes, peripheral_program, board_program, sequence_program, loop_program]
)


def visited_addresses(case, cycles):
    machine, addresses = case.build("plain"), []
    for cycle in case.checkpoints(20, cycles):
        run_to(machine, cycle)
        addresses.append(machine.pc)
    return addresses


def in_random_slices(machine, rng, _addresses):
    longest = rng.choice((8, 100, 2000))
    return lambda cycles: machine.run(min(cycles, rng.randint(1, longest)))


def with_breakpoints_coming_and_going(machine, rng, addresses):
    hooks = [machine.break_at(rng.choice(addresses))]

    def run(cycles):
        if rng.random() < 0.2:
            hooks.pop().remove()
            hooks.append(machine.break_at(rng.choice(addresses)))
        return machine.run(cycles)

    return run


def from_one_until_pc_to_the_next(machine, rng, addresses):
    return lambda cycles: machine.run(cycles, until_pc=rng.choice([*addresses, None]))


def with_watchpoints(machine, rng, _addresses):
    machine.on_access("iram", rng.randrange(8), lambda _: None, access="any")
    machine.on_access("sfr", 0x88, lambda _: machine.stop(), access="any", length=6)
    return machine.run


def stopping_at_every_edge(machine, rng, _addresses):
    for signal in rng.sample(sorted(machine.signals), 20):
        machine.on_signal(signal, lambda _: machine.stop())
    return machine.run


@pytest.mark.parametrize(
    "cut_up",
    [
        in_random_slices,
        with_breakpoints_coming_and_going,
        from_one_until_pc_to_the_next,
        with_watchpoints,
        stopping_at_every_edge,
    ],
)
def test_cut_up(write_case, cut_up):
    for seed in seeds(12):
        case, end = write_case(seed), [4000]
        machine = case.build("default")
        run = cut_up(machine, random.Random(seed), visited_addresses(case, *end))

        assert_same(observe(case.build("default"), end), observe(machine, end, run), f"{case}")


def test_single_steps(write_case):
    for seed in seeds(12):
        case, end = write_case(seed), [2000]
        machine = case.build("default")

        stepped = observe(machine, end, lambda _, machine=machine: machine.step())

        assert_same(observe(case.build("default"), end), stepped, f"{case}")


def test_the_cores_take_turns(write_case):
    for seed in seeds(10):
        case, end = write_case(seed), 3000
        machines, trace = [case.build("default"), case.build("python")], []
        for cycle in case.checkpoints(30, end):
            with record_signals(machines[0], trace):
                run_to(machines[0], cycle)
            machines[1].restore(machines[0].snapshot())
            machines.reverse()

        in_turns = Outcome([machines[0].snapshot()], machines[0].events, trace)
        assert_same(observe(case.build("default"), [end]), in_turns, f"{case}")
