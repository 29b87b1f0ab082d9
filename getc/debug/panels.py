"""What each part of the full-screen view shows. All text goes in as plain characters, never as markup."""

from collections.abc import Iterable

from rich.text import Text

from getc.board.board import Board
from getc.board.wiring import LEDS
from getc.common.text import printable
from getc.debug import board_views, code_views
from getc.debug.breakpoints import AtAddress
from getc.debug.code import after_instructions
from getc.debug.lines import line_key
from getc.debug.session import Session
from getc.mcs51.machine import Machine

HEADING = "bold cyan"

_PRESENT = "bold black on yellow"
_FIELD_COLOURS = {"R": "bright_green", "N": "bright_cyan", "A": "bright_magenta", "C": "bright_yellow"}
_WAVE_MARKS = str.maketrans("01x", "\N{LOWER ONE EIGHTH BLOCK}\N{LOWER THREE QUARTERS BLOCK}\N{MEDIUM SHADE}")
_WAVE_COLOURS = ("green", "cyan")
_LIT, _UNLIT = "\N{BLACK CIRCLE}", "\N{WHITE CIRCLE}"


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def stacked(lines: Iterable[Text]) -> Text:
    return Text("\n", no_wrap=True, overflow="ellipsis").join(lines)


def heading(title: str, width: int) -> Text:
    return plain(f"{title} ", HEADING).append(
        "\N{BOX DRAWINGS LIGHT HORIZONTAL}" * (width - len(title) - 1), "dim"
    )


def status(machine: Machine, *, is_running: bool) -> Text:
    place = "RUNNING; Ctrl-C stops" if is_running else code_views.location(machine, machine.pc)
    return stacked([plain(f" {code_views.time_text(machine)}  {place}")])


def _breakpoint_addresses(session: Session) -> set[int]:
    return {
        each.trigger.address
        for each in session.breakpoints.enabled
        if isinstance(each.trigger, AtAddress) and each.board == session.target.selected
    }


def _code_line(text: str, width: int, *, is_present: bool, has_breakpoint: bool) -> Text:
    margin = Text(_LIT if has_breakpoint else " ", "red")
    body = plain(f">{text}".ljust(width - 1), _PRESENT) if is_present else plain(f" {text}")
    return Text.assemble(margin, body)


