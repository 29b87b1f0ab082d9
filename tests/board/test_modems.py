"""Modems U4 and U19. The bit clock ticks at each multiple of 96 cycles."""

import pytest

import getc
from getc.board import parts

TX_READY, RX_READY, SYNC_FOUND, OVERRUN, UNDERRUN, TX_BUSY = (1 << bit for bit in range(6))
TX_INTERRUPT, RX_INTERRUPT, RX_ENABLE, HUNT = (1 << bit for bit in range(4))
SYNC = "0101 0111 0001 0010"

KEY_UP = "OUT U20,80h | OUT MODEM_BOARD,1"  # RTS is on from reset
TRUE_DATA = {"exciter": {"inverts_data": False}}
START = 19_200  # a tick, by which the transmitter is up and CTS has come


class Modem:
    """One modem of a board that is keyed up, at cycle START."""

    def __init__(self, boot, name):
        self.boot, self.name = boot, name
        self.part, self.address, self.pin = {"rf": ("U4", 0xA080, 0), "line": ("U19", 0xA100, 1)}[name]

    def start(self, source="ORL PCON,#1"):
        """The source begins two cycles from now. MODEM is the modem's address, and `irq` its handler."""
        opening = f"LJMP main | ORG 3 | LJMP irq | ORG 13h | LJMP irq | main: {KEY_UP} | JB P1.7,$"
        ending = "" if "irq:" in source else "irq:"
        self.board = self.boot(
            f"{opening} | {source.replace('MODEM', self.part)}\n{ending}", profile=TRUE_DATA
        )
        self.board.run(START - self.board.cycles)
        self.board.drive("p1_7", 0)
        self.far = getattr(self.board, self.name)
        return self.board

    def to_tick(self, number):
        self.board.run(START + 96 * number - self.board.cycles)

    @property
    def status(self):
        return self.board.xram[self.address + 1]


@pytest.fixture(params=["rf", "line"])
def modem(request, boot):
    return Modem(boot, request.param)


def test_a_byte_leaves_at_9600_bits_a_second_from_bit_7(modem, edges_of):
    board = modem.start("OUT MODEM,4Ch")
    edges = edges_of(board, f"{modem.name}_tx")
    board.run(2000)
    assert edges == [
        (START + 96 * tick, level) for tick, level in [(1, 0), (2, 1), (3, 0), (5, 1), (7, 0), (9, 1)]
    ]
    assert (modem.far.bits_sent, modem.far.read(), modem.far.read()) == (8, "01001100", "")


def test_status_while_sending(modem):
    board = modem.start("OUT MODEM,0 | ORL PCON,#1")
    assert modem.status == TX_READY
    board.run(20)
    assert modem.status == 0
    for tick, status in [(1, TX_READY | TX_BUSY), (8, TX_READY | TX_BUSY), (9, TX_READY | UNDERRUN)]:
        modem.to_tick(tick)
        assert modem.status == status
    board.xram[modem.address] = 0
    assert modem.status == 0


def test_a_second_write_replaces_a_byte_that_has_not_begun(modem):
    modem.start("OUT MODEM,0FFh | OUT MODEM,81h").run(3000)
    assert modem.far.read() == "10000001"


FEED = "MOV DPTR,#MODEM | MOV A,R2 | MOVX @DPTR,A | INC R2"


@pytest.mark.parametrize(
    "feeder",
    [
        f"again: IN MODEM+1 | JNB ACC.0,again | {FEED} | SJMP again",
        f"MOV IE,#85h | OUT MODEM+1,{TX_INTERRUPT} | SJMP $ | irq: {FEED} | RETI",
    ],
    ids=["polled", "interrupt"],
)
def test_a_fed_modem_sends_without_a_gap(modem, events_of, feeder):
    board = modem.start(feeder)
    assert modem.far.wait_for(800, within_ms=100) == "".join(f"{byte:08b}" for byte in range(100))
    assert (board.cycles - START) // 96 == 800
    assert events_of(board, "sending", "modem") == [(START + 96, modem.name)]


