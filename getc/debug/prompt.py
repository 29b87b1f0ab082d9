"""Line editing, history and completion for a terminal."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.shortcuts import CompleteStyle

from getc.debug.interpreter import PROMPT, Interpreter


class _Completer(Completer):
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        word, choices = self._interpreter.completions(document.text_before_cursor)
        return (Completion(choice, -len(word)) for choice in choices)


def command_history() -> History:
    """Kept between sessions, if there is a place to write it."""
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "getc"
        folder.mkdir(parents=True, exist_ok=True)
        with open(folder / "debug_history", "ab") as file:
            return FileHistory(file.name)
    return InMemoryHistory()


def line_reader(interpreter: Interpreter) -> Callable[[], str]:
    session: PromptSession[str] = PromptSession(
        PROMPT,
        history=command_history(),
        completer=_Completer(interpreter),
        complete_style=CompleteStyle.READLINE_LIKE,
    )
    return session.prompt
