"""What a user pays besides the running itself: new boards, long runs, start-up and the wait after Ctrl-C."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from harness.memory import bytes_per_board, in_new_process, time_and_peak_of_run
from harness.table import duration, figure, size
from harness.workloads import Transmitting

import getc


def test_time_for_a_new_board(best_time, table):
    count = 100
    work = Transmitting(0.1)
    getc.Board()

    def check(boards):
        boards[-1].run(work.cycles)
        work.check(boards[-1])

    seconds = best_time(list, lambda boards: boards.extend(getc.Board() for _ in range(count)), check, 5)
    table.add("Each `Board` after the first", duration(seconds / count), target="under 2 ms")


def test_memory_for_a_board(shortening, table):
    count = 300 // shortening
    new, used = in_new_process(bytes_per_board, count, 0.1)
    table.add(f"Memory for each of {count} boards, new", size(new), target="under 1 MB")
    table.add(f"Memory for each of {count} boards, after 100 ms", size(used), target="under 1 MB")


def test_run_ten_times_as_long(shortening, table):
    def best_of_three(minutes):
        times, peaks = zip(
            *(in_new_process(time_and_peak_of_run, 60 * minutes) for _ in range(3)), strict=True
        )
        return min(times), min(peaks)

    # Long enough to fill the history of sent bits, which is bounded.
    minutes = 5 / shortening
    (short, short_peak), (long, long_peak) = best_of_three(minutes), best_of_three(10 * minutes)
    name, against = f"GETC transmitting for {10 * minutes:g} minutes", f"that of {minutes:g} minutes"
    table.add(f"{name}: time", duration(long), f"{figure(long / short)}x {against}", "10x")
    table.add(f"{name}: peak memory", size(long_peak), f"{long_peak / short_peak:.2f}x {against}", "1x")


def test_run_command(best_time, table):
    def run(outputs):
        outputs.append(subprocess.check_output([sys.executable, "-m", "getc", "run"], text=True))

    def check(outputs):
        assert "R 800, N 531, A 113" in outputs[0]

    table.add("`getc run`, from start to exit", duration(best_time(list, run, check, 5)), target="about 1 s")


def _seconds_to_answer_ctrl_c(board, after: float) -> float:
    # Counted from when it was due, in case the run keeps the sending thread waiting too.
    due = time.perf_counter() + after
    sender = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        sender.start()
        with pytest.raises(KeyboardInterrupt):
            board.run(ms=10 * 3_600_000)
        return time.perf_counter() - due
    finally:
        sender.cancel()
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("engine", ["native", "python"])
def test_ctrl_c(engine, shortening, table):
    board = getc.Board(engine=engine)
    tries = 20 // shortening
    worst = max(_seconds_to_answer_ctrl_c(board, after=0.05 + n / 1000) for n in range(tries))
    assert board.cycles > 0
    table.add(f"Answer to Ctrl-C, {engine} engine, worst of {tries}", duration(worst), target="under 250 ms")
