"""`getc switches`: from frequency and channel to DIP switch positions, and back."""

import json
import sys
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from getc.cli.options import ChannelOption, FrequencyOption, JsonOption
from getc.common.errors import InvalidValue

if TYPE_CHECKING:
    from getc.board.switches import Switches

_CAUTION = (
    "The mapping from switches to frequency is our assumption, not one that GE documented. "
    "Check with a frequency counter before keying a real transmitter."
)
_DRAWING_CHARACTERS = "┌┐└┘─│█·"
_TO_ASCII = str.maketrans(_DRAWING_CHARACTERS, "++++-|#.")


def switches(
    frequency: FrequencyOption = None,
    channel: ChannelOption = None,
    no_invert: Annotated[
        bool, typer.Option("--no-invert", help="Close S2-8: do not invert data to the transmitter.")
    ] = False,
    failsoft: Annotated[bool, typer.Option("--failsoft", help="Open S3-8: force failsoft.")] = False,
    positions: Annotated[
        str | None,
        typer.Option(
            "--positions",
            metavar="'S1 S2 S3'",
            help="Go back from positions, such as '10001010 00000001 10000000': position 1 first, "
            "0 or C for closed (on), 1 or O for open (off).",
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Draw the DIP switches for a frequency, or read them back."""
    from getc.board.switches import DEFAULT_CHANNEL, DEFAULT_FREQUENCY, Switches

    if positions is None:
        setting = Switches.for_channel(
            DEFAULT_FREQUENCY if frequency is None else frequency,
            DEFAULT_CHANNEL if channel is None else channel,
            invert=not no_invert,
            failsoft=failsoft,
        )
    elif frequency is not None or channel is not None or no_invert or failsoft:
        raise InvalidValue(
            "--positions sets every switch: leave out --freq, --channel, --no-invert and --failsoft"
        )
    else:
        setting = Switches.parse(positions)

    if as_json:
        print(json.dumps(_as_json(setting), indent=2))
        return
    drawing = "\n".join(_drawing(setting))
    print(drawing if _terminal_shows(_DRAWING_CHARACTERS) else drawing.translate(_TO_ASCII))
    print("", *_meanings(setting), "", textwrap.fill(_CAUTION, 80), sep="\n")


def _as_json(setting: "Switches") -> dict[str, object]:
    return {
        "switches": {"S1": setting.s1, "S2": setting.s2, "S3": setting.s3},
        "positions": str(setting),
        "frequency_code": setting.frequency_code,
        "hz": setting.hz,
        "channel": setting.channel,
        "role": setting.role,
        "invert": setting.invert,
        "failsoft": setting.failsoft,
        "caution": _CAUTION,
    }


def _terminal_shows(characters: str) -> bool:
    try:
        characters.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _drawing(setting: "Switches") -> Iterator[str]:
    from getc.board import switches as board

    def row(caption: str, cells: list[str], edge: str = " ") -> str:
        return line(caption, [f"{edge} {' '.join(cells[at : at + 8])} {edge}" for at in (0, 8, 16)])

    def line(caption: str, blocks: list[str]) -> str:
        return f"{caption:<13}{'  '.join(blocks)}".rstrip()

    uses = dict.fromkeys(board.FREQUENCY_POSITIONS, "F") | dict.fromkeys(board.CHANNEL_POSITIONS, "N")
    uses |= {board.INVERT_POSITION: "I", board.FAILSOFT_POSITION: "S"}
    opened = [setting.is_open(position) for position in board.POSITIONS]
    yield row("position", [position[-1] for position in board.POSITIONS])
    yield line("", [f"┌{f' {name} ':─^17}┐" for name in board.NAMES])
    yield row("CLOSED (on)", ["·" if is_open else "█" for is_open in opened], "│")
    yield row("OPEN (off)", ["█" if is_open else "·" for is_open in opened], "│")
    yield line("", [f"└{'─' * 17}┘"] * 3)
    yield row("sets", [uses.get(position, "x") for position in board.POSITIONS])
    yield ""
    yield "Set each position to the side marked █."


def _meanings(setting: "Switches") -> Iterator[str]:
    from getc.board.switches import CONSOLE_END_CHANNEL, HIGHEST_FREQUENCY_CODE
    from getc.common.units import format_mhz

    if setting.hz is None:
        yield f"F  frequency       invalid (code {setting.frequency_code} is over {HIGHEST_FREQUENCY_CODE})"
    else:
        yield f"F  frequency       {format_mhz(setting.hz)} MHz (code {setting.frequency_code})"
    caveat = ", our assumption" if setting.channel == CONSOLE_END_CHANNEL else ""
    yield f"N  channel number  {setting.channel} ({setting.role}{caveat})"
    yield f"I  transmit data   {'inverted (normal)' if setting.invert else 'not inverted'}"
    yield f"S  failsoft        {'forced' if setting.failsoft else 'not forced'}"
    yield "x  don't care      either side will do"
    yield ""
    yield f"Positions: {setting} (0 closed, 1 open)"
