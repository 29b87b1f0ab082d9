"""Fixtures for every benchmark. A new test_*.py here times with `best_time` and adds rows to `table`.

With --benchmark-disable the work is shortened and done once, for its checks alone.
"""

import time

import pytest

pytest.register_assert_rewrite("harness")

from harness.table import Table  # noqa: E402
from harness.workloads import InterruptProgram, Program, Transmitting  # noqa: E402

_TABLE = Table()


@pytest.fixture(scope="session")
def table() -> Table:
    return _TABLE


@pytest.fixture(scope="session")
def shortening(pytestconfig) -> int:
    """What to divide the length of a long piece of work by."""
    return 20 if pytestconfig.getoption("benchmark_disable") else 1


@pytest.fixture(scope="session")
def workloads(shortening, tmp_path_factory) -> dict[str, Program | Transmitting]:
    directory = tmp_path_factory.mktemp("workloads")
    cpu = Program("cpu", 200 // shortening, directory)
    return {
        "cpu": cpu,
        "irq": InterruptProgram("irq", 600_000 // shortening, directory),
        "idle": Program("idle", 1000 // shortening, directory),
        "delay": Program("delay", 100 // shortening, directory),
        "getc": Transmitting(60 / shortening, yardstick=cpu),
    }


@pytest.fixture
def best_time(benchmark):
    """Gives the least seconds that `act(make())` takes. `make` and `check`, given the same, are not timed."""

    def measure(make, act, check, rounds: int = 10) -> float:
        subjects = []

        def prepare():
            subjects.append(make())
            return (subjects[-1],), {}

        start = time.perf_counter()
        benchmark.pedantic(act, setup=prepare, rounds=rounds)
        seconds = time.perf_counter() - start if benchmark.disabled else benchmark.stats.stats.min
        for subject in subjects:
            check(subject)
        return seconds

    return measure


def pytest_terminal_summary(terminalreporter, config) -> None:
    if _TABLE.rows and not config.getoption("benchmark_disable"):
        terminalreporter.write_line("\n".join(["", *_TABLE.markdown(), ""]))
