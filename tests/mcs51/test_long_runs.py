"""A long run lets other threads and Ctrl-C in, and keeps only so much. The timeouts only catch hangs."""

import random
import signal
import subprocess
import sys
import threading

import pytest
from support.assembler import assemble

import getc
from getc.mcs51 import rig, terminal

HANG_SECONDS = 60

# No shortcut can skip this: what it writes to RAM keeps changing.
BUSY = assemble(
    "again: MOVX A,@DPTR | ADDC A,R0 | RR A | MOVX @DPTR,A | INC DPTR | DJNZ R0,again | SJMP again"
)

INTERRUPTED = """
import signal, sys, threading, time
import getc

def announce():
    while m.cycles < 10_000:
        time.sleep(0.001)
    print("running", flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
m = getc.Machine(bytes.fromhex(sys.argv[1]), engine=sys.argv[2])
threading.Thread(target=announce, daemon=True).start()
try:
    m.run(10**15)
except KeyboardInterrupt:
    print("interrupted, then", m.run(100).reason)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_busy_run(engine):
    command = [sys.executable, "-c", INTERRUPTED, BUSY.hex(), engine]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        guard = threading.Timer(HANG_SECONDS, child.kill)
        guard.start()
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert child.stdout.read() == "interrupted, then cycles\n"
        finally:
            guard.cancel()
            child.kill()


def test_another_thread_gets_in_while_c_runs():
    m = getc.Machine(BUSY)
    stops = []
    runner = threading.Thread(target=lambda: stops.append(m.run(10**10)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that only a release of the GIL lets this thread go on
    try:
        runner.start()
        while runner.is_alive():
            m.stop()
            runner.join(0.01)
    finally:
        sys.setswitchinterval(interval)
    assert stops[0].reason == "hook"


def test_unread_serial_output_makes_way_for_newer(monkeypatch):
    monkeypatch.setattr(terminal, "KEPT_CHARACTERS", 100)
    sender = """
        MOV TMOD,#20h | MOV TH1,#0FDh | SETB TR1 | MOV SCON,#40h | MOV R7,#20
        again: MOV SBUF,R0 | JNB TI,$ | CLR TI | INC R0 | CJNE R0,#0,again | DJNZ R7,again | SJMP $
    """
    m = getc.Machine(assemble(sender))
    m.run(ms=6000)
    assert max(queue.capacity for queue in m._rig.c.queues) < 1000
    assert (m.serial.dropped, m.serial.read()) == (20 * 256 - 100, bytes(range(156, 256)))


def test_watching_a_fast_signal_loses_no_edge_and_keeps_no_log(edges_of):
    m = getc.Machine(assemble("again: CPL P1.0 | SJMP again"))
    edges = edges_of(m, "p1_0")
    m.run(15_000)
    assert edges == [(1 + 3 * number, number % 2) for number in range(5000)]
    assert m._rig.c.log.capacity < 1000


def test_what_waits_to_go_in_is_limited(monkeypatch):
    monkeypatch.setattr(terminal, "MOST_WAITING_CHARACTERS", 10)
    monkeypatch.setattr(rig, "MOST_SCHEDULED", 3)
    m = getc.Machine(BUSY)
    m.serial.write("x" * 9)
    with pytest.raises(getc.InvalidValue, match="the limit is 10"):
        m.serial.write("xx")
    m.drive("t0", 0, at=10, duration=10)
    before = m.snapshot()
    with pytest.raises(getc.InvalidValue, match="the limit is 3"):
        m.drive("t0", 0, at=30, duration=10)
    assert m.snapshot() == before


@pytest.mark.parametrize("cpu", ["8031", "8032"])
def test_random_code_runs_to_its_limit(cpu):
    for seed in range(20):
        code = random.Random(seed).randbytes(0x10000).replace(b"\xa5", b"\0")
        stop = getc.Machine(code, cpu, ram_seed=seed).run(50_000)
        assert stop.reason == "power_down" or 50_000 <= stop.cycle < 50_004
