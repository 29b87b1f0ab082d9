"""The synthesizer, which has only its three pins to go by. It locks 15 ms, 13,824 cycles, after a load."""

import pytest

DATA, CLOCK, LOAD = 0x40, 0x08, 0x02
LOCK_CYCLES = 13_824


def word(r=800, n=531, a=113, control=1):
    return f"{r:014b}{n:010b}{a:07b}{control}"


def shift(bits):
    return " | ".join(f"OUT U20,{DATA * int(bit) | clock}" for bit in bits for clock in (0, CLOCK, 0))


def load(bits):
    return f"{shift(bits)} | OUT U20,{LOAD} | OUT U20,0"


def load_by_hand(board, bits):
    for value in [*(DATA * int(bit) | clock for bit in bits for clock in (0, CLOCK)), LOAD, 0]:
        board.xram[0xA800] = value


@pytest.mark.parametrize(
    ("r", "n", "a", "hz", "locks"),
    [
        (800, 531, 113, 851_012_500, True),
        (800, 543, 96, 870_000_000, True),
        (400, 268, 96, 860_000_000, True),
        (1000, 660, 20, 845_000_000, True),
        (1000, 660, 19, 844_990_000, False),
        (800, 546, 112, 875_000_000, True),
        (800, 546, 113, 875_012_500, False),
        (3, 0, 2, 6_666_667, False),
        (16_383, 1023, 127, 80_004_273, False),
        (1, 1023, 127, 1_310_710_000_000, False),
        (0, 531, 113, 0, False),
    ],
)
def test_the_frequency_comes_from_the_bits_and_not_the_switches(boot, events_of, r, n, a, hz, locks):
    board = boot(load(word(r, n, a)), frequency="855")
    event = board.wait_for_synth_load(within_ms=1)
    assert event.details == {"r": r, "n": n, "a": a, "hz": hz, "word": int(word(r, n, a), 2), "clocks": 32}
    assert (board.synth.r, board.synth.n, board.synth.a, board.synth.hz) == (r, n, a, hz)
    board.run(ms=50)
    assert events_of(board, "synth_lock", "hz") == [(event.cycle + LOCK_CYCLES, hz)] * locks
    assert (board.synth.locked, board.signals["p1_0"]) == (locks, not locks)


def test_nothing_happens_without_load_enable(boot):
    board = boot(shift(word()))
    board.run(ms=50)
    synth = board.synth
    assert (synth.shift_register, synth.clocks, synth.hz, synth.locked) == (0x0C8213E3, 32, 0, False)


def test_data_is_taken_as_the_clock_rises(run):
    writes = (DATA, DATA | CLOCK, CLOCK, 0, CLOCK, DATA | CLOCK, DATA, 0)
    synth = run(" | ".join(f"OUT U20,{value}" for value in writes)).synth
    assert (synth.shift_register, synth.clocks) == (0b10, 2)


def test_without_the_control_bit_r_keeps_its_value(run):
    assert run(load(word(control=0))).synth.hz == 0
    synth = run(f"{load(word())} | {load(word(r=5, n=532, control=0))}").synth
    assert (synth.r, synth.hz) == (800, 852_612_500)


@pytest.mark.parametrize(
    ("bits", "latched"), [(word()[:-1], 0x064109F1), (word()[4:], 0x0C8213E3), ("111" + word(), 0x0C8213E3)]
)
def test_the_last_32_bits_count_however_many_came(boot, bits, latched):
    event = boot(load(bits)).wait_for_synth_load(within_ms=1)
    assert (event.word, event.clocks) == (latched, len(bits))


def test_a_short_word_joins_what_was_left_in_the_register(run):
    assert run(f"{load(word())} | {load('0001')}").events[-1].word == 0xC8213E31


@pytest.fixture
def locked(run):
    board = run(f"{load(word())} | JB P1.0,$")
    assert board.synth.locked
    return board


def test_the_same_word_keeps_lock_and_another_loses_it(locked, edges_of):
    edges = edges_of(locked, "synth_lock")
    load_by_hand(locked, word())
    assert edges == []
    now = locked.cycles
    load_by_hand(locked, word(a=114))
    locked.run(ms=20)
    assert edges == [(now, 0), (now + LOCK_CYCLES, 1)]


def test_a_reset_of_the_board_leaves_it_locked(locked):
    locked.press_reset()
    locked.run(ms=4)
    assert (locked.synth.locked, locked.synth.hz) == (True, 851_012_500)


def test_lost_lock_returns_only_with_a_load(locked, events_of):
    locked.synth.lose_lock(at=30_000)
    locked.run(ms=200)
    assert (events_of(locked, "synth_unlock"), locked.signals["p1_0"]) == ([(30_000,)], 1)
    load_by_hand(locked, word())
    locked.wait_for_signal("p1_0", 0, within_ms=15)


def test_a_refusal_outlasts_loads_and_needs_one_afterwards(locked):
    locked.synth.refuse_lock()
    load_by_hand(locked, word())
    locked.run(ms=50)
    locked.synth.refuse_lock(False)
    locked.run(ms=50)
    assert not locked.synth.locked
    load_by_hand(locked, word())
    locked.wait_for_event("synth_lock", within_ms=15)


@pytest.mark.parametrize(("line", "level", "latched"), [("synth_data", 1, 0xFFFFFFFF), ("synth_clk", 0, 0)])
def test_a_stuck_line_spoils_the_word(boot, line, level, latched):
    board = boot(load(word()))
    board.stick(line, level)
    assert board.wait_for_synth_load(within_ms=1).word == latched
