"""The stub ROM on channel 31: six steps of a second each."""

from itertools import pairwise

import pytest

MS = 921.6  # cycles
OUTPUTS = ("sync_out", "high_acquisition", "lsd_fast", "lsd_enable", "hsd_select", "rus_out")
DATA_PATH = {"hsd_select", "rus_out"}


def banner(step):
    return f"GETC TEST {step}\r\n".encode()


@pytest.fixture
def in_step(make_board):
    """Gives a board 50 ms after a step's banner, with nothing left to read."""

    def run_to(step):
        board = make_board(channel=31)
        board.master.wait_for(banner(step), within_ms=10_000)
        board.run(ms=50)
        for far_end in (board.rf, board.line, board.master, board.backup, board.bsl):
            far_end.read()
        return board

    return run_to


def sequence_of_511_bits():
    """ITU-T O.150: nine stages, all ones at first, with the fifth and ninth added and fed back."""
    bits = [1] * 9
    while len(bits) < 511:
        bits.append(bits[-5] ^ bits[-9])
    return "".join(map(str, bits))


@pytest.mark.parametrize(
    ("step", "leds", "outputs"),
    [
        (1, ["L7"], DATA_PATH),
        (2, ["L1", "L7"], DATA_PATH),
        (3, ["L2", "L7"], DATA_PATH),
        (4, ["L4", "L7"], DATA_PATH | {"sync_out"}),
        (5, ["L5", "L7"], DATA_PATH | {"high_acquisition", "lsd_fast"}),
        (6, ["L6"], {"lsd_enable"}),
    ],
)
def test_each_steps_leds_and_outputs(in_step, step, leds, outputs):
    board = in_step(step)
    assert [led for led, on in board.leds.items() if on] == leds
    assert {name for name in OUTPUTS if board.signals[name]} == outputs
    assert (board.signals["ptt"], board.synth.locked, board.synth.hz) == (1, True, 851_012_500)
    assert board.rf.early_bits == board.line.early_bits == 0


@pytest.mark.parametrize(
    ("step", "pattern"),
    [
        (1, "01"),
        (2, "11110000"),
        (3, "1"),
        (4, "0"),
        pytest.param(5, sequence_of_511_bits(), id="5-511 bits"),
        (6, "01"),
    ],
)
def test_each_steps_pattern_goes_unbroken_through_both_modems(in_step, step, pattern):
    board = in_step(step)
    board.run(ms=900)
    for modem in (board.rf, board.line):
        bits = modem.read()
        assert abs(len(bits) - 8640) <= 1
        assert bits in pattern * (len(bits) // len(pattern) + 2)


def test_step_5_sends_the_whole_511_bit_sequence(in_step):
    sequence = sequence_of_511_bits()
    assert (sequence[:23], sequence.count("1")) == ("11111111100000111101111", 256)
    board = in_step(5)
    board.run(ms=900)
    for modem in (board.rf, board.line):
        bits = modem.read()
        assert all(sequence[at : at + 32] in bits for at in range(511 - 31))


def test_the_steps_last_a_second_each_and_go_round(make_board):
    board = make_board(channel=31)
    times = []
    for step in (1, 2, 3, 4, 5, 6, 1, 2):
        board.master.wait_for(banner(step), within_ms=10_000)
        times.append(board.cycles / MS)
    assert [later - earlier for earlier, later in pairwise(times)] == pytest.approx([1000] * 7, abs=20)


def test_step_6_sends_low_speed_data_at_150_bits_a_second(in_step, edges_of):
    board = in_step(6)
    edges = edges_of(board, "lsd_out")
    board.run(ms=55)
    bits = [(later - earlier) / 6144 for (earlier, _), (later, _) in pairwise(edges)]
    assert min(bits) == pytest.approx(1, abs=0.05)
    assert bits == pytest.approx([round(count) for count in bits], abs=0.05)


def test_the_banners_go_out_in_order_on_all_three_links(make_board):
    board = make_board(channel=31)
    expected = b"".join(banner(step) for step in (1, 2, 3, 4, 5, 6, 1))
    for link in (board.master, board.backup, board.bsl):
        assert link.wait_for(len(expected), within_ms=10_000) == expected


@pytest.mark.parametrize(
    ("step", "echo"),
    [(1, b"master"), (2, b"backup"), (3, b""), (4, b"master"), (5, b"backup"), (6, b"")],
)
def test_it_echoes_the_controller_that_the_step_listens_to(in_step, step, echo):
    board = in_step(step)
    assert board.signals["bsl_select"] == (not echo)
    board.master.write(b"master")
    board.backup.write(b"backup")
    board.bsl.write(b"shared")
    board.run(ms=45)
    assert board.master.read() == echo
