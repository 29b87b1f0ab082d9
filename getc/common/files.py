"""Reads files within a size limit, and writes them without ever leaving a damaged one."""

import errno
import io
import os
import re
import select
import stat
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any, BinaryIO, Literal, TextIO, overload

from getc.common.decoding import decode_text
from getc.common.errors import FileError, InvalidValue
from getc.common.text import printable, quoted

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

__all__ = [
    "MAX_INPUT_BYTES",
    "StrPath",
    "atomic_write",
    "checked_path",
    "decode_text",
    "display_name",
    "read_bytes",
    "read_text",
    "refuse_overwriting",
    "same_file",
]

StrPath = str | os.PathLike[str]

_MEGABYTE = 1024 * 1024
MAX_INPUT_BYTES = 16 * _MEGABYTE

_PIPE_WRITER_WAIT_SECONDS = 1.0
_LONGEST_NAME_SHOWN = 300
_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_DESCRIPTOR_PATH = re.compile(r"/(?:dev|proc/self)/fd/([0-9]{1,9})")


def checked_path(path: StrPath) -> StrPath:
    """`open` would take a number, or True, for a file descriptor."""
    if not isinstance(path, str | os.PathLike):
        raise InvalidValue(f"{quoted(path)} is not the path of a file")
    return path


def display_name(path: StrPath) -> str:
    """Return a path as messages show it."""
    name = os.fsdecode(checked_path(path))
    return printable(name) if 0 < len(name) <= _LONGEST_NAME_SHOWN else quoted(name)


@contextmanager
def reporting_errors(action: str, path: StrPath) -> Iterator[None]:
    checked_path(path)
    try:
        yield
    except OSError as error:
        reason = error.strerror or str(error)
        if action == "write" and error.errno == errno.ENOENT:
            reason = "its directory does not exist"
        raise FileError(f"{display_name(path)}: cannot {action}: {reason[:1].lower()}{reason[1:]}") from error
    except ValueError as error:  # A NUL or a lone surrogate in the name.
        raise FileError(f"{display_name(path)}: cannot {action}: not a valid file name") from error


def read_bytes(path: StrPath, *, limit: int = MAX_INPUT_BYTES) -> bytes:
    """Return the contents of a file or pipe, refusing more than `limit` bytes."""
    with reporting_errors("read", path), open(path, "rb", opener=_open_without_waiting) as file:
        status = os.fstat(file.fileno())
        if file.isatty():
            raise FileError(f"{display_name(path)}: cannot read: is a terminal, not a file")
        if stat.S_ISFIFO(status.st_mode):
            # Give a writer a moment to arrive. With none, the pipe then reads as empty.
            poller = select.poll()
            poller.register(file, select.POLLIN)
            poller.poll(_PIPE_WRITER_WAIT_SECONDS * 1000)
            os.set_blocking(file.fileno(), True)
        if status.st_size <= limit:
            # A device with nothing to give returns None.
            data = file.read(limit + 1) or b""
            if len(data) <= limit:
                return data
    shown_limit = f"{limit // _MEGABYTE} MB" if limit and limit % _MEGABYTE == 0 else f"{limit:,} bytes"
    raise FileError(f"{display_name(path)}: too large: the limit is {shown_limit}")


def _open_without_waiting(path: str, flags: int) -> int:
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOCTTY", 0))


def read_text(path: StrPath, *, limit: int = MAX_INPUT_BYTES) -> str:
    """Return the text of a file, decoded by `decode_text`."""
    return decode_text(read_bytes(path, limit=limit))


def same_file(a: StrPath, b: StrPath) -> bool:
    """Tell whether two paths lead to one file, through links too. Neither has to exist."""
    try:
        try:
            return os.path.samefile(a, b)
        except OSError:
            return os.path.realpath(a) == os.path.realpath(b)
    except ValueError:
        return False


def refuse_overwriting(flag: str, output: StrPath, others: Mapping[str, StrPath | None]) -> None:
    for what, path in others.items():
        if path and same_file(output, path):
            raise InvalidValue(f"{flag} {display_name(output)} would overwrite the {what}")


class _Output(io.FileIO):
    """Reports its own write errors, so that another OSError in the caller is not blamed on this file."""

    def __init__(self, descriptor: int, path: StrPath) -> None:
        super().__init__(descriptor, "w")
        self._path = path

    def write(self, data: "ReadableBuffer", /) -> int:
        with reporting_errors("write", self._path):
            return super().write(data)


@overload
def atomic_write(path: StrPath, mode: Literal["w"] = "w") -> AbstractContextManager[TextIO]: ...
@overload
def atomic_write(path: StrPath, mode: Literal["wb"]) -> AbstractContextManager[BinaryIO]: ...
def atomic_write(path: StrPath, mode: str = "w") -> AbstractContextManager[IO[Any]]:
    """Open a file that takes the place of `path` only if the `with` block ends without an exception.

    Text is UTF-8 with LF line ends. Pipes and devices cannot be replaced, so they are written directly.
    """
    if mode not in ("w", "wb"):
        raise InvalidValue(f"mode must be 'w' or 'wb', not {quoted(mode)}")
    return _write(path, mode)


@contextmanager
def _write(path: StrPath, mode: str) -> Iterator[IO[Any]]:
    with reporting_errors("write", path):
        descriptor = _open_stream(path)
    if descriptor is None:
        with _replacing(path) as descriptor, _file_object(descriptor, path, mode) as file:
            yield file
    else:
        with _file_object(descriptor, path, mode) as file:
            yield file


def _open_stream(path: StrPath) -> int | None:
    """Open `path` if it must be written in place. Return None for a regular or new file."""
    name = os.fspath(path)
    # With output redirected, /dev/stdout leads to a regular file that the shell still has open.
    if name in _STANDARD_STREAMS:
        return os.dup(_STANDARD_STREAMS[name])
    if match := _DESCRIPTOR_PATH.fullmatch(name):
        return os.dup(int(match[1]))
    if not name:
        raise ValueError("empty name")
    try:
        is_regular = stat.S_ISREG(os.stat(name).st_mode)
    except FileNotFoundError:
        if not os.path.basename(name):
            raise
        return None
    return None if is_regular else os.open(name, os.O_WRONLY)


@contextmanager
def _replacing(path: StrPath) -> Iterator[int]:
    """Yield the descriptor of a temporary file, for the caller to close, and then move it to `path`."""
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".getc-{os.urandom(8).hex()}.tmp")
    try:
        with reporting_errors("write", path):
            permissions = _permissions_to_keep(target)
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
            descriptor = os.open(temporary, flags, 0o666 if permissions is None else 0o600)
        yield descriptor
        with reporting_errors("write", path):
            _flush_to_disk(temporary)
            if permissions is not None:
                with suppress(PermissionError):  # FAT and some network drives have no permissions.
                    os.chmod(temporary, permissions)
            os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _permissions_to_keep(target: str) -> int | None:
    if not os.path.exists(target):
        return None
    # Renaming needs only the directory's permission, and would override a file made read-only.
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    return stat.S_IMODE(os.stat(target).st_mode)


def _flush_to_disk(name: str) -> None:
    with open(name, "r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _file_object(descriptor: int, path: StrPath, mode: str) -> Iterator[IO[Any]]:
    binary = io.BufferedWriter(_Output(descriptor, path))
    file: IO[Any] = binary
    if mode == "w":
        file = io.TextIOWrapper(binary, encoding="utf-8", errors="backslashreplace", newline="\n")
    try:
        yield file
    except BaseException:
        with suppress(FileError, OSError):  # The first failure is the one to report.
            file.close()
        raise
    with reporting_errors("write", path):
        file.close()
