"""Finds a PROM's bytes and type in a dump, whatever its format and whichever chip it was read as."""

import os
import re
from dataclasses import dataclass

from getc.common.decoding import decode_text
from getc.common.errors import Error, FileError, InvalidValue
from getc.common.files import StrPath, display_name, read_bytes
from getc.common.image_detection import describe_foreign_file, is_text
from getc.radios.prom_types import KINDS
from getc.radios.sheets.layout import Finding, PromType, note
from getc.radios.sheets.reading import MAX_FILE_BYTES
from getc.radios.typed_bytes import read_typed_bytes

BINARY_SUFFIXES = (".bin", ".rom", ".raw", ".img", ".dat")
_SIZES = sorted({kind.size for kind in KINDS.values()})
_RECORD = re.compile(r"^[\s\0]*(?::[0-9A-Fa-f]{8}|[Ss][0-9][0-9A-Fa-f]{6})", re.MULTILINE)


@dataclass(frozen=True)
class _Contents:
    data: bytes
    gaps: int | None = None
    """For records, how many addresses below the highest they leave out."""
    doubts: tuple[str, ...] = ()
    start: int = 0
    """For records that hold just a whole PROM, the address that they give its first byte."""


def load_dump(source: StrPath | bytes, kind: PromType | None) -> tuple[PromType, bytes, list[Finding]]:
    if isinstance(source, bytes | bytearray | memoryview):
        name, contents = "<bytes>", _Contents(bytes(source))
    elif isinstance(source, str | os.PathLike):
        name = display_name(source)
        contents = _read(read_bytes(source, limit=MAX_FILE_BYTES), name, kind)
    else:
        raise InvalidValue(f"a dump is a path or bytes, not {type(source).__name__}")
    if not contents.data:
        raise FileError(f"{name}: is empty")
    kind = kind or _evident_type(contents, name)
    if (fitted := _fit(contents, kind.size)) is None:
        raise FileError(f"{name}: {_size_of(contents)}, but a {kind.name} PROM has {kind.size:,}")
    image, how = fitted
    findings = [Finding("", doubt) for doubt in contents.doubts] + ([note("", how)] if how else [])
    if contents.start:
        findings.append(note("", f"the records start at {contents.start:04X}; taken as the first location"))
    if _is_blank(image):
        findings.append(Finding("", f"the dump is blank, all {image[0]:02X}: an unused chip, or a bad read"))
    return kind, image, findings


def _size_of(contents: _Contents) -> str:
    gaps = f" with gaps, up to address {len(contents.data) - 1:04X}" if contents.gaps else ""
    return f"holds {len(contents.data) - (contents.gaps or 0):,} bytes{gaps}"


def _read(data: bytes, name: str, kind: PromType | None) -> _Contents:
    # Any bytes at all can be a PROM, so a file of just its size is text only if it also reads as text.
    is_exact = len(data) == (kind.size if kind else _SIZES[0])
    if not data or (is_exact and (len(data) == _SIZES[0] or name.lower().endswith(BINARY_SUFFIXES))):
        return _Contents(data)
    if not is_exact and (description := describe_foreign_file(data)):
        raise FileError(f"{name}: looks like {description}")
    if not is_text(data):
        return _Contents(data)
    try:
        contents = _read_text(decode_text(data.rstrip(b"\xff")), name, kind)
    except Error:
        if is_exact or (kind and _fit(_Contents(data), kind.size) and name.lower().endswith(BINARY_SUFFIXES)):
            return _Contents(data)
        raise
    return _Contents(data) if is_exact and not _fit(contents, len(data)) else contents


def _read_text(text: str, name: str, kind: PromType | None) -> _Contents:
    if not _RECORD.search(text):
        try:
            return _Contents(read_typed_bytes(text, _SIZES))
        except InvalidValue as error:
            raise FileError(f"{name}: {error}") from None
    # Importing bincopy takes as long as the rest of a command.
    from getc.common.image_records import read_records

    records = read_records(text, name=name, size=0x10000, format=None, hint_if_beyond=lambda _end: "")
    start, end = records.supplied.index(1), records.supplied.rindex(1) + 1
    if end - start == records.supplied.count(1) and end - start in ([kind.size] if kind else _SIZES):
        return _Contents(bytes(records.data[start:end]), 0, tuple(records.warnings), start)
    return _Contents(bytes(records.data[:end]), records.supplied.count(0, 0, end), tuple(records.warnings))


def _is_blank(data: bytes) -> bool:
    return not data.strip(b"\xff") or not data.strip(b"\0")


def _fit(contents: _Contents, size: int) -> tuple[bytes, str] | None:
    """The PROM's bytes and how they were found, or None if the dump cannot be of this size."""
    data = contents.data
    if contents.gaps is not None and (contents.gaps or len(data) < size):
        # Programmers leave erased bytes out of records, but no working 32-byte PROM has any.
        if size == _SIZES[0] or len(data) <= _SIZES[_SIZES.index(size) - 1]:
            return None
        if len(data) <= size:
            return data.ljust(
                size, b"\xff"
            ), f"the records leave out {size - len(data) + contents.gaps:,} bytes; taken as FF"
    if len(data) <= size or len(data) % size:
        return (data, "") if len(data) == size else None
    blocks = [data[start : start + size] for start in range(0, len(data), size)]
    # A 2732 in a larger chip's socket may answer in the upper half only.
    image = (
        next((block for block in blocks if not _is_blank(block)), blocks[0])
        if size == _SIZES[-1]
        else blocks[0]
    )
    if any(block != image and not _is_blank(block) for block in blocks):
        return None
    how = "repeated" if blocks.count(image) > 1 else "padded"
    return image, f"the dump's {len(data):,} bytes are a {size:,}-byte PROM, {how}"


def _evident_type(contents: _Contents, name: str) -> PromType:
    fitting = {kind: fitted[0] for kind in KINDS.values() if (fitted := _fit(contents, kind.size))}
    if not fitting:
        raise FileError(f"{name}: {_size_of(contents)}, but these PROMs have 32, 512 or 4,096")
    likely = [kind for kind, image in fitting.items() if kind.resembles(image)]
    if likely and likely[-1].size > likely[0].size:
        likely = [kind for kind in likely if kind.size == likely[0].size]
    # Records of almost any length can be filled out with FF, so their size settles nothing.
    is_whole = not contents.gaps and all(len(contents.data) >= kind.size for kind in fitting)
    if len(candidates := likely or list(fitting)) == 1 and (likely or is_whole):
        return candidates[0]
    if not likely and not is_whole:
        names = " or ".join(kind.name for kind in candidates)
        raise FileError(f"{name}: {_size_of(contents)}; if the rest is erased, give --type {names}")
    what = "is blank" if _is_blank(contents.data) else "does not show its type"
    raise FileError(f"{name}: {what}; give --type {' or '.join(kind.name for kind in candidates)}")
