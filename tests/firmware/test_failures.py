"""The stub ROM when lock or RAM fails."""

from itertools import pairwise

import pytest


def test_it_reloads_until_lock_with_l2_lit(board, events_of):
    board.synth.refuse_lock(duration="3s")
    board.run(ms=3000)
    loads = events_of(board, "synth_load", "word", "clocks")
    assert len(loads) > 100
    assert {load[1:] for load in loads} == {(0x0C8213E3, 32)}
    assert (board.leds["L2"], events_of(board, "ptt"), events_of(board, "watchdog_reset")) == (True, [], [])
    board.rf.wait_for(8, within_ms=60)
    assert not board.leds["L2"]


def test_a_slow_synthesizer_gets_there(make_board):
    board = make_board(profile={"exciter": {"lock_time": "70ms"}})
    board.wait_for_signal("ptt", within_ms=120)
    assert board.synth.locked


def test_it_goes_by_the_lock_pin(make_board, events_of):
    board = make_board(jumpers={"J26": "open"})
    board.run(ms=200)
    assert (board.synth.locked, board.leds["L2"], events_of(board, "ptt")) == (True, True, [])


# While the transmitter comes up, during the RAM test, and in its role.
@pytest.mark.parametrize("after_ptt", ["5ms", "30ms", "900ms"])
@pytest.mark.parametrize("channel", [1, 31])
def test_lost_lock_drops_ptt_and_reloads(make_board, events_of, channel, after_ptt):
    board = make_board(channel=channel)
    board.wait_for_signal("ptt", within_ms=60)
    board.run(after_ptt)
    assert board.signals["ptt"]
    board.synth.lose_lock()
    board.wait_for_signal("ptt", 0, within_ms=1)
    assert board.wait_for_synth_load(within_ms=10).word == 0x0C8213E3
    assert (board.signals["ptt"], board.leds["L7"]) == (0, False)
    board.rf.read()
    assert board.rf.wait_for(64, within_ms=50) == "01" * 32
    assert "ramp" not in [cause for _, cause in events_of(board, "early_bits", "cause")]


def test_the_ram_test_covers_all_ram_and_comes_after_ptt(board):
    def turned_over():
        """Where every bit was written one way and then the other. Clearing variables does not do that."""
        return {a.address for a, b in pairwise(writes) if (b.address, b.value) == (a.address, a.value ^ 255)}

    writes = []
    board.on_access("xram", 0, writes.append, length=0x800)
    board.wait_for_signal("ptt", within_ms=60)
    assert turned_over() == set()
    board.run(ms=200)
    assert turned_over() == set(range(0x800))
    assert not board.leds["L2"]


@pytest.mark.parametrize("channel", [1, 26, 28, 31])
@pytest.mark.parametrize(
    ("address", "stuck_low", "stuck_high"), [(0, 1, 0), (0x400, 0, 0x10), (0x7FF, 0x80, 0)]
)
def test_a_stuck_bit_of_ram_lights_l2_and_ends_all_sending(
    make_board, events_of, channel, address, stuck_low, stuck_high
):
    board = make_board(channel=channel)

    def spoil(write):
        board.xram[address] = write.value & ~stuck_low | stuck_high

    with board.on_access("xram", address, spoil):
        board.wait_for_signal("l2", within_ms=1000)
    board.run(ms=5)
    sent = (board.rf.bits_sent, board.line.bits_sent)
    board.run(ms=2500)
    assert (board.rf.bits_sent, board.line.bits_sent) == sent
    assert [led for led, on in board.leds.items() if on] == ["L2"]
    assert (board.signals["ptt"], events_of(board, "watchdog_reset")) == (0, [])


def test_a_stalled_main_loop_is_reset_although_interrupts_go_on(board):
    board.run(ms=300)
    board.sfr["TCON"] = 0  # its timer never expires now
    board.wait_for_event("watchdog_reset", within_ms=2000)
    assert board.rf.bits_sent > 19_000
    board.wait_for_event("sending", within_ms=60)
