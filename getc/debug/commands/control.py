"""Commands about the debugging session itself."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import groupby

from getc.common.files import display_name
from getc.debug.commands import arguments
from getc.debug.commands.showing import TOPICS
from getc.debug.commands.table import COMMANDS, Command, Group, find_command, refuse_arguments
from getc.debug.session import Session

command = Group("The session")

_WIDTH = 79
_TERMS = {
    "WHERE": "a LOCATION; a signal, with rising or falling after it; or an event. If they share a name, "
    "write 'signal NAME' or 'event NAME'. 'event' alone is any event.",
    "LOCATION": "main, synth.c:42, a line of the present file, 0x62 or main+3.",
    "PLACE": "a variable or part of one, A, R7, TMOD, TR0, P1.3, iram[0x30], xram[0x100]@16, sfr[0x80], "
    "latch U20 or its bit U20.3, switch S1, or a signal.",
    "EXPR": "C's operators on numbers, PLACEs, functions, cycles, synth.clocks and times such as 20ms.",
    "TIME": "40us, 20ms, 2s or 500 cycles.",
    "TOPIC": f"{', '.join(TOPICS)}. There are also 'events N', 'registers NAME...', "
    "'signals NAME...' and 'waves TIME NAME...'.",
}


@command("save FILE", "Write the whole machine to a file", words=arguments.files)
def save(session: Session, text: str) -> Iterable[str]:
    path = arguments.path(text)
    session.target.save(path)
    return [f"Saved cycle {session.machine.cycles:,} in {display_name(path)}"]


@command("load FILE", "Take up a saved machine, with a new history", words=arguments.files)
def load(session: Session, text: str) -> Iterable[str]:
    previous = session.machine
    session.target.load(arguments.path(text))
    if session.machine is not previous:
        session.chosen_waves = ()
        session.displays.clear()
        if stale := list(session.breakpoints):
            yield "The breakpoints are deleted: they were for another ROM or board"
        for breakpoint in stale:
            session.breakpoints.remove(breakpoint)
    yield from session.where()


@command("help [COMMAND]", "List the commands, or explain one", "h", "?", words=lambda *_: COMMANDS)
def help_(_session: Session, text: str) -> Iterable[str]:
    return _help_on(find_command(text)) if text else _overview()


def _overview() -> Iterator[str]:
    for group, commands in groupby(COMMANDS.values(), lambda each: each.group):
        yield f"{group}:"
        for each in commands:
            first, *rest = textwrap.wrap(each.summary, _WIDTH - 31)
            yield f"  {each.usage:<29}{first}"
            yield from (f"{'':31}{line}" for line in rest)
    yield "Any unique beginning of a command will do. An empty line repeats a step."


def _help_on(chosen: Command) -> Iterator[str]:
    yield chosen.usage + (f"    (also {', '.join(chosen.aliases)})" if chosen.aliases else "")
    yield f"{chosen.summary}."
    mentioned = chosen.arguments.replace("FROM", "LOCATION")
    for term, meaning in _TERMS.items():
        if term in mentioned:
            mentioned += meaning
            yield from textwrap.wrap(f"{term}: {meaning}", _WIDTH, subsequent_indent="  ")


@command("quit", "Leave the debugger", "q", "exit")
def quit_(session: Session, text: str) -> Iterable[str]:
    refuse_arguments(text)
    session.has_quit = True
    return ()
