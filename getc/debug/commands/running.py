"""Commands that move through time, in either direction."""

from collections.abc import Callable, Iterable, Iterator

from getc.common.errors import InvalidValue
from getc.debug import board_views, code_views
from getc.debug.commands import arguments
from getc.debug.commands.table import Group, refuse_arguments
from getc.debug.forward import Forward
from getc.debug.places import as_board
from getc.debug.session import Session
from getc.debug.stack import Frame, frame_addresses, frames
from getc.mcs51.calling import read_result

command = Group("Running")


def _times(
    session: Session, text: str, move: Callable[[Forward], None], *, with_instruction: bool = False
) -> Iterator[str]:
    count = arguments.count(session, text)

    def repeat(forward: Forward) -> None:
        for _ in range(count):
            move(forward)

    return session.go_forward(repeat, with_instruction=with_instruction)


def _selected_frame(session: Session, text: str) -> Frame:
    refuse_arguments(text)
    if not (stack := frames(session.machine)[session.frame_number :]):
        who = f"frame {session.frame_number}" if session.frame_number else "the CPU"
        raise InvalidValue(f"{who} is not inside a call or an interrupt")
    return stack[0]


@command("start", "Back to power-on, and then on to main")
def start(session: Session, text: str) -> Iterable[str]:
    refuse_arguments(text)
    target, main = session.target, session.machine.address_of("main")
    if session.machine.cycles:
        if not target.has_history or target.start:
            raise InvalidValue("no history reaches back to power-on; try 'press reset' and 'advance main'")
        target.go_to(0)
    return session.go_forward(lambda forward: forward.to_address(main, in_this_frame=False))


@command("step [N]", "To the next C line, into calls; without lines, as stepi", "s", repeats=True)
def step(session: Session, text: str) -> Iterable[str]:
    return _times(session, text, lambda forward: forward.line(into_calls=True))


@command("next [N]", "To the next C line, over calls; without lines, as nexti", "n", repeats=True)
def next_(session: Session, text: str) -> Iterable[str]:
    return _times(session, text, lambda forward: forward.line(into_calls=False))


@command("stepi [N]", "One instruction, interrupt entry or whole reset", "si", repeats=True)
def stepi(session: Session, text: str) -> Iterable[str]:
    return _times(session, text, Forward.instruction, with_instruction=True)


@command("nexti [N]", "One instruction, over calls and interrupts", "ni", repeats=True)
def nexti(session: Session, text: str) -> Iterable[str]:
    return _times(session, text, Forward.instruction_over, with_instruction=True)


@command("finish", "Until this function or handler returns; shows its value", repeats=True)
def finish(session: Session, text: str) -> Iterable[str]:
    machine, frame = session.machine, _selected_frame(session, text)
    function = machine.symbols.function_at(frame_addresses(machine)[session.frame_number])
    yield from session.go_forward(lambda forward: forward.out_of(frame))
    has_returned = machine.pc == frame.return_address and machine.sfr["SP"] < frame.sp
    if has_returned and function and function.returns.size and not frame.is_interrupt:
        value = read_result(machine, function.returns)
        yield f"{function.name} returned {code_views.value_text(value, '', function.returns)}"


@command("continue [N]", "Until a breakpoint, or the Nth one", "c", repeats=True)
def continue_(session: Session, text: str) -> Iterable[str]:
    return session.go_forward(Forward.run, passes=arguments.count(session, text))


@command(
    "until [LOCATION]",
    "As next, but on past a loop; or as advance, but not in recursion",
    "u",
    repeats=True,
    words=arguments.locations,
)
def until(session: Session, text: str) -> Iterable[str]:
    machine = session.machine
    if not text:
        return session.go_forward(lambda forward: forward.line(into_calls=False, only_onward=True))
    address, function = arguments.code_address(machine, text), machine.symbols.function_at(machine.pc)
    is_local = function is not None and function.start <= address < function.end
    return session.go_forward(lambda forward: forward.to_address(address, in_this_frame=is_local))


@command("advance LOCATION", "Until there, or until this function returns", words=arguments.locations)
def advance(session: Session, text: str) -> Iterable[str]:
    address = arguments.code_address(session.machine, arguments.required(text, "a location"))
    return session.go_forward(lambda forward: forward.to_address(address, in_this_frame=False))


@command("run [TIME]", "For a time such as 20ms or 500 cycles; with none, as continue", "r", repeats=True)
def run(session: Session, text: str) -> Iterable[str]:
    cycles = session.machine.clock.cycles(text.removeprefix("for ")) if text else None
    return session.go_forward(lambda forward: forward.run(cycles))


@command("clock [N]", "Until SYNTH CLK next rises, and show the shift register", repeats=True)
def clock(session: Session, text: str) -> Iterable[str]:
    board = as_board(session.machine)
    yield from _times(session, text, lambda forward: forward.to_edge("synth_clk", 1))
    yield from board_views.shift_register(board)


@command("reverse-step [N]", "Undo a step", "rs", repeats=True)
def reverse_step(session: Session, text: str) -> Iterable[str]:
    count = arguments.count(session, text)
    return session.go_back(lambda back, now: back.line(now, into_calls=True), count)


@command("reverse-next [N]", "Undo a next", "rn", repeats=True)
def reverse_next(session: Session, text: str) -> Iterable[str]:
    count = arguments.count(session, text)
    return session.go_back(lambda back, now: back.line(now, into_calls=False), count)


@command("reverse-stepi [N]", "Undo a stepi", "rsi", repeats=True)
def reverse_stepi(session: Session, text: str) -> Iterable[str]:
    count = arguments.count(session, text)
    return session.go_back(lambda back, now: back.instructions(now, count), with_instruction=True)


@command("reverse-nexti [N]", "Undo a nexti", "rni", repeats=True)
def reverse_nexti(session: Session, text: str) -> Iterable[str]:
    count = arguments.count(session, text)
    return session.go_back(lambda back, now: back.instruction_over(now), count, with_instruction=True)


@command("reverse-finish", "Back to the call of this function or handler", repeats=True)
def reverse_finish(session: Session, text: str) -> Iterable[str]:
    frame = _selected_frame(session, text)
    return session.go_back(lambda back, now: back.call_of(frame, now))


@command("reverse-continue", "Back to where a breakpoint would last have stopped", "rc", repeats=True)
def reverse_continue(session: Session, text: str) -> Iterable[str]:
    refuse_arguments(text)
    return session.go_back(lambda _back, _now: 0)


@command("rewind [TIME]", "Back by a time, or to the start, whatever the breakpoints")
def rewind(session: Session, text: str) -> Iterable[str]:
    cycles = session.machine.clock.cycles(text) if text else session.machine.cycles
    return session.go_back(lambda _back, now: now - cycles, heeding_breakpoints=False)