def test_the_receiver_is_off_until_enabled(modem):
    board = modem.start()
    modem.far.write(bytes(4))
    board.run(5000)
    assert (modem.status, modem.far.unsent) == (TX_READY, 0)


def test_status_while_receiving(modem):
    board = modem.start(f"OUT MODEM+1,{RX_ENABLE} | ORL PCON,#1")
    modem.far.write(b"\x4c\x81")
    for tick, status, data in [
        (7, 0, 0),
        (8, RX_READY, 0x4C),
        (15, RX_READY, 0x4C),
        (16, RX_READY | OVERRUN, 0x81),
    ]:
        modem.to_tick(tick)
        assert (modem.status, board.xram[modem.address]) == (TX_READY | status, data)


def test_reading_the_data_clears_the_receivers_flags(modem):
    board = modem.start(
        f"OUT MODEM+1,{RX_ENABLE | HUNT} | full: IN MODEM+1 | JNB ACC.3,full | MOV B,A | IN MODEM"
    )
    modem.far.write(f"{SYNC} 00000001 00000010")
    modem.to_tick(33)
    assert board.sfr["B"] == TX_READY | RX_READY | SYNC_FOUND | OVERRUN
    assert (board.sfr["ACC"], modem.status) == (2, TX_READY)


RECEIVER = f"""
    MOV R0,#30h | MOV IE,#85h | OUT MODEM+1,{RX_INTERRUPT | RX_ENABLE | HUNT} | SJMP $
    irq: IN MODEM | MOV @R0,A | INC R0 | RETI
"""


@pytest.mark.parametrize("before", ["", "0", "10101", "0101 0111 0001 0011", "0101 0111 0001"])
def test_the_hunt_frames_bytes_after_the_sync_word(modem, before):
    board = modem.start(RECEIVER)
    modem.far.write(before + SYNC)
    modem.far.write(b"W\x12hi")  # the first two are the sync word again, and now only data
    modem.to_tick(modem.far.unsent + 9)
    assert board.iram[0x30 : board.iram[0]] == b"W\x12hi\xff"


def test_the_hunt_reports_the_sync_word_at_its_last_bit_and_can_begin_again(modem):
    board = modem.start(f"OUT MODEM+1,{RX_ENABLE | HUNT} | ORL PCON,#1")
    modem.far.write(SYNC)
    for tick, status in [(15, 0), (16, SYNC_FOUND), (24, SYNC_FOUND | RX_READY)]:
        modem.to_tick(tick)
        assert modem.status == TX_READY | status
    board.xram[modem.address + 1] = RX_ENABLE | HUNT
    modem.to_tick(1000)
    assert modem.status == TX_READY


@pytest.mark.parametrize(
    ("control", "expected"),
    [(RX_ENABLE, []), (RX_ENABLE | RX_INTERRUPT, [(START + 8 * 96, 0)]), (TX_INTERRUPT, [(START + 7, 0)])],
)
def test_each_modem_has_its_own_interrupt_pin(modem, edges_of, control, expected):
    board = modem.start(f"OUT MODEM+1,{control}")
    own, other = edges_of(board, f"int{modem.pin}"), edges_of(board, f"int{1 - modem.pin}")
    board.run(2000)
    assert (own, other) == (expected, [])


def test_corrupt_inverts_so_many_bits(modem):
    board = modem.start(RECEIVER)
    modem.far.write(SYNC + "0" * 16)
    modem.far.corrupt(3, at=START + 96 * 22)
    modem.to_tick(33)
    assert board.iram[0x30 : board.iram[0]] == b"\x03\x80"


@pytest.mark.parametrize(("rate", "fewest", "most"), [(0, 0, 0), (0.25, 90, 170), (1, 512, 512)])
def test_random_errors(modem, rate, fewest, most):
    def received():
        board = modem.start(RECEIVER)
        modem.far.write(SYNC)
        modem.far.write(bytes(64), error_rate=rate, seed=5)
        modem.to_tick(16 + 513)
        return board.iram[0x30:0x70]

    assert fewest <= int.from_bytes(received()).bit_count() <= most
    assert received() == received()


