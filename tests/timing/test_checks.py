"""Each check measures what was counted by hand, and each can fail."""

import pytest
from timing.roms import (
    CLK,
    DATA,
    IDLE,
    LD_EN,
    PTT,
    RELEASE,
    SERVICE,
    SYNC_OUT,
    US_PER_CYCLE,
    delay,
    frame,
    good_rom,
    load,
    load_steps,
    pulsing,
    rom,
    sending,
    servicing,
    writes,
)

import getc

SYNTH_CHECKS = ("data_setup", "clock_high", "data_hold", "load_enable")


def measure(image, duration="100ms", profile=None, **options):
    return getc.measure_timing(getc.Board(image, profile=profile), duration, **options)


def cycles(check):
    return tuple(round(us / US_PER_CYCLE, 2) for us in (check.min_us, check.mean_us, check.max_us))


def failed(report):
    return {name: check.status for name, check in report.checks.items() if not check.passed}


def test_the_stub_rom_meets_the_manual():
    report = getc.measure_timing(getc.Board())
    assert report.passed, str(report)
    assert report.duration_us > 2_005_000
    assert cycles(report.checks["clock_high"]) == (37, 37, 37)


# ---- the synthesizer


def test_each_interval_of_a_load_is_measured_apart(engine):
    board = getc.Board(good_rom(setup=35, high=38, hold=40, enable=18_000), engine=engine)
    report = getc.measure_timing(board, "35ms")
    found = {name: (report.checks[name].count, *cycles(report.checks[name])) for name in SYNTH_CHECKS}
    assert found == {
        "data_setup": (11, 35, 35, 35),
        "clock_high": (32, 38, 38, 38),
        "data_hold": (11, 40, 40, 40),
        "load_enable": (1, 18_000, 18_000, 18_000),
    }
    assert report.passed


# 36 to 44 us is 33.2 to 40.6 cycles; 19 to 21 ms is 17,510.4 to 19,353.6.
@pytest.mark.parametrize(
    ("name", "argument", "shortest", "longest"),
    [
        ("data_setup", "setup", 34, 40),
        ("clock_high", "high", 34, 40),
        ("data_hold", "hold", 34, 40),
        ("load_enable", "enable", 17_511, 19_353),
    ],
)
def test_one_cycle_beyond_a_limit_fails_that_check_alone(name, argument, shortest, longest):
    for length in (shortest, longest):
        assert measure(good_rom(**{argument: length})).passed
    for length in (shortest - 1, longest + 1):
        report = measure(good_rom(**{argument: length}))
        assert failed(report) == {name: "violation"}
        assert not report.passed


def test_one_late_edge_is_the_worst_case_and_is_placed_in_time():
    steps = load_steps()
    steps[3 * 5 + 2] = (101, DATA)  # the sixth clock's fall
    check = measure(rom(writes(steps), IDLE)).checks["clock_high"]
    assert (check.violations, cycles(check)) == (1, (37, 39, 101))
    # MOV DPTR, five bits, and two steps. A write falls in its instruction's last cycle.
    assert check.worst_at_us == pytest.approx((RELEASE + 2 + 5 * 111 + 74) * US_PER_CYCLE, abs=1.1)
    assert check.worst_us == check.max_us


@pytest.mark.parametrize("word", [0, 0xFFFFFFFF])
def test_equal_bits_show_no_setup_or_hold(word):
    assert failed(measure(good_rom(word=word))) == {"data_setup": "not seen", "data_hold": "not seen"}


def test_the_pause_between_two_loads_is_not_a_hold_time():
    report = measure(rom(load(), delay(5000), load(word=0x80000000), IDLE))
    assert (report.checks["data_hold"].count, cycles(report.checks["data_hold"])) == (12, (37, 37, 37))


@pytest.mark.parametrize(
    ("steps", "setup", "hold"),
    [
        ([(37, CLK), (37, 0), (37, DATA | CLK)], 0, 37),
        ([(37, CLK), (37, DATA), (37, DATA | CLK)], 37, 0),
        ([(37, CLK), (30, CLK | DATA), (7, DATA), (37, DATA | CLK)], 44, -7),
        ([(37, CLK), (37, 0), (10, DATA), (10, 0), (20, CLK)], 20, 10),
    ],
    ids=["with the rise", "with the fall", "while high", "glitch"],
)
def test_data_that_changes_at_a_bad_moment(steps, setup, hold):
    checks = measure(rom(writes(steps), IDLE), "10ms").checks
    assert (cycles(checks["data_setup"])[0], cycles(checks["data_hold"])[0]) == (setup, hold)


def test_a_load_cut_short_anywhere_is_no_violation():
    image = good_rom()
    for moment in [*range(RELEASE + 400, RELEASE + 900, 7), *range(8100, 27_000, 1500)]:
        assert "violation" not in failed(measure(image, moment)).values()
        board = getc.Board(image)
        board.press_reset(at=moment)
        assert getc.measure_timing(board, "60ms").passed
        board = getc.Board(image)
        board.run(moment)
        assert "violation" not in failed(getc.measure_timing(board, "30ms")).values()


