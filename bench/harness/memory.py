"""Resident memory, measured in a new process, where no freed memory lies ready to be used again."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import getc
from harness.workloads import Transmitting

_STATUS = Path("/proc/self/status")


def in_new_process(function, *arguments):
    if not _STATUS.exists():
        pytest.skip("measures memory through Linux's /proc")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def resident_bytes(*, peak: bool = False) -> int:
    return 1024 * int(re.search(rf"{'VmHWM' if peak else 'VmRSS'}:\s*(\d+)", _STATUS.read_text())[1])


def bytes_per_board(count: int, seconds: float) -> tuple[float, float]:
    """With `count` boards alive: when they are new, and when each has run."""
    work = Transmitting(seconds)
    getc.Board().run(work.cycles)
    start = resident_bytes()
    boards = [getc.Board() for _ in range(count)]
    new = resident_bytes()
    for board in boards:
        board.run(work.cycles)
    used = resident_bytes()
    for board in boards:
        work.check(board)
    return (new - start) / count, (used - start) / count


def time_and_peak_of_run(seconds: float) -> tuple[float, int]:
    work = Transmitting(seconds)
    board = work.machine()
    start = time.perf_counter()
    board.run(work.cycles)
    measured = time.perf_counter() - start, resident_bytes(peak=True)
    work.check(board)
    return measured
