"""Reads Intel HEX and Motorola S-records, naming the line of anything wrong."""

import re
from collections.abc import Callable
from typing import ClassVar

import bincopy

from getc.common.decoding import CTRL_Z
from getc.common.errors import FileError
from getc.common.text import quoted

# Several times what 64 KB needs at one byte a record, and about a second's work.
MAX_RECORDS = 300_000

# Byte-order marks turn up in mid-file when files are joined.
_FILLER = " \t\f\v\0\xa0\ufeff" + CTRL_Z
_COMMENT_MARK = r"(?:[;#*']|//)"
# A colon is one flipped bit from a semicolon, so a "comment" shaped like a record is not skipped.
_COMMENT = rf"{_COMMENT_MARK}(?![0-9A-Fa-f]{{10,}}[{_FILLER}]*$)"
_CONTENT_LINE = re.compile(rf"^[{_FILLER}]*(?!{_COMMENT})([^\n{_FILLER}].*)", re.MULTILINE)
_TRAILING_COMMENT = re.compile(rf"{_COMMENT_MARK}(?!:|[Ss]?[0-9A-Fa-f]{{8}})")
_RECORD_START = re.compile(r"(?P<hex>:)|(?P<srec>[Ss][0-9])")
_NOT_HEX_DIGIT = re.compile(r"[^0-9A-Fa-f]")


class _BadLine(Exception):
    """What is wrong with the current line."""


class Records:
    """The memory that a text file describes."""

    format: ClassVar[str]
    _noun: ClassVar[str]
    _one_record: ClassVar[re.Pattern[str]]
    _prefix_length: ClassVar[int]
    _uncounted_bytes: ClassVar[int]

    def __init__(self, name: str, size: int, hint_if_beyond: Callable[[int], str]) -> None:
        self.data = bytearray(b"\xff" * size)
        self.supplied = bytearray(size)
        self.warnings: list[str] = []
        self._name = name
        self._hint_if_beyond = hint_if_beyond
        self._line_of_address = [0] * size
        self._line = 0
        self._count = 0
        self._end_line = 0
        self._complete = False
        self._warned: set[str] = set()

    def read(self, text: str) -> None:
        self._line, position = 1, 0
        for match in _CONTENT_LINE.finditer(text):
            start = match.start(1)
            self._line += text.count("\n", position, start)
            # CP/M and DOS leave whatever was in the last disk block after the Ctrl-Z.
            if self._complete and text.find(CTRL_Z, position, start) >= 0:
                self._warn("ignored everything from here, after the end record and a Ctrl-Z")
                break
            position = start
            try:
                self._read_line(match[1])
            except _BadLine as problem:
                raise FileError(f"{self._name}, line {self._line}: {problem}") from None
        if 1 not in self.supplied:
            raise FileError(f"{self._name}: holds no data records")
        if not self._complete:
            self.warnings.append(f"{self._name}: no end record; the file may have been cut short")

    def _read_line(self, line: str) -> None:
        self._count_record()
        if not self._one_record.match(line):
            if not self._end_line or not self._complete or _RECORD_START.match(line):
                raise _BadLine(f"{quoted(line)} is not {self._noun} or a comment")
            self._warn("ignored text after the end record")
            return
        if comment := _TRAILING_COMMENT.search(line):
            line = line[: comment.start()]
        # Some tools put no line ends between records.
        for index, record in enumerate(self._one_record.finditer(line)):
            if index:
                self._count_record()
            text, ctrl_z, leftover = record[0].rstrip(_FILLER).partition(CTRL_Z)
            self._read_record(self._checked(text))
            if ctrl_z and leftover:
                if not self._complete:
                    raise _BadLine("Ctrl-Z in the middle of the line")
                self._warn("ignored text after the end record")

    def _count_record(self) -> None:
        self._count += 1
        if self._count > MAX_RECORDS:
            raise _BadLine(f"more than {MAX_RECORDS:,} records, far more than any 8051 program needs")

    def _checked(self, record: str) -> str:
        """Return the record as bincopy wants it, having found the faults that bincopy does not tell apart."""
        prefix = record[: self._prefix_length].upper()
        digits = record[self._prefix_length :].replace(" ", "").replace("\t", "")
        if stray := _NOT_HEX_DIGIT.search(digits):
            raise _BadLine(f"{quoted(stray[0])} is not a hexadecimal digit")
        if len(digits) < 2:
            raise _BadLine("truncated record")
        needed = 2 * (int(digits[:2], 16) + self._uncounted_bytes)
        if len(digits) != needed:
            problem = "truncated record" if len(digits) < needed else "record too long"
            raise _BadLine(f"{problem}: its length byte calls for {needed} digits, but it has {len(digits)}")
        return prefix + digits

    def _read_record(self, record: str) -> None:
        raise NotImplementedError

    def _store(self, address: int, data: bytes) -> None:
        if not data:
            return
        end = address + len(data)
        if end > len(self.data):
            raise _BadLine(
                f"data at 0x{max(address, len(self.data)):04X} is beyond the address space, "
                f"which ends at 0x{len(self.data) - 1:04X}{self._hint_if_beyond(end)}"
            )
        if self._end_line:
            self._warn("data after an end record was loaded too")
        if self.data[address:end] != data and self.supplied.find(1, address, end) >= 0:
            self._refuse_conflict(address, data)
        self.data[address:end] = data
        self.supplied[address:end] = b"\1" * len(data)
        self._line_of_address[address:end] = [self._line] * len(data)
        self._complete = False

    def _refuse_conflict(self, start: int, data: bytes) -> None:
        for address, byte in enumerate(data, start):
            if self.supplied[address] and self.data[address] != byte:
                raise _BadLine(
                    f"conflicting overlap at 0x{address:04X}: {byte:02X} here, "
                    f"but {self.data[address]:02X} on line {self._line_of_address[address]}"
                )

    def _end(self) -> None:
        self._end_line = self._line
        self._complete = True

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.warnings.append(f"{self._name}, line {self._line}: {message}")


