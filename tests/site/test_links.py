"""The telephone line to the console, and the serial links as sigrok-cli reads them."""

import subprocess
from binascii import crc_hqx

import pytest
from support.programs import require

from getc.site.formats import CallId, LinkMessage, Type, take_messages


def test_nothing_is_sent_before_cts(started):
    for end in (26, 28):
        board = started().boards[end]
        kinds = [event.kind for event in board.events if event.kind in ("cts", "sending", "early_bits")]
        assert (kinds, board.signals["rts_n"], board.line.early_bits) == (["cts", "sending"], 0, 0)


def test_it_pauses_without_cts(started, outcome_of, lit):
    site = started()
    site.boards[26].stick("cts", 0)
    site.run(ms=20)
    lost = site.boards[26].line.early_bits
    site.run(ms=700)
    assert site.boards[26].line.early_bits == lost <= 64
    assert lit(site.boards[28]) == {"L2"}
    site.boards[26].stick("cts", None)
    assert outcome_of(site, "console", group=1).outcome == "completed"


def relayed(site, numbers, *, ms):
    """Sends numbered messages from the console's port, and returns those that the downlink passes on."""
    for number in numbers:
        site.boards[28].master.write(LinkMessage(Type.CONSOLE_KEY, 19, 0, CallId(0, 0, number)).framed())
    site.run(ms=ms)
    messages, _ = take_messages(site.boards[26].serial.read())
    return [message.call.callee for message in messages if message.type == Type.CONSOLE_KEY]


def test_messages_come_once_and_in_order_over_a_noisy_line(started):
    site = started(bit_errors={"telephone_line": 0.002})  # one packet in four is spoilt
    assert relayed(site, range(25), ms=6000) == list(range(25))


def test_messages_wait_out_an_outage(started, lit):
    site = started()
    site.fail("telephone-line")
    site.run(ms=30)
    assert relayed(site, range(20), ms=1000) == []
    assert lit(site.boards[26]) == lit(site.boards[28]) == {"L2"}
    site.repair("telephone-line")
    assert relayed(site, [], ms=1000) == list(range(20))
    assert lit(site.boards[26]) == lit(site.boards[28]) == {"L7"}


@pytest.mark.parametrize("end", [26, 28])
@pytest.mark.parametrize("before", [1, 3, 20])
def test_either_end_can_restart(started, outcome_of, end, before):
    site = started()
    assert relayed(site, range(before), ms=800) == list(range(before))
    site.boards[end].press_reset()
    site.run(ms=700)
    assert relayed(site, range(50, 55), ms=500) == list(range(50, 55))
    assert outcome_of(site, "console", group=1).outcome == "completed"


def decoded(vcd, signal):
    options = ["-I", "vcd", "-P", f"uart:rx={signal}:baudrate=19200", "-B", "uart=rx"]
    return subprocess.run(
        [require("sigrok-cli"), "-i", vcd, *options], capture_output=True, check=True
    ).stdout


def with_check(text):
    return bytes.fromhex(text) + crc_hqx(bytes.fromhex(text), 0xFFFF).to_bytes(2)


def test_sigrok_reads_a_call_being_set_up(started, mode, outcome_of, tmp_path):
    site, vcd = started(mode, channels=2), tmp_path / "links.vcd"
    site.boards[2].serial.read()
    with site.boards[2].trace(vcd, ["txd", "master_rx", "bsl"]):
        outcome_of(site, 0x1234, group=0x567)
        site.run(ms=200)
    # Start, type, sender, channel, state, flags, and the two IDs with the low byte first.
    if mode == "trunked":
        assert with_check("AA 03 00 02 00 20 3412 6705") in decoded(vcd, "master_rx")
        assert with_check("AA 01 02 02 02 20 3412 6705") in decoded(vcd, "txd")
    else:
        assert with_check("B5 01 02 02 02 20 3412 6705") in decoded(vcd, "bsl")
        assert [m.call for m in take_messages(decoded(vcd, "bsl"), 0xB5)[0] if m[:2] == (3, 2)] == [
            (0x20, 0x1234, 0x567)
        ]
    assert decoded(vcd, "txd") == site.boards[2].serial.read()
