"""A hundred GE-MARC radios under busy traffic: the time for an hour, and how the cost grows."""

import pytest
from harness.table import duration, figure

from getc.radios import run_scenario


def busy_scenario(seconds):
    """Twenty fleets of five share four collect tones, and keep ten repeaters about 60 % busy."""
    groups = [f"{n % 4 + 1},{n + 10}" + ",7,9" * (n % 2) for n in range(20)]
    return {
        "model": "gemarc",
        "duration": f"{seconds}s",
        "traffic": {"calls_per_hour": 3000},
        "repeater": [{"frequency": 816_012_500 + 250_000 * n} for n in range(10)],
        "radio": [{"name": group, "count": 5, "groups": [group], "retry": True} for group in groups],
    }


@pytest.mark.parametrize("hours", [0.25, 1, 4])
def test_hundred_radios(hours, shortening, best_time, table):
    scenario, counts = busy_scenario(3600 * hours / shortening), []

    def check(runs):
        run = runs.pop()
        assert run.summary()["received"] > run.summary()["connected"] > 0
        counts.append(len(run.events))

    took = best_time(list, lambda runs: runs.append(run_scenario(scenario)), check, rounds=1)
    each = f"{counts[0]:,} events, {figure(took / counts[0] * 1e6)} us each"
    table.add(f"100 GE-MARC radios on 10 repeaters, {hours:g} h", duration(took), each, "seconds an hour")
