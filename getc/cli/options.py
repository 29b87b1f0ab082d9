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
        "--channel", metavar="N", help="1 to 20 is a site channel, 26 the downlink, 31 test mode. Default: 1."
    ),
]
CpuOption = Annotated[
    Literal["8031", "8032"],
    typer.Option("--cpu", help="The processor. The 8032 adds timer 2 and 128 bytes of RAM."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of text.")]
