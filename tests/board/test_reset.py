"""LBI-31858, "Reset Circuitry". 5 ms is 4,608 cycles and 2 s is 1,843,200."""

import pytest

import getc

RELEASE, WATCHDOG, PULSE = 4608, 1_843_200, 96

SOURCES = {"press_reset": "button", "external_reset": "external", "power_dip": "power_dip"}
COUNT_BOOTS = "INC 30h"


def test_power_on(engine):
    board = getc.Board(bytes(100), engine=engine)
    assert (board.signals["reset"], board.run(RELEASE).pc, board.signals["reset"]) == (1, 0, 0)
    assert board.step() == ("cycles", 1, RELEASE + 1)
    assert [event.as_dict() for event in board.events] == [
        {"cycle": 0, "kind": "reset", "cause": "power_on"},
        {"cycle": RELEASE, "kind": "reset_release"},
    ]


@pytest.mark.parametrize("held", [0, 10_000])
@pytest.mark.parametrize("source", SOURCES)
def test_each_source_is_released_5_ms_after_it_lets_go(boot, events_of, edges_of, engine, source, held):
    board = boot(COUNT_BOOTS, engine=engine)
    edges = edges_of(board, "reset")
    getattr(board, source)(at=6000, duration=held)
    board.run(6000 + held)
    assert (board.pc, board.iram[0x30]) == (0, 1)
    board.step()
    assert board.iram[0x30] == 2
    assert edges == [(6000, 1), (6000 + held + RELEASE, 0)]
    assert events_of(board, "reset", "cause") == [(0, "power_on"), (6000, SOURCES[source])]


def test_overlapping_sources_are_each_reported_and_the_last_one_releases(boot, events_of):
    board = boot()
    board.press_reset(at=6000, duration=3000)
    board.external_reset(at=7000, duration=100)
    board.press_reset(at=12_000)
    board.run(20_000)
    assert events_of(board, "reset", "cause")[1:] == [
        (6000, "button"),
        (7000, "external"),
        (12_000, "button"),
    ]
    assert events_of(board, "reset_release")[1:] == [(12_000 + RELEASE,)]


def test_reset_clears_the_logic_and_keeps_ram(run, engine):
    board = run(
        """OUT U20,0F5h | OUT U21,0FEh | OUT U38,0FFh | OUT MODEM_BOARD,1 | OUT U4+1,7 | OUT U19,0 | OUT 7,77h
        MOV 30h,A | MOV SP,A | MOV P1,#0 | MOV TCON,#50h""",
        engine=engine,
    )
    board.press_reset()
    board.run(10)
    assert dict(board.sfr) == dict(getc.Board().sfr)
    assert dict(board.signals) == dict(getc.Board().signals)
    assert [board.xram[address] for address in (0xA1E7, 0xA081, 0xA101)] == [0, 1, 1]
    assert (board.iram[0x30], board.xram[7]) == (0x77, 0x77)


@pytest.mark.parametrize("at", range(6000, 6007))
def test_a_write_caught_by_reset_does_not_reach_the_latch(boot, at):
    board = boot("again: OUT U20,80h | SJMP again")
    board.press_reset(at=at)
    board.run(2000)
    assert board.latches["U20"] == 0


@pytest.mark.parametrize(
    "state", ["ORL PCON,#1", "ORL PCON,#2", "SETB TF0 | MOV IE,#82h | SJMP $"], ids=["idle", "off", "handler"]
)
def test_reset_wakes_the_cpu_from_anything(boot, engine, state):
    board = boot(f"INC 30h | SJMP main | ORG 0Bh | INC 31h | SJMP $ | main: {state}", engine=engine)
    board.press_reset(at=5000)
    assert board.run(6000).reason == "cycles"
    assert (board.iram[0x30], board.iram[0x31]) == (2, 2 * ("TF0" in state))


def test_the_watchdog_resets_every_2_s_without_the_5_ms(boot, events_of):
    board = boot(COUNT_BOOTS)
    board.run(ms=5000)
    first, second = RELEASE + WATCHDOG, RELEASE + 2 * WATCHDOG + PULSE
    assert events_of(board, "watchdog_reset", "cause") == [(first, "watchdog"), (second, "watchdog")]
    assert events_of(board, "reset_release") == [(RELEASE,), (first + PULSE,), (second + PULSE,)]
    assert board.iram[0x30] == 3


@pytest.mark.parametrize(
    ("access", "after"),
    [("OUT U4+2,0", 5), ("OUT U19+2,0", 0), ("IN U4+2", 0), ("OUT U4+1,0", 0), ("OUT U4,0", 0)],
)
def test_only_a_write_to_u4s_third_register_services_it(boot, access, after):
    assert boot(access).wait_for_event("watchdog_reset", within_ms=2001).cycle == RELEASE + after + WATCHDOG


def test_a_service_just_in_time_is_enough(boot, events_of):
    board = boot("ORL PCON,#1")
    for _ in range(3):
        board.run(WATCHDOG - 1)
        board.xram[0xA082] = 0
    assert events_of(board, "watchdog_reset") == []


def test_the_watchdog_waits_while_reset_is_held(boot):
    board = boot()
    board.press_reset(duration="3s")
    assert board.wait_for_event("watchdog_reset", within_ms=6000).cycle == 2 * RELEASE + 5 * 921_600


@pytest.mark.parametrize("level", [0, 1])
def test_a_stuck_service_line_starves_the_watchdog(boot, level):
    board = boot("again: OUT U4+2,0 | DJNZ R0,$ | SJMP again")
    board.stick("watchdog_service", level)
    assert board.wait_for_event("watchdog_reset", within_ms=2001).cycle == RELEASE + WATCHDOG
