"""Program images: loading one from a file or from bytes, and fitting it to a socket."""

import os
import re
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path

from getc.common.errors import FileError, InputWarning, InvalidValue
from getc.common.files import MAX_INPUT_BYTES, StrPath, decode_text, display_name, read_bytes
from getc.common.image_detection import describe_foreign_file, is_text
from getc.common.text import quoted, unknown_name

_BLANK = b"\xff"

_FORMATS = {
    spelling: spellings[0]
    for spellings in (
        ("auto",),
        ("hex", "ihex", "ihx", "intel", "intelhex"),
        ("srec", "srecord", "srecords", "s19", "s28", "s37", "mot", "motorola"),
        ("raw", "bin", "binary", "rom", "dump"),
    )
    for spelling in spellings
}
_HALVES = {"lower": "lower", "low": "lower", "upper": "upper", "high": "upper"}
_TEXT_SUFFIXES = (".hex", ".ihx", ".ihex", ".h51", ".srec", ".s19", ".s28", ".s37", ".mot")

_CHOOSE_HALF = "choose a half: lower or upper (--half)"
_CHOOSE_RAW = "if it really is an EPROM dump, choose the format raw (--format)"


@dataclass(frozen=True)
class Image:
    """The contents of a program memory."""

    data: bytes = field(repr=False)
    """Every byte of the socket; FF where the source gave none."""
    used: tuple[range, ...]
    """The addresses that the source gave, sorted and merged."""
    format: str
    """What the source was: hex, srec or raw."""
    name: str
    """What messages call the image."""
    path: Path | None = None


ImageSource = Image | StrPath | bytes | bytearray | memoryview


def load_image(
    source: ImageSource, *, size: int = 0x10000, format: str | None = None, half: str | None = None
) -> Image:
    """Load Intel HEX, S-records or a raw dump for a socket of `size` bytes.

    A path is recognised by its contents, and bytes are raw code, unless `format` is "hex", "srec" or "raw".
    `half` is "lower" or "upper", for an image made for a chip twice the size of the socket.
    Raises FileError for an image that cannot be used, and warns with InputWarning about a doubtful one.
    """
    if not isinstance(size, int) or not 0 < size <= MAX_INPUT_BYTES:
        raise InvalidValue(f"socket size {quoted(size)} is not between 1 byte and 16 MB")
    format = _choice("image format", format, _FORMATS)
    half = _choice("half", half, _HALVES)
    doubts: list[str] = []
    image = source if isinstance(source, Image) else _read(source, size, format, half, doubts)
    image = _fit(image, size, half, doubts)
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return image


def _choice(kind: str, typed: str | None, meanings: dict[str, str]) -> str | None:
    if typed is None:
        return None
    meaning = meanings.get(re.sub(r"[-_. ]", "", typed.lower())) if isinstance(typed, str) else None
    if meaning is None:
        raise unknown_name(kind, typed, dict.fromkeys(meanings.values()))
    return None if meaning == "auto" else meaning


def _read(source: object, size: int, format: str | None, half: str | None, doubts: list[str]) -> Image:
    if isinstance(source, bytes | bytearray | memoryview):
        data, name, path = bytes(source), "<bytes>", None
        format = format or "raw"
    elif isinstance(source, str | os.PathLike):
        data, name, path = read_bytes(source), display_name(source), Path(os.fsdecode(source))
    else:
        raise InvalidValue(f"an image is a path or bytes, not {type(source).__name__}")
    if not data:
        raise FileError(f"{name}: is empty")
    if format == "raw" or (path and format is None and _is_dump(data, name, path)):
        return Image(data, (range(len(data)),), "raw", name, path)

    # Importing bincopy takes longer than most runs of a raw image.
    from getc.common.image_records import read_records

    def hint_if_beyond(end: int) -> str:
        # Above 64 KB an address is more likely a mistake than a larger chip.
        return f"; {_CHOOSE_HALF}" if end <= 2 * size <= 0x10000 else ""

    records = read_records(
        decode_text(data.rstrip(_BLANK)),
        name=name,
        size=2 * size if half else size,
        format=format,
        hint_if_beyond=hint_if_beyond,
    )
    doubts += records.warnings
    used = tuple(range(*run.span()) for run in re.finditer(b"\1+", records.supplied))
    return Image(bytes(records.data), used, records.format, name, path)


def _is_dump(data: bytes, name: str, path: Path) -> bool:
    if description := describe_foreign_file(data):
        raise FileError(f"{name}: looks like {description}; {_CHOOSE_RAW}")
    if is_text(data):
        return False
    # After a disk fault, the name may be all that is left to show what the file was.
    if path.suffix.lower() in _TEXT_SUFFIXES:
        raise FileError(f"{name}: is named {path.suffix} but holds no records; {_CHOOSE_RAW}")
    return True


def _fit(image: Image, size: int, half: str | None, doubts: list[str]) -> Image:
    extent = image.used[-1].stop if image.used else 0
    if extent > 2 * size:
        raise FileError(f"{image.name}: {extent:,} bytes is more than twice the {size:,}-byte socket")
    if half is None:
        half = _evident_half(image, extent, size, doubts) if extent > size else "lower"
    if half == "lower" and len(image.data) == size:
        return image
    start = size if half == "upper" else 0
    clipped = (range(max(run.start - start, 0), min(run.stop - start, size)) for run in image.used)
    used = tuple(run for run in clipped if run)
    if image.used and not used:
        raise FileError(f"{image.name}: has nothing in the {half} half for a {size:,}-byte socket")
    return replace(image, data=image.data[start : start + size].ljust(size, _BLANK), used=used)


def _evident_half(image: Image, extent: int, size: int, doubts: list[str]) -> str:
    """Pick the half of an oversized image when the other half adds nothing."""
    lower, upper = image.data[:size], image.data[size:extent]
    if upper == lower or not upper.strip(_BLANK):
        return "lower"
    # In records, unlike in a dump, the addresses are the author's own.
    if image.format == "raw" and not lower.strip(_BLANK):
        doubts.append(f"{image.name}: the lower half is blank, so the upper half was loaded")
        return "upper"
    raise FileError(f"{image.name}: {extent:,} bytes do not fit the {size:,}-byte socket; {_CHOOSE_HALF}")
