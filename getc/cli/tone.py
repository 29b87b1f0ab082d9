"""`getc tone`: signalling tones to a WAV file, and back."""

import os
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from getc.cli.options import JsonOption

tone = typer.Typer(help="Make and decode the tone signalling of mobile radios.", rich_markup_mode=None)

_SCHEMES = "ctcss, dcs, type99, motorola, gemarc, ccir, zvei1, zvei2 or dtmf"
_SILENCE_SECONDS = 0.2
_STANDARD_OUTPUT = Path("/dev/stdout")

SettingOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Change an assumption, such as burst_ms=150. Can be repeated."
    ),
]


@tone.command()
def encode(
    scheme: Annotated[str, typer.Argument(metavar="SCHEME", help=f"{_SCHEMES}.")],
    value: Annotated[
        str,
        typer.Argument(
            metavar="VALUE",
            help="Such as 88.5 (ctcss), I023 (dcs), 123 or group:123 (type99), 098 or quick:07 (motorola), "
            "18,5 or busy (gemarc), 12345 (the rest).",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="WAV", readable=False, help="The file to write, or - for a pipe."
        ),
    ],
    duration: Annotated[
        str | None,
        typer.Option(
            "--for", metavar="TIME", help="How long Channel Guard or a busy tone lasts. Default: 2s."
        ),
    ] = None,
    rate: Annotated[int, typer.Option("--rate", metavar="HZ", help="The sample rate.")] = 48_000,
    assignments: SettingOption = None,
) -> None:
    """Write a tone, code or call as audio."""
    from getc.audio.tones import encoding
    from getc.audio.tones.segments import Segment
    from getc.audio.tones.settings import LONGEST_MS, parse_settings
    from getc.common.errors import InputWarning, InvalidValue
    from getc.common.text import quoted
    from getc.common.units import parse_duration_cycles

    settings = parse_settings(assignments or [])
    signal = encoding.encode(scheme, value, settings)
    if duration is not None:
        if signal.scheme not in ("ctcss", "dcs") and signal.value not in encoding.BUSY_TONES_HZ:
            raise InvalidValue("--for is for Channel Guard and busy tones; time other tones with --set")
        if not 1 <= (ms := parse_duration_cycles(duration, 1000)) <= LONGEST_MS:
            raise InvalidValue(f"--for must be from 1ms to 12h, not {quoted(duration)}")
        settings = replace(settings, steady_ms=ms)
        signal = encoding.encode(scheme, value, settings)

    from getc.audio.tones.rendering import write_wav
    from getc.cli.tone_output import summary

    silence = Segment(_SILENCE_SECONDS)
    output = _STANDARD_OUTPUT if output == Path("-") else output
    write_wav(output, [silence, *signal.segments, silence], rate)
    if reason := encoding.why_not_decoded(signal, settings):
        warnings.warn(f"getc tone decode will pass over {signal.value}: {reason}", InputWarning, stacklevel=1)
    # Standard output may be the WAV file.
    print(summary(signal), file=sys.stdout if output.is_file() and not output.is_symlink() else sys.stderr)


@tone.command()
def decode(
    scheme: Annotated[str, typer.Argument(metavar="SCHEME", help=f"{_SCHEMES}; or all.")],
    recording: Annotated[str, typer.Argument(metavar="WAV", help="WAV or FLAC, or - for standard input.")],
    as_json: JsonOption = False,
    rate: Annotated[int | None, typer.Option("--rate", metavar="HZ", help="The rate of raw samples.")] = None,
    sample_format: Annotated[
        str | None,
        typer.Option(
            "--sample-format",
            metavar="FORMAT",
            help="Of raw samples: u8, s8, s16 (the default), s24, s32, f32 or f64.",
        ),
    ] = None,
    audio_channel: Annotated[
        str | None, typer.Option("--audio-channel", metavar="left|right|N", help="Default: the loudest.")
    ] = None,
    assignments: SettingOption = None,
) -> None:
    """List the tones, codes and calls in a recording."""
    # The matrices are small, and numpy's idle threads would take the processor from us.
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from getc.audio.tones.decoding import decode_blocks, open_recording, schemes_named
    from getc.audio.tones.settings import parse_settings
    from getc.cli.tone_output import print_json, print_table

    schemes_named(scheme)
    settings = parse_settings(assignments or [])
    with open_recording(recording, rate, sample_format, audio_channel) as audio:
        (print_json if as_json else print_table)(decode_blocks(scheme, audio, audio.rate, settings))
