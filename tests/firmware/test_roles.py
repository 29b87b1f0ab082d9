"""What the channel number makes of the stub ROM."""

from binascii import crc_hqx

import pytest

FRAME_SYNC = f"{0x555557125555:048b}"


def with_check(data):
    return data + crc_hqx(data, 0xFFFF).to_bytes(2)


def as_bits(data):
    return "".join(f"{byte:08b}" for byte in data)


# Dotting, the sync word, four sequence numbers at 0, and no message.
IDLE_PACKET = as_bits(b"\x55\x57\x12" + with_check(bytes(13)))


def lit(board):
    return [led for led, on in board.leds.items() if on]


def outcome(board, ms=200):
    """The LEDs that are lit, and where bits have gone."""
    board.run(ms=ms)
    assert board.rf.early_bits == board.line.early_bits == 0
    sent = [name for name in ("rf", "line") if getattr(board, name).bits_sent]
    assert any(event.kind == "ptt" for event in board.events) == ("rf" in sent)
    return lit(board), sent


@pytest.mark.parametrize("channel", range(1, 21))
def test_site_channels(make_board, channel):
    board = make_board(channel=channel)
    assert outcome(board) == (["L7"], ["rf"])
    assert board.rf.read().startswith("01" * 200)
    # Alone, it is a control channel in failsoft within a second.
    assert outcome(board, ms=800) == (["L1", "L6", "L7"], ["rf"])
    assert FRAME_SYNC in board.rf.read()


@pytest.mark.parametrize("channel", [0, 21, 22, 23, 24, 25, 27, 29, 30])
def test_reserved_channels(make_board, channel):
    assert outcome(make_board(channel=channel)) == (["L2"], [])


@pytest.mark.parametrize("channel", [1, 26, 28, 31])
def test_invalid_frequency_codes(make_board, channel):
    for code in range(1601, 2048) if channel == 1 else (1601, 2047):
        board = make_board(switches=(code & 0x7F, code >> 7, channel))
        assert (outcome(board, ms=100), board.synth.hz) == ((["L2"], []), 0)


@pytest.mark.parametrize(("channel", "loads"), [(26, 1), (28, 0)])
def test_the_lines_ends_send_packets_without_lock(make_board, events_of, channel, loads):
    board = make_board(channel=channel)
    board.synth.refuse_lock()
    assert outcome(board, ms=300) == ([], ["line"])
    assert IDLE_PACKET * 8 in board.line.read()
    assert len(events_of(board, "synth_load")) == loads


@pytest.mark.parametrize("channel", [26, 28])
def test_the_lines_ends_send_only_while_there_is_cts(make_board, channel):
    board = make_board(channel=channel, jumpers={"J12": "open"})
    assert (outcome(board), board.signals["rts_n"]) == (([], []), 0)
    board = make_board(channel=channel)
    board.stick("cts", 0, at="200ms", duration="100ms")
    board.run(ms=400)
    assert board.line.early_bits <= 48 + 16  # CTS is polled every 5 ms, and the modem holds two bytes
    assert [event.kind for event in board.events].count("sending") == 2


@pytest.mark.parametrize(("channel", "no_controller"), [(26, ["L1"]), (28, [])])
def test_l7_shows_a_live_line_and_l2_a_dead_one(make_board, channel, no_controller):
    board = make_board(channel=channel)
    board.run(ms=800)
    assert lit(board) == [*no_controller, "L2"]
    board.line.write(IDLE_PACKET)
    board.run(ms=400)
    assert lit(board) == [*no_controller, "L7"]
    board.run(ms=200)
    assert lit(board) == [*no_controller, "L2"]


def test_the_downlink_reports_to_the_master_then_the_backup_then_the_backup_serial_link(make_board):
    board = make_board(channel=26)
    # The start byte and state of each try, and Table 3's row: bsl_select, master_off, backup_off.
    for start, state, row in [(0xAA, 0x19, [0, 0, 1]), (0xAA, 0x39, [0, 1, 0]), (0xB5, 0x19, [1, 1, 1])]:
        for _ in range(2):
            status = with_check(bytes([start, 1, 26, 26, state, 0, 0, 0, 0, 0]))
            assert board.master.wait_for(12, within_ms=200) == status
            assert [board.signals[name] for name in ("bsl_select", "master_off", "backup_off")] == row


def test_the_console_end_is_silent_until_it_has_something_to_pass_on(make_board):
    board = make_board(channel=28)
    board.run(ms=300)
    assert board.master.read() == b""
    ask_site = bytes([10, 0, 0, 0, 0, 0, 0, 0, 0])
    board.master.write(with_check(b"\xaa" + ask_site))
    board.run(ms=100)
    assert as_bits(b"\x57\x12" + with_check(bytes([0, 0, 0, 1]) + ask_site)) in board.line.read()

    report = bytes([1, 0, 0, 4, 0, 3, 0])  # from control channel 1: four working channels, three idle
    board.line.write(b"\x55\x57\x12" + with_check(bytes([0, 1, 0, 1, 11, 1]) + report))
    assert board.master.wait_for(12, within_ms=50) == with_check(bytes([0xAA, 11, 28]) + report)


@pytest.mark.parametrize("channel", [0, 1, 26, 28, 31])
def test_the_watchdog_never_fires(make_board, events_of, channel):
    board = make_board(channel=channel)
    board.run(ms=10_000)
    assert events_of(board, "watchdog_reset") == []
