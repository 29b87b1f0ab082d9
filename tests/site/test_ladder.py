"""Down the failure ladder and up again, with the LEDs of Table 4."""

import pytest

import getc

CONTROL = {"L6", "L7"}


def service(site):
    return site.mode, site.control_channel, site.controller


@pytest.mark.parametrize("channels", [3, 20])
def test_every_rung_down_and_up(started, outcome_of, lit, channels):
    site = started(channels=channels)

    def check(wanted, control_leds, other_leds, *, after_ms=1500):
        site.run(ms=after_ms)
        assert service(site) == wanted
        for number in range(1, channels + 1):
            assert lit(site.boards[number]) == (control_leds if number == wanted[1] else other_leds)
        assert lit(site.boards[26]) == other_leds - {"L2"} | {"L7"}
        for caller in (9193, "console"):
            call = outcome_of(site, caller, group=7)
            assert (call.outcome, call.mode) == ("completed", wanted[0])
            site.run(ms=700)

    check(("trunked", 1, "master"), CONTROL, set())
    site.fail("master-controller")
    check(("trunked", 1, "backup"), CONTROL, set())
    site.fail("backup-controller")
    check(("failsoft", 1, None), CONTROL | {"L1"}, {"L1"})
    site.fail("backup-serial-link")
    check(("conventional", None, None), {"L1", "L2"}, {"L1", "L2"})
    site.repair("backup-serial-link")
    site.wait_for_mode("failsoft", within_ms=1000)
    first = site.control_channel  # to find that the wire is back
    check(("failsoft", first, None), CONTROL | {"L1"}, {"L1"})
    site.repair("backup-controller")
    check(("trunked", first, "backup"), CONTROL, set())
    site.repair("master-controller")
    check(("trunked", first, "master"), CONTROL, set(), after_ms=2500)


@pytest.mark.parametrize("controller", ["master", "backup"])
def test_from_conventional_straight_to_a_controller(started, outcome_of, controller):
    site = started("conventional")
    site.repair(f"{controller}-controller")
    site.wait_for_mode("trunked", within_ms=1000)
    assert (outcome_of(site, group=1).outcome, site.controller) == ("completed", controller)


def test_a_conventional_repeater_keys_only_while_it_is_used(started, lit):
    site = started("conventional")
    site.run(ms=1500)  # for radios to give up on a control channel
    call = site.call(9193, group=3)
    site.run(ms=900)
    board = site.boards[call.channel]
    assert (board.signals["ptt"], board.signals["rus_out"], lit(board)) == (1, 0, {"L1", "L2", "L6"})
    site.run(ms=1300)
    assert (board.signals["ptt"], board.signals["rus_out"], call.outcome) == (0, 1, "completed")


def test_a_call_goes_on_while_both_controllers_fail_and_return(started):
    site = started()
    call = site.call(9193, group=1, length="4s")
    site.run(ms=500)
    site.fail("site-controllers")
    site.wait_for_mode("failsoft", within_ms=500)
    site.run(ms=1000)
    site.repair("site-controllers")
    site.wait_for_mode("trunked", within_ms=1000)
    assert site.wait_for_call(call, within_ms=4000).outcome == "completed"


@pytest.mark.parametrize("what", ["board", "synthesizer"])
def test_another_board_takes_over_the_control_channel(started, mode, outcome_of, lit, what):
    site = started(mode, channels=4)
    site.fail(what, 1)
    site.wait_for_mode("down", within_ms=200)
    site.wait_for_mode(mode, within_ms=1000)
    assert outcome_of(site, group=1).outcome == "completed"
    assert ("L2" in lit(site.boards[1])) == (what == "synthesizer")
    successor = site.control_channel
    site.repair(what, 1)
    site.run(ms=1500)
    assert [n for n, board in site.boards.items() if lit(board) >= CONTROL] == [successor] != [1]


@pytest.mark.parametrize("after_ms", range(0, 2000, 400))
def test_a_takeover_in_failsoft_does_not_wait_for_a_routine_report(started, after_ms):
    site = started("failsoft")
    site.run(ms=after_ms)
    site.fail("control-channel")
    site.wait_for_event("mode", mode="failsoft", control_channel=2, within_ms=850)


def test_ptt_drops_within_a_tick_of_losing_lock_however_busy_the_board(started):
    site = started("failsoft", traffic={"calls_per_second": 10})
    start = site.snapshot()
    for delay in range(0, 27_648, 1999):
        site.restore(start)
        site.boards[1].synth.lose_lock(at=site.cycles + 10 + delay)
        edge = site.boards[1].wait_for_edge("ptt", "falling", within_ms=50)
        assert edge.cycle - (start.cycles + 10 + delay) < 512 + 300  # and other handlers


@pytest.mark.parametrize("forced", [(1, 2, 3, 26), (1,), (3,)])
def test_s3_8_open(forced, outcome_of, lit):
    site = getc.Site(channels=3, board=[{"channel": number, "failsoft": True} for number in forced])
    site.run(ms=3000)
    wanted = "failsoft" if 1 in forced else "trunked"
    assert (site.mode, site.control_channel) == (wanted, 1)
    assert all("L1" in lit(site.boards[number]) for number in forced)
    for _ in range(3):
        call = outcome_of(site, group=1)
        assert (call.outcome, call.mode) == ("completed", wanted)
        assert wanted == "failsoft" or call.channel not in forced
        site.run(ms=300)


def test_talkers_collide_on_the_backup_serial_link_and_all_get_through(started):
    site = started(channels=20)
    site.fail("site-controllers")
    site.wait_for_mode("failsoft", within_ms=500)
    lows = {number: [] for number in range(2, 21)}
    for number, cycles in lows.items():
        board = site.boards[number]
        board.on_signal(
            "txd", lambda edge, b=board, c=cycles: b.signals["bsl_select"] and c.append(edge.cycle)
        )
    site.run(ms=1500)
    bytes_used = [{cycle // 480 for cycle in cycles} for cycles in lows.values()]
    assert any(len(one & other) > 6 for one in bytes_used for other in bytes_used if one is not other)
    site.do("ask-site")
    assert site.wait_for_event("site_report", within_ms=2000).idle == 19


def test_random_ram_at_power_on_changes_nothing(mode, outcome_of):
    def story(noise):
        site = getc.Site(channels=3)
        for number, board in site.boards.items() if noise else ():
            dirty = getc.Board(ram_seed=number)
            board.iram[:], board.xram[0:2048] = dirty.iram[:], dirty.xram[0:2048]
        if mode == "failsoft":
            site.fail("site-controllers")
        assert outcome_of(site, "console", group=1).outcome == "completed"
        return site.events

    assert story(noise=True) == story(noise=False)
