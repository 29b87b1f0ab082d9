"""Commands that choose a frame of the backtrace, for `finish`, `list` and `show locals`."""

from collections.abc import Iterable, Iterator

from getc.common.checks import whole_number
from getc.common.errors import InvalidValue
from getc.debug import code_views
from getc.debug.commands import arguments
from getc.debug.commands.table import Group
from getc.debug.expressions import Expression
from getc.debug.session import Session
from getc.debug.stack import frame_addresses

command = Group("Looking")


def selected_address(session: Session) -> int:
    return frame_addresses(session.machine)[: session.frame_number + 1][-1]


def _outermost(session: Session) -> int:
    return len(frame_addresses(session.machine)) - 1


def _select(session: Session, number: int) -> Iterator[str]:
    machine = session.machine
    session.frame_number, session.next_to_list = min(max(number, 0), _outermost(session)), None
    yield list(code_views.backtrace(machine))[session.frame_number]
    address = selected_address(session)
    line, text = machine.symbols.line_at(address), code_views.source_text(machine, address)
    if line and text is not None:
        yield f"{line.line:>5}  {text}"


@command("frame [N]", "Show the selected frame of the backtrace, or select one", "f")
def frame(session: Session, text: str) -> Iterable[str]:
    if not text:
        return _select(session, session.frame_number)
    number = Expression(text, session.machine).integer(session.machine)
    return _select(session, whole_number("a frame's number", number, _outermost(session)))


@command("up [N]", "Select the caller's frame, for finish and list", repeats=True)
def up(session: Session, text: str) -> Iterable[str]:
    if session.frame_number >= _outermost(session):
        raise InvalidValue("this is the outermost frame")
    return _select(session, session.frame_number + arguments.count(session, text))


@command("down [N]", "Select the frame that this one called", repeats=True)
def down(session: Session, text: str) -> Iterable[str]:
    if not session.frame_number:
        raise InvalidValue("this is the innermost frame")
    return _select(session, session.frame_number - arguments.count(session, text))