@pytest.mark.parametrize(
    ("name", "line"), [("clock_high", CLK), ("load_enable", LD_EN), ("sync_pulse", SYNC_OUT)]
)
def test_a_pulse_that_never_ends_is_a_violation(name, line):
    assert measure(rom(writes([(3, line)]), IDLE)).checks[name].status == "violation"


# ---- reset and the watchdog


@pytest.mark.parametrize(("release", "length"), [("4ms", 3687), ("6ms", 5530)])
def test_a_wrong_reset_delay_fails(release, length):
    report = measure(good_rom(), profile={"manual": {"reset_release": release}})
    assert failed(report) == {"reset_release": "violation"}
    assert cycles(report.checks["reset_release"]) == (length,) * 3


def test_a_tap_is_timed_but_a_held_button_is_not():
    board = getc.Board(good_rom())
    board.press_reset(at="40ms")
    board.external_reset(at="80ms", duration="30ms")
    report = getc.measure_timing(board, "200ms")
    check = report.checks["reset_release"]
    assert (check.count, cycles(check), report.watchdog_resets) == (2, (RELEASE,) * 3, 0)
    assert report.passed


def test_a_running_board_is_measured_from_where_it_is():
    board = getc.Board(good_rom())
    board.run(ms=50)
    report = getc.measure_timing(board, "50ms")
    assert failed(report) == dict.fromkeys((*SYNTH_CHECKS, "reset_release"), "not seen")
    board.press_reset()
    assert getc.measure_timing(board, "50ms").passed


def test_a_button_held_from_before_is_neither_timed_nor_the_watchdog():
    board = getc.Board(good_rom())
    board.press_reset(at="10ms", duration="20ms")
    board.run(ms=32)
    assert failed(getc.measure_timing(board, "50ms")) == {"reset_release": "not seen"}


def test_watchdog_intervals_are_measured():
    check = measure(rom(servicing(92_160)), "1.05s").checks["watchdog"]
    # The first has no SJMP, and begins a cycle before its first instruction ends.
    assert (check.count, check.status, cycles(check)[2]) == (10, "pass", 92_160)
    assert cycles(check)[0] == pytest.approx(92_158, abs=1)


def test_the_wait_from_reset_release_counts():
    check = measure(rom(delay(1_000_000), servicing(9216)), "2.5s").checks["watchdog"]
    assert (check.status, check.worst_at_us) == ("pass", 5000)
    assert cycles(check)[2] == pytest.approx(1_009_214, abs=1)


def test_the_unfinished_wait_at_the_end_counts():
    check = measure(rom(SERVICE, "SJMP $"), "1.005s").checks["watchdog"]
    assert check.max_us == pytest.approx(1e6, abs=10)


@pytest.mark.parametrize("code", ["SJMP $", f"{SERVICE} | SJMP $", servicing(1_843_300)])
def test_a_watchdog_reset_is_a_violation_in_the_default_run(code):
    report = getc.measure_timing(getc.Board(rom(code)))
    check = report.checks["watchdog"]
    assert (check.status, check.max_us, report.watchdog_resets) == ("violation", 2e6, 1)
    assert (report.checks["reset_release"].count, report.checks["reset_release"].status) == (1, "pass")
    assert "it reset the board once" in str(report)


def test_service_just_in_time_passes():
    assert measure(rom(servicing(1_843_100)), "4.5s").checks["watchdog"].status == "pass"


@pytest.mark.parametrize(
    ("watchdog", "code", "resets"),
    [("3s", servicing(2_000_000), 0), ("3s", "SJMP $", 0), ("1s", servicing(1_000_000), 2)],
)
def test_a_wrong_watchdog_in_the_profile_hides_nothing(watchdog, code, resets):
    report = measure(rom(code), "2.5s", {"manual": {"watchdog": watchdog}})
    assert (report.checks["watchdog"].status, report.watchdog_resets) == ("violation", resets)


def test_a_run_that_ends_within_the_watchdogs_pulse_still_fails():
    assert measure(rom("SJMP $"), RELEASE + 1_843_200 + 10).watchdog_resets == 1


def test_what_never_happened_is_not_a_pass():
    report = measure(rom("SJMP $"))
    assert failed(report) == dict.fromkeys((*SYNTH_CHECKS, "bit_clock", "watchdog"), "not seen")
    assert report.checks["sync_pulse"].status == "absent"
    assert not report.passed


# ---- the modems


@pytest.mark.parametrize("modem", [0xA080, 0xA100])
@pytest.mark.parametrize("data", [b"\x55", b"\x33", b"\x00\xff", bytes(9) + b"\x07", frame()])
def test_the_bit_clock_is_found_whatever_the_data(data, modem):
    check = measure(rom(sending(data, modem))).checks["bit_clock"]
    assert (check.status, cycles(check)) == ("pass", (96, 96, 96))


