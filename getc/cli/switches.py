"""`getc switches`: from frequency and channel to DIP switch positions, and back."""

import json
import sys
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from getc.cli.options import (
    ChannelOption,
    CpuOption,
    FormatOption,
    FrequencyOption,
    HalfOption,
    JsonOption,
    ProfileOption,
)
from getc.common.errors import InvalidValue

if TYPE_CHECKING:
    from getc.board.switch_mapping import SwitchMapping
    from getc.board.switches import Switches

_CAUTION = (
    "The mapping from switches to frequency is our assumption, not one that GE documented. "
    "Check with a frequency counter before keying a real transmitter."
)
_CAUTION_FOR_A_ROM = (
    "The mapping is this ROM's own. Still assumed: which buffer each switch is behind, that position 1 is "
    "bit 0, the synthesizer's reference, and that the other positions mean what the manual says. "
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
            "--switches",
            metavar="'S1 S2 S3'",
            help="Go back from positions, such as '10001010 00000001 10000000': position 1 first, "
            "0 or C for closed (on), 1 or O for open (off).",
        ),
    ] = None,
    as_json: JsonOption = False,
    profile_path: ProfileOption = None,
    image_path: Annotated[
        Path | None,
        typer.Option(
            "--image",
            metavar="FILE",
            readable=False,
            help="Find this ROM's mapping by booting it with each setting.",
        ),
    ] = None,
    within: Annotated[
        str | None,
        typer.Option(
            "--within", metavar="TIME", help="With --image: emulated time for each boot. Default: 1s."
        ),
    ] = None,
    cpu: CpuOption = "8031",
    image_format: FormatOption = None,
    half: HalfOption = None,
) -> None:
    """Draw the DIP switches for a frequency, read them back, or find a ROM's own mapping."""
    from getc.board.profile import Profile
    from getc.board.switches import DEFAULT_CHANNEL, DEFAULT_FREQUENCY, Switches

    profile = Profile.load(profile_path)
    order = profile.switches.frequency_code
    if image_path is not None:
        from getc.board.switch_finder import DEFAULT_LIMIT, find_switch_mapping
        from getc.common.units import parse_frequency_hz

        if positions is not None:
            raise InvalidValue("--image tries every setting; to try one, use getc run IMAGE --switches")
        if frequency is not None:
            parse_frequency_hz(frequency)  # a misspelling should not wait for the boots
        mapping = find_switch_mapping(
            image_path,
            channel=DEFAULT_CHANNEL if channel is None else channel,
            invert=not no_invert,
            failsoft=failsoft,
            within=DEFAULT_LIMIT if within is None else within,
            profile=profile,
            cpu=cpu,
            format=image_format,
            half=half,
        )
        _report(mapping, frequency, as_json)
        return
    if (within, image_format, half, cpu) != (None, None, None, "8031"):
        raise InvalidValue("--within, --cpu, --format and --half need --image")
    if positions is None:
        setting = Switches.for_channel(
            DEFAULT_FREQUENCY if frequency is None else frequency,
            DEFAULT_CHANNEL if channel is None else channel,
            invert=not no_invert,
            failsoft=failsoft,
            order=order,
        )
    elif frequency is not None or channel is not None or no_invert or failsoft:
        raise InvalidValue(
            "--positions sets every switch: leave out --freq, --channel, --no-invert and --failsoft"
        )
    else:
        setting = replace(Switches.parse(positions), order=order)

    if as_json:
        print(json.dumps(_as_json(setting), indent=2))
        return
    _draw(setting, order)
    print(
        "", _frequency_meaning(setting), *_meanings(setting, order), "", textwrap.fill(_CAUTION, 80), sep="\n"
    )


