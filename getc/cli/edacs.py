"""`getc edacs decode`: the frames in a recording of a control channel."""

import os
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from getc.cli.options import JsonOption
from getc.common.errors import InvalidValue
from getc.common.text import quoted

if TYPE_CHECKING:
    from getc.cli.edacs_output import Printer

Results = TypeVar("Results")

edacs = typer.Typer(help="Decode recordings of an EDACS control channel.", rich_markup_mode=None)

_HERTZ = re.compile(r"([-+]?(?:\d{1,12}\.?\d*|\.\d+)(?:e\d)?) ?([km]?)(?:hz)?")
_HZ_PER_UNIT = {"": 1, "k": 10**3, "m": 10**6}


@edacs.command()
def decode(
    recording: Annotated[
        str,
        typer.Argument(metavar="WAV", help="Discriminator audio as WAV or FLAC, or - for standard input."),
    ],
    as_json: JsonOption = False,
    show_repeats: Annotated[
        bool, typer.Option("--all", help="List every frame, even one already heard in the last second.")
    ] = False,
    bits: Annotated[
        bool, typer.Option("--bits", help="Print the recovered bits in place of frames.")
    ] = False,
    rate: Annotated[
        str | None, typer.Option("--rate", metavar="HZ", help="The rate of raw samples or IQ, such as 48k.")
    ] = None,
    sample_format: Annotated[
        str | None,
        typer.Option(
            "--sample-format",
            metavar="FORMAT",
            help="Of raw samples: u8, s8, s16 (default), s24, s32, f32 or f64.",
        ),
    ] = None,
    audio_channel: Annotated[
        str | None,
        typer.Option("--audio-channel", metavar="left|right|N", help="Default: the loudest."),
    ] = None,
    iq: Annotated[
        bool, typer.Option("--iq", help="The input is 8-bit IQ from rtl_sdr. Needs --rate.")
    ] = False,
    offset: Annotated[
        str,
        typer.Option(
            "--offset", metavar="HZ", help="With --iq: the channel's frequency less the one tuned to."
        ),
    ] = "0",
) -> None:
    """Decode a control-channel recording into frames and messages."""
    # No matrix is multiplied here, and numpy's idle threads would take the processor from us.
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from getc.cli.edacs_output import BitsJson, BitsText, FramesJson, FramesTable
    from getc.edacs.receiver import receive_bits, receive_frames
    from getc.offair.edacs import open_recording

    rate_hz = None if rate is None else _hertz("--rate", rate)
    with open_recording(
        recording, rate_hz, sample_format, audio_channel, iq, _hertz("--offset", offset)
    ) as audio:
        if bits:
            _print(receive_bits(audio, audio.rate), BitsJson() if as_json else BitsText(), audio.is_live)
        else:
            printer = FramesJson() if as_json else FramesTable(show_repeats=show_repeats)
            _print(receive_frames(audio, audio.rate), printer, audio.is_live)


def _hertz(option: str, text: str) -> int:
    if not (match := _HERTZ.fullmatch(text.strip().lower())):
        raise InvalidValue(f"{option} {quoted(text)} is not a frequency; write it like 48000, 48k or 2.4M")
    return round(float(match[1]) * _HZ_PER_UNIT[match[2]])


def _print(batches: Iterable[Results], printer: "Printer[Results]", is_live: bool) -> None:
    from getc.common.interrupts import ctrl_c_held_back

    try:
        for batch in filter(None, batches):
            with ctrl_c_held_back():
                sys.stdout.write(printer.text_of(batch))
            if is_live:
                sys.stdout.flush()
    except KeyboardInterrupt:
        # This is how a live pipe ends, so it too gets its counts and a whole JSON object.
        print(printer.ending(), flush=True)
        raise
    print(printer.ending())
