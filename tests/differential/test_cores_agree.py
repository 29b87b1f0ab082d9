"""The C core, with and without each shortcut, does exactly what the Python core does."""

import pytest
from differential import peripheral_programs
from differential.census import Census
from differential.harness import assert_same, check_setups, observe, seeds
from differential.peripheral_programs import board_program, peripheral_program
from differential.random_programs import random_bytes
from differential.sequence_programs import programs_for_one_pass, sequence_program

import getc
from getc.board.events import EVENT_KINDS
from getc.mcs51.opcodes import UNDEFINED_OPCODE
from getc.mcs51.reference import core

SOURCES = range(6)
UART_MODES_AND_TIMERS = [(0, None), (1, 1), (1, 2), (2, None), (3, 1), (3, 2)]


@pytest.fixture
def census(monkeypatch):
    counts = Census()
    monkeypatch.setattr(core, "take_step", counts.take_step)
    return counts


def test_random_bytes_from_random_states(census):
    for seed in seeds(150):
        case = random_bytes(seed)
        check_setups(case, case.checkpoints(12, 600), judge="python")

    assert not census.lacks([("opcode", code) for code in range(256) if code != UNDEFINED_OPCODE])


def test_timers_uart_and_interrupts(census):
    for seed in seeds(250):
        case = peripheral_program(seed)
        check_setups(case, case.checkpoints(6, 1600), judge="python")

    assert not census.lacks(
        [
            *(("timer", 0, settings) for settings in range(16)),
            *(("timer", 1, settings) for settings in range(16) if settings & 3 != 3),
            *(("timer", 2, mode, pin) for mode in ("reload", "capture", "baud") for pin in (False, True)),
            *((what, *how) for what in ("sent", "received") for how in UART_MODES_AND_TIMERS),
            *(("interrupt", source, how) for source in SOURCES for how in ("alone", "nested")),
            *(("woken by", source) for source in SOURCES),
        ]
    )


def test_on_the_board(census):
    kinds = set()
    for seed in seeds(60):
        case = board_program(seed)
        kinds |= {event.kind for event in check_setups(case, case.checkpoints(6, 5000), "python").events}

    assert kinds == set(EVENT_KINDS)
    assert not census.lacks([("reset", "from running"), ("reset", "from power-down")])


def test_fused_sequences():
    for seed in seeds(6 * programs_for_one_pass()):
        case = sequence_program(seed)
        check_setups(case, case.checkpoints(8, 1500), judge="python")


@pytest.mark.parametrize("write_case", [peripheral_program, board_program])
def test_longer_runs_match_the_plain_step(write_case):
    """The plain step stands in for Python here, since it is some hundred times quicker."""
    for seed in seeds(100):
        case = write_case(1_000_000 + seed)
        check_setups(case, case.checkpoints(4, peripheral_programs.CYCLES), judge="plain")


def test_the_stub_rom_boots_alike():
    python, native = (
        observe(getc.Board(engine=engine), [50_000, 110_000]) for engine in ("python", "native")
    )

    assert {"synth_load", "synth_lock"} <= {event.kind for event in python.events}
    assert_same(python, native, "the stub ROM: python against native")
