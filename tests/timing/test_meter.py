"""The meter, fed edges that no board made."""

import pytest

from getc.board.timing.limits import MANUAL_US, Limit
from getc.board.timing.meter import Meter


def tallies(edges, ticks_per_second):
    meter = Meter({name: Limit(figures, 10) for name, figures in MANUAL_US.items()}, ticks_per_second, {}, 0)
    for edge in edges:
        meter.edge(*edge)
    meter.finish(edges[-1][0])
    return meter.tallies


def test_any_time_base_will_do():
    found = tallies([(1000, "synth_clk", 1), (42_500, "synth_clk", 0)], 1e9)
    assert found["clock_high"].max_us == pytest.approx(41.5)


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_edges_in_one_tick_does_not_matter(order):
    together = [(50, "synth_ld_en", 0), (50, "reset", 1)][::order]
    assert tallies([(10, "synth_ld_en", 1), *together], 1e6)["load_enable"].count == 0


def test_the_bit_clock_is_found_from_sampled_data_alone():
    bit, edges = 0, []
    for number, run in enumerate([1, 3, 1, 2, 9, 1, 20, 500, 1, 4] * 20):
        bit += run
        edges.append((round(bit * 1e6 / 9600), "rf_tx", number % 2))
    tally = tallies(edges, 1e6)["bit_clock"]
    assert tally.count == 199 - 20  # a gap of 500 bits is left out
    assert 104 <= tally.min_us < tally.max_us <= 105
    assert tally.total_us / tally.count == pytest.approx(104.17, abs=0.1)
