"""Reads bytes that were typed from a label or copied from a hex viewer, with or without addresses."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from getc.common.errors import InvalidValue
from getc.common.text import quoted

# A comment, a hex viewer's text column, or the frequency and area that follow a byte on a label.
_TRAILER = re.compile(r"#.*|//.*|^\s*;.*|\s[|>].*|(?<![0-9])8[0-9]{2}\.[0-9]{3}.*")
_XXD_LINE = re.compile(r"([0-9a-f]{8}:(?: (?:[0-9a-f]{2}){1,4}){1,16})  .{16}", re.IGNORECASE)
_MARKED_ADDRESS = re.compile(r"\s*(\w+)\s*[:=]")
_NUMBERED_LINE = re.compile(r"^\s*(\w+)[.)](?=\s)")
_ADDRESS_RANGE = re.compile(r"\s*([0-9a-f]{1,4})-([0-9a-f]{1,4})[:=\s](.*)", re.IGNORECASE)
_HYPHEN_BETWEEN_BYTES = re.compile(r"(?<=\b[0-9a-f]{2})-(?=[0-9a-f]{2}\b)", re.IGNORECASE)
_WORD = re.compile(r"[^\s,;:=\"'\[\]{}]+")
_NUMBER = re.compile(r"(?:0x|\$)?([0-9a-f]+)(?:h|\(h\))?", re.IGNORECASE)
_MOST_LINES = 20_000
# So many alternate words that count up are addresses, and no accident of the data.
_FEWEST_PAIRS = 8


@dataclass(frozen=True)
class _Line:
    number: int
    words: list[str]
    has_address: bool


def _digits(word: str) -> str | None:
    return found[1] if (found := _NUMBER.fullmatch(word)) else None


def _bytes(line: _Line, start: int) -> bytes:
    data = bytearray()
    for word in line.words[start:]:
        digits = _digits(word)
        if digits is None or len(digits) % 2:
            raise InvalidValue(f"line {line.number}: {quoted(word)} is not a byte of two hexadecimal digits")
        data += bytes.fromhex(digits)
    return bytes(data)


def _with_plain_marks(content: str) -> str:
    """Turns the addresses `9.`, `9)` and `9-16` into `9:`, and hyphens between bytes into spaces."""
    if found := _ADDRESS_RANGE.fullmatch(content):
        first, last, rest = found.groups()
        bases = (10, 16) if (first + last).isdigit() else (16,)
        if any(int(last, base) - int(first, base) + 1 == len(_WORD.findall(rest)) for base in bases):
            return f"{first}: {rest}"
    return _HYPHEN_BETWEEN_BYTES.sub(" ", _NUMBERED_LINE.sub(r"\1:", content))


def _is_title(words: list[str]) -> bool:
    are_text = [_digits(word) is None for word in words]
    return sum(are_text) * 2 >= len(words) or (all(are_text[:2]) and len(words[0]) > 2)


def _lines(text: str) -> list[_Line]:
    lines: list[_Line] = []
    for number, typed in enumerate(text.split("\n"), 1):
        content = _TRAILER.sub("", found[1] if (found := _XXD_LINE.fullmatch(typed)) else typed)
        content = _with_plain_marks(content)
        words = _WORD.findall(content)
        if words and (lines or not _is_title(words)):
            lines.append(_Line(number, words, _MARKED_ADDRESS.match(content) is not None))
        if len(lines) > _MOST_LINES:
            raise InvalidValue(f"has over {_MOST_LINES:,} lines of bytes, far more than any of these PROMs")
    return lines


def _with_addresses(lines: list[_Line], base: int, origin: int) -> bytes | _Line:
    """The bytes, or the first line whose address does not follow from those before it."""
    data, last, repeats = bytearray(), b"", False
    for line in lines:
        if line.words == ["*"]:  # hexdump's mark for repeated lines
            repeats = True
            continue
        digits = _digits(line.words[0]) or ""
        if not digits or len(digits) > 8 or (base == 10 and not digits.isdigit()):
            return line
        address = int(digits, base) - origin
        if repeats and last and address <= 0x10000:
            data += last * ((address - len(data)) // len(last))
        if address != len(data):
            return line
        last, repeats = _bytes(line, 1), False
        data += last
    return bytes(data)


def _in_pairs(lines: list[_Line]) -> bytes | None:
    """The bytes, if each follows its own address, in any number of columns."""
    words = [_digits(word) or "" for line in lines for word in line.words]
    addresses, data = words[0::2], words[1::2]
    if len(words) % 2 or len(data) < _FEWEST_PAIRS or any(len(byte) != 2 for byte in data):
        return None
    if not all(0 < len(address) <= 8 for address in addresses):
        return None
    for base in (10, 16) if "".join(addresses).isdigit() else (16,):
        by_address = {int(address, base): byte for address, byte in zip(addresses, data, strict=True)}
        for origin in (0, 1):
            if sorted(by_address) == list(in_order := range(origin, origin + len(data))):
                return bytes.fromhex("".join(by_address[address] for address in in_order))
    return None


def read_typed_bytes(text: str, sizes: Collection[int]) -> bytes:
    """Where the first column could be addresses or bytes, a total among `sizes` makes it bytes."""
    lines = _lines(text)
    if not lines:
        raise InvalidValue("holds text, but no Intel HEX, S-records or hexadecimal bytes")
    if (paired := _in_pairs(lines)) is not None:
        return paired
    is_marked = any(line.has_address for line in lines)
    first = lines[0].words
    is_unlike_data = len(first) > 1 and len(first[0]) != len(first[1]) and len(lines) > 1
    if not is_marked and not is_unlike_data:
        try:
            if len(plain := b"".join(_bytes(line, 0) for line in lines)) in sizes:
                return plain
        except InvalidValue:
            pass
    readings = [_with_addresses(lines, base, origin) for base in (16, 10) for origin in (0, 1)]
    for reading in readings:
        if isinstance(reading, bytes) and (is_marked or len(lines) > 1):
            return reading
    failures = [reading for reading in readings if isinstance(reading, _Line)]
    furthest = max(failures, key=lambda line: line.number, default=lines[0])
    if is_marked or lines.index(furthest) > 2:
        address = quoted(furthest.words[0])
        raise InvalidValue(
            f"line {furthest.number}: address {address} does not follow from the bytes before it"
        )
    return b"".join(_bytes(line, 0) for line in lines)
