"""The first difference between captured loads and those of an emulated ROM."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from getc.board.board import Board
from getc.board.capture.channels import CLOCK, DATA, LOAD, SYNTH_LINES
from getc.board.capture.loads import WORD_BITS, Load, LoadDecoder, Trace
from getc.board.timing.text import format_us
from getc.common.units import format_mhz
from getc.mcs51.clock import Time
from getc.mcs51.recording import Change, Probes

_LINE_NAMES = {DATA: "SYNTH DATA", CLOCK: "SYNTH CLK", LOAD: "SYNTH LD EN"}
_FIELD_OF_BIT = ["R"] * 14 + ["N"] * 10 + ["A"] * 7 + ["the control bit"]
_CRYSTAL_ERROR = 0.001  # of the board's and the analyser's together


@dataclass(frozen=True)
class Difference:
    kind: Literal["no load", "clocks", "word", "timing"]
    at_us: float
    message: str


def emulated_loads(board: Board, duration: Time) -> LoadDecoder:
    probes, to_us = Probes(board, SYNTH_LINES, clock_by_default=False), board.clock.microseconds
    decoder = LoadDecoder(probes.initial, -1e9, board._rig.owner.wiring.synth.reference_hz)

    def take(changes: Iterable[Change]) -> None:
        for cycle, place, level in changes:
            decoder.edge(to_us(cycle), SYNTH_LINES[place], level)

    with probes.feeding(take):
        board.run(board.clock.cycles(duration))
    return decoder


def first_difference(captured: LoadDecoder, emulated: LoadDecoder, slack_us: float) -> Difference | None:
    """In content if there is one, or else in timing. Loads beyond the ROM's last are held to that one."""
    timing = None
    for number, load in enumerate(captured.loads):
        if load.status == "cut off":
            continue
        if not emulated.loads:
            return Difference("no load", load.at_us, "the emulated ROM never loaded the synthesizer")
        other = min(number, len(emulated.loads) - 1)
        if difference := _in_content(load, emulated.loads[other]):
            return difference
        if timing is None and number < len(captured.traces):
            timing = _in_timing(captured.traces[number], emulated.traces[other], slack_us)
    return timing


def _in_content(captured: Load, emulated: Load) -> Difference | None:
    if captured.clocks != emulated.clocks:
        message = f"the load has {captured.clocks} clocks, and the emulated one {emulated.clocks}"
        return Difference("clocks", captured.at_us, message)
    if captured.word is None or emulated.word is None or captured.word == emulated.word:
        return None
    bit = WORD_BITS - (captured.word ^ emulated.word).bit_length()
    words = f"captured {_word(captured)}, emulated {_word(emulated)}"
    return Difference("word", captured.at_us, f"bit {bit + 1} of 32, in {_FIELD_OF_BIT[bit]}: {words}")


def _word(load: Load) -> str:
    return f"{load.word:08X}" + (f" ({format_mhz(load.hz)} MHz)" if load.hz else "")


def _in_timing(captured: Trace, emulated: Trace, slack_us: float) -> Difference | None:
    """By the time since the edge before, so that one late edge does not move all the rest."""
    clocks = 1
    for place in range(1, min(len(captured), len(emulated))):
        (us, line, level), (other_us, *other) = captured[place], emulated[place]
        gap, other_gap = us - captured[place - 1][0], other_us - emulated[place - 1][0]
        edge = f"after clock {clocks}, {_edge(line, level)}"
        if [line, level] != other:
            return Difference(
                "timing", round(us, 3), f"{edge}; emulated, {_edge(*emulated[place][1:])} first"
            )
        if abs(gap - other_gap) > slack_us + other_gap * _CRYSTAL_ERROR:
            message = f"{edge} {format_us(gap)} after the edge before; emulated, {format_us(other_gap)}"
            return Difference("timing", round(us, 3), message)
        clocks += line == CLOCK and level
    return None


def _edge(line: str, level: int) -> str:
    return f"{_LINE_NAMES[line]} {'rises' if level else 'falls'}"
