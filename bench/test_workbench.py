"""What snapshots, going backwards and coverage cost."""

import time

import pytest
from harness.table import duration, figure, rate

import getc


def _microseconds(seconds: float) -> str:
    return f"{figure(seconds * 1e6)} us"


@pytest.mark.parametrize(("seconds", "when"), [(0.1, "100 ms"), (60, "a minute")])
@pytest.mark.parametrize("action", ["snapshot", "restore"])
def test_snapshots(best_time, shortening, table, seconds, when, action):
    count, board = 200, getc.Board()
    board.run(ms=1000 * seconds / shortening)
    snapshot = board.snapshot()
    act = board.snapshot if action == "snapshot" else lambda: board.restore(snapshot)

    def prepare():
        if action == "restore":
            board.run(ms=1)

    def repeat(_):
        for _ in range(count):
            act()

    def check(_):
        assert board.snapshot() == snapshot

    each = best_time(prepare, repeat, check) / count
    table.add(f"`{action}` of a board after {when}", _microseconds(each), target="under 100 us")


def test_reverse_step(best_time, shortening, table):
    def make():
        board = getc.Board()
        history = getc.History(board)
        board.run(ms=60_000 / shortening)
        before = board.snapshot()
        board.step()
        return board, history, before

    def check(subject):
        board, _, before = subject
        assert board.snapshot() == before

    seconds = best_time(make, lambda subject: subject[1].step_back(), check, 5)
    table.add("The first reverse step after a minute", duration(seconds), target="under 50 ms")


@pytest.mark.parametrize("name", ["cpu", "irq", "getc"])
def test_speed_with_coverage(best_time, workloads, table, name):
    work = workloads[name]
    plain_times = []

    def make():
        # Turn and turn about, so that both meet the same load on the host.
        plain = work.machine()
        start = time.perf_counter()
        plain.run(work.cycles)
        plain_times.append(time.perf_counter() - start)
        machine = work.machine()
        assert machine.symbols  # read before the timing begins
        return machine, []

    def run(subject):
        machine, results = subject
        with machine.coverage() as coverage:
            machine.run(work.cycles)
        results.append(coverage)

    def check(subject):
        machine, (coverage,) = subject
        work.check(machine)
        assert machine.address_of("main") not in coverage.missed_addresses()
        assert coverage.instructions.covered > 50

    seconds = best_time(make, run, check, 5)
    compared = f"{min(plain_times) / seconds:.2f}x the speed without"
    table.add(f"{work.title} with coverage", rate(work.cycles / seconds), compared, "at least 0.5x")
