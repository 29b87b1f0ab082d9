"""Tells a capture's format from its content, and puts the file's name on its errors."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from getc.board.capture.csv_rows import CsvSource
from getc.board.capture.sigrok import SigrokSource
from getc.board.capture.source import Source, TextBlocks, Unreadable
from getc.board.capture.vcd import VcdSource
from getc.common.errors import FileError
from getc.common.files import StrPath, display_name, reporting_errors

_VCD_KEYWORD = re.compile(rb"^[ \t]*\$(?:date|version|timescale|comment|scope|var)\b", re.MULTILINE)


@contextmanager
def open_capture(path: StrPath, sample_rate: float | None) -> Iterator[Source]:
    try:
        with reporting_errors("read", path):
            if not stat.S_ISREG(os.stat(path).st_mode):
                raise Unreadable("cannot read: a capture must be a regular file")
            file = open(path, "rb")  # noqa: SIM115
        with file:
            yield _source(file, sample_rate)
    except (Unreadable, OSError) as error:
        raise FileError(f"{display_name(path)}: {error}") from None


def _source(file: BinaryIO, sample_rate: float | None) -> Source:
    mark = file.read(8)
    file.seek(0)
    if mark.startswith(b"PK\x03\x04"):
        return SigrokSource(file, sample_rate)
    if mark == b"<SALEAE>":
        raise Unreadable("Saleae's binary export is not read; export raw data as CSV")
    text = TextBlocks(file)
    reader = VcdSource if _VCD_KEYWORD.search(text.beginning) else CsvSource
    return reader(text, sample_rate)
