"""Each key of the board profile has its effect. Those of [addresses] are tested with the memory map."""

import re
import subprocess

import pytest
from support.programs import require

import getc
from getc.board.header import c_header
from getc.board.profile import DEFAULT_PROFILE


def changing(path, value):
    for key in reversed(path.split(".")):
        value = {key: value}
    return value


@pytest.mark.parametrize(
    ("key", "source", "kind", "since"),
    [
        ("manual.watchdog", "", "watchdog_reset", 4608),
        ("manual.transmitter_rise", "OUT U20,80h", "transmitter_up", 4613),
        ("modem_board.cts_delay", "", "cts", 4608),
    ],
)
def test_delays(boot, key, source, kind, since):
    assert (
        boot(source, profile=changing(key, "1000 cycles")).wait_for_event(kind, within_ms=5).cycle
        == since + 1000
    )


def test_reset_times(boot):
    board = boot(profile={"manual": {"reset_release": "10ms"}, "modem": {"watchdog_pulse": "20ms"}})
    assert board.cycles == 9216
    assert board.wait_for_event("reset_release", within_ms=3000).cycle == 9216 + 1_843_200 + 18_432


def test_bit_rate(boot, edges_of):
    board = boot("OUT U19,7Fh", profile=changing("manual.bit_rate", 4800))
    edges = edges_of(board, "line_tx")
    board.run(1000)
    assert edges == [(4608 + 192, 0), (4608 + 384, 1)]


@pytest.mark.parametrize(
    ("key", "signal", "level", "usual"),
    [
        ("synth_lock", "synth_lock", 1, "p1_0"),
        ("lsd_in", "lsd_in", 0, "p1_1"),
        ("sync_in", "sync_line", 0, "p3_4"),
        ("rf_interrupt", "rf_irq", 1, "p3_2"),
        ("line_interrupt", "line_irq", 1, "p3_3"),
    ],
)
def test_pins(boot, key, signal, level, usual):
    for pin, profile in ((usual, None), ("p1_6", changing(f"pins.{key}", "p1.6"))):
        board = boot(profile=profile)
        board.stick(signal, level)
        assert [
            name for name, high in board.signals.items() if re.fullmatch(r"p\d_\d", name) and not high
        ] == [pin]


@pytest.mark.parametrize("key", getc.Profile.load().as_dict()["latch_bits"])
def test_latch_bits(run, events_of, key):
    board = run("OUT U21,80h", profile=changing(f"latch_bits.{key}", "U21.7"))
    assert (board.signals[key], board.signals["sync_line"]) == (1, key != "sync_out")
    assert events_of(board, "leds", "lit") == [(4613, [key.upper()])] * (key in ("l1", "l2", "l6", "l7"))


def test_switch_buffers(boot):
    board = boot(switches=(1, 2, 3), profile={"switches": {"s1": "U8", "s2": "U9", "s3": "U7"}})
    assert board.xram[0xA800:0xC000:0x800] == b"\2\1\3"


REVERSED = [f"S2-{n}" for n in range(4, 0, -1)] + [f"S1-{n}" for n in range(7, 0, -1)]


def test_the_order_of_the_frequency_code():
    board = getc.Board(frequency="850.0375", profile=changing("switches.frequency_code", REVERSED))
    assert board.switches == getc.Switches(0x00, 0x8C, 0x01)


def test_modem_registers(boot):
    registers = {"data_register": 2, "status_register": 0, "control_register": 1, "watchdog_register": 0}
    board = boot("OUT U4+2,0 | OUT U4,0", profile={"modem": registers})
    assert board.xram[0xA080:0xA083] == b"\1\xff\0"
    board.run(5)
    assert board.xram[0xA080] == 0
    assert board.wait_for_event("watchdog_reset", within_ms=2001).cycle == 4618 + 1_843_200


def test_control_register(run):
    assert run("OUT U4+2,1", profile=changing("modem.control_register", 2)).signals["rf_irq"] == 1


