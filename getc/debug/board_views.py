"""The board as text: LEDs, switches, the synthesizer, events, serial bytes and waveforms."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from getc.board.board import Board
from getc.board.events import describe_event
from getc.board.wiring import LEDS
from getc.common.units import format_mhz
from getc.debug.target import Target
from getc.mcs51.events import Event
from getc.mcs51.machine import Machine
from getc.mcs51.terminal import Terminal

SYNTH_FIELDS = {"R": 14, "N": 10, "A": 7, "C": 1}
"""The bits of the word in the order that they are sent. C is the control bit."""

_WORD_BITS = 32
_LAST_SERIAL_BYTES = 2000
_WIDTH = 80


def columns(items: Iterable[str]) -> list[str]:
    cells = list(items)
    width = max(map(len, cells), default=0) + 2
    across = max(_WIDTH // width, 1)
    rows = (cells[first : first + across] for first in range(0, len(cells), across))
    return ["".join(cell.ljust(width) for cell in row).rstrip() for row in rows]


def event_line(machine: Machine, event: Event) -> str:
    return f"{machine.clock.format(event.cycle):>11}  {describe_event(event)}"


def leds(board: Board) -> Iterator[str]:
    for led, is_lit in board.leds.items():
        yield f"{led}  {'lit' if is_lit else 'off'}  {LEDS[led]}"


def switch_meaning(board: Board) -> str:
    hz = board.switches.hz
    frequency = "invalid frequency" if hz is None else f"{format_mhz(hz)} MHz"
    return f"{frequency}, channel {board.switches.channel}"


def switches(board: Board) -> Iterator[str]:
    setting = board.switches
    yield f"{setting} (position 1 first; 0 closed, 1 open)"
    options = ", data inverted" * setting.invert + ", forced failsoft" * setting.failsoft
    yield f"{switch_meaning(board)} ({setting.role}){options}"


def synth_fields(board: Board) -> dict[str, str]:
    """The bits so far, each in the field where it will end up, with a dot for each still to come."""
    synth = board.synth
    count = min(synth.clocks, _WORD_BITS) or _WORD_BITS * bool(synth.shift_register)
    bits = f"{synth.shift_register:032b}"[_WORD_BITS - count :].ljust(_WORD_BITS, ".")
    fields = {}
    for name, width in SYNTH_FIELDS.items():
        fields[name], bits = bits[:width], bits[width:]
    return fields


def field_label(name: str, bits: str) -> str:
    return (name if "." in bits or len(bits) == 1 else f"{name} {int(bits, 2)}").ljust(len(bits))


def synth_state(board: Board) -> str:
    synth = board.synth
    return f"{format_mhz(synth.hz)} MHz, {'' if synth.locked else 'not '}locked" if synth.hz else "not loaded"


def shift_register(board: Board) -> Iterator[str]:
    fields, clocks = synth_fields(board), board.synth.clocks
    yield " ".join(fields.values()) + (f"  {clocks} of {_WORD_BITS} bits" if clocks else "")
    yield " ".join(field_label(name, bits) for name, bits in fields.items())


def synthesizer(board: Board) -> Iterator[str]:
    yield from shift_register(board)
    synth = board.synth
    yield synth_state(board) + (f": R {synth.r}, N {synth.n}, A {synth.a}" if synth.hz else "")


def terminals(machine: Machine) -> dict[str, Terminal]:
    if isinstance(machine, Board):
        return {"master": machine.master, "backup": machine.backup, "bsl": machine.bsl}
    return {"serial": machine.serial}


def count_heard(terminal: Terminal) -> int:
    return terminal.dropped + terminal.unread


def serial_lines(machine: Machine, name: str, since: int) -> Iterator[str]:
    """What a terminal has heard after its first `since` bytes. Taking them would change the history."""
    terminal = terminals(machine)[name]
    new = count_heard(terminal) - since
    shown = min(new, terminal.unread, _LAST_SERIAL_BYTES if name == "serial" else 32)
    if shown <= 0:
        return
    data = machine._rig.peek_queue(terminal._heard, 2 * (terminal.unread - shown))
    heard = bytes(character & 0xFF for character in memoryview(data).cast("H"))
    if new > shown:
        yield f"{name}: ({new - shown:,} earlier bytes)"
    if name == "serial":
        texts = [line.decode(errors="backslashreplace").expandtabs() for line in heard.splitlines()]
    else:
        texts = textwrap.wrap(heard.hex(" ").upper(), 48)
    yield from (f"{name}: {text}" for text in texts)


def waveforms(target: Target, signals: Sequence[str], span: int, width: int) -> dict[str, str]:
    """For each signal, `width` marks up to now: 0, 1, x for a pulse within one, and a space for no record."""
    now = target.machine.cycles
    copy = target.replay(now - span)
    with copy.machine.record(signals) as recording:
        copy.run(now)

    def column(cycle: int) -> int:
        return min(max((cycle - (now - span)) * width // span, 0), width - 1)

    first = column(recording.start) if now - span < target.start else 0
    traces = {}
    for signal in recording.signals:
        level, changes = recording.initial[signal], [0] * width
        for edge in recording.edges(signal):
            changes[column(edge.cycle)] += 1
        marks = [" "] * first
        for count in changes[first:]:
            level ^= count & 1
            marks.append("x" if count > 1 else str(level))
        traces[signal] = "".join(marks)
    return traces
