"""The bits that a control channel's 8031 sends, and the bursts that it accepts."""

from itertools import pairwise

import pytest
from edacs.air import FRAMES, SYNC, as_bits, burst, flipped, frames_in, vector_bits

import getc
from getc.site.formats import CallId, LinkMessage, Order, State, Type, take_messages

FRAME_CYCLES = 27_648


class Bench:
    """One board, with the test as its master site controller."""

    def __init__(self):
        self.board, self.requests = getc.Board(channel=3), []
        self.run(10)

    def say(self, *message):
        self.board.master.write(LinkMessage(*message).framed())

    def run(self, frames):
        for _ in range(frames):
            self.board.run(FRAME_CYCLES)
            for message in take_messages(self.board.master.read())[0]:
                if message.type == Type.STATUS:
                    self.say(Type.DIRECT, 3, message.state, CallId(Order.CONTROL, 21))
                elif message.type == Type.REQUEST:
                    self.requests.append(message.call)
        return self.board.rf.read()

    def accepts(self, bits, offset=4):
        """`offset` counts bits from the start of the next frame but one."""
        self.board.wait_for_edge("sync_line", "falling", within_ms=31)
        self.board.rf.write("1" * (288 + offset) + bits)
        self.requests.clear()
        self.run(5)
        return self.requests == [(0, 9193, 1234)]


@pytest.fixture
def bench():
    return Bench()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("group_assignment", (Type.ANSWER, 7, 0, CallId(0x20, 9193, 1234))),
        ("group_assignment_emergency", (Type.ANSWER, 20, 0, CallId(0x10, 16383, 2047))),
        ("group_assignment_digital", (Type.ANSWER, 2, 0, CallId(0x22, 129, 273))),
        ("group_call_queued", (Type.ANSWER, 29, 0, CallId(0x20, 9193, 1234))),
        ("group_system_busy", (Type.ANSWER, 30, 0, CallId(0x20, 9193, 1234))),
        ("individual_assignment", (Type.ANSWER, 5, 0, CallId(0x24, 9193, 4321))),
        ("interconnect_assignment", (Type.ANSWER, 4, 0, CallId(0x08, 4321, 0))),
        ("group_update", (Type.STATUS, 7, State.TALKING, CallId(0x20, 9193, 1234))),
        ("group_update_emergency", (Type.STATUS, 20, State.TALKING, CallId(0x10, 1, 2047))),
        ("patch", (Type.PATCH, 0, 0, CallId(0, 2001, 1234))),
    ],
)
def test_it_sends_the_vectors_bits(bench, name, message):
    bench.say(*message)
    bits = bench.run(24)
    assert SYNC + vector_bits(name) in bits
    assert len(frames_in(bits)) >= 23


@pytest.mark.parametrize(
    ("flags", "callee", "word"),
    # By hand: type 101, bit 24 and bit 14 for one radio, channel 7 from bit 15, and the ID.
    [(0x01, 1234, "A0384D2"), (0x05, 4321, "B03D0E1")],
)
def test_data_assignment(bench, flags, callee, word):
    bench.say(Type.ANSWER, 7, 0, CallId(flags, 9193, callee))
    assert (word, word) in frames_in(bench.run(6))


def test_site_id_and_filler_before_and_after_the_controller_falls_silent(bench):
    assert set(frames_in(bench.run(6))) == {("FD03015", "FC40000"), ("FC40000", "FC40000")}
    bench.board.run(ms=600)
    assert as_bits(FRAMES["site_id_failsoft, then filler"]["frame"]) in bench.board.rf.read()


REQUEST = burst(1, 0, 9193, 1234)


@pytest.mark.parametrize(("offset", "is_taken"), [(-40, 0), (0, 1), (8, 1), (15, 1), (30, 0), (150, 0)])
def test_a_burst_must_be_in_its_slot(bench, offset, is_taken):
    assert bench.accepts(REQUEST, offset) == is_taken


@pytest.mark.parametrize("word", [32, 152])
def test_a_burst_is_voted_and_corrected(bench, word):
    def wrong_in_two_copies(*places):
        return flipped(REQUEST, {word + copy + place for copy in (0, 40) for place in places})

    for copy in (0, 40, 80):
        assert bench.accepts(flipped(REQUEST, range(word + copy, word + copy + 40)))
    for place in range(40):
        assert bench.accepts(wrong_in_two_copies(place, (7 * place + 3) % 40))
    assert not bench.accepts(wrong_in_two_copies(9, 10, 11))
    assert not bench.requests


def test_noise_is_no_request(bench):
    bench.board.rf.write("0" * 288 * 100, error_rate=0.5)
    bench.run(100)
    assert not bench.requests


@pytest.mark.parametrize("channel", range(1, 21))
def test_a_lone_board_sends_failsoft_frames_within_a_second(channel, lit):
    board = getc.Board(channel=channel, ram_seed=channel)
    board.run(ms=1000)
    assert frames_in(board.rf.read())[0] == (f"{0xFD00041 | channel << 12:07X}", "FC40000")
    assert (lit(board), board.rf.early_bits) == ({"L1", "L6", "L7"}, 0)


def test_the_heaviest_load_leaves_no_gap_and_the_stack_has_room(started, mode, sent_bits):
    traffic = {"calls_per_second": 25, "radios": 2000, "groups": 500, "length": "1s", "emergency": 0.1}
    errors = {"inbound": 0.01}
    site = started(mode, channels=20, bit_errors=errors, traffic=traffic | {"from_console": 0.2, "data": 0.2})
    control = site.boards[1]
    with (
        control.record(["rf_tx", "sync_out"]) as recording,
        control.cycle_profile() as as_control,
        site.boards[2].cycle_profile() as as_working,
        site.boards[26].cycle_profile() as as_downlink,
    ):
        site.run(ms=3000)
    assert (site.mode, site.control_channel) == (mode, 1)
    assert len(frames_in(sent_bits(recording))) >= 99
    edges = recording.edges("sync_out")
    starts = [edge.cycle for edge in edges if edge.level]
    widths = [after.cycle - edge.cycle for edge, after in pairwise(edges) if edge.level]
    assert [later - start for start, later in pairwise(starts)] == pytest.approx([27_648] * 99, rel=0.01)
    assert widths[:99] == pytest.approx([768 if mode == "trunked" else 2304] * 99, rel=0.1)
    peaks = [profile.deepest_stack.sp for profile in (as_control, as_working, as_downlink)]
    assert max(peaks) <= 0x7F - 16