@pytest.mark.parametrize(("level", "bits"), [(0, "0" * 8), (1, "1" * 8)])
def test_stuck_data_lines(modem, level, bits):
    board = modem.start(f"OUT MODEM+1,{RX_ENABLE} | OUT MODEM,55h")
    board.stick(f"{modem.name}_tx", level)
    board.stick(f"{modem.name}_rx", level)
    modem.far.write(b"\x55")
    modem.to_tick(9)
    assert (modem.far.read(), f"{board.xram[modem.address]:08b}") == (bits, bits)


def test_a_snapshot_in_mid_byte(modem):
    board = modem.start(f"OUT MODEM,4Ch | {RECEIVER}")
    modem.far.write(SYNC + "01101001")
    board.run(333)
    snapshot = board.snapshot()
    for _ in range(2):
        board.restore(snapshot)
        modem.to_tick(25)
        assert (modem.far.read(), board.iram[0x30]) == ("01001100", 0x69)
        assert [event.kind for event in board.events].count("sending") == 1


FLOOD = "again: OUT {0},0F0h | DJNZ R0,$ | SJMP again"


def test_the_exciter_inverts_and_the_line_does_not(boot):
    board = boot(f"{KEY_UP} | JB T1,$ | OUT U4,0F0h | OUT U19,0F0h")
    board.run(ms=20)
    assert (board.rf.read(), board.line.read()) == ("00001111", "11110000")


def test_bits_before_the_transmitter_is_up_are_reported_and_lost(boot, events_of):
    board = boot(FLOOD.format("U4"))
    board.run(1000)
    board.xram[0xA800] = 0x80
    keyed = board.cycles
    assert 5568 < keyed < 5664
    board.run(ms=20)
    assert events_of(board, "early_bits", "modem", "cause") == [(4704, "rf", "no_ptt"), (5664, "rf", "ramp")]
    assert events_of(board, "transmitter_up") == [(keyed + 9216,)]
    assert events_of(board, "sending") == [(5664 + 9216,)]
    assert (board.rf.early_bits, board.rf.bits_sent) == (10 + 96, 96)


def test_the_line_needs_cts_and_the_external_clock(boot, events_of):
    board = boot(FLOOD.format("U19"))
    board.run(ms=20)
    assert [cause for _, cause in events_of(board, "early_bits", "cause")] == ["no_cts", "no_clock"]
    assert board.line.read() == ""
    board.xram[0xA1E7] = 1
    assert len(board.line.wait_for(8, within_ms=1)) == 8


def test_a_modem_board_with_cts_stuck_off_sends_nothing(boot):
    board = boot(f"{KEY_UP} | {FLOOD.format('U19')}")
    board.stick("cts", 0)
    board.run(ms=30)
    assert board.line.bits_sent == 0


def test_cts_follows_rts_after_15_ms_and_ends_with_it(run, events_of):
    board = run("OUT U21,1 | OUT U21,0 | JB P3.5,$ | OUT U21,1 | MOV C,P3.5")
    on = 4608 + 10 + 13_824
    assert events_of(board, "cts", "on") == [(on, True), (on + 2 + 5, False)]
    assert board.registers["C"] == 1


def test_unread_bits_make_way_for_newer(boot, monkeypatch):
    monkeypatch.setattr(parts, "KEPT_BITS", 64)
    board = boot(f"{KEY_UP} | {FLOOD.format('U4')}")
    board.run(ms=500)
    assert board.rf.bits_sent > 4000
    assert 64 <= len(board.rf.read()) < 72


@pytest.mark.parametrize(
    "bits", ["0100 1100", "0100_1100\n", b"L", bytearray(b"L"), [0, 1, 0, 0, 1, 1, 0, 0]]
)
def test_ways_to_give_bits(bits):
    assert parts.parse_bits(bits) == bytes([0, 1, 0, 0, 1, 1, 0, 0])


@pytest.mark.parametrize("bits", ["012", "0x1", [2], 5])
def test_what_is_not_bits(bits):
    with pytest.raises(getc.InvalidValue, match="bits are text"):
        parts.parse_bits(bits)
