"""Turns a typed line into lines of text. Every front end works through this."""

import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from getc.common.errors import Error, InvalidValue
from getc.common.text import printable
from getc.debug import board_views
from getc.debug.commands import COMMANDS, find_command
from getc.debug.session import Session
from getc.debug.target import Target

PROMPT = "(getc) "
LONGEST_LINE = 10_000

_LINE = re.compile(r"(?P<word>[^\s/]*)\s*(?P<arguments>.*)", re.DOTALL)
_WORD_AT_END = re.compile(r"[^\s()\[\]=!<>&|+*,@$]*$")


class Interpreter:
    def __init__(self, target: Target) -> None:
        self.session = Session(target)
        self._to_repeat = ""

    def opening(self) -> list[str]:
        machine = self.session.machine
        events = [board_views.event_line(machine, e) for e in machine.events if e.cycle == machine.cycles]
        return [printable(line) for line in (*events, *self.session.where())]

    def execute(self, line: str) -> list[str]:
        """An empty line repeats a stepping command. Nothing in the result can command a terminal."""
        if len(line) > LONGEST_LINE:
            raise InvalidValue(f"a command can be {LONGEST_LINE:,} characters long at most")
        line, self._to_repeat = line.strip().replace("\t", " ") or self._to_repeat, ""
        parts = _LINE.fullmatch(line)
        if not parts or not line or line.startswith("#"):
            return []
        command = find_command(parts["word"] or line)
        self.session.is_interrupted = False
        with self._catching_ctrl_c():
            lines = [printable(text) for text in command.action(self.session, parts["arguments"])]
        self._to_repeat = line if command.repeats else "list" if command.name == "list" else ""
        return lines

    def interrupt(self) -> None:
        """From any thread: end the running command at an instruction boundary."""
        self.session.is_interrupted = True

    @contextmanager
    def _catching_ctrl_c(self) -> Iterator[None]:
        """A KeyboardInterrupt could strike between a run and the history's note of it."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: self.interrupt())
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def completions(self, before_cursor: str) -> tuple[str, list[str]]:
        """The word being typed, and what it could become."""
        parts, ending = _LINE.fullmatch(before_cursor.lstrip()), _WORD_AT_END.search(before_cursor[-200:])
        assert parts
        assert ending
        word = ending[0]
        if parts["word"] == before_cursor.lstrip():
            choices = list(COMMANDS)
        else:
            try:
                completer = find_command(parts["word"]).completer
            except Error:
                completer = None
            choices = list(completer(self.session, word)) if completer else []
        usable = sorted({choice for choice in choices if choice.isprintable()})
        exact = [choice for choice in usable if choice.startswith(word)]
        return word, exact or [choice for choice in usable if choice.lower().startswith(word.lower())]
