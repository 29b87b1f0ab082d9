"""The bytes of a recording, from a file or from a pipe that may never end."""

import os
import select
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO

from getc.common.errors import FileError
from getc.common.files import StrPath, display_name

STANDARD_INPUT = "-"


class ByteSource:
    def __init__(self, file: FileIO, name: str) -> None:
        self.name = name
        self.descriptor = file.fileno()
        self.is_file = stat.S_ISREG(os.fstat(self.descriptor).st_mode)
        self._file = file
        self._ahead = b""

    def read_some(self, most: int) -> bytes:
        """What has arrived, waiting only if that is nothing. Empty at the end."""
        if self._ahead:
            data, self._ahead = self._ahead[:most], self._ahead[most:]
            return data
        with _reporting(self.name):
            # None comes from a pipe that its writer left non-blocking.
            while (arrived := self._file.read(most)) is None:
                select.select([self._file], [], [])
        return arrived

    def read(self, count: int) -> bytes:
        """Fewer than `count` only at the end."""
        data = b""
        while len(data) < count and (more := self.read_some(count - len(data))):
            data += more
        return data

    def put_back(self, data: bytes) -> None:
        self._ahead = data + self._ahead

    def peek(self, count: int) -> bytes:
        data = self.read(count)
        self.put_back(data)
        return data


@contextmanager
def open_bytes(path: StrPath) -> Iterator[ByteSource]:
    """The path "-" is standard input."""
    is_standard_input = os.fspath(path) == STANDARD_INPUT
    name = "standard input" if is_standard_input else display_name(path)
    if is_standard_input and sys.stdin is None:
        raise FileError("standard input is closed")
    with _reporting(name):
        file = FileIO(sys.stdin.fileno(), closefd=False) if is_standard_input else FileIO(path)
    with file:
        if file.isatty():
            raise FileError(f"{name}: is a terminal; name a recording, or pipe one in")
        source = ByteSource(file, name)
        if not source.peek(1):
            raise FileError(f"{name}: is empty")
        yield source


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or str(error)
        raise FileError(f"{name}: cannot read: {reason[:1].lower()}{reason[1:]}") from error
    except ValueError as error:  # A NUL or a lone surrogate in the name.
        raise FileError(f"{name}: cannot read: not a valid file name") from error
