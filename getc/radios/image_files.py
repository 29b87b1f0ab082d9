"""Writes images for a PROM programmer."""

import os
from collections.abc import Mapping
from contextlib import ExitStack

from getc.common.errors import InvalidValue
from getc.common.files import StrPath, atomic_write, display_name
from getc.radios.dumps import BINARY_SUFFIXES

_HEX_SUFFIXES = (".hex", ".ihx", ".ihex")
_SREC_SUFFIXES = (".s19", ".srec", ".mot", ".s")
IMAGE_SUFFIXES = BINARY_SUFFIXES + _HEX_SUFFIXES + _SREC_SUFFIXES
# The oldest programmers take no more.
_BYTES_PER_RECORD = 16


def file_contents(image: bytes, path: StrPath) -> bytes:
    suffix = os.path.splitext(path)[1].lower()
    if suffix in BINARY_SUFFIXES or not suffix:
        return image
    if suffix not in _HEX_SUFFIXES + _SREC_SUFFIXES:
        raise InvalidValue(
            f"{display_name(path)}: name the output .bin, .hex (Intel HEX) or .s19 (S-records)"
        )
    import bincopy

    records = bincopy.BinFile()
    records.add_binary(image)
    if suffix in _HEX_SUFFIXES:
        return str(records.as_ihex(_BYTES_PER_RECORD, 16)).encode()
    records.header = "PROM"
    records.execution_start_address = 0
    return str(records.as_srec(_BYTES_PER_RECORD, 16)).encode()


def write_files(contents: Mapping[StrPath, bytes]) -> None:
    """No file takes its place until all of them have been written."""
    with ExitStack() as stack:
        for path, data in contents.items():
            file = stack.enter_context(atomic_write(path, "wb"))
            file.write(data)
            file.flush()


def write_image(image: bytes, path: StrPath) -> None:
    """Write binary, Intel HEX or S-records, as the extension says."""
    write_files({path: file_contents(image, path)})
