"""Working channels, and the calls that they carry."""

from itertools import groupby, pairwise, product

import pytest
from edacs.air import burst, inverted

import getc
from getc.site.formats import CallId, LinkMessage, Type, identify_message

SECOND = 921_600
KEY, UNKEY, CONFIRM, GO, HANG, DROP = 2, 3, 5, 6, 7, 8
RADIO_WORD = f"{0xE4:08b}{9193:016b}"


def idle_board(inverts=True):
    board = getc.Board(channel=2)
    board.set_switch("S2-8", open=inverts)
    for frame in range(400):
        board.drive("sync_line", 0, at=frame * 27_648 + 1, duration=768)
    board.run(ms=400)
    board.rf.read()
    return board


def tell(board, message):
    """On both links, since a board that nobody answers goes from one to the other."""
    board.wait_for_edge("master_off", within_ms=500)
    board.run(ms=2)
    for link in (board.master, board.backup):
        link.write(message.framed())


def talking_board(flags=0x20, **options):
    board = idle_board(**options)
    tell(board, LinkMessage(Type.ASSIGN, 2, 0, CallId(flags, 9193, 1234)))
    board.run(ms=100)
    board.rf.write(burst(KEY, flags, 9193, 1234))
    board.run(ms=150)
    return board


def test_handshake_gating_and_drop(lit):
    """L1 is left out: nobody answers this board's reports."""
    board = idle_board()
    assert (board.signals["ptt"], board.signals["rus_out"], lit(board) - {"L1"}) == (0, 1, set())
    tell(board, LinkMessage(Type.ASSIGN, 2, 0, CallId(0x20, 9193, 1234)))
    board.rf.write("1" * 500 + burst(KEY, 0, 77, 1234))  # another radio
    board.run(ms=200)
    assert board.rf.read().count(burst(CONFIRM, 0x20, 9193, 1234)) >= 4
    assert (board.signals["ptt"], board.signals["rus_out"], lit(board) - {"L1"}) == (1, 1, {"L7"})
    board.rf.write(burst(KEY, 0, 9193, 1234))
    board.run(ms=150)
    assert burst(GO, 0x20, 9193, 1234) in board.rf.read()
    assert (board.signals["ptt"], board.signals["rus_out"], lit(board) - {"L1"}) == (1, 0, {"L6"})
    board.rf.write(burst(UNKEY, 0, 9193, 1234))
    board.run(ms=130)
    assert burst(DROP, 0x20, 9193, 1234) + "01" * 120 in board.rf.read()
    assert (board.signals["ptt"], board.signals["rus_out"], board.rf.early_bits) == (0, 1, 0)


def test_an_assignment_that_no_radio_takes_up_is_dropped():
    board = idle_board()
    tell(board, LinkMessage(Type.ASSIGN, 2, 0, CallId(0x20, 9193, 1234)))
    start = board.wait_for_edge("ptt", "rising", within_ms=30).cycle
    assert 0.8 < (board.wait_for_edge("ptt", "falling", within_ms=1000).cycle - start) / SECOND < 0.95


@pytest.mark.parametrize("is_open", [True, False])
def test_low_speed_words_on_the_walsh_bits(is_open):
    board = talking_board(inverts=is_open)
    with board.record(["walsh1", "walsh2"]) as recording:
        board.run(ms=600)
    edges = recording.edges("walsh1")
    assert [edge[::2] for edge in edges] == [edge[::2] for edge in recording.edges("walsh2")]
    lengths = [(after.cycle - edge.cycle) / 6144 for edge, after in pairwise(edges)]
    assert lengths == pytest.approx([round(length) for length in lengths], abs=0.05)
    bits = "".join(str(edge.level) * round(length) for edge, length in zip(edges, lengths, strict=False))
    assert 2 * f"{0xE4:08b}{1234:016b}" in (inverted(bits) if is_open else bits)


@pytest.mark.parametrize(("word", "stays"), [(RADIO_WORD, 1), (RADIO_WORD[:-1] + "0", 0), ("1" * 24, 0)])
def test_only_the_callers_low_speed_data_holds_the_channel(word, stays):
    board = talking_board()
    board.write_low_speed(word * 15)
    board.run(ms=800)
    assert board.signals["ptt"]
    board.run(ms=1500)
    assert board.signals["ptt"] == stays


@pytest.mark.parametrize("flags", [0x00, 0x30], ids=["message trunked", "emergency, though told otherwise"])
def test_hang_time(flags):
    board = talking_board(flags)
    board.rf.write(burst(UNKEY, flags, 9193, 1234))
    muted = board.wait_for_edge("rus_out", "rising", within_ms=50).cycle
    assert 1.5 < (board.wait_for_edge("ptt", "falling", within_ms=2000).cycle - muted) / SECOND < 1.6
    assert burst(HANG, flags & 0x10, 9193, 1234) in board.rf.read()


MORSE = {
    "ABCDEFG": ".- -... -.-. -.. . ..-. --.",
    "HIJKLMN": ".... .. .--- -.- .-.. -- -.",
    "OPQRSTU": "--- .--. --.- .-. ... - ..-",
    "VWXYZ": "...- .-- -..- -.-- --..",
    "01234": "----- .---- ..--- ...-- ....-",
    "56789": "..... -.... --... ---.. ----.",
}


