"""The latches' outputs, the LEDs, and the lines to the station and to other boards."""

import pytest

import getc
from getc.board.events import EVENT_KINDS, describe_event


@pytest.mark.parametrize(
    ("latch", "bit", "signals"),
    [
        ("U20", 0, {"master_off"}),
        ("U20", 1, {"synth_ld_en", "l3"}),
        ("U20", 2, set()),
        ("U20", 3, {"synth_clk", "l5"}),
        ("U20", 4, {"sync_out", "sync_line", "t0", "p3_4"}),
        ("U20", 5, {"bsl_select"}),
        ("U20", 6, {"synth_data", "l4"}),
        ("U20", 7, {"ptt"}),
        ("U21", 0, {"rts_n"}),
        ("U21", 1, set()),
        ("U21", 2, {"rus_out"}),
        ("U21", 3, {"lsd_enable"}),
        ("U21", 4, {"hsd_select"}),
        ("U21", 5, set()),
        ("U21", 6, {"high_acquisition", "fast_detector"}),
        ("U21", 7, set()),
        ("U38", 0, {"walsh1"}),
        ("U38", 1, {"walsh2"}),
        ("U38", 2, {"lsd_fast"}),
        ("U38", 3, {"l7"}),
        ("U38", 4, {"backup_off"}),
        ("U38", 5, {"l1"}),
        ("U38", 6, {"l2"}),
        ("U38", 7, {"l6"}),
    ],
)
def test_all_that_each_latch_bit_moves(boot, latch, bit, signals):
    board = boot(f"OUT {latch},{1 << bit}")
    before = dict(board.signals)
    board.run(5)
    moved = {name for name, level in board.signals.items() if level != before[name]}
    assert moved == signals | {f"{latch.lower()}_{bit}"}
    assert {led.lower() for led, lit in board.leds.items() if lit} == {n for n in signals if len(n) == 2} - {
        "t0"
    }


def test_only_the_status_leds_make_events(run, events_of):
    board = run("OUT U38,0E8h | OUT U20,4Ah | OUT U38,0E9h | OUT U38,40h")
    assert events_of(board, "leds", "lit") == [(4613, ["L1", "L2", "L6", "L7"]), (4628, ["L2"])]


def test_the_transmitter_comes_up_10_ms_after_ptt_and_drops_at_once(boot, events_of, edges_of):
    board = boot("OUT U20,80h | DJNZ R0,$ | OUT U20,0 | OUT U20,80h | JB P1.7,$ | OUT U20,0")
    edges = edges_of(board, "transmitter_up")
    board.drive("p1_7", 0, at=20_001)
    board.run(ms=30)
    assert events_of(board, "ptt", "on") == [(4613, True), (5130, False), (5135, True), (20_008, False)]
    assert edges == [(5135 + 9216, 1), (20_008, 0)]


def test_low_speed_data_goes_out_on_both_walsh_bits(boot, edges_of):
    board = boot("OUT U38,1 | OUT U38,2 | OUT U38,3 | OUT U38,0")
    edges = edges_of(board, "lsd_out")
    board.run(100)
    assert edges == [(4623, 1), (4628, 0)]


def test_low_speed_data_comes_in_at_150_bits_a_second(boot, edges_of):
    board = boot()
    edges = edges_of(board, "p1_1")
    board.write_low_speed("0010", at=5000)
    board.run(ms=50)
    assert edges == [(5000 + 6144 * bit, level) for bit, level in [(0, 0), (2, 1), (3, 0), (4, 1)]]


@pytest.mark.parametrize(("width", "cycles"), [("833us", 768), ("2.5ms", 2304)])
def test_a_program_times_a_pulse_on_the_sync_line(boot, width, cycles):
    board = boot("MOV TMOD,#1 | JB P3.4,$ | SETB TR0 | JNB P3.4,$ | CLR TR0")
    board.drive("sync_line", 0, at=5000, duration=width)
    board.run(ms=5)
    assert abs((board.sfr["TH0"] << 8 | board.sfr["TL0"]) - cycles) <= 2


def test_the_sync_line_is_low_while_anyone_pulls_it(boot, edges_of):
    board = boot("OUT U20,10h | OUT U20,0")
    edges = edges_of(board, "sync_line")
    board.drive("sync_line", 0, at=4615, duration=100)
    board.run(200)
    assert edges == [(4613, 0), (4715, 1)]


def test_a_stuck_latch_output_acts_on_the_board_and_can_be_freed(boot, events_of):
    board = boot("OUT U20,0")
    board.stick("ptt", 1, at=5000, duration="20ms")
    board.run(ms=15)
    assert (board.latches["U20"], board.signals["transmitter_up"]) == (0x80, 1)
    board.run(ms=15)
    assert events_of(board, "ptt", "on") == [(5000, True), (5000 + 18_432, False)]


def test_a_later_fault_replaces_an_earlier_one(run):
    board = run("OUT U21,4")
    levels = []
    for level in (0, 1, 0, None):
        board.stick("rus_out", level)
        levels.append(board.signals["rus_out"])
    assert levels == [0, 1, 0, 1]


def test_an_output_cannot_be_driven(boot):
    with pytest.raises(getc.InvalidValue, match="ptt is not an input"):
        boot().drive("ptt", 0)


def test_only_the_last_4096_events_are_kept_but_hooks_get_all(boot):
    board = boot("again: OUT U20,80h | OUT U20,0 | SJMP again")
    board.run(60_000)
    assert [event.cycle for event in board.events[-2:]] == [4608 + 60_000 - 7, 4608 + 60_000 - 2]
    assert len(board.events) == 4096
    assert board._rig.c.log.capacity < 100_000
    seen = []
    board.on_event("ptt", seen.append)
    board.run(30_000)
    assert len(seen) == 5000


def test_waiting_for_an_event_with_certain_details(boot):
    board = boot("again: OUT U20,80h | OUT U20,0 | SJMP again")
    assert (board.wait_for_event("ptt", on=False, within_ms=1).cycle, board.cycles) == (4618, 4618)
    with pytest.raises(getc.InvalidValue, match="a ptt event has no 'off'"):
        board.wait_for_event("ptt", off=True, within_ms=1)


def test_every_kind_of_event_has_its_own_words():
    board = getc.Board(channel=31)
    board.wait_for_event("sending", modem="line", within_ms=200)
    board.synth.lose_lock()
    board.stick("watchdog_service", 0)
    board.wait_for_event("watchdog_reset", within_ms=2100)
    lenient = getc.Board(b"\x80\xfe", profile={"modem": {"watchdog_resets": False}})
    warning = lenient.wait_for_event("watchdog_warning", within_ms=2100)
    words = {event.kind: describe_event(event) for event in (*board.events, warning)}
    assert words.keys() == EVENT_KINDS.keys()
    assert len(set(words.values())) == len(words)
    assert words["synth_load"] == "synthesizer load 0C8213E3: R 800, N 531, A 113 = 851.0125 MHz"
