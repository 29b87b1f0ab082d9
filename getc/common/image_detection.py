"""Tells text from raw 8051 code, and recognises files that are neither.

Doubt counts towards text: a dump taken for text is refused with a hint, but text taken for a dump would run.
"""

import re

from getc.common.decoding import BYTE_ORDER_MARKS, decode_text

_UNPACK = "; unpack it first"
_CONVERT = "; convert it to Intel HEX first"
_SIGNATURES = (
    (rb"\x7fELF", "an ELF file" + _CONVERT),
    (rb"(?:;.*\n)?X[HL][234]?\r?\nH [0-9A-F]+ areas", "an SDCC object file; link it and load the .ihx file"),
    (rb"PK(?:\x03\x04|\x05\x06)", "a zip archive" + _UNPACK),
    (rb"\x1f\x8b\x08", "a gzip file" + _UNPACK),
    (rb"BZh[1-9]1AY&SY", "a bzip2 file" + _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz file" + _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive" + _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive" + _UNPACK),
    (rb"(?s).{257}ustar[\x00 ]", "a tar archive" + _UNPACK),
    (rb"!<arch>\n", "a library of object files"),
    (rb'\{"format":"getc-emu saved machine"', "a saved machine, for getc debug or getc.load"),
    (rb"%PDF-", "a PDF document"),
    (rb"\x89PNG\r\n", "a PNG picture"),
    (rb"(?s)\xff\xd8\xff...(?:JFIF|Exif)", "a JPEG picture"),
    (rb"(?s)RIFF....WAVE", "a WAV sound file"),
)
_OMF_MODULE_HEADER = 0x02
_OMF_MODULE_END = 0x04
_OMF_MOST_RECORDS = 200_000

_SAMPLE_BYTES = 256 * 1024
_PADDING = b"\x00\x1a\xff"
_ASCII_TEXT = bytes(range(0x20, 0x7F)) + b"\t\n\r"
_RECORD_CHARACTERS = b"0123456789ABCDEFabcdef:Ss\r\n"
_WITHOUT_PARITY = bytes(range(128)) * 2
_TEXT_CONTROLS = frozenset("\t\n\f\v\b\x1b\xa0\xad\ufeff")
_SHORTEST_PROSE = 16
_JUMP_TO_SELF = b"\x80\xfe"

_RECORD = rb"(?::[0-9A-Fa-f]{10}|[Ss][0-9][0-9A-Fa-f]{8})"
_LONG_RECORD = re.compile(_RECORD + rb"[0-9A-Fa-f]{2}")
_PIECE_OF_RECORD = re.compile(rb"[0-9A-Fa-f]{8}")
_TWO_RECORDS = re.compile(_RECORD + rb"[0-9A-Fa-f]{0,510}\s{1,8}" + _RECORD)
_OPENS_WITH_RECORD = re.compile(rb"\s*(?::|[Ss][0-9])[0-9A-Fa-f]{6}")


def describe_foreign_file(data: bytes) -> str | None:
    """Say what `data` is, and what to do with it, if it is a known kind of file that is not an image."""
    for signature, description in _SIGNATURES:
        if re.match(signature, data):
            return description
    return "an OMF-51 object file" + _CONVERT if _is_omf51(data) else None


def _is_omf51(data: bytes) -> bool:
    """OMF-51 opens with 02, as LJMP does, so only a whole chain of true checksums counts."""
    position, has_header = 0, False
    for _ in range(_OMF_MOST_RECORDS):
        length = int.from_bytes(data[position + 1 : position + 3], "little")
        record = data[position : position + 3 + length]
        if not length or len(record) != 3 + length or sum(record) % 256:
            break
        if record[0] == _OMF_MODULE_END and has_header:
            return True
        has_header |= record[0] == _OMF_MODULE_HEADER
        position += len(record)
    return False


def is_text(data: bytes) -> bool:
    """Tell whether `data` is a text file, however damaged, rather than machine code."""
    return _has_records(data) or _is_prose(data[:_SAMPLE_BYTES])


def _has_records(data: bytes) -> bool:
    # Dropping NULs also turns UTF-16 into ASCII, even where damage has shifted it by a byte.
    narrow = data.translate(None, b"\x00\xfe\xff")[:_SAMPLE_BYTES].strip(_PADDING)
    if _OPENS_WITH_RECORD.match(narrow.translate(_WITHOUT_PARITY)) or _TWO_RECORDS.search(narrow):
        return True
    # A lone record counts only among text, because a monitor ROM may hold one as a string.
    text_share = _share(narrow, _ASCII_TEXT)
    if text_share >= 0.75 and _LONG_RECORD.search(narrow):
        return True
    if text_share >= 0.9 and _PIECE_OF_RECORD.search(narrow) and _JUMP_TO_SELF not in data:
        return True
    return len(narrow) >= 10 and b"00" in narrow and _share(narrow, _RECORD_CHARACTERS) >= 0.75


def _is_prose(data: bytes) -> bool:
    if _share(data, _ASCII_TEXT + b"\x1a") == 1:
        return True
    text = decode_text(data.rstrip(b"\xff")).lstrip("\0")
    strays = sum(not char.isprintable() and char not in _TEXT_CONTROLS for char in text)
    if data.startswith(BYTE_ORDER_MARKS) and text.isascii() and not strays:
        return bool(text) or data in BYTE_ORDER_MARKS
    # A few opcodes can spell anything, and a small program may be mostly its messages.
    if len(text) < _SHORTEST_PROSE or strays > len(text) // 100 or _JUMP_TO_SELF in data:
        return False
    return text.isascii() or "\n" in text or text.count(" ") >= len(text) / 10


def _share(data: bytes, wanted: bytes) -> float:
    return 1 - len(data.translate(None, wanted)) / max(len(data), 1)
