"""The line-by-line front end: scripts, and a prompt with history and completion."""

import sys
from collections.abc import Iterable, Iterator

from getc.common.errors import Error
from getc.common.text import printable
from getc.debug.interpreter import LONGEST_LINE, PROMPT, Interpreter


def run_script(interpreter: Interpreter, lines: Iterable[str]) -> int:
    """Return the number of commands that failed. Empty lines do nothing."""
    failures = 0
    for line in lines:
        if line.strip():
            failures += not _execute(interpreter, line)
        if interpreter.session.has_quit:
            break
    return failures


def _execute(interpreter: Interpreter, line: str) -> bool:
    try:
        printed = interpreter.execute(line)
    except Error as error:
        if sys.stderr is not None:
            print(f"getc: {printable(str(error))}", file=sys.stderr, flush=True)
        return False
    if printed:
        print(*printed, sep="\n", flush=True)
    return True


def has_keyboard() -> bool:
    return sys.stdin is not None and not sys.stdin.closed and sys.stdin.isatty()


def piped_lines() -> Iterator[str]:
    if sys.stdin is None or sys.stdin.closed:
        return

    def read() -> bytes:
        try:
            return sys.stdin.buffer.readline(4 * LONGEST_LINE + 4)
        except OSError:  # such as the write-only input that nohup leaves
            return b""

    while line := read():
        yield line.decode(errors="surrogateescape").removeprefix("\N{BYTE ORDER MARK}")
        while line and not line.endswith(b"\n"):  # the rest of an overlong line is not a new command
            line = read()


def run_prompt(interpreter: Interpreter) -> None:
    interpreter.session.is_interactive = True
    if sys.stdout.isatty():
        from getc.debug.prompt import line_reader

        read = line_reader(interpreter)
    else:

        def read() -> str:
            return input(PROMPT)

    while not interpreter.session.has_quit:
        try:
            _execute(interpreter, read())
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
