"""Turns the bytes of a text file into text, whatever editor or old tool saved it."""

import codecs

CTRL_Z = "\x1a"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
BYTE_ORDER_MARKS = (*_ENCODING_BY_MARK, codecs.BOM_UTF8)

_SAMPLE_BYTES = 4096


def decode_text(data: bytes) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or else Latin-1. Never fails.

    Every line end becomes LF. The byte-order mark goes, and so does NUL or Ctrl-Z padding at the end.
    """
    text = _decode(data).lstrip("\ufeff").rstrip("\0" + CTRL_Z)
    # CR CR LF is what a second text-mode copy makes of CR LF.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    if encoding := _wide_encoding(data):
        if len(data) % 2:
            # A byte-wide tool added a Ctrl-Z or line end, or cut the last NUL.
            data = data[:-1] if data[-1] in b"\x1a\r\n" else data + b"\0"
        return data.decode(encoding, errors="replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _ENCODING_BY_MARK.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a NUL in every other byte.
    padding = len(data) - len(data.lstrip(b"\0"))
    start = padding - padding % 2
    sample = data[start : start + _SAMPLE_BYTES].rstrip(CTRL_Z.encode())
    even, odd = (len(lane) - lane.count(0) for lane in (sample[0::2], sample[1::2]))
    if max(even, odd) < 2 or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if even > odd else "utf-16-be"
