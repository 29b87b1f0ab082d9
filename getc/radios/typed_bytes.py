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
_NUMBER = re.compile(r"(?:0x|\$)?([0-9a-f]+)(?:h|\(h\))?", re.IGNORECASE)
_MOST_LINES = 20_000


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


def _lines(text: str) -> list[_Line]:
    lines: list[_Line] = []
    for number, typed in enumerate(text.split("\n"), 1):
        content = _TRAILER.sub("", found[1] if (found := _XXD_LINE.fullmatch(typed)) else typed)
        words = re.findall(r"[^\s,;:=\"'\[\]{}]+", content)
        is_title = not lines and sum(_digits(word) is None for word in words) * 2 >= len(words)
        if words and not is_title:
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


def read_typed_bytes(text: str, sizes: Collection[int]) -> bytes:
    """Where the first column could be addresses or bytes, a total among `sizes` makes it bytes."""
    lines = _lines(text)
    if not lines:
        raise InvalidValue("holds text, but no Intel HEX, S-records or hexadecimal bytes")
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
