"""The stub ROM from power-on to the air."""

from itertools import pairwise

import pytest

import getc

MS = 921.6  # cycles
DOTTING = ("10" * 480, "01" * 480)
FRAME_SYNC = f"{0x555557125555:048b}"
INVERTED_SYNC = f"{0xAAAAA8EDAAAA:048b}"


def lit(board):
    return [led for led, on in board.leds.items() if on]


def kinds(board):
    return [event.kind for event in board.events]


def test_the_word_for_851_0125_mhz(board):
    load = board.wait_for_synth_load(within_ms=60)
    assert load.details == {"r": 800, "n": 531, "a": 113, "hz": 851_012_500, "word": 0x0C8213E3, "clocks": 32}


def test_load_lock_and_ptt_come_in_order_within_60_ms(make_board, engine):
    board = make_board(engine=engine)
    board.wait_for_signal("ptt", within_ms=60)
    steps = ["reset", "reset_release", "modem_board", "switches", "synth_load", "synth_lock", "ptt"]
    assert (kinds(board), board.signals["synth_ld_en"]) == (steps, 0)


def test_the_latches_are_set_before_the_first_bit(board):
    board.wait_for_event("switches", within_ms=30)
    assert board.synth.clocks == 0
    # RTS off, voice muted, and Table 3's row for the master site controller.
    assert board.latches == {"U20": 0x00, "U21": 0x05, "U38": 0x10}


def test_the_modem_board_is_set_to_external_clock(board):
    assert board.wait_for_event("modem_board", within_ms=30).external_clock


@pytest.mark.parametrize("reloading", [False, True], ids=["boot", "reload"])
@pytest.mark.parametrize("channel", [1, 31])
def test_the_synthesizers_timing(make_board, edges_of, channel, reloading):
    board = make_board(channel=channel)
    if reloading:
        board.run(ms=100)
        board.synth.lose_lock()
    data, clock, load = (edges_of(board, f"synth_{line}") for line in ("data", "clk", "ld_en"))
    board.wait_for_edge("ptt", "rising", within_ms=60)
    rises, falls = ([cycle for cycle, level in clock if level == wanted] for wanted in (1, 0))
    changes = [cycle for cycle, _ in data]
    high = [fall - rise for rise, fall in zip(rises, falls, strict=True)]
    set_up = [min(rise for rise in rises if rise > change) - change for change in changes[:-1]]
    hold = [change - max(fall for fall in falls if fall < change) for change in changes]
    low = [(rise - fall) / 2 for fall, rise in zip(falls, rises[1:], strict=False)]
    assert (len(high), len(changes)) == (32, 12)
    assert all(36 <= board.clock.microseconds(cycles) <= 44 for cycles in high + set_up + hold + low)
    (start, _), (end, _) = load
    assert start > falls[-1]
    assert 19 * MS <= end - start <= 21 * MS


def test_every_frequency_code(make_board):
    for code in range(1601):
        board = make_board(switches=(code & 0x7F, code >> 7, 1))
        board.wait_for_signal("ptt", within_ms=60)
        hz = 850_000_000 + 12_500 * code
        synth = board.synth
        assert (synth.r, synth.n, synth.a, synth.locked) == (800, hz // 1_600_000, hz // 12_500 % 128, True)


def test_the_spare_switch_positions_do_nothing(make_board):
    board = make_board(switches=(0x51 | 0x80, 0x80 | 0x70, 0x01 | 0x60))
    board.run(ms=100)
    assert (board.synth.hz, lit(board), board.line.bits_sent) == (851_012_500, ["L7"], 0)


def test_until_it_has_a_role_it_sends_dotting_at_9600_with_no_gap_and_no_early_bit(board, edges_of):
    edges = edges_of(board, "rf_tx")
    board.run(ms=300)
    assert {later - earlier for (earlier, _), (later, _) in pairwise(edges)} == {96}
    assert board.rf.read()[:960] in DOTTING
    assert (board.rf.early_bits, kinds(board).count("sending")) == (0, 1)
    assert [board.signals[name] for name in ("hsd_select", "rus_out", "rts_n")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("inverts", "s2_8_open", "bits"), [(1, 1, "01"), (1, 0, "10"), (0, 0, "01"), (0, 1, "10")]
)
def test_data_inversion(make_board, inverts, s2_8_open, bits):
    board = make_board(profile={"exciter": {"inverts_data": bool(inverts)}})
    board.set_switch("S2-8", open=bool(s2_8_open))
    assert board.rf.wait_for(16, within_ms=70) == bits * 8  # dotting is 55 hex, as in a frame's sync
    board.run(ms=1000)
    sent = board.rf.read()
    assert (FRAME_SYNC in sent, INVERTED_SYNC in sent) == (bits == "01", bits == "10")


def test_the_leds(board, edges_of):
    flashes = {led: edges_of(board, led) for led in board.leds}
    board.run(ms=200)
    counts = {led: len(edges) for led, edges in flashes.items()}
    assert counts == {"L1": 0, "L2": 0, "L3": 2, "L4": 12, "L5": 64, "L6": 0, "L7": 1}


def test_forced_failsoft_lights_l1(board):
    board.set_switch("S3-8", open=True)
    board.run(ms=100)
    assert lit(board) == ["L1", "L7"]


@pytest.mark.parametrize("seed", range(8))
def test_power_on_ram_does_not_matter(make_board, board, seed):
    noisy = make_board(ram_seed=seed)
    ram = noisy.xram[:0x800]
    board.run(ms=1000)
    noisy.run(ms=1000)
    assert (noisy.events, noisy.rf.read()) == (board.events, board.rf.read())
    # A byte holds what the firmware put there, as on the other board, or else what it began with.
    after = zip(noisy.xram[:0x800], board.xram[:0x800], ram, strict=True)
    assert all(byte in (written, original) for byte, written, original in after)
    assert noisy.xram[:0x800] != board.xram[:0x800]


@pytest.mark.parametrize("at", ["7ms", "16ms", "25ms", "45ms", "100ms", "1s"])
def test_a_reset_starts_again_with_the_new_switches(board, at):
    board.run(at)
    board.switches = getc.Switches.for_channel("866.5")
    board.press_reset()
    assert board.signals["ptt"] == 0
    board.wait_for_signal("ptt", within_ms=60)
    assert (board.synth.hz, board.synth.locked) == (866_500_000, True)
