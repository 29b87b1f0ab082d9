"""What the channel number makes of the stub ROM."""

from itertools import pairwise

import pytest


def outcome(board):
    """The LEDs that are lit, and where bits have gone."""
    board.run(ms=100)
    assert board.rf.early_bits == board.line.early_bits == 0
    sent = [name for name in ("rf", "line") if getattr(board, name).read().startswith("10" * 200)]
    assert any(event.kind == "ptt" for event in board.events) == ("rf" in sent)
    return [led for led, on in board.leds.items() if on], sent


@pytest.mark.parametrize("channel", range(1, 21))
def test_site_channels(make_board, channel):
    assert outcome(make_board(channel=channel)) == (["L7"], ["rf"])


@pytest.mark.parametrize("channel", [0, 21, 22, 23, 24, 25, 27, 28, 29, 30])
def test_reserved_channels(make_board, channel):
    assert outcome(make_board(channel=channel)) == (["L2"], [])


@pytest.mark.parametrize("channel", [1, 26, 31])
def test_invalid_frequency_codes(make_board, channel):
    for code in range(1601, 2048) if channel == 1 else (1601, 2047):
        board = make_board(switches=(code & 0x7F, code >> 7, channel))
        assert (outcome(board), board.synth.hz) == ((["L2"], []), 0)


def test_the_downlink_sends_on_the_line_without_lock(make_board):
    board = make_board(channel=26)
    board.synth.refuse_lock()
    assert outcome(board) == ([], ["line"])


def test_the_downlink_sends_only_while_there_is_cts(make_board):
    board = make_board(channel=26, jumpers={"J12": "open"})
    assert (outcome(board), board.signals["rts_n"]) == (([], []), 0)
    board = make_board(channel=26)
    board.stick("cts", 0, at="100ms", duration="100ms")
    board.run(ms=300)
    assert board.line.early_bits <= 24
    assert [event.kind for event in board.events].count("sending") == 2


def test_test_mode_sends_both_ways_and_blinks_l6(make_board, edges_of):
    board = make_board(channel=31)
    assert outcome(board) == (["L7"], ["rf", "line"])
    blinks = edges_of(board, "l6")
    board.run(ms=2000)
    assert [round((b - a) / 921_600, 1) for (a, _), (b, _) in pairwise(blinks)] == [0.5] * 3
    assert [event.kind for event in board.events].count("sending") == 2


@pytest.mark.parametrize("channel", [0, 1, 26, 31])
def test_the_watchdog_never_fires(make_board, events_of, channel):
    board = make_board(channel=channel)
    board.run(ms=10_000)
    assert events_of(board, "watchdog_reset") == []
