"""Commands that look at the program and its data, and `set`."""

import re
from collections.abc import Iterable, Iterator

from getc._native import lib
from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name
from getc.debug import code_views, reports
from getc.debug.backward import Backward
from getc.debug.breakpoints import Cause, watching
from getc.debug.code import after_instructions
from getc.debug.commands import arguments
from getc.debug.commands.frames import selected_address
from getc.debug.commands.table import Group, refuse_arguments
from getc.debug.displays import Display, result_text
from getc.debug.expressions import Expression, code_names
from getc.debug.forward import Halt
from getc.debug.places import (
    MEMORIES,
    Place,
    addresses_in,
    byte_at,
    data_at,
    pointed_at,
    register_names,
    register_place,
)
from getc.debug.session import SCRIPT_LIMIT, Session
from getc.mcs51.events import Access
from getc.mcs51.machine import Machine
from getc.mcs51.signals import Edge

command = Group("Looking")

_USUAL_BYTES = 64
_USUAL_INSTRUCTIONS = 12
_USUAL_LINES = 10
_LONGEST_STRING = 200


@command("registers [NAME...]", "The CPU's registers and the time, or those named", words=arguments.names)
def registers(session: Session, text: str) -> Iterable[str]:
    machine = session.machine
    if not text:
        return [*code_views.registers(machine), code_views.time_text(machine)]
    lines = []
    for name in text.replace(",", " ").split():
        if not (place := register_place(machine, name.removeprefix("$"))):
            raise unknown_name("register", name, register_names(machine))
        lines.append(f"{place.name} = {code_views.place_text(place, machine)}")
    return lines


@command("backtrace", "The calls and interrupts that led here", "bt", "where")
def backtrace(session: Session, text: str) -> Iterable[str]:
    refuse_arguments(text)
    return code_views.backtrace(session.machine)


@command("print EXPR", "A value; print/x, /d, /t and /c choose its form", "p", words=arguments.names)
def print_(session: Session, text: str) -> Iterable[str]:
    expression, style = _with_style(session.machine, text)
    result = expression.evaluate(session.machine)
    value = result_text(result, session.machine, style)
    return [f"{result.name} = {value}" if isinstance(result, Place) else value]


def _with_style(machine: Machine, text: str) -> tuple[Expression, str]:
    style, text = arguments.split_style(text)
    if style not in ("", "x", "d", "t", "c"):
        raise InvalidValue(f"unknown form {quoted('/' + style)}; choose from /x, /d, /t and /c")
    return Expression(arguments.required(text, "an expression"), machine), style


@command("display [EXPR]", "Print it at every stop; with none, print them all now", words=arguments.names)
def display(session: Session, text: str) -> Iterable[str]:
    if not text:
        return session.display_lines() or ["No displays"]
    expression, style = _with_style(session.machine, text)
    number = session.last_display_number = session.last_display_number + 1
    session.displays[number] = Display(number, session.target.selected, expression, style)
    return [session.displays[number].line(session.machine)]


@command("undisplay [N...]", "Remove these displays, or all")
def undisplay(session: Session, text: str) -> Iterable[str]:
    words, known = text.replace(",", " ").split(), [str(number) for number in session.displays]
    for word in words:
        if word not in known:
            raise InvalidValue(f"there is no display {quoted(word)}; 'display' lists them")
    for word in set(words or known):
        del session.displays[int(word)]
    return ()


@command(
    "memory PLACE [N]", "N bytes in hexadecimal; also x/N, x/Ni and x/s PLACE", "x", words=arguments.names
)
def memory(session: Session, text: str) -> Iterable[str]:
    machine, (style, text) = session.machine, arguments.split_style(text)
    if not (form := re.fullmatch(r"([0-9]*)(?:([is])|x?b?|bx)", style)):
        raise InvalidValue(
            f"unknown form {quoted('/' + style)}; write /16 for bytes, /4i for instructions or /s for text"
        )
    if form[2] == "s":
        return _strings(machine, text, arguments.count(session, form[1], highest=0x100))
    if form[2]:
        start = arguments.code_address(machine, text or "$pc")
        end = after_instructions(machine, start, arguments.count(session, form[1], highest=0x10000))
        return _disassembly(machine, start, end)
    length = form[1]
    split = re.fullmatch(
        r"(.*[\w\])])[\s,]+([$0-9]\w*)", arguments.required(text, "a place, as in xram 0x100")
    )
    if split and split[1] not in MEMORIES:
        text, length = split[1], split[2]
    place, usual = _start_of_dump(machine, text)
    place.read(machine)
    room = addresses_in(machine, place.space).stop - place.address
    whole = place.extended(min(arguments.count(session, length, usual, 0x10000), room))
    return code_views.memory_dump(place.space, place.address, whole.read_bytes(machine))


