"""Commands that play the world outside the CPU."""

import re
from collections.abc import Iterable

from getc.board.switches import POSITIONS
from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.debug import board_views, code_views
from getc.debug.commands import arguments
from getc.debug.commands.table import Group
from getc.debug.places import as_board
from getc.debug.session import Session

command = Group("The outside world")

_ESCAPES = {"n": b"\n", "r": b"\r", "t": b"\t", "0": b"\0", "e": b"\x1b", "\\": b"\\", '"': b'"', "'": b"'"}
_ITEM = re.compile(
    r"""\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|(0x[0-9a-f]{1,3}|[0-9]{1,3})\b),?""", re.I
)


@command("press reset [TIME]", "Press button S4, and hold it for a time", "reset", words=lambda *_: ["reset"])
def press(session: Session, text: str) -> Iterable[str]:
    board, time = as_board(session.machine), re.sub(r"(?i)^(reset|s4)\b\s*(for\s+)?", "", text)
    if time[:1].isalpha():
        one_of("button", time.split()[0], ["reset"])
    return session.change(lambda: board.press_reset(duration=time or 0))


@command(
    "flip SWITCH [open|closed]",
    "Move a DIP switch position, such as S3-8",
    words=lambda *_: [*POSITIONS, "open", "closed"],
)
def flip(session: Session, text: str) -> Iterable[str]:
    board = as_board(session.machine)
    position, _, side = arguments.required(text, "a position, such as S3-8").partition(" ")
    is_open = not board.switches.is_open(position)
    if side:
        is_open = one_of("side", side, ("open", "closed")) == "open"
    caused = session.change(lambda: board.set_switch(position, open=is_open))
    return [*board_views.switches(board), *caused]


@command("drop lock [TIME]", "Unlock the synthesizer; for a time, no load helps", words=lambda *_: ["lock"])
def drop(session: Session, text: str) -> Iterable[str]:
    synth = as_board(session.machine).synth
    what, _, time = text.partition(" ")
    one_of("thing to drop", what or "lock", ["lock"])
    caused = session.change(lambda: synth.refuse_lock(duration=time) if time else synth.lose_lock())
    return caused or ["The synthesizer was not locked"]


def _signal_level_time(text: str, levels: tuple[str, ...]) -> tuple[str, str, str | None]:
    words = text.split(maxsplit=2)
    if len(words) < 2:
        raise InvalidValue(f"this command needs a signal and a level: {' or '.join(levels)}")
    return words[0], one_of("level", words[1], levels), words[2].removeprefix("for ") if words[2:] else None


def _level_line(session: Session, signal: str) -> str:
    return f"{session.machine.signals._find(signal).name} = {session.machine.signals[signal]}"


@command("drive SIGNAL 0|1 [TIME]", "Pull a pin or input low, or let it go", words=arguments.signals)
def drive(session: Session, text: str) -> Iterable[str]:
    signal, level, time = _signal_level_time(text, ("0", "1"))
    if session.machine.signals._find(signal).pulled_low_by is None:
        raise InvalidValue(f"{quoted(signal)} is not an input; to force it, use stick")
    caused = session.change(lambda: session.machine.drive(signal, int(level), duration=time))
    return [_level_line(session, signal), *caused]


@command("stick SIGNAL 0|1|free [TIME]", "A fault: hold any signal at a level", words=arguments.signals)
def stick(session: Session, text: str) -> Iterable[str]:
    signal, word, time = _signal_level_time(text, ("0", "1", "free"))
    level = None if word == "free" else int(word)
    caused = session.change(lambda: session.machine.stick(signal, level, duration=time))
    return [_level_line(session, signal), *caused]


@command(
    "send [LINK] DATA",
    'Serial bytes, such as "RUN\\r" 0x03; a LINK is master, backup or bsl',
    words=lambda session, _: board_views.terminals(session.machine),
)
def send(session: Session, text: str) -> Iterable[str]:
    links = board_views.terminals(session.machine)
    name = next(iter(links))
    if found := re.match(r"([A-Za-z]\w*)\s+(?=[\"'0-9])", text):
        name, text = one_of("link", found[1], links), text[found.end() :]
    data = _serial_data(arguments.required(text, 'bytes to send, such as "RUN\\r" or 0xAA 0x01'))
    caused = session.change(lambda: links[name].write(data))
    return [
        f"{code_views.counted(len(data), 'byte')} will go on the {name} link as the machine runs",
        *caused,
    ]


def _serial_data(text: str) -> list[int]:
    data: list[int] = []
    position = 0
    while position < len(text):
        if not (item := _ITEM.match(text, position)):
            raise InvalidValue(f"{quoted(text[position:].strip())} is neither text in quotes nor a byte")
        if item[3]:
            data.append(int(item[3], 16 if item[3].lower().startswith("0x") else 10))
        else:
            data += _unescaped(item[1] or item[2] or "")
        position = item.end()
    return data


def _unescaped(text: str) -> bytes:
    data = b""
    for index, part in enumerate(re.split(r"\\(x[0-9A-Fa-f]{2}|.)", text)):
        if index % 2 == 0:
            data += part.encode(errors="surrogateescape")
        elif len(part) == 3:
            data += bytes.fromhex(part[1:])
        elif part in _ESCAPES:
            data += _ESCAPES[part]
        else:
            raise InvalidValue(f"unknown escape \\{part}; there are \\r, \\n, \\t, \\e, \\0 and \\xFF")
    return data
