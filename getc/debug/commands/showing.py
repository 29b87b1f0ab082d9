"""`show` and its topics."""

import re
from collections.abc import Callable, Iterable, Iterator

from getc.board.findings_text import assumption_lines, finding_lines
from getc.common.errors import Error, InvalidValue
from getc.debug import board_views, code_views
from getc.debug.commands import arguments, frames, looking
from getc.debug.commands.table import Group, expand, refuse_arguments
from getc.debug.local_names import describe_locals
from getc.debug.places import as_board, variable_place
from getc.debug.session import Session

command = Group("Looking")

_USUAL_EVENTS = 20
_WAVE_COLUMNS = 64
_LONGEST_WAVES = "2s"
_WAVE_MARKS = str.maketrans("01x", "_-|")


def _breakpoints(session: Session) -> Iterable[str]:
    return [
        f"{each} {each.description}; {code_views.counted(each.hits, 'hit')}"
        + f", ignoring the next {each.to_ignore:,}" * bool(each.to_ignore)
        + ", disabled" * (not each.is_enabled)
        for each in session.breakpoints
    ] or ["No breakpoints"]


def _variables(session: Session) -> Iterator[str]:
    for variable in session.machine.symbols.variables:
        try:
            value = code_views.place_text(variable_place(variable), session.machine)
        except Error as error:
            value = f"? ({error})"
        yield f"{variable.type} {variable.name} = {value}"


def _functions(session: Session) -> Iterable[str]:
    symbols = sorted((each.address, each.name) for each in session.machine.symbols if each.space == "code")
    return board_views.columns(f"{address:04X} {name}" for address, name in symbols)


def _history(session: Session) -> Iterable[str]:
    used, most = (f"{size / 2**20:.1f} MB" for size in session.target.history_bytes)
    return [f"The history reaches back to cycle {session.target.start:,}, in {used} of at most {most}"]


def _serial(session: Session) -> Iterator[str]:
    for name in board_views.terminals(session.machine):
        yield from board_views.serial_lines(session.machine, name, 0)


def _signals(session: Session, text: str) -> Iterable[str]:
    levels = session.machine.signals
    named = [name for name in levels if not re.fullmatch(r"(p[0-3]|u[0-9]+)_[0-7]", name)]
    cells = board_views.columns(f"{levels[name]} {name}" for name in text.split() or named)
    ports = (
        f"P{port}=" + "".join(str(levels[f"p{port}_{bit}"]) for bit in range(7, -1, -1)) for port in range(4)
    )
    return cells if text else [*cells, f"pins {'  '.join(ports)}  (bit 7 first)"]


def _events(session: Session, text: str) -> Iterable[str]:
    events = session.machine.events[-arguments.count(session, text, _USUAL_EVENTS) :]
    return [board_views.event_line(session.machine, event) for event in events]


def _waves(session: Session, text: str) -> Iterator[str]:
    machine, span = session.machine, session.wave_span
    if found := re.match(r"[0-9.]+\s*[a-z]*\b", text):
        span, text = machine.clock.cycles(found[0]), text[found.end() :]
    if not 0 < span <= machine.clock.cycles(_LONGEST_WAVES):
        raise InvalidValue(f"waves can span from 1 cycle to {_LONGEST_WAVES}")
    chosen = tuple(dict.fromkeys(machine.signals._find(name).name for name in text.split()))
    session.wave_span, session.chosen_waves = span, chosen or session.chosen_waves
    yield f"The last {machine.clock.format(span)}:"
    for name, marks in board_views.waveforms(session.target, session.waves, span, _WAVE_COLUMNS).items():
        yield f"{name:<15} {marks.translate(_WAVE_MARKS)}"


_PLAIN: dict[str, Callable[[Session], Iterable[str]]] = {
    "breakpoints": _breakpoints,
    "display": lambda session: looking.display(session, ""),
    "frame": lambda session: frames.frame(session, ""),
    "functions": _functions,
    "history": _history,
    "latches": lambda session: [
        f"{name} = 0x{value:02X}  {value:08b}" for name, value in as_board(session.machine).latches.items()
    ],
    "leds": lambda session: board_views.leds(as_board(session.machine)),
    "limit": lambda session: [looking.limit_text(session)],
    "locals": lambda session: describe_locals(session.machine, frames.selected_address(session)),
    "position": lambda session: session.where(with_instruction=True),
    "serial": _serial,
    "sfrs": lambda session: board_views.columns(
        f"{name}={value:02X}" for name, value in session.machine.sfr.items()
    ),
    "switches": lambda session: board_views.switches(as_board(session.machine)),
    "synthesizer": lambda session: board_views.synthesizer(as_board(session.machine)),
    "variables": _variables,
}
_WITH_ARGUMENTS = {"events": _events, "registers": looking.registers, "signals": _signals, "waves": _waves}
TOPICS = sorted([*_PLAIN, *_WITH_ARGUMENTS])


def _words(session: Session, word: str) -> Iterable[str]:
    has_topic = any(topic.startswith(word) for topic in TOPICS)
    return TOPICS if has_topic else session.machine.signals


@command("show TOPIC", "The board or the debugger: see 'help show'", "info", "i", words=_words)
def show(session: Session, text: str) -> Iterable[str]:
    word, _, rest = arguments.required(text, f"a topic: {', '.join(TOPICS)}").partition(" ")
    topic = expand("topic", word, TOPICS, {"watchpoints": "breakpoints", "args": "locals"})
    if topic in _WITH_ARGUMENTS:
        return list(_WITH_ARGUMENTS[topic](session, rest.strip())) or [f"No {topic}"]
    refuse_arguments(rest)
    return list(_PLAIN[topic](session)) or [f"No {'serial output' if topic == 'serial' else topic}"]


@command("diagnose", "Signs that the ROM does not fit, and our guesses that it has relied on")
def diagnose(session: Session, text: str) -> Iterable[str]:
    refuse_arguments(text)
    board = as_board(session.machine)
    findings = list(finding_lines(board)) or ["There is no sign that the ROM was made for another board."]
    return [*findings, *assumption_lines(board)]