def _bad_checksum(record: str, expected: int) -> _BadLine:
    return _BadLine(f"bad checksum: the record has {record[-2:].upper()}, but its bytes give {expected:02X}")


class _IntelHex(Records):
    format = "hex"
    _noun = "an Intel HEX record"
    _one_record = re.compile(r":[^:]*")
    _prefix_length = 1
    _uncounted_bytes = 5

    _DATA, _END, _SEGMENT, _START_SEGMENT, _LINEAR, _START_LINEAR = range(6)
    _LENGTHS: ClassVar = {_END: 0, _SEGMENT: 2, _START_SEGMENT: 4, _LINEAR: 2, _START_LINEAR: 4}

    _base = 0

    def _read_record(self, record: str) -> None:
        try:
            kind, address, length, data = bincopy.unpack_ihex(record)
        except bincopy.Error:
            raise _bad_checksum(record, bincopy.crc_ihex(record[1:-2])) from None
        if kind == self._DATA:
            self._store(self._base + address, data)
            if not length and not address:  # The end record of CP/M's tools.
                self._complete = True
        elif kind not in self._LENGTHS:
            raise _BadLine(f"unknown record type {kind:02X}")
        elif length != self._LENGTHS[kind]:
            raise _BadLine(f"a type {kind:02X} record holds {self._LENGTHS[kind]} bytes, not {length}")
        elif kind == self._END:
            self._base = 0
            self._end()
        elif kind in (self._SEGMENT, self._LINEAR):
            self._base = int.from_bytes(data) << (4 if kind == self._SEGMENT else 16)


class _SRecords(Records):
    format = "srec"
    _noun = "an S-record"
    _one_record = re.compile(r"[Ss][^Ss]*")
    _prefix_length = 2
    _uncounted_bytes = 1

    _ADDRESS_BYTES: ClassVar = dict(S0=2, S1=2, S2=3, S3=4, S5=2, S6=3, S7=4, S8=3, S9=2)  # noqa: C408

    _data_records = 0

    def _read_record(self, record: str) -> None:
        kind = record[:2]
        if kind not in self._ADDRESS_BYTES:
            raise _BadLine(f"unknown record type {quoted(kind)}")
        if int(record[2:4], 16) <= self._ADDRESS_BYTES[kind]:
            raise _BadLine(f"truncated record: too short for an {kind} address and a checksum")
        try:
            _, address, _, data = bincopy.unpack_srec(record)
        except bincopy.Error:
            raise _bad_checksum(record, bincopy.crc_srec(record[2:-2])) from None
        if kind in ("S1", "S2", "S3"):
            self._data_records += 1
            self._store(address, data)
        elif kind == "S0":
            if self._complete:
                self._data_records = 0
        elif data and kind not in ("S5", "S6"):
            # The checksum leaves out the type, so this is how a damaged data record looks.
            raise _BadLine(f"an {kind} record ends the file and cannot hold data")
        elif kind in ("S5", "S6"):
            self._check_count(int.from_bytes(bytes.fromhex(record[4:-2])))
        else:
            self._data_records = 0
            self._end()

    def _check_count(self, count: int) -> None:
        if count != self._data_records:
            raise _BadLine(f"the count record says {count} data records, but there are {self._data_records}")
        # A true count shows that nothing was cut, and srec_cat writes no end record after it.
        self._complete = True


def read_records(
    text: str, *, name: str, size: int, format: str | None, hint_if_beyond: Callable[[int], str]
) -> Records:
    """Parse `text` as "hex", as "srec", or for None as whichever its first record is."""
    records = (_IntelHex if (format or _format_of(text, name)) == "hex" else _SRecords)(
        name, size, hint_if_beyond
    )
    records.read(text)
    return records


def _format_of(text: str, name: str) -> str:
    first = _CONTENT_LINE.search(text)
    if first is None:
        raise FileError(f"{name}: holds no records, only comments or blank lines")
    if start := _RECORD_START.match(first[1]):
        return "hex" if start["hex"] else "srec"
    line = text.count("\n", 0, first.start()) + 1
    raise FileError(
        f"{name}, line {line}: {quoted(first[1])} is not an Intel HEX record, an S-record or a comment; "
        "if the file is an EPROM dump, choose the format raw (--format)"
    )