def source(session: Session, width: int, height: int) -> Text | None:
    machine = session.machine
    line = machine.symbols.line_at(machine.pc)
    if line is None or code_views.source_text(machine, machine.pc) is None:
        return None
    texts, rows = machine.symbols.source_lines(line.file) or [], height - 1
    marked = {line_key(machine, address) for address in _breakpoint_addresses(session)}
    first = max(min(line.line - rows // 2, len(texts) - rows + 1), 1)
    shown = (
        _code_line(
            f"{number:>3} {text.expandtabs()[:width]}",
            width,
            is_present=number == line.line,
            has_breakpoint=(line.file, number) in marked,
        )
        for number, text in enumerate(texts[first - 1 : first - 1 + rows], first)
    )
    return stacked([heading(line.file, width), *shown])


def disassembly(session: Session, width: int, height: int) -> Text:
    machine, rows, marked = session.machine, height - 1, _breakpoint_addresses(session)
    start = code_views.start_of_context(machine, rows // 3)
    # In two parts, so that PC begins a line even in a stretch of blank ROM.
    before = list(code_views.disassembly(machine, start, machine.pc))[-(rows // 2) :] if rows > 1 else []
    end = after_instructions(machine, machine.pc, rows)
    whole = list(code_views.disassembly(machine, start, end))
    present = next((index for index, (address, _) in enumerate(whole) if address == machine.pc), None)
    if present is None:
        lines = before + list(code_views.disassembly(machine, machine.pc, end))
    else:
        lines = whole[max(present - rows // 2, 0) :]
    shown = [heading("Disassembly", width)]
    for address, text in lines[:rows]:
        if address is not None and width < 72:
            instruction, _, comment = text[16:].partition(" ; ")
            text = f"{text[:4]}  {instruction.rstrip():<18}" + f" ; {comment}" * bool(comment)
        shown.append(
            _code_line(text, width, is_present=address == machine.pc, has_breakpoint=address in marked)
        )
    return stacked(shown)


def _registers(machine: Machine, width: int) -> list[Text]:
    values = machine.registers
    lines = [
        f"PC {values['PC']:04X}  DPTR {values['DPTR']:04X}  SP {values['SP']:02X}  PSW {values['PSW']:02X}",
        f"A {values['A']:02X}  B {values['B']:02X}  {code_views.flags(machine)}",
        "R0-7 " + " ".join(f"{values[f'R{number}']:02X}" for number in range(8)),
    ]
    return [heading("Registers", width), *map(plain, lines)]


def _front_panel(board: Board, width: int, *, is_roomy: bool) -> list[Text]:
    lamps = [
        Text.assemble(f"{led} ", (_LIT, "bold bright_red") if is_lit else (_UNLIT, "dim"))
        for led, is_lit in board.leds.items()
    ]
    if is_roomy:
        cells = [lamp + plain(f" {LEDS[led]:<14}") for led, lamp in zip(LEDS, lamps, strict=True)]
        leds = [cells[row] + (cells[row + 4] if row < 3 else Text()) for row in range(4)]
        for row in leds:
            row.rstrip()
    else:
        leds = [Text(" ").join(lamps)]
    switches = plain(str(board.switches).replace("=", " "))
    switches.highlight_regex(r"(?<![S])1", "bold reverse")
    return [heading("LEDs, switches (1 is open)", width), *leds, switches]


def _synthesizer(board: Board, width: int) -> list[Text]:
    fields, clocks = board_views.synth_fields(board), board.synth.clocks
    bits = Text(" ").join(Text(text, f"bold {_FIELD_COLOURS[name]}") for name, text in fields.items())
    if 0 < clocks <= 32:
        newest = len(bits.plain.rstrip(". "))
        bits.stylize("reverse", newest - 1, newest)
    labels = (
        Text(board_views.field_label(name, text), _FIELD_COLOURS[name]) for name, text in fields.items()
    )
    title = f"Synthesizer, {clocks} of 32 bits" if clocks else "Synthesizer"
    return [heading(title, width), bits, Text(" ").join(labels), plain(board_views.synth_state(board))]


def side(session: Session, width: int, height: int) -> Text:
    """The most wanted comes first, so that a small screen loses the least."""
    machine = session.machine
    lines = _registers(machine, width)
    if isinstance(machine, Board):
        lines += _front_panel(machine, width, is_roomy=height >= 20) + _synthesizer(machine, width)
    else:
        cells = [
            f"{name:>6} {value:02X}" for name, value in machine.sfr.items() if name not in machine.registers
        ]
        lines += [
            heading("SFRs", width),
            *(plain("".join(cells[i : i + 4])) for i in range(0, len(cells), 4)),
        ]
    stops = [f"{each.number} {each.description}" for each in session.breakpoints.enabled]
    for title, texts in (("Calls", list(code_views.backtrace(machine))), ("Breakpoints", stops)):
        if texts and len(lines) + 2 <= height:
            lines += [heading(title, width), *map(plain, texts)]
    return stacked(lines[:height])


def waves(session: Session, width: int, height: int) -> Text:
    if not session.target.has_history:
        return stacked([heading("Waveforms", width), plain("A site keeps no history to draw them from.")])
    signals = session.waves[: max(height - 1, 1)]
    margin = max(map(len, signals)) + 1
    traces = board_views.waveforms(session.target, signals, session.wave_span, max(width - margin, 1))
    rows = (
        plain(name.ljust(margin)).append(marks.translate(_WAVE_MARKS), _WAVE_COLOURS[index % 2])
        for index, (name, marks) in enumerate(traces.items())
    )
    return stacked([heading(f"The last {session.machine.clock.format(session.wave_span)}", width), *rows])