@pytest.mark.parametrize("call_sign", MORSE)
def test_morse_at_twenty_words_a_minute(call_sign, started):
    board = idle_board()
    tell(board, identify_message(call_sign))
    board.wait_for_edge("ptt", "falling", within_ms=8000)
    bits = board.rf.read()
    tones = [bits[at : at + 8] == "11110000" for at in range(bits.index("11110000"), len(bits), 8)]
    marks = {(True, 1): ".", (True, 3): "-", (False, 1): "", (False, 3): " "}
    runs = [(is_tone, len(list(run)) / 72) for is_tone, run in groupby(tones)][:-1]  # a dot is 60 ms
    assert all(abs(dots - round(dots)) < 0.08 for _, dots in runs)
    assert "".join(marks[is_tone, round(dots)] for is_tone, dots in runs) == MORSE[call_sign]

    site = started(channels=2, downlink=False, call_sign=call_sign)
    site.do("identify")
    assert site.wait_for_event("identified", within_ms=8000).details == {"channel": 2, "call_sign": call_sign}


def test_two_identifications_use_two_channels_and_failsoft_has_none(started, noted):
    site = started(call_sign="E")
    site.do("identify")
    site.do("identify")
    site.run(ms=800)
    assert noted(site, "identified", "channel") == [(2,), (3,)]
    site.fail("site-controllers")
    site.do("identify")
    site.wait_for_event("not_identified", within_ms=30)


def test_every_service_to_every_destination(started, mode, outcome_of, noted):
    site = started(mode)
    targets = [{"group": 1234}, {"to_radio": 4321}, {"to": "telephone"}, {"to": "console"}]
    for service, (caller, target) in product(
        ["voice", "data", "voice-guard"], [*product([9193], targets), *product(["console"], targets[:2])]
    ):
        call = outcome_of(site, caller, service=service, **target)
        assert (call.outcome, call.mode, call.trunking) == ("completed", mode, "transmission"), call
        # In failsoft the console's first request may come while the control channel listens for a controller.
        assert call.granted - call.requested < (0.5 if call.radio or mode == "trunked" else 1) * SECOND, call
        if service != "voice" and call.radio:
            assert call.payload_repeated >= call.payload_sent - 4 > 8, call
        site.run(ms=300)
        assert [number for number, board in site.boards.items() if board.signals["ptt"]] == [1], call
    assert noted(site, "console_hears", "radio") == [(9193,)] * 3


def test_a_long_console_call_is_kept_up(started, mode, outcome_of):
    assert outcome_of(started(mode), "console", group=5, length="6s").outcome == "completed"


@pytest.mark.parametrize(
    ("first", "answer"), [({"group": 5}, {"group": 5}), ({"to_radio": 2}, {"to_radio": 1})]
)
def test_an_answer_in_hang_time_keeps_the_channel(started, outcome_of, first, answer):
    site = started(trunking="message")
    call = outcome_of(site, 1, **first)
    with site.boards[call.channel].record("ptt") as recording:
        site.run(ms=700)
        reply = outcome_of(site, 2, length="2s", **answer)
    assert (reply.outcome, reply.channel, reply.trunking) == ("completed", call.channel, "message")
    assert not recording.edges()


def test_auto_trunks_by_message_until_half_the_channels_are_busy(started):
    site = started(channels=5, trunking="auto")
    for radio in range(1, 5):
        site.call(radio, group=radio, length="3s")
        site.run(ms=400)
    assert [call.trunking for call in site.calls] == ["message", "message", "transmission", "transmission"]


def test_an_emergency_goes_first_and_is_message_trunked(started, mode):
    site = started(mode, channels=2)
    for radio in range(1, 5):
        site.call(radio, group=radio, length="1.5s" if radio == 1 else "0.4s", emergency=radio == 4)
        site.run(ms=300)
    site.run(ms=6000)
    calls = sorted(site.calls, key=lambda call: call.granted)
    assert [(call.radio, call.was_queued, call.trunking, call.outcome) for call in calls] == [
        (1, False, "transmission", "completed"),
        (4, True, "message", "completed"),
        (2, True, "transmission", "completed"),
        (3, True, "transmission", "completed"),
    ]


def test_refusals(started, mode, outcome_of):
    alone = started(mode, channels=1)
    alone.run(ms=500)
    assert outcome_of(alone, group=1).cause == "system busy"
    site = started(mode, channels=2)
    site.call(1, group=1, length="20s")
    site.run(ms=300)
    assert outcome_of(site, 1, group=2).cause == "the caller is already in a call"
    assert outcome_of(site, 2, group=2).cause == "queued too long"


def test_late_entry(started, mode, noted):
    radios = [{"id": 1, "group": 5}, {"id": 2, "group": 5, "switched_on": "8s"}, {"id": 3, "group": 6}]
    site = started(mode, radio=radios)
    call = site.call(9193, group=5, length="10s")
    site.run(ms=8200 - site.cycles / 921.6)
    assert noted(site, "radio_joins", "radio", "channel", "late") == [
        (1, call.channel, False),
        (2, call.channel, True),
    ]


def test_a_patch_joins_groups_until_it_is_ended(started, mode, outcome_of, noted):
    site = started(mode, radio=[{"id": 1, "group": 6}])
    site.do("patch", patch=2001, groups=[5, 6])
    site.run(ms=1000)
    assert noted(site, "patch", "patch", "group") == [(2001, 5), (2001, 6)]
    outcome_of(site, group=5)
    site.do("unpatch", patch=2001)
    site.run(ms=8000)
    outcome_of(site, group=5)
    assert noted(site, "radio_joins", "radio") == [(1,)]


def test_the_console_asks_about_the_site(started, mode):
    site = started(mode, channels=4)
    site.call(1, group=1, length="3s")
    site.run(ms=400)
    site.do("ask-site")
    report = site.wait_for_event("site_report", within_ms=1000)
    assert report.details == {"control_channel": 1, "failsoft": mode == "failsoft", "working": 3, "idle": 2}
