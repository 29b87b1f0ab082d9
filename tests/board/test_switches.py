import pytest
from hypothesis import given
from hypothesis import strategies as st

from getc.board.switches import Switches
from getc.common.errors import InvalidValue, UnknownName

BYTE = st.integers(0, 255)
DEFAULT = Switches(0x51, 0x80, 0x01)  # 1.0125 MHz above 850 is 81 steps


def test_defaults():
    assert Switches.for_channel() == DEFAULT


@pytest.mark.parametrize(
    ("frequency", "hz", "s1", "s2"),
    [
        ("850", 850_000_000, 0x00, 0x0),
        ("851,5875 MHz", 851_587_500, 0x7F, 0x0),
        (851.6, 851_600_000, 0x00, 0x1),  # code 128 skips S1-8
        (870, 870_000_000, 0x40, 0xC),
    ],
)
def test_frequency(frequency, hz, s1, s2):
    assert Switches.for_channel(frequency, 0, invert=False) == Switches(s1, s2, 0)
    assert Switches(s1, s2, 0).hz == hz


def test_a_code_beyond_870_mhz_has_no_frequency():
    switches = Switches(0x41, 0x0C, 1)
    assert (switches.frequency_code, switches.hz) == (1601, None)


@pytest.mark.parametrize(
    ("frequency", "nearest"),
    [("851.02", "851.0125 and 851.0250 MHz"), ("849.9875", "850.0000 MHz"), ("870.001", "870.0000 MHz")],
)
def test_a_bad_frequency_names_the_nearest(frequency, nearest):
    with pytest.raises(InvalidValue, match=f"nearest (is|are) {nearest}$"):
        Switches.for_channel(frequency)


def test_downlink_in_forced_failsoft():
    switches = Switches.for_channel(channel=26, invert=False, failsoft=True)
    assert switches == Switches(0x51, 0x00, 0b1001_1010)
    assert (switches.channel, switches.invert, switches.failsoft) == (26, False, True)


def test_roles():
    roles = [Switches.for_channel(channel=channel).role for channel in range(32)]
    reserved = ["reserved"]
    assert roles[:26] == [*reserved, *["site channel"] * 20, *reserved * 5]
    assert roles[26:] == ["downlink", "reserved", "console end", "reserved", "reserved", "test mode"]


@pytest.mark.parametrize("channel", [-1, 32, 1.5, True, None])
def test_a_bad_channel_is_refused(channel):
    with pytest.raises(InvalidValue, match="channel must be a whole number from 0 to 31"):
        Switches.for_channel(channel=channel)


def test_unused_positions_change_nothing():
    switches = Switches(0xD1, 0x70, 0x61)
    assert (switches.hz, switches.channel, switches.invert, switches.failsoft) == (
        851_012_500,
        1,
        False,
        False,
    )


@pytest.mark.parametrize(
    "value",
    [
        DEFAULT,
        (0x51, 0x80, 1),
        {"S3": 1, "s1": 0x51, "S2": "00000001"},
        "10001010 00000001 10000000",
        " ocCCOCOC / CCCCCCCO / OCCCCCCC\n",
        "10001010,00000001, 10000000",
        "S3=10000000 s1 = 10001010, S2: 0x80",
        "S1 10001010 S2 00000001 S3 10000000",
        "0x51 0X80 0x1",
    ],
)
def test_parse(value):
    assert Switches.parse(value) == DEFAULT


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("", "three groups"),
        ("10001010 00000001", "three groups"),
        ("10001010 0000001 10000000", "S2 '0000001' is neither"),
        ("51 80 01", "S1 '51' is neither"),
        ("0x51 0x80 0x100", "S3 '0x100' is neither"),
        ("0CCC0C0C CCCCCCCO OCCCCCCC", "digit 0 is closed but the letter O is open"),
        ("S1=0x51 S1=0x80 S3=0x01", "once each"),
        ({"S1": 0, "S2": 0}, "once each"),
        ({"S1": 0, "s1": 1, "S2": 0, "S3": 0}, "once each"),
        ((1, 2), "three values"),
        (None, "three values"),
        ((0, 256, 0), "S2 must be a whole number from 0 to 255"),
    ],
)
def test_parse_refuses(value, cause):
    with pytest.raises(InvalidValue, match=cause):
        Switches.parse(value)


@given(BYTE, BYTE, BYTE)
def test_text_reads_back(s1, s2, s3):
    assert Switches.parse(str(Switches(s1, s2, s3))) == Switches(s1, s2, s3)


def test_single_positions():
    assert DEFAULT.is_open("S2-8")
    assert not DEFAULT.is_open("s1-2")
    assert DEFAULT.with_position("S3-8", open=True) == Switches(0x51, 0x80, 0x81)
    assert DEFAULT.with_position("S1-1", open=False) == Switches(0x50, 0x80, 0x01)
    with pytest.raises(UnknownName, match="S1-9"):
        DEFAULT.is_open("S1-9")
