"""How the Python core's runs end, where there is no C result to compare with."""

import signal

import pytest
from support.assembler import assemble

import getc
from getc.mcs51.reference import timers

BUSY = assemble("MOV TMOD,#0x11 | MOV TCON,#0x50 | again: MUL AB | INC 0x30 | SJMP again")


def test_ctrl_c_in_mid_instruction_leaves_a_true_state(monkeypatch):
    count_timer0 = timers.count_timer0

    def count_and_interrupt(*arguments):
        count_timer0(*arguments)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(timers, "count_timer0", count_and_interrupt)
    python, native = getc.Machine(BUSY, engine="python"), getc.Machine(BUSY)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            python.run()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)

    native.run(python.cycles)
    assert python.snapshot() == native.snapshot()


@pytest.mark.parametrize(
    "source", ["SJMP $", "ORL PCON,#1", "MOV IE,#0x85 | SJMP $", "JNB RI,$", "SETB TR1 | SJMP $"]
)
def test_a_run_without_a_limit_ends_at_a_hopeless_wait(source):
    assert getc.Machine(assemble(source), engine="python").run().reason == "stuck"


@pytest.mark.parametrize(
    "wait",
    ["MOV TMOD,#1 | MOV IE,#0x82 | SETB TR0 | SJMP $", "MOV TMOD,#1 | SETB TR0 | JNB TF0,$ | LJMP 0x0B"],
)
def test_a_long_wait_that_will_end_is_not_hopeless(wait):
    machine = getc.Machine(assemble(f"SJMP start | ORG 0x30 | start: {wait}"), engine="python")

    assert machine.run(until_pc=0x0B).reason == "until_pc"
