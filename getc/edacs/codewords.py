"""Codewords and frames. Bits are text of 0 and 1, first sent first."""

from functools import cache, lru_cache
from itertools import combinations

FRAME_SYNC = f"{0x555557125555:048b}"
FRAME_BITS = 288
WORD_BITS = 28
CODEWORD_BITS = 40
COPIES_BITS = 3 * CODEWORD_BITS

_CHECK_BITS = CODEWORD_BITS - WORD_BITS
_GENERATOR = 0x1539
_ALL_ONES = (1 << CODEWORD_BITS) - 1


def _remainder(value: int) -> int:
    while (excess := value.bit_length() - _GENERATOR.bit_length()) >= 0:
        value ^= _GENERATOR << excess
    return value


def encode(word: int) -> int:
    """A 28-bit word followed by its 12 check bits: BCH(63,51), shortened."""
    return word << _CHECK_BITS | _remainder(word << _CHECK_BITS)


@cache
def _errors_by_syndrome() -> dict[int, int]:
    bits = [1 << place for place in range(CODEWORD_BITS)]
    return {_remainder(error): error for error in (0, *bits, *map(sum, combinations(bits, 2)))}


def correct(codeword: int) -> int | None:
    """The word, with up to two wrong bits put right. None if it cannot be."""
    error = _errors_by_syndrome().get(_remainder(codeword))
    return None if error is None else (codeword ^ error) >> _CHECK_BITS


@lru_cache(maxsize=1024)
def word_to_bits(word: int) -> str:
    """Its codeword three times, the middle one inverted."""
    codeword = encode(word)
    return f"{codeword:040b}{codeword ^ _ALL_ONES:040b}{codeword:040b}"


@lru_cache(maxsize=1024)
def word_from_bits(bits: str) -> int | None:
    """Vote on the three copies, and correct."""
    copies = int(bits, 2)
    first, second, third = (
        copies >> 2 * CODEWORD_BITS,
        ~copies >> CODEWORD_BITS & _ALL_ONES,
        copies & _ALL_ONES,
    )
    return correct(first & second | first & third | second & third)


def frame_to_bits(first: int, second: int) -> str:
    return FRAME_SYNC + word_to_bits(first) + word_to_bits(second)


def differing_bits(one: str, other: str) -> int:
    return 0 if one == other else (int(one, 2) ^ int(other, 2)).bit_count()
