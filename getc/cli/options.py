"""Arguments and options that several commands share.

Values stay text, for the package's own parsers and their messages. None stands for "not given".
"""

from pathlib import Path
from typing import Annotated, Literal

import typer

ImageArgument = Annotated[
    Path | None,
    typer.Argument(
        metavar="IMAGE",
        help="Intel HEX, S-record or raw dump for PROM U2. Without it, the stub ROM.",
        show_default=False,
        readable=False,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option("--format", metavar="hex|srec|raw", help="The image's format, if its content misleads."),
]
HalfOption = Annotated[
    str | None,
    typer.Option("--half", metavar="lower|upper", help="Which half to use of a dump that is too large."),
]
FrequencyOption = Annotated[
    str | None,
    typer.Option(
        "--freq", metavar="MHZ", help="Transmit frequency: 850 to 870 in 12.5 kHz steps. Default: 851.0125."
    ),
]
ChannelOption = Annotated[
    int | None,
    typer.Option(
        "--channel",
        metavar="N",
        help="1 to 20 is a site channel, 26 the downlink, 28 the console end (our assumption), "
        "31 test mode. Default: 1.",
    ),
]
CpuOption = Annotated[
    Literal["8031", "8032"],
    typer.Option("--cpu", help="The processor. The 8032 adds timer 2 and 128 bytes of RAM."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of text.")]
SwitchesOption = Annotated[
    str | None,
    typer.Option(
        "--switches",
        metavar="POSITIONS",
        help="Set S1 to S3 directly, such as '10001010 00000001 10000000': position 1 first, 1 for open.",
    ),
]
JumperOption = Annotated[
    list[str] | None,
    typer.Option("--jumper", metavar="J13=open", help="Move a jumper to 1-2, 2-3 or open. Can be repeated."),
]
ProfileOption = Annotated[
    Path | None,
    typer.Option("--profile", metavar="FILE", readable=False, help="TOML that corrects our board profile."),
]
EngineOption = Annotated[
    Literal["native", "python"],
    typer.Option("--engine", help="The CPU core. The one in Python is the slow reference."),
]
BareOption = Annotated[
    bool, typer.Option("--bare", help="A plain 8051 with 64 KB of code and of RAM, in place of the GETC.")
]
BaudOption = Annotated[
    int | None,
    typer.Option("--baud", metavar="N", help="With --bare: fix the terminal's rate."),
]
CrystalOption = Annotated[
    str | None, typer.Option("--crystal", metavar="MHZ", help="With --bare: the crystal. Default: 11.0592.")
]
WatchdogOption = Annotated[
    Literal["reset", "warn"] | None,
    typer.Option("--watchdog", help="With warn, a watchdog that is not serviced says so and does not reset."),
]
