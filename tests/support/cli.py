"""Runs the `getc` command inside the test's own process."""

import io
import os
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

from getc.cli.main import main


class Result(NamedTuple):
    status: int
    stdout: str
    stderr: str


def run_getc(*args: str | int | os.PathLike[str], stdin: str | bytes | None = None) -> Result:
    """The streams are UTF-8 and have a `.buffer`, but no file descriptor. Output bytes need not be valid."""
    given = _stream(stdin.encode() if isinstance(stdin, str) else stdin or b"")
    stdout, stderr = _stream(), _stream()
    with mock.patch("sys.stdin", given), redirect_stdout(stdout), redirect_stderr(stderr):
        status = main([str(arg) for arg in args])
    return Result(status, _written(stdout), _written(stderr))


def _stream(content: bytes = b"") -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", write_through=True)


def _written(stream: io.TextIOWrapper) -> str:
    return stream.buffer.getvalue().decode(errors="surrogateescape")
