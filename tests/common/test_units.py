from decimal import Decimal

import pytest

from getc.common import units
from getc.common.errors import InvalidValue

RATE = 921_600


@pytest.mark.parametrize(
    "typed",
    [
        *(
            "851.0125",
            "851,0125",
            "851.0125MHz",
            " 851.0125\xa0mhz ",
            "851012.5 kHz",
            "851012,5",
            "851012500",
        ),
        *("851,012,500 Hz", "851 012 500", "851.012.500", "851,012.5 kHz", "0.8510125GHz", "8.510125e8"),
        *(851.0125, 851_012_500, Decimal("851.0125")),
    ],
)
def test_frequency_spellings(typed):
    assert units.parse_frequency_hz(typed) == 851_012_500


def test_a_comma_in_megahertz_is_decimal():
    assert units.parse_frequency_hz("851,025") == 851_025_000


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("851.0125001", "whole number of hertz; the nearest is 851.0125 MHz"),
        (851.0125000000002, "whole number of hertz"),
        ("851.01250000000000000000000000000000001", "whole number of hertz"),
        ("-851", "negative"),
        ("851 furlongs", "unknown unit"),
        ("851,025 kHz", "ambiguous"),
        ("1e999999999", "too large"),
        ("1e300", "too large"),
        *((bad, "not a frequency") for bad in ("", "MHz", "851 0125", "8.5.1", True, None, float("nan"))),
        pytest.param(10**5000, "not a frequency", id="huge"),
    ],
)
def test_bad_frequency(typed, cause):
    with pytest.raises(InvalidValue, match=cause):
        units.parse_frequency_hz(typed)


@pytest.mark.parametrize(
    ("hz", "shown"),
    [(851_012_500, "851.0125"), (850_000_000, "850.0000"), (851_006_250, "851.00625"), (-1, "-0.000001")],
)
def test_format_mhz(hz, shown):
    assert units.format_mhz(hz) == shown


@pytest.mark.parametrize(
    ("typed", "cycles"),
    [
        ("100ms", 92_160),
        ("2 s", 1_843_200),
        ("1,5s", 1_382_400),
        ("0,500 S", 460_800),
        (".1s", 92_160),
        ("40us", 37),
        ("40µs", 37),
        ("1ns", 1),
        ("3min", 165_888_000),
        ("1h", 3_317_760_000),
        ("5000 cycles", 5000),
        ("5,000 cycles", 5000),
        ("1e6cycles", 1_000_000),
        ("4611686018427387904 cycles", 2**62),
        ("0", 0),
        (0, 0),
    ],
)
def test_duration(typed, cycles):
    assert units.parse_duration_cycles(typed, RATE) == cycles


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("100", "needs a unit"),
        (0.1, "needs a unit"),
        ("3m", "unknown unit"),
        ("-1ms", "negative"),
        ("1,500ms", "write 1500 or 1.500"),
        ("1e999999999s", "too large"),
        ("1e-999999999s", "too small"),
        ("4611686018427387905 cycles", "too long"),
        *((bad, "not a duration") for bad in ("nan s", "inf", float("inf"), "1s 5ms", "")),
    ],
)
def test_bad_duration(typed, cause):
    with pytest.raises(InvalidValue, match=cause):
        units.parse_duration_cycles(typed, RATE)


@pytest.mark.parametrize(
    ("cycles", "shown"),
    [(0, "0.0 us"), (37, "40.1 us"), (18_432, "20.00 ms"), (921_599, "1.000 s"), (RATE * 3600, "3600.000 s")],
)
def test_format_duration(cycles, shown):
    assert units.format_duration(cycles, RATE) == shown


@pytest.mark.parametrize("typed", ["0x62", "0X0062", "62h", "062H", "$62", " 98 ", 98])
def test_address_spellings(typed):
    assert units.parse_address(typed, limit=99) == 98


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("0x10000", "outside 0x0000 to 0xFFFF"),
        (-1, "outside"),
        ("0062", "write 0x0062"),
        ("a800", "write 0xA800"),
        *((bad, "not an address") for bad in ("", "0x", "main", 1.5, True)),
    ],
)
def test_bad_address(typed, cause):
    with pytest.raises(InvalidValue, match=cause):
        units.parse_address(typed)


@pytest.mark.parametrize("typed", ["11.0592", "11,0592 MHz", "11059.2kHz", 11_059_200, 11.0592])
def test_crystal_spellings(typed):
    assert units.parse_crystal_hz(typed) == 11_059_200


@pytest.mark.parametrize(("typed", "cause"), [(0, "outside"), ("2GHz", "outside"), (32768, "needs a unit")])
def test_bad_crystal(typed, cause):
    with pytest.raises(InvalidValue, match=cause):
        units.parse_crystal_hz(typed)