@pytest.mark.parametrize(("key", "bit"), getc.Profile.load().as_dict()["modem"]["status_bits"].items())
def test_status_bits(boot, key, bit):
    def statuses(profile):
        board = boot("OUT U4,0 | OUT U4+1,0Ch", profile=profile)
        board.rf.write(b"\x57\x12")
        return [board.run(300) and board.xram[0xA081] for _ in range(12)]

    usual = statuses(None)
    moved = [status & ~(1 << bit) | (status >> bit & 1) << 7 for status in usual]
    assert statuses(changing(f"modem.status_bits.{key}", 7)) == moved != usual


@pytest.mark.parametrize(
    ("key", "others", "interrupts"),
    [("tx_interrupt", 0, 1), ("rx_interrupt", 4, 1), ("rx_enable", 2, 1), ("hunt", 6, 0)],
)
def test_control_bits(boot, key, others, interrupts):
    for profile, level in ((None, 1 - interrupts), (changing(f"modem.control_bits.{key}", 7), interrupts)):
        board = boot(f"OUT U4+1,{0x80 | others}", profile=profile)
        board.run(1000)
        assert board.signals["rf_irq"] == level


def test_sync_word_and_bit_order(boot):
    modem = {"sync_word": 0b1100_0100_100, "sync_bits": 11, "lsb_first": True}
    board = boot("OUT U4+1,0Ch | OUT MODEM_BOARD,1 | JB T1,$ | OUT U19,3", profile={"modem": modem})
    board.rf.write("000 1100 0100 100 1010 0000")
    board.run(23 * 96)
    assert (board.xram[0xA080], board.line.wait_for(8, within_ms=20)) == (5, "11000000")


def test_external_clock_bit(run, events_of):
    board = run(
        "OUT MODEM_BOARD,1 | OUT MODEM_BOARD,8", profile=changing("modem_board.external_clock_bit", 3)
    )
    assert events_of(board, "modem_board", "external_clock") == [(4613, False), (4618, True)]


@pytest.mark.parametrize(
    ("exciter", "hz", "lock_cycles"),
    [
        ({"lock_time": "10ms"}, 851_012_500, 9216),
        ({"reference": "10.1MHz"}, 859_522_625, 13_824),
        ({"lowest_lock": "852MHz"}, 851_012_500, None),
        ({"highest_lock": "851MHz"}, 851_012_500, None),
    ],
)
def test_exciter(events_of, exciter, hz, lock_cycles):
    board = getc.Board(profile={"exciter": exciter})
    load = board.wait_for_synth_load(within_ms=20)
    board.run(ms=20)
    assert (load.hz, events_of(board, "synth_lock")) == (
        hz,
        [(load.cycle + lock_cycles,)] if lock_cycles else [],
    )


# ---- reading profiles

SMALL = 'version = 1\n[manual]\nwatchdog = "1s"\n'


def test_a_copy_of_our_file_changes_nothing():
    assert getc.Profile.load(DEFAULT_PROFILE) == getc.Profile.load()


