"""Digital Channel Guard: the codes, their Golay words, and which of them sound alike."""

from functools import cache

BITS_PER_SECOND = 134.4
WORD_BITS = 23

_STANDARD = """
    023 025 026 031 032 043 047 051 054 065 071 072 073 074 114 115 116 125 131 132 134 143 152 155 156
    162 165 172 174 205 223 226 243 244 245 251 261 263 265 271 306 311 315 331 343 346 351 364 365 371
    411 412 413 423 431 432 445 464 465 466 503 506 516 532 546 565 606 612 624 627 631 632 654 662 664
    703 712 723 731 732 734 743 754
"""
_ADDED = """
    036 053 122 145 212 225 246 252 255 266 274 325 332 356 446 452 454 455 462 523 526
"""
STANDARD_CODES = tuple(_STANDARD.split())
CODES = tuple(sorted([*STANDARD_CODES, *_ADDED.split()]))

_GENERATOR = 0xC75
_DATA_BITS = 12
_CODE_MASK = 0o777
_MARKER = 0o4000
_ALL_ONES = 2**WORD_BITS - 1


def word_of(code: str) -> int:
    """The word of three octal digits, with I in front to invert it. Bit 0 is sent first."""
    data = _MARKER | int(code.removeprefix("I"), 8)
    remainder = data << (WORD_BITS - _DATA_BITS)
    for shift in reversed(range(_DATA_BITS)):
        if remainder >> (shift + WORD_BITS - _DATA_BITS) & 1:
            remainder ^= _GENERATOR << shift
    word = remainder << _DATA_BITS | data
    return word ^ _ALL_ONES if code.startswith("I") else word


@cache
def equivalents(code: str) -> tuple[str, ...]:
    """The other uninverted codes with the same bit stream, since nothing marks where a word starts."""
    word = word_of(code)
    turns = ((word >> by | word << (WORD_BITS - by)) & _ALL_ONES for by in range(WORD_BITS))
    found = {f"{turn & _CODE_MASK:03o}" for turn in turns if turn & 0o7000 == _MARKER}
    return tuple(sorted(found - {code}))


def primary(code: str) -> str | None:
    """The one of `CODES` that a receiver hears, if any."""
    return next((same for same in (code, *equivalents(code)) if same in CODES), None)


def other_names(code: str) -> tuple[str, ...]:
    """For one of `CODES`: its equivalents, then the inverted code that sounds the same."""
    return (*equivalents(code), f"I{primary(f'I{code}')}")
