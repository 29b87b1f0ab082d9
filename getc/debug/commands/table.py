"""How a command is declared and found."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from getc.common.errors import InvalidValue, UnknownName
from getc.common.text import quoted, unknown_name
from getc.debug.session import Session

Action = Callable[[Session, str], Iterable[str]]
Completer = Callable[[Session, str], Iterable[str]]
"""Given the word so far, returns words that could stand there, whether or not they begin with it."""


class Command(NamedTuple):
    name: str
    arguments: str
    summary: str
    group: str
    action: Action
    aliases: tuple[str, ...]
    repeats: bool
    completer: Completer | None

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".strip()


class Group:
    """A decorator that collects the commands under one heading of the help."""

    def __init__(self, heading: str) -> None:
        self.commands: list[Command] = []
        self._heading = heading

    def __call__(
        self, usage: str, summary: str, *aliases: str, repeats: bool = False, words: Completer | None = None
    ) -> Callable[[Action], Action]:
        name, _, arguments = usage.partition(" ")

        def collect(action: Action) -> Action:
            self.commands.append(
                Command(name, arguments, summary, self._heading, action, aliases, repeats, words)
            )
            return action

        return collect


COMMANDS: dict[str, Command] = {}


def find_command(word: str) -> Command:
    aliases = {alias: command.name for command in COMMANDS.values() for alias in command.aliases}
    return COMMANDS[expand("command", word, COMMANDS, aliases)]


def expand(kind: str, word: str, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> str:
    """The name that a word spells, stands for, or is the unique beginning of."""
    spellings = {name: name for name in names} | dict(aliases or {})
    if word.lower() in spellings:
        return spellings[word.lower()]
    matches = sorted({name for spelling, name in spellings.items() if spelling.startswith(word.lower())})
    if len(matches) > 1:
        raise UnknownName(f"{kind} {quoted(word)} could be {', '.join(matches)}")
    if not matches:
        raise unknown_name(kind, word, [spelling for spelling in spellings if len(spelling) > 3] or spellings)
    return matches[0]


def refuse_arguments(text: str) -> None:
    if text:
        raise InvalidValue(f"unexpected {quoted(text)}; see help")
