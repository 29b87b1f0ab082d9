"""The full-screen view's command line, with the prompt's history and completion."""

from dataclasses import dataclass
from os.path import commonprefix

from textual import events
from textual.message import Message
from textual.widgets import Input

from getc.common.text import printable
from getc.debug.interpreter import Interpreter
from getc.debug.prompt import command_history


class CommandLine(Input):
    @dataclass
    class Entered(Message):
        line: str

    @dataclass
    class Ambiguous(Message):
        choices: list[str]

    def __init__(self, interpreter: Interpreter) -> None:
        super().__init__(placeholder="help, or quit", compact=True, select_on_focus=False)
        self._interpreter = interpreter
        self._history = command_history()
        self._typed = list(self._history.load_history_strings())[::-1]
        self._recalled = len(self._typed)

    def on_key(self, event: events.Key) -> None:
        """Not bindings, which act later and so can be overtaken by fast typing."""
        match event.key:
            case "enter":
                self._enter()
            case "tab":
                self._complete()
            case "up" | "down":
                self._recall(-1 if event.key == "up" else 1)
            case _:
                return
        event.stop()

    def _enter(self) -> None:
        line = self.value
        self.clear()
        if line.strip() and self._typed[-1:] != [line]:
            self._typed.append(line)
            self._history.store_string(line)
        self._recalled = len(self._typed)
        self.post_message(self.Entered(line))

    def _recall(self, direction: int) -> None:
        self._recalled = min(max(self._recalled + direction, 0), len(self._typed))
        self.value = printable([*self._typed, ""][self._recalled])
        self.cursor_position = len(self.value)

    def _complete(self) -> None:
        cursor = self.cursor_position
        word, choices = self._interpreter.completions(self.value[:cursor])
        common = commonprefix(choices)  # noqa: RUF071
        if len(common) >= len(word):
            self.replace(common, cursor - len(word), cursor)
        if len(choices) > 1 and len(common) <= len(word):
            self.post_message(self.Ambiguous(choices))