def test_gaps_in_the_data_are_not_slow_bits():
    code = f"again: MOV DPTR,#0A080h | MOV A,#31h | MOVX @DPTR,A | {delay(7001)} | SJMP again"
    assert cycles(measure(rom(code)).checks["bit_clock"]) == (96, 96, 96)


@pytest.mark.parametrize(("rate", "length"), [(4800, 192), (9500, 97), (9700, 95), (19_200, 48), (300, 3072)])
@pytest.mark.parametrize("data", [b"\x55", b"\x33"])
def test_a_wrong_bit_rate_fails(rate, length, data):
    report = measure(rom(load(), sending(data)), profile={"manual": {"bit_rate": rate}})
    assert failed(report) == {"bit_clock": "violation"}
    assert cycles(report.checks["bit_clock"]) == (length,) * 3


@pytest.mark.parametrize("inverts", [False, True])
@pytest.mark.parametrize(("length", "status"), [(36, "pass"), (35, "violation"), (72, "violation")])
def test_frames_are_found_in_the_data(length, status, inverts):
    report = measure(rom(sending(frame(length))), "200ms", {"exciter": {"inverts_data": inverts}})
    check = report.checks["frame_period"]
    assert (check.status, cycles(check)) == (status, (length * 8 * 96,) * 3)
    assert check.count == (195 * 921.6 - 48 * 96) // (length * 8 * 96)


def test_a_wrong_sync_pattern_is_no_frame():
    image = rom(sending(frame().replace(b"\x12", b"\x13")))
    assert measure(image).checks["frame_period"].status == "absent"
    assert measure(image, require="frame_period").checks["frame_period"].status == "not seen"


# ---- the sync line


@pytest.mark.parametrize(
    ("width", "status"),
    [(768, "pass"), (2304, "pass"), (690, "violation"), (1500, "violation"), (2535, "violation")],
)
def test_the_sync_pulse_has_one_of_two_widths(width, status):
    checks = measure(rom(pulsing(width))).checks
    assert (checks["sync_pulse"].status, cycles(checks["sync_pulse"])) == (status, (width,) * 3)
    assert (checks["sync_period"].count, cycles(checks["sync_period"])) == (2, (27_648,) * 3)
    assert checks["sync_period"].status == "pass"


@pytest.mark.parametrize("period", [27_300, 28_000, 55_296])
def test_a_wrong_sync_period_fails(period):
    check = measure(rom(pulsing(768, period)), "200ms").checks["sync_period"]
    assert (check.status, cycles(check)) == ("violation", (period,) * 3)


def test_a_channel_may_change_width_and_leave_the_air():
    on, pulse = PTT, PTT | SYNC_OUT
    steps = [(3, on), (9, pulse), (768, on), (26_880, pulse), (2304, on)]
    steps += [(9, 0), (50_000, on), (9, pulse), (2304, on)]
    checks = measure(rom(writes(steps), IDLE)).checks
    assert (checks["sync_pulse"].status, cycles(checks["sync_pulse"])) == ("pass", (768, 1792, 2304))
    assert (checks["sync_period"].status, checks["sync_period"].count) == ("pass", 1)


# ---- settings


def test_tolerances_come_from_the_argument_and_then_the_profile():
    image, loose = good_rom(high=44), {"tolerances": {"clock_high": 20}}  # 47.7 us
    assert not measure(image).passed
    assert measure(image, profile=loose).passed
    assert measure(image, tolerances={"clock_high": 20}).passed
    assert not measure(image, profile=loose, tolerances={"clock_high": "19 %"}).passed


def test_an_exact_figure_passes_with_no_tolerance():
    assert measure(good_rom(), tolerances={"load_enable": 0, "reset_release": 0, "bit_clock": 0}).passed


@pytest.mark.parametrize(
    "options",
    [
        {"tolerances": {"clock_high": float("nan")}},
        {"tolerances": {"clock_high": True}},
        {"tolerances": {"clock_high": 10**400}},
        {"tolerances": {3: 3}},
        {"tolerances": 5},
        {"require": 5},
        {"duration": "soon"},
    ],
)
def test_bad_arguments_leave_the_board_alone(options):
    board = getc.Board()
    with pytest.raises(getc.Error):
        getc.measure_timing(board, **options)
    assert board.cycles == 0


@pytest.mark.parametrize("value", [float("nan"), -1, 101, "ten"])
def test_a_bad_tolerance_in_a_profile_is_refused(value):
    with pytest.raises(getc.InvalidValue, match="clock_high"):
        getc.Profile.load({"tolerances": {"clock_high": value}})


def test_a_bare_machine_is_refused():
    with pytest.raises(getc.InvalidValue, match="need a Board"):
        getc.measure_timing(getc.Machine(b"\0"))