def _report(mapping: "SwitchMapping", frequency: str | None, as_json: bool) -> None:
    from getc.common.units import format_mhz

    if all(hz is None for hz in mapping.table.values()):
        if as_json:
            print(json.dumps({"mapping": mapping.as_dict()}, indent=2))
        print(f"getc: {mapping}; try a longer --within, or see what getc run shows", file=sys.stderr)
        raise typer.Exit(1)
    setting = None if frequency is None else mapping.switches_for(frequency)
    if as_json:
        report = _as_json(setting) | {"hz": mapping.table[setting], "frequency_code": None} if setting else {}
        print(json.dumps(report | {"caution": _CAUTION_FOR_A_ROM, "mapping": mapping.as_dict()}, indent=2))
        return
    print(mapping, end="\n\n")
    if setting:
        _draw(setting, mapping.positions)
        meaning = f"F  frequency       {format_mhz(mapping.table[setting] or 0)} MHz on this ROM"
        print("", meaning, *_meanings(setting, mapping.positions), "", sep="\n")
    print(textwrap.fill(_CAUTION_FOR_A_ROM, 80))


def _draw(setting: "Switches", frequency_positions: Sequence[str]) -> None:
    drawing = "\n".join(_drawing(setting, frequency_positions))
    print(drawing if _terminal_shows(_DRAWING_CHARACTERS) else drawing.translate(_TO_ASCII))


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


def _drawing(setting: "Switches", frequency_positions: Sequence[str]) -> Iterator[str]:
    from getc.board import switches as board

    def row(caption: str, cells: list[str], edge: str = " ") -> str:
        return line(caption, [f"{edge} {' '.join(cells[at : at + 8])} {edge}" for at in (0, 8, 16)])

    def line(caption: str, blocks: list[str]) -> str:
        return f"{caption:<13}{'  '.join(blocks)}".rstrip()

    uses = dict.fromkeys(board.CHANNEL_POSITIONS, "N")
    uses |= {board.INVERT_POSITION: "I", board.FAILSOFT_POSITION: "S"}
    uses |= dict.fromkeys(frequency_positions, "F")
    opened = [setting.is_open(position) for position in board.POSITIONS]
    yield row("position", [position[-1] for position in board.POSITIONS])
    yield line("", [f"┌{f' {name} ':─^17}┐" for name in board.NAMES])
    yield row("CLOSED (on)", ["·" if is_open else "█" for is_open in opened], "│")
    yield row("OPEN (off)", ["█" if is_open else "·" for is_open in opened], "│")
    yield line("", [f"└{'─' * 17}┘"] * 3)
    yield row("sets", [uses.get(position, "x") for position in board.POSITIONS])
    yield ""
    yield "Set each position to the side marked █."


def _frequency_meaning(setting: "Switches") -> str:
    from getc.board.switches import HIGHEST_FREQUENCY_CODE
    from getc.common.units import format_mhz

    if setting.hz is None:
        return f"F  frequency       invalid (code {setting.frequency_code} is over {HIGHEST_FREQUENCY_CODE})"
    return f"F  frequency       {format_mhz(setting.hz)} MHz (code {setting.frequency_code})"


def _meanings(setting: "Switches", frequency_positions: Sequence[str]) -> Iterator[str]:
    from getc.board.switches import CONSOLE_END_CHANNEL, FREQUENCY_POSITIONS

    if not set(frequency_positions) <= set(FREQUENCY_POSITIONS):
        yield "   The F positions are not the manual's, so the rest is in doubt. If the ROM's"
        yield "   buffers only differ from the profile's, correct that before you set a board."
    caveat = ", our assumption" if setting.channel == CONSOLE_END_CHANNEL else ""
    yield f"N  channel number  {setting.channel} ({setting.role}{caveat})"
    yield f"I  transmit data   {'inverted (normal)' if setting.invert else 'not inverted'}"
    yield f"S  failsoft        {'forced' if setting.failsoft else 'not forced'}"
    yield "x  don't care      either side will do"
    yield ""
    yield f"Positions: {setting} (0 closed, 1 open)"
