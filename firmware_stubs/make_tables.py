"""Prints the firmware's look-up tables as C macros."""

from itertools import combinations

BCH_GENERATOR = 0x1539
CRC_GENERATOR = 0x11021
CODEWORD_BITS = 40


def remainder(value: int, generator: int) -> int:
    while value.bit_length() >= generator.bit_length():
        value ^= generator << value.bit_length() - generator.bit_length()
    return value


def error_places() -> list[int]:
    """By syndrome: 1 + the place of one wrong bit, counted from the first sent; 0 for more than two."""
    places = [0] * 4096
    for count in (1, 2):
        for wrong in combinations(range(CODEWORD_BITS), count):
            pattern = sum(1 << CODEWORD_BITS - 1 - place for place in wrong)
            places[remainder(pattern, BCH_GENERATOR)] = wrong[0] + 1
    return places


def sequence_of_511_bits() -> list[int]:
    """ITU-T O.150's, x^9 + x^5 + 1. Eight times over, it fills whole bytes."""
    bits = [1] * 9
    while len(bits) < 8 * 511:
        bits.append(bits[-9] ^ bits[-5])
    return [int("".join(map(str, bits[at : at + 8])), 2) for at in range(0, len(bits), 8)]


def main() -> None:
    bch = [remainder(byte << 12, BCH_GENERATOR) for byte in range(256)]
    crc = [remainder(byte << 16, CRC_GENERATOR) for byte in range(256)]
    tables = {
        "BCH_TOP_EIGHT": [value >> 4 for value in bch],
        "BCH_LOW_FOUR": [value & 15 for value in bch],
        "BCH_ERROR_PLACES": error_places(),
        "CRC_HIGH": [value >> 8 for value in crc],
        "CRC_LOW": [value & 255 for value in crc],
        "TEST_SEQUENCE": sequence_of_511_bits(),
    }
    for name, values in tables.items():
        print(f"#define {name} {{{', '.join(map(str, values))}}}")


if __name__ == "__main__":
    main()