def _strings(machine: Machine, text: str, count: int) -> Iterator[str]:
    start, _ = _start_of_dump(machine, arguments.required(text, "a place, as in xram 0x100"))
    start.read(machine)
    end = addresses_in(machine, start.space).stop
    address, data = start.address, start.extended(end - start.address).read_bytes(machine)
    while data and count:
        string, ending, _ = data[:_LONGEST_STRING].partition(b"\0")
        escaped = string.decode("latin-1").encode("unicode_escape").decode().replace('"', r"\"")
        yield f'{start.space} {address:04X}  "{escaped}"{"" if ending else "..."}'
        length = len(string + ending)
        address, data, count = address + length, data[length:], count - 1


def _start_of_dump(machine: Machine, text: str) -> tuple[Place, int]:
    if text in MEMORIES:
        space = MEMORIES[text]
        return byte_at(space, addresses_in(machine, space).start), 0x100
    if text.split()[0] in MEMORIES:
        return arguments.place(machine, text), _USUAL_BYTES
    expression = Expression(text, machine)
    result = expression.evaluate(machine)
    if not isinstance(result, Place):
        address = expression.integer(machine)
        is_code = re.split(r"\W", text)[0] in code_names(machine)
        if text.startswith("&") and isinstance(
            named := Expression(text[1:], machine).evaluate(machine), Place
        ):
            return byte_at(named.space, address), _USUAL_BYTES
        return byte_at("code", address) if is_code else data_at(machine, address), _USUAL_BYTES
    if pointed := pointed_at(machine, result):
        return pointed, _USUAL_BYTES
    if result.space not in MEMORIES:
        raise InvalidValue(f"{result.name} is not in memory; use print")
    is_address = text.endswith("]") and text.partition("[")[0] in MEMORIES
    return byte_at(result.space, result.address), _USUAL_BYTES if is_address else result.type.size


@command("disassemble [FROM[, TO]]", "This function, another, or a range", words=arguments.locations)
def disassemble(session: Session, text: str) -> Iterable[str]:
    machine = session.machine
    first, _, last = (part.strip() for part in text.partition(","))
    start = arguments.code_address(machine, first) if first else machine.pc
    function = machine.symbols.function_at(start)
    if last:
        end = arguments.code_address(machine, last) + 1
        if end <= start:
            raise InvalidValue(f"0x{end - 1:04X} comes before 0x{start:04X}")
    elif function and (not first or start == function.start):
        start, end = function.start, function.end
    else:
        start = start if first else code_views.start_of_context(machine, 3)
        end = after_instructions(machine, start, _USUAL_INSTRUCTIONS)
    return _disassembly(machine, start, end)


def _disassembly(machine: Machine, start: int, end: int) -> Iterator[str]:
    for address, text in code_views.disassembly(machine, start, end):
        line = None if address is None else machine.symbols.line_at(address)
        if line and line.address == address:
            yield f"   ; {line}  {(code_views.source_text(machine, line.address) or '').strip()}".rstrip()
        yield f"{'=>' if address == machine.pc else '  '} {text}"


