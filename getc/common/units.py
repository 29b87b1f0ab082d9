"""Frequencies, durations and addresses as people type and read them. All arithmetic is exact."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction

from getc.common.errors import InvalidValue
from getc.common.text import quoted

Quantity = str | int | float | Decimal

MAX_CYCLES = 2**62

_KHZ = 10**3
_MHZ = 10**6
_GHZ = 10**9
_HZ_PER_UNIT = {"hz": 1, "khz": _KHZ, "k": _KHZ, "mhz": _MHZ, "m": _MHZ, "ghz": _GHZ}

_CYCLE_UNITS = ("cycles", "cycle", "cyc")
_SECONDS_PER_UNIT = {
    spelling: seconds
    for spellings, seconds in (
        ("ns nsec nanosecond nanoseconds", Fraction(1, 10**9)),
        # casefold() turns the micro sign into this letter.
        ("us \N{GREEK SMALL LETTER MU}s usec microsecond microseconds", Fraction(1, 10**6)),
        ("ms msec millisecond milliseconds", Fraction(1, 10**3)),
        ("s sec secs second seconds", Fraction(1)),
        ("min mins minute minutes", Fraction(60)),
        ("h hr hrs hour hours", Fraction(3600)),
    )
    for spelling in spellings.split()
}

# These two bounds keep the exact arithmetic instant.
_LONGEST_TEXT = 100
_LARGEST_EXPONENT = 400

_QUANTITY = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[.,]?[0-9][0-9.,_' ]*?)(?:e(?P<exponent>[-+]?[0-9]+))? ?(?P<unit>[^\W\d_]*)"
)
_UNGROUPED = re.compile(r"(?P<whole>[0-9]*)(?:[.,](?P<fraction>[0-9]*))?")
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[.,_' ])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<fraction>[0-9]*))?"
)
_COMMA_THEN_THREE_DIGITS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_HEX_ADDRESS = re.compile(r"(?:0x|\$)([0-9a-f]+)|([0-9a-f]+)h")


def parse_frequency_hz(value: Quantity) -> int:
    """Read a radio frequency. A bare number is MHz below 10,000, kHz below 10,000,000, and otherwise Hz."""
    number, unit = _read_quantity(value, "frequency", "851.0125 or 851.0125MHz")
    if not unit:
        unit = "mhz" if number < 10_000 else "khz" if number < 10_000_000 else "hz"
    return _whole_hz(value, "frequency", number, unit)


def parse_crystal_hz(value: Quantity) -> int:
    """Read a crystal frequency. A bare number is MHz below 1,000 and Hz from 100,000."""
    what = "crystal frequency"
    number, unit = _read_quantity(value, what, "11.0592 or 12MHz")
    if not unit:
        # 32768 is a real crystal both in Hz and in kHz.
        if 1_000 <= number < 100_000:
            raise InvalidValue(f"{what} {quoted(value)} needs a unit: Hz, kHz or MHz")
        unit = "mhz" if number < 1_000 else "hz"
    hz = _whole_hz(value, what, number, unit)
    if not _KHZ <= hz <= _GHZ:
        raise InvalidValue(f"{what} {quoted(value)} is outside 1 kHz to 1000 MHz")
    return hz


def _whole_hz(value: Quantity, what: str, number: Fraction, unit: str) -> int:
    if unit not in _HZ_PER_UNIT:
        raise InvalidValue(f"{what} {quoted(value)} has an unknown unit; use MHz, kHz or Hz")
    hz = number * _HZ_PER_UNIT[unit]
    if hz > 1000 * _GHZ:
        raise InvalidValue(f"{what} {quoted(value)} is too large")
    if hz.denominator != 1:
        nearest = f"{format_mhz(round(hz))} MHz"
        raise InvalidValue(f"{what} {quoted(value)} is not a whole number of hertz; the nearest is {nearest}")
    return int(hz)


def format_mhz(hz: int) -> str:
    """Show a frequency in MHz, without the unit: four decimals, or more if it needs them."""
    whole, fraction = divmod(abs(hz), _MHZ)
    decimals = f"{fraction:06d}".rstrip("0").ljust(4, "0")
    return f"{'-' if hz < 0 else ''}{whole}.{decimals}"


def parse_duration_cycles(value: Quantity, cycles_per_second: int | float | Fraction) -> int:
    """Read a duration such as "100ms" or "5000 cycles", rounded up to whole machine cycles."""
    number, unit = _read_quantity(value, "duration", "100ms, 2s or 5000 cycles")
    if unit in _SECONDS_PER_UNIT:
        cycles = math.ceil(number * _SECONDS_PER_UNIT[unit] * Fraction(cycles_per_second))
    elif unit in _CYCLE_UNITS or (not unit and number == 0):
        cycles = math.ceil(number)
    else:
        problem = "has an unknown unit; use" if unit else "needs a unit:"
        raise InvalidValue(f"duration {quoted(value)} {problem} us, ms, s, min, h or cycles")
    if cycles > MAX_CYCLES:
        raise InvalidValue(f"duration {quoted(value)} is too long: the limit is 2**62 cycles")
    return cycles


def format_duration(cycles: int, cycles_per_second: int | float | Fraction) -> str:
    """Show a number of machine cycles as a time: "40.1 us", "20.00 ms" or "2.000 s"."""
    seconds = abs(cycles) / Fraction(cycles_per_second)
    for unit, per_second, decimals in (("us", 10**6, 1), ("ms", 10**3, 2), ("s", 1, 3)):  # noqa: B007
        whole, fraction = divmod(round(seconds * per_second * 10**decimals), 10**decimals)
        if whole < 1000:
            break
    return f"{'-' if cycles < 0 else ''}{whole}.{fraction:0{decimals}d} {unit}"


def parse_address(value: str | int, *, limit: int = 0x10000) -> int:
    """Read an address below `limit`: hexadecimal as 0x62, 62h or $62, or decimal as 98."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        address = int(value)
    else:
        address = _read_address(value)
    if not 0 <= address < limit:
        raise InvalidValue(f"address {quoted(value)} is outside 0x0000 to 0x{limit - 1:04X}")
    return address