@pytest.mark.parametrize(
    "content",
    [SMALL.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16")]
    + [SMALL.replace("\n", end).encode() for end in ("\r\n", "\r")]
    + [SMALL.replace(" ", "\N{NO-BREAK SPACE}").encode()]
    + [SMALL.encode() + b"# 104 \xb5s\n", SMALL.encode() + b"\x1a"],
    ids=["plain", "BOM", "UTF-16", "CRLF", "CR", "no-break space", "Latin-1", "Ctrl-Z"],
)
def test_a_file_as_editors_leave_it(tmp_path, content):
    (tmp_path / "mine.toml").write_bytes(content)
    assert getc.Board(profile=tmp_path / "mine.toml").profile == getc.Profile.load(
        {"manual": {"watchdog": "1s"}}
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "must say 'version = 1'"),
        ("version = '1'", "version: Expected `int`"),
        ("version = 2", "version 2 is not"),
        ("version = 1\n[manual", "line 2|end of document"),
        ("version = 1\n[pin]", "did you mean 'pins'"),
        ("version = 1\npins = 3", "pins"),
        ("version = 1\npins.synth_lok = 'P1.0'", "did you mean 'synth_lock'"),
        ("version = 1\npins.synth_lock = 'P4.0'", "synth_lock: 'P4.0' is not a pin"),
        ("version = 1\nlatch_bits.l1 = 'U38.8'", "l1: 'U38.8' is not a bit"),
        ("version = 1\nmanual.watchdog = 2", "manual.watchdog"),
        ("version = 1\nmanual.watchdog = '2'", "needs a unit"),
        ("version = 1\nmanual.watchdog = '0s'", "not from 5 cycles"),
        ("version = 1\nmanual.bit_rate = 0", "manual.bit_rate"),
        ("version = 1\nswitches.s1 = 'U8'", "a buffer each"),
        ("version = 1\nswitches.frequency_code = ['S1-1']", "once each"),
        ("version = 1\naddresses.prom_size = 3", "addresses.prom_size"),
        ("version = 1\naddresses.ram_ignores = 1", "ram_ignores has bits"),
        ("version = 1\nmodem.sync_bits = 8", "more than the 8 bits"),
        ("version = 1\nmodem.data_register = 1", "must differ"),
        ("version = 1\nmodem.status_bits.overrun = 8", "status_bits.overrun"),
        ("version = 1\nexciter.reference = '0'", "not from 1 Hz"),
        ("version = 1\nexciter.lowest_lock = '900MHz'", "lowest_lock is above highest_lock"),
        ("version = 1\na = " + "[" * 5000, "."),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_profile_gives_one_line_that_names_the_file(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(getc.FileError, match=rf"mine\.toml: .*({message})") as caught:
        getc.Board(profile=tmp_path / "mine.toml")
    assert str(caught.value).isprintable()


# ---- the C header


def definitions(profile=None):
    return dict(re.findall(r"#define (\w+(?:\([^)]*\))?) (.*)", c_header(getc.Profile.load(profile))))


def test_the_header_has_the_manuals_addresses_and_bits():
    assert (
        definitions().items()
        >= {
            "RF_MODEM": "0xA080",
            "LINE_MODEM": "0xA100",
            "MODEM_BOARD": "DEVICE(0xA1E7)",
            "SWITCH_S1": "DEVICE(0xB800)",
            "LATCH_U20_ADDRESS": "0xA800",
            "OUT_PTT": "0x80",
            "OUT_RUS_OUT": "0x04",
            "OUT_RUS_OUT_LATCH": "1 /* U21 */",
            "PIN_CTS": "P3_5",
        }.items()
    )


@pytest.mark.parametrize("order", [None, REVERSED], ids=["ours", "reversed"])
def test_firmware_built_with_the_header_fits_its_profile(tmp_path, order):
    changes = {
        "pins": {"lsd_in": "P1.5"},
        "latch_bits": {"l1": "U21.7"},
        "switches": {"s1": "U9", "s3": "U7"} | ({"frequency_code": order} if order else {}),
        "modem": {"control_register": 2, "control_bits": {"tx_interrupt": 6}},
        "modem_board": {"external_clock_bit": 5},
    }
    (tmp_path / "board.h").write_text(c_header(getc.Profile.load(changes)))
    (tmp_path / "main.c").write_text("""
        #include "board.h"
        void main(void) {
            uint16_t code = FREQUENCY_CODE(SWITCH_S1, SWITCH_S2);
            DEVICE(0) = code >> 8;
            DEVICE(1) = code;
            DEVICE(2) = PIN_LSD_IN ? 1 : 2;
            DEVICE(LATCH_U20_ADDRESS + 0x800 * OUT_L1_LATCH) = OUT_L1;
            MODEM_CONTROL(LINE_MODEM) = MODEM_TX_INTERRUPT;
            MODEM_BOARD = MODEM_BOARD_EXTERNAL_CLOCK;
            for (;;);
        }
    """)
    subprocess.run([require("sdcc"), "--Werror", "main.c"], cwd=tmp_path, check=True, timeout=120)
    board = getc.Board(tmp_path / "main.ihx", frequency="865.4125", profile=changes)
    board.drive("lsd_in", 0)
    assert board.wait_for_event("modem_board", within_ms=20).external_clock
    assert (int.from_bytes(board.xram[:2]), board.xram[2]) == (1233, 2)
    assert (board.leds["L1"], board.signals["line_irq"]) == (True, 1)