@command("list [LOCATION]", "Source round a place, and then what follows", "l", words=arguments.locations)
def list_(session: Session, text: str) -> Iterable[str]:
    machine, here = session.machine, session.machine.symbols.line_at(session.machine.pc)
    if not text and session.next_to_list:
        file, first = session.next_to_list
    else:
        file, middle = _line_to_list(machine, text, selected_address(session))
        first = max(middle - _USUAL_LINES // 2, 1)
    texts = machine.symbols.source_lines(file)
    if texts is None:
        raise InvalidValue(f"cannot find {quoted(file)} near the image or under the current folder")
    if first > len(texts):
        raise InvalidValue(f"{quoted(file)} has only {code_views.counted(len(texts), 'line')}")
    session.next_to_list = file, first + _USUAL_LINES
    for number, line in enumerate(texts[first - 1 : first - 1 + _USUAL_LINES], first):
        is_here = here and here.line == number and here.file == file.rpartition("/")[2]
        yield f"{'=>' if is_here else '  '}{number:>4}  {line.expandtabs()}".rstrip()


def _line_to_list(machine: Machine, text: str, here: int) -> tuple[str, int]:
    if (present := arguments.present_file(machine)) is None:
        raise InvalidValue("there are no C lines, which need SDCC's .cdb file; try disassemble")
    if found := re.fullmatch(r"(?:(.+):)?\s*([1-9][0-9]{0,8})|(.+\.[ch]):?", text):
        file = found[1] or found[3] or present
        if machine.symbols.source_path(file) is None:
            machine.symbols.addresses_of_line(file, 1)  # suggests a name if this one is wrong
        return file, int(found[2] or 1)
    address = arguments.code_address(machine, text) if text else here
    if line := machine.symbols.line_at(address):
        return line.file, line.line
    if text:
        raise InvalidValue(f"{code_views.location(machine, address)} has no C line; try disassemble")
    return present, 1


@command("last-write PLACE", "Which instruction last wrote it; a bit, last changed it", words=arguments.names)
def last_write(session: Session, text: str) -> Iterable[str]:
    target, machine = session.target, session.machine
    place = arguments.place(machine, arguments.required(text, "a variable, register, bit or byte"))
    if place.space in ("code", "pc", "switches"):
        raise InvalidValue(f"no instruction writes {place.name}")
    trigger = watching(place, "write")
    last: tuple[int, list[Cause]] | None
    try:
        last = Backward(target, lambda: session.is_interrupted).find_last(
            lambda copy, found: trigger.arm(copy.machine, found), machine.cycles + 1
        )
    except Halt:
        return ["Interrupted"]
    if last is None:
        verb = "changed" if place.signal else "written"
        return [f"No instruction has {verb} {place.name} since cycle {target.start:,}"]
    cycle, cause = last[0], last[1][-1]
    after = target.replay(cycle).machine
    if isinstance(cause, Edge):
        lines = [reports.edge_text(cause), _changer_line(session, cause, cycle)]
    else:
        assert isinstance(cause, Access)
        lines = list(reports.access_lines(target, "", place, cause))
    ago = machine.cycles - cycle
    gap = f"{code_views.counted(ago, 'cycle')} ({code_views.microseconds(machine, ago)}) ago"
    return [
        *lines,
        f"{code_views.time_text(after)}, {gap}; it now holds {code_views.place_text(place, machine)}",
    ]


def _changer_line(session: Session, edge: Edge, cycle: int) -> str:
    step = reports.step_ending_at(session.target, cycle)
    if step and step[0].kind == "instruction":
        copy, levels = session.target.replay(step[0].cycle).machine, []

        def note_level(_access: Access) -> None:
            """At once, since a change from outside may follow in the same cycle."""
            if not copy.signals.get("reset"):
                levels.append(copy.signals[edge.signal])

        signal = copy.signals._find(edge.signal)
        if signal.group == lib.RIG_GROUP_PINS:
            copy.on_access("sfr", f"P{(signal.mask.bit_length() - 1) // 8}", note_level)
        elif signal.group == lib.GETC_GROUP_LATCHES:
            copy.on_access("xram", 0, note_level, length=0x10000)
        copy.step()
        if edge.level in levels:
            return reports.doer_line(*step)
    if session.target.replay(cycle).machine.signals.get("reset") and edge.signal != "reset":
        return "by a reset"
    return "by the hardware or from outside, and not by an instruction"


def _set_words(session: Session, word: str) -> Iterable[str]:
    return [*arguments.names(session, word), "limit"]


@command("set PLACE = EXPR", "Change a value. Also: set limit TIME, none or auto", words=_set_words)
def set_(session: Session, text: str) -> Iterable[str]:
    machine = session.machine
    if found := re.fullmatch(r"limit\s+([^=]+)", text):
        word = found[1].lower()
        session.limit = None if word == "none" else "auto" if word == "auto" else machine.clock.cycles(word)
        return [limit_text(session)]
    sides = re.split(r"(?<![=!<>])=(?!=)", re.sub(r"^var(iable)?\s+(?!=)", "", text))
    if len(sides) != 2 or not all(side.strip() for side in sides):
        raise InvalidValue("write it like 'set A = 0x10' or 'set limit 30s'")
    place = arguments.place(machine, sides[0].strip())
    value = Expression(sides[1], machine).value(machine)
    caused = session.change(lambda: place.write(machine, value))
    return [f"{place.name} = {code_views.place_text(place, machine)}", *caused]


def limit_text(session: Session) -> str:
    if session.limit == "auto":
        return f"A command runs for {SCRIPT_LIMIT} at most in a script, and without limit at the prompt"
    if session.limit is None:
        return "A command runs without limit"
    return f"A command runs for {session.machine.clock.format(session.limit)} at most"