def _read_address(value: object) -> int:
    text = value.strip().lower() if isinstance(value, str) and len(value) <= _LONGEST_TEXT else ""
    if match := _HEX_ADDRESS.fullmatch(text):
        return int(match[1] or match[2], 16)
    if re.fullmatch(r"0*[0-9]|-?[1-9][0-9]*", text):
        return int(text)
    # Listings print hexadecimal as 0062, so reading that as decimal would be a silent mistake.
    if re.fullmatch(r"[0-9a-f]{1,8}", text):
        raise InvalidValue(f"address {quoted(value)} looks hexadecimal; if it is, write 0x{text.upper()}")
    raise InvalidValue(f"{quoted(value)} is not an address; write it like 0x62, 62h, $62 or 98")


def _read_quantity(value: object, what: str, examples: str) -> tuple[Fraction, str]:
    """Split a value into a number that is not negative and a lower-case unit, which may be empty."""
    text = _as_text(value)
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST_TEXT else None
    digits = match["digits"].rstrip() if match else ""
    parts = _UNGROUPED.fullmatch(digits) or _GROUPED.fullmatch(digits)
    if match is None or parts is None:
        raise InvalidValue(f"{quoted(value)} is not a {what}; write it like {examples}")
    unit = match["unit"]
    whole, fraction = re.sub(r"\D", "", parts["whole"]), parts["fraction"] or ""

    # The comma in 1,500 may mark thousands or decimals. Only some units settle which.
    if _COMMA_THEN_THREE_DIGITS.fullmatch(digits):
        if unit == "hz" or unit in _CYCLE_UNITS:
            whole, fraction = whole + fraction, ""
        elif unit in ("khz", "k") or unit in _SECONDS_PER_UNIT:
            readings = f"{whole}{fraction} or {whole}.{fraction}"
            raise InvalidValue(f"the comma in {what} {quoted(value)} is ambiguous; write {readings}")

    exponent = int(match["exponent"] or 0)
    if abs(exponent) > _LARGEST_EXPONENT:
        raise InvalidValue(f"{what} {quoted(value)} is too {'large' if exponent > 0 else 'small'}")
    number = int(whole + fraction) * Fraction(10) ** (exponent - len(fraction))
    if number and match["sign"] == "-":
        raise InvalidValue(f"{what} {quoted(value)} is negative")
    return number, unit


def _as_text(value: object) -> str:
    """Spell a value as it would be typed; empty for what cannot be a quantity."""
    if isinstance(value, str | Decimal):
        return " ".join(str(value).casefold().split())
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value) if abs(int(value)) < 10**_LONGEST_TEXT else ""
    return ""
